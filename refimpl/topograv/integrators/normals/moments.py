"""The Legendre moments of a block with shapes, by Gauss's rule across each cell."""

import math
from typing import NamedTuple

from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import WIDTH, spread, store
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
from topograv.integrators.normals.patch import (
    Piece,
    focus,
    load_cell,
    survey,
)
from topograv.integrators.normals.planes import (
    MomentSpace,
    gather,
    note_place,
    spread_planes,
    tabulate,
)
from topograv.integrators.normals.room import halve, write_rows, write_rule
from topograv.integrators.normals.shapes import (
    ROUGHNESS,
    WHERE,
    ShapedCells,
    Shapes,
)
from topograv.integrators.normals.whole import load_whole
from topograv.integrators.octree import moments as tesseroids
from topograv.integrators.tesseroids.cells import Block
from topograv.integrators.tesseroids.gauss import NODES
from topograv.integrators.tesseroids.geometry import RADIANS, angular_size, widest_parallel

_FEW_CELLS = 64
_NEAREST, _NEAREST_OF_FEW = 1.0, 0.55  # the distances, in widths, from which a block is seen


class Place(NamedTuple):
    """A cell, its box in the block's coordinates from −1 to 1, and how the block is seen."""

    cell: int
    box: Piece
    seen: View
    heights: tuple[float, float, float]  # the block's lowest, highest and middle


@inlined
def _add_whole(space: MomentSpace, cells: ShapedCells, place: Place) -> int:
    """Add a cell to the planes of its row. Returns their order, or 0 if no one rule will do."""
    room, shapes, (low, high, middle) = space.room, cells.shapes, place.heights
    record = shapes.records[place.cell]
    if record[ROUGHNESS] == math.inf:
        return 0
    changes = load_whole(room.patch, shapes, record, place.heights)
    columns, order = plan_piece(changes, shapes, place.seen, cells.job).orders
    if max(columns, order) > MOST_ORDER:
        return 0
    count = write_rule(room.lines, columns, order)
    tabulate(space, shapes, count, 0, place.box, middle, 0.5 * (high - low))
    for node in range(order):
        gather(space, order * MOST_ORDER + node, node * columns, (node + 1) * columns)
    return order


@inlined
def _view_of(patch: FloatArray, shapes: Shapes, whole: View, piece: Piece) -> View:
    """That of a surveyed piece, from that of its cell."""
    sides = whole.half_sides[0] * piece.width, whole.half_sides[1] * piece.length
    angles = whole.half_angles[0] * piece.width, whole.half_angles[1] * piece.length
    density = densest_in(patch, shapes, whole.densest)
    return View(sides, angles, whole.cos_lat, whole.body, whole.slopes, density, thickest(patch))


@inner_kernel
def _add_pieces(space: MomentSpace, cells: ShapedCells, place: Place) -> None:
    """Add a cell to the moments, in as many pieces as it takes."""
    (_, patch, lines, rows, pending), shapes = space.room, cells.shapes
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
            gather(space, plane, first, first + columns)
            note_place(space, plane, start + span * lines[1 - axis, first])
            if plane == MOST_ORDER - 1 or node == order - 1:
                spread_planes(space, 0, plane + 1, axis)


@inner_kernel
def take_moments(space: MomentSpace, cells: ShapedCells, block: Block) -> None:
    """Set ``space.moments`` to the means of density × Pₐ P_b P_c over the block's box."""
    if cells.shapes.even:
        tesseroids.take_moments(space.level, cells, block)
        return
    for index in range(0, space.moments.size, WIDTH):
        store(space.moments, index, spread(0.0))
    (south, north, west, east, low, high), r = block, cells.job.radius + block.high
    height, width = angular_size(cells, block)
    seen = r * max(height, width * widest_parallel(cells, south, north))
    seen *= _NEAREST if (north - south) * (east - west) > _FEW_CELLS else _NEAREST_OF_FEW
    lon, lat, heights = cells.lon_edges, cells.lat_edges, (low, high, 0.5 * (low + high))
    per_lon, per_lat = 2.0 * RADIANS / width, 2.0 * RADIANS / height
    for row in range(south, north):
        y, length = (lat[row] - lat[south]) * per_lat - 1.0, (lat[row + 1] - lat[row]) * per_lat
        cos_lat, used = widest_parallel(cells, row, row + 1), 0
        for column in range(west, east):
            thickness = min(cells.top[row, column], high) - max(cells.bottom[row, column], low)
            density = abs(cells.density[row, column])
            if density == 0 or (thickness <= 0 and not cells.single):
                continue
            x, step = (lon[column] - lon[west]) * per_lon - 1.0, lon[column + 1] - lon[column]
            angles = 0.5 * RADIANS * step, 0.25 * height * length
            sides = r * cos_lat * angles[0], r * angles[1]
            view = View(sides, angles, cos_lat, seen, seen, density, thickness)
            box = Piece(x, y, step * per_lon, length)
            place = Place(row * cells.columns + column, box, view, heights)
            order = _add_whole(space, cells, place)
            if not order:
                _add_pieces(space, cells, place)
            used |= 1 << order
        for order in range(1, MOST_ORDER + 1):
            if used >> order & 1:
                for node in range(order):
                    note_place(space, order * MOST_ORDER + node, y + length * NODES[order, node])
                spread_planes(space, order * MOST_ORDER, order * MOST_ORDER + order, 0)
