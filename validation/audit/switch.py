"""The switch that turns one seeded fault on, in Python and in compiled kernels alike.

Every fault is wired into one copy of topograv as ``gain * operand + offset``, with a gain of 1
until its turn comes. So the kernels are compiled once, however many faults they hold.
"""

from typing import Any

import llvmlite.binding
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.imputils import impl_ret_borrowed
from numba.extending import lower_builtin, type_callable

GAIN, OFFSET, SEEN = range(3)
COUNTING, REAL = 1, 2
"""Bits of ``SEEN``: the expression was evaluated, and gave a real number or something else."""

TABLE = np.tile(np.array([1, 0, 0], np.int64), (20_000, 1))
"""One row for each fault."""

_SYMBOL, _WORD = "seeded_faults", ir.IntType(64)
llvmlite.binding.add_symbol(_SYMBOL, TABLE.ctypes.data)


def operand(value: Any, fault: int) -> Any:
    """An operand, changed if its fault is on."""
    gain, offset, _ = TABLE[fault].tolist()
    if gain != 1 and isinstance(value, list):  # a fault is on only where the result is real
        value = np.array(value)
    return value if gain == 1 or _kind(value) not in "biufc" else value * gain + offset


def seen(value: Any, fault: int) -> Any:
    """Note that the expression which holds a fault was evaluated."""
    TABLE[fault, SEEN] |= REAL if _kind(value) in "fc" else COUNTING
    return value


def _kind(value: Any) -> str:
    plain = {bool: "b", int: "i", float: "f", complex: "c"}.get(type(value), "O")
    return getattr(getattr(value, "dtype", None), "kind", plain)


def _is_real(kind: Any) -> bool:
    return kind == types.float64 or str(kind) == "Lanes"


def _entry(context: Any, builder: Any, fault: Any, column: int) -> Any:
    table = context.get_c_value(builder, _WORD, _SYMBOL)
    return builder.gep(table, [builder.add(builder.mul(fault, _WORD(3)), _WORD(column))])


def _typing(context: Any) -> Any:
    return lambda value, fault: types.unliteral(value)


type_callable(operand)(_typing)
type_callable(seen)(_typing)


@lower_builtin(operand, types.Any, types.Integer)
def _compiled_operand(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (given, fault), kind = arguments, signature.return_type
    terms = [builder.load(_entry(context, builder, fault, k)) for k in (GAIN, OFFSET)]
    if kind == types.int64:
        return builder.add(builder.mul(given, terms[0]), terms[1])
    if not _is_real(kind):
        return impl_ret_borrowed(context, builder, kind, given)
    terms = [builder.sitofp(term, ir.DoubleType()) for term in terms]
    if isinstance(given.type, ir.VectorType):
        first = ir.VectorType(ir.IntType(32), given.type.count)(None)
        lanes = [builder.insert_element(given, term, _WORD(0)) for term in terms]
        terms = [builder.shuffle_vector(lane, lane, first) for lane in lanes]
    return builder.fadd(builder.fmul(given, terms[0]), terms[1])


@lower_builtin(seen, types.Any, types.Integer)
def _compiled_seen(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    entry, kind = _entry(context, builder, arguments[1], SEEN), signature.return_type
    bit = _WORD(REAL if _is_real(kind) else COUNTING)
    builder.store(builder.or_(builder.load(entry), bit), entry)
    return impl_ret_borrowed(context, builder, kind, arguments[0])
