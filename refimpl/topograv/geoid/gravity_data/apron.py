"""The masses to remove and restore along with a global model.

A DEM that ends in a cliff has short waves that the Earth lacks, and outside the caps no data
corrects them. So it is given an apron, two of the model's shortest waves wide, over which it
sinks to 0. The rock is made lighter by the air that it displaces, which leaves a whole shell of
air to be treated on its own.
"""

from collections.abc import Sequence

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.grid import Grid
from topograv.core.raster import Raster
from topograv.masses import Nest, Topography, nest, topography
from topograv.masses.atmosphere import Atmosphere

_APRON_CELLS = 24
_WIDEST_APRON = 10.0  # degrees


def with_apron(levels: Sequence[Topography], degree: int, air: Atmosphere | None) -> Nest:
    """Some DEMs nested, with an apron about them all for a model of some degree."""
    outer = max(levels, key=lambda level: level.grid.solid_angles().sum())
    inner = [level for level in levels if level is not outer]
    if not all(_lies_in(level.grid, outer.grid) for level in inner):
        outer, inner = nest(levels).merged(), list(levels)
    width = min(720 / degree, _WIDEST_APRON)
    return nest([*(_widened(level, 0.0, air) for level in inner), _widened(outer, width, air)])


def _lies_in(inner: Grid, outer: Grid) -> bool:
    return not np.isnan(Raster(outer, 0.0).on(inner)).any()


def _widened(ground: Topography, width: float, air: Atmosphere | None) -> Topography:
    grid = ground.grid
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
    dem = Raster(
        Grid(lon, lat), height, None if ground.covered is None else widened(ground.covered)
    )
    land = widened(~np.broadcast_to(ground.wet, grid.shape))
    shape = ground.earth.keywords()
    return topography(dem, density=density, land=land, constants=ground.constants, **shape)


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
