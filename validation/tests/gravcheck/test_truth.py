"""The truths against each other: three formulations that share no integration."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import kei

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.finding import select, select_one
from gravcheck.catalogue.scenes import brute_force
from gravcheck.truth import closed_forms, flexure, models, newton, tesseroid
from gravcheck.truth.bodies import FIELDS, RADIUS, UNIT_IN_SI, Blocks, Sheet, copy_of

TRUTH = (
    1e-7  # m²/s², mGal and E: a tenth of the reference accuracy, and a hundredth for derivatives
)
LON = [-30, -29.5, 14, 100.1, 180, 330]
LAT = [-90, -61, -3, 20, 20.01, 88, 90]
HEIGHTS = [-50, 0, 300, 1000, 250e3]
PLACES = [(10.3, 20.005), (14, 20), (-30, 0), (33, 90), (170, -89.9999)]


def assert_same(found, expected):
    np.testing.assert_allclose(found / UNIT_IN_SI, expected / UNIT_IN_SI, rtol=0, atol=TRUTH)


@pytest.mark.parametrize("cap", [0.001, 3, 120, None])
def test_brute_force_gives_caps_and_shells(cap):
    shell = [Blocks(LON, LAT, 0, 1000, 2670), Sheet(LON, LAT, -5000, 3e6)]
    angle = cap or 180
    expected = closed_forms.cap(HEIGHTS, 0, 1000, 2670, angle)
    expected += closed_forms.single_layer_cap(HEIGHTS, -5000, 3e6, angle)
    for lon, lat in PLACES:
        assert_same(newton.integrate(shell, lon, lat, HEIGHTS, cap=cap), expected)


def test_closed_forms_meet_in_their_limits():
    shell = closed_forms.shell(HEIGHTS, 0, 1000, 2670)
    assert_same(closed_forms.cap(HEIGHTS, 0, 1000, 2670, 180), shell)
    flat = closed_forms.cap(HEIGHTS, 0, 1000, 2670, np.degrees(5e3 / 1e16), radius=1e16)
    assert_same(closed_forms.cylinder(HEIGHTS, 0, 1000, 2670, 5e3), flat)
    thin = closed_forms.cap([-50, 300], -(2.0**-10), 2.0**-10, 512 * 3e6, 2)
    assert_same(closed_forms.single_layer_cap([-50, 300], 0, 3e6, 2), thin)


def test_cylinder_gives_kadlecs_table():
    row = closed_forms.cylinder(750, 0, 750, 2670, 111_201, G=6.67428e-11)[0] / UNIT_IN_SI
    assert row[[0, 3, 6]] == pytest.approx([93.0687, -83.6931, 7.552], abs=6e-4)


@pytest.mark.parametrize("entry", select(["tesseroid"]), ids=lambda entry: entry.id)
def test_brute_force_gives_the_frozen_multi_precision_values(entry):
    task = entry.load().pose(Context(entry.path))
    stored = json.loads(entry.path.with_suffix(".truth.json").read_text())["values"]
    found = brute_force(copy_of(task.layers), task)
    for name in FIELDS:
        expected = np.array(stored[name], float)
        np.testing.assert_allclose(found[name], expected, rtol=1e-12, atol=TRUTH, err_msg=name)


def test_multi_precision_quadrature_still_agrees_on_a_face():
    body = Blocks([10, 10.01], [45, 45.01], 0, 3000, 2670)
    point = 10.003, 45.004, 3000
    assert_same(tesseroid.integrate(body, *point), newton.integrate([body], *point))


def test_a_frozen_brute_force_truth_is_reproduced():
    entry = select_one("rough/fiji-date-line")
    case, context = entry.load(), Context(entry.path)
    task = case.pose(context)
    stored = case.truth_of(context, task)
    for name, values in case.expect(context, replace(task, points=task.points[:3])).items():
        np.testing.assert_allclose(values, stored[name][:3], rtol=0, atol=TRUTH)


def test_edges_are_told_from_walls():
    def tensor(density, lon, lat, height, lon_edges=(0, 1, 2), lat_edges=(0, 1, 2)):
        body = Blocks(lon_edges, lat_edges, 0, 100, density)
        return newton.integrate([body], lon, lat, height)[0, 4:]

    halves = [[1000, 2000], [1000, 2000]]
    assert np.isfinite(tensor(1000, 1, 1, 100)).all()
    assert np.isnan(tensor(halves, 1, 1, 100)).all()
    assert np.isnan(tensor([[1000, 2000], [1000, 1000]], 1, 1, 50)).all()
    sides = tensor(halves, 1 - 1e-10, 1, 50) + tensor(halves, 1 + 1e-10, 1, 50)
    assert tensor(halves, 1, 1, 50) == pytest.approx(sides / 2, abs=1e-15)
    wedges = [[0, 1000, 0, 1000]]  # their second harmonic cancels, yet they meet in an edge
    assert np.isnan(tensor(wedges, 0, 90, 50, [0, 45, 90, 135, 180], [89, 90])).all()


@pytest.mark.parametrize("model", models.MODELS[1:])
@pytest.mark.parametrize("rock_equivalent", [False, True])
def test_the_models_conserve_mass(model, rock_equivalent):
    def mass(body):
        area = np.outer(np.diff(np.sin(np.radians(body.lat_edges))), np.diff(body.lon_edges))
        if isinstance(body, Sheet):
            return np.sum(area * body.density * (RADIUS + body.height) ** 2)
        cubes = (RADIUS + body.top) ** 3 - (RADIUS + body.bottom) ** 3
        return np.sum(area * body.density * cubes / 3)

    edges, heights = [0, 0.1, 0.2], [[5000, -3000], [0, 1200]]
    bodies = models.bodies_of(model, edges, edges, heights, rock_equivalent=rock_equivalent)
    assert sum(map(mass, bodies)) == pytest.approx(0, abs=1e-5 * mass(bodies[0]))


def test_the_plate_bends_by_kelvins_function():
    regionality, side = 25e3 / RADIUS, 0.02
    lon, lat, carried = flexure.bent([0, side], [-side / 2, side / 2], np.ones((1, 1)), regionality)
    distance = np.radians(np.abs(lon[:-1] + lon[1:] - side) / 2)
    expected = -kei(distance / regionality) * np.radians(side) ** 2 / (2 * np.pi * regionality**2)
    assert carried[lat.size // 2 - 1] == pytest.approx(expected, abs=1e-4 * expected.max())
