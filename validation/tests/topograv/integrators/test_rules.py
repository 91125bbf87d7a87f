import itertools
from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest

from gravcheck.truth import closed_forms, newton
from gravcheck.truth.bodies import copy_of
from topograv.core.choices import choose
from topograv.core.errors import InputError, TopogravWarning
from topograv.core.grid import Grid
from topograv.core.layers import SurfaceLayer, VolumeLayer
from topograv.core.method import Settings
from topograv.core.points import Points
from topograv.integrators.rules import RULES

SETTINGS = Settings(threads=1)
G, RADIUS = SETTINGS.constants.G, SETTINGS.constants.radius
SPHERICAL = sorted(set(RULES) - {"flat-prism", "shell-roughness"})


def solve(rule, layers, points, **settings):
    return choose(rule, RULES, "rule")(layers, points, replace(SETTINGS, **settings))


def truth(layers, points):
    return newton.integrate(copy_of(layers), points.lon, points.lat, points.height)


def assert_close(found, expected, relative):
    for group in (slice(0, 1), slice(1, 4), slice(4, 10)):
        scale = np.abs(expected[:, group]).max(axis=1, keepdims=True)
        assert (np.abs(found - expected)[:, group] <= relative * scale).all()


def hills(west=10.0, south=50.0, shape=(9, 11)):
    """Synthetic rough ground over a condensed layer, in cells of 0.01°."""
    rng = np.random.default_rng(0)
    grid = Grid.regular(west, west + shape[1] / 100, south, south + shape[0] / 100, shape)
    volume = VolumeLayer(grid, 0, rng.uniform(500, 1500, shape), rng.uniform(2500, 2900, shape))
    return [volume, SurfaceLayer(grid, -100, rng.uniform(1e6, 2e6, shape))]


@pytest.mark.parametrize("rule", SPHERICAL)
def test_far_away_every_rule_gives_all_ten_fields(rule):
    points = Points([11, 100, -170, 0, 10.055], [49, -30, -50.045, 90, 50.045], [0, 0, 0, 0, 2.5e5])
    for layer in hills():
        # The second-order rules leave (1 km / 100 km)².
        assert_close(solve(rule, [layer], points), truth([layer], points), 1e-4)


@pytest.mark.parametrize("rule", ["gauss:order=6", "radial:order=6"])
def test_high_orders_reach_the_truth(rule):
    points = Points([10.2, 10.055, 10.055], [50.1, 50.045, 50.045], [700, 9000, -9000])
    assert_close(solve(rule, hills(), points), truth(hills(), points), 1e-11)


@pytest.mark.parametrize("rule", RULES)
def test_longitude_threads_and_company_change_nothing(rule):
    rng = np.random.default_rng(1)
    east, north = rng.uniform(0.03, 0.08, 300), rng.uniform(0.03, 0.06, 300)
    points, done = Points(10 + east, 50 + north, 1600), []
    found = solve(rule, hills(), points, cap=0.025)
    threaded = solve(rule, hills(), points, cap=0.025, threads=2, advance=done.append)
    np.testing.assert_array_equal(threaded, found)
    np.testing.assert_array_equal(solve(rule, hills(), points[7:8], cap=0.025), found[7:8])
    assert sum(done) == len(points)
    turned = Points(-180.05 + east, 50 + north, 1600)
    assert_close(solve(rule, hills(179.95), turned, cap=0.025), found, 1e-8)


@pytest.mark.parametrize("rule", sorted(set(RULES) - {"shell-roughness"}))
def test_a_cap_is_a_true_circle(rule):
    # Twenty cells to the rim. Shares are right to second order, (1/20)²; whole cells to 1/20.
    layer = VolumeLayer(Grid.regular(10, 10.8, 50, 50.5, (50, 50)), 0, 50, 2670)
    points = Points([10.4, 10.407, 10.392], [50.25, 50.253, 50.245], 30e3)
    expected = closed_forms.cap(points.height, 0, 50, 2670, 0.2)
    found = solve(rule, [layer], points, cap=0.2)
    flat = 5e-3 if rule == "flat-prism" else 0  # the point's height over the radius
    np.testing.assert_allclose(found[:, 0], expected[:, 0], rtol=2.5e-3 / 12 + flat)
    assert np.abs(found[:, 1:3]).max() < 2.5e-3 / 12 * np.abs(expected[:, 3]).max() + flat * 1e-6


def test_prisms_warn_near_a_pole():
    layer = VolumeLayer(Grid.regular(0, 360, 80, 90, (10, 36)), 0, 100, 2670)
    with pytest.warns(TopogravWarning, match="overlap near a pole"):
        solve("prism", [layer], Points(0, 89.5, 100))


def test_a_cap_narrower_than_a_cell_draws_a_warning():
    with pytest.warns(TopogravWarning, match="cannot resolve a cap"):
        solve("taylor", hills(), Points(10.05, 50.05, 5000), cap=0.004)


@pytest.mark.parametrize("rule", RULES)
def test_no_masses_and_no_points(rule):
    flat = VolumeLayer(hills()[0].grid, 0, 0, 2670)
    assert not solve(rule, [flat], Points(10.055, 50.045, 0), cap=0.02).any()
    assert not solve(rule, [], Points(0, 0, 0)).any()
    assert solve(rule, hills(), Points([], [], [])).shape == (0, 10)


def test_what_stands_for_the_cell_that_holds_the_point():
    layer = hills()[0]
    own = np.zeros(layer.grid.shape)
    own[4, 5] = 1
    point = Points(10.055, 50.045, layer.top[4, 5])
    others = solve("radial:order=1", [layer.scaled(1 - own)], point)
    prism = solve("prism", [layer.scaled(own)], point)
    assert_close(solve("mass-line:own_cell=nothing", [layer], point), others, 1e-13)
    assert_close(solve("mass-line", [layer], point), others + prism, 1e-13)
    assert np.isnan(solve("mass-line:own_cell=same", [layer], point)).all()
    assert np.isnan(solve("taylor", [layer], point.at_height(point.height / 2))).all()
    above = point.at_height(point.height + 1)
    assert_close(solve("mass-line", [layer], above), solve("radial:order=1", [layer], above), 1e-14)


def test_prisms_near_and_tesseroids_far_count_each_cell_once():
    layers, point = hills(), Points(10.052, 50.043, 800)
    everywhere = solve("prism-tesseroid:radius=1e5", layers, point)
    assert_close(everywhere, solve("prism", layers, point), 1e-13)
    lon, lat = np.radians(np.meshgrid(layers[0].grid.lon - 10.052, layers[0].grid.lat))
    own = np.radians(50.043)
    psi = np.arccos(np.sin(own) * np.sin(lat) + np.cos(own) * np.cos(lat) * np.cos(lon))
    inside = [layer.scaled(psi < 2000 / RADIUS) for layer in layers]
    near = solve("prism", inside, point) - solve("taylor", inside, point)
    found = solve("prism-tesseroid:radius=2000,far=taylor", layers, point)
    assert_close(found, near + solve("taylor", layers, point), 1e-11)


def test_taylor_is_the_second_order_expansion_in_spherical_coordinates():
    layer = VolumeLayer(Grid([10, 13], [60, 62]), -5e4, 5e4, 1.0)
    with mp.workdps(30):
        r, lat, lon = mp.mpf(RADIUS + 3e5), mp.radians(55), mp.radians(2)

        def integrand(xi, phi, lam):
            cosine = mp.sin(lat) * mp.sin(phi) + mp.cos(lat) * mp.cos(phi) * mp.cos(lam - lon)
            return xi**2 * mp.cos(phi) / mp.sqrt(r**2 + xi**2 - 2 * r * xi * cosine)

        centre = RADIUS, mp.radians(61), mp.radians(11.5)
        sides = 1e5, mp.radians(2), mp.radians(3)
        total = integrand(*centre)
        for side, order in zip(sides, ((2, 0, 0), (0, 2, 0), (0, 0, 2)), strict=True):
            total += side**2 / 24 * mp.diff(integrand, centre, order)
        expected = float(G * mp.fprod(sides) * total)
    assert solve("taylor", [layer], Points(2, 55, 3e5))[0, 0] == pytest.approx(expected, rel=1e-13)


def test_macmillan_nears_the_prism_with_the_fourth_power_of_the_distance():
    layer = VolumeLayer(Grid([0, 0.001], [0, 0.002]), 0, 300, 2670)
    steps = np.array([1, 2])
    points = Points(0.0005 + 0.02 * steps, 0.001 + 0.03 * steps, 150 + 1000 * steps)
    error = np.abs(solve("macmillan", [layer], points) / solve("prism", [layer], points) - 1)
    np.testing.assert_allclose(np.log2(error[0] / error[1]), 4, atol=0.1)


@pytest.mark.parametrize("cap", [None, 25.0])
def test_the_split_is_exact_for_a_shell(cap):
    grid, heights = Grid.regular(0, 360, -90, 90, (9, 18)), [-500, 0, 1000, 2500, 1e4]
    layers = [VolumeLayer(grid, 0, 2500, 2670), SurfaceLayer(grid, 0, -3e6)]
    expected = closed_forms.single_layer_cap(heights, 0, -3e6, cap or 180)
    if cap:
        expected += closed_forms.cap(heights, 0, 2500, 2670, cap)
    else:
        expected += closed_forms.shell(heights, 0, 2500, 2670)
    found = solve("shell-roughness", layers, Points(10, 20, heights), cap=cap)
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-15)


@pytest.mark.parametrize("cap", [None, 0.03])
def test_the_split_adds_up_for_any_pair_of_columns(cap):
    """Columns that overlap, hold or miss each other; points over several, and outside."""
    rng, grid = np.random.default_rng(4), hills()[0].grid
    bottom = rng.uniform(-1500, 1000, grid.shape)
    layer = VolumeLayer(grid, bottom, bottom + rng.uniform(0, 1200, grid.shape), hills()[0].density)
    points = Points([10.052, 10.053, 10.061, 10.12], [50.043, 50.044, 50.052, 50.05], 8000)
    rule = "shell-roughness:rule=radial:order=5"
    found = solve(rule, [layer], points, cap=cap, accuracy="reference")
    if cap is None:
        return assert_close(found, truth([layer], points), 1e-6)
    for index, point in enumerate(points[k : k + 1] for k in range(3)):
        cell = tuple(np.ravel(grid.locate(point.lon, point.lat)))
        column = layer.bottom[cell], layer.top[cell], layer.density[cell]
        rough = [layer, VolumeLayer(grid, *column).scaled(-1)]
        expected = solve("radial:order=5", rough, point, cap=cap)
        expected += closed_forms.cap(8000, *column, cap)
        assert_close(found[index : index + 1], expected, 1e-9)
    return None


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("gauss:order=0", "from 1 to 32"),
        ("radial:order=1000", "from 1 to 32"),
        ("taylor:own_cell=skip", "choose from same, prism, nothing"),
        ("prism-tesseroid:radius=-1", "0 m or more"),
        ("prism-tesseroid:radius=nan", "0 m or more"),
        ("prism-tesseroid:far=flat-prism", "unknown far rule"),
        ("prism-tesseroid:far=gauss:order=0", "from 1 to 32"),
        ("shell-roughness:rule=shell-roughness", "unknown rule of shell-roughness"),
    ],
)
def test_bad_options(rule, message):
    with pytest.raises(InputError, match=message):
        choose(rule, RULES, "rule")


def test_a_mass_line_is_regular_on_its_axis_and_at_the_antipode():
    layer = VolumeLayer(Grid([-1e-6, 1e-6], [-1e-6, 1e-6]), 0, 3000, 2670)
    places = itertools.product([0, 1e-11, 180], [4000, -1000, 1e8])
    lon, height = np.transpose(list(places))
    points = Points(lon, 0, height)
    expected = solve("gauss:order=24", [layer], points)
    assert_close(solve("mass-line", [layer], points), expected, 1e-7)
