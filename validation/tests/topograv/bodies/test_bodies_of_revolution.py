"""Plates, caps and shells against Newton's integral in multiple precision."""

import mpmath as mp
import numpy as np
import pytest

from topograv import Constants, InputError
from topograv.bodies.cap import (
    cap_field,
    cap_layer_field,
    simplified_cap_field,
    small_angle_cap_v_u,
)
from topograv.bodies.plate import (
    disc_field,
    infinite_plate_field,
    infinite_sheet_field,
    plate_field,
)
from topograv.bodies.shell import shell_field, shell_layer_field

G, R, RHO = Constants().G, Constants().radius, 2670.0
BOTTOM, TOP = -200.0, 1500.0
HEIGHTS = [-30_000.0, BOTTOM, 400.0, TOP, 4000.0, 250_000.0]
LIMITS = (1e-7, 1e-13, 1e-17)  # m²/s², m/s², 1/s²: far below the reference accuracy


def from_above(potential, height):
    """A potential and its derivatives, by differences on the upper side of the point."""
    with mp.workdps(45):
        step = mp.mpf("1e-9")
        a, b, c = (potential(height + k * step) for k in range(3))
        return [float(x) for x in (a, (4 * b - 3 * a - c) / (2 * step), (a - 2 * b + c) / step**2)]


def thick(sheet):
    """The potential of sheets stacked from BOTTOM to TOP."""
    return lambda h: mp.quad(lambda z: sheet(h, z), [BOTTOM, min(max(h, BOTTOM), TOP), TOP])


def disc(radius):
    return lambda h, z: 2 * mp.pi * G * RHO * (mp.hypot(radius, h - z) - abs(h - z))


def bowl(angle):
    def sheet(h, z):
        r, source = R + h, R + mp.mpf(z)
        rim = mp.sqrt(r**2 + source**2 - 2 * r * source * mp.cos(mp.radians(angle)))
        return 2 * mp.pi * G * RHO * source / r * (rim - abs(h - z))

    return sheet


def assert_matches(field, truth):
    for value, true, limit in zip(field, truth, LIMITS, strict=True):
        assert value == pytest.approx(true, abs=limit, rel=0)


@pytest.mark.parametrize("height", HEIGHTS)
@pytest.mark.parametrize("radius", [900.0, 2e6])
def test_plate_and_disc(height, radius):
    assert_matches(
        plate_field(height, BOTTOM, TOP, radius), from_above(thick(disc(radius)), height)
    )
    truth = from_above(lambda h: 1000 * disc(radius)(h, TOP), height)
    assert_matches(disc_field(height, TOP, radius, density=1000 * RHO), truth)


@pytest.mark.parametrize("height", HEIGHTS)
@pytest.mark.parametrize("angle", [0.01, 1.5, 130.0, 180.0])
def test_cap_shell_and_their_layers(height, angle):
    truth = from_above(thick(bowl(angle)), height)
    layer = from_above(lambda h: 1000 * bowl(angle)(h, TOP), height)
    assert_matches(cap_field(height, BOTTOM, TOP, angle), truth)
    assert_matches(cap_layer_field(height, TOP, angle, density=1000 * RHO), layer)
    if angle == 180:
        assert_matches(shell_field(height, BOTTOM, TOP), truth)
        assert_matches(shell_layer_field(height, TOP, density=1000 * RHO), layer)


def test_infinite_bodies_are_the_limits_of_wide_ones():
    for infinite, wide in (
        (infinite_plate_field(HEIGHTS, BOTTOM, TOP), plate_field(HEIGHTS, BOTTOM, TOP, 1e15)),
        (infinite_sheet_field(HEIGHTS, TOP, density=5), disc_field(HEIGHTS, TOP, 1e15, density=5)),
    ):
        assert np.isposinf(infinite.v).all()
        np.testing.assert_allclose(infinite.v_u, wide.v_u, rtol=1e-8)
        np.testing.assert_allclose(infinite.v_uu, wide.v_uu, atol=1e-16)
    assert infinite_plate_field(5, 0, 0).v == 0


def test_simplified_cap_is_near_the_cap_at_every_level():
    heights = HEIGHTS[1:-1]
    exact = cap_field(heights, BOTTOM, TOP, 5 / 60)
    for value, true in zip(simplified_cap_field(heights, BOTTOM, TOP, 5 / 60), exact, strict=True):
        # The curvature that it drops is of the order of the angle, 1.5e-3 rad.
        np.testing.assert_allclose(value, true, atol=4e-3 * np.abs(true).max())
    v_u = small_angle_cap_v_u(heights, BOTTOM, TOP, 5 / 60)
    np.testing.assert_allclose(v_u, exact.v_u, atol=4e-3 * np.abs(exact.v_u).max())


@pytest.mark.parametrize(
    ("body", "size"),
    [(plate_field, [9e3]), (infinite_plate_field, []), (cap_field, [1]), (shell_field, [])],
)
def test_a_top_below_the_bottom_is_missing_mass(body, size):
    swapped = np.array(body(HEIGHTS, TOP, BOTTOM, *size))
    np.testing.assert_allclose(swapped, -np.array(body(HEIGHTS, BOTTOM, TOP, *size)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cap_field(0, 0, 1, 0), "above 0°"),
        (lambda: cap_field(np.nan, 0, 1, 1), "height must be finite"),
        (lambda: plate_field(0, 0, 1, -5), "radius must be positive"),
        (lambda: shell_field(-7e6, 0, 1), "centre"),
        (lambda: shell_field([1, 2], 0, [1, 2, 3]), "shapes"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
