"""The rigorous integrators against brute force, on scenes drawn to be awkward.

Cells run from metres to tens of degrees, at the poles and across the date line. Points lie on
walls, corners and faces or a hair from them, and caps cut anywhere.
"""

from dataclasses import replace

import numpy as np
import pytest

from gravcheck.truth import newton
from gravcheck.truth.bodies import copy_of
from topograv import Grid, Points, SurfaceLayer, VolumeLayer
from topograv.core.method import Settings
from topograv.integrators import Direct, Fast


def random_grid(rng):
    rows, columns = rng.integers(1, 14, 2) if rng.random() < 0.6 else rng.integers(20, 70, 2)
    length = min(10 ** rng.uniform(-4.5, 1), 170 / rows)
    width = min(length * 10 ** rng.uniform(-1, 1), 360 / columns)
    south = rng.uniform(-90, 90 - rows * length)
    if rng.random() < 0.3:
        south = rng.choice([-90, 90 - rows * length])
        width = rng.choice([width, 360 / columns, 100 / columns])
    west = rng.choice([180 - columns * width / 2, rng.uniform(-180, 359)])

    def edges(start, count, step):
        steps = rng.uniform(0.05, 1, count) if rng.random() < 0.4 else np.ones(count)
        return start + np.append(0, np.cumsum(steps)) / steps.sum() * count * step

    return Grid(edges(west, columns, width), np.clip(edges(south, rows, length), -90, 90))


def random_scene(seed):
    rng = np.random.default_rng(seed)
    grid = random_grid(rng)
    top = np.round(rng.uniform(-0.3, 1, grid.shape) * 10 ** rng.uniform(0, 3.9))
    top *= rng.random(grid.shape) < rng.choice([1, 0.8, 0.1])
    density = rng.choice([2300, 2900], grid.shape if rng.random() < 0.4 else None)
    level, compensation = [
        (0, []),
        (0, [SurfaceLayer(grid, 0, -top * density)]),
        (-3e4, [VolumeLayer.between(grid, -3e4, -3e4 - 4.45 * top, 600)]),
        (-1e5, [VolumeLayer(grid, -1e5, np.minimum(top, 0), -top * density / 1e5)]),
    ][rng.integers(4)]

    def somewhere(edges, cell):
        start, end = edges[cell : cell + 2]
        shares = [10 ** rng.uniform(-4, 0), 0.5, rng.random(), rng.normal() * edges.size]
        return rng.choice([start, end, *(start + (end - start) * np.array(shares))])

    points = []
    for _ in range(5):
        row = rng.choice([0, rng.integers(grid.shape[0]), grid.shape[0] - 1])
        column = rng.integers(grid.shape[1])
        own, offset = top[row, column], 10 ** rng.uniform(-6, 5)
        height = rng.choice([own, own, 0, level, own * rng.random(), own + offset, level - offset])
        lon, lat = somewhere(grid.lon_edges, column), somewhere(grid.lat_edges, row)
        points.append((np.clip(lon, -720, 720), np.clip(lat, -90, 90), height))
    cap = min(np.ptp(grid.lat_edges) * 10 ** rng.uniform(-2, 0.5), 179.9)
    layers = [VolumeLayer.between(grid, 0, top, density), *compensation]
    return layers, Points(*np.transpose(points)), cap if rng.random() < 0.5 else None


def clear_of_edges(layers, points):
    """Whether each point is 1 m from any edge that there can be, and 100 m from a single layer's.

    That near a step in a single layer, the last bit of a longitude moves the tensor by more than
    the reference accuracy.
    """
    grid, degree = layers[0].grid, 111_195
    east = np.abs((grid.lon_edges - points.lon[:, None] + 180) % 360 - 180).min(axis=1)
    north = np.abs(grid.lat_edges - points.lat[:, None]).min(axis=1)
    aside = degree * np.array([east * np.cos(np.radians(points.lat)), north])
    clear = np.hypot(*aside) >= 1
    for layer in layers:
        single = isinstance(layer, SurfaceLayer)
        levels = [layer.height] if single else np.append(layer.bottom, layer.top)
        above = np.abs(points.height[:, None] - levels).min(axis=1)
        clear &= np.hypot(aside.min(axis=0), above) >= (100 if single else 1)
    return clear


@pytest.mark.parametrize("seed", [*range(100), 1551])
def test_both_integrators_keep_the_contract(seed):
    layers, points, cap = random_scene(seed)
    truth = newton.integrate(copy_of(layers), points.lon, points.lat, points.height, cap=cap)
    judged = ~np.isnan(truth)
    judged[:, 4:] &= clear_of_edges(layers, points)[:, None]
    # At a pole either both horizontal pulls are given as unbounded, or neither.
    judged[:, 1:3] &= ~((np.abs(points.lat) == 90) & np.isnan(truth[:, 1:3]).any(axis=1))[:, None]
    for accuracy in ("standard", "reference"):
        settings = Settings(accuracy=accuracy, cap=cap, threads=1)
        limits = np.repeat(settings.tolerance, (1, 3, 6))
        for method in (Direct(), Fast()):
            found = method(layers, points, settings)
            assert (np.abs(found - truth) <= limits)[judged].all(), (method, accuracy)
            assert (np.isnan(found[:, 4:]) == np.isnan(truth[:, 4:])).all(), (method, accuracy)
            found = method(layers, points, replace(settings, potential=False, tensor=False))
            vector = (np.abs(found - truth) <= limits)[:, 1:4]
            assert vector[judged[:, 1:4]].all(), (method, accuracy, "the vector alone")
    for wanted in ([3], [0, 3]):
        settings = Settings(cap=cap, potential=0 in wanted, horizontal=False, tensor=False)
        within = np.abs(Fast()(layers, points, settings) - truth) <= np.repeat(
            settings.tolerance, (1, 3, 6)
        )
        assert within[:, wanted][judged[:, wanted]].all(), (wanted, "no horizontal pull")
