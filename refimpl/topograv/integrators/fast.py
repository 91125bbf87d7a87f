"""The fast integrator: a tree code whose cost a point grows as the logarithm of the cells."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.jit import in_threads, inner_kernel
from topograv.core.layers import Layer
from topograv.core.method import Settings
from topograv.core.points import Points
from topograv.core.simd import aligned
from topograv.integrators.blocks import Workspace, add_block, finish_point, new_workspace
from topograv.integrators.cells import Block, Cells, Job
from topograv.integrators.driver import integrate
from topograv.integrators.geometry import make_stations, separation, station_at
from topograv.integrators.lattices import Numbers, add_lattices, as_numbers
from topograv.integrators.moments import DEGREES
from topograv.integrators.ordering import spatial_order
from topograv.integrators.pool import Pool
from topograv.integrators.tree import Tree, block_of, children_for, grow, serves

_POINTS_PER_TASK = 256
_POINTS_PER_TREE = 2**17
_LONGEST_LIST = 2048


class _Walk(NamedTuple):
    """One thread's nodes that are yet to be seen, lattices to be summed, and scratch for that."""

    pending: IntArray
    found: IntArray
    scratch: Numbers


@dataclass(frozen=True)
class Fast:
    """As accurate as :class:`Direct`, with distant blocks replaced by equivalent point masses."""

    def __call__(self, layers: Sequence[Layer], points: Points, settings: Settings) -> FloatArray:
        order = spatial_order(points)
        results = integrate(_add_by_tree, layers, points[order], settings)
        results[order] = results.copy()
        return results


def _add_by_tree(
    results: FloatArray,
    cells: Cells,
    block: Block,
    points: Points,
    job: Job,
    threads: int,
    advance: Callable[[int], None],
) -> None:
    """Grow a tree for each batch of points, with batches as large as the pool allows."""
    pool, start, count = Pool(), 0, _POINTS_PER_TREE
    while start < len(points):
        batch = slice(start, start + count)
        stations = make_stations(points[batch], job)
        tree = grow(pool, cells, block, stations, job, threads)
        if tree is None:
            if len(stations) == 1:
                raise MemoryError("One point's tree is too large; use the direct method.")
            count = max(len(stations) // 4, 1)
            continue
        _walk(results[batch], tree, cells, stations, job, threads, advance)
        start += count
        count = min(math.ceil(count * 0.7 / max(pool.fullness, 0.35)), _POINTS_PER_TREE)


def _walk(
    results: FloatArray,
    tree: Tree,
    cells: Cells,
    stations: FloatArray,
    job: Job,
    threads: int,
    advance: Callable[[int], None],
) -> None:
    def work(part: slice) -> None:
        walk = _Walk(*np.zeros((2, _LONGEST_LIST), np.int64), as_numbers(aligned(3 * DEGREES)))
        _sum_nodes(results[part], new_workspace(), walk, tree, cells, stations[part], job)

    in_threads(work, len(stations), _POINTS_PER_TASK, threads, advance)


@inner_kernel
def _sum_nodes(
    results: FloatArray,
    work: Workspace,
    walk: _Walk,
    tree: Tree,
    cells: Cells,
    stations: FloatArray,
    job: Job,
) -> None:
    pending, found, scratch = walk
    for point in range(len(stations)):
        station = station_at(stations, point)
        pending[0], depth, count = 0, 1, 0
        while depth:
            depth -= 1
            node = tree.nodes[pending[depth]]
            block, serves_from = block_of(node), node["serves_from"]
            apart = separation(cells, block, station, job)
            which = children_for(node, apart)
            if apart.least_hav >= job.cap_haversine:
                pass
            elif serves(node, apart, job):
                rung = 0
                for further in range(1, len(serves_from)):
                    rung += apart.distance >= serves_from[further]
                found[count] = node["lattices"][rung]
                count += 1
            elif node["children"][which]:
                for child in range(node["children"][which]):
                    pending[depth] = node["first_child"][which] + child
                    depth += 1
            else:
                add_block(work, cells, block, station, job)
            if count == len(found) or not depth:
                sums = work.panels.sums
                add_lattices(sums, scratch, tree.numbers, found[:count], station, job.tensor)
                count = 0
        finish_point(work, cells, station, job, results, point)
