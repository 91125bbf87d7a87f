"""Cells on a cap's rim, so small beside the cap that the approximate cuts must be nearly exact.

G is taken so small that every tolerance allows the shortest way.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from gravcheck.selfchecks.definition import Pair, Pairs
from gravcheck.selfchecks.subjects.scene import (
    FLAT,
    flat_terrain,
    rough,
    true_fields,
    true_solids,
    unit_rows,
)
from gravcheck.truth.bodies import Array, Blocks
from gravcheck.truth.cap_sums import angles, gone
from gravcheck.truth.real_earth.integral import integrate
from topograv import Constants, Grid, Points, VolumeLayer, masses
from topograv.core.method import Settings
from topograv.integrators import Fast
from topograv.integrators.rules import PointMass

_CAP, _SIDE = 16.0, 0.016  # degrees


def shares(physics: Constants) -> Pairs:
    """One cell, as the rim passes over it from two opposite sides."""
    grid, slight = Grid([10, 10 + _SIDE], [35, 35 + 0.7 * _SIDE]), replace(physics, G=1e-20)
    layer, body = (
        VolumeLayer(grid, 0, 900, 2600),
        Blocks(grid.lon_edges, grid.lat_edges, 0, 900, 2600),
    )
    settings, metres = Settings(constants=slight, cap=_CAP, threads=1), np.radians(physics.radius)
    distances, sums = _CAP + _SIDE * np.linspace(-0.6, 0.6, 40), []
    for azimuth in (215, 35):
        points = Points(*gone(grid.lon[0], grid.lat[0], azimuth, distances), 3000)
        mass, away = _as_one_mass(true_fields([body], points, slight, _CAP))
        ours, ours_away = _as_one_mass(Fast()([layer], points, settings))
        rule = _as_one_mass(PointMass()([layer], points, settings))[0]
        whole, side, cut = mass.max(), f"from {azimuth}°", mass > 0.2 * mass.max()
        yield Pair(f"share, {side}", ours / whole, mass / whole, grade="first")
        yield Pair(f"a rule's share, {side}", rule / whole, mass / whole, grade="first")
        yield Pair(f"mean share, {side}", np.mean(ours - mass) / whole, 0, "", "second", 1)
        yield Pair(f"distance, {side}", ours_away[cut], away[cut], "m", "first", _SIDE * metres)
        sums.append(np.mean(rule - mass) / whole)
    yield Pair("a rule's mean share", np.mean(sums), 0, grade="second", size=1)


def shapes(physics: Constants) -> Pairs:
    """Smooth ground in graded rock on a flat ellipsoid, in a block that the rim crosses."""
    slight = replace(physics, G=1e-20)
    earth: dict[str, Any] = {"ground": "smooth", "gradient": (-0.05, 4e-6)}
    dem, points = rough((4, 9), 0.05, 3000, 3600), Points(-5.0, 32.0, [4000, 300e3])
    grid, ground = dem.grid, flat_terrain(dem, slight, **earth)
    cap = np.degrees(angles(grid.lon[-1], grid.lat[-1], (-5.0, 32.0)).item())
    # The rim cuts only the eastern cells, which are left next to no mass.
    kept = np.tile(1e-9 ** (grid.lon > 10.2), (4, 1))
    for model in ("topography", "airy", "pratt", "helmert1"):
        thin = model == "pratt"  # so that one mass in height stands for a line
        named = masses.Pratt(depth=20e3) if thin else masses.as_model(model)
        layer = named.layers(ground)[-1].scaled(kept)
        solid = true_solids(model, dem, slight, depth=20e3 if thin else None, **earth)[-1]
        solid = replace(solid, lon_edges=grid.lon_edges[:5], shore=None)
        truth = integrate([solid], points.lon, points.lat, points.height, figure=FLAT, G=slight.G)
        ours = Fast()([layer], points, Settings(constants=slight, cap=cap, threads=1))
        yield Pair(model, *unit_rows(ours, truth), grade="lines")


def _as_one_mass(fields: Array) -> tuple[Array, Array]:
    """GM and the distance of the point mass that has each row's potential and pull."""
    pull = np.linalg.norm(fields[:, 1:4], axis=1)
    distance = np.divide(fields[:, 0], pull, out=np.zeros(pull.size), where=pull > 0)
    return fields[:, 0] * distance, distance
