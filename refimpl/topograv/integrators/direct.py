"""The direct integrator: every cell, for every point."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.compiled.jit import in_threads, inner_kernel
from topograv.core.layers import TRAITS, Layer
from topograv.core.method import Settings
from topograv.core.points import Points
from topograv.integrators.driver import integrate
from topograv.integrators.tesseroids.blocks import Workspace, add_block, finish_point, new_workspace
from topograv.integrators.tesseroids.cells import Block, Cells, Job
from topograv.integrators.tesseroids.geometry import make_stations, station_at

_PAIRS_PER_TASK = 2_000_000  # cells times points; some hundredths of a second


@dataclass(frozen=True)
class Direct:
    """Tesseroids and single layers to the accuracy asked for, at a cost of cells × points."""

    accepts: ClassVar[frozenset[str]] = TRAITS

    def __call__(self, layers: Sequence[Layer], points: Points, settings: Settings) -> FloatArray:
        return integrate(_add_directly, layers, points, settings)


def _add_directly(
    results: FloatArray,
    cells: Cells,
    block: Block,
    points: Points,
    job: Job,
    threads: int,
    advance: Callable[[int], None],
) -> None:
    """Add one layer's field to the results."""

    def work(part: slice) -> None:
        stations = make_stations(points[part], job)
        spans = np.tile([0, 1], (len(stations), 1))
        sum_blocks(
            results[part], new_workspace(), cells, np.array([block], float), spans, stations, job
        )

    chunk = int(np.clip(_PAIRS_PER_TASK // cells.density.size, 1, 256))
    in_threads(work, len(points), chunk, threads, advance)


@inner_kernel
def sum_blocks(
    results: FloatArray,
    work: Workspace,
    cells: Cells,
    blocks: FloatArray,
    spans: IntArray,
    stations: FloatArray,
    job: Job,
) -> None:
    """Add to each station's row of the results the field of its span of the rows of ``blocks``.

    The tree calls this too, so that the compiler builds it only once.
    """
    for point in range(len(stations)):
        station = station_at(stations, point)
        for row in blocks[spans[point, 0] : spans[point, 1]]:
            block = Block(int(row[0]), int(row[1]), int(row[2]), int(row[3]), row[4], row[5])
            add_block(work, cells, block, station, job)
        finish_point(work, cells, station, job, results, point)
