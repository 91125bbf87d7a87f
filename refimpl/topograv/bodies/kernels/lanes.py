"""Functions on eight lanes that the bodies need beyond :mod:`topograv.core.compiled.simd`."""

import math
from typing import Any

from numba import types
from numba.extending import intrinsic

from topograv.core.compiled.elementary import log
from topograv.core.compiled.jit import inlined
from topograv.core.compiled.simd import (
    WIDTH,
    Lanes,
    if_negative,
    if_zero,
    larger,
    magnitude,
    smaller,
)

_ARCTAN = tuple((-1) ** k / (2 * k + 1) for k in reversed(range(11)))
_TAN_1, _TAN_2, _TAN_3 = (math.tan(k * math.pi / 16) for k in (1, 2, 3))


@intrinsic
def lane(_: Any, values: Any, index: Any) -> Any:
    """The number in one lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.extract_element(*arguments)

    return types.float64(values, types.intp), generate


@inlined
def largest(values: Lanes) -> float:
    """The largest of the eight."""
    found = lane(values, 0)
    for index in range(1, WIDTH):
        found = larger(found, lane(values, index))
    return found


@inlined
def sign(value: Lanes) -> Lanes:
    """−1, 0 or 1."""
    return if_negative(value, -1.0, if_zero(value, 0.0, 1.0))


@inlined
def log1p(value: Lanes) -> Lanes:
    """ln(1 + x) for x ≥ 0, with the digits put back that forming 1 + x rounds away."""
    rounded = 1.0 + value
    return log(rounded) + (value - (rounded - 1.0)) * larger(2.0 - rounded, 0.0)


@inlined
def arctan(numerator: Lanes, denominator: Lanes) -> Lanes:
    """The arctangent of a quotient, by Taylor's series about the nearest multiple of π/8."""
    a, b = magnitude(numerator), magnitude(denominator)
    low, high = smaller(a, b), larger(a, b)
    first, second = low - _TAN_1 * high, low - _TAN_3 * high
    tangent = if_negative(first, 0.0, if_negative(second, _TAN_2, 1.0))
    angle = if_negative(first, 0.0, if_negative(second, math.pi / 8, math.pi / 4))
    rest = (low - tangent * high) / (high + tangent * low)
    square = rest * rest
    series = 0.0 * square
    for coefficient in _ARCTAN:
        series = series * square + coefficient
    angle = angle + rest * series
    angle = if_negative(a - b, angle, math.pi / 2 - angle)
    return if_negative(numerator * denominator, 0.0 - angle, angle)
