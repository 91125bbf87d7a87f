"""The prism's closed form, reached through the flat-Earth rule on the equator."""

import itertools

import mpmath as mp
import numpy as np
import pytest

from topograv.core.constants import Constants
from topograv.core.grid import Grid
from topograv.core.layers import SurfaceLayer, VolumeLayer
from topograv.core.method import Settings
from topograv.core.points import Points
from topograv.integrators.rules import FlatPrism, Prism

# On this sphere a degree is 2¹⁶ m, so that lengths turn into angles without rounding.
DEGREE = 2.0**16
SETTINGS = Settings(constants=Constants(G=1.0, radius=DEGREE * 180 / np.pi), threads=1)
ORDERS = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1), (2, 0, 0), (0, 2, 0), (0, 0, 2)]
ORDERS += [(1, 1, 0), (1, 0, 1), (0, 1, 1)]


def field(layers, north, east, up, rule=FlatPrism):
    points = Points(np.divide(east, DEGREE), np.divide(north, DEGREE), up)
    return rule()(layers, points, SETTINGS)


def box(length, width, height):
    """A prism from height 0, or a rectangle there, centred on the origin."""
    grid = Grid(np.array([-width, width]) / 2 / DEGREE, np.array([-length, length]) / 2 / DEGREE)
    return [VolumeLayer(grid, 0, height, 1.0) if height else SurfaceLayer(grid, 0, 1.0)]


def exact(length, width, height, point):
    """Mader's potential with 120 digits, differentiated numerically."""

    def corner(x, y, z):
        r = mp.sqrt(x * x + y * y + z * z)
        if not height:
            return x * mp.log(y + r) + y * mp.log(x + r) - z * mp.atan(x * y / (z * r))
        turns = ((x, y, z), (y, z, x), (z, x, y))
        return sum(
            a * b * mp.log(c + r) - a * a / 2 * mp.atan(b * c / (a * r)) for a, b, c in turns
        )

    def potential(north, east, up):
        spans = [((-side / 2, -1), (side / 2, 1)) for side in (length, width)]
        spans.append(((0, -1), (height, 1)) if height else ((0, 1),))
        return sum(
            i * j * k * corner(x - north, y - east, z - up)
            for (x, i), (y, j), (z, k) in itertools.product(*spans)
        )

    with mp.workdps(120):
        at = [mp.mpf(value) + mp.mpf("1e-25") for value in point]
        return np.array([mp.diff(potential, at, n, h=mp.mpf("1e-35")) for n in ORDERS], float)


def assert_close(found, expected, relative):
    for group in (slice(0, 1), slice(1, 4), slice(4, 10)):
        limit = relative * np.abs(expected[group]).max()
        np.testing.assert_allclose(found[group], expected[group], rtol=0, atol=limit)


@pytest.mark.parametrize("sides", [(30, 30, 30), (30, 20, 4000), (900, 600, 2), (30, 20, 0)])
@pytest.mark.parametrize("distance", [8, 40, 300, 700, 1700, 2500, 17_000, 30_000, 1e6])
def test_digits_are_kept_at_every_distance(sides, distance):
    for direction in ((0.5, -0.75, 0.375), (0, 1.125, 2.0**-20)):
        point = np.multiply(direction, distance)
        assert_close(field(box(*sides), *point)[0], exact(*sides, point), 1e-10)


@pytest.mark.parametrize("height", [40, 0])
@pytest.mark.parametrize("aside", [0, 2.0**-20, -(2.0**-20)])
def test_on_and_a_micrometre_off_the_line_of_an_edge(height, aside):
    points = [(100, 10 + aside, height + aside), (15 + aside, -70, height), (15, 10 + aside, -25)]
    if aside:
        points += [(3, 10 + aside, height + aside), (15 + aside, 10 + aside, height / 2 + aside)]
    for point in points:
        assert_close(field(box(30, 20, height), *point)[0], exact(30, 20, height, point), 1e-12)


@pytest.mark.parametrize(("height", "up"), [(40, 40), (40, 0), (0, 0)])
@pytest.mark.parametrize("place", [(0, 0), (3, -4)])
def test_a_horizontal_face_gives_the_limit_from_above(height, up, place):
    point = (*place, up)
    assert_close(field(box(30, 20, height), *point)[0], exact(30, 20, height, point), 1e-12)


def test_a_wall_gives_the_mean_of_its_sides():
    for one, other in (((15, 2, 7), (-15, 2, 7)), ((4, 10, 7), (4, -10, 7))):
        outside, inside = exact(30, 20, 40, one), exact(30, 20, 40, other)
        found = field(box(30, 20, 40), *one)[0]
        assert_close(np.r_[found[:4], outside[4:]], outside, 1e-12)
        np.testing.assert_allclose(found[4:7], (outside + inside)[4:7] / 2, rtol=1e-12)
        assert found[4:7].sum() == pytest.approx(-2 * np.pi)


@pytest.mark.parametrize("rule", [FlatPrism, Prism])
@pytest.mark.parametrize("point", [(15, 2, 40), (3, -10, 0), (15, 10, 7), (-15, 10, 40)])
def test_on_an_edge_only_the_tensor_is_unbounded(rule, point):
    found = field(box(30, 20, 40), *point, rule)[0]
    assert np.isnan(found[4:]).all()
    np.testing.assert_allclose(found[:4], exact(30, 20, 40, point)[:4], rtol=1e-4)


def test_the_pull_across_the_rim_of_a_rectangle_is_unbounded():
    found = field(box(30, 20, 0), 15, 2, 0)[0]
    np.testing.assert_array_equal(np.isfinite(found), [1, 0, 1, 1, 0, 0, 0, 0, 0, 0])


@pytest.mark.parametrize("rule", [FlatPrism, Prism])
@pytest.mark.parametrize(("height", "up"), [(40, 40), (40, 7), (40, 0), (0, 0)])
def test_a_corner_between_equal_cells_is_no_edge(rule, height, up):
    grid = Grid(np.array([-10, 4, 10]) / DEGREE, np.array([-15, -6, 15]) / DEGREE)
    cut = VolumeLayer(grid, 0, height, 1.0) if height else SurfaceLayer(grid, 0, 1.0)
    limit = 1e-9 if rule is FlatPrism else 1e-4  # the rows' cos φ; the sides at mid-height
    assert_close(field([cut], -6, 4, up, rule)[0], exact(30, 20, height, (-6, 4, up)), limit)


def test_against_harmonica():
    harmonica = pytest.importorskip("harmonica")
    rng = np.random.default_rng(3)
    edges = np.arange(12) * 64.0
    top, density = rng.uniform(10, 400, 11), rng.uniform(2000, 3000, 11)
    layer = VolumeLayer(Grid(edges / DEGREE, np.array([-50, 50]) / DEGREE), 0, [top], [density])
    prisms = np.column_stack(np.broadcast_arrays(edges[:-1], edges[1:], -50, 50, 0, top))
    north, east, up = (
        rng.uniform(-100, 100, 40),
        rng.uniform(-50, 800, 40),
        rng.uniform(-50, 500, 40),
    )
    found = 6.6743e-11 * field([layer], north, east, up)
    for name, column, unit in (("g_z", 3, -1e5), ("g_en", 7, 1e9)):
        expected = harmonica.prism_gravity((east, north, up), prisms, density, name, parallel=False)
        np.testing.assert_allclose(found[:, column] * unit, expected, rtol=1e-9, atol=1e-10)
