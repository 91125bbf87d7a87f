"""Integrals along a straight segment, in forms that keep their digits at any distance.

The segment runs from ``start`` to ``end``, counted from the foot of the perpendicular from the
point. ``across`` is the squared length of that perpendicular, and ``first`` and ``last`` are
the distances to the two ends. ``length`` is passed in because ``end - start`` is rounded.

On the segment itself the integrals diverge. They then stay finite, in such a way that the edges
of touching bodies cancel: the logarithm is taken 1e-30 m away, and a pole is dropped.
"""

from topograv.bodies.kernels.lanes import log1p
from topograv.core.compiled.jit import inlined
from topograv.core.compiled.simd import Lanes, if_negative, if_zero, magnitude

_ASIDE = 1e-30


@inlined
def inverse_distance_integral(
    start: Lanes, end: Lanes, length: Lanes, across: Lanes, first: Lanes, last: Lanes
) -> Lanes:
    """∫ dt / l = ln(1 + 2 length / (first + last − length))."""
    beside = start * end  # negative where the foot lies on the segment
    behind, ahead, total = first - start, last + end, first + last
    nearer = if_negative(start, last - end, first + start)
    numerator = if_negative(beside, 2 * behind * ahead, total + magnitude(start + end))
    denominator = if_negative(
        beside, (across + _ASIDE * _ASIDE) * (behind + ahead), total * (nearer + _ASIDE)
    )
    return log1p(length * numerator / denominator)


@inlined
def inverse_cube_integral(
    start: Lanes, end: Lanes, length: Lanes, across: Lanes, first: Lanes, last: Lanes
) -> Lanes:
    """∫ dt / l³."""
    past = 0.0 - start * end  # negative where the foot lies off the segment
    numerator = if_negative(past, length * (start + end), end * first - start * last)
    denominator = first * last * if_negative(past, end * first + start * last, across)
    return if_zero(denominator, 0.0, numerator / denominator)
