"""Novák (2000), with Gρ = 1."""

import mpmath as mp
import numpy as np
import pytest
from mpmath import cos
from scipy.special import eval_legendre


class TestFarZone:
    """The terrain H′ = H cos ψ beyond 20° on the unit sphere, seen from its top or its foot."""

    H, RIM = 1e-4, np.radians(20)

    @pytest.fixture(autouse=True)
    def _quadrature(self, legendre_integral):
        self.integral = lambda kernel, n=0: legendre_integral(kernel, n, self.RIM, np.pi)

    def truth(self, r, derivative=False):
        nodes, weights = np.polynomial.legendre.leggauss(6)

        def column(psi):
            depth = self.H * (np.cos(psi) - 1)
            x = 1 + self.H + depth * (nodes[:, None] + 1) / 2
            span = np.sqrt(r**2 + x**2 - 2 * r * x * np.cos(psi))
            kernel = (x * np.cos(psi) - r) / span**3 if derivative else 1 / span
            return depth / 2 * (weights @ (kernel * x**2))

        return 2 * np.pi * self.integral(column)

    def heights(self, kernel, shift):
        """Σ Hₙ ∫ kernel (Pₙ + shift) sin ψ dψ."""
        return self.H * (self.integral(kernel, 1) + shift * self.integral(kernel))

    def squares(self, kernel, shift):
        """The same for the degrees of H², which are 0 and 2."""
        zero, two = self.integral(kernel), self.integral(kernel, 2)
        return self.H**2 * (zero / 3 + 2 * two / 3 + shift * zero)

    def three_sums(self, linear, quadratic, scale):
        first = self.heights(linear, -1) * scale
        return np.pi * np.array(
            [first, self.H * self.heights(quadratic, 0), self.squares(quadratic, 1)]
        )

    def test_4_33(self, confirm):
        def m2(psi):
            return 1 / (2 * np.sin(psi / 2))

        sums = self.three_sums(lambda psi: 2 * m2(psi), m2, 1 + self.H)
        confirm(self.truth(1 + self.H), sums @ [1, -3, 1.5], sums @ [1, -2, 1], within=1e-7)

    def test_4_75(self, confirm):
        def k1(psi):
            return -1 / (4 * np.sin(psi / 2))

        def k2(psi):
            chord = 2 * np.sin(psi / 2)
            return (1 / (2 * chord**3) - 3 / (8 * chord)) / (1 + self.H)

        printed = self.three_sums(k1, k2, 1) @ [1, -2, 1]
        confirm(self.truth(1 + self.H, derivative=True), 2 * printed, printed, within=1e-7)

    def test_4_46(self, confirm):
        eta = 1 + self.H

        def kernels(psi):
            t, chord = np.cos(psi), 2 * np.sin(psi / 2)
            bracket, p = eta - t + np.sqrt(1 + eta**2 - 2 * eta * t), 3 * t**2 - 1
            return (
                3 * chord * (1 + t) + p * (2 + chord) / bracket,
                (5 + 3 * t**2 + p * (1 + t) / bracket) / chord,
                p * (3 - t + 2 * chord) / bracket**2,
            )

        h1, h2, h3 = (lambda psi, k=k: kernels(psi)[k] for k in range(3))
        mixed = 2 * self.H * self.heights(h3, 0) - self.squares(h3, 1)
        sums = np.pi * np.array([self.heights(h1, -1), self.squares(h2, -1), mixed])
        confirm(self.truth(1), sums @ [1 / 2, 1 / 4, 1 / 4], sums.sum(), within=1e-7)


def test_6_1_and_6_14_sum_from_degree_0(confirm, legendre_integral, stokes):
    rim, degrees = np.radians(6), np.arange(21)

    def series(factors):
        return lambda psi: factors @ eval_legendre(degrees[:, None], np.cos(psi))

    def spheroidal(psi):
        return stokes(psi) - series(np.r_[0, 0, (2 * degrees[2:] + 1) / (degrees[2:] - 1)])(psi)

    def beyond(kernel):
        return np.array([legendre_integral(kernel, n, rim, np.pi) for n in degrees])

    paul = np.array([beyond(series(row)) for row in np.eye(21)]) * (degrees + 0.5)
    t = np.linalg.solve(paul, beyond(spheroidal))  # eq. 6.4
    from_two = t * (degrees >= 2)
    left = [
        beyond(lambda p, c=c: spheroidal(p) - series((degrees + 0.5) * c)(p)) for c in (t, from_two)
    ]
    assert np.abs(left[0]).max() < 1e-10 < 0.01 < np.abs(left[1]).max()

    truth = legendre_integral(lambda p: spheroidal(p) - series((degrees + 0.5) * t)(p), 0, 0, rim)
    rest = -beyond(spheroidal)[0] - t[0]
    confirm(truth, rest + paul[0] @ t, rest + paul[0] @ from_two, within=1e-7)


class TestAirKernels:
    """Appendix A.4 and A.5, and the factors of eqs. 4.100 and 4.112, which they already hold."""

    R, LOW, HIGH, PSI = mp.mpf(3), mp.mpf(2), mp.mpf("2.5"), mp.mpf("0.7")

    @pytest.fixture(autouse=True)
    def _substitutions(self, distance):
        r, t, radii = self.R, cos(self.PSI), (self.LOW, self.HIGH)
        self.spans = [distance(r, x, self.PSI) for x in radii]
        self.alpha = [(r - x * t) / s for x, s in zip(radii, self.spans, strict=True)]
        sums = [x - r * t + s for x, s in zip(radii, self.spans, strict=True)]
        self.log = mp.log(sums[1] / sums[0])
        self.beta = (self.alpha[1] - t) / sums[1] - (self.alpha[0] - t) / sums[0]
        self.radial = lambda power, at=r: mp.quad(
            lambda x: x**power / distance(at, x, self.PSI), radii
        )

    def step(self, values, power):
        return self.HIGH**power * values[1] - self.LOW**power * values[0]

    def test_4_100(self, confirm):
        r, t, (l0, l1, l2, l3) = self.R, cos(self.PSI), [self.step(self.spans, k) for k in range(4)]
        rest = 6 * l3 + r**2 * (35 * t**2 - 9) * l1 + 5 * r**3 * t * (21 * t**2 - 11) * l0
        rest += 3 * r**4 * self.log * (35 * t**4 - 30 * t**2 + 3)
        mended = (rest + 14 * r * t * l2) / 24
        confirm(self.radial(4), mended, mended / 24)

    def test_4_112(self, confirm):
        r, t = self.R, cos(self.PSI)
        (l0, l1), (a0, a1, a2) = (
            [self.step(v, k) for k in range(n)] for v, n in ((self.spans, 2), (self.alpha, 3))
        )
        rest = 2 * a2 + 5 * t * l1 + r * (30 * t**2 - 8) * l0 + r**2 * (15 * t**2 - 4) * a0
        rest += 3 * r**2 * t * (5 * t**2 - 3) * (3 * self.log + r * self.beta)
        mended = (rest + 5 * r * t * a1) / 6
        confirm(mp.diff(lambda at: self.radial(3, at), r), mended, mended / 6)
