"""Walking a tree from each point: distant nodes give lattices, and near leaves their cells."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.compiled.jit import in_threads, inlined, inner_kernel
from topograv.core.compiled.simd import WIDTH, spread, store
from topograv.integrators.direct import sum_blocks
from topograv.integrators.octree.condensed import add_condensed
from topograv.integrators.octree.lattices import add_lattices, new_lattice_scratch
from topograv.integrators.octree.nodes import (
    MOST_CHILDREN,
    block_of,
    children_for,
    opens,
    serves,
    stored_extent,
)
from topograv.integrators.octree.tree import Tree
from topograv.integrators.tesseroids.blocks import new_workspace
from topograv.integrators.tesseroids.cells import Cells, Job
from topograv.integrators.tesseroids.columns import add_columns, add_columns_upward, new_pieces
from topograv.integrators.tesseroids.geometry import Station, separation, station_at
from topograv.integrators.tesseroids.rim import add_rim
from topograv.integrators.tesseroids.sums import collect, new_sums

_POINTS_PER_TASK = 1024
_AT_ONCE = 16  # nodes that are judged together
_DEEPEST_TREE = 256
_MOST_FOUND = 1024
_MOST_LEFT = 2**16  # blocks for the direct sum, unless one point alone has more

# What a point does with a node: take a lattice, go on to children, or integrate a leaf's cells.
_VERDICT = np.dtype(
    [
        (name, np.int64)
        for name in ("node", "serves", "lattice", "first_child", "children", "is_leaf")
    ]
)


class _Walk(NamedTuple):
    """One thread's nodes that are yet to be seen, lattices to be summed, and scratch for that."""

    pending: IntArray
    verdicts: np.ndarray
    found: IntArray
    scratch: FloatArray


def _new_walk() -> _Walk:
    return _Walk(
        np.empty(_AT_ONCE * MOST_CHILDREN * _DEEPEST_TREE, np.int64),
        np.empty(_AT_ONCE, _VERDICT),
        np.empty(_MOST_FOUND, np.int64),
        new_lattice_scratch(),
    )


def walk_tree(
    results: FloatArray,
    tree: Tree,
    cells: Cells,
    stations: FloatArray,
    job: Job,
    threads: int,
    advance: Callable[[int], None],
) -> None:
    """Add each station's field to its row of the results."""

    def work(part: slice) -> None:
        room, near, first = (
            (new_sums(), *new_pieces(job, cells), _new_walk()),
            new_workspace(),
            part.start,
        )
        blocks, spans = np.empty((_MOST_LEFT, 6)), np.empty((part.stop - first, 2), np.int64)
        while first < part.stop:
            rest = slice(first, part.stop)
            done = _sum_nodes(results[rest], *room, blocks, spans, tree, cells, stations[rest], job)
            run, first = slice(first, first + done), first + done
            sum_blocks(results[run], near, cells, blocks, spans, stations[run], job)
            blocks = blocks if done else np.empty((4 * len(blocks), 6))

    chunk = min(_POINTS_PER_TASK, 1 + len(stations) // (4 * threads))
    in_threads(work, len(stations), chunk, threads, advance)


@inner_kernel
def _sum_nodes(
    results: FloatArray,
    sums: FloatArray,
    doubles: FloatArray | None,
    singles: FloatArray | None,
    walk: _Walk,
    blocks: FloatArray,
    spans: IntArray,
    tree: Tree,
    cells: Cells,
    stations: FloatArray,
    job: Job,
) -> int:
    """Add all but the blocks that need the direct sum, and list those while there is room.

    Returns how many of the stations were done.
    """
    listed = 0
    for point in range(len(stations)):
        station = station_at(stations, point)
        walk.pending[0], spans[point, 0], depth, count = 0, listed, 1, 0
        while depth:
            taken = min(depth, _AT_ONCE)
            depth -= taken
            _judge(walk.verdicts, walk.pending[depth : depth + taken], tree, station, job)
            for verdict in walk.verdicts[:taken]:
                # Both lists are written to, and only then extended or not, to spare a branch.
                walk.found[np.uint64(count)] = verdict["lattice"]
                for child in range(MOST_CHILDREN):
                    walk.pending[np.uint64(depth + child)] = verdict["first_child"] + child
                count += verdict["serves"]
                depth += verdict["children"]
                if verdict["is_leaf"]:
                    leaf = tree.nodes[verdict["node"]]
                    rest, apart = block_of(leaf), separation(stored_extent(leaf), station, job)
                    if apart.most_hav > job.cap_haversine:
                        if add_rim(sums, walk.scratch, cells, rest, station, apart.distance, job):
                            continue
                    elif doubles is not None:
                        rest = add_columns(sums, doubles, cells, rest, station, job)
                    elif singles is not None:
                        rest = add_columns_upward(sums, singles, cells, rest, station, job)
                    if rest.end_row > rest.first_row:
                        row, listed = blocks[min(listed, len(blocks) - 1)], listed + 1
                        row[0], row[1], row[2], row[3], row[4], row[5] = rest
            if count > len(walk.found) - _AT_ONCE or not depth:
                found, count = walk.found[:count], 0
                if job.upward:
                    add_condensed(sums, walk.scratch, tree.numbers, found, station)
                else:
                    add_lattices(sums, walk.scratch, tree.numbers, found, station, job)
        if listed > len(blocks):
            for index in range(0, sums.size, WIDTH):
                store(sums, index, spread(0.0))
            return point
        spans[point, 1] = listed
        collect(sums, results, point)
    return len(stations)


@inlined
def _judge(verdicts: np.ndarray, indices: IntArray, tree: Tree, station: Station, job: Job) -> None:
    """Decide on some nodes. None waits for another, so the processor overlaps them."""
    for place in range(len(indices)):
        node, verdict = tree.nodes[np.uint64(indices[place])], verdicts[place]
        apart = separation(stored_extent(node), station, job)
        serves_from, rung = node["serves_from"], 0
        for further in range(1, len(serves_from)):
            rung += apart.distance >= serves_from[further]
        which, opened = children_for(node, apart), opens(node, apart, job)
        verdict["node"], verdict["lattice"] = indices[place], node["lattices"][np.uint64(rung)]
        verdict["first_child"] = node["first_child"][which]
        verdict["children"] = opened * node["children"][which]
        verdict["serves"] = serves(node, apart, job)
        verdict["is_leaf"] = opened & (node["children"][which] == 0)
