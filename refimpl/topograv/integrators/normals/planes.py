"""The Legendre moments of rows of mass lines, which are exact in height.

A row at one latitude gives a plane of moments in longitude and height, and likewise a row at one
longitude. Rows at the same place share a plane, which only then is spread over the third axis.
"""

from typing import NamedTuple

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import WIDTH, Lanes, aligned, load, spread, store
from topograv.integrators.normals.lines import MOST_LINES
from topograv.integrators.normals.orders import (
    MOST_ORDER,
)
from topograv.integrators.normals.patch import (
    GRADIENT,
    TAYLOR,
    Piece,
    part_at,
    put,
    row,
    shift_polynomial,
)
from topograv.integrators.normals.room import Room, new_room
from topograv.integrators.normals.shapes import (
    BOTTOM,
    DENSITY,
    MOST_TERMS,
    TOP,
    Shapes,
)
from topograv.integrators.octree import moments as tesseroids
from topograv.integrators.octree.moments import DEGREES

STRIP = 128
"""The columns of whole cells that are taken at a time."""

_PLANE = DEGREES * DEGREES
_STRIDE = MOST_LINES + WIDTH  # not a power of two, at which the rows would evict each other
_POWERS = DEGREES + MOST_TERMS

_DEGREE = np.arange(_POWERS)
_GROW, _FADE = (2 * _DEGREE + 1) / (_DEGREE + 1), _DEGREE / (_DEGREE + 1)
_PER_ODD = 1 / (2 * _DEGREE + 1)


class MomentSpace(NamedTuple):
    """Scratch arrays. The axes of ``moments`` are the degrees in latitude, longitude and height."""

    moments: FloatArray
    level: tesseroids.MomentSpace  # for layers whose cells are level and even
    room: Room
    planes: FloatArray  # for each order and node in latitude; order 0 is for pieces
    across: FloatArray  # [plane, degree]
    along: FloatArray  # [degree, line]
    upward: FloatArray  # [line, degree]
    lanes: FloatArray
    turned: FloatArray  # the moments of whole cells, with the last two axes exchanged
    nodes: FloatArray  # [order, line, degree]: Legendre's polynomials on the lines of a row


def new_moment_space() -> MomentSpace:
    """Scratch arrays for one thread."""
    level = tesseroids.new_moment_space()
    count = (MOST_ORDER + 1) * MOST_ORDER
    planes, lanes = aligned(count, _PLANE), aligned(2 * _POWERS, WIDTH)
    tables = aligned(count, DEGREES), aligned(DEGREES, _STRIDE), aligned(MOST_LINES, DEGREES)
    whole = aligned(DEGREES, DEGREES, DEGREES), aligned(MOST_ORDER + 1, MOST_ORDER * STRIP, DEGREES)
    return MomentSpace(level.moments, level, new_room(), planes, *tables, lanes, *whole)


@inlined
def _integrate_upward(lanes: FloatArray, count: int, start: Lanes, end: Lanes) -> None:
    """Put ∫ Pₖ dx into some rows. The primitive of Pₖ is (Pₖ₊₁ − Pₖ₋₁)/(2k + 1)."""
    older_start, older_end, old_start, old_end = spread(1.0), spread(1.0), start, end
    put(lanes, 0, end - start)
    for k in range(1, count):
        new_start = _GROW[k] * start * old_start - _FADE[k] * older_start
        new_end = _GROW[k] * end * old_end - _FADE[k] * older_end
        put(lanes, k, ((new_end - new_start) - (older_end - older_start)) * _PER_ODD[k])
        older_start, older_end, old_start, old_end = old_start, old_end, new_start, new_end


@inlined
def _weigh_upward(
    lanes: FloatArray, patch: FloatArray, terms: int, half: float, degrees: int
) -> None:
    """Horner's rule for the density in ``TAYLOR``, where x Pₖ is a mean of Pₖ₊₁ and Pₖ₋₁."""
    for k in range(degrees + terms - 1):
        put(lanes, _POWERS + k, row(patch, TAYLOR + terms - 1) * row(lanes, k))
    for power in range(terms - 2, -1, -1):
        below = spread(0.0)
        for k in range(degrees + power):
            own = row(lanes, _POWERS + k)
            raised = ((k + 1) * row(lanes, _POWERS + k + 1) + k * below) * (half * _PER_ODD[k])
            put(lanes, _POWERS + k, raised + row(patch, TAYLOR + power) * row(lanes, k))
            below = own


@inlined
def moments_upward(
    space: MomentSpace, terms: int, ends: tuple, middle: float, half: float, degrees: int
) -> int:
    """Put the moments in height of eight lines into ``space.lanes``, and return their first row.

    The lines' ends run from −1 to 1, and their density's polynomial is in ``TAYLOR``.
    """
    _integrate_upward(space.lanes, degrees + terms - 1, ends[0], ends[1])
    shift_polynomial(space.room.patch, TAYLOR, terms, spread(middle))
    _weigh_upward(space.lanes, space.room.patch, terms, half, degrees)
    return _POWERS


@inner_kernel
def tabulate(
    space: MomentSpace,
    shapes: Shapes,
    count: int,
    axis: int,
    box: Piece,
    middle: float,
    half: float,
) -> None:
    """Each line's Legendre polynomials along an axis, and its weighted moments in height.

    The box is the piece in the block's coordinates, which run from −1 to 1.
    """
    patch, lines, lanes = space.room.patch, space.room.lines, space.lanes
    for index in range(0, count, WIDTH):
        u, v = load(lines, index), load(lines, MOST_LINES + index)
        start, end = spread(-1.0), spread(1.0)
        if not shapes.single:
            start = part_at(patch, shapes, BOTTOM, u, v) * (1.0 / half)
            end = part_at(patch, shapes, TOP, u, v) * (1.0 / half)
        put(patch, TAYLOR, part_at(patch, shapes, DENSITY, u, v))
        for k in range(1, shapes.terms):
            put(patch, TAYLOR + k, spread(patch[GRADIENT + k, 0]))
        first = moments_upward(space, shapes.terms, (start, end), middle, half, DEGREES)
        x = box.y + box.length * v if axis else box.x + box.width * u
        weight = load(lines, 2 * MOST_LINES + index) * (box.width * box.length / 8)
        older, old = spread(0.0), weight
        for k in range(DEGREES):
            store(space.along, k * _STRIDE + index, old)
            older, old = old, _GROW[k] * x * old - _FADE[k] * older
        for lane in range(min(WIDTH, count - index)):
            for k in range(DEGREES):
                space.upward[index + lane, k] = lanes[first + k, lane]


@inlined
def gather(
    space: MomentSpace, plane: int, vectors: FloatArray, first: int, end: int, degrees: int
) -> None:
    """Add to a plane the products of ``space.along`` and some ``vectors``, over some lines."""
    for a in range(0, degrees, 2):
        at = plane * _PLANE + a * DEGREES
        one, two = load(space.planes, at), load(space.planes, at + WIDTH)
        three, four = load(space.planes, at + 2 * WIDTH), load(space.planes, at + 3 * WIDTH)
        for line in range(max(first, 0), end):
            low, high = load(vectors, line * DEGREES), load(vectors, line * DEGREES + WIDTH)
            even, odd = space.along[a, line], space.along[a + 1, line]
            one, two = one + even * low, two + even * high
            three, four = three + odd * low, four + odd * high
        for step, total in enumerate((one, two, three, four)):
            store(space.planes, at + step * WIDTH, total)


@inlined
def note_place(table: FloatArray, row: int, x: float) -> None:
    """Put Legendre's polynomials at a place from −1 to 1 into one row of a table."""
    older, old = 0.0, 1.0
    for k in range(DEGREES):
        table[row, k] = old
        older, old = old, _GROW[k] * x * old - _FADE[k] * older


@inner_kernel
def spread_planes(
    moments: FloatArray, space: MomentSpace, first: int, end: int, axis: int, degrees: int
) -> None:
    """Add the first rows of some planes that lie along an axis to some moments, and clear them."""
    along, across = (_PLANE, DEGREES) if axis else (DEGREES, _PLANE)
    for k in range(DEGREES):
        for a in range(0, degrees, 2):
            at, beside = a * along + k * across, (a + 1) * along + k * across
            one, two = load(moments, at), load(moments, at + WIDTH)
            three, four = load(moments, beside), load(moments, beside + WIDTH)
            for plane in range(first, end):
                weight, source = space.across[np.uint64(plane), k], plane * _PLANE + a * DEGREES
                one += weight * load(space.planes, source)
                two += weight * load(space.planes, source + WIDTH)
                three += weight * load(space.planes, source + 2 * WIDTH)
                four += weight * load(space.planes, source + 3 * WIDTH)
            store(moments, at, one)
            store(moments, at + WIDTH, two)
            store(moments, beside, three)
            store(moments, beside + WIDTH, four)
    for plane in range(first, end):
        for index in range(0, degrees * DEGREES, WIDTH):
            store(space.planes, plane * _PLANE + index, spread(0.0))
