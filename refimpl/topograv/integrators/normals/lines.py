"""The field of mass lines that lie along normals of the ellipsoid.

A normal is straight, and along it the density times the volume element (M + h)(N + h) is a
polynomial w. Let z run along it from its closest approach to the point, p be the way from the
point to there, s = |p| and l² = s² + z². Then all ten fields follow from the six integrals of
w/l, w/l³, wz/l³, w/l⁵, wz/l⁵ and wz²/l⁵. Near the point they are taken in closed form, by a
recurrence in the power of z, and further away by Gauss's rule.
"""

import math
from typing import NamedTuple

from topograv.core.arrays import FloatArray
from topograv.core.compiled.elementary import inverse_sqrt, log
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import WIDTH, Lanes, if_negative, if_zero, load, magnitude, spread
from topograv.core.fields import V_E, V_EE, V_EU, V_N, V_NE, V_NN, V_NU, V_U, V_UU, V
from topograv.integrators.normals.patch import (
    GRADIENT,
    TAYLOR,
    Piece,
    graded,
    part_at,
    put,
    row,
    shift_polynomial,
)
from topograv.integrators.normals.shapes import BOTTOM, DENSITY, TOP, Shapes
from topograv.integrators.tesseroids.gauss import NODES, WEIGHTS
from topograv.integrators.tesseroids.geometry import (
    Direction,
    Station,
    direction_to,
    hav_and_sin,
    parallel_at,
)
from topograv.integrators.tesseroids.sums import Stack, add, empty_stack, with_mass

MOST_LINES = 328
"""The nodes of one batch. Their fractions east and north and their weights are three rows."""

EXACT = 0
"""The number of nodes in height that stands for the closed form."""

_ROOT = (1 / 2, 3 / 8, 5 / 16, 35 / 128, 63 / 256, 231 / 1024)  # (1/√(1 − x) − 1)/x


class Site(NamedTuple):
    """A point with its radii of curvature, N across the meridian and M along it."""

    station: Station
    across: float
    along: float
    e2: float
    swell: float  # e²/(1 − e² sin² φ)


class Normal(NamedTuple):
    """Eight normals in the point's frame: their directions, and their closest approaches p."""

    direction: Direction
    north: Lanes
    east: Lanes
    up: Lanes
    s2: Lanes
    shift: Lanes  # z at the point's height
    growth: Lanes  # N over the point's, less 1


@inlined
def site_of(station: Station, axis: float, e2: float) -> Site:
    """A point on the ellipsoid with a semi-major axis in metres."""
    inverse = 1.0 / (1.0 - e2 * station.sin_lat * station.sin_lat)
    across = axis * math.sqrt(inverse)
    return Site(station, across, across * (1.0 - e2) * inverse, e2, e2 * inverse)


@inlined
def normal_at(site: Site, direction: Direction, rise: Lanes) -> Normal:
    """The normals in some directions, whose sine of latitude exceeds the point's by ``rise``."""
    station, c = site.station, _ROOT
    sin_lat, r = station.sin_lat + rise, site.across + station.height
    x = site.swell * rise * (sin_lat + station.sin_lat)
    growth = x * (c[0] + x * (c[1] + x * (c[2] + x * (c[3] + x * (c[4] + x * c[5])))))
    sink = (site.e2 * site.across) * (growth * sin_lat + rise)  # of where it meets the axis
    drop = (2.0 * r) * direction.hav
    ahead = drop - sink * sin_lat
    north = (r - ahead) * direction.north - sink * station.cos_lat
    east = (r - ahead) * direction.east
    up = 0.0 - drop - sink * station.sin_lat - ahead * (1.0 - 2.0 * direction.hav)
    s2 = north * north + east * east + up * up
    return Normal(direction, north, east, up, s2, ahead + site.across * growth, growth)


@inlined
def add_normal(sums: FloatArray, stack: Stack, normal: Normal, tensor: bool) -> None:
    """Add the field of the masses on eight normals, which lie at p + z n."""
    n, e, u = normal.direction.north, normal.direction.east, 1.0 - 2.0 * normal.direction.hav
    add(sums, V, stack.m_l1)
    add(sums, V_N, normal.north * stack.m_l3 + n * stack.mz_l3)
    add(sums, V_E, normal.east * stack.m_l3 + e * stack.mz_l3)
    add(sums, V_U, normal.up * stack.m_l3 + u * stack.mz_l3)
    if tensor:
        a, b, c = 3.0 * stack.m_l5, 3.0 * stack.mz_l5, 3.0 * stack.mzz_l5
        north, north_z = normal.north * a + n * b, normal.north * b + n * c
        east, east_z = normal.east * a + e * b, normal.east * b + e * c
        up, up_z = normal.up * a + u * b, normal.up * b + u * c
        add(sums, V_NN, normal.north * north + n * north_z - stack.m_l3)
        add(sums, V_EE, normal.east * east + e * east_z - stack.m_l3)
        add(sums, V_UU, normal.up * up + u * up_z - stack.m_l3)
        add(sums, V_NE, normal.east * north + e * north_z)
        add(sums, V_NU, normal.up * north + u * north_z)
        add(sums, V_EU, normal.up * east + u * east_z)


@inlined
def _closed_form(
    patch: FloatArray, terms: int, s2: Lanes, ends: tuple, area: tuple, tensor: bool
) -> Stack:
    """The six integrals between two z, for the density in ``TAYLOR`` times a + b z + z².

    Whatever grows without bound as s vanishes is kept apart, as a multiple of the change in the
    sign of z, so that nothing cancels for a point above a line or below it.
    """
    (z1, z2), s2 = ends, s2 + 1e-36
    i1, i2 = inverse_sqrt(s2 + z1 * z1), inverse_sqrt(s2 + z2 * z2)
    l1, l2 = (s2 + z1 * z1) * i1, (s2 + z2 * z2) * i2
    sign1, sign2 = if_negative(z1, -1.0, 1.0), if_negative(z2, -1.0, 1.0)
    m1, m2, passes = magnitude(z1) + l1, magnitude(z2) + l2, sign2 - sign1
    all_three = 1.0 / (m1 * m2 * s2)
    per_m1, per_m2, per_s2 = all_three * m2 * s2, all_three * m1 * s2, all_three * m1 * m2
    e1, e2 = i1 * per_m1, i2 * per_m2
    one, next_one = sign2 * log(m2 * if_zero(passes, per_m1, m1 * per_s2)), l2 - l1
    three, next_three = passes * per_s2 + (sign1 * e1 - sign2 * e2), i1 - i2
    five = next_five = spread(0.0)
    if tensor:
        five = sign1 * (l1 + m1) * i1 * e1 * e1 - sign2 * (l2 + m2) * i2 * e2 * e2
        five = (five + 2.0 * passes * per_s2 * per_s2) * (1 / 3)
        next_five = (i1 * i1 * i1 - i2 * i2 * i2) * (1 / 3)
    a1 = a3 = b3 = a5 = b5 = last = before = spread(0.0)
    for k in range(terms + 2):
        term = row(patch, TAYLOR + k) if k < terms else spread(0.0)
        w, last, before = area[0] * term + area[1] * last + before, term, last
        a1, a3, b3 = a1 + w * one, a3 + w * three, b3 + w * next_three
        if tensor:
            a5, b5 = a5 + w * five, b5 + w * next_five
            five, next_five = next_five, three - s2 * five
        l1, l2 = l1 * z1, l2 * z2
        three, next_three = next_three, one - s2 * three
        one, next_one = next_one, ((l2 - l1) - (k + 1) * s2 * one) * (1.0 / (k + 2))
    return Stack(a1, a3, b3, a5, b5, a3 - s2 * a5)


@inlined
def _one_mass(s2: Lanes, z: Lanes, mass: Lanes) -> Stack:
    """To the last bits, since the tensor just above a single layer is a small difference."""
    inverse = inverse_sqrt(s2 + z * z + 1e-36)
    m_l3 = mass * inverse * inverse * inverse
    m_l5 = m_l3 * inverse * inverse
    return Stack(mass * inverse, m_l3, m_l3 * z, m_l5, m_l5 * z, m_l5 * z * z)


@inner_kernel
def add_lines(
    sums: FloatArray,
    patch: FloatArray,
    lines: FloatArray,
    count: int,
    shapes: Shapes,
    site: Site,
    piece: Piece,
    levels: int,
    share: float,
    tensor: bool,
) -> None:
    """Add ``share`` times the field of some lines of a piece, with so many nodes in height."""
    station, size = site.station, share * abs(piece.width * piece.length)
    for index in range(0, count, WIDTH):
        u, v = load(lines, index), load(lines, MOST_LINES + index)
        parallel = parallel_at(station, piece.y + piece.length * v)
        lon_hav, lon_sin = hav_and_sin(piece.x + piece.width * u)
        rise = station.cos_lat * parallel.sin - 2.0 * station.sin_lat * parallel.hav
        normal = normal_at(site, direction_to(station, parallel, lon_hav, lon_sin), rise)
        weight = size * load(lines, 2 * MOST_LINES + index) * parallel.cos_lat
        density, bottom = (
            part_at(patch, shapes, DENSITY, u, v),
            part_at(patch, shapes, BOTTOM, u, v),
        )
        foot, ratio, start = (
            station.height - normal.shift,
            1.0 + normal.growth,
            bottom + normal.shift,
        )
        across, along = site.across * ratio + foot, site.along * ratio * ratio * ratio + foot
        if shapes.single:
            stack = _one_mass(
                normal.s2, start, weight * density * (across + start) * (along + start)
            )
        elif levels == EXACT:
            put(patch, TAYLOR, weight * density)
            for k in range(1, shapes.terms):
                put(patch, TAYLOR + k, weight * patch[GRADIENT + k, 0])
            shift_polynomial(patch, TAYLOR, shapes.terms, foot)
            ends = start, part_at(patch, shapes, TOP, u, v) + normal.shift
            area = across * along, across + along
            stack = _closed_form(patch, shapes.terms, normal.s2, ends, area, tensor)
        else:
            thickness, stack = part_at(patch, shapes, TOP, u, v) - bottom, empty_stack()
            weight *= thickness
            for k in range(levels):
                z = start + thickness * NODES[levels, k]
                mass = graded(patch, shapes.terms, density, foot + z) * (
                    weight * WEIGHTS[levels, k]
                )
                mass *= (across + z) * (along + z)
                stack = with_mass(stack, normal.s2 + z * z, z, mass, tensor)
        add_normal(sums, stack, normal, tensor)
