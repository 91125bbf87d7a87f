"""The terrain that the integrators are timed on, and the true field on it."""

import numpy as np

from gravcheck.truth import bodies, newton
from topograv import FIELDS, Points, Raster
from topograv.core.arrays import FloatArray
from topograv.core.fields import UNIT_IN_SI
from topograv.core.layers import Layer
from topograv.io import dataset_path, read_raster

UNITS = np.array([UNIT_IN_SI[name] for name in FIELDS])


def himalaya(cells: int) -> Raster:
    """A square of 30″ cells with its south-eastern corner at 88°E 27°N; 360 of them span 3°."""
    side = cells / 120
    dem = read_raster(dataset_path("himalaya"), window=(88 - side, 88, 27, 27 + side))
    return dem.window(slice(cells), slice(-cells, None))


def ground_points(dem: Raster, step: int) -> Points:
    """The centres of the tops of every so many cells."""
    lon, lat = np.meshgrid(dem.grid.lon[::step], dem.grid.lat[::step])
    return Points(lon, lat, dem.values[::step, ::step])


def sample(points: Points, count: int) -> np.ndarray:
    """The indices of some points, the same in every run."""
    return np.random.default_rng(0).choice(len(points), count, replace=False)


def true_fields(layers: list[Layer], points: Points, cap: float | None = None) -> FloatArray:
    """The ten fields by brute force, in SI units."""
    return newton.integrate(bodies.copy_of(layers), points.lon, points.lat, points.height, cap=cap)
