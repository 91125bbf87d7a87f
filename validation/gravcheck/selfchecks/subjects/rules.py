"""Each classical rule against the body that it puts in the place of a cell."""

from typing import Any

import numpy as np

import topograv
from gravcheck.selfchecks.definition import Pair, Pairs
from gravcheck.selfchecks.subjects.scene import (
    as_promised,
    by_order,
    on_centres,
    rough,
    true_fields,
    unit_rows,
)
from gravcheck.truth.bodies import FIELDS, UNIT_IN_SI, Array, Blocks, Sheet
from gravcheck.truth.rules import Cell, box, field_of
from topograv import Constants, Grid, Points, Raster, SurfaceLayer, VolumeLayer, reductions
from topograv.core.method import Settings
from topograv.integrators.rules import ShellRoughness

_SAMPLED = ("point-mass", "gauss:order=3", "mass-line", "radial:order=2", "taylor", "macmillan")


def bodies(physics: Constants) -> Pairs:
    """Cells a degree wide and 100 km thick, so that the terms in the curvature count."""
    grid = Grid([10, 11.2, 12], [50, 50.9, 52])
    top, rock = rough((2, 2), 1, 10e3, 60e3).values, rough((2, 2), 1, 2000, 3000, 3).values
    volume, sheet = VolumeLayer(grid, -50e3, top, rock), SurfaceLayer(grid, -20e3, 1e3 * rock)
    places = [  # above, beside, below, far and very far
        (10.3, 50.6, 130e3),
        (13.3, 51.4, 5e3),
        (9.6, 49.5, -140e3),
        (20.0, 44.0, 250e3),
        (-120.0, -20.0, 0.0),
    ]
    for rule in (*_SAMPLED, "prism", "flat-prism"):
        for name, layer in (("volume", volume), ("layer", sheet)):
            truth = np.array([sum(_cells(rule, layer, place, physics)) for place in places])
            ours = np.vstack([_solved(rule, layer, place, physics) for place in places])
            yield Pair(f"{rule}, {name}", *unit_rows(ours, truth))

    near = 10.3, 50.6, 130e3
    prisms, lines = (_cells(rule, volume, near, physics) for rule in ("prism", "radial"))
    ours = _solved("prism-tesseroid:radius=105000", volume, near, physics)
    yield from by_order("prism-tesseroid", ours, np.sum([*prisms[:3], lines[3]], axis=0)[None])
    inside = 10.3, 50.6, 2e3
    ours = _solved("point-mass:own_cell=nothing", volume, inside, physics)
    truth = np.sum(_cells("point-mass", volume, inside, physics)[1:], axis=0)
    yield from by_order("without the own cell", ours, np.reshape(truth, (1, 10)))


def prisms_nearby(physics: Constants) -> Pairs:
    """One prism from inside, from close beside it, and from the planes of its top and bottom."""
    grid, metres = Grid([10, 10.012], [50, 50.007]), np.radians(physics.radius)
    scale = np.array([metres, metres * np.cos(np.radians(grid.lat[0])), 1])
    places = {
        "inside": (10.004, 50.002, 130.0),
        "beside": (10.0135, 50.0075, -60.0),
        "on the top": (10.009, 50.004, 700.0),
        "level with the top": (9.999, 50.003, 700.0),
        "on the bottom": (10.002, 50.006, -200.0),
    }
    for name, (lon, lat, height) in places.items():
        ends = np.array([grid.lat_edges, grid.lon_edges, [-200, 700]]).T
        above = height + 1e-9  # a face's field is the limit from above
        truth = physics.G * 2600 * box(*(ends - [lat, lon, above]) * scale)
        ours = _solved(
            "flat-prism", VolumeLayer(grid, -200, 700, 2600), (lon, lat, height), physics
        )
        yield from by_order(name, ours, truth[None])


def shell_and_roughness(physics: Constants) -> Pairs:
    """Blocks that differ from the point's own in top, bottom and density, in a cap and without."""
    grid = Grid([2, 8.4, 9, 11, 11.5, 18], [34, 38.5, 39, 41, 41.6, 46])
    other = np.zeros(grid.shape)
    other[1:4:2, 1:4:2] = [[1, -1], [-0.5, 2]]
    top, bottom, density = 3000 + 900 * other, -2000 + 700 * other[::-1], 2600 + 200 * other.T
    edges, points = (grid.lon_edges, grid.lat_edges), Points(10.1, 39.9, [-5000, 700, 3000, 9000])
    method = ShellRoughness(rule="radial:order=8")
    for name, layer, body in (
        ("volume", VolumeLayer(grid, bottom, top, density), Blocks(*edges, bottom, top, density)),
        ("layer", SurfaceLayer(grid, 500, 1e3 * density), Sheet(*edges, 500, 1e3 * density)),
    ):
        for cap in (3.5, None):
            ours = method([layer], points, Settings(constants=physics, cap=cap, threads=1))
            truth = true_fields([body], points, physics, cap)
            yield as_promised(f"{name}, {'in a cap' if cap else 'whole'}", ours, truth, "standard")


def convolution(physics: Constants) -> Pairs:
    """The terrain correction by FFT, against the sum over cells that it stands for."""
    dem, rock = rough((11, 14), 0.01, 500, 1100), rough((11, 14), 0.01, 2300, 2900, 5)
    grid, metres, cells = dem.grid, np.radians(physics.radius), ([5, 4], [6, 7])
    narrowing, centres = np.cos(np.radians(grid.lat.mean())), on_centres(dem, *cells)
    moved = Points(centres.lon + 0.002, centres.lat - 0.001, centres.height + np.array([60, -40]))
    for name, points, grade in (("on", centres, "exact"), ("off", moved, "own")):
        truth = []
        for lon, lat, height in zip(centres.lon, centres.lat, points.height, strict=True):
            apart = metres * np.hypot((grid.lon - lon) * narrowing, grid.lat[:, None] - lat)
            near = (apart > 0) & (apart <= 0.035 * metres)
            terms = rock.values[near] * (dem.values[near] - height) ** 2 / apart[near] ** 3
            truth.append(1e5 * physics.G / 2 * terms.sum() * (0.01 * metres) ** 2 * narrowing)
        ours = reductions.terrain_correction(
            dem, points, cap=0.035, method="fft", density=rock, constants=physics
        )
        yield Pair(f"{name} the cells' centres", ours["terrain_correction"], truth, "mGal", grade)

    # At sea a cell counts as the rock that has its mass.
    floor = np.where(np.arange(14) == 8, -900.0, 700.0) * np.ones(grid.shape)
    apart = metres * np.hypot(0.02 * narrowing, grid.lat - centres.lat[0])
    depth = 700 + 900 * (1 - physics.water_density / physics.crust_density)
    truth = (
        np.sum(depth**2 / apart[apart <= 0.035 * metres] ** 3) * (0.01 * metres) ** 2 * narrowing
    )
    ours = reductions.terrain_correction(
        Raster(grid, floor), centres[:1].at_height(700), cap=0.035, method="fft", constants=physics
    )
    truth *= 1e5 * physics.G * physics.crust_density / 2
    yield Pair("beside the sea", ours["terrain_correction"], truth, "mGal")


def _solved(rule: str, layer: Any, place: tuple[float, ...], physics: Constants) -> Array:
    point = Points(place[0] - 360, *place[1:])  # a turn must change nothing
    found: Any = topograv.field(layer, point, method=rule, constants=physics)
    return found[list(FIELDS)].to_numpy() * UNIT_IN_SI


def _cells(rule: str, layer: Any, place: tuple[float, ...], physics: Constants) -> list[Array]:
    """The true field of each cell's body, row by row."""
    point, found = np.array([*np.radians(place[1::-1]), physics.radius + place[2]]), []
    lat, lon = np.radians(layer.grid.lat_edges), np.radians(layer.grid.lon_edges)
    for cell in np.ndindex(layer.grid.shape):
        flat = isinstance(layer, SurfaceLayer)
        faces = [layer.height] * 2 if flat else [layer.bottom[cell], layer.top[cell]]
        ends = np.array([lat[cell[0] :][:2], lon[cell[1] :][:2], np.add(physics.radius, faces)])
        body = Cell(ends.mean(axis=1), ends[:, 1] - ends[:, 0])
        found.append(physics.G * layer.density[cell] * field_of(rule, body, point, physics.radius))
    return found
