"""An octree over a layer's masses, grown only where the points need it.

A node's box, lattices and children depend on the layer alone. The points decide only which
nodes exist, so a point's result does not depend on the others that are computed with it.
"""

import math
from typing import NamedTuple

import numpy as np

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.compiled.jit import in_threads, inner_kernel, kernel
from topograv.integrators.octree.lattices import LARGEST_LATTICE, new_lattice_scratch, write_lattice
from topograv.integrators.octree.moments import DEGREES, MomentSpace, new_moment_space, take_moments
from topograv.integrators.octree.nodes import (
    MOST_CHILDREN,
    NODE,
    RUNGS,
    block_of,
    children_for,
    is_halved,
    opens,
    shape_node,
    stored_extent,
    write_children,
)
from topograv.integrators.octree.pool import Pool
from topograv.integrators.octree.proxies import choose_lattice, weigh_moments
from topograv.integrators.tesseroids.cells import Block, Cells, Job
from topograv.integrators.tesseroids.geometry import separation, station_at

_RANGES = (1.0, 1.5, 2.2)  # the distances, in reaches, from which a node's lattices serve
_LEAF_RANGES = (0.55, 0.9, 1.5)  # a leaf's start nearer, since opening it costs far more
_NODES_PER_TASK = 128


class Tree(NamedTuple):
    """The nodes, root first, and the numbers of all their lattices."""

    nodes: np.ndarray
    numbers: FloatArray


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
        children, visitors = _fill_level(level, pool, cells, stations, visitors, job, threads)
        if pool.fullness > 1:
            return None
        levels.append(level)
        count += level.size
        sizes = level["children"]
        level["first_child"] = count + np.cumsum(sizes).reshape(sizes.shape) - sizes
        level = children
    return Tree(_joined(levels), pool.numbers)


def _fill_level(
    level: np.ndarray,
    pool: Pool,
    cells: Cells,
    stations: FloatArray,
    visitors: _Visitors,
    job: Job,
    threads: int,
) -> tuple[np.ndarray, _Visitors]:
    """Give a level's nodes their lattices. Returns the next level, and the points that need it."""
    counts = np.zeros((level.size, 2), np.int64)
    children, openers = {}, {}

    def work(part: slice) -> None:
        if pool.fullness > 1:
            return
        nodes = level[part]
        with pool.scratch(_NODES_PER_TASK * RUNGS * LARGEST_LATTICE) as numbers:
            room = numbers, new_moment_space(), new_lattice_scratch()
            used = _fill_nodes(nodes, *room, cells, stations, visitors, job)
            nodes["lattices"] += pool.append(numbers[:used])
        found = _open_nodes(nodes, 2 * part.start, counts[part], cells, stations, visitors, job)
        children[part.start], openers[part.start] = found

    in_threads(work, level.size, min(_NODES_PER_TASK, 1 + level.size // 16), threads)
    tasks = sorted(openers)
    points = np.concatenate([openers[task] for task in tasks])
    return _joined([children[task] for task in tasks]), _Visitors(
        np.append(0, counts.cumsum()), points
    )


def _joined(parts: list[np.ndarray]) -> np.ndarray:
    """Nodes end to end. NumPy copies bytes many times faster than it copies records."""
    return np.concatenate([part.view(np.uint8) for part in parts]).view(NODE)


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
    numbers: FloatArray,
    space: MomentSpace,
    scratch: FloatArray,
    cells: Cells,
    stations: FloatArray,
    visitors: _Visitors,
    job: Job,
) -> int:
    """Write the lattices of the nodes that some point can use, and return where they end."""
    used, sizes = 0, np.zeros((4, DEGREES))
    for node in nodes:
        block, reach = block_of(node), shape_node(node, cells, job)
        ranges = _RANGES if is_halved(node, 0) else _LEAF_RANGES
        for rung in range(RUNGS):
            node["serves_from"][rung] = math.inf
        if not _is_used(node, ranges[0] * reach, stations, visitors, job):
            continue
        take_moments(space, cells, block)
        weigh_moments(sizes, space.moments, cells, block, ranges[0] * reach, job)
        rung = 0
        for multiple in ranges:
            orders = choose_lattice(sizes, cells, block, multiple * reach, job)
            if min(orders) > 0:
                node["serves_from"][rung] = multiple * reach
                node["lattices"][rung] = used
                used = write_lattice(
                    numbers, used, space.moments, scratch, cells, block, orders, job.radius
                )
                rung += 1
    return used


@inner_kernel
def _list_openers(
    openers: np.ndarray, node: np.void, which: int, points: IntArray, stations: FloatArray, job: Job
) -> int:
    """List those of some points that go on to one set of a node's children, and count them."""
    extent, count = stored_extent(node), 0
    for visit in range(len(points)):
        apart = separation(extent, station_at(stations, points[visit]), job)
        openers[visit] = opens(node, apart, job) & (children_for(node, apart) == which)
    for visit in range(len(points)):  # apart, so that no test waits for the one before
        goes_on = openers[visit]
        openers[np.uint64(count)] = points[visit]
        count += goes_on
    return count


@kernel
def _open_nodes(
    nodes: np.ndarray,
    first_family: int,
    counts: IntArray,
    cells: Cells,
    stations: FloatArray,
    visitors: _Visitors,
    job: Job,
) -> tuple[np.ndarray, np.ndarray]:
    """The sets of children that some point needs, and for each in turn those points."""
    starts, most = visitors.starts, 0
    for node in nodes:
        most += starts[node["family"] + 1] - starts[node["family"]]
    # A point goes on to one set at most, but the list of the second begins as long as the first.
    openers, found = np.empty(most + len(stations), np.uint32), 0
    children, born = np.zeros(2 * MOST_CHILDREN * nodes.size, NODE), 0
    for family in range(2 * nodes.size):
        index, which = divmod(family, 2)
        node = nodes[index]
        if not is_halved(node, which):
            continue
        points = visitors.points[starts[node["family"]] : starts[node["family"] + 1]]
        counts[index, which] = _list_openers(openers[found:], node, which, points, stations, job)
        if counts[index, which]:
            found += counts[index, which]
            node["children"][which] = write_children(children[born:], node, which, cells)
            for child in children[born : born + node["children"][which]]:
                child["family"] = first_family + family
            born += node["children"][which]
    return children[:born].copy(), openers[:found].copy()
