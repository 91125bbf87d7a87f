"""The fast integrator: a tree code whose cost a point grows as the logarithm of the cells."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from topograv.core.arrays import FloatArray
from topograv.core.layers import Layer
from topograv.core.method import Settings
from topograv.core.points import Points
from topograv.integrators.driver import integrate
from topograv.integrators.octree.ordering import spatial_order
from topograv.integrators.octree.pool import Pool
from topograv.integrators.octree.tree import grow
from topograv.integrators.octree.walk import walk_tree
from topograv.integrators.tesseroids.cells import Block, Cells, Job
from topograv.integrators.tesseroids.geometry import make_stations

_POINTS_PER_TREE = 2**17


@dataclass(frozen=True)
class Fast:
    """As accurate as :class:`Direct`, with distant blocks replaced by equivalent point masses."""

    def __call__(self, layers: Sequence[Layer], points: Points, settings: Settings) -> FloatArray:
        # Without the potential's limit the large nodes would need a smaller share of the vector's,
        # which costs as much as it saves.
        settings, order = replace(settings, potential=True), spatial_order(points)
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
        walk_tree(results[batch], tree, cells, stations, job, threads, advance)
        start += count
        count = min(math.ceil(count * 0.7 / max(pool.fullness, 0.35)), _POINTS_PER_TREE)
