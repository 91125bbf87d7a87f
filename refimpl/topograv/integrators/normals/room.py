"""A thread's scratch arrays: the pieces of a cell that wait, and the lines of the one at hand."""

from typing import NamedTuple

import numpy as np

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.compiled.jit import inlined
from topograv.core.compiled.simd import WIDTH, Lanes, aligned, load, spread, store
from topograv.integrators.normals.cuts import new_rows
from topograv.integrators.normals.lines import MOST_LINES
from topograv.integrators.normals.orders import MOST_ORDER
from topograv.integrators.normals.patch import new_patch
from topograv.integrators.normals.quick_lines import QUEUE_SIZE
from topograv.integrators.tesseroids.gauss import MOST_NODES, NODES, WEIGHTS
from topograv.integrators.tesseroids.sums import new_sums

_DEEPEST = 512  # pieces that can wait; halving both sides to a tenth of a nanometre takes 110

# _RULES[columns, rows] holds the fractions east and north and the weights of a product rule.
_RULES = np.zeros((MOST_ORDER + 1, MOST_ORDER + 1, 3, MOST_ORDER**2))
for _i, _j in np.ndindex(MOST_ORDER + 1, MOST_ORDER + 1):
    _RULES[_i, _j, :2] = 0.5
    _RULES[_i, _j, :, : _i * _j] = (
        np.tile(NODES[_i, :_i], _j),
        np.repeat(NODES[_j, :_j], _i),
        np.outer(WEIGHTS[_j, :_j], WEIGHTS[_i, :_i]).ravel(),
    )


class Room(NamedTuple):
    """One thread's scratch arrays."""

    sums: FloatArray
    patch: FloatArray
    lines: FloatArray
    rows: FloatArray
    pending: FloatArray  # rectangles: west, east, south and north, in radians from the point
    queue: FloatArray  # quick lines
    queued: IntArray


def new_room() -> Room:
    """Scratch arrays for one thread."""
    cell = new_patch(), aligned(3, MOST_LINES), new_rows(), np.zeros((_DEEPEST, 4))
    return Room(new_sums(), *cell, aligned(QUEUE_SIZE), np.zeros(1, np.int64))


@inlined
def divide(pending: FloatArray, depth: int, axis: int, place: float) -> int:
    """Cut the rectangle that was last taken in two along an axis, and return the new depth."""
    for side in range(4):
        pending[depth + 1, side] = pending[depth, side]
    pending[depth, 2 * axis + 1] = pending[depth + 1, 2 * axis] = place
    return depth + 2


@inlined
def halve(pending: FloatArray, depth: int, axis: int) -> int:
    """The same at its middle. It is dropped if too many wait."""
    middle = 0.5 * (pending[depth, 2 * axis] + pending[depth, 2 * axis + 1])
    return divide(pending, depth, axis, middle) if depth < _DEEPEST - 2 else depth


@inlined
def rule_at(columns: int, rows: int, index: int) -> tuple[Lanes, Lanes, Lanes]:
    """The fractions east and north and the weights of eight lines of a product rule."""
    at, step = (columns * (MOST_ORDER + 1) + rows) * 3 * MOST_ORDER**2 + index, MOST_ORDER**2
    return load(_RULES, at), load(_RULES, at + step), load(_RULES, at + 2 * step)


@inlined
def write_rule(lines: FloatArray, columns: int, rows: int) -> int:
    """Put the lines of a product rule, row by row from the piece's start, and count them."""
    for index in range(0, columns * rows, WIDTH):
        for k, values in enumerate(rule_at(columns, rows, index)):
            store(lines, k * MOST_LINES + index, values)
    return columns * rows


@inlined
def write_rows(lines: FloatArray, rows: FloatArray, count: int, axis: int) -> int:
    """Put eight lines on each of some rows that run along an axis, and count them."""
    nodes, weights = load(NODES, WIDTH * MOST_NODES), load(WEIGHTS, WIDTH * MOST_NODES)
    for index in range(count):
        at = index * WIDTH
        store(lines, axis * MOST_LINES + at, rows[index, 2] + rows[index, 3] * nodes)
        store(lines, (1 - axis) * MOST_LINES + at, spread(rows[index, 0]))
        store(lines, 2 * MOST_LINES + at, rows[index, 1] * weights)
    return count * WIDTH
