"""Roots, logarithms and sines of :mod:`lanes <topograv.core.compiled.simd>`, by series."""

import math

from topograv.core.compiled.jit import inlined
from topograv.core.compiled.simd import (
    Lanes,
    binary_exponent,
    estimated_inverse_sqrt,
    if_negative,
    mantissa_of,
    rough_inverse_sqrt,
)


@inlined
def _refined(value: Lanes, guess: Lanes) -> Lanes:
    """One step of third order toward 1/√x."""
    miss = 1.0 - value * guess * guess
    return guess + guess * miss * (0.5 + 0.375 * miss)


@inlined
def inverse_sqrt(value: Lanes) -> Lanes:
    """1/√x to the last bits, for x between 1e-37 and 1e38."""
    return _refined(value, rough_inverse_sqrt(value))


@inlined
def quick_inverse_sqrt(value: Lanes) -> Lanes:
    """The same to 6e-13."""
    return _refined(value, estimated_inverse_sqrt(value))


@inlined
def _series(x: Lanes, c: tuple[float, ...]) -> Lanes:
    """A polynomial of degree 10, grouped so that its terms do not wait for each other."""
    x2 = x * x
    x4 = x2 * x2
    low = c[0] + c[1] * x + x2 * (c[2] + c[3] * x)
    middle = c[4] + c[5] * x + x2 * (c[6] + c[7] * x)
    return low + x4 * (middle + x4 * (c[8] + c[9] * x + x2 * c[10]))


_ATANH = tuple(2 / (2 * k + 1) for k in range(11))
_LARGEST_RATIO = 3 - math.sqrt(8)
SINE_SERIES = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(11))
_COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in range(11))


@inlined
def _reduced(value: Lanes) -> tuple[Lanes, Lanes]:
    """A multiple of ln 2 and a small x, such that the logarithm is the first plus 2 atanh x."""
    mantissa = mantissa_of(value)
    small = mantissa - math.sqrt(2.0)
    exponent = binary_exponent(value) + if_negative(small, 0.0, 1.0)
    mantissa = if_negative(small, mantissa, 0.5 * mantissa)
    return exponent * math.log(2.0), (mantissa - 1.0) / (mantissa + 1.0)


@inlined
def log(value: Lanes) -> Lanes:
    """The natural logarithm of a positive, normal number."""
    whole, ratio = _reduced(value)
    return whole + ratio * _series(ratio * ratio, _ATANH)


@inlined
def quick_log(value: Lanes) -> Lanes:
    """The same to 2e-11."""
    whole, ratio = _reduced(value)
    x, c = ratio * ratio, _ATANH
    x2 = x * x
    return whole + ratio * (c[0] + c[1] * x + x2 * (c[2] + c[3] * x + x2 * (c[4] + c[5] * x)))


@inlined
def twice_atanh(part: Lanes, whole: Lanes, rest: Lanes) -> Lanes:
    """ln((whole + part)/rest) to single precision, where ``rest`` is whole − part."""
    multiple, ratio = _reduced((whole + part) / rest)
    small = part - _LARGEST_RATIO * whole
    multiple, ratio = if_negative(small, 0.0, multiple), if_negative(small, part / whole, ratio)
    x, c = ratio * ratio, _ATANH
    return multiple + ratio * (c[0] + x * (c[1] + x * (c[2] + x * c[3])))


@inlined
def sin(angle: Lanes) -> Lanes:
    """The sine of an angle of at most 2 radians, such as half a difference in longitude."""
    return angle * _series(angle * angle, SINE_SERIES)


@inlined
def cos(angle: Lanes) -> Lanes:
    """The cosine of an angle of at most 2 radians."""
    return _series(angle * angle, _COSINE)
