"""The field of a block of cells: walls near the point or on the rim, point masses elsewhere."""

from typing import NamedTuple

import numpy as np

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.compiled.jit import inlined
from topograv.core.compiled.simd import WIDTH
from topograv.integrators.tesseroids.cells import NO_CAP, Block, Cells, Job
from topograv.integrators.tesseroids.gauss import (
    MOST_COLUMNS,
    MOST_NODES,
    add_point_masses,
    choose_orders,
    new_column_tables,
)
from topograv.integrators.tesseroids.geometry import (
    Station,
    angular_size,
    extent_of,
    separation,
    widest_parallel,
)
from topograv.integrators.tesseroids.joining import (
    MOST_WAITING,
    Waiting,
    join,
    new_waiting,
    waiting_block,
)
from topograv.integrators.tesseroids.panels import Panels, empty_queues, new_panels
from topograv.integrators.tesseroids.sums import collect
from topograv.integrators.tesseroids.walls import SMALL_BLOCK, Walls, add_walls, new_walls

_SMALL_ANGLE = 0.55  # radians; a larger block could reach from the near side to the antipode
_NODES_PER_WALL = 30  # the point masses that cost as much as one wall
_FAR_SIDE = 0.25  # the haversine of 60°, beyond which only the rim is integrated along walls


class Workspace(NamedTuple):
    """One thread's scratch arrays."""

    panels: Panels
    walls: Walls
    waiting: Waiting
    tables: FloatArray
    pending: IntArray


def new_workspace() -> Workspace:
    """Scratch arrays, with a stack deep enough to halve any grid down to one cell."""
    return Workspace(
        new_panels(), new_walls(), new_waiting(), new_column_tables(), np.zeros((128, 4), np.int64)
    )


@inlined
def _add_waiting(work: Workspace, cells: Cells, station: Station, job: Job) -> None:
    for index in range(work.waiting.size[0]):
        block = waiting_block(work.waiting, index)
        add_walls(work.panels, work.walls, cells, block, station, NO_CAP, job)
    work.waiting.size[0] = 0


@inlined
def finish_point(
    work: Workspace, cells: Cells, station: Station, job: Job, results: FloatArray, point: int
) -> None:
    """Add all that was gathered for a point to its row of the results."""
    _add_waiting(work, cells, station, job)
    empty_queues(work.panels, station, job)
    collect(work.panels.sums, results, point)


@inlined
def add_block(work: Workspace, cells: Cells, whole: Block, station: Station, job: Job) -> None:
    """Add the field of a block, halving it until one treatment suits each part."""
    pending = work.pending
    pending[0, 0], pending[0, 1], pending[0, 2], pending[0, 3] = whole[:4]
    depth = 1
    while depth:
        depth -= 1
        south, north = pending[depth, 0], pending[depth, 1]
        west, east = pending[depth, 2], pending[depth, 3]
        block = Block(south, north, west, east, whole.low, whole.high)
        least_hav, most_hav, distance = separation(extent_of(cells, block), station, job)
        if least_hav >= job.cap_haversine:
            continue
        on_rim = most_hav > job.cap_haversine
        rows, columns = north - south, east - west
        height, span = angular_size(cells, block)
        width = span * widest_parallel(cells, block.first_row, block.end_row)
        small = rows * columns <= SMALL_BLOCK and max(height, width) <= _SMALL_ANGLE
        compact = max(height, width) * job.radius <= distance
        if not on_rim and distance > 0 and columns <= MOST_COLUMNS and (small or compact):
            orders = choose_orders(cells, block, distance, job)
            lanes = rows * WIDTH * ((columns + WIDTH - 1) // WIDTH)
            walls = 2 * rows * columns + rows + columns
            cheap = orders[0] * orders[1] * orders[2] * lanes <= _NODES_PER_WALL * walls
            if (cheap and max(orders) <= MOST_NODES) or least_hav > _FAR_SIDE:
                orders = (
                    min(orders[0], MOST_NODES),
                    min(orders[1], MOST_NODES),
                    min(orders[2], MOST_NODES),
                )
                add_point_masses(
                    work.panels.sums, work.tables, cells, block, station, orders, job.tensor
                )
                continue
        if small and on_rim:
            add_walls(work.panels, work.walls, cells, block, station, job.cap_haversine, job)
            continue
        if small:
            join(work.waiting, cells, block)
            if work.waiting.size[0] == MOST_WAITING:
                _add_waiting(work, cells, station, job)
            continue

        for side in range(4):
            pending[depth + 1, side] = pending[depth, side]
        if rows == 1 or columns > MOST_COLUMNS or (columns > 1 and width > height):
            half = WIDTH * ((columns + WIDTH) // (2 * WIDTH)) if columns > WIDTH else columns // 2
            pending[depth, 3] = pending[depth + 1, 2] = west + half
        else:
            pending[depth, 1] = pending[depth + 1, 0] = south + rows // 2
        depth += 2
