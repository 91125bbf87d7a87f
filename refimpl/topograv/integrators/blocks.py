"""The field of a block of cells: walls near the point or on the rim, point masses elsewhere."""

import math
from typing import NamedTuple

import numpy as np

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.jit import inlined, inner_kernel
from topograv.core.simd import WIDTH
from topograv.integrators.cells import Block, Cells, Job
from topograv.integrators.gauss import (
    MOST_COLUMNS,
    MOST_NODES,
    add_point_masses,
    choose_orders,
    new_column_tables,
)
from topograv.integrators.geometry import (
    RADIANS,
    Station,
    lat_offset,
    lon_offset,
    separation,
    widest_parallel,
)
from topograv.integrators.sums import new_sums
from topograv.integrators.walls import Wall, add_wall

SMALL_BLOCK = 36
"""The most cells that are integrated along their walls in one go."""

_SMALL_ANGLE = 32.0  # degrees; a larger block could reach from the near side to the antipode
_NODES_PER_WALL = 100  # the point masses that cost as much as one wall
_FAR_SIDE = 0.25  # the haversine of 60°, beyond which only the rim is integrated along walls
_NO_CAP = 2.0


class Workspace(NamedTuple):
    """One thread's scratch arrays."""

    sums: FloatArray
    tables: FloatArray
    pending: IntArray


def new_workspace() -> Workspace:
    """Scratch arrays, with a stack deep enough to halve any grid down to one cell."""
    return Workspace(new_sums(), new_column_tables(), np.zeros((128, 4), np.int64))


@inlined
def _column(cells: Cells, block: Block, row: int, column: int) -> tuple[float, float, float]:
    """Bottom, top and density of a cell's part in a block; the density is 0 if it has none."""
    if not (block.first_row <= row < block.end_row):
        return 0.0, 0.0, 0.0
    if not (block.first_column <= column < block.end_column):
        return 0.0, 0.0, 0.0
    bottom = max(cells.bottom[row, column], block.low)
    top = min(cells.top[row, column], block.high)
    return bottom, top, cells.density[row, column] if cells.single or top > bottom else 0.0


@inlined
def _strips(
    left: tuple[float, float, float], right: tuple[float, float, float], single: bool
) -> tuple[tuple[float, float, float], tuple[float, float, float]]:
    """The two strips (from, to, density) in which neighbouring columns differ."""
    if single:
        height = left[0] if left[2] != 0 else right[0]
        return (height, height, left[2] - right[2]), (height, height, 0.0)
    if left[2] == right[2]:
        return (right[1], left[1], left[2]), (left[0], right[0], left[2])
    if left[0] == right[0] and left[1] == right[1]:
        return (left[0], left[1], left[2] - right[2]), (0.0, 0.0, 0.0)
    return left, (right[1], right[0], right[2])


@inner_kernel
def _add_walls(
    sums: FloatArray, cells: Cells, block: Block, station: Station, cap: float, job: Job
) -> None:
    """Add each cell's western and southern wall, and those that close the block."""
    for row in range(block.first_row, block.end_row + 1):
        south = lat_offset(cells, row, station)
        for column in range(block.first_column, block.end_column + 1):
            west = lon_offset(cells, column, station)
            here = _column(cells, block, row, column)
            for meridian in (True, False):
                if meridian and row < block.end_row:
                    offset, start, end = west, south, lat_offset(cells, row + 1, station)
                    strips = _strips(_column(cells, block, row, column - 1), here, cells.single)
                elif not meridian and column < block.end_column and cells.cos_lat_edges[row] > 0:
                    offset, start, end = south, west, lon_offset(cells, column + 1, station)
                    end += 2 * math.pi if end < start else 0.0
                    strips = _strips(here, _column(cells, block, row - 1, column), cells.single)
                else:
                    continue
                for one, other, density in strips:
                    if density == 0 or (one == other and not cells.single):
                        continue
                    low, high = min(one, other) - station.height, max(one, other) - station.height
                    signed = density if one <= other else -density
                    wall = Wall(meridian, offset, start, end, low, high, signed, cells.single)
                    add_wall(sums, station, wall, cap, job)


@inner_kernel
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
        least_hav, most_hav, distance = separation(cells, block, station, job)
        if least_hav >= job.cap_haversine:
            continue
        on_rim = most_hav > job.cap_haversine
        rows, columns = north - south, east - west
        height = cells.lat_edges[north] - cells.lat_edges[south]
        span = cells.lon_edges[east] - cells.lon_edges[west]
        width = span * widest_parallel(cells, block)
        small = rows * columns <= SMALL_BLOCK and max(height, width) <= _SMALL_ANGLE
        compact = max(height, width) * RADIANS * job.radius <= distance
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
                add_point_masses(work.sums, work.tables, cells, block, station, orders, job.tensor)
                continue
        if small:
            cap = job.cap_haversine if on_rim else _NO_CAP
            _add_walls(work.sums, cells, block, station, cap, job)
            continue

        for side in range(4):
            pending[depth + 1, side] = pending[depth, side]
        if rows == 1 or columns > MOST_COLUMNS or (columns > 1 and width > height):
            half = WIDTH * ((columns + WIDTH) // (2 * WIDTH)) if columns > WIDTH else columns // 2
            pending[depth, 3] = pending[depth + 1, 2] = west + half
        else:
            pending[depth, 1] = pending[depth + 1, 0] = south + rows // 2
        depth += 2
