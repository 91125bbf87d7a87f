"""What the subjects share: a few rough cells, a few point masses, and the judge's view of both."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gravcheck.catalogue.scenes import spread_evenly
from gravcheck.jobs.field.problem import Limits
from gravcheck.selfchecks.definition import Pair, Pairs
from gravcheck.truth import level_ellipsoid, models, newton
from gravcheck.truth.bodies import FIELDS, UNIT_IN_SI, Array, Body
from gravcheck.truth.point_masses import PointMasses
from gravcheck.truth.real_earth.figure import Figure
from gravcheck.truth.real_earth.ground import Dem
from gravcheck.truth.real_earth.models import solids_of
from gravcheck.truth.real_earth.solids import Solid
from topograv import Constants, Ellipsoid, Grid, Points, Raster, masses
from topograv.spectral import Potential

FLAT = Figure(6.3e6, 0.01)
"""An ellipsoid three times as flat as the Earth, on which the higher powers of e² count."""

MASS = (20.0, 35.0, 0.5, 2e-7)
"""A point mass inside the level ellipsoid, which raises the geoid by a few metres."""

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


def flat_terrain(
    dem: Raster, physics: Constants, ground: str, gradient: tuple[float, ...] = ()
) -> masses.Topography:
    """topograv's masses of a DEM on ``FLAT``."""
    shape = {"ellipsoid": Ellipsoid("flat", *FLAT), "ground": ground, "density_gradient": gradient}
    return masses.topography(dem, geometry="ellipsoidal", constants=physics, **shape)  # type: ignore[arg-type]


def true_solids(
    model: str, dem: Raster, physics: Constants, figure: Figure = FLAT, **options: Any
) -> list[Solid]:
    """A model's masses on an ellipsoid, as the judge builds them."""
    level = Dem(dem.grid.lon_edges, dem.grid.lat_edges, dem.values)
    return solids_of(model, [level], figure, constants=vars(physics), **options)


def true_gamma(lat: float, height: float) -> float:
    """GRS80's gravity in mGal."""
    return level_ellipsoid.observed((0, 0, 0.5, 0), 0, float(lat), float(height))["gravity"]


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


def earth_model(degree: int, tide_system: str = "tide_free") -> Any:
    """GRS80 with the point mass ``MASS``, as a global model."""
    from pyshtools import SHGravCoeffs

    values = level_ellipsoid.coefficients(MASS, degree)
    model = SHGravCoeffs.from_array(values, gm=level_ellipsoid.GM, r0=level_ellipsoid.AXIS)
    model.tide_system = tide_system
    return model


def as_series(sources: PointMasses, degree: int, radius: float) -> Potential:
    """The exterior series of some point masses."""
    return Potential.from_array(sources.coefficients(degree, radius), gm=radius, radius=radius)


def by_order(name: str, ours: Array, truth: Array, grade: str = "exact") -> Pairs:
    """The potential, the vector and the tensor from rows of the ten fields in SI units."""
    assert ours.shape[1] == len(FIELDS)
    for noun, (start, end, unit) in _ORDERS.items():
        yield Pair(f"{name}, {noun}", ours[:, start:end], truth[:, start:end], unit, grade)


def unit_rows(ours: Array, truth: Array) -> tuple[Array, Array]:
    """Rows of the ten fields, each over the largest true one of its order at the same point."""
    sizes = np.maximum.reduceat(np.abs(truth), [0, 1, 4], axis=1).repeat([1, 3, 6], axis=1)
    return ours / sizes, truth / sizes


def as_promised(
    name: str, ours: Array, truth: Array, accuracy: str, fields: Sequence[str] = FIELDS
) -> Pair:
    """Some of the ten fields in SI units, each in units of the error that an accuracy allows."""
    columns = [FIELDS.index(field) for field in fields]
    limits = (UNIT_IN_SI * [Limits().of(field, accuracy) for field in FIELDS])[columns]
    return Pair(name, ours[:, columns] / limits, truth[:, columns] / limits, "", "promise", 1)
