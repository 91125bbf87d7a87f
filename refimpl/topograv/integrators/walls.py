"""The walls of a small block of cells, as far as neighbours differ along them."""

import math
from typing import NamedTuple

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.jit import inlined, inner_kernel
from topograv.integrators.cells import Block, Cells, Job
from topograv.integrators.geometry import (
    Station,
    haversine,
    lat_offset,
    lon_offset,
    widest_parallel,
)
from topograv.integrators.grading import add_graded, longest_panel, vertical_gap
from topograv.integrators.panels import Panel, Panels, enqueue, order_of

SMALL_BLOCK = 64
"""The most cells that :func:`add_walls` takes."""


class _Column(NamedTuple):
    """Heights from the point, and the density, which is 0 where there is no mass."""

    bottom: float
    top: float
    density: float


class _Line(NamedTuple):
    """Where a wall stands, with bounds on its haversine; ``arc`` is its length on the sphere."""

    meridian: bool
    offset: float
    start: float
    end: float
    arc: float
    least_hav: float
    most_hav: float


def new_edge_tables() -> FloatArray:
    """Room for the offset and the haversine of a block's edges in longitude."""
    return np.zeros((2, SMALL_BLOCK + 2))


@inlined
def _column(cells: Cells, block: Block, row: int, column: int, station: Station) -> _Column:
    if not (block.first_row <= row < block.end_row):
        return _Column(0.0, 0.0, 0.0)
    if not (block.first_column <= column < block.end_column):
        return _Column(0.0, 0.0, 0.0)
    at = np.uint64(row), np.uint64(column)  # unsigned, to spare the test for a negative index
    bottom, top = max(cells.bottom[at], block.low), min(cells.top[at], block.high)
    density = cells.density[at] if cells.single or top > bottom else 0.0
    return _Column(bottom - station.height, top - station.height, density)


@inlined
def _add_strip(
    panels: Panels, line: _Line, strip: _Column, cap: float, station: Station, job: Job
) -> None:
    """Queue one strip of a wall. A strip whose top is below its bottom counts negatively."""
    one, other, density = strip
    if density == 0 or (one == other and not job.single):
        return
    low, high, length = min(one, other), max(one, other), line.end - line.start
    density = density if one <= other else -density
    wall = Panel(line.meridian, line.offset, line.start, length, low, high, density)
    outside = line.least_hav >= cap
    if cap > 1 or (cap <= 0.5 and (outside or line.most_hav <= cap)):
        room = math.sqrt(4.0 * line.least_hav + (0.0 if outside else vertical_gap(station, wall)))
        if line.arc <= longest_panel(job) * room:
            enqueue(
                panels, wall, order_of(wall, line.arc, room, station, job), outside, station, job
            )
            return
    add_graded(panels, wall, line.end, cap, station, job)


@inlined
def _add_wall(
    panels: Panels,
    line: _Line,
    left: _Column,
    right: _Column,
    cap: float,
    station: Station,
    job: Job,
) -> None:
    """Queue the strips in which two neighbouring columns differ."""
    first, second = left, _Column(right.bottom, right.top, -right.density)
    if left.bottom == right.bottom and left.top == right.top:
        first = _Column(left.bottom, left.top, left.density - right.density)
        second = _Column(0.0, 0.0, 0.0)
    elif left.density == right.density and not job.single:
        first = _Column(right.top, left.top, left.density)
        second = _Column(left.bottom, right.bottom, left.density)
    _add_strip(panels, line, first, cap, station, job)
    _add_strip(panels, line, second, cap, station, job)


@inner_kernel
def add_walls(
    panels: Panels,
    tables: FloatArray,
    cells: Cells,
    block: Block,
    station: Station,
    cap: float,
    job: Job,
) -> None:
    """Queue each cell's western and southern wall, and those that close the block.

    ``cap`` is the haversine of the rim, or ``NO_CAP`` for a block that lies wholly inside it.
    """
    columns = block.end_column - block.first_column
    for index in range(columns + 1):
        tables[0, index] = lon_offset(cells, block.first_column + index, station)
        tables[1, index] = haversine(tables[0, index])
    north = lat_offset(cells, block.first_row, station)
    north_hav = haversine(north)
    least_lat = least_cos = 0.0
    for row in range(block.first_row, block.end_row + 1):
        south, south_hav, south_cos = north, north_hav, cells.cos_lat_edges[row]
        below_lat, below_cos, most_lat, most_cos = least_lat, least_cos, 0.0, 0.0
        if row < block.end_row:
            north, north_cos = lat_offset(cells, row + 1, station), cells.cos_lat_edges[row + 1]
            north_hav = haversine(north)
            least_lat = 0.0 if south < 0 < north else min(south_hav, north_hav)
            most_lat = max(south_hav, north_hav)
            least_cos = station.cos_lat * min(south_cos, north_cos)
            most_cos = station.cos_lat * widest_parallel(cells, row, row + 1)
        beside = _Column(0.0, 0.0, 0.0)
        for index in range(columns + 1):
            column, west, west_hav = block.first_column + index, tables[0, index], tables[1, index]
            east, east_hav = tables[0, index + 1], tables[1, index + 1]
            least_lon = 0.0 if west < 0 < east else min(west_hav, east_hav)
            here = below = _Column(0.0, 0.0, 0.0)  # as cells beyond the rim are
            if least_lat + least_cos * least_lon < cap:
                here = _column(cells, block, row, column, station)
            if below_lat + below_cos * least_lon < cap:
                below = _column(cells, block, row - 1, column, station)
            if row < block.end_row:
                least, most = least_lat + least_cos * west_hav, most_lat + most_cos * west_hav
                line = _Line(True, west, south, north, north - south, least, most)
                _add_wall(panels, line, beside, here, cap, station, job)
            if index < columns and south_cos > 0:
                most = max(west_hav, east_hav)
                if east < west:  # the wall crosses the meridian opposite the point
                    east, most = east + 2 * math.pi, 1.0
                gain = station.cos_lat * south_cos
                least, most = south_hav + gain * least_lon, south_hav + gain * most
                line = _Line(False, south, west, east, (east - west) * south_cos, least, most)
                _add_wall(panels, line, here, below, cap, station, job)
            beside = here
