"""The ten fields as a tuple, which is what the compiled kernels of single bodies return.

Those kernels leave out G and the density. They take offsets from the point to the body, to the
north, east and up, and differentiate with respect to the point.
"""

from typing import TypeAlias

import numpy as np

from topograv.core.jit import inlined

Vector: TypeAlias = tuple[float, float, float]
Ten: TypeAlias = tuple[float, float, float, float, float, float, float, float, float, float]

NOTHING: Ten = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
UNDEFINED: Ten = (np.nan, np.nan, np.nan, np.nan, np.nan, np.nan, np.nan, np.nan, np.nan, np.nan)

TOUCHING = 1e-7
"""Metres within which a point counts as lying on a mass point or a mass line."""


@inlined
def accumulate(total: Ten, weight: float, field: Ten) -> Ten:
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
def dot(a: Vector, b: Vector) -> float:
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
