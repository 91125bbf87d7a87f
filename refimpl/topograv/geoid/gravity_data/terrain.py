"""The field of a DEM's masses where gravity is observed: on real ground, or in the air."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.errors import InputError
from topograv.core.fields import V_U, V
from topograv.core.grid import Grid
from topograv.core.layers import Layer
from topograv.core.method import Settings
from topograv.core.points import Points
from topograv.core.raster import Raster
from topograv.geoid.lattice import describe_bounds
from topograv.integrators import Auto
from topograv.masses import Topography, topography
from topograv.masses.atmosphere import Atmosphere

_AT_CENTRE = 1e-4  # the share of a cell by which a point may miss its centre and be on it
_APRON_CELLS = 24
_WIDEST_APRON = 10.0  # degrees


class Effect(NamedTuple):
    """δV and ∂δV/∂r at some points, in SI units."""

    potential: FloatArray
    gradient: FloatArray


@dataclass(frozen=True)
class Terrain:
    """Masses made from a DEM.

    Real ground has no steps, so the field of flat-topped cells stands for it only at their
    centres. Between those it is interpolated, less the plate under the point, which is put
    back for the point's own height.
    """

    topography: Topography
    layers: Sequence[Layer]
    settings: Settings

    def ground(self, lon: FloatArray, lat: FloatArray) -> FloatArray:
        """The height of the surface, interpolated between the cells' centres."""
        cells, shares = self._corners(Points(lon, lat, 0.0))
        return np.sum(shares * self.topography.surface.ravel()[cells], axis=0).reshape(
            np.shape(lon)
        )

    def at(self, points: Points) -> Effect:
        """The field just where the points are."""
        fields = Auto()(self.layers, points, self.settings)
        return Effect(fields[:, V], fields[:, V_U])

    def on_ground(self, points: Points) -> Effect:
        """The field at points that stand on the real ground, whatever the DEM's height there.

        Ground below the geoid counts as lying on it, with nothing above.
        """
        cells, shares = self._corners(points)
        used, index = np.unique(cells[shares > 0], return_inverse=True)
        grid = self.topography.grid
        row, column = np.unravel_index(used, grid.shape)
        height = np.maximum(self.topography.surface[row, column], 0)
        potential, gradient = self.at(Points(grid.lon[column], grid.lat[row], height))
        plate = 2 * np.pi * self.settings.constants.G * self.topography.density[row, column]

        def between(values: FloatArray) -> FloatArray:
            spread = np.zeros(shares.shape)
            spread[shares > 0] = values[index]
            return np.sum(shares * spread, axis=0)

        own_plate = between(plate) * np.maximum(points.height, 0)
        return Effect(between(potential), between(gradient + plate * height) - own_plate)

    def _corners(self, points: Points) -> tuple[IntArray, FloatArray]:
        """The four cells about each point, and their bilinear weights."""
        grid = self.topography.grid
        if (outside := grid.locate(points.lon, points.lat)[0] < 0).any():
            raise InputError(
                f"the DEM covers {describe_bounds(grid.bounds)}, which leaves out "
                f"{points.describe(outside)}; extend it, or shrink the region or the cap"
            )
        middle = 0.5 * (grid.lon_edges[0] + grid.lon_edges[-1])
        lon = points.lon - 360 * np.round((points.lon - middle) / 360)
        rows, up = _pair(grid.lat, points.lat)
        if grid.wraps:
            columns, across = _pair(np.r_[grid.lon[-1] - 360, grid.lon, grid.lon[0] + 360], lon)
            columns = (columns - 1) % grid.shape[1]
        else:
            columns, across = _pair(grid.lon, lon)
        cells = rows[:, None] * grid.shape[1] + columns
        return cells.reshape(4, -1), (up[:, None] * across).reshape(4, -1)


def with_apron(ground: Topography, degree: int, air: Atmosphere | None) -> Topography:
    """The masses to remove and restore along with a global model of some degree.

    A DEM that ends in a cliff has short waves that the Earth lacks, and outside the caps no
    data corrects them. So it is given an apron, two of the model's shortest waves wide, over
    which it sinks to 0. The rock is made lighter by the air that it displaces, which leaves a
    whole shell of air to be treated on its own.
    """
    grid, width = ground.grid, min(720 / degree, _WIDEST_APRON)
    west, east, south, north = grid.bounds
    sideways = min(width / np.cos(np.radians(grid.lat)).min(), (360 - east + west) / 2)
    lon, across, columns = _apron(grid.lon_edges, sideways, sideways)
    lat, along, rows = _apron(grid.lat_edges, min(width, south + 90), min(width, 90 - north))

    def widened(values: np.ndarray) -> np.ndarray:
        return np.pad(values, (rows, columns), mode="edge")

    height = widened(ground.bedrock) * np.outer(along, across)
    density = widened(ground.density)
    if air is not None:
        density = density - np.where(height > 0, air.density(np.maximum(height, 0) / 2), 0)
    dem, land = Raster(Grid(lon, lat), height), widened(~ground.sea)
    return topography(dem, density=density, land=land, constants=ground.constants)


def _apron(
    edges: FloatArray, before: float, after: float
) -> tuple[FloatArray, FloatArray, tuple[int, int]]:
    """An axis widened by some degrees: its edges, each cell's factor, and the cells added."""
    first, last = (_APRON_CELLS if width > 1e-3 else 0 for width in (before, after))
    outward = np.arange(1, _APRON_CELLS + 1) / _APRON_CELLS
    factor = np.cos(np.pi / 2 * (outward - 0.5 / _APRON_CELLS)) ** 2
    low, high = edges[0] - before * outward[:first], edges[-1] + after * outward[:last]
    factors = np.concatenate([factor[:first][::-1], np.ones(edges.size - 1), factor[:last]])
    return np.concatenate([low[::-1], edges, high]), factors, (first, last)


def _pair(centres: FloatArray, at: FloatArray) -> tuple[IntArray, FloatArray]:
    position = np.interp(at, centres, np.arange(centres.size))
    nearest = np.round(position)
    position = np.where(np.abs(position - nearest) < _AT_CENTRE, nearest, position)
    first = position.astype(np.int64)
    share = position - first
    return np.array([first, np.minimum(first + 1, centres.size - 1)]), np.array([1 - share, share])
