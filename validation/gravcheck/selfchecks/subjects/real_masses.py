"""The masses of sloping ground and graded rock on a flat ellipsoid, vertical by vertical."""

import warnings
from typing import Any

import numpy as np
from scipy.optimize import brentq

import topograv
from gravcheck.selfchecks.definition import Pair, Pairs
from gravcheck.selfchecks.subjects.scene import FLAT, by_order, flat_terrain, rough, true_solids
from gravcheck.truth.bodies import FIELDS, UNIT_IN_SI, Array
from gravcheck.truth.real_earth.ground import Dem, ground_of
from gravcheck.truth.real_earth.integral import integrate
from gravcheck.truth.real_earth.solids import Column, Solid, Spots
from topograv import Constants, Ellipsoid, Grid, Points, Raster, masses
from topograv.core.columns import columns_at
from topograv.core.layers import total_mass

_GRADIENT = (-0.03, 2e-6)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


def verticals(physics: Constants) -> Pairs:
    """Each model's column on verticals across land, sea and shore, and the mass of whole cells."""
    dem, shares = rough((3, 4), 0.25, -4000, 5000), np.random.RandomState(3).rand(2, 60)
    lon, lat = 10 + shares[0], 40 + 0.75 * shares[1]
    for name, heights, ground in (
        ("blocks", dem, "blocks"),
        ("land", rough((3, 4), 0.25, 2500, 5000), "smooth"),
        ("sea", rough((3, 4), 0.25, -5000, -2500), "smooth"),
        ("shore", dem, "smooth"),
    ):
        terrain = flat_terrain(heights, physics, ground, _GRADIENT)
        shaped = ground_of(Dem(dem.grid.lon_edges, dem.grid.lat_edges, heights.values), ground)
        earth: dict[str, Any] = {"ground": ground, "gradient": _GRADIENT}
        for model, compressed in (("airy", False), ("pratt", False), ("helmert1", True)):
            layers = masses.as_model(model).layers(
                terrain.rock_equivalent() if compressed else terrain
            )
            ours = [columns_at(layer, lon, lat)[-3:] for layer in layers]
            solids = true_solids(model, heights, physics, rock_equivalent=compressed, **earth)
            truth = [solid.column(shaped.spots(lon, lat)) for solid in solids]
            found, true = (np.sum([_moments(*part) for part in side], 0) for side in (ours, truth))
            grade = "shore" if name == "shore" else "verticals"
            yield Pair(f"{model}, {name}", found, true, "kg/m²", grade)
        if heights is not dem:
            continue

        # From very far away, the masses have the potential of their total.
        (solid,) = true_solids("topography", dem, physics, **earth)
        true = integrate([solid], 10.5, 40.4, 1e15, figure=FLAT, G=1)[0, 0] * 1e15
        found = np.sum(terrain.column_mass() * dem.grid.solid_angles())
        yield Pair(f"the cells' mass, {ground}", found, true, "kg", "coast")
        condensed = masses.Helmert1().compensation(terrain)
        found = sum(total_mass(layer, physics.radius) for layer in condensed)
        yield Pair(f"the condensed mass, {ground}", found, -true, "kg", "coast")

    sea = masses.topography(
        Raster(dem.grid, -4000.0), density_gradient=_GRADIENT, constants=physics
    )
    rock = np.polynomial.Polynomial([physics.crust_density, *_GRADIENT])
    for form, area in (
        ("planar", np.polynomial.Polynomial([1])),
        ("spherical", np.polynomial.Polynomial([physics.radius, 1]) ** 2),
    ):
        mass = ((rock - physics.water_density) * area).integ()(-4000)
        truth = brentq((rock * area).integ() - mass, -4000, 0, xtol=1e-10)
        yield Pair(f"equivalent height, {form}", sea.equivalent_height(form), truth, "m")

    # Pratt's series takes graded rock at its mean density, and errs by the third power of D/R.
    exact, series = (
        masses.Pratt(form=form, depth=20e3).compensation(sea)[0].density
        for form in ("spherical", "series")
    )
    true = -mass / (area.integ()(-4000) - area.integ()(-20e3))
    yield Pair("Pratt's contrast", exact, true, "kg/m³")
    yield Pair("its series", series, true, "kg/m³", "series")


def stations(physics: Constants) -> Pairs:
    """The rock that brings the ground to a station: a block, and a bend inland or by a shore."""
    grid, lon, lat = Grid.regular(10, 10.05, 40, 40.04, (4, 5)), 10.0243, 40.0212
    flat = {"geometry": "ellipsoidal", "ellipsoid": Ellipsoid("flat", *FLAT)}
    options: dict[str, Any] = {"fields": FIELDS, "accuracy": "reference", "constants": physics}
    options |= flat | {"density_gradient": _GRADIENT}
    rock = [physics.crust_density, *_GRADIENT]

    def added(heights: Array, ground: str, height: float) -> Array:
        cell, keep = (
            topograv.effect(
                Raster(grid, heights),
                Points(lon - 360, lat, height),
                ground=ground,
                stations=mode,
                **options,
            )
            for mode in ("cell", "keep")
        )
        return (cell[list(FIELDS)] - keep[list(FIELDS)]).to_numpy() * UNIT_IN_SI

    own = Solid(grid.lon_edges[2:4], grid.lat_edges[2:4], lambda spots: Column(900.0, 860.0, rock))
    truth = integrate([own], lon, lat, 860.0, figure=FLAT, G=physics.G)
    yield from by_order("a lowered block", added(np.full(grid.shape, 900.0), "blocks", 860), truth)

    knots = np.array([-1, -0.2, 0.2, 1])
    steps = np.interp(np.arange(7) / 2, range(4), knots)  # the knots and the middles between them
    bell = np.where(np.abs(steps) < 0.2, 1 - steps**2 / 0.2, (1 - np.abs(steps)) ** 2 / 0.8)
    for name, base, rise in (("inland", 900.0, 45.0), ("by the shore", 25.0, 40.0)):

        def plane(east: Array, north: Array, base: float = base) -> Array:
            return base + 9000 * east - 6000 * north[:, None]

        def under(lattice: Array, sign: int) -> Solid:
            def column(spots: Spots) -> Column:
                top = spots.through(lattice)
                return Column(
                    0.0,
                    top,
                    [
                        sign * (rock[0] - physics.water_density * (top < 0)),
                        *(sign * b for b in _GRADIENT),
                    ],
                )

            return Solid(lon + 0.005 * knots, lat + 0.005 * knots, column, lattice)

        before = plane(0.005 * steps, 0.005 * steps)
        solids = under(before + rise * np.outer(bell, bell), 1), under(before, -1)
        truth = integrate(solids, lon, lat, base + rise, figure=FLAT, G=physics.G)
        ours = added(plane(grid.lon - lon, grid.lat - lat), "bilinear", base + rise)
        yield from by_order(f"a bend {name}", ours, truth, "bend")


def creases(physics: Constants) -> Pairs:
    """Where the tensor is unbounded: on a crease, but not where cells of one plane meet."""
    grid = Grid([10, 10.01, 10.03, 10.04, 10.07, 10.08], [40, 40.02, 40.03, 40.06, 40.07])
    plane = 900 + 9000 * (grid.lon - 10) - 6000 * (grid.lat[:, None] - 40)
    lon, lat = grid.lon[[2, 1, 2]] + [0, 0.004, 0], grid.lat[1] + np.array([0.003, 0, 0])
    points = Points(lon, lat, 900 + 9000 * (lon - 10) - 6000 * (lat - 40))
    east, north = 40.0 * (grid.lon > lon[0]), 40.0 * (grid.lat[:, None] > lat[1])
    options: dict[str, Any] = {"ground": "bilinear", "stations": "keep", "constants": physics}
    for name, heights, unbounded in (
        ("a plane", plane, [0, 0, 0]),
        ("a crease along the meridian", plane + east, [1, 0, 1]),
        ("a crease along the parallel", plane + north, [0, 1, 1]),
    ):
        with warnings.catch_warnings(action="ignore"):
            ours = topograv.effect(Raster(grid, heights), points, fields="v_uu", **options)
        yield Pair(name, ours["v_uu"].isna(), unbounded, size=1)

    # Round the globe, bilinear ground runs from the last centre to the first.
    band = Raster(Grid([0, 40, 200, 350, 360], [30, 50]), np.array([[3000.0, 200, 900, 1500]]))
    lon = np.array([357.0, 359.9, 4, 15])
    layer = masses.topography(band, ground="bilinear", constants=physics).layers[0]
    truth = np.interp(lon, band.grid.lon, band.values[0], period=360)
    yield Pair("the ground at the seam", columns_at(layer, lon, np.full(4, 41.0))[-2], truth, "m")


def _moments(start: Any, end: Any, density: Any) -> Array:
    """∫ ρ (h/10 km)ᵏ dh for k = 0, 1 and 2. A single layer has its two heights equal."""
    half = np.subtract(end, start) / 2
    height = start + half * (1 + _NODES[:, None])
    rho = sum(np.multiply(term, height**power) for power, term in enumerate(density))
    weights = _WEIGHTS[:, None] * (0.5 if np.array_equal(start, end) else half)
    return np.array([np.sum(weights * rho * (height / 1e4) ** k, axis=0) for k in range(3)])
