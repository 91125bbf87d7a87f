"""Wichiencharoen (1982), with Gρ = 1."""

import mpmath as mp
import numpy as np
import pytest
from mpmath import cos, pi, sin, sqrt, tan

R, H, PSI = mp.mpf(6_371_000), mp.mpf(3000), mp.mpf(1) / 64
TAU = ((R + H) ** 3 - R**3) / (3 * R**2)


def plate_at_face(a):
    return 2 * pi * mp.quad(lambda z: mp.hypot(a, z) - z, [0, H])


def test_15_has_b_squared_under_the_root(confirm):
    a = mp.mpf(5000)

    def formula(root):
        return pi * (H**2 - H * root + a**2 * mp.asinh(H / a))

    truth = plate_at_face(a) - 2 * pi * H * (mp.hypot(a, H) - H)
    confirm(truth, formula(mp.hypot(a, H)), formula(sqrt(a**2 + H)))


def test_26_a_shell_does_not_attract_its_inner_face(cap):
    slope = mp.diff(lambda r: cap(r, R, R + H, pi), R, h=1e-6, direction=-1)
    assert abs(slope) < 1e-9 * 4 * pi * H


def test_37_and_39_the_caps_potential(confirm, cap):
    def formula(middle, power):
        def f(x):
            gamma = mp.atan(tan(PSI / 2) + x / (R * sin(PSI)))
            inner = middle(gamma) / cos(gamma) + mp.log(tan(pi / 4 + gamma / 2))
            return 2 * sin(PSI) / (3 * cos(gamma) ** 3) + cos(PSI) * inner

        b0 = -((H / R) ** power) * (1 + 2 * H / (3 * R)) / 4
        return pi * R**2 * (sin(PSI) ** 2 * (f(H) - f(0)) + 4 * b0)

    confirm(cap(R, R, R + H, PSI), formula(tan, 2), formula(lambda _: 1, 2), formula(tan, 1))


def test_38_holds_with_the_mended_39(confirm, cap):
    def formula(power):
        def f(x):
            phi = mp.asinh(tan(PSI / 2) + x / (R * sin(PSI)))
            mixed = cos(PSI) * (phi + mp.sinh(phi) * mp.cosh(phi)) / 4
            return sin(PSI) ** 2 * (sin(PSI) * mp.cosh(phi) ** 3 / 6 + mixed)

        return 4 * pi * R**2 * (f(H) - f(0) - (H / R) ** power * (1 + 2 * H / (3 * R)) / 4)

    confirm(cap(R, R, R + H, PSI), formula(2), formula(1))


def test_40_and_63_lose_mass(confirm, cap):
    """Over the whole sphere the layer must give eq. 27, and the shell's own attraction."""
    mass = cap(R + H, R, R + H, pi) * (R + H)
    confirm(mass / R, 4 * pi * TAU * R, 4 * pi * H * R)
    outside = 4 * pi * (R / (R + H)) ** 2
    confirm(mass / (R + H) ** 2, outside * TAU, outside * H)


def test_the_third_order_term_before_44(confirm):
    a = mp.mpf(1e9)
    truth = plate_at_face(a) - 2 * pi * H * a + pi * H**2
    confirm(truth, pi * H**3 / (3 * a), pi * H**3 / (2 * a), within=1e-9)


def test_61_and_62_take_the_radius_of_the_point(confirm, cap):
    def formula(radius):
        def f(r):
            phi = mp.asinh((r - radius * cos(PSI)) / (radius * sin(PSI)))
            factor = r / radius * cos(PSI) + (sin(PSI) * mp.sinh(phi)) ** 2 / 3
            rest = 2 * sin(PSI) ** 2 * mp.cosh(phi) / 3 + sin(PSI) * cos(PSI) * phi
            return mp.exp(phi) * factor - rest

        return 2 * pi * radius * sin(PSI) * (f(R + H) - f(R))

    truth = -mp.diff(lambda r: cap(r, R, R + H, PSI), R + H, h=1e-8, direction=1)
    confirm(truth, formula(R + H), -formula(R), formula(R), within=1e-9)


def test_69_73_and_87_the_change_of_a_ring_at_the_point(confirm):
    """A ring from the point's height of 3 km down to 1 km, less the mass that it condenses to."""
    h, a1, a2 = mp.mpf(1000), mp.mpf(111_194), mp.mpf(222_379)

    def down(z):
        return 2 * pi * (H - z) * (1 / mp.hypot(a1, H - z) - 1 / mp.hypot(a2, H - z))

    truth, factor = mp.quad(down, [H, h]) - (h - H) * down(0), pi * (1 / a1 - 1 / a2)
    squared = factor * (h - H) ** 2
    confirm(truth, -factor * (h**2 - H**2), -squared, squared, within=2e-3)


def test_89_subtracts_degrees_0_and_1(confirm, legendre_integral, stokes):
    """A uniform anomaly of 1 in a 10° cap, in units of R/2γ."""
    rim = np.radians(10)
    q0 = legendre_integral(stokes, 0, rim, np.pi)
    confirm(legendre_integral(stokes, 0, 0, rim), -q0, q0, within=1e-8)


def test_c1_doubles_phi(legendre_integral, stokes):
    """The report's own result is −26.11 m."""
    phi = legendre_integral(stokes, 0, 0, np.radians(10)) / 2
    mass_term = 2.53e9 / (9.8 * 6_371_000) * phi
    assert -24.4 * (1 + 2 * phi) + mass_term == pytest.approx(-26.11, abs=0.005)
    assert -24.4 * (1 + phi) + mass_term == pytest.approx(-21.07, abs=0.005)
