"""pyshtools' finite-amplitude expansion of relief (Wieczorek and Phillips 1998)."""

from dataclasses import dataclass

import numpy as np
import pyshtools

from gravcheck.jobs.field.task import Task, Values
from gravcheck.solvers.base import Unsupported
from topograv.core.arrays import FloatArray
from topograv.core.fields import EOTVOS, MGAL
from topograv.core.layers import Layer, VolumeLayer
from topograv.core.raster import Raster

_MOST_ROWS = 1440


@dataclass(frozen=True, kw_only=True)
class Harmonics:
    """The expansion at the DEM's own resolution, with the seven powers of ``from_shape``.

    Attributes:
        oversampling: Rows of the Driscoll-Healy grid for each row of the DEM.
    """

    oversampling: int = 1
    powers: int = 7
    fields = ("v", "v_n", "v_e", "v_u", "v_uu")

    def solve(self, task: Task) -> Values:
        layers, points, constants = task.layers, task.points, task.constants
        if task.cap is not None or not all(layer.grid.is_global for layer in layers):
            raise Unsupported("the expansion takes global grids, without a cap")
        if points.height.min() < task.bodies()[:, 5].max():
            raise Unsupported("the expansion holds only above the highest mass")
        rows = min(self.oversampling * max(layer.grid.shape[0] for layer in layers), _MOST_ROWS)
        rows = max(rows + rows % 2, 4)
        # Nodes that fall on the cells' edges take each side in turn, or the DEM would shift.
        parts = [
            self._coefficients(layer, rows, side, constants.radius)
            for layer in layers
            for side in (False, True)
        ]
        mass = np.sum(parts, axis=0) / 2
        degree = np.arange(mass.shape[1])[:, None]
        values = []
        for lon, lat, height in zip(points.lon, points.lat, points.height, strict=True):
            lat, radius = np.clip(lat, -90 + 1e-6, 90 - 1e-6), constants.radius + height
            up, south, east = pyshtools.gravmag.MakeGravGridPoint(
                mass, constants.G, constants.radius, radius, lat, lon
            )
            series = constants.G / radius * mass * (constants.radius / radius) ** degree
            v, v_uu = (
                pyshtools.expand.MakeGridPoint(series * factor, lat, lon)
                for factor in (1, (degree + 1) * (degree + 2) / radius**2)
            )
            values.append([v, -south / MGAL, east / MGAL, up / MGAL, v_uu / EOTVOS])
        return dict(zip(self.fields, np.transpose(values), strict=True))

    def _coefficients(self, layer: Layer, rows: int, side: bool, radius: float) -> FloatArray:
        """A layer's Stokes coefficients times its mass, referred to the sphere."""
        lon, lat = np.arange(2 * rows) * 180 / rows, 90 - np.arange(rows)[:, None] * 180 / rows
        degree = np.arange(rows // 2)[:, None]

        def sampled(values: FloatArray) -> FloatArray:
            return Raster(layer.grid, values).sample(lon, lat, east=side, north=side)

        density = sampled(layer.density)
        lateral = 4 * np.pi * pyshtools.expand.SHExpandDH(density, sampling=2) / (2 * degree + 1)
        if not isinstance(layer, VolumeLayer):
            return lateral * (radius + layer.height) ** 2 * (1 + layer.height / radius) ** degree

        def below(surface: FloatArray) -> FloatArray:
            """The masses between the sphere and a surface: a shell to its mean, and its relief."""
            relief, mean = 0.0, radius + surface.flat[0]
            if np.ptp(surface):
                relief, mean = pyshtools.gravmag.CilmPlusRhoHDH(
                    radius + sampled(surface), self.powers, 1.0, density
                )
            shell = radius**3 * np.expm1((degree + 3) * np.log(mean / radius)) / (degree + 3)
            return relief * (mean / radius) ** degree + lateral * shell

        return below(layer.top) - below(layer.bottom)


@dataclass(frozen=True, kw_only=True)
class BestHarmonics(Harmonics):
    """With eight samples across each cell, so that it is seen as a block, and five powers."""

    oversampling: int = 8
    powers: int = 5
