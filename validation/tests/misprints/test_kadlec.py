"""Kadlec (2011), with Gρ = 1."""

import itertools

import boule
import mpmath as mp
import numpy as np
import pytest
from mpmath import cos, pi, sign, sin

A, H = mp.mpf(3), mp.mpf("1.5")  # the plate
R1, R2, PSI = mp.mpf("5.5"), mp.mpf(7), mp.mpf("0.5")  # the cap


def plate(z, a=A):
    def disc(level):
        return 2 * pi * (mp.hypot(a, z - level) - abs(z - level))

    return mp.quad(disc, [-H, min(max(z, -H), 0), 0])


def slope(function, at, order=1):
    return mp.diff(function, at, order, h=mp.mpf("1e-8"))


def test_table_3_mixes_two_ellipsoids(confirm):
    def squared_eccentricity(inverse_flattening):
        return (2 - 1 / inverse_flattening) / inverse_flattening

    wgs84, grs80 = squared_eccentricity(298.257223563), squared_eccentricity(298.257222101)
    confirm(6.69437999014e-3, wgs84, grs80, within=1e-11)


def test_2_1_lacks_the_centrifugal_potential(confirm):
    grs80, r = boule.GRS80, boule.GRS80.semimajor_axis
    e2, j2 = grs80.first_eccentricity**2, 108263e-8

    def zonal(n):
        factor = (-1) ** (n + 1) * 3 * e2**n / ((2 * n + 1) * (2 * n + 3))
        return factor * (1 - n + 5 * n * j2 / e2) * mp.legendre(2 * n, 0)

    printed = grs80.geocentric_grav_const / r * (1 - sum(map(zonal, range(1, 11))))
    spin = (grs80.angular_velocity * r) ** 2 / 2
    confirm(grs80.reference_normal_gravity_potential, printed + spin, printed, within=1e-10)


def test_2_4_lacks_its_leading_one(confirm):
    grs80, h = boule.GRS80, 1000
    a = grs80.semimajor_axis
    m = (grs80.angular_velocity * a) ** 2 * grs80.semiminor_axis / grs80.geocentric_grav_const
    bracket = -2 / a * (1 + m) * h + 3 * h**2 / a**2  # at 45°, f − 2f sin²φ vanishes
    low, high = (grs80.normal_gravity((0, 45, height)) for height in (0, h))
    confirm(high, low * (1 + bracket), low * bracket, within=1e-7)


def test_2_8_and_2_36_the_radial_derivative(confirm):
    r, n = mp.mpf(2), 3
    truth = slope(lambda x: x ** -(n + 1), r)
    confirm(truth, -(n + 1) / r ** (n + 2), (n + 1) / r ** (n + 2), -(n + 1) / r ** (n + 1))


def test_2_32_projects_the_centrifugal_force_on_the_normal(confirm):
    theta, phi = mp.mpf("0.7"), pi / 2 - mp.mpf("0.7") + mp.mpf("0.0033")
    truth = -slope(lambda step: (sin(theta) + step * cos(phi)) ** 2 / 2, 0)
    confirm(truth, -sin(theta) * cos(phi), -(sin(theta) ** 2))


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


def test_2_45_divides_by_the_distance(confirm):
    def integral(power):
        def ring(r, z):
            return 2 * np.pi * r * (r**2 + (1 - z) ** 2) ** (power / 2)

        return mp.fp.quad(ring, [0, float(A)], [-float(H), 0])

    confirm(plate(1), integral(-1), integral(1), within=1e-9)


def test_2_52_the_bottom_face(confirm):
    slant = mp.hypot(A, H)
    rest = A**2 * mp.log(A / (slant - H)) + H * slant
    confirm(plate(-H), pi * (rest - H**2), pi * (rest + H**2))


def test_2_57(confirm):
    z = mp.mpf("-0.4")
    top, bottom = mp.hypot(A, z), mp.hypot(A, H + z)
    jumps = 2 * bottom * (abs(z) - abs(H + z))

    def formula(factor, power):
        inner = jumps + 2 * bottom**2
        return pi / (top * bottom) * (-factor * bottom * top**2 + top**power * inner)

    confirm(slope(plate, z), formula(2, 1), formula(1, 2), formula(2, 2), formula(1, 1))


def test_2_81_is_twice_too_large(confirm):
    z = mp.mpf("-0.4")
    steps = sign(z) - sign(H + z)
    truth = slope(lambda at: plate(at, 1e5), z, 2)
    confirm(truth, 2 * pi * steps, 4 * pi * steps, within=1e-4)


def test_2_87_and_2_94(confirm, cap, distance):
    r = mp.mpf(6)

    def integral(function):
        return 2 * pi / r * mp.quad(lambda x: x * function(x), [R1, r, R2])

    def layer(x):
        return mp.quad(lambda psi: x * r * sin(psi) / distance(r, x, psi), [0, PSI])

    rim = distance(r, R1, PSI)
    confirm(layer(R1), rim - abs(r - R1), rim - abs(r - r * R1))
    faces = [(r - x) * abs(r - x) * (r + 2 * x) for x in (R1, R2)]
    printed = 2 * pi * (faces[0] - faces[1]) / (6 * r)
    confirm(cap(r, R1, R2, PSI) - integral(lambda x: distance(r, x, PSI)), -printed, printed)


def test_2_117_closes_its_bracket_before_the_last_two_terms(confirm, distance):
    r, t, s2 = mp.mpf(8), cos(PSI), sin(PSI) ** 2

    def at(x):
        """The terms outside the bracket, those inside it, and the last two, at one face."""
        rim = distance(r, x, PSI)
        m, near, far = x + rim - r * t, r - x * t, (x + rim) * t - r
        outside = (
            -4 * rim * near / r**2
            + r**2 * s2**2 * t * (x * (r * t + rim) + rim**2 - r**2) / (m * rim) ** 2
            + r**2 * s2 * t * near * far / (m * rim**3)
            - 4 * r * s2 * t * far / (m * rim)
            + 2 * s2 * t * mp.log(m)
            + 4 * rim**3 / (3 * r**3)
        )
        inside = (r * t - x) * near**2 / rim**3 + (x * (cos(2 * PSI) + 2) - 3 * r * t) / rim
        return np.array([outside, inside, 2 * (near**2 / rim + rim) / r])

    outside, inside, last = pi * (at(R2) - at(R1))
    truth = slope(lambda y: 2 * pi / y * mp.quad(lambda x: x * distance(y, x, PSI), [R1, R2]), r, 2)
    confirm(truth, outside + t * inside + last, outside + t * (inside + last), within=1e-10)


def test_the_top_face_takes_2_125(confirm):
    def second_part(r):
        return -2 * pi / r * mp.quad(lambda x: x * abs(r - x), [R1, R2])

    truth = slope(second_part, R2 + mp.mpf("2e-8"), 2)
    factor = -4 * pi / (3 * R2**3)
    confirm(truth, factor * (R1**3 - R2**3), factor * (R1**3 + 2 * R2**3), within=1e-7)


def test_the_kernels_of_2_163_to_2_168_and_chapter_3(confirm, distance):
    r, x, t = mp.mpf(8), R2, cos(PSI)
    span = distance(r, x, PSI)
    first, second = (slope(lambda y: 1 / distance(y, x, PSI), r, order) for order in (1, 2))
    confirm(first, -(r - x * t) / span**3, (r - x * t) / span**3)
    confirm(first * x**2, -(x**2) * (r - x * t) / span**3, -(x - r * t) / span**3)

    def kernel(a, b):
        return (2 * a**2 - 4 * t * a * b + (3 * t**2 - 1) * b**2) / span**5

    confirm(second, kernel(r, x), kernel(x, r))


def test_2_183_2_187_and_2_188_have_the_wrong_sign(confirm):
    sides, point = ((1, 2), (3, 5), (-4, -2)), (0.5, 0.25, 1.0)
    printed = np.zeros(3)
    for corner in itertools.product((0, 1), repeat=3):
        x, y, z = (p - side[k] for p, side, k in zip(point, sides, corner, strict=True))
        span = np.sqrt(x**2 + y**2 + z**2)
        turns = ((x, y, z), (y, z, x), (z, x, y))
        log_x, log_y, _ = logs = [np.log((a + span) / np.hypot(b, c)) for a, b, c in turns]
        *_, angle = angles = [np.arctan(b * c / (a * span)) for a, b, c in turns]
        v = np.dot([y * z, z * x, x * y], logs) - np.dot([x**2, y**2, z**2], angles) / 2
        terms = [v, y * log_x + x * log_y - z * angle, -angle]
        printed += (-1) ** (sum(corner) + 3) * np.array(terms)

    nodes, weights = np.polynomial.legendre.leggauss(16)
    axes = [
        p - np.mean(side) - np.ptp(side) / 2 * nodes for p, side in zip(point, sides, strict=True)
    ]
    x, y, z = np.meshgrid(*axes)
    span = np.sqrt(x**2 + y**2 + z**2)
    kernels = (1 / span, -z / span**3, (3 * z**2 - span**2) / span**5)
    for kernel, value in zip(kernels, printed, strict=True):
        confirm(np.einsum("ijk,i,j,k", kernel, *[weights] * 3) / 2, -value, value, within=1e-10)


def test_3_17_is_the_reference_plate_alone(confirm):
    """The point lies on a plate of thickness h, inside a thicker one."""
    h = mp.mpf("1.2")
    inside = slope(lambda z: plate(z, 1e7), h - H)
    printed = -2 * pi * (h - abs(h - H))
    confirm(-2 * pi * h - inside, -2 * pi * abs(h - H), printed, within=1e-5)
    assert abs(inside - printed) < 1e-5


def test_3_29_fails_below_the_sphere(cap):
    def printed(h, g=H, r=R1):
        total = (
            -abs(h - g) * (h**2 + 2 * h * r + 2 * g**2 + 4 * g * r + 3 * r**2)
            + 2 * (h**3 + 3 * h**2 * r + 3 * h * r**2 + g * (g**2 + 3 * g * r + 3 * r**2))
            - abs(h - g) * (h + r) * (h + 2 * g + 3 * r)
        )
        return -pi / (3 * (h + r) ** 2) * total

    def truth(h):
        return slope(lambda r: cap(r, R1, R2, pi), R1 + h)

    assert abs(printed(1) - truth(1)) < 1e-10
    assert abs(truth(-1)) < 1e-10 < 1 < abs(printed(-1))
