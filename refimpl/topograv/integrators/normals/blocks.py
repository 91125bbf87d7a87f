"""The field of a block of cells with shapes, in the form in which the tree asks for it."""

import math
from typing import NamedTuple

from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.method import Tolerance
from topograv.core.patches import ON_FACE
from topograv.integrators.normals.lines import Site, add_lines, site_of
from topograv.integrators.normals.orders import MOST_ORDER, View, levels_for, plan_piece
from topograv.integrators.normals.patch import OUTER, Piece, load_cell
from topograv.integrators.normals.pieces import add_pieces, distance_to, nearest
from topograv.integrators.normals.room import Room, new_room, write_rule
from topograv.integrators.normals.shapes import BOTTOM, ROUGHNESS, TOP, ShapedCells, Shapes
from topograv.integrators.normals.whole import load_whole
from topograv.integrators.tesseroids.cells import Block, Job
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


class Workspace(NamedTuple):
    """One thread's scratch arrays, with its sums where the tree's walk looks for them."""

    panels: Room


def new_workspace() -> Workspace:
    """Scratch arrays for one thread."""
    return Workspace(new_room())


@inlined
def finish_point(
    work: Workspace, cells: ShapedCells, station: Station, job: Job, results: FloatArray, point: int
) -> None:
    """Add all that was gathered for a point to its row of the results."""
    collect(work.panels.sums, results, point)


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


@inlined
def _add_whole(
    room: Room, cells: ShapedCells, block: Block, site: Site, at: tuple, piece: Piece, hav: float
) -> bool:
    """Add a cell inside the cap by one rule, given its least haversine; False if none will do."""
    (row, column), shapes, station, job = at, cells.shapes, site.station, cells.job
    low = max(cells.bottom[row, column], block.low) - station.height
    high = min(cells.top[row, column], block.high) - station.height
    if high <= low and not shapes.single:
        return True
    record, distance = (
        shapes.records[row * cells.columns + column],
        distance_to(station, hav, low, high),
    )
    if record[ROUGHNESS] == math.inf or distance < 2 * _CLOSE_BY:
        return False
    changes = load_whole(room.patch, shapes, record, (block.low, block.high, station.height))
    angles, cos_lat = (0.5 * piece.width, 0.5 * piece.length), widest_parallel(cells, row, row + 1)
    sides = (station.r + high) * cos_lat * angles[0], (station.r + high) * angles[1]
    view = View(
        sides, angles, cos_lat, distance, distance, abs(cells.density[row, column]), high - low
    )
    plan = plan_piece(changes, shapes, view, job)
    if max(plan.orders) > MOST_ORDER:
        return False
    levels, count = (
        levels_for(distance, high - low, plan.demand, shapes),
        write_rule(room.lines, *plan.orders),
    )
    add_lines(
        room.sums, room.patch, room.lines, count, shapes, site, piece, levels, 1.0, job.tensor
    )
    return True


@inner_kernel
def add_block(
    work: Workspace, cells: ShapedCells, block: Block, station: Station, job: Job
) -> None:
    """Add the field of a block, cell by cell."""
    site, heights = site_of(station, job.radius, cells.shapes.e2), (block.low, block.high)
    room, cap = work.panels, job.cap_haversine
    for row in range(block.first_row, block.end_row):
        south, north = lat_offset(cells, row, station), lat_offset(cells, row + 1, station)
        least = hav_and_sin(nearest(south, north))[0]
        if least >= cap:
            continue
        most, widest = hav_and_sin(max(-south, north))[0], widest_parallel(cells, row, row + 1)
        narrowest = min(cells.cos_lat_edges[row], cells.cos_lat_edges[row + 1])
        edge = lon_offset(cells, block.first_column, station)
        for column in range(block.first_column, block.end_column):
            west, edge = edge, lon_offset(cells, column + 1, station)
            bound, east = abs(cells.density[row, column]), edge
            if east < west:  # across the meridian opposite the point
                east = west + (cells.lon_edges[column + 1] - cells.lon_edges[column]) * RADIANS
            hav = least + station.cos_lat * narrowest * hav_and_sin(nearest(west, east))[0]
            if bound == 0 or hav >= cap:
                continue
            across = hav_and_sin(min(max(-west, east), math.pi))[0] if cap <= 1 else 0.0
            inside = most + station.cos_lat * widest * across <= cap
            piece = Piece(west, south, east - west, north - south)
            if not (inside and _add_whole(room, cells, block, site, (row, column), piece, hav)):
                cell, box = row * cells.columns + column, (west, east, south, north)
                add_cell(room, cells.shapes, site, cell, box, heights, bound, job, cells.strict_job)


def strict(job: Job) -> Job:
    """A job with the tolerance that the terms of an extrapolation need."""
    return job._replace(tolerance=Tolerance(*(limit / 2**_GAPS for limit in job.tolerance)))
