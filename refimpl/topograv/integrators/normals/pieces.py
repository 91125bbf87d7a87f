"""The field of one cell: it is cut into pieces until one rule of mass lines suits each."""

import math

from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import Lanes, clip, sqrt
from topograv.integrators.normals.batches import QUICK, add_batch, is_within_reach
from topograv.integrators.normals.corners import add_corner, suits_corner
from topograv.integrators.normals.cuts import cut_rows, is_cut, is_outside, plan_cut
from topograv.integrators.normals.lines import Site
from topograv.integrators.normals.orders import (
    MOST_ORDER,
    Plan,
    View,
    changes_in,
    densest_in,
    is_negligible,
    levels_for,
    plan_piece,
    thickest,
)
from topograv.integrators.normals.patch import HIGH, LOW, PIECE, Piece, focus, survey
from topograv.integrators.normals.room import Room, divide, halve, write_rows, write_rule
from topograv.integrators.normals.shapes import BOTTOM, CAP, TOP, WHERE, Shapes
from topograv.integrators.tesseroids.cells import Job
from topograv.integrators.tesseroids.geometry import Station, hav_and_sin, parallel_at

_SMALLEST = 1e-10  # metres; a piece of this size that still suits no rule is left out


@inlined
def nearest(start: float, end: float) -> float:
    """The place between two offsets that is nearest to the point."""
    return min(max(0.0, start), end)


@inlined
def _from_near_end(start: float, end: float) -> tuple[float, float]:
    return (start, end - start) if abs(start) <= abs(end) else (end, start - end)


@inlined
def distance_to(station: Station, hav: Lanes, low: Lanes, high: Lanes) -> Lanes:
    """The least, to masses that lie between two heights above the point's."""
    z = clip(-2.0 * station.r * hav, low, high)
    return sqrt(z * z + 4.0 * station.r * (station.r + z) * hav) + 1e-30


@inlined
def _note_rim(patch: FloatArray, station: Station, piece: Piece, cap: float) -> None:
    """Put the cap's haversine less that of the distance among the piece's polynomials."""
    for j in range(3):
        parallel = parallel_at(station, piece.y + 0.5 * j * piece.length)
        for i in range(3):
            across = parallel.cos_lat * hav_and_sin(piece.x + 0.5 * i * piece.width)[0]
            patch[PIECE + 3 * j + i, CAP] = cap - parallel.hav - station.cos_lat * across
    for step, stride in ((1, 3), (3, 1)):
        for first in range(PIECE, PIECE + 3 * stride, stride):
            a, b, c = patch[first, CAP], patch[first + step, CAP], patch[first + 2 * step, CAP]
            patch[first + step, CAP] = 4.0 * (b - a) - (c - a)
            patch[first + 2 * step, CAP] = 2.0 * (c - a) - 4.0 * (b - a)


@inlined
def _rim_is_true(view: View, plan: Plan) -> bool:
    """Whether the polynomial puts the rim near enough to where it is."""
    east, north = view.half_sides[0] * view.half_angles[0] ** 2, view.half_angles[1] ** 2
    astray = 0.5 * (east + view.half_sides[1] * north)
    return astray * max(plan.demand) <= view.body


@inlined
def _locate(station: Station, piece: Piece, near: tuple, job: Job) -> tuple[float, float, bool]:
    """A piece's least haversine and largest cosine of latitude, and whether a rim may cut it."""
    one, other = parallel_at(station, piece.y), parallel_at(station, piece.y + piece.length)
    least_cos, most_cos = max(min(one.cos_lat, other.cos_lat), 0.0), 1.0
    if one.sin_lat * other.sin_lat > 0:
        most_cos = max(one.cos_lat, other.cos_lat, 1e-30)
    hav = (one.hav if near[1] else 0.0) + station.cos_lat * least_cos * hav_and_sin(near[0])[0]
    if job.cap_haversine > 1:
        return hav, most_cos, False
    across = most_cos * hav_and_sin(min(abs(piece.x + piece.width), math.pi))[0]
    return hav, most_cos, other.hav + station.cos_lat * across > job.cap_haversine


@inlined
def _view(
    patch: FloatArray, station: Station, piece: Piece, hav: float, cos_lat: float, density: float
) -> View:
    """The surveyed piece as the point sees it."""
    low, high, slopes = math.inf, -math.inf, math.inf
    for face in (BOTTOM, TOP):
        low, high = min(low, patch[LOW, face]), max(high, patch[HIGH, face])
        if patch[LOW, face] < patch[HIGH, face]:
            slopes = min(slopes, distance_to(station, hav, patch[LOW, face], patch[HIGH, face]))
    angles, r = (0.5 * abs(piece.width), 0.5 * abs(piece.length)), max(station.r + high, 1.0)
    sides, body = (r * cos_lat * angles[0], r * angles[1]), distance_to(station, hav, low, high)
    return View(sides, angles, cos_lat, body, slopes, density, thickest(patch))


@inner_kernel
def add_pieces(
    room: Room, shapes: Shapes, site: Site, box: tuple, bound: float, share: float, job: Job
) -> None:
    """Add ``share`` times the field of the loaded cell, which has a box and a bound of density."""
    (_, patch, lines, rows, pending), station, depth = room[:5], site.station, 1
    pending[0, 0], pending[0, 1], pending[0, 2], pending[0, 3] = box
    anchor_x, anchor_y = nearest(box[0], box[1]), nearest(box[2], box[3])
    while depth:
        depth -= 1
        west, east = pending[depth, 0], pending[depth, 1]
        south, north = pending[depth, 2], pending[depth, 3]
        (x, width), (y, length) = _from_near_end(west, east), _from_near_end(south, north)
        piece, near = Piece(x, y, width, length), (nearest(west, east), nearest(south, north))
        hav, cos_lat, on_rim = _locate(station, piece, near, job)
        if hav >= job.cap_haversine:
            continue
        focus(patch, piece, anchor_x, anchor_y)
        if on_rim:
            _note_rim(patch, station, piece, job.cap_haversine)
        survey(patch, shapes.outer_terms)
        density = densest_in(patch, shapes, bound)
        view = _view(patch, station, piece, hav, cos_lat, density)
        empty = density == 0 or (view.thickest == 0 and not shapes.single)
        if empty or is_outside(patch, WHERE) or max(view.half_sides) < _SMALLEST:
            continue
        plan = plan_piece(changes_in(patch, density), shapes, view, job)
        shore, settled = is_cut(patch, WHERE), not on_rim or _rim_is_true(view, plan)
        if on_rim and settled:
            if is_outside(patch, CAP):
                continue
            on_rim = is_cut(patch, CAP)
        axis, count = 0 if view.half_sides[0] > view.half_sides[1] else 1, -1
        if max(plan.orders) <= MOST_ORDER:
            if not (shore or on_rim):
                count = write_rule(lines, *plan.orders)
            elif settled and not (shore and on_rim):
                part = WHERE if shore else CAP
                along, order = plan_cut(patch, part, plan)
                if order <= MOST_ORDER:
                    count = write_rows(
                        lines, rows, cut_rows(rows, patch, part, along, order), along
                    )
        elif near[0] or near[1]:
            if view.body > 1e-20:  # else it only touches the pole that the point is beside
                axis = 0 if plan.clearances[0] < plan.clearances[1] else 1
        elif west < 0 < east or south < 0 < north:
            depth = divide(pending, depth, 0 if west < 0 < east else 1, 0.0)
            continue
        elif not (shore or on_rim) and suits_corner(patch, view, station, job):
            add_corner(room, shapes, site, piece, density, share, job)
            continue
        if count >= 0:
            levels = QUICK
            if not is_within_reach(patch, shapes, station, piece):
                levels = levels_for(view.body, view.thickest, plan.demand, shapes)
            add_batch(room, count, shapes, site, piece, levels, share, job)
        elif not is_negligible(view, plan.demand):
            depth = halve(pending, depth, axis)
