"""Kadlec (2011), with Gρ = 1."""

import mpmath as mp
import numpy as np
import pytest
from mpmath import cos

R2, PSI = mp.mpf(7), mp.mpf("0.5")


def slope(function, at, order=1):
    return mp.diff(function, at, order, h=mp.mpf("1e-8"))


def test_tables_2_1_and_2_2():
    n = np.arange(3.0, 100_001)
    rapp = 425.28 * (n - 1) / ((n - 2) * (n + 24)) * (1 - 1225 / 6371e3) ** (2 * n + 4)
    flury = 6.8e7 / (n + 0.5) ** 3.09

    def omitted(variances, degree):
        """ζ in m, Δg in mGal and T_rr in E, with the factors inside the sum."""
        potential = 6371e3 / (n - 1) * 1e-5
        factors = (potential / 9.81, 1, potential * (n + 1) * (n + 2) / 6371e3**2 * 1e9)
        return [np.sqrt(np.sum((factor**2 * variances)[n > degree])) for factor in factors]

    assert omitted(rapp, 2160) == pytest.approx([0.02, 11.1, 75.0], abs=0.05)
    assert omitted(rapp, 360) == pytest.approx([0.23, 25.2, 83.6], abs=0.05)  # labelled 180
    assert omitted(rapp, 720) == pytest.approx([0.10, 20.1, 82.6], abs=0.05)  # labelled 360
    assert omitted(rapp, 180)[1] > 29
    assert omitted(np.sqrt(flury), 2160) == pytest.approx([0.02, 14.2, 511.9], abs=0.05)
    assert omitted(flury, 2160) == pytest.approx([0.004, 1.87, 16.5], rel=0.01)


def test_the_kernels_of_2_166_to_2_168_and_chapter_3(confirm, distance):
    r, x, t = mp.mpf(8), R2, cos(PSI)
    span = distance(r, x, PSI)
    second = slope(lambda y: 1 / distance(y, x, PSI), r, 2)

    def kernel(a, b):
        return (2 * a**2 - 4 * t * a * b + (3 * t**2 - 1) * b**2) / span**5

    confirm(second, kernel(r, x), kernel(x, r))
