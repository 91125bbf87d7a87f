"""The ten fields as a tuple, which is what the compiled kernels of single bodies return.

Those kernels work on eight bodies at once, and leave out G and the density. They take offsets
from the point to the body, to the north, east and up, and differentiate with respect to the point.
"""

from typing import TypeAlias

from topograv.core.compiled.jit import inlined
from topograv.core.compiled.simd import Lanes, if_negative, spread

Vector: TypeAlias = tuple[Lanes, Lanes, Lanes]
Ten: TypeAlias = tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]

TOUCHING = 1e-7
"""Metres within which a point counts as lying on a mass point or a mass line."""


@inlined
def nothing() -> Ten:
    """The field of no mass."""
    zero = spread(0.0)
    return zero, zero, zero, zero, zero, zero, zero, zero, zero, zero


@inlined
def pick(test: Lanes, then: Ten, otherwise: Ten) -> Ten:
    """``then`` in the lanes where ``test < 0``, and ``otherwise`` in the others."""
    return (
        if_negative(test, then[0], otherwise[0]),
        if_negative(test, then[1], otherwise[1]),
        if_negative(test, then[2], otherwise[2]),
        if_negative(test, then[3], otherwise[3]),
        if_negative(test, then[4], otherwise[4]),
        if_negative(test, then[5], otherwise[5]),
        if_negative(test, then[6], otherwise[6]),
        if_negative(test, then[7], otherwise[7]),
        if_negative(test, then[8], otherwise[8]),
        if_negative(test, then[9], otherwise[9]),
    )


@inlined
def accumulate(total: Ten, weight: Lanes, field: Ten) -> Ten:
    """``total + weight * field``."""
    return (
        total[0] + weight * field[0],
        total[1] + weight * field[1],
        total[2] + weight * field[2],
        total[3] + weight * field[3],
        total[4] + weight * field[4],
        total[5] + weight * field[5],
        total[6] + weight * field[6],
        total[7] + weight * field[7],
        total[8] + weight * field[8],
        total[9] + weight * field[9],
    )


@inlined
def dot(a: Vector, b: Vector) -> Lanes:
    """The scalar product."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def rotate(field: Ten, north: Vector, east: Vector, up: Vector) -> Ten:
    """The field along other axes, which are given in the field's own frame."""
    v, n, e, u, nn, ee, uu, ne, nu, eu = field
    vector, first, second, third = (n, e, u), (nn, ne, nu), (ne, ee, eu), (nu, eu, uu)
    on_north = dot(first, north), dot(second, north), dot(third, north)
    on_east = dot(first, east), dot(second, east), dot(third, east)
    on_up = dot(first, up), dot(second, up), dot(third, up)
    return (
        v,
        dot(vector, north),
        dot(vector, east),
        dot(vector, up),
        dot(on_north, north),
        dot(on_east, east),
        dot(on_up, up),
        dot(on_north, east),
        dot(on_north, up),
        dot(on_east, up),
    )
