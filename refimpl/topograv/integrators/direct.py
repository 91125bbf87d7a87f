"""The direct integrator: every cell, for every point."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from topograv.core.arrays import FloatArray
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
        sum_cells(results[part], new_workspace(), cells, block, stations, job)

    chunk = int(np.clip(_PAIRS_PER_TASK // cells.density.size, 1, 256))
    in_threads(work, len(points), chunk, threads, advance)


@inner_kernel
def sum_cells(
    results: FloatArray,
    work: Workspace,
    cells: Cells,
    block: Block,
    stations: FloatArray,
    job: Job,
) -> None:
    """Add the field of a block to each station's row of the results."""
    for point in range(len(stations)):
        station = station_at(stations, point)
        add_block(work, cells, block, station, job)
        finish_point(work, cells, station, job, results, point)
