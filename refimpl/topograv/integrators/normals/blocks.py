"""The field of a block of cells with shapes, in the form in which the tree asks for it."""

import math
from typing import NamedTuple

from topograv.bodies.kernels.lanes import lane
from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import (
    WIDTH,
    Lanes,
    if_negative,
    larger,
    load,
    lowest_bit,
    magnitude,
    negative_lanes,
    smaller,
    spread,
)
from topograv.core.method import Tolerance
from topograv.core.patches import ON_FACE
from topograv.integrators.normals.batches import add_batch, empty_queue, queue_cell
from topograv.integrators.normals.lines import Site, site_of
from topograv.integrators.normals.orders import MOST_ORDER, View, demand_at, levels_for, plan_eight
from topograv.integrators.normals.patch import OUTER, Piece, load_cell
from topograv.integrators.normals.pieces import add_pieces, distance_to, nearest
from topograv.integrators.normals.room import Room, write_rule
from topograv.integrators.normals.shapes import BOTTOM, TOP, ShapedCells, Shapes
from topograv.integrators.normals.whole import eight_changes, has_shore, load_whole
from topograv.integrators.tesseroids.cells import Block, Job, eight_cells
from topograv.integrators.tesseroids.geometry import (
    RADIANS,
    Station,
    hav_and_sin,
    lat_offset,
    lon_offset,
    widest_parallel,
)
from topograv.integrators.tesseroids.sums import collect

_LIFT, _STRICT_LIFT = 1e-7, 1e-9  # metres above a face at which its limit from above is taken

# The tensor on a single layer is a difference of terms that grow as the reciprocal of the gap. So
# that of the cells close by is extrapolated from some multiples of a wider gap.
_CLOSE_BY, _GAP, _GAPS = 3.0, 0.02, 6  # metres, metres, and a number


@inlined
def finish_point(
    room: Room, cells: ShapedCells, station: Station, job: Job, results: FloatArray, point: int
) -> None:
    """Add all that was gathered for a point to its row of the results."""
    empty_queue(room, cells.shapes, site_of(station, job.radius, cells.shapes.e2), job)
    collect(room.sums, results, point)


@inner_kernel
def add_cell(
    room: Room,
    shapes: Shapes,
    site: Site,
    cell: int,
    box: tuple,
    heights: tuple[float, float],
    bound: float,
    job: Job,
    strict_job: Job,
) -> None:
    """Add the field of a cell's masses between two heights.

    Its box is west, east, south and north in radians from the point, and ``bound`` that of its
    density. ``strict_job`` is ``job`` with the tolerance that an extrapolation needs.
    """
    station, patch, (west, east, south, north) = site.station, room.patch, box
    x, y, width, length = nearest(west, east), nearest(south, north), east - west, north - south
    if min(width, length) <= 0:
        return
    anchor = Piece((x - west) / width, (y - south) / length, width, length)
    load_cell(patch, shapes, cell, anchor, (heights[0], heights[1], station.height))
    away, gap = station.r * (abs(x) * station.cos_lat + abs(y)), -patch[OUTER, TOP]
    if shapes.single and job.tensor and away < _CLOSE_BY and abs(gap) < _GAP:
        step = _GAP if gap >= 0 else -_GAP
        for k in range(1, _GAPS + 1):
            share = 1.0
            for other in range(1, _GAPS + 1):
                share *= 1.0 if other == k else (gap / step - other) / (k - other)
            patch[OUTER, BOTTOM] = patch[OUTER, TOP] = -k * step
            add_pieces(room, shapes, site, box, bound, share, strict_job)
        return
    if away < _CLOSE_BY and (job.tensor or shapes.single):
        lift = _STRICT_LIFT if job.strict else _LIFT
        for face in (BOTTOM, TOP):
            above = patch[OUTER, face]
            if above == 0 or (shapes.sizes[face] > 1 and abs(above) <= ON_FACE):
                above = -lift
            patch[OUTER, face] = math.copysign(max(abs(above), lift), above)
    add_pieces(room, shapes, site, box, bound, 1.0, job)


class _Row(NamedTuple):
    """A row of cells: its edges in radians from the point, and bounds of hav Δφ and of cos φ."""

    number: int
    south: float
    north: float
    least: float
    most: float
    narrowest: float
    widest: float


class _Eight(NamedTuple):
    """Eight cells as the point sees them. Each of the last three has a bit for each cell."""

    west: Lanes
    width: Lanes
    sight: View
    columns: Lanes  # of the rule
    rows: Lanes
    present: int  # it has mass inside the cap
    whole: int  # one rule will do
    quick: int  # it is within the reach of the quick lines


@inlined
def _look_at(cells: ShapedCells, block: Block, row: _Row, first: int, station: Station) -> _Eight:
    """Plan the cells of a row from one column on."""
    shapes, job, cell = cells.shapes, cells.job, row.number * cells.columns + first
    lon = station.lon + 360.0 * math.floor((cells.lon_edges[first] - station.lon) * (1 / 360) + 0.5)
    west = (load(cells.lon_edges, first) - lon) * RADIANS
    east = (load(cells.lon_edges, first + 1) - lon) * RADIANS
    ends = hav_and_sin(west)[0], hav_and_sin(east)[0]
    least = if_negative(larger(west, 0.0 - east), 0.0, smaller(ends[0], ends[1]))
    most = if_negative(math.pi - east, 1.0, larger(ends[0], ends[1]))
    hav = row.least + (station.cos_lat * row.narrowest) * least
    most = row.most + (station.cos_lat * row.widest) * most
    bottom, top, density = eight_cells(cells, block, row.number, first)
    low, high = (
        larger(bottom, block.low) - station.height,
        smaller(top, block.high) - station.height,
    )
    present = negative_lanes(0.0 - magnitude(density)) & negative_lanes(hav - job.cap_haversine)
    if not shapes.single:
        present &= negative_lanes(low - high)
    distance, r = distance_to(station, hav, low, high), station.r + high
    angles = 0.5 * (east - west), spread(0.5 * (row.north - row.south))
    sides = r * row.widest * angles[0], r * angles[1]
    thickness = larger(high - low, 0.0)
    view = View(sides, angles, row.widest, distance, distance, magnitude(density), thickness)
    columns, rows = plan_eight(
        eight_changes(shapes, cell, block.low, block.high), shapes, view, job
    )
    spare = smaller(MOST_ORDER - larger(columns, rows), distance - 2 * _CLOSE_BY)
    spare = smaller(spare, smaller(job.cap_haversine - most, has_shore(shapes, cell)))
    furthest = distance + thickness + 2.0 * (sides[0] + sides[1])
    whole, quick = ~negative_lanes(spare), negative_lanes(furthest - shapes.reach)
    return _Eight(west, east - west, view, columns, rows, present, whole, quick)


@inner_kernel
def _add_slowly(
    room: Room, cells: ShapedCells, block: Block, site: Site, at: tuple, plan: tuple, job: Job
) -> None:
    """Add one cell. ``plan`` has its two orders, or zeros, and its distance and thickness."""
    (row, column), (columns, rows, distance, thickness) = at, plan
    shapes, station, cell = cells.shapes, site.station, row * cells.columns + column
    south, north = lat_offset(cells, row, station), lat_offset(cells, row + 1, station)
    west, east = lon_offset(cells, column, station), lon_offset(cells, column + 1, station)
    if east < west:  # across the meridian opposite the point
        east = west + (cells.lon_edges[column + 1] - cells.lon_edges[column]) * RADIANS
    bound = abs(cells.density[row, column])
    if not columns:
        box, heights = (west, east, south, north), (block.low, block.high)
        add_cell(room, shapes, site, cell, box, heights, bound, job, cells.strict_job)
        return
    load_whole(room.patch, shapes, cell, (block.low, block.high, station.height))
    levels = levels_for(distance, thickness, demand_at(distance, bound, thickness, job), shapes)
    piece, count = (
        Piece(west, south, east - west, north - south),
        write_rule(room.lines, columns, rows),
    )
    add_batch(room, count, shapes, site, piece, levels, 1.0, job)


@inner_kernel
def add_block(room: Room, cells: ShapedCells, block: Block, station: Station, job: Job) -> None:
    """Add the field of a block, whose cells are planned eight at a time."""
    shapes, site = cells.shapes, site_of(station, job.radius, cells.shapes.e2)
    for number in range(block.first_row, block.end_row):
        south, north = lat_offset(cells, number, station), lat_offset(cells, number + 1, station)
        havs = hav_and_sin(nearest(south, north))[0], hav_and_sin(max(-south, north))[0]
        if havs[0] >= job.cap_haversine:
            continue
        narrowest = min(cells.cos_lat_edges[number], cells.cos_lat_edges[number + 1])
        widest = widest_parallel(cells, number, number + 1)
        row = _Row(number, south, north, havs[0], havs[1], narrowest, widest)
        for first in range(block.first_column, block.end_column, WIDTH):
            seen = _look_at(cells, block, row, first, station)
            left = seen.present
            while left:
                k, left = lowest_bit(left), left & (left - 1)
                whole = seen.whole >> k & 1
                orders = whole * int(lane(seen.columns, k)), int(lane(seen.rows, k))
                if whole & seen.quick >> k:
                    piece = Piece(lane(seen.west, k), south, lane(seen.width, k), north - south)
                    cell = number * cells.columns + first + k
                    queue_cell(room, shapes, site, cell, piece, orders, block, job)
                else:
                    plan = (*orders, lane(seen.sight.body, k), lane(seen.sight.thickest, k))
                    _add_slowly(room, cells, block, site, (number, first + k), plan, job)


def strict(job: Job) -> Job:
    """A job with the tolerance that the terms of an extrapolation need."""
    return job._replace(tolerance=Tolerance(*(limit / 2**_GAPS for limit in job.tolerance)))
