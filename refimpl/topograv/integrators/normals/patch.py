"""One cell's polynomials in a thread's scratch, and their form on a rectangle within the cell.

Each row of the scratch holds one coefficient of all the parts, a part to a lane. A polynomial is
expanded about the place of the cell that is nearest to the point, so that the ground keeps its
relative precision however close to the point it is looked at.
"""

import math
from typing import NamedTuple

from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import (
    WIDTH,
    Lanes,
    aligned,
    larger,
    load,
    magnitude,
    smaller,
    spread,
    store,
)
from topograv.integrators.normals.shapes import BOTTOM, CAP, MOST_TERMS, TOP, Shapes

# The rows: powers of the offsets in radians from the anchor, then powers of the fractions of a
# piece, both eastward first; a piece's bounds; and along each axis its half range and its bend.
CELL, PIECE = 0, 9
LOW, HIGH, RISE, BEND = 18, 19, 20, 22
OUTER = 24
TAYLOR = OUTER + MOST_TERMS  # the density's polynomial on eight lines
GRADIENT = TAYLOR + MOST_TERMS  # its terms in the cell, in the first lane


class Piece(NamedTuple):
    """A rectangle in radians from the point. It starts at its corner nearest to the point."""

    x: float
    y: float
    width: float  # signed
    length: float


def new_patch() -> FloatArray:
    """Scratch for one thread."""
    return aligned(GRADIENT + MOST_TERMS, WIDTH)


@inlined
def row(patch: FloatArray, index: int) -> Lanes:
    """One row of the scratch."""
    return load(patch, index * WIDTH)


@inlined
def put(patch: FloatArray, index: int, values: Lanes) -> None:
    """The reverse of :func:`row`."""
    store(patch, index * WIDTH, values)


@inlined
def shift_polynomial(patch: FloatArray, first: int, terms: int, origin: Lanes) -> None:
    """Expand the polynomial in some rows about another origin."""
    for done in range(terms - 1):
        for k in range(first + terms - 2, first + done - 1, -1):
            put(patch, k, row(patch, k) + origin * row(patch, k + 1))


@inlined
def _three(patch: FloatArray, first: int) -> tuple[Lanes, Lanes, Lanes]:
    return row(patch, first), row(patch, first + 1), row(patch, first + 2)


@inlined
def _moved(c: tuple, origin: float, unit: float) -> tuple[Lanes, Lanes, Lanes]:
    """A quadratic about another origin and in another unit."""
    slope = c[1] + origin * c[2]
    return c[0] + origin * slope, (slope + origin * c[2]) * unit, c[2] * (unit * unit)


@inlined
def _powers(b: tuple, origin: float, unit: float) -> tuple[Lanes, Lanes, Lanes]:
    """The same from Bernstein's coefficients."""
    return _moved((b[0], 2.0 * (b[1] - b[0]), (b[2] - b[1]) - (b[1] - b[0])), origin, unit)


@inlined
def _bernstein(c: tuple) -> tuple[Lanes, Lanes, Lanes]:
    return c[0], c[0] + 0.5 * c[1], c[0] + c[1] + c[2]


@inlined
def level_of(record: FloatArray, shapes: Shapes, part: int, low: float, high: float) -> float:
    """A part's one value in a cell, where two heights may hold it; NaN if it varies there."""
    if part <= TOP:  # the tree never cuts through a sloping face
        middle = 0.5 * (record[2 * part] + record[2 * part + 1])
        if not low <= middle <= high:
            return min(max(middle, low), high)
    return record[shapes.starts[part]] if shapes.sizes[part] == 1 else math.nan


@inner_kernel
def load_cell(
    patch: FloatArray,
    shapes: Shapes,
    cell: int,
    anchor: Piece,
    heights: tuple[float, float, float],
) -> None:
    """Expand a cell's parts about an anchor.

    Args:
        patch: The scratch.
        shapes: The layer.
        cell: The record's number.
        anchor: Its fractions of the way east and north, and the cell's sides in radians.
        heights: The lowest and the highest that count, and the one to count the faces from.
    """
    record, (low, high, base) = shapes.records[:, cell], heights
    for index in range(9):
        put(patch, CELL + index, spread(0.0))
    for index in range(shapes.outer_terms):
        put(patch, OUTER + index, spread(1.0 if index == 1 else 0.0))
    for part in range(CAP):
        start = shapes.starts[part]
        level = level_of(record, shapes, part, low, high)
        if not math.isnan(level):
            patch[OUTER, part] = level
        else:
            for index in range(9):
                patch[CELL + index, part] = record[start + index]
            for index in range(shapes.outers[part]):
                patch[OUTER + index, part] = record[start + 9 + index]
    for index in range(1, shapes.terms):
        patch[GRADIENT + index, 0] = record[shapes.starts[CAP] + index - 1]
    u, v, per_x, per_y = anchor.x, anchor.y, 1.0 / anchor.width, 1.0 / anchor.length
    south = _powers(_three(patch, CELL), u, per_x)
    middle_row = _powers(_three(patch, CELL + 3), u, per_x)
    north = _powers(_three(patch, CELL + 6), u, per_x)
    for i in range(3):
        column = _powers((south[i], middle_row[i], north[i]), v, per_y)
        for j in range(3):
            put(patch, CELL + 3 * j + i, column[j])
    shift_polynomial(patch, OUTER, shapes.outer_terms, row(patch, CELL))
    put(patch, CELL, spread(0.0))
    patch[OUTER, BOTTOM] -= base
    patch[OUTER, TOP] -= base


@inlined
def focus(patch: FloatArray, piece: Piece, anchor_x: float, anchor_y: float) -> None:
    """Expand the cell's parts in the fractions of a piece."""
    x, y = piece.x - anchor_x, piece.y - anchor_y
    south = _moved(_three(patch, CELL), x, piece.width)
    middle = _moved(_three(patch, CELL + 3), x, piece.width)
    north = _moved(_three(patch, CELL + 6), x, piece.width)
    for i in range(3):
        column = _moved((south[i], middle[i], north[i]), y, piece.length)
        for j in range(3):
            put(patch, PIECE + 3 * j + i, column[j])


@inlined
def _through_outer(patch: FloatArray, terms: int, x: tuple) -> tuple[Lanes, Lanes, Lanes]:
    one = two = three = row(patch, OUTER + terms - 1)
    for k in range(OUTER + terms - 2, OUTER - 1, -1):
        term = row(patch, k)
        one, two, three = one * x[0] + term, two * x[1] + term, three * x[2] + term
    return one, two, three


@inlined
def _note_changes(patch: FloatArray, axis: int, a: tuple, b: tuple, c: tuple) -> None:
    rise = bend = spread(0.0)
    for k in range(3):
        rise = larger(rise, magnitude(c[k] - a[k]))
        bend = larger(bend, magnitude((c[k] - b[k]) - (b[k] - a[k])))
    put(patch, RISE + axis, 0.5 * rise)
    put(patch, BEND + axis, 0.25 * bend)


@inner_kernel
def survey(patch: FloatArray, terms: int) -> None:
    """Note the bounds of the parts on the piece, and how much they change along each axis."""
    s, m = _bernstein(_three(patch, PIECE)), _bernstein(_three(patch, PIECE + 3))
    n = _bernstein(_three(patch, PIECE + 6))
    a = _through_outer(patch, terms, _bernstein((s[0], m[0], n[0])))
    b = _through_outer(patch, terms, _bernstein((s[1], m[1], n[1])))
    c = _through_outer(patch, terms, _bernstein((s[2], m[2], n[2])))
    low = high = a[0]
    for k in range(3):
        low = smaller(smaller(low, a[k]), smaller(b[k], c[k]))
        high = larger(larger(high, a[k]), larger(b[k], c[k]))
    put(patch, LOW, low)
    put(patch, HIGH, high)
    _note_changes(patch, 0, a, b, c)
    _note_changes(patch, 1, (a[0], b[0], c[0]), (a[1], b[1], c[1]), (a[2], b[2], c[2]))


@inlined
def part_at(patch: FloatArray, shapes: Shapes, part: int, u: Lanes, v: Lanes) -> Lanes:
    """One part's values at eight fractions of the piece."""
    if shapes.sizes[part] == 1:
        return spread(patch[OUTER, part])
    inner = spread(0.0)
    for k in range(PIECE + 6, PIECE - 1, -3):
        inner = inner * v + (patch[k, part] + u * (patch[k + 1, part] + u * patch[k + 2, part]))
    value = spread(patch[OUTER + shapes.outer_terms - 1, part])
    for k in range(OUTER + shapes.outer_terms - 2, OUTER - 1, -1):
        value = value * inner + patch[k, part]
    return value


@inlined
def graded(patch: FloatArray, terms: int, density: Lanes, height: Lanes) -> Lanes:
    """The density at some heights, from that at height 0."""
    change = 0.0 * height
    for k in range(GRADIENT + terms - 1, GRADIENT, -1):
        change = (change + patch[k, 0]) * height
    return density + change
