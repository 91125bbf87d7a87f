"""The fast integrator: a tree code whose cost a point grows as the logarithm of the cells."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

from topograv.core.arrays import FloatArray
from topograv.core.layers import TRAITS, Layer
from topograv.core.method import Settings
from topograv.core.points import Points
from topograv.integrators.driver import AddLayer, integrate
from topograv.integrators.octree.ordering import spatial_order
from topograv.integrators.octree.pool import Pool
from topograv.integrators.octree.tree import grow
from topograv.integrators.octree.walk import walk_tree
from topograv.integrators.tesseroids.cells import Block, Cells, Job, only_upward
from topograv.integrators.tesseroids.columns import with_columns
from topograv.integrators.tesseroids.geometry import make_stations

_POINTS_PER_TREE = 2**19


@dataclass(frozen=True)
class Fast:
    """As accurate as :class:`Direct`, with distant blocks replaced by equivalent point masses.

    It is quickest when neither the horizontal pull nor the tensor is asked for.

    Examples:
        >>> import topograv
        >>> hill = topograv.VolumeLayer(topograv.Grid([0, 0.1], [0, 0.1]), 0, 1000, 2670)
        >>> top = topograv.Points(0.05, 0.05, 1000)
        >>> found = topograv.field(hill, top, "gravity", method=Fast())
        >>> round(found["gravity"].item(), 2)
        103.0
    """

    accepts: ClassVar[frozenset[str]] = TRAITS

    def __call__(self, layers: Sequence[Layer], points: Points, settings: Settings) -> FloatArray:
        return in_spatial_order(add_by_tree, layers, points, settings)


def in_spatial_order(
    add_layer: AddLayer, layers: Sequence[Layer], points: Points, settings: Settings
) -> FloatArray:
    """:func:`integrate` for a tree, which wants neighbouring points to follow each other."""
    # Without the potential's limit the large nodes would need a smaller share of the horizontal
    # pull's, which costs as much as it saves.
    settings, order = replace(settings, potential=not only_upward(settings)), spatial_order(points)
    results = integrate(add_layer, layers, points[order], settings)
    results[order] = results.copy()
    return results


def add_by_tree(
    results: FloatArray,
    cells: Cells,
    block: Block,
    points: Points,
    job: Job,
    threads: int,
    advance: Callable[[int], None],
    pool: Pool | None = None,
    shrink: float = 1.0,
) -> None:
    """Add one layer's field to the results, with a tree for each batch of points.

    A caller with many blocks may lend one ``pool``, and may ``shrink`` large leaves.
    """
    pool, smallest, job = pool or Pool(), job.leaf, with_columns(job, cells)
    shape = job._replace(leaf=max(smallest, int(shrink * job.leaf)))
    for start in range(0, len(points), _POINTS_PER_TREE):
        batch = slice(start, start + _POINTS_PER_TREE)
        stations = make_stations(points[batch], job)
        for tree, run in grow(pool, cells, block, stations, shape, threads):
            walk_tree(results[batch][run], tree, cells, stations[run], job, threads, advance)
