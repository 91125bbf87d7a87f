"""The field of one cell: it is cut into pieces until one rule of mass lines suits each."""

import math
from typing import NamedTuple

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import WIDTH, aligned, load, spread, store
from topograv.integrators.normals.corners import add_corner, suits_corner
from topograv.integrators.normals.cuts import cut_rows, is_cut, is_outside, new_rows, plan_cut
from topograv.integrators.normals.lines import MOST_LINES, Site, add_lines
from topograv.integrators.normals.orders import (
    MOST_ORDER,
    Plan,
    View,
    densest_in,
    is_negligible,
    levels_for,
    plan_piece,
    thickest,
)
from topograv.integrators.normals.patch import HIGH, LOW, PIECE, Piece, focus, new_patch, survey
from topograv.integrators.normals.shapes import BOTTOM, CAP, TOP, WHERE, Shapes
from topograv.integrators.tesseroids.cells import Job
from topograv.integrators.tesseroids.gauss import MOST_NODES, NODES, WEIGHTS
from topograv.integrators.tesseroids.geometry import Station, hav_and_sin, parallel_at
from topograv.integrators.tesseroids.sums import new_sums

DEEPEST = 512
"""The pieces that can wait. Halving both sides down to ``SMALLEST`` takes a quarter of them."""

SMALLEST = 1e-10
"""Metres. A piece of this size that still suits no rule is left out."""

# _RULES[columns, rows] holds the fractions east and north and the weights of a product rule.
_RULES = np.zeros((MOST_ORDER + 1, MOST_ORDER + 1, 3, MOST_ORDER**2))
for _i, _j in np.ndindex(MOST_ORDER + 1, MOST_ORDER + 1):
    _RULES[_i, _j, :2] = 0.5
    _RULES[_i, _j, :, : _i * _j] = (
        np.tile(NODES[_i, :_i], _j),
        np.repeat(NODES[_j, :_j], _i),
        np.outer(WEIGHTS[_j, :_j], WEIGHTS[_i, :_i]).ravel(),
    )


class Room(NamedTuple):
    """One thread's scratch arrays."""

    sums: FloatArray
    patch: FloatArray
    lines: FloatArray
    rows: FloatArray
    pending: FloatArray  # rectangles: west, east, south and north, in radians from the point


def new_room() -> Room:
    """Scratch arrays for one thread."""
    return Room(new_sums(), new_patch(), aligned(3, MOST_LINES), new_rows(), np.zeros((DEEPEST, 4)))


@inlined
def nearest(start: float, end: float) -> float:
    """The place between two offsets that is nearest to the point."""
    return min(max(0.0, start), end)


@inlined
def _from_near_end(start: float, end: float) -> tuple[float, float]:
    return (start, end - start) if abs(start) <= abs(end) else (end, start - end)


@inlined
def divide(pending: FloatArray, depth: int, axis: int, place: float) -> int:
    """Cut the rectangle that was last taken in two along an axis, and return the new depth."""
    for side in range(4):
        pending[depth + 1, side] = pending[depth, side]
    pending[depth, 2 * axis + 1] = pending[depth + 1, 2 * axis] = place
    return depth + 2


@inlined
def _distance(station: Station, hav: float, low: float, high: float) -> float:
    """The least, to masses that lie between two heights above the point's."""
    z = min(max(-2.0 * station.r * hav, low), high)
    return math.sqrt(z * z + 4.0 * station.r * (station.r + z) * hav) + 1e-30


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
    astray = 0.064 * (east + view.half_sides[1] * north)
    return astray * max(plan.demand) <= view.body


@inlined
def write_rule(lines: FloatArray, columns: int, rows: int) -> int:
    """Put the lines of a product rule, row by row from the piece's start, and count them."""
    first = (columns * (MOST_ORDER + 1) + rows) * 3 * MOST_ORDER**2
    for index in range(0, columns * rows, WIDTH):
        for k in range(3):
            store(lines, k * MOST_LINES + index, load(_RULES, first + k * MOST_ORDER**2 + index))
    return columns * rows


@inlined
def write_rows(lines: FloatArray, rows: FloatArray, count: int, axis: int) -> int:
    """Put eight lines on each of some rows that run along an axis, and count them."""
    nodes, weights = load(NODES, WIDTH * MOST_NODES), load(WEIGHTS, WIDTH * MOST_NODES)
    for index in range(count):
        at = index * WIDTH
        store(lines, axis * MOST_LINES + at, rows[index, 2] + rows[index, 3] * nodes)
        store(lines, (1 - axis) * MOST_LINES + at, spread(rows[index, 0]))
        store(lines, 2 * MOST_LINES + at, rows[index, 1] * weights)
    return count * WIDTH


@inner_kernel
def add_pieces(
    room: Room, shapes: Shapes, site: Site, box: tuple, bound: float, share: float, job: Job
) -> None:
    """Add ``share`` times the field of the loaded cell, which has a box and a bound of density."""
    station, patch, pending, depth = site.station, room.patch, room.pending, 1
    pending[0, 0], pending[0, 1], pending[0, 2], pending[0, 3] = box
    anchor_x, anchor_y = nearest(box[0], box[1]), nearest(box[2], box[3])
    while depth:
        depth -= 1
        west, east, south, north = (
            pending[depth, 0],
            pending[depth, 1],
            pending[depth, 2],
            pending[depth, 3],
        )
        (x, width), (y, length) = _from_near_end(west, east), _from_near_end(south, north)
        piece, near_x, near_y = (
            Piece(x, y, width, length),
            nearest(west, east),
            nearest(south, north),
        )
        one, other = parallel_at(station, y), parallel_at(station, y + length)
        least_cos = max(min(one.cos_lat, other.cos_lat), 0.0)
        most_cos = (
            max(one.cos_lat, other.cos_lat, 1e-30) if one.sin_lat * other.sin_lat > 0 else 1.0
        )
        hav = (one.hav if near_y else 0.0) + station.cos_lat * least_cos * hav_and_sin(near_x)[0]
        if hav >= job.cap_haversine:
            continue
        focus(patch, piece, anchor_x, anchor_y)
        on_rim = job.cap_haversine <= 1
        if on_rim:
            across = most_cos * hav_and_sin(min(abs(x + width), math.pi))[0]
            on_rim = other.hav + station.cos_lat * across > job.cap_haversine
        if on_rim:
            _note_rim(patch, station, piece, job.cap_haversine)
        survey(patch, shapes.outer_terms)
        if is_outside(patch, WHERE):
            continue
        low, high = (
            min(patch[LOW, BOTTOM], patch[LOW, TOP]),
            max(patch[HIGH, BOTTOM], patch[HIGH, TOP]),
        )
        angles, r = (0.5 * abs(width), 0.5 * abs(length)), max(station.r + high, 1.0)
        faces = (
            _distance(station, hav, patch[LOW, BOTTOM], patch[HIGH, BOTTOM]),
            _distance(station, hav, patch[LOW, TOP], patch[HIGH, TOP]),
        )
        sides, density = (r * most_cos * angles[0], r * angles[1]), densest_in(patch, shapes, bound)
        view = View(sides, angles, most_cos, _distance(station, hav, low, high), faces, density)
        if density == 0 or max(sides) < SMALLEST or (high == low and not shapes.single):
            continue
        plan = plan_piece(patch, shapes, view, job)
        shore, settled = is_cut(patch, WHERE), not on_rim or _rim_is_true(view, plan)
        if on_rim and settled:
            if is_outside(patch, CAP):
                continue
            on_rim = is_cut(patch, CAP)
        axis, count = 0 if sides[0] > sides[1] else 1, -1
        if max(plan.orders) > MOST_ORDER:
            if near_x == 0 and near_y == 0:
                if west < 0 < east or south < 0 < north:
                    depth = divide(pending, depth, 0 if west < 0 < east else 1, 0.0)
                    continue
                if not (shore or on_rim) and suits_corner(patch, view, station, job):
                    add_corner(
                        room.sums, patch, room.lines, shapes, site, piece, density, share, job
                    )
                    continue
            elif view.body > 1e-20:
                axis = 0 if plan.clearances[0] < plan.clearances[1] else 1
        elif not (shore or on_rim):
            count = write_rule(room.lines, *plan.orders)
        elif settled and not (shore and on_rim):
            part = WHERE if shore else CAP
            along, order = plan_cut(patch, part, plan)
            if order <= MOST_ORDER:
                count = cut_rows(room.rows, patch, part, along, order)
                count = write_rows(room.lines, room.rows, count, along)
        if count >= 0:
            levels = levels_for(view.body, thickest(patch), plan.demand, shapes)
            add_lines(
                room.sums, patch, room.lines, count, shapes, site, piece, levels, share, job.tensor
            )
        elif depth < DEEPEST - 2 and not is_negligible(view, plan.demand):
            middle = 0.5 * (pending[depth, 2 * axis] + pending[depth, 2 * axis + 1])
            depth = divide(pending, depth, axis, middle)
