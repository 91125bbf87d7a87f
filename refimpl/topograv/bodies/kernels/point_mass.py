"""A point mass."""

import math

from topograv.bodies.kernels.ten import TOUCHING, Ten
from topograv.core.compiled.elementary import inverse_sqrt
from topograv.core.compiled.jit import inlined
from topograv.core.compiled.simd import Lanes, if_negative


@inlined
def inverse_distance(squared: Lanes) -> Lanes:
    """1/l from l², or NaN where the point touches the mass."""
    return if_negative(squared - TOUCHING * TOUCHING, math.nan, inverse_sqrt(squared))


@inlined
def point_mass(x: Lanes, y: Lanes, z: Lanes) -> Ten:
    """1/l and its derivatives, for a mass at an offset in metres. NaN on the mass itself."""
    inverse = inverse_distance(x * x + y * y + z * z)
    cube = inverse * inverse * inverse
    fifth = 3 * cube * inverse * inverse
    return (
        inverse,
        cube * x,
        cube * y,
        cube * z,
        fifth * x * x - cube,
        fifth * y * y - cube,
        fifth * z * z - cube,
        fifth * x * y,
        fifth * x * z,
        fifth * y * z,
    )
