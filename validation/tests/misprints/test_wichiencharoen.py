"""Wichiencharoen (1982), with Gρ = 1."""

import mpmath as mp
import numpy as np
import pytest
from mpmath import cos, pi, sin

R, H, PSI = mp.mpf(6_371_000), mp.mpf(3000), mp.mpf(1) / 64
TAU = ((R + H) ** 3 - R**3) / (3 * R**2)


def test_26_a_shell_does_not_attract_its_inner_face(cap):
    slope = mp.diff(lambda r: cap(r, R, R + H, pi), R, h=1e-6, direction=-1)
    assert abs(slope) < 1e-9 * 4 * pi * H


def test_40_and_63_lose_mass(confirm, cap):
    """Over the whole sphere the layer must give eq. 27, and the shell's own attraction."""
    mass = cap(R + H, R, R + H, pi) * (R + H)
    confirm(mass / R, 4 * pi * TAU * R, 4 * pi * H * R)
    outside = 4 * pi * (R / (R + H)) ** 2
    confirm(mass / (R + H) ** 2, outside * TAU, outside * H)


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


def test_c1_doubles_phi(legendre_integral, stokes):
    """The report's own result is −26.11 m."""
    phi = legendre_integral(stokes, 0, 0, np.radians(10)) / 2
    mass_term = 2.53e9 / (9.8 * 6_371_000) * phi
    assert -24.4 * (1 + 2 * phi) + mass_term == pytest.approx(-26.11, abs=0.005)
    assert -24.4 * (1 + phi) + mass_term == pytest.approx(-21.07, abs=0.005)
