"""The tree's rarer ways: masses that need many levels, and jobs that spare some fields."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from gravcheck.selfchecks.definition import Pairs
from gravcheck.selfchecks.subjects.scene import (
    FLAT,
    as_promised,
    flat_terrain,
    rough,
    true_fields,
    true_solids,
)
from gravcheck.truth.bodies import Array, Blocks
from gravcheck.truth.real_earth.figure import Figure
from gravcheck.truth.real_earth.integral import integrate
from topograv import Constants, Points, VolumeLayer, masses
from topograv.core.layers import Layer
from topograv.core.method import Settings
from topograv.integrators import Direct, Fast


def tall_columns(physics: Constants) -> Pairs:
    """Columns ten times as tall as their block is wide, seen from all round at many distances."""
    top, bottom = rough((20, 20), 0.003, 0, 30e3), rough((20, 20), 0.003, -40e3, -1e3, 5).values
    grid, rock = top.grid, rough((20, 20), 0.003, 2000, 3000, 9).values
    away, turn = np.geomspace(0.25, 2.5, 400), 2.4 * np.arange(400)
    points = Points(
        10.03 + away * np.sin(turn), 40.03 + away * np.cos(turn), 9e3 * np.sin(3 * turn)
    )
    settings = Settings(constants=physics, accuracy="reference", threads=1)
    ours = Fast()([VolumeLayer(grid, bottom, top.values, rock)], points, settings)
    body = Blocks(grid.lon_edges, grid.lat_edges, bottom, top.values, rock)
    truth = true_fields([body], points[::40], physics)
    yield as_promised("tall columns", ours[::40], truth, "reference")


def spared_fields(physics: Constants) -> Pairs:
    """The potential and the upward pull alone: in a cap, and in small cells and wide ones."""
    for name, dem, cap, points in (
        (
            "in a cap",
            rough((48, 60), 0.004, 1000, 1300),
            0.075,
            Points([10.121, 10.09], [40.097, 40.11], [1350, 2400]),
        ),
        (
            "small cells",
            rough((5, 6), 0.01, 2000, 2900),
            None,
            Points([10.0212, 10.0385, 10.03], [40.0293, 40.0208, 40.012], [2950, 1500, -380]),
        ),
        (
            "wide cells",
            rough((9, 11), 0.12, 2000, 9000),
            None,
            Points([10.5, 10.83, 9.7], [40.45, 40.7, 41.2], [9100, 1500, -20e3]),
        ),
    ):
        edges = dem.grid.lon_edges, dem.grid.lat_edges
        truth = true_fields([Blocks(*edges, -400, dem.values, 2670)], points, physics, cap)
        layers = [VolumeLayer(dem.grid, -400, dem.values, 2670)]
        yield from _spared(name, layers, points, truth, Settings(constants=physics, cap=cap))


def spared_on_shapes(physics: Constants) -> Pairs:
    """The same on smooth ground, with a density that changes by half within the masses."""
    dem = rough((5, 6), 0.1, 7000, 9000)
    points = Points([10.27, 10.43, 10.9, 12], [40.22, 40.31, 40.1, 41], [9300, 4000, -6e3, 30e3])
    place = points.lon, points.lat, points.height
    for name, gradient in (("even", ()), ("graded", (-0.2, 9e-6))):
        earth: dict[str, Any] = {"ground": "smooth", "gradient": gradient}
        solids = true_solids("topography", dem, physics, **earth)
        truth = integrate(solids, *place, figure=FLAT, G=physics.G)
        layers = flat_terrain(dem, physics, **earth).layers
        yield from _spared(name, layers, points, truth, Settings(constants=physics))
    sphere = Figure(physics.radius, 0)
    solids = true_solids("topography", dem, physics, sphere, **earth)
    truth = integrate(solids, *place, figure=sphere, G=physics.G)
    layers = masses.topography(
        dem, ground="smooth", density_gradient=gradient, constants=physics
    ).layers
    yield from _spared("on the sphere", layers, points, truth, Settings(constants=physics))


def _spared(
    name: str, layers: Sequence[Layer], points: Points, truth: Array, settings: Settings
) -> Pairs:
    """The points' longitudes are given a turn apart, which must change nothing."""
    points = Points(points.lon + np.resize([-360, 360], len(points)), points.lat, points.height)
    for method, fields in product((Direct(), Fast()), (["v", "v_u"], ["v_u"])):
        asked = replace(
            settings, potential="v" in fields, horizontal=False, tensor=False, threads=1
        )
        label = f"{name}, {' and '.join(fields)}, {type(method).__name__}"
        yield as_promised(label, method(layers, points, asked), truth, "standard", fields)
