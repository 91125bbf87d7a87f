"""An octree over a layer's masses, grown only where the points need it.

A node's box, lattices and children depend on the layer alone. The points decide only which
nodes exist, so a point's result does not depend on the others that are computed with it.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.compiled.jit import in_threads, inlined, inner_kernel
from topograv.integrators.octree.condensed import condense
from topograv.integrators.octree.lattices import (
    LARGEST_LATTICE,
    new_lattice_scratch,
    write_lattice,
)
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

# The distances, in reaches, from which the lattices of a node and of a leaf serve. A leaf's start
# nearer, since opening it costs far more. A tree with large leaves is so small that it can afford
# more and nearer ones, in the second pair of rows.
_RANGES = np.array(
    [
        [[1.0, 1.5, 2.2, math.inf], [0.55, 0.9, 1.5, math.inf]],
        [[0.6, 0.8, 1.1, 1.6], [0.36, 0.5, 0.72, 1.05]],
    ]
)
_LARGE_LEAF = 100  # cells
_RIM_RANGE = 0.7  # of a cap's radius: the last lattice is for the small nodes along its rim
_RIM_FROM = 3.0  # reaches, which is past all the others
_NODES_PER_TASK = 128

_SHARE_OF_ROOM = 1 / 8  # what a level may take of the pool's free part
_MOST_VISITS = 2**24  # points times the families of one level that they go on to
_MOST_RUNS = 16  # into which a run of points is cut at once


class Tree(NamedTuple):
    """The nodes, root first, and the numbers of all their lattices."""

    nodes: np.ndarray
    numbers: FloatArray


class _Visitors(NamedTuple):
    """For each set of children of a level's nodes, the points that go on to it."""

    starts: IntArray
    points: IntArray


class _Task(NamedTuple):
    """What all levels of a tree share."""

    pool: Pool
    cells: Cells
    stations: FloatArray
    job: Job
    threads: int


def grow(
    pool: Pool, cells: Cells, whole: Block, stations: FloatArray, job: Job, threads: int
) -> Iterator[tuple[Tree, slice]]:
    """Build the trees that some stations will walk.

    A level that would take too much of the pool is built for one run of the stations after
    another. The levels above it are kept, so nothing is built only to be thrown away.

    Args:
        pool: It is taken over from any tree that had it.
        cells: The layer.
        whole: The part of it that counts.
        stations: One :class:`Station` a row, with neighbours mostly in a run.
        job: The settings.
        threads: At least 1.

    Yields:
        A tree, which lasts until the next is asked for, and the run of stations that it serves.

    Raises:
        MemoryError: If the pool cannot hold even one station's tree.
    """
    pool.used = 0
    root = np.zeros(1, NODE)
    root["span"], root["low"], root["high"] = whole[:4], whole.low, whole.high
    everyone = _Visitors(np.array([0, len(stations)]), np.arange(len(stations), dtype=np.uint32))
    task = _Task(pool, cells, stations, job, threads)
    yield from _descend(task, [], root, everyone, slice(0, len(stations)), 0.0)


def _descend(
    task: _Task,
    above: list[np.ndarray],
    level: np.ndarray,
    visitors: _Visitors,
    run: slice,
    each: float,
) -> Iterator[tuple[Tree, slice]]:
    """Fill a level and all below it. ``each`` is what a node of the last took of the pool."""
    pool = task.pool
    if not level.size:
        yield Tree(_joined(above), pool.numbers), run
        return
    mark, count = pool.used, run.stop - run.start
    visited = np.count_nonzero(np.diff(visitors.starts)[level["family"]])
    room = _SHARE_OF_ROOM * (pool.numbers.size - mark)
    excess = max(visited * each / max(room, 1), visitors.points.size / _MOST_VISITS)
    if excess <= 1 or count == 1:
        nodes = _joined([level])
        below = _fill_level(task, nodes, visitors)
        if below is not None:
            sizes, first = nodes["children"], sum(map(len, above)) + nodes.size
            nodes["first_child"] = first + np.cumsum(sizes).reshape(sizes.shape) - sizes
            each = (pool.used - mark) / max(int(visited), 1)
            yield from _descend(task, [*above, nodes], *below, run, each)
            return
        if count == 1:
            raise MemoryError("One point's tree is too large; use the direct method.")
    parts = min(max(math.ceil(2 * excess), 2), _MOST_RUNS, count)
    for start, stop in pairwise(run.start + count * k // parts for k in range(parts + 1)):
        pool.used = mark
        yield from _descend(
            task, above, level, _among(visitors, start, stop), slice(start, stop), each
        )


def _among(visitors: _Visitors, start: int, stop: int) -> _Visitors:
    """The visits of one run of the stations."""
    kept = np.flatnonzero((visitors.points >= start) & (visitors.points < stop))
    return _Visitors(np.searchsorted(kept, visitors.starts), visitors.points[kept])


def _fill_level(
    task: _Task, level: np.ndarray, visitors: _Visitors
) -> tuple[np.ndarray, _Visitors] | None:
    """Give a level's nodes their lattices.

    Returns the next level and the points that need it, or None if the pool ran over.
    """
    pool, cells, stations, job, threads = task
    counts = np.zeros((level.size, 2), np.int64)
    visits, children, openers = np.diff(visitors.starts)[level["family"]], {}, {}

    def work(part: slice) -> None:
        if pool.fullness > 1:
            return
        nodes = level[part]
        with pool.scratch(_NODES_PER_TASK * RUNGS * LARGEST_LATTICE) as numbers:
            room = numbers, new_moment_space(), new_lattice_scratch(), np.zeros((4, DEGREES))
            used = _fill_nodes(nodes, *room, cells, stations, visitors, job)
            nodes["lattices"] += pool.append(numbers[:used])
        # A point goes on to one set at most, but the second's list begins as long as the first's.
        listed = np.empty(visits[part].sum() + len(stations), np.uint32)
        born = np.zeros(2 * MOST_CHILDREN * nodes.size * NODE.itemsize, np.uint8).view(NODE)
        _open_nodes(nodes, born, listed, counts[part], cells, stations, visitors, job)
        born["family"] += 2 * part.start
        children[part.start] = _joined([born[: nodes["children"].sum()]])
        openers[part.start] = listed[: counts[part].sum()].copy()

    in_threads(work, level.size, min(_NODES_PER_TASK, 1 + level.size // 16), threads)
    if pool.fullness > 1:
        return None
    points = np.concatenate([openers[start] for start in sorted(openers)])
    below = _joined([children[start] for start in sorted(children)])
    return below, _Visitors(np.append(0, counts.cumsum()), points)


def _joined(parts: list[np.ndarray]) -> np.ndarray:
    """Nodes end to end. NumPy copies bytes many times faster than it copies records."""
    return np.concatenate([part.view(np.uint8) for part in parts]).view(NODE)


@inlined
def _nearest_user(
    node: np.void, first: float, second: float, stations: FloatArray, visitors: _Visitors, job: Job
) -> float:
    """The least distance, from ``first`` on, at which a point sees the whole node.

    Any below ``second`` will do.
    """
    nearest = math.inf
    for visit in range(visitors.starts[node["family"]], visitors.starts[node["family"] + 1]):
        apart = separation(stored_extent(node), station_at(stations, visitors.points[visit]), job)
        if first <= apart.distance < nearest and apart.most_hav <= job.cap_haversine:
            nearest = apart.distance
            if nearest < second:
                break
    return nearest


@inner_kernel
def _fill_nodes(
    nodes: np.ndarray,
    numbers: FloatArray,
    space: MomentSpace,
    scratch: FloatArray,
    sizes: FloatArray,
    cells: Cells,
    stations: FloatArray,
    visitors: _Visitors,
    job: Job,
) -> int:
    """Write the lattices of the nodes that some point can use, and return where they end."""
    used, rim = 0, _RIM_RANGE * 2.0 * job.radius * math.sqrt(job.cap_haversine)
    for node in nodes:
        block, reach = block_of(node), shape_node(node, cells, job)
        own = _RANGES[int(job.leaf >= _LARGE_LEAF), int(not is_halved(node, 0))]
        last = rim if job.cap_haversine <= 1 and rim > _RIM_FROM * reach else math.inf
        ranges = own[0] * reach, own[1] * reach, own[2] * reach, own[3] * reach, last
        for rung in range(RUNGS):
            node["serves_from"][rung] = math.inf
        nearest = _nearest_user(node, ranges[0], ranges[1], stations, visitors, job)
        if nearest == math.inf:
            continue
        take_moments(space, cells, block)
        weigh_moments(sizes, space.moments, cells, block, ranges[0], job)
        # From the farthest in, so that no lattice is written that only nearer points would use.
        for rung in range(RUNGS - 1, -1, -1):
            if ranges[rung] == math.inf:
                continue
            orders = choose_lattice(sizes, cells, block, ranges[rung], rung == RUNGS - 1, job)
            if min(orders) == 0:
                break
            for later in range(RUNGS - 1, 0, -1):
                node["serves_from"][later] = node["serves_from"][later - 1]
                node["lattices"][later] = node["lattices"][later - 1]
            node["serves_from"][0], node["lattices"][0] = ranges[rung], used
            start = used + job.upward * LARGEST_LATTICE
            end = write_lattice(
                numbers, start, space.moments, scratch, cells, block, orders, job.radius
            )
            used = condense(numbers, start, end, used) if job.upward else end
            if ranges[rung] <= nearest:
                break
    return used


@inlined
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


@inner_kernel
def _open_nodes(
    nodes: np.ndarray,
    children: np.ndarray,
    openers: np.ndarray,
    counts: IntArray,
    cells: Cells,
    stations: FloatArray,
    visitors: _Visitors,
    job: Job,
) -> None:
    """Write the sets of children that some point needs, and for each in turn those points."""
    starts, found, born = visitors.starts, 0, 0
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
                child["family"] = family
            born += node["children"][which]
