"""The walls of a small block of cells, as far as neighbours differ along them.

Three passes keep the work in lanes: the cells are copied into a frame of empty ones, the strips
in which neighbours differ are listed with their orders, and the list is queued.
"""

import math
from typing import NamedTuple

from topograv.core.arrays import FloatArray
from topograv.core.jit import inlined, inner_kernel
from topograv.core.simd import (
    WIDTH,
    Lanes,
    aligned,
    any_negative,
    if_negative,
    if_zero,
    lane_numbers,
    larger,
    load,
    magnitude,
    rough_inverse_sqrt,
    smaller,
    spread,
    store,
)
from topograv.integrators.cells import Block, Cells, Job
from topograv.integrators.geometry import (
    Station,
    hav_and_sin,
    lat_offset,
    lon_offset,
    widest_parallel,
)
from topograv.integrators.grading import add_graded, longest_panel, vertical_gap
from topograv.integrators.panels import Panel, Panels, enqueue, order_of

SMALL_BLOCK = 64
"""A block of this many cells fits :func:`add_walls` whatever its shape."""

_FRAME = 1024  # the places for a block's cells and the empty ones around them
_EDGES = SMALL_BLOCK + 2 * WIDTH

_LON, _LON_HAV, _LAT, _LAT_HAV = (k * _EDGES for k in range(4))
_BOTTOM, _TOP, _DENSITY = (k * _FRAME for k in range(3))
_ORDER, _MERIDIAN, _OUTSIDE, _OFFSET, _START, _END, _LOW, _HIGH, _JUMP = range(9)
_ENTRIES = 9
_GRADED = -1.0  # in place of an order


class Walls(NamedTuple):
    """Scratch arrays for the three passes."""

    edges: FloatArray
    frame: FloatArray
    strips: FloatArray


class _Strip(NamedTuple):
    """Heights from the point, and the density, which is 0 where there is no mass."""

    bottom: Lanes
    top: Lanes
    density: Lanes


class _Line(NamedTuple):
    """Where walls stand, with bounds on their haversines; ``arc`` is their length on the sphere."""

    meridian: bool
    offset: Lanes
    start: Lanes
    end: Lanes
    arc: Lanes
    least_hav: Lanes
    most_hav: Lanes


class _Row(NamedTuple):
    """Bounds such that hav ψ lies between ``lat + cos × hav(Δlon)`` for the least and the most."""

    least_lat: float
    least_cos: float
    most_lat: float
    most_cos: float


def new_walls() -> Walls:
    """Scratch arrays for one thread. Each place in the frame can give four strips."""
    strips = aligned(4 * _FRAME // WIDTH, _ENTRIES, WIDTH)
    return Walls(aligned(4 * _EDGES), aligned(3 * _FRAME), strips)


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
    frame, stride = walls.frame, _stride(block)
    rows, columns = block.end_row - block.first_row, block.end_column - block.first_column
    for index in range(0, stride, WIDTH):
        store(frame, _DENSITY + index, spread(0.0))
        store(frame, _DENSITY + (rows + 1) * stride + index, spread(0.0))
    for row in range(rows):
        bounds = _row_bounds(walls.edges, cells, block.first_row + row, row, station)
        for index in range(0, stride, WIDTH):
            cell = (block.first_row + row) * cells.density.shape[1] + block.first_column + index
            bottom = larger(load(cells.bottom, cell), block.low)
            top = smaller(load(cells.top, cell), block.high)
            density = if_negative(
                lane_numbers() + (index - columns), load(cells.density, cell), 0.0
            )
            if not job.single:
                density = if_negative(bottom - top, density, 0.0)
            least = bounds.least_lat + bounds.least_cos * _least_lon_hav(walls.edges, index)
            at = (row + 1) * stride + index
            store(frame, _BOTTOM + at, bottom - station.height)
            store(frame, _TOP + at, top - station.height)
            store(frame, _DENSITY + at, if_negative(least - cap, density, 0.0))


@inlined
def _column(frame: FloatArray, at: int) -> _Strip:
    return _Strip(load(frame, _BOTTOM + at), load(frame, _TOP + at), load(frame, _DENSITY + at))


@inlined
def _pick(test: Lanes, if_it_is_zero: _Strip, otherwise: _Strip) -> _Strip:
    return _Strip(
        if_zero(test, if_it_is_zero.bottom, otherwise.bottom),
        if_zero(test, if_it_is_zero.top, otherwise.top),
        if_zero(test, if_it_is_zero.density, otherwise.density),
    )


@inlined
def _differences(left: _Strip, right: _Strip) -> tuple[_Strip, _Strip]:
    """The strips in which columns differ. One whose top is below its bottom counts negatively."""
    # An empty column takes the other's heights, so that one strip is enough.
    left = _pick(left.density, _Strip(right.bottom, right.top, left.density), left)
    right = _pick(right.density, _Strip(left.bottom, left.top, right.density), right)
    jump = left.density - right.density
    step = magnitude(left.bottom - right.bottom) + magnitude(left.top - right.top)
    first = _pick(jump, _Strip(right.top, left.top, left.density), left)
    second = _Strip(right.bottom, right.top, 0.0 - right.density)
    second = _pick(jump, _Strip(left.bottom, right.bottom, left.density), second)
    return (
        _pick(step, _Strip(left.bottom, left.top, jump), first),
        _Strip(second.bottom, second.top, if_zero(step, 0.0, second.density)),
    )


@inlined
def _list_strips(
    strips: FloatArray,
    count: int,
    line: _Line,
    strip: _Strip,
    cap: float,
    station: Station,
    job: Job,
) -> int:
    """Append eight strips unless none has any mass, and return the new count of such eights."""
    one, other, density = strip
    massless = 0.0 - magnitude(density if job.single else density * (other - one))
    if not any_negative(massless):
        return count
    low, high = smaller(one, other), larger(one, other)
    density = if_negative(other - one, 0.0 - density, density)
    wall = Panel(line.meridian, line.offset, line.start, line.end - line.start, low, high, density)
    inside = line.least_hav - cap
    square = 4.0 * line.least_hav + if_negative(inside, vertical_gap(station, wall), 0.0)
    inverse = rough_inverse_sqrt(square + 1e-36)
    order = order_of(wall, line.arc, square * inverse, inverse, station, job)
    order = if_negative(longest_panel(job) - line.arc * inverse, _GRADED, order)
    if cap <= 0.5:
        order = if_negative(larger(inside, cap - line.most_hav), _GRADED, order)
    elif cap <= 1:
        order = spread(_GRADED)
    at = count * _ENTRIES * WIDTH
    store(strips, at + _ORDER * WIDTH, if_negative(massless, order, 0.0))
    store(strips, at + _MERIDIAN * WIDTH, spread(line.meridian))
    store(strips, at + _OUTSIDE * WIDTH, if_negative(inside, 0.0, 1.0))
    store(strips, at + _OFFSET * WIDTH, line.offset)
    store(strips, at + _START * WIDTH, line.start)
    store(strips, at + _END * WIDTH, line.end)
    store(strips, at + _LOW * WIDTH, low)
    store(strips, at + _HIGH * WIDTH, high)
    store(strips, at + _JUMP * WIDTH, density)
    return count + 1


@inlined
def _list_walls(
    walls: Walls, count: int, line: _Line, sides: tuple, cap: float, station: Station, job: Job
) -> int:
    """List the strips between the columns at two places in the frame, the left ones first."""
    first, second = _differences(_column(walls.frame, sides[0]), _column(walls.frame, sides[1]))
    count = _list_strips(walls.strips, count, line, first, cap, station, job)
    return _list_strips(walls.strips, count, line, second, cap, station, job)


@inlined
def _meridians(edges: FloatArray, bounds: _Row, row: int, index: int) -> _Line:
    """The western walls of eight cells."""
    south, north = spread(edges[_LAT + row]), spread(edges[_LAT + row + 1])
    hav = load(edges, _LON_HAV + index)
    least, most = bounds.least_lat + bounds.least_cos * hav, bounds.most_lat + bounds.most_cos * hav
    return _Line(True, load(edges, _LON + index), south, north, north - south, least, most)


@inlined
def _parallels(edges: FloatArray, cos_lat: float, row: int, index: int, station: Station) -> _Line:
    """The southern walls of eight cells."""
    west, east = load(edges, _LON + index), load(edges, _LON + index + 1)
    most = larger(load(edges, _LON_HAV + index), load(edges, _LON_HAV + index + 1))
    # A wall that ends before it starts crosses the meridian opposite the point.
    most = if_negative(east - west, 1.0, most)
    east = if_negative(east - west, east + 2 * math.pi, east)
    base, gain = edges[_LAT_HAV + row], station.cos_lat * cos_lat
    least, most = base + gain * _least_lon_hav(edges, index), base + gain * most
    return _Line(False, spread(edges[_LAT + row]), west, east, (east - west) * cos_lat, least, most)


@inlined
def _queue_strips(
    panels: Panels, strips: FloatArray, count: int, cap: float, station: Station, job: Job
) -> None:
    for eight in range(count):
        for lane in range(WIDTH):
            strip = strips[eight, :, lane]
            if strip[_ORDER] == 0:
                continue
            start, end = strip[_START], strip[_END]
            place = strip[_MERIDIAN] != 0, strip[_OFFSET], start, end - start
            wall = Panel(*place, strip[_LOW], strip[_HIGH], strip[_JUMP])
            if strip[_ORDER] == _GRADED:
                add_graded(panels, wall, end, cap, station, job)
            else:
                enqueue(panels, wall, strip[_ORDER], strip[_OUTSIDE] != 0, station, job)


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
    count = 0
    for row in range(rows + 1):
        start, cos_lat = (row + 1) * stride, cells.cos_lat_edges[block.first_row + row]
        if row < rows:
            bounds = _row_bounds(edges, cells, block.first_row + row, row, station)
            for index in range(0, stride, WIDTH):
                line, at = _meridians(edges, bounds, row, index), start + index
                count = _list_walls(walls, count, line, (at - 1, at), cap, station, job)
        if cos_lat > 0:
            for index in range(0, block.end_column - block.first_column, WIDTH):
                line, at = _parallels(edges, cos_lat, row, index, station), start + index
                count = _list_walls(walls, count, line, (at, at - stride), cap, station, job)
    _queue_strips(panels, walls.strips, count, cap, station, job)
