"""The masses that each model makes, and the air's."""

from typing import Any

import numpy as np

import topograv
from gravcheck.selfchecks.definition import Pair, Pairs
from gravcheck.selfchecks.subjects.scene import by_order, rough, true_fields, true_masses
from gravcheck.truth import air as true_air
from gravcheck.truth import flexure
from gravcheck.truth.bodies import FIELDS, UNIT_IN_SI, Array, Blocks, Body, Sheet, copy_of
from gravcheck.truth.models import layered_bodies
from topograv import Constants, Grid, Points, Raster, bodies, masses
from topograv.integrators import Direct
from topograv.masses.atmosphere import as_atmosphere
from topograv.masses.tesseroids import layers_of

_FORMS = ("spherical", "series", "planar")
_VARIANTS = (
    "topography",
    *(f"{name}:form={form}" for name in ("airy", "pratt", "airy-pratt") for form in _FORMS),
    *(f"pratt:convention=solved,form={form},depth=80000" for form in _FORMS),
    *(f"{name}:form={form}" for name in ("helmert1", "helmert2") for form in _FORMS[::2]),
    "airy:depth=24000",
    "helmert1:depth=32000",
)
_COLUMNS: list[tuple[float, float, float, float]] = [
    (3000, 0.02, 500, 3000),  # the point's height, and the column's distance, bottom and top
    (800, 0.5, 2600, 810),
    (2000, 0.01, 0, 4000),
    (0, 150, 0, 90),
]


def models(physics: Constants) -> Pairs:
    """Every local model in every form, over land, sea and a dry hollow of uneven density."""
    dem, rock = rough((3, 4), 0.5, -4000, 5000), rough((3, 4), 0.5, 2400, 2900, 7).values
    land = np.arange(12).reshape(3, 4) > 7
    ground = masses.topography(dem, density=rock, land=land, constants=physics)
    for label, columns in (("", ground), (", rock-equivalent", ground.rock_equivalent())):
        for model in _VARIANTS:
            options = {"density": rock, "land": land, "rock_equivalent": bool(label)}
            ours = copy_of(masses.as_model(model).layers(columns))
            yield _same_masses(model + label, ours, true_masses(model, dem, physics, **options))
    filling = np.where((dem.values < 0) & ~land, 1 - physics.water_density / rock, 1)
    yield Pair("planar equivalent height", ground.equivalent_height("planar"), filling * dem.values)


def strata(physics: Constants) -> Pairs:
    """Ice on land and below sea level, a lake under ice, lakes high and low, and the sea."""
    grid = Grid.regular(10, 11.5, 40, 41, (2, 3))
    surface = np.array([[3200, 2500, 1800], [450, -430, 0.0]])
    ice = np.array([[900, -700, -300], [450, -430, 0.0]])
    water = np.array([[900, -700, -900], [-1180, -730, -3500.0]])
    listed = [masses.Stratum(ice, 917, "ice"), masses.Stratum(water, 1000, "water")]
    columns = masses.layered(Raster(grid, surface), listed, density=2750, constants=physics)
    faces = grid.lon_edges, grid.lat_edges, [surface, ice, water], [917, 1000, 2750]
    for model in ("topography", "helmert2", "airy", "airy:form=planar", "pratt", "airy-pratt"):
        truth = layered_bodies(model, *faces, vars(physics))
        yield _same_masses(model, copy_of(masses.as_model(model).layers(columns)), truth)
    points = Points([10.3, 10.7, 11.2], [40.2, 40.6, 40.3], [3200, -430, -500])
    truth = layered_bodies("airy", *faces, vars(physics))
    ours = _effect(columns, points, physics, model="airy")
    yield from by_order("field", ours, true_fields(truth, points, physics), "integrated")


def nesting(physics: Constants) -> Pairs:
    """A fine DEM that cuts across the cells of a coarse one, against one uneven grid."""
    coarse = rough((2, 3), 1.0, -2000, 3000)
    fine = Raster(Grid([10.6, 10.9, 11.2], [40.7, 41.0, 41.3]), [[2100, 900], [-300, 1500]])
    joint = Grid([10, 10.6, 10.9, 11, 11.2, 12, 13], [40, 40.7, 41, 41.3, 42])
    heights = coarse.values[np.ix_([0, 0, 1, 1], [0, 0, 0, 1, 1, 2])]
    heights[1:3, 1:4] = fine.values[:, [0, 1, 1]]
    points = Points([10.75, 12.4], [40.8, 41.6], [2100, 4000])
    truth = true_fields(true_masses("airy", Raster(joint, heights), physics), points, physics)
    nest = masses.nest([masses.topography(dem, constants=physics) for dem in (coarse, fine)])
    for name, dem in (("levels", [coarse, fine]), ("merged", nest.merged())):
        yield from by_order(name, _effect(dem, points, physics, model="airy"), truth, "integrated")


def listed(physics: Constants) -> Pairs:
    """Bodies from a list, two DEMs astride the date line, and the station's cell by any method."""
    rows = np.array(
        [
            [10, 11, 40, 41, 0, 900, 2500],
            [11, 12, 40, 41, -300, 200, -700],
            [10, 11, 41, 42, 100, 400, 1800],
            [10, 11, 41, 42, -900, 50, 300],
        ],
        float,
    )
    points = Points([10.4, 179.2], [40.7, 40.3], [3000, 2500])
    truth = true_fields([Blocks(row[:2], row[2:4], *row[4:]) for row in rows], points, physics)
    found: Any = topograv.field(layers_of(rows), points, accuracy="reference", constants=physics)
    yield from by_order("a list", found[list(FIELDS)].to_numpy() * UNIT_IN_SI, truth, "integrated")

    dems = [
        Raster(Grid([-179, -177], [40, 41]), 1500.0),
        Raster(Grid([178, 179.5], [40, 41]), 800.0),
    ]
    merged = masses.nest([masses.topography(dem, constants=physics) for dem in dems]).merged()
    truth = true_fields([true_masses("topography", d, physics)[0] for d in dems], points, physics)
    yield from by_order("two DEMs", _effect(merged, points, physics), truth, "integrated")

    dem, stations = rough((2, 2), 1.0, 900, 1000), Points([10.5, 11.5], 40.5, [1030, 870])
    misfit = stations.height - dem.values[0]
    for number, height in enumerate(stations.height):
        raised = Raster(dem.grid, dem.values + np.outer([1, 0], np.eye(2)[number]) * misfit)
        truth = true_fields(true_masses("topography", raised, physics), stations[[number]], physics)
        for method in (Direct(), lambda *task: Direct()(*task)):
            ours = _effect(dem, stations, physics, stations="cell", method=method)[[number]]
            name = f"{height:g} m, {'built in' if isinstance(method, Direct) else 'a function'}"
            yield from by_order(name, ours, truth, "integrated")
    found = topograv.effect(dem, stations, stations="cell", constants=physics)
    yield Pair("misfits", found["misfit"], misfit, "m")
    yield Pair("their RMS", found.attrs["misfit_rms"], np.sqrt(np.mean(misfit**2)), "m")


def plate(physics: Constants) -> Pairs:
    """Vening Meinesz's roots: the bending under one slim column, and under a few wide ones."""
    radius, length = physics.radius, 30_000.0
    slim = rough((1, 1), np.degrees(length / radius / 12), 3000, 3000)
    weight = physics.crust_density * 3000 * slim.grid.solid_angles().item()
    for curve in ("kelvin", "vening-meinesz", "abd-elmotaal"):
        model = masses.VeningMeinesz(regionality=length, curve=curve, form="planar")
        (roots,) = model.compensation(masses.topography(slim, constants=physics))
        load = -_moments(copy_of([roots])[0])[0]
        psi = _distances(roots.grid, slim.grid.lon[0], slim.grid.lat[0])
        truth = weight * flexure.spread_of(psi, length / radius, curve)
        # The column's own cell takes what is left over, and a polynomial ends in a step.
        smooth = (psi > 1e-9) & (np.abs(psi * radius / length - model.reach) > 1e-3)
        yield Pair(f"bending, {curve}", load[smooth], truth[smooth], "kg/m²", "curve")
        yield Pair(f"mass, {curve}", np.sum(load * roots.grid.solid_angles()), weight, "kg/m²")

    wide, text = rough((2, 3), 0.25, -2000, 4000), "vening-meinesz:curve=abd-elmotaal,depth=24000"
    (roots,) = masses.as_model(text).compensation(masses.topography(wide, constants=physics))
    bent: Any = true_masses(text, wide, physics)[-1]
    grid = Grid(bent.lon_edges, bent.lat_edges)
    row, column = roots.grid.locate(grid.lon, grid.lat[:, None])
    truth = np.zeros(roots.grid.shape)
    np.add.at(truth, (row, column), _moments(bent)[0] * grid.solid_angles() * (row >= 0))
    ours = _moments(copy_of([roots])[0])[0]
    yield Pair("under wide cells", ours, truth / roots.grid.solid_angles(), "kg/m²", "cells")


def air(physics: Constants) -> Pairs:
    """The four densities of the air, and the closed kernels of a column of it."""
    earth = {"G": physics.G, "radius": physics.radius}
    height, fitted = np.linspace(0, 84_000, 43), np.linspace(0, 9000, 91)
    standard, low = (true_air.standard_air(h, **earth).density for h in (height, fitted))
    parabola, scale = np.polyfit(fitted, low, 2), true_air.equivalent_height()
    truths = {
        "ussa76": standard,
        "polynomial": np.where(height <= 9000, np.polyval(parabola, height), standard),
        "exponential": standard[0] * np.exp(-height / scale),
        "power-law": standard[0] * (1 + height / 6371e3) ** -(1 + 6371e3 / scale),
    }
    for name, truth in truths.items():
        yield Pair(f"density, {name}", as_atmosphere(name).density(height) / truth, 1, "", "air")

    for place in _COLUMNS:
        label = "at {:g} m, {:g}° from {:g} to {:g} m".format(*place)
        kernels = bodies.column_kernels(*place, constants=physics)
        for k in range(3):
            true = true_air.column(*place, np.eye(3)[k], radius=physics.radius, origin=0.0)
            yield Pair(f"N{k + 1} {label}", kernels.v[k], true[0])
            yield Pair(f"J{k + 1} {label}", kernels.v_u[k], true[1])
        ours = bodies.column_field(*place, density=parabola[::-1], constants=physics)
        true = true_air.column(*place, parabola[::-1], radius=physics.radius, origin=physics.radius)
        yield Pair(f"potential {label}", ours.v, physics.G * true[0], "m²/s²", "air")
        yield Pair(f"attraction {label}", ours.v_u, physics.G * true[1], "m/s²", "air")


def _moments(body: Body) -> Array:
    """∫ ρ (h/10 km)ᵏ dh through each cell, for k = 0, 1 and 2."""
    k = np.arange(3.0)[:, None, None]
    if isinstance(body, Sheet):
        return np.asarray(body.density, float) * (body.height / 1e4) ** k
    assert isinstance(body, Blocks)
    top, bottom = (np.divide(h, 1e4) ** (k + 1) for h in (body.top, body.bottom))
    return body.density * (top - bottom) * 1e4 / (k + 1)


def _same_masses(name: str, ours: list[Body], truth: list[Body]) -> Pair:
    """A mass, its mean height and its spread fix each slab of a column."""
    found, true = (np.sum([_moments(b) for b in side], axis=0) for side in (ours, truth))
    return Pair(name, found, true, "kg/m²")


def _effect(dem: Any, points: Points, physics: Constants, **options: Any) -> Array:
    found: Any = topograv.effect(
        dem, points, fields=FIELDS, accuracy="reference", constants=physics, **options
    )
    return found[list(FIELDS)].to_numpy() * UNIT_IN_SI


def _distances(grid: Grid, lon: float, lat: float) -> Array:
    east, there, here = np.radians(grid.lon - lon), np.radians(grid.lat)[:, None], np.radians(lat)
    haversine = (
        np.sin((there - here) / 2) ** 2 + np.cos(there) * np.cos(here) * np.sin(east / 2) ** 2
    )
    return 2 * np.arcsin(np.sqrt(haversine))
