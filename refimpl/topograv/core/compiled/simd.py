"""Eight float64 lanes as a numba type, for kernels that must run at vector speed.

numba vectorises only long, plain loops, and never a logarithm. With this type a kernel is
written as ordinary arithmetic on ``Lanes``, mixed freely with scalars, and LLVM maps it to
whatever vector unit the processor has. Sums keep their order, so results are reproducible.
All but :func:`aligned` works inside compiled functions only.

A load from float32 gives sixteen lanes in single precision, in the time of eight in double.
Scalars take the precision of the lanes that they meet, but the two kinds of lanes do not mix.
They get no estimate of a root, since that would make their last digits depend on the processor.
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

WIDTH, SINGLES = 8, 16

Lanes: TypeAlias = Any
"""Eight numbers. Where a function only does arithmetic, one number will do too."""

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_NARROWED = ir.VectorType(ir.FloatType(), WIDTH)
_SINGLES = ir.VectorType(ir.FloatType(), SINGLES)
_FUSE = ("contract",)


class _LanesType(types.Type):
    def __init__(self, name: str, element: Any) -> None:
        super().__init__(name=name)
        self.element = element


_lanes, _singles = _LanesType("Lanes", types.float64), _LanesType("Singles", types.float32)


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _DOUBLES if numba_type == _lanes else _SINGLES)


def aligned(*shape: int) -> FloatArray:
    """Zeros that begin on a cache line, so that no load of lanes from a whole group spans two."""
    size = math.prod(shape)
    room = np.zeros(size + WIDTH)
    start = -room.ctypes.data // room.itemsize % WIDTH
    return room[start : start + size].reshape(shape)


def _common(*numba_types: Any) -> Any:
    """Lanes if any of some types is, and otherwise float64."""
    return next((kind for kind in (_singles, _lanes) if kind in numba_types), types.float64)


def _integers(lanes: Any, bits: int) -> Any:
    return ir.VectorType(ir.IntType(bits), lanes.type.count)


def _as_kind(context: Any, builder: Any, value: Any, numba_type: Any, kind: Any) -> Any:
    if numba_type == kind or kind == types.float64:
        return context.cast(builder, value, numba_type, kind)
    value = context.cast(builder, value, numba_type, kind.element)
    first = builder.insert_element(context.get_value_type(kind)(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _integers(first, 32)(None))


def _lanewise(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Code generation for ``emit(builder, *values)``, with all of them of the result's kind."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs, kind = zip(arguments, signature.args, strict=True), signature.return_type
        return emit(builder, *(_as_kind(context, builder, *pair, kind) for pair in pairs))

    return generate


def _define_operator(function: Callable[..., Any], instruction: str) -> None:
    @type_callable(function)
    def _typing(context: Any) -> Any:
        return lambda left, right: (
            kind if isinstance(kind := _common(left, right), _LanesType) else None
        )

    generate = _lanewise(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=_FUSE))
    for pair in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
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


def _address(context: Any, builder: Any, signature: Any, arguments: Any, vector: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The lanes of a C-contiguous array, from a flat index on. Bounds are not checked."""
    kind = _singles if array.dtype == types.float32 else _lanes

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = context.get_value_type(kind)
        return builder.load(_address(context, builder, signature, arguments, vector), align=4)

    return kind(array, types.intp), generate


@intrinsic
def store(_: Any, array: Any, index: Any, values: Any) -> Any:
    """The reverse of :func:`load`. Eight lanes that go into float32 are rounded to it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        lanes = arguments[2]
        if array.dtype != values.element:
            lanes = builder.fptrunc(lanes, _NARROWED)
        builder.store(lanes, _address(context, builder, signature, arguments, lanes.type), align=4)

    return types.void(array, types.intp, values), generate


@intrinsic
def spread(_: Any, value: Any) -> Any:
    """A number in every lane."""
    return _lanes(value), _lanewise(lambda builder, a: a)


@intrinsic
def spread_singles(_: Any, value: Any) -> Any:
    """A number in sixteen lanes of single precision."""
    return _singles(value), _lanewise(lambda builder, a: a)


@intrinsic
def folded(_: Any, values: Any) -> Any:
    """The sum of the two halves of sixteen lanes, in double precision."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        picks = ir.VectorType(ir.IntType(32), WIDTH)
        halves = (picks(list(range(first, first + WIDTH))) for first in (0, WIDTH))
        parts = (builder.shuffle_vector(*arguments, *arguments, half) for half in halves)
        return builder.fadd(*(builder.fpext(part, _DOUBLES) for part in parts))

    return _lanes(_singles), generate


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
    root = _call(builder, "sqrt", builder.fptrunc(value, _NARROWED), ("fast",))
    return builder.fpext(builder.fdiv(_NARROWED([1.0] * WIDTH), root, flags=("fast",)), _DOUBLES)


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


def _bits_of(builder: Any, lanes: Any) -> tuple[Any, Callable[[int], Any], int, int]:
    """Lanes as integers, a maker of their like, and the fraction's bits and the exponent's bias."""
    size, fraction, bias = (64, 52, 1023) if lanes.type == _DOUBLES else (32, 23, 127)
    kind = _integers(lanes, size)
    return builder.bitcast(lanes, kind), lambda n: kind([n] * kind.count), fraction, bias


@intrinsic
def binary_exponent(_: Any, value: Any) -> Any:
    """The power of two in positive, normal numbers."""

    def emit(builder: Any, a: Any) -> Any:
        bits, each, fraction, bias = _bits_of(builder, a)
        biased = builder.trunc(builder.lshr(bits, each(fraction)), _integers(a, 32))
        return builder.fsub(builder.sitofp(biased, a.type), a.type([float(bias)] * a.type.count))

    return value(value), _lanewise(emit)


@intrinsic
def mantissa_of(_: Any, value: Any) -> Any:
    """What is left of them, from 1 to 2."""

    def emit(builder: Any, a: Any) -> Any:
        bits, each, fraction, bias = _bits_of(builder, a)
        kept = builder.and_(bits, each(2**fraction - 1))
        return builder.bitcast(builder.or_(kept, each(bias << fraction)), a.type)

    return value(value), _lanewise(emit)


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
