"""Makhloof (2007), with Gρ = 1."""

import mpmath as mp
from mpmath import cos, sin

R, D, CRUST = mp.mpf(6_371_000), mp.mpf(100_000), 2670


def volume(low, high):
    return mp.quad(lambda r: r**2, [low, high])


def test_2_97_subtracts_the_logarithm(confirm):
    """Σ (2n + 1)/(n + 1) Pₙ from the generating function of the Pₙ."""
    psi = mp.mpf("0.8")
    cosecant = 1 / sin(psi / 2)
    truth = cosecant - mp.quad(lambda x: (1 - 2 * x * cos(psi) + x**2) ** -0.5, [0, 1])
    confirm(truth, cosecant - mp.log(1 + cosecant), cosecant + mp.log(1 + cosecant))


def test_3_29_and_3_30_have_a_stray_third(confirm):
    column, load = R**3 - (R - D) ** 3, CRUST * ((R + 3000) ** 3 - R**3)
    truth = CRUST * (1 - volume(R, R + 3000) / volume(R - D, R))
    confirm(truth, CRUST - load / column, CRUST - load / (3 * column))


def test_4_111_and_4_189_are_written_for_colatitudes(confirm):
    a, b, lon = 0.3, 0.9, 0.5
    first, second = [cos(a), 0, sin(a)], [cos(b) * cos(lon), cos(b) * sin(lon), sin(b)]
    sines, cosines = sin(a) * sin(b), cos(a) * cos(b)
    confirm(mp.fdot(first, second), sines + cosines * cos(lon), cosines + sines * cos(lon))
