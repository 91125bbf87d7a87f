"""A point mass."""

import math

from topograv.bodies.ten import TOUCHING, UNDEFINED, Ten
from topograv.core.jit import inlined


@inlined
def point_mass(x: float, y: float, z: float) -> Ten:
    """1/l and its derivatives, for a mass at an offset in metres. NaN on the mass itself."""
    squared = x * x + y * y + z * z
    if squared < TOUCHING * TOUCHING:
        return UNDEFINED
    inverse = 1 / math.sqrt(squared)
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
