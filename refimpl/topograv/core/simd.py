"""Lanes of numbers as a numba type, for kernels that must run at vector speed.

numba vectorises only long, plain loops, and never a logarithm. With this type a kernel is
written as ordinary arithmetic on ``Lanes``, mixed freely with scalars, and LLVM maps it to
whatever vector unit the processor has. Sums keep their order, so results are reproducible.
All but :func:`aligned` works inside compiled functions only.

Lanes are eight doubles, or sixteen singles if they come from a float32 array. The two kinds do
not mix, and a scalar takes the precision of the lanes that it meets.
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
from topograv.core.jit import inlined

WIDTH = 8

Lanes: TypeAlias = Any
"""Eight or sixteen numbers. Where a function only does arithmetic, one number will do too."""

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(64), WIDTH)
_FUSE = ("contract",)


class _LanesType(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(name=f"Lanes({element})")


_lanes, _singles = _LanesType(types.float64), _LanesType(types.float32)
_OF_ELEMENT = {kind.element: kind for kind in (_lanes, _singles)}
_VECTORS = {_lanes: _DOUBLES, _singles: ir.VectorType(ir.FloatType(), 2 * WIDTH)}


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTORS[numba_type])


def aligned(*shape: int) -> FloatArray:
    """Zeros that begin on a cache line, so that no load of lanes from a whole group spans two."""
    size = math.prod(shape)
    room = np.zeros(size + WIDTH)
    start = -room.ctypes.data // room.itemsize % WIDTH
    return room[start : start + size].reshape(shape)


def _common(*numba_types: Any) -> Any:
    """The one kind of lanes among some types, or float64 if all are scalars."""
    (kind,) = _VECTORS.keys() & numba_types or {types.float64}
    return kind


def _as_kind(context: Any, builder: Any, value: Any, numba_type: Any, kind: Any) -> Any:
    if numba_type == kind:
        return value
    if kind not in _VECTORS:
        return context.cast(builder, value, numba_type, kind)
    vector, index = _VECTORS[kind], ir.IntType(32)
    value = context.cast(builder, value, numba_type, kind.element)
    first = builder.insert_element(vector(None), value, index(0))
    return builder.shuffle_vector(first, first, ir.VectorType(index, vector.count)(None))


def _lanewise(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Code generation for ``emit(builder, *values)``, with all of them of the result's kind."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs, kind = zip(arguments, signature.args, strict=True), signature.return_type
        return emit(builder, *(_as_kind(context, builder, *pair, kind) for pair in pairs))

    return generate


def _define_operator(function: Callable[..., Any], instruction: str) -> None:
    @type_callable(function)
    def _typing(context: Any) -> Any:
        return lambda left, right: _common(left, right) if _VECTORS.keys() & {left, right} else None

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


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = signature.args[0]
    data = context.make_array(array)(context, builder, arguments[0]).data
    vector = _VECTORS[_OF_ELEMENT[array.dtype]]
    return builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """Lanes from a C-contiguous array, from a flat index on. Bounds are not checked."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return _OF_ELEMENT[array.dtype](array, types.intp), generate


@intrinsic
def store(_: Any, array: Any, index: Any, values: Any) -> Any:
    """The reverse of :func:`load`. Doubles are rounded to go into a float32 array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address, stored = _address(context, builder, signature, arguments), arguments[2]
        if array.dtype != values.element:
            stored = builder.fptrunc(stored, ir.VectorType(ir.FloatType(), WIDTH))
            address = builder.bitcast(address, stored.type.as_pointer())
        builder.store(stored, address, align=4)

    return types.void(array, types.intp, values), generate


@intrinsic
def width_of(_: Any, array: Any) -> Any:
    """How many numbers :func:`load` takes from an array."""
    count = _VECTORS[_OF_ELEMENT[array.dtype]].count
    return types.intp(array), lambda context, *_: context.get_constant(types.intp, count)


@intrinsic
def spread(_: Any, value: Any) -> Any:
    """A number in eight lanes."""
    return _lanes(value), _lanewise(lambda builder, a: a)


@intrinsic
def zeros_like(_: Any, values: Any) -> Any:
    """Lanes of the same kind, all zero."""
    return values(values), _lanewise(lambda builder, a: a.type(None))


@intrinsic
def lane_numbers(_: Any) -> Any:
    """0, 1, ... 7."""
    return _lanes(), _lanewise(lambda builder: _DOUBLES([float(k) for k in range(WIDTH)]))


@intrinsic
def as_doubles(_: Any, values: Any) -> Any:
    """Eight doubles with the same sum: sixteen singles are added in pairs."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if values == _lanes:
            return arguments[0]
        indices = ir.VectorType(ir.IntType(32), WIDTH)
        halves = (
            builder.shuffle_vector(*2 * arguments[:1], indices(list(range(at, at + WIDTH))))
            for at in (0, WIDTH)
        )
        return builder.fpext(builder.fadd(*halves), _DOUBLES)

    return _lanes(values), generate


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


@intrinsic
def rough_inverse_sqrt(_: Any, value: Any) -> Any:
    """1/√x to single precision, for x between 1e-37 and 1e38."""

    def emit(builder: Any, a: Any) -> Any:
        if a.type == ir.DoubleType():
            return builder.fdiv(a.type(1.0), _call(builder, "sqrt", a))
        if a.type == _DOUBLES:
            singles = builder.fptrunc(a, ir.VectorType(ir.FloatType(), WIDTH))
            return builder.fpext(emit(builder, singles), _DOUBLES)
        # These flags let LLVM refine the processor's estimate instead of dividing by a root.
        root = _call(builder, "sqrt", a, ("fast",))
        return builder.fdiv(a.type([1.0] * a.type.count), root, flags=("fast",))

    return _common(value)(value), _lanewise(emit)


@intrinsic
def are_singles(_: Any, values: Any) -> Any:
    """Whether some lanes are in single precision."""
    answer = values == _singles
    return types.boolean(values), lambda context, *_: context.get_constant(types.boolean, answer)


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
