"""Makhloof (2007), with Gρ = 1."""

import itertools

import mpmath as mp
import numpy as np
from mpmath import cos, pi, sin

R, T, D = mp.mpf(6_371_000), mp.mpf(30_000), mp.mpf(100_000)
CRUST, WATER, CONTRAST = 2670, 1030, 600


def volume(low, high):
    return mp.quad(lambda r: r**2, [low, high])


def test_2_97_subtracts_the_logarithm(confirm):
    """Σ (2n + 1)/(n + 1) Pₙ from the generating function of the Pₙ."""
    psi = mp.mpf("0.8")
    cosecant = 1 / sin(psi / 2)
    truth = cosecant - mp.quad(lambda x: (1 - 2 * x * cos(psi) + x**2) ** -0.5, [0, 1])
    confirm(truth, cosecant - mp.log(1 + cosecant), cosecant + mp.log(1 + cosecant))


def test_3_7_takes_a_cube_root(confirm):
    mass = CRUST * volume(R, R + 3000)
    roots = [(R - T) * (1 - mp.root(1 - 3 * mass / ((R - T) ** 3 * CONTRAST), k)) for k in (3, 2)]
    confirm(mass, *(CONTRAST * volume(R - T - root, R - T) for root in roots))


def test_3_15_the_anti_root(confirm):
    depth, ratio = 5000, mp.mpf(CRUST - WATER) / CONTRAST
    truth = mp.findroot(lambda t: volume(R - T, R - T + t) / volume(R - depth, R) - ratio, 1e4)
    planar, eta = (R / (R - T)) ** 2 * ratio * depth, (R / (R - T)) ** 3 * ratio
    printed = planar * (1 + depth / R * (eta - 1))
    confirm(truth, planar * (1 - depth / R * (eta + 1)), printed, within=2e-5)
    assert 59 < printed - truth < 61


def test_3_29_and_3_30_have_a_stray_third(confirm):
    column, load = R**3 - (R - D) ** 3, CRUST * ((R + 3000) ** 3 - R**3)
    truth = CRUST * (1 - volume(R, R + 3000) / volume(R - D, R))
    confirm(truth, CRUST - load / column, CRUST - load / (3 * column))


def test_4_6_means_the_arctangent_and_has_the_wrong_sign(confirm):
    sides = ((1, 2), (3, 5), (-4, -2))

    def formula(function):
        total = 0
        for corner in itertools.product((0, 1), repeat=3):
            x, y, z = (-side[k] for side, k in zip(sides, corner, strict=True))
            span = np.sqrt(x**2 + y**2 + z**2)
            term = x * np.log(y + span) + y * np.log(x + span) - z * function(x * y / (z * span))
            total += (-1) ** (3 - sum(corner)) * term
        return total

    def column(x, y):
        return (x**2 + y**2 + 4) ** -0.5 - (x**2 + y**2 + 16) ** -0.5

    truth = -mp.fp.quad(column, *sides[:2])
    confirm(truth, -formula(np.arctan), formula(np.arctan), -formula(np.tan), within=1e-9)


class TestMassLine:
    R, FACES, PSI = mp.mpf(3), (mp.mpf(2), mp.mpf("2.5")), mp.mpf("0.7")

    def between(self, primitive):
        return primitive(self.FACES[1]) - primitive(self.FACES[0])

    def test_4_44_and_4_205(self, confirm, distance):
        r, t = self.R, cos(self.PSI)

        def formula(lever):
            def primitive(x):
                span = distance(r, x, self.PSI)
                return (x + lever) * span + r**2 * (3 * t**2 - 1) * mp.log(span + x - r * t)

            return self.between(primitive) / 2

        truth = mp.quad(lambda x: x**2 / distance(r, x, self.PSI), self.FACES)
        confirm(truth, formula(3 * r * t), formula(r * t / 2), formula(1.5 * r * t), formula(3 * r))

    def test_4_56_divides_by_plus_l(self, confirm, distance):
        r, t, s = self.R, cos(self.PSI), sin(self.PSI)

        def formula(sign):
            def primitive(x):
                span = distance(r, x, self.PSI)
                top = r * x**2 * s - r**2 * x * t * (5 - 6 * t**2) / s + r**3 * (2 - 3 * t**2) / s
                return -top / (sign * span) - 3 * r**2 * s * t * mp.log(x - r * t + span)

            return self.between(primitive)

        def potential(psi):
            return mp.quad(lambda x: x**2 / distance(r, x, psi), self.FACES)

        confirm(mp.diff(potential, self.PSI), formula(1), formula(-1))


def test_4_79_and_5_26_in_the_local_frame(confirm):
    """A point mass, seen from the unit sphere at longitude 0."""
    phi, mass = mp.mpf("0.6"), mp.matrix([0.3, 0.2, 0.1])

    def potential(lat, lon):
        return 1 / mp.norm(mp.matrix([cos(lat) * cos(lon), cos(lat) * sin(lon), sin(lat)]) - mass)

    offset = mass - mp.matrix([cos(phi), 0, sin(phi)])
    north, east, span = offset[2] * cos(phi) - offset[0] * sin(phi), offset[1], mp.norm(offset)
    v_lat, v_lon, mixed = (mp.diff(potential, (phi, 0), n) for n in ((1, 0), (0, 1), (1, 1)))
    confirm(north / span**3, v_lat, -v_lat)
    turn = mp.tan(phi) * v_lon
    confirm(3 * north * east / span**5, (mixed + turn) / cos(phi), (mixed - turn) / cos(phi))


def test_4_182_lacks_a_third(confirm):
    u = mp.mpf("0.001")
    confirm(volume(1, 1 + u), u + u**2 + u**3 / 3, u + u**2 + u**3)


def test_4_279_has_a_sixth(confirm):
    n = 7
    cubic = mp.taylor(lambda u: mp.quad(lambda x: x ** (1 - n), [1, 1 + u]), 0, 3)[3]
    confirm(cubic, mp.mpf(n * (n - 1)) / 6, mp.mpf(n * (n - 1)) / 2)


def test_5_15_is_taken_on_the_geoid(confirm, cap):
    h = 3000
    mass = volume(R, R + h)
    layer = 2 * pi * mass * mp.quad(lambda psi: cos(psi / 2) / R, [0, pi])  # sin ψ over the chord
    shell = 2 * pi * ((R + h) ** 2 - R**2)
    truth = cap(R, R, R + h, pi) - layer
    confirm(truth, shell - 4 * pi * mass / R, shell - 4 * pi * mass / (R + h))
