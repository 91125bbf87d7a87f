"""An octree over a layer's masses, grown only where the points need it.

A node's box, lattices and children depend on the layer alone. The points decide only which
nodes exist, so a point's result does not depend on the others that are computed with it.

A node has two sets of children. A point that is too near it takes those that halve its longest
sides. A point that only has it on its cap's rim takes those that keep the full height, since
the rim cuts every height alike.
"""

import math
from typing import NamedTuple

import numpy as np

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.jit import in_threads, inlined, inner_kernel, kernel
from topograv.integrators.cells import Block, Cells, Job
from topograv.integrators.geometry import (
    Extent,
    Separation,
    angular_size,
    extent_of,
    separation,
    station_at,
    widest_parallel,
)
from topograv.integrators.lattices import (
    LARGEST_LATTICE,
    Numbers,
    as_numbers,
    new_plane,
    write_lattice,
)
from topograv.integrators.moments import DEGREES, MomentSpace, new_moment_space, take_moments
from topograv.integrators.pool import Pool
from topograv.integrators.proxies import choose_lattice, weigh_moments

_RANGES = (1.0, 1.5, 2.2)  # the distances, in reaches, from which a node's lattices serve
_LEAF_RANGES = (0.55, 0.9, 1.5)  # a leaf's start nearer, since opening it costs far more
_REACH, _STRICT_REACH = 1.0, 1.5  # a node's reach over its width
_TALLNESS = 1.5  # the thickness over the width at which both ask for the same reach
_SIMILAR = 1.5  # sides within this ratio of the longest are halved with it
_LEAF = 36  # cells
_NODES_PER_TASK = 128

NODE = np.dtype(
    [
        ("extent", np.float64, len(Extent._fields)),
        ("serves_from", np.float64, len(_RANGES)),  # metres, ascending; infinite if unused
        ("lattices", np.int64, len(_RANGES)),  # where they start in the pool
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


class Tree(NamedTuple):
    """The nodes, root first, and the numbers of all their lattices."""

    nodes: np.ndarray
    numbers: Numbers


class _Visitors(NamedTuple):
    """For each set of children of a level's nodes, the points that go on to it."""

    starts: IntArray
    points: IntArray


def grow(
    pool: Pool, cells: Cells, whole: Block, stations: FloatArray, job: Job, threads: int
) -> Tree | None:
    """Build the tree that some stations (one :class:`Station` a row) will walk.

    It takes over the pool, from any tree that had it. Returns None if it would not fit.
    """
    pool.used = 0
    level = np.zeros(1, NODE)
    level["span"], level["low"], level["high"] = whole[:4], whole.low, whole.high
    visitors = _Visitors(np.array([0, len(stations)]), np.arange(len(stations), dtype=np.uint32))
    levels, count = [], 0
    while level.size:
        # Judged by the nodes so far, a level that is far too large is not even begun.
        if len(stations) > 1 and pool.fullness * (count + level.size) > count:
            return None
        visitors = _fill_level(level, pool, cells, stations, visitors, job, threads)
        if pool.fullness > 1:
            return None
        levels.append(level)
        count += level.size
        children = _children(level, np.flatnonzero(np.diff(visitors.starts)))
        children = _with_masses(children, cells, threads)
        sizes = np.bincount(children["family"], minlength=2 * level.size)
        firsts = count + np.cumsum(sizes) - sizes
        level["children"], level["first_child"] = sizes.reshape(-1, 2), firsts.reshape(-1, 2)
        level = children
    return Tree(np.concatenate(levels), as_numbers(pool.numbers))


def _fill_level(
    level: np.ndarray,
    pool: Pool,
    cells: Cells,
    stations: FloatArray,
    visitors: _Visitors,
    job: Job,
    threads: int,
) -> _Visitors:
    """Give a level's nodes their lattices, and find the points that must open each."""
    counts = np.zeros((level.size, 2), np.int64)
    openers = {}

    def work(part: slice) -> None:
        nodes = level[part]
        with pool.scratch(_NODES_PER_TASK * len(_RANGES) * LARGEST_LATTICE) as numbers:
            room = as_numbers(numbers), new_moment_space(), new_plane()
            used = _fill_nodes(nodes, *room, cells, stations, visitors, job)
            nodes["lattices"] += pool.append(numbers[:used])
        openers[part.start] = _find_openers(nodes, counts[part], stations, visitors, job)

    in_threads(work, level.size, min(_NODES_PER_TASK, 1 + level.size // 16), threads)
    found = [openers[start] for start in sorted(openers)]
    return _Visitors(np.append(0, np.cumsum(counts)), np.concatenate(found))


def _with_masses(nodes: np.ndarray, cells: Cells, threads: int) -> np.ndarray:
    """The nodes that hold any mass, each shrunk to the heights of it."""
    in_threads(
        lambda part: _fit_heights(nodes[part], cells), nodes.size, 1 + nodes.size // 8, threads
    )
    return nodes[nodes["low"] <= nodes["high"]]


def _children(level: np.ndarray, families: IntArray) -> np.ndarray:
    """The halves, quarters or eighths of some nodes."""
    nodes = level[families // 2]
    nodes["family"] = families
    for axis in range(3):
        copies = 1 + nodes["split"][np.arange(nodes.size), nodes["family"] % 2, axis]
        second = np.cumsum(copies)[copies == 2] - 1
        nodes = np.repeat(nodes, copies)
        start, end = nodes["low"], nodes["high"]
        if axis < 2:
            start, end = nodes["span"][:, 2 * axis], nodes["span"][:, 2 * axis + 1]
        middle = (start[second] + end[second]) / 2  # an index is rounded down as it is stored
        end[second - 1] = start[second] = middle
    return nodes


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


@inner_kernel
def _fit_heights(nodes: np.ndarray, cells: Cells) -> None:
    for index in range(nodes.size):
        block = block_of(nodes[index])
        low, high = math.inf, -math.inf
        for row in range(block.first_row, block.end_row):
            for column in range(block.first_column, block.end_column):
                bottom = max(cells.bottom[row, column], block.low)
                top = min(cells.top[row, column], block.high)
                if top > bottom or (cells.single and cells.density[row, column] != 0):
                    low, high = min(low, bottom), max(high, top)
        nodes[index]["low"], nodes[index]["high"] = low, high


@inner_kernel
def _shape(node: np.void, cells: Cells, job: Job) -> float:
    """Decide along which axes a node is halved, and return its reach in metres."""
    block = block_of(node)
    factor, outer = _STRICT_REACH if job.strict else _REACH, job.radius + block.high
    height, width = angular_size(cells, block)
    along_lat = outer * math.expm1(factor * height)
    along_lon = (
        outer * widest_parallel(cells, block.first_row, block.end_row) * math.expm1(factor * width)
    )
    along_height = factor * (block.high - block.low) / _TALLNESS
    reach = max(along_lat, along_lon, along_height)
    rows, columns = block.end_row - block.first_row, block.end_column - block.first_column
    many, widest = rows * columns > _LEAF, max(along_lat, along_lon)
    split = node["split"]
    for which, longest in enumerate((reach, widest)):
        split[which, 0] = many and rows > 1 and along_lat > longest / _SIMILAR
        split[which, 1] = many and columns > 1 and along_lon > longest / _SIMILAR
    split[0, 2] = along_height > reach / _SIMILAR and (many or along_height > 2 * widest)
    split[1, 2] = 0
    node["second_from"] = reach if split[0, 2] else math.inf
    return reach


@inner_kernel
def _is_used(
    node: np.void, reach: float, stations: FloatArray, visitors: _Visitors, job: Job
) -> bool:
    """Whether any point sees the whole node from the distance ``reach`` or beyond."""
    for visit in range(visitors.starts[node["family"]], visitors.starts[node["family"] + 1]):
        apart = separation(stored_extent(node), station_at(stations, visitors.points[visit]), job)
        if apart.distance >= reach and apart.most_hav <= job.cap_haversine:
            return True
    return False


@kernel
def _fill_nodes(
    nodes: np.ndarray,
    numbers: Numbers,
    space: MomentSpace,
    plane: FloatArray,
    cells: Cells,
    stations: FloatArray,
    visitors: _Visitors,
    job: Job,
) -> int:
    """Write the lattices of the nodes that some point can use, and return where they end."""
    used, sizes = 0, np.zeros((4, DEGREES))
    for node in nodes:
        block, reach = block_of(node), _shape(node, cells, job)
        for index, bound in enumerate(extent_of(cells, block)):
            node["extent"][index] = bound
        split = node["split"][0]
        ranges = _RANGES if split[0] + split[1] + split[2] else _LEAF_RANGES
        for rung in range(len(_RANGES)):
            node["serves_from"][rung] = math.inf
        if not _is_used(node, ranges[0] * reach, stations, visitors, job):
            continue
        take_moments(space, cells, block)
        weigh_moments(sizes, space.moments, cells, block, ranges[0] * reach, job)
        rung = 0
        for multiple in ranges:
            orders, in_singles = choose_lattice(sizes, cells, block, multiple * reach, job)
            if min(orders) > 0:
                node["serves_from"][rung] = multiple * reach
                node["lattices"][rung] = used
                used = write_lattice(
                    numbers,
                    used,
                    space.moments,
                    plane,
                    cells,
                    block,
                    orders,
                    in_singles,
                    job.radius,
                )
                rung += 1
    return used


@kernel
def _find_openers(
    nodes: np.ndarray,
    counts: IntArray,
    stations: FloatArray,
    visitors: _Visitors,
    job: Job,
) -> np.ndarray:
    """List, node after node, the points that open it."""
    starts, most = visitors.starts, 0
    for node in nodes:
        most += starts[node["family"] + 1] - starts[node["family"]]
    openers, goes_on, found = np.empty(most + 1, np.uint32), np.empty(len(stations), np.bool_), 0
    for family in range(2 * nodes.size):
        index, which = divmod(family, 2)
        node, split = nodes[index], nodes[index]["split"][which]
        if split[0] + split[1] + split[2] == 0 or (which and node["second_from"] == math.inf):
            continue
        extent, before = stored_extent(node), found
        points = visitors.points[starts[node["family"]] : starts[node["family"] + 1]]
        for visit in range(len(points)):
            apart = separation(extent, station_at(stations, points[visit]), job)
            goes_on[visit] = opens(node, apart, job) & (children_for(node, apart) == which)
        for visit in range(len(points)):  # apart, so that no test waits for the one before
            openers[np.uint64(found)] = points[visit]
            found += goes_on[visit]
        counts[index, which] = found - before
    return openers[:found]
