"""Eight float64 lanes as a numba type, for kernels that must run at vector speed.

numba vectorises only long, plain loops, and never a logarithm. With this type a kernel is
written as ordinary arithmetic on ``Lanes``, mixed freely with scalars, and LLVM maps it to
whatever vector unit the processor has. Sums keep their order, so results are reproducible.
All of it works inside compiled functions only.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from topograv.core.jit import inlined

WIDTH = 8

Lanes: TypeAlias = Any
"""Eight numbers. Where a function only does arithmetic, one number will do too."""

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_SINGLES = ir.VectorType(ir.FloatType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(64), WIDTH)
_FUSE = ("contract",)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _DOUBLES)


def _widen(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    if numba_type == _lanes:
        return value
    value = context.cast(builder, value, numba_type, types.float64)
    first = builder.insert_element(_DOUBLES(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _lanewise(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Code generation for ``emit(builder, *vectors)``, with scalar arguments broadcast."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(arguments, signature.args, strict=True)
        return emit(builder, *(_widen(context, builder, *pair) for pair in pairs))

    return generate


def _define_operator(function: Callable[..., Any], instruction: str) -> None:
    @type_callable(function)
    def _typing(context: Any) -> Any:
        return lambda left, right: _lanes if _lanes in (left, right) else None

    generate = _lanewise(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=_FUSE))
    for pair in ((_lanes, _lanes), (_lanes, types.Number), (types.Number, _lanes)):
        lower_builtin(function, *pair)(generate)


for _name, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    _define_operator(getattr(operator, _name), _instruction)
    _define_operator(getattr(operator, f"i{_name}"), _instruction)


def _call(builder: Any, name: str, value: Any) -> Any:
    bits = 64 if value.type == _DOUBLES else 32
    signature = ir.FunctionType(value.type, [value.type])
    function = cgutils.get_or_insert_function(
        builder.module, signature, f"llvm.{name}.v{WIDTH}f{bits}"
    )
    return builder.call(function, [value])


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _DOUBLES.as_pointer())


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """Eight values of a C-contiguous array, from a flat index on. Bounds are not checked."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _lanes(array, types.intp), generate


@intrinsic
def store(_: Any, array: Any, index: Any, values: Any) -> Any:
    """The reverse of :func:`load`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return types.void(array, types.intp, _lanes), generate


@intrinsic
def spread(_: Any, value: Any) -> Any:
    """A number in every lane."""
    return _lanes(value), _lanewise(lambda builder, a: a)


@intrinsic
def lane_numbers(_: Any) -> Any:
    """0, 1, ... 7."""
    return _lanes(), _lanewise(lambda builder: _DOUBLES([float(k) for k in range(WIDTH)]))


@intrinsic
def if_negative(_: Any, test: Any, then: Any, otherwise: Any) -> Any:
    """``then`` in the lanes where ``test < 0``, and ``otherwise`` in the others."""

    def emit(builder: Any, test: Any, then: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", test, _DOUBLES(None)), then, otherwise)

    return _lanes(test, then, otherwise), _lanewise(emit)


@intrinsic
def magnitude(_: Any, value: Any) -> Any:
    """The absolute value."""
    return _lanes(value), _lanewise(lambda builder, a: _call(builder, "fabs", a))


@intrinsic
def sqrt(_: Any, value: Any) -> Any:
    """The square root."""
    return _lanes(value), _lanewise(lambda builder, a: _call(builder, "sqrt", a))


@intrinsic
def _rough_inverse_sqrt(_: Any, value: Any) -> Any:
    def emit(builder: Any, a: Any) -> Any:
        root = _call(builder, "sqrt", builder.fptrunc(a, _SINGLES))
        return builder.fpext(builder.fdiv(_SINGLES([1.0] * WIDTH), root), _DOUBLES)

    return _lanes(value), _lanewise(emit)


@intrinsic
def _binary_exponent(_: Any, value: Any) -> Any:
    def emit(builder: Any, a: Any) -> Any:
        biased = builder.lshr(builder.bitcast(a, _BITS), _BITS([52] * WIDTH))
        narrow = builder.trunc(biased, ir.VectorType(ir.IntType(32), WIDTH))
        return builder.fsub(builder.sitofp(narrow, _DOUBLES), _DOUBLES([1023.0] * WIDTH))

    return _lanes(value), _lanewise(emit)


@intrinsic
def _mantissa(_: Any, value: Any) -> Any:
    def emit(builder: Any, a: Any) -> Any:
        fraction = builder.and_(builder.bitcast(a, _BITS), _BITS([2**52 - 1] * WIDTH))
        return builder.bitcast(builder.or_(fraction, _BITS([1023 << 52] * WIDTH)), _DOUBLES)

    return _lanes(value), _lanewise(emit)


@inlined
def clip(value: Lanes, low: float, high: float) -> Lanes:
    """The value, held between two bounds."""
    return if_negative(value - low, low, if_negative(high - value, high, value))


@inlined
def inverse_sqrt(value: Lanes) -> Lanes:
    """1/√x for x between 1e-37 and 1e38: single precision, then one step of third order."""
    rough = _rough_inverse_sqrt(value)
    miss = 1.0 - value * rough * rough
    return rough + rough * miss * (0.5 + 0.375 * miss)


@inlined
def quick_inverse_sqrt(value: Lanes) -> Lanes:
    """The same to 3e-14, by one step of second order."""
    rough = _rough_inverse_sqrt(value)
    return rough * (1.5 - (0.5 * value) * (rough * rough))


@inlined
def _series(x: Lanes, c: tuple[float, ...]) -> Lanes:
    """A polynomial of degree 10, grouped so that its terms do not wait for each other."""
    x2 = x * x
    x4 = x2 * x2
    low = c[0] + c[1] * x + x2 * (c[2] + c[3] * x)
    middle = c[4] + c[5] * x + x2 * (c[6] + c[7] * x)
    return low + x4 * (middle + x4 * (c[8] + c[9] * x + x2 * c[10]))


_ATANH = tuple(2 / (2 * k + 1) for k in range(11))
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(11))
_COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in range(11))


@inlined
def log(value: Lanes) -> Lanes:
    """The natural logarithm of a positive, normal number."""
    mantissa = _mantissa(value)
    small = mantissa - math.sqrt(2.0)
    exponent = _binary_exponent(value) + if_negative(small, 0.0, 1.0)
    mantissa = if_negative(small, mantissa, 0.5 * mantissa)
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    return exponent * math.log(2.0) + ratio * _series(ratio * ratio, _ATANH)


@inlined
def sin(angle: Lanes) -> Lanes:
    """The sine of an angle of at most 2 radians, such as half a difference in longitude."""
    return angle * _series(angle * angle, _SINE)


@inlined
def cos(angle: Lanes) -> Lanes:
    """The cosine of an angle of at most 2 radians."""
    return _series(angle * angle, _COSINE)
