"""Integrals along a straight segment, in forms that keep their digits at any distance.

The segment runs from ``start`` to ``end``, counted from the foot of the perpendicular from the
point. ``across`` is the squared length of that perpendicular, and ``first`` and ``last`` are
the distances to the two ends. ``length`` is passed in because ``end - start`` is rounded.

On the segment itself the integrals diverge. They then return their finite part, what is left
after dropping ln ε and 1/ε for a point ε away, so that the edges of touching bodies cancel.
"""

import math

from topograv.core.jit import inlined


@inlined
def inverse_distance_integral(
    start: float, end: float, length: float, across: float, first: float, last: float
) -> float:
    """∫ dt / l."""
    if start < 0 < end:
        product = (end + last) * (first - start)
        return math.log(product / across if across > 0 else product)
    nearer = start + first if start >= 0 else last - end
    if nearer == 0:
        return math.log(2 * length)
    total = first + last
    return math.log1p(length * (total + abs(start + end)) / (total * nearer))


@inlined
def inverse_cube_integral(
    start: float, end: float, length: float, across: float, first: float, last: float
) -> float:
    """∫ dt / l³."""
    if start > 0 or end < 0:
        return length * (start + end) / (first * last * (end * first + start * last))
    return (end / last - start / first) / across if across > 0 else 0.0
