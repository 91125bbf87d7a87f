"""Caps that are many cells wide, where the rim is cut cheaply and the far field is shared.

The reference accuracy takes neither shortcut, so it judges many points; brute force judges a few.
"""

from dataclasses import replace

import numpy as np
import pytest

from gravcheck.truth import bodies, newton
from topograv import Grid, Points, SurfaceLayer, VolumeLayer
from topograv.core.fields import V_U, V
from topograv.core.method import Settings
from topograv.integrators import Auto, Dense, Fast
from topograv.integrators.octree import dense

# Each grid with a cap, and the longitude and latitude about which its points lie.
SCENES = {
    "mountains": (Grid.regular(86, 87, 27, 28, (240, 240)), 0.4, 86.5, 27.5),
    "date line": (Grid.regular(179.8, 180.2, -0.2, 0.2, (300, 260)), 0.16, -179.999, 0),
    "seam": (Grid.regular(-180, 180, 78, 82, (80, 1440)), 1.8, 179.9, 80),
    "near a pole": (Grid.regular(0, 60, -89.4, -88.2, (240, 240)), 0.4, 30, -88.8),
    "pole": (Grid.regular(0, 360, 89.4, 90, (150, 240)), 0.4, 10, 89.97),
}
UPWARD = Settings(potential=False, horizontal=False, tensor=False)


def rough_ground(grid):
    """Ridges with white noise on them, from the sea to 3 km."""
    rows, columns = np.indices(grid.shape)
    ridges = 1300 + 1000 * np.sin(rows / 9) * np.cos(2 * np.pi * columns / 60)
    return np.round(ridges + np.random.default_rng(4).uniform(-300, 700, grid.shape))


def scene(name, count, spread=0.07):
    grid, cap, lon, lat = SCENES[name]
    height, rng = rough_ground(grid), np.random.default_rng(5)
    east, north = rng.uniform(-spread, spread, (2, count)) * cap
    lon, lat = lon + east / max(np.cos(np.radians(lat)), 2e-4), lat + north
    above = rng.choice([0, 0, 0, 1, -150, 2500], count)
    points = Points(lon, lat, height[grid.locate(lon, lat)] + above)
    return VolumeLayer(grid, 0, height, 2670), points, cap


def reference(layers, points, cap):
    return Fast()(layers, points, Settings(cap=cap, accuracy="reference"))


@pytest.mark.parametrize("name", SCENES)
def test_every_choice_of_fields_keeps_the_contract_against_brute_force(name):
    layer, points, cap = scene(name, 2)
    layers = [layer, SurfaceLayer(layer.grid, -21e3, -2670 * layer.top)]
    truth = newton.integrate(bodies.copy_of(layers), points.lon, points.lat, points.height, cap=cap)
    for wanted in ([V_U], [V, V_U], list(range(4)), list(range(10))):
        chosen = {"potential": V in wanted, "horizontal": 1 in wanted, "tensor": 9 in wanted}
        settings = Settings(cap=cap, **chosen)
        for method in (Fast(), Dense()) if wanted == [V_U] else (Fast(),):
            excess = np.abs(method(layers, points, settings) - truth)
            excess /= np.repeat(settings.tolerance, (1, 3, 6))
            assert excess[:, wanted].max() <= 1, (method, wanted)


@pytest.mark.parametrize("name", SCENES)
def test_the_shared_far_field_agrees_with_the_reference_accuracy_at_every_point(name):
    layer, points, cap = scene(name, 24, spread=0.03)
    found = Dense()([layer], points, replace(UPWARD, cap=cap))
    assert np.abs(found - reference([layer], points, cap))[:, V_U].max() <= 1e-8


def test_a_cliff_along_the_whole_rim_is_not_smoothed_away():
    grid, cap, lon, lat = SCENES["mountains"]
    east, north = np.meshgrid((grid.lon - lon) * np.cos(np.radians(lat)), grid.lat - lat)
    layer = VolumeLayer(grid, 0, np.where(np.hypot(east, north) < cap, 200, 6000), 2670)
    points = Points(lon + np.linspace(-0.01, 0.01, 21), lat + 0.001, 200)
    truth = reference([layer], points, cap)
    for method in (Fast(), Dense()):
        found = method([layer], points, replace(UPWARD, cap=cap))
        assert np.abs(found - truth)[:, V_U].max() <= 1e-8


def test_a_smooth_far_field_is_computed_once_a_box(monkeypatch):
    layer, points, cap = scene("date line", 3000, spread=0.02)
    gentle, asked, add = VolumeLayer(layer.grid, 0, layer.top / 10, 2670), [], dense.add_by_tree

    def counted(results, cells, block, at, *rest):
        asked.append(len(at))
        add(results, cells, block, at, *rest)

    monkeypatch.setattr(dense, "add_by_tree", counted)
    points = Points(points.lon + 0.02, points.lat + 0.02, 300)
    found = Dense()([gentle], points, replace(UPWARD, cap=cap))
    assert np.abs(found[::150] - reference([gentle], points[::150], cap))[:, V_U].max() <= 1e-9
    assert asked.count(len(points)) == 1
    assert sorted(asked)[-2] <= 4 * 125


@pytest.mark.parametrize("method", [Fast(), Dense()])
def test_a_result_depends_on_neither_the_threads_nor_the_other_points(method):
    layer, points, cap = scene("date line", 300, spread=0.01)
    points = Points(points.lon + 0.003, points.lat + 0.003, points.height.clip(1450, 1600))
    counts, settings = [], replace(UPWARD, cap=cap, threads=1)
    together = method([layer], points, replace(settings, advance=counts.append))[:, V_U]
    assert sum(counts) == len(points)
    assert np.array_equal(method([layer], points, replace(settings, threads=3))[:, V_U], together)
    assert np.array_equal(method([layer], points[5::97], settings)[:, V_U], together[5::97])


def test_auto_shares_only_among_close_points_and_only_the_upward_pull():
    layer, close, cap = scene("mountains", 4000, spread=0.02)
    settings = replace(UPWARD, cap=cap)
    assert Auto().choose([layer], close, settings) == Dense()
    assert Auto().choose([layer], scene("mountains", 4000, spread=0.5)[1], settings) == Fast()
    for change in ({"potential": True}, {"cap": None}, {"accuracy": "reference"}):
        assert Auto().choose([layer], close, replace(settings, **change)) == Fast()
