"""The upward pull of corrected mass lines in single precision, sixteen at a time.

The series are those of :mod:`topograv.integrators.tesseroids.mass_lines`. Here lengths count in
sides of a cell, so that their powers stay in range, and every difference between a line's two ends
is formed from its thickness, so that a thin line keeps its digits.
"""

from topograv.core.arrays import FloatArray
from topograv.core.compiled.elementary import twice_atanh
from topograv.core.compiled.jit import inlined
from topograv.core.compiled.simd import (
    SINGLES,
    Lanes,
    folded,
    if_zero,
    larger,
    load,
    spread,
    spread_singles,
    sqrt,
)
from topograv.core.fields import V_U
from topograv.integrators.tesseroids.geometry import Station
from topograv.integrators.tesseroids.mass_lines import (
    ACROSS,
    ALONG,
    BOTTOM,
    CHORD,
    DENSITY,
    THICKNESS,
    TOP,
    X,
    Y,
    put,
    take_series,
)
from topograv.integrators.tesseroids.sums import add


@inlined
def _end(z: Lanes, c: Lanes, k: tuple, side: float) -> tuple[Lanes, Lanes, Lanes]:
    """l, 1/l, and by how much the mean of (s/r)³/l over the piece exceeds that."""
    rise = z * side
    distance = sqrt(z * z + (c + rise * c))
    inverse = 1.0 / distance
    q = (1.0 + rise) * inverse * inverse
    series = q * (k[0] + q * (k[1] + q * (k[2] + q * k[3])))
    cubed = rise * (3.0 + rise * (3.0 + rise))
    return distance, inverse, inverse * (cubed + series + cubed * series)


@inlined
def _pull(pieces: FloatArray, at: int, side: float, per_unit: float) -> Lanes:
    """(2K − [s³/l])/r³ of sixteen pieces, times the unit of length."""
    k = (
        load(pieces, X + at),
        load(pieces, Y + at),
        load(pieces, ACROSS + at),
        load(pieces, ALONG + at),
    )
    z1, z2 = load(pieces, BOTTOM + at) * per_unit, load(pieces, TOP + at) * per_unit
    c, thickness = load(pieces, CHORD + at), load(pieces, THICKNESS + at) * per_unit
    (l1, inverse1, more1), (l2, inverse2, more2) = _end(z1, c, k, side), _end(z2, c, k, side)
    both, drop = l1 + l2, (0.5 * side) * c
    longer, product = thickness * (z1 + z2 + 2.0 * drop) / both, inverse1 * inverse2
    # The integrals of 1/l, 1/l³ and 1/l⁵ along the line, which lies at the distance p.
    rest, foot = larger(both - thickness, 1e-7 * both), 1.0 - side * drop
    one, p2 = twice_atanh(thickness, both, rest), 0.5 * c * (1.0 + foot)
    three = 2.0 * thickness * both * product / (rest * (both + thickness))
    five = three * (
        0.5 * (inverse1 * inverse1 + inverse2 * inverse2) + p2 * three * three * (1 / 6)
    )
    line = (foot * foot) * (one + foot * (k[0] * three + foot * k[1] * five))
    bend = 0.5 * (thickness * l2 + z1 * longer - p2 * one) - 1.5 * drop * longer
    line += side * (2.0 * longer + side * bend)
    return (2.0 * side) * line + longer * product + (more1 - more2)


@inlined
def add_upward(
    sums: FloatArray, pieces: FloatArray, count: int, station: Station, side: float
) -> None:
    """Add the pull of some pieces, which are used up. ``side`` is a cell's, in radians."""
    none, total, unit = spread_singles(0.0), spread(0.0), side * station.r
    put(pieces, count, (none, none, none, none, none + unit, none + unit, none, none))
    for at in range(0, count, SINGLES):
        take_series(pieces, at, station, 1.0 / side)
    for at in range(0, count, SINGLES):
        mass = load(pieces, DENSITY + at)
        total += folded(if_zero(mass, 0.0, mass * _pull(pieces, at, side, 1.0 / unit)))
    add(sums, V_U, total * unit)
