"""The nodes of the fast method's octree: their boxes, their children, and who may use them.

A node has two sets of children. A point that is too near it takes those that halve its longest
sides. A point that only has it on its cap's rim takes those that keep the full height, since
the rim cuts every height alike.
"""

import math

import numpy as np

from topograv.bodies.kernels.lanes import lane
from topograv.core.arrays import IntArray
from topograv.core.compiled.jit import inlined
from topograv.core.compiled.simd import (
    WIDTH,
    if_negative,
    if_zero,
    larger,
    smaller,
    spread,
)
from topograv.integrators.tesseroids.cells import Block, Cells, Job, eight_cells
from topograv.integrators.tesseroids.geometry import (
    Extent,
    Separation,
    angular_size,
    extent_of,
    widest_parallel,
)

RUNGS = 5
"""The lattices of a node, each for a range of distances."""

MOST_CHILDREN = 8

_REACH, _STRICT_REACH = 1.0, 1.5  # a node's reach over its width
_TALLNESS = 1.5  # the thickness over the width at which both ask for the same reach
_SIMILAR = 1.5  # sides within this ratio of the longest are halved with it

NODE = np.dtype(
    [
        ("extent", np.float64, len(Extent._fields)),
        ("serves_from", np.float64, RUNGS),  # metres, ascending; infinite if unused
        ("lattices", np.int64, RUNGS),  # where they start in the pool
        ("second_from", np.float64),  # the distance from which the second set is taken
        ("first_child", np.int64, 2),
        ("children", np.int64, 2),
        ("span", np.int64, 4),  # first and end row, first and end column
        ("low", np.float64),
        ("high", np.float64),
        ("family", np.int64),  # twice the parent's place in its level, plus the set of children
        ("split", np.int64, (2, 3)),  # 1 if latitude, longitude or height is halved
    ]
)


@inlined
def block_of(node: np.void) -> Block:
    """The masses that a node stands for."""
    span = node["span"]
    return Block(span[0], span[1], span[2], span[3], node["low"], node["high"])


@inlined
def stored_extent(node: np.void) -> Extent:
    """Where a node lies."""
    at = node["extent"]
    return Extent(at[0], at[1], at[2], at[3], at[4], at[5], at[6], at[7])


@inlined
def serves(node: np.void, apart: Separation, job: Job) -> bool:
    """Whether one of a node's lattices can stand for it."""
    return (apart.most_hav <= job.cap_haversine) & (apart.distance >= node["serves_from"][0])


@inlined
def opens(node: np.void, apart: Separation, job: Job) -> bool:
    """Whether a point is too near a node, or has it on its cap's rim."""
    return (apart.least_hav < job.cap_haversine) & (not serves(node, apart, job))


@inlined
def children_for(node: np.void, apart: Separation) -> int:
    """Which set of a node's children a point goes on to."""
    return 1 if apart.distance >= node["second_from"] else 0


@inlined
def is_halved(node: np.void, which: int) -> bool:
    """Whether a node can have one of its sets of children."""
    split = node["split"][which]
    return split[0] + split[1] + split[2] > 0 and (which == 0 or node["second_from"] < math.inf)


@inlined
def middle_height(cells: Cells, block: Block) -> float:
    """The height at which a block is halved. NaN would mean that it cannot be."""
    return 0.5 * (block.low + block.high)


@inlined
def shape_node(node: np.void, cells: Cells, job: Job) -> float:
    """Note where a node lies and along which axes it is halved. Returns its reach in metres."""
    block = block_of(node)
    for index, bound in enumerate(extent_of(cells, block)):
        node["extent"][index] = bound
    factor, outer = _STRICT_REACH if job.strict else _REACH, job.radius + block.high
    height, width = angular_size(cells, block)
    along_lat = outer * math.expm1(factor * height)
    along_lon = (
        outer * widest_parallel(cells, block.first_row, block.end_row) * math.expm1(factor * width)
    )
    along_height = factor * (block.high - block.low) / _TALLNESS
    reach = max(along_lat, along_lon, along_height)
    rows, columns = block.end_row - block.first_row, block.end_column - block.first_column
    many, widest = rows * columns > job.leaf, max(along_lat, along_lon)
    split, tall = node["split"], along_height > reach / _SIMILAR
    whole = tall and math.isnan(middle_height(cells, block))
    for which in range(2):
        longest = widest if which or whole else reach
        split[which, 0] = many and rows > 1 and along_lat > longest / _SIMILAR
        split[which, 1] = many and columns > 1 and along_lon > longest / _SIMILAR
    split[0, 2] = tall and not whole and (many or along_height > 2 * widest)
    split[1, 2] = 0
    node["second_from"] = reach if split[0, 2] else math.inf
    return reach


@inlined
def _heights_of_masses(cells: Cells, block: Block) -> tuple[float, float]:
    """The lowest and the highest of a block's masses; the wrong way round if it has none."""
    lows, highs = spread(math.inf), spread(-math.inf)
    for row in range(block.first_row, block.end_row):
        for column in range(block.first_column, block.end_column, WIDTH):
            bottom, top, filled = eight_cells(cells, block, row, column)
            bottom, top = larger(bottom, block.low), smaller(top, block.high)
            if not cells.single:
                filled = if_negative(bottom - top, filled, 0.0)
            lows = if_zero(filled, lows, smaller(lows, bottom))
            highs = if_zero(filled, highs, larger(highs, top))
    low, high = math.inf, -math.inf
    for index in range(WIDTH):
        low, high = min(low, lane(lows, index)), max(high, lane(highs, index))
    return low, high


@inlined
def _half(start: float, middle: float, end: float, halved: int, second: int) -> tuple:
    return middle if second else start, middle if halved and not second else end


@inlined
def _child(block: Block, middle: float, split: IntArray, number: int) -> Block:
    """The part of a block that lies in the second half along the axes that have a bit set."""
    south, north, west, east, low, high = block
    rows = _half(south, (south + north) // 2, north, split[0], number & 4)
    columns = _half(west, (west + east) // 2, east, split[1], number & 2)
    return Block(*rows, *columns, *_half(low, middle, high, split[2], number & 1))


@inlined
def write_children(room: np.ndarray, node: np.void, which: int, cells: Cells) -> int:
    """Write those of a set of children that hold any mass, shrunk to it, and count them."""
    split, count = node["split"][which], 0
    middle = middle_height(cells, block_of(node)) if split[2] else 0.0
    for number in range(MOST_CHILDREN):
        if number & ~(4 * split[0] + 2 * split[1] + split[2]):
            continue
        block, child = _child(block_of(node), middle, split, number), room[count]
        span = child["span"]
        span[0], span[1], span[2], span[3] = block[:4]
        child["low"], child["high"] = _heights_of_masses(cells, block)
        count += child["low"] <= child["high"]
    return count
