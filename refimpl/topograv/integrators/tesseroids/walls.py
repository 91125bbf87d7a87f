"""The walls of a small block of cells, as far as neighbours differ along them.

Three passes keep the work in lanes: the cells are copied into a frame of empty ones, the strips
in which neighbours differ are listed with their orders, and the list is queued.
"""

import math
from typing import NamedTuple

from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import (
    WIDTH,
    Lanes,
    aligned,
    if_negative,
    larger,
    load,
    smaller,
    spread,
    store,
)
from topograv.integrators.tesseroids.cells import Block, Cells, Job, eight_cells
from topograv.integrators.tesseroids.geometry import (
    Station,
    hav_and_sin,
    lat_offset,
    lon_offset,
    widest_parallel,
)
from topograv.integrators.tesseroids.panels import Panels
from topograv.integrators.tesseroids.strips import (
    Line,
    Strip,
    list_strips,
    new_strips,
    queue_strips,
)

SMALL_BLOCK = 64
"""A block of this many cells fits :func:`add_walls` whatever its shape."""

_FRAME = 1024  # the places for a block's cells and the empty ones around them
_EDGES = SMALL_BLOCK + 2 * WIDTH

_LON, _LON_HAV, _LAT, _LAT_HAV = (k * _EDGES for k in range(4))
_BOTTOM, _TOP, _DENSITY = (k * _FRAME for k in range(3))


class Walls(NamedTuple):
    """Scratch arrays for the three passes."""

    edges: FloatArray
    frame: FloatArray
    strips: FloatArray


class _Row(NamedTuple):
    """Bounds such that hav ψ lies between ``lat + cos × hav(Δlon)`` for the least and the most."""

    least_lat: float
    least_cos: float
    most_lat: float
    most_cos: float


def new_walls() -> Walls:
    """Scratch arrays for one thread."""
    return Walls(aligned(4 * _EDGES), aligned(3 * _FRAME), new_strips(2 * _FRAME))


@inlined
def _stride(block: Block) -> int:
    """The length of a row in the frame, which ends in at least one empty cell."""
    return WIDTH * ((block.end_column - block.first_column) // WIDTH + 1)


@inlined
def fits(block: Block) -> bool:
    """Whether :func:`add_walls` has room for a block."""
    rows, columns = block.end_row - block.first_row, block.end_column - block.first_column
    return max(rows, columns) <= SMALL_BLOCK and (rows + 2) * _stride(block) <= _FRAME


@inlined
def _tabulate_edges(edges: FloatArray, cells: Cells, block: Block, station: Station) -> None:
    """The offsets of the block's edges from the point, and their haversines."""
    rows, columns = block.end_row - block.first_row, block.end_column - block.first_column
    for index in range(columns + 1):
        edges[_LON + index] = lon_offset(cells, block.first_column + index, station)
    for index in range(rows + 1):
        edges[_LAT + index] = lat_offset(cells, block.first_row + index, station)
    for offsets, haversines, last in ((_LON, _LON_HAV, columns), (_LAT, _LAT_HAV, rows)):
        store(edges, offsets + last, spread(edges[offsets + last]))
        store(edges, offsets + last + WIDTH, spread(edges[offsets + last]))
        for index in range(0, last + 1, WIDTH):
            store(edges, haversines + index, hav_and_sin(load(edges, offsets + index))[0])


@inlined
def _row_bounds(edges: FloatArray, cells: Cells, row: int, index: int, station: Station) -> _Row:
    south_hav, north_hav = edges[_LAT_HAV + index], edges[_LAT_HAV + index + 1]
    return _Row(
        0.0 if edges[_LAT + index] < 0 < edges[_LAT + index + 1] else min(south_hav, north_hav),
        station.cos_lat * min(cells.cos_lat_edges[row], cells.cos_lat_edges[row + 1]),
        max(south_hav, north_hav),
        station.cos_lat * widest_parallel(cells, row, row + 1),
    )


@inlined
def _least_lon_hav(edges: FloatArray, index: int) -> Lanes:
    """The least haversine of the offsets in longitude, over each of eight columns."""
    least = smaller(load(edges, _LON_HAV + index), load(edges, _LON_HAV + index + 1))
    holds_point = larger(load(edges, _LON + index), 0.0 - load(edges, _LON + index + 1))
    return if_negative(holds_point, 0.0, least)


@inlined
def _fill_frame(
    walls: Walls, cells: Cells, block: Block, station: Station, cap: float, job: Job
) -> None:
    """Copy the block's masses. Cells that lie wholly beyond the rim are left empty."""
    frame, stride, rows = walls.frame, _stride(block), block.end_row - block.first_row
    for index in range(0, stride, WIDTH):
        store(frame, _DENSITY + index, spread(0.0))
        store(frame, _DENSITY + (rows + 1) * stride + index, spread(0.0))
    for row in range(rows):
        bounds = _row_bounds(walls.edges, cells, block.first_row + row, row, station)
        for index in range(0, stride, WIDTH):
            cell = block.first_row + row, block.first_column + index
            bottom, top, density = eight_cells(cells, block, *cell)
            bottom, top = larger(bottom, block.low), smaller(top, block.high)
            if not job.single:
                density = if_negative(bottom - top, density, 0.0)
            least = bounds.least_lat + bounds.least_cos * _least_lon_hav(walls.edges, index)
            at = (row + 1) * stride + index
            store(frame, _BOTTOM + at, bottom - station.height)
            store(frame, _TOP + at, top - station.height)
            store(frame, _DENSITY + at, if_negative(least - cap, density, 0.0))


@inlined
def _column(frame: FloatArray, at: int) -> Strip:
    return Strip(load(frame, _BOTTOM + at), load(frame, _TOP + at), load(frame, _DENSITY + at))


@inlined
def _meridians(
    edges: FloatArray, bounds: _Row, gains: tuple[float, float], row: int, index: int
) -> Line:
    """The western walls of eight cells. ``gains`` are the factors of hav(Δlon) at their ends."""
    south, north = spread(edges[_LAT + row]), spread(edges[_LAT + row + 1])
    hav = load(edges, _LON_HAV + index)
    ends = edges[_LAT_HAV + row] + gains[0] * hav, edges[_LAT_HAV + row + 1] + gains[1] * hav
    least, most = bounds.least_lat + bounds.least_cos * hav, bounds.most_lat + bounds.most_cos * hav
    return Line(
        True, load(edges, _LON + index), south, north, north - south, *ends, 0.5, least, most
    )


@inlined
def _parallels(edges: FloatArray, cos_lat: float, gain: float, row: int, index: int) -> Line:
    """The southern walls of eight cells."""
    west, east = load(edges, _LON + index), load(edges, _LON + index + 1)
    base = edges[_LAT_HAV + row]
    ends = (
        base + gain * load(edges, _LON_HAV + index),
        base + gain * load(edges, _LON_HAV + index + 1),
    )
    # A wall that ends before it starts crosses the meridian opposite the point.
    most = if_negative(east - west, base + gain, larger(ends[0], ends[1]))
    east = if_negative(east - west, east + 2 * math.pi, east)
    place = False, spread(edges[_LAT + row]), west, east, (east - west) * cos_lat
    return Line(*place, *ends, base + 0.5 * gain, base + gain * _least_lon_hav(edges, index), most)


@inner_kernel
def add_walls(
    panels: Panels, walls: Walls, cells: Cells, block: Block, station: Station, cap: float, job: Job
) -> None:
    """Queue each cell's western and southern wall, and those that close the block.

    ``cap`` is the haversine of the rim, or ``NO_CAP`` for a block that lies wholly inside it.
    """
    edges, stride, rows = walls.edges, _stride(block), block.end_row - block.first_row
    _tabulate_edges(edges, cells, block, station)
    _fill_frame(walls, cells, block, station, cap, job)
    frame, count = walls.frame, 0
    for row in range(rows + 1):
        start, cos_lat = (row + 1) * stride, cells.cos_lat_edges[block.first_row + row]
        gain = station.cos_lat * cos_lat
        if row < rows:
            bounds = _row_bounds(edges, cells, block.first_row + row, row, station)
            gains = gain, station.cos_lat * cells.cos_lat_edges[block.first_row + row + 1]
            for index in range(0, stride, WIDTH):
                line = _meridians(edges, bounds, gains, row, index)
                sides = _column(frame, start + index - 1), _column(frame, start + index)
                count = list_strips(walls.strips, count, line, sides, cap, station, job)
        if cos_lat > 0:
            for index in range(0, block.end_column - block.first_column, WIDTH):
                line = _parallels(edges, cos_lat, gain, row, index)
                sides = _column(frame, start + index), _column(frame, start + index - stride)
                count = list_strips(walls.strips, count, line, sides, cap, station, job)
    queue_strips(panels, walls.strips, count, cap, station, job)
