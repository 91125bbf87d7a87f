"""Eight float64 lanes as a numba type, for kernels that must run at vector speed.

numba vectorises only long, plain loops, and never a logarithm. With this type a kernel is
written as ordinary arithmetic on ``Lanes``, mixed freely with scalars, and LLVM maps it to
whatever vector unit the processor has. Sums keep their order, so results are reproducible.
All but :func:`aligned` works inside compiled functions only.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined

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


def aligned(*shape: int) -> FloatArray:
    """Zeros that begin on a cache line, so that no load of lanes from a whole group spans two."""
    size = math.prod(shape)
    room = np.zeros(size + WIDTH)
    start = -room.ctypes.data // room.itemsize % WIDTH
    return room[start : start + size].reshape(shape)


def _common(*numba_types: Any) -> Any:
    """Lanes if any of some types is, and otherwise float64."""
    return _lanes if _lanes in numba_types else types.float64


def _as_kind(context: Any, builder: Any, value: Any, numba_type: Any, kind: Any) -> Any:
    if numba_type == _lanes:
        return value
    value = context.cast(builder, value, numba_type, types.float64)
    if kind != _lanes:
        return value
    first = builder.insert_element(_DOUBLES(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _lanewise(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Code generation for ``emit(builder, *values)``, with all of them of the result's kind."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs, kind = zip(arguments, signature.args, strict=True), signature.return_type
        return emit(builder, *(_as_kind(context, builder, *pair, kind) for pair in pairs))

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


def _call(builder: Any, name: str, value: Any, flags: tuple[str, ...] = ()) -> Any:
    kind = value.type
    if isinstance(kind, ir.VectorType):
        name += f".v{kind.count}{kind.element.intrinsic_name}"
    else:
        name += f".{kind.intrinsic_name}"
    signature = ir.FunctionType(kind, [kind])
    function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}")
    return builder.call(function, [value], fastmath=flags)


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
        return builder.select(builder.fcmp_ordered("<", test, test.type(None)), then, otherwise)

    return _common(test, then, otherwise)(test, then, otherwise), _lanewise(emit)


@intrinsic
def negative_lanes(_: Any, values: Any) -> Any:
    """An integer with a bit set for each lane that is below zero."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = arguments[0].type
        below = builder.fcmp_ordered("<", arguments[0], kind(None))
        if isinstance(kind, ir.VectorType):
            below = builder.bitcast(below, ir.IntType(kind.count))
        return builder.zext(below, ir.IntType(64))

    return types.int64(values), generate


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    """The place of the lowest bit that is set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return types.int64(types.int64), generate


@intrinsic
def smaller(_: Any, one: Any, other: Any) -> Any:
    """The smaller of two values, lane by lane."""
    emit = _lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", b, a), b, a))
    return _common(one, other)(one, other), emit


@intrinsic
def larger(_: Any, one: Any, other: Any) -> Any:
    """The larger of two values, lane by lane."""
    emit = _lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), b, a))
    return _common(one, other)(one, other), emit


@intrinsic
def magnitude(_: Any, value: Any) -> Any:
    """The absolute value."""
    return _common(value)(value), _lanewise(lambda builder, a: _call(builder, "fabs", a))


@intrinsic
def sqrt(_: Any, value: Any) -> Any:
    """The square root."""
    return _common(value)(value), _lanewise(lambda builder, a: _call(builder, "sqrt", a))


def _in_single_precision(builder: Any, value: Any) -> Any:
    # These flags let LLVM refine the processor's estimate instead of dividing by a root.
    root = _call(builder, "sqrt", builder.fptrunc(value, _SINGLES), ("fast",))
    return builder.fpext(builder.fdiv(_SINGLES([1.0] * WIDTH), root, flags=("fast",)), _DOUBLES)


@intrinsic
def rough_inverse_sqrt(_: Any, value: Any) -> Any:
    """1/√x to single precision, for x between 1e-37 and 1e38."""
    return _lanes(value), _lanewise(_in_single_precision)


@intrinsic
def estimated_inverse_sqrt(_: Any, value: Any) -> Any:
    """The same to at least 14 bits, which is one instruction of AVX-512."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        *_, features = context.codegen().magic_tuple()
        if "+avx512f" not in features.split(","):
            return _in_single_precision(builder, arguments[0])
        every_lane = ir.IntType(WIDTH)(-1)
        kind = ir.FunctionType(_DOUBLES, [_DOUBLES, _DOUBLES, every_lane.type])
        name = "llvm.x86.avx512.rsqrt14.pd.512"
        function = cgutils.get_or_insert_function(builder.module, kind, name)
        return builder.call(function, [arguments[0], _DOUBLES(None), every_lane])

    return _lanes(_lanes), generate


@intrinsic
def binary_exponent(_: Any, value: Any) -> Any:
    """The power of two in positive, normal doubles."""

    def emit(builder: Any, a: Any) -> Any:
        biased = builder.lshr(builder.bitcast(a, _BITS), _BITS([52] * WIDTH))
        narrow = builder.trunc(biased, ir.VectorType(ir.IntType(32), WIDTH))
        return builder.fsub(builder.sitofp(narrow, _DOUBLES), _DOUBLES([1023.0] * WIDTH))

    return _lanes(value), _lanewise(emit)


@intrinsic
def mantissa_of(_: Any, value: Any) -> Any:
    """What is left of them, from 1 to 2."""

    def emit(builder: Any, a: Any) -> Any:
        fraction = builder.and_(builder.bitcast(a, _BITS), _BITS([2**52 - 1] * WIDTH))
        return builder.bitcast(builder.or_(fraction, _BITS([1023 << 52] * WIDTH)), _DOUBLES)

    return _lanes(value), _lanewise(emit)


@inlined
def any_negative(values: Lanes) -> bool:
    """Whether some lane is below zero."""
    return negative_lanes(values) != 0


@inlined
def clip(value: Lanes, low: Lanes, high: Lanes) -> Lanes:
    """The value, held between two bounds."""
    return smaller(larger(value, low), high)


@inlined
def if_zero(test: Lanes, then: Lanes, otherwise: Lanes) -> Lanes:
    """``then`` in the lanes where ``test`` is zero, and ``otherwise`` in the others."""
    return if_negative(0.0 - magnitude(test), otherwise, then)
