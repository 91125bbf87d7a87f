"""The Legendre moments of one cell that no single rule suits, such as one with a shore."""

from typing import NamedTuple

from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import (
    WIDTH,
)
from topograv.integrators.normals.cuts import cut_rows, is_cut, is_outside, plan_cut
from topograv.integrators.normals.orders import (
    MOST_ORDER,
    View,
    changes_in,
    densest_in,
    is_negligible,
    plan_piece,
    thickest,
)
from topograv.integrators.normals.patch import Piece, focus, load_cell, survey
from topograv.integrators.normals.planes import (
    MomentSpace,
    gather,
    note_place,
    spread_planes,
    tabulate,
)
from topograv.integrators.normals.room import halve, write_rows, write_rule
from topograv.integrators.normals.shapes import (
    WHERE,
    ShapedCells,
    Shapes,
)
from topograv.integrators.octree.moments import DEGREES


class Place(NamedTuple):
    """A cell, its box in the block's coordinates from −1 to 1, and how the block is seen."""

    cell: int
    box: Piece
    seen: View
    heights: tuple[float, float, float]  # the block's lowest, highest and middle


@inlined
def _view_of(patch: FloatArray, shapes: Shapes, whole: View, piece: Piece) -> View:
    """That of a surveyed piece, from that of its cell."""
    sides = whole.half_sides[0] * piece.width, whole.half_sides[1] * piece.length
    angles = whole.half_angles[0] * piece.width, whole.half_angles[1] * piece.length
    density = densest_in(patch, shapes, whole.densest)
    return View(sides, angles, whole.cos_lat, whole.body, whole.slopes, density, thickest(patch))


@inner_kernel
def add_piece_moments(space: MomentSpace, cells: ShapedCells, place: Place) -> None:
    """Add a cell to the moments, in as many pieces as it takes."""
    (_, patch, lines, rows, pending), shapes = space.room[:5], cells.shapes
    (low, high, middle), (x, y, width, length) = place.heights, place.box
    load_cell(patch, shapes, place.cell, Piece(0.0, 0.0, 1.0, 1.0), place.heights)
    pending[0, 0], pending[0, 1], pending[0, 2], pending[0, 3], depth = 0.0, 1.0, 0.0, 1.0, 1
    while depth:
        depth -= 1
        u, v = pending[depth, 0], pending[depth, 2]
        piece = Piece(u, v, pending[depth, 1] - u, pending[depth, 3] - v)
        focus(patch, piece, 0.0, 0.0)
        survey(patch, shapes.outer_terms)
        if is_outside(patch, WHERE):
            continue
        view = _view_of(patch, shapes, place.seen, piece)
        plan = plan_piece(changes_in(patch, view.densest), shapes, view, cells.job)
        (columns, order), shore, axis = plan.orders, is_cut(patch, WHERE), 0
        split = 0 if plan.clearances[0] < plan.clearances[1] else 1
        if shore and max(plan.orders) <= MOST_ORDER:
            (axis, order), split = plan_cut(patch, WHERE, plan), int(piece.width <= piece.length)
        if max(columns, order) > MOST_ORDER:
            depth = depth if is_negligible(view, plan.demand) else halve(pending, depth, split)
            continue
        if shore:
            columns, order = WIDTH, cut_rows(rows, patch, WHERE, axis, order)
        count = write_rows(lines, rows, order, axis) if shore else write_rule(lines, columns, order)
        box = Piece(x + width * u, y + length * v, width * piece.width, length * piece.length)
        tabulate(space, shapes, count, axis, box, middle, 0.5 * (high - low))
        start, span = (box.x, box.width) if axis else (box.y, box.length)
        for node in range(order):
            plane, first = node % MOST_ORDER, node * columns
            gather(space, plane, space.upward, first, first + columns, DEGREES)
            note_place(space.across, plane, start + span * lines[1 - axis, first])
            if plane == MOST_ORDER - 1 or node == order - 1:
                spread_planes(space.moments, space, 0, plane + 1, axis, DEGREES)
