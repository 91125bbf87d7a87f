"""pyshtools' finite-amplitude expansion of relief (Wieczorek and Phillips 1998), and its sum."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyshtools

from gravcheck.jobs.coefficients.task import CoefficientsTask
from gravcheck.jobs.field.task import Task, Values
from gravcheck.jobs.synthesis.task import SynthesisTask
from gravcheck.solvers.base import Unsupported
from topograv.core.arrays import FloatArray
from topograv.core.fields import EOTVOS, MGAL
from topograv.core.layers import Layer, VolumeLayer
from topograv.core.points import Points
from topograv.core.raster import Raster

_MOST_ROWS = 1440
_FIELDS = ("v", "v_n", "v_e", "v_u", "v_uu")


@dataclass(frozen=True, kw_only=True)
class Harmonics:
    """The expansion at the DEM's own resolution, with the seven powers of ``from_shape``.

    Attributes:
        oversampling: Rows of the Driscoll-Healy grid for each row of the DEM.
    """

    oversampling: int = 1
    powers: int = 7
    jobs = ("field", "coefficients", "synthesis")
    limits = ("sphere", "blocks", "no-graded-density")
    fields = (*_FIELDS, "C", "S")
    about = (
        "It takes blocks for samples of a smooth surface: a difference of model. Its horizontal "
        "derivatives are not meant for a pole."
    )

    def solve(self, task: Task | CoefficientsTask | SynthesisTask) -> Values:
        constants = task.constants
        if isinstance(task, SynthesisTask):
            return _summed(*task.model[:3], task.points, constants.radius)
        if isinstance(task, CoefficientsTask):
            return task.answer(self._of_terrain(task) * constants.G / task.gm)
        if task.cap is not None or not all(layer.grid.is_global for layer in task.layers):
            raise Unsupported("the expansion takes global grids, without a cap")
        if task.points.height.min() < task.bodies()[:, 5].max():
            raise Unsupported("the expansion holds only above the highest mass")
        mass = self._of_layers(task.layers, constants.radius)
        return _summed(mass, constants.G, constants.radius, task.points, constants.radius)

    def _of_terrain(self, task: CoefficientsTask) -> FloatArray:
        radius, density = task.constants.radius, task.constants.crust_density
        if task.relief is None:
            return self._of_layers(task.terrain.layers(task.constants), radius, task.degree)
        degree = max(self.powers * (task.relief.shape[1] - 1), task.degree)
        heights = pyshtools.expand.MakeGridDH(task.relief, lmax=degree, sampling=2)
        return self._below(heights, np.full(heights.shape, density), radius)

    def _of_layers(self, layers: Sequence[Layer], radius: float, degree: int = 1) -> FloatArray:
        """The Stokes coefficients times the mass, referred to the sphere."""
        rows = min(self.oversampling * max(layer.grid.shape[0] for layer in layers), _MOST_ROWS)
        rows = max(rows + rows % 2, 2 * degree + 2)
        # Nodes that fall on the cells' edges take each side in turn, or the DEM would shift.
        sides = (False, True)
        return (
            np.sum([self._of_layer(a, rows, b, radius) for a in layers for b in sides], axis=0) / 2
        )

    def _of_layer(self, layer: Layer, rows: int, side: bool, radius: float) -> FloatArray:
        lon, lat = np.arange(2 * rows) * 180 / rows, 90 - np.arange(rows)[:, None] * 180 / rows

        def sampled(values: FloatArray) -> FloatArray:
            return Raster(layer.grid, values).sample(lon, lat, east=side, north=side)

        density = sampled(layer.density)
        if isinstance(layer, VolumeLayer):
            top, bottom = (
                self._below(sampled(h), density, radius) for h in (layer.top, layer.bottom)
            )
            return top - bottom
        degree = np.arange(rows // 2)[:, None]
        return _lateral(density) * radius**2 * (1 + layer.height / radius) ** (degree + 2)

    def _below(self, heights: FloatArray, density: FloatArray, radius: float) -> FloatArray:
        """The masses between the sphere and a surface: a shell to its mean, and its relief."""
        relief, mean, degree = 0.0, radius + heights.flat[0], np.arange(len(heights) // 2)[:, None]
        if np.ptp(heights):
            relief, mean = pyshtools.gravmag.CilmPlusRhoHDH(
                radius + heights, self.powers, 1.0, density
            )
        shell = radius**3 * np.expm1((degree + 3) * np.log(mean / radius)) / (degree + 3)
        return relief * (mean / radius) ** degree + _lateral(density) * shell


def _lateral(density: FloatArray) -> FloatArray:
    degree = np.arange(len(density) // 2)[:, None]
    return 4 * np.pi * pyshtools.expand.SHExpandDH(density, sampling=2) / (2 * degree + 1)


def _summed(series: FloatArray, gm: float, r0: float, points: Points, sphere: float) -> Values:
    series, degree, values = np.asfortranarray(series), np.arange(series.shape[1])[:, None], []
    for lon, lat, height in zip(points.lon, points.lat, points.height, strict=True):
        lat, radius = np.clip(lat, -90 + 1e-6, 90 - 1e-6), sphere + height
        up, south, east = pyshtools.gravmag.MakeGravGridPoint(series, gm, r0, radius, lat, lon)
        v, v_uu = (
            pyshtools.expand.MakeGridPoint(
                series * (gm / radius * (r0 / radius) ** degree * f), lat, lon
            )
            for f in (1, (degree + 1) * (degree + 2) / radius**2)
        )
        values.append([v, -south / MGAL, east / MGAL, up / MGAL, v_uu / EOTVOS])
    return dict(zip(_FIELDS, np.transpose(values), strict=True))


@dataclass(frozen=True, kw_only=True)
class BestHarmonics(Harmonics):
    """With eight samples across each cell, so that it is seen as a block, and five powers."""

    oversampling: int = 8
    powers: int = 5
    about = "Eight samples across each cell, so that it is seen as a block, and five powers."
