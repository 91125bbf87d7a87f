"""What the subjects share: a few rough cells, a few point masses, and the judge's view of both."""

from typing import Any

import numpy as np

from gravcheck.catalogue.scenes import spread_evenly
from gravcheck.selfchecks.definition import Pair, Pairs
from gravcheck.truth import models, newton
from gravcheck.truth.bodies import FIELDS, Array, Body
from gravcheck.truth.point_masses import PointMasses
from topograv import Constants, Grid, Points, Raster
from topograv.spectral import Potential

_ORDERS = {"potential": (0, 1, "m²/s²"), "vector": (1, 4, "m/s²"), "tensor": (4, 10, "1/s²")}


def rough(shape: tuple[int, int], step: float, low: float, high: float, skip: int = 0) -> Raster:
    """Cells of ``step`` degrees from 10°E and 40°N, with values scattered between two bounds."""
    grid = Grid.regular(10, 10 + step * shape[1], 40, 40 + step * shape[0], shape)
    shares = spread_evenly(grid.size, skip)[:, 0].reshape(shape)
    return Raster(grid, np.round(low + (high - low) * shares))


def on_centres(dem: Raster, rows: Any, columns: Any) -> Points:
    """Points on the ground at the centres of some cells."""
    return Points(dem.grid.lon[columns], dem.grid.lat[rows], dem.values[rows, columns])


def true_masses(model: str, dem: Raster, physics: Constants, **options: Any) -> list[Body]:
    """A model's bodies, as the judge builds them."""
    edges = dem.grid.lon_edges, dem.grid.lat_edges
    return models.bodies_of(model, *edges, dem.values, constants=vars(physics), **options)


def true_fields(
    bodies: list[Body], points: Points, physics: Constants, cap: float | None = None
) -> Array:
    """The ten fields in SI units, by brute force."""
    place = points.lon, points.lat, points.height
    return newton.integrate(bodies, *place, cap=cap, G=physics.G, radius=physics.radius)


def buried(physics: Constants, depth: float = 0.6) -> PointMasses:
    """Three masses of either sign, a share of the radius below the sphere."""
    radii = (1 - depth) * physics.radius * np.array([1.0, 0.9, 0.95])
    return PointMasses([20, -100, 75], [35, -50, 10], radii, [4e9, -3e9, 2e9])


def as_series(masses: PointMasses, degree: int, radius: float) -> Potential:
    """The exterior series of some point masses."""
    return Potential.from_array(masses.coefficients(degree, radius), gm=radius, radius=radius)


def by_order(name: str, ours: Array, truth: Array, grade: str = "exact") -> Pairs:
    """The potential, the vector and the tensor from rows of the ten fields in SI units."""
    assert ours.shape[1] == len(FIELDS)
    for noun, (start, end, unit) in _ORDERS.items():
        yield Pair(f"{name}, {noun}", ours[:, start:end], truth[:, start:end], unit, grade)
