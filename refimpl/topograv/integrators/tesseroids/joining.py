"""Joining the blocks around a point, so that the walls between them need not be integrated.

Two blocks that meet both have a wall of their full height there. Joined, they have only the
strip in which they differ.
"""

import math
from typing import NamedTuple

import numpy as np

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.compiled.jit import inlined
from topograv.core.compiled.simd import WIDTH, any_negative, if_zero
from topograv.integrators.tesseroids.cells import Block, Cells, eight_cells
from topograv.integrators.tesseroids.walls import fits

MOST_WAITING = 16


class Waiting(NamedTuple):
    """Blocks that wait for a neighbour; ``size`` holds their number."""

    spans: IntArray
    heights: FloatArray
    size: IntArray


def new_waiting() -> Waiting:
    """An empty list."""
    spans, heights = np.zeros((MOST_WAITING, 4), np.int64), np.zeros((MOST_WAITING, 2))
    return Waiting(spans, heights, np.zeros(1, np.int64))


@inlined
def waiting_block(waiting: Waiting, index: int) -> Block:
    """One of the blocks that wait."""
    span, heights = waiting.spans[index], waiting.heights[index]
    return Block(span[0], span[1], span[2], span[3], heights[0], heights[1])


@inlined
def _put(waiting: Waiting, index: int, block: Block) -> None:
    span, heights = waiting.spans[index], waiting.heights[index]
    span[0], span[1], span[2], span[3], heights[0], heights[1] = block


@inlined
def _unbounded(cells: Cells, block: Block) -> Block:
    """The same masses, with an infinite bound for each height that cuts none of the cells."""
    cuts_low = cuts_high = False
    for row in range(block.first_row, block.end_row):
        for column in range(block.first_column, block.end_column, WIDTH):
            bottom, top, density = eight_cells(cells, block, row, column)
            cuts_low |= any_negative(if_zero(density, 0.0, bottom - block.low))
            cuts_high |= any_negative(if_zero(density, 0.0, block.high - top))
    low, high = block.low if cuts_low else -math.inf, block.high if cuts_high else math.inf
    return Block(block.first_row, block.end_row, block.first_column, block.end_column, low, high)


@inlined
def _make_rectangle(one: Block, other: Block) -> bool:
    """Whether two blocks lie between the same heights and share a whole side."""
    beside = one.first_column == other.end_column or other.first_column == one.end_column
    behind = one.first_row == other.end_row or other.first_row == one.end_row
    return one[4:] == other[4:] and (
        (beside and one[:2] == other[:2]) or (behind and one[2:4] == other[2:4])
    )


@inlined
def join(waiting: Waiting, cells: Cells, block: Block) -> None:
    """Add a block to a list that is not full, joined to all that make a rectangle with it."""
    block = _unbounded(cells, block)
    count, index = waiting.size[0], 0
    while index < count:
        other = waiting_block(waiting, index)
        both = Block(
            min(block.first_row, other.first_row),
            max(block.end_row, other.end_row),
            min(block.first_column, other.first_column),
            max(block.end_column, other.end_column),
            block.low,
            block.high,
        )
        if _make_rectangle(block, other) and fits(both):
            block, count = both, count - 1
            _put(waiting, index, waiting_block(waiting, count))
            index = 0
        else:
            index += 1
    _put(waiting, count, block)
    waiting.size[0] = count + 1
