"""The potential and the upward pull of the cells around a point, as corrected mass lines.

A cell that is too near for :mod:`its series <topograv.integrators.tesseroids.mass_lines>` is
quartered, as often as it takes. Only the cells that the point touches, or nearly does, are left to
the integrals along walls. That is so much quicker that the tree can have far larger leaves.
"""

import math

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import (
    WIDTH,
    aligned,
    clip,
    if_negative,
    larger,
    load,
    lowest_bit,
    magnitude,
    negative_lanes,
    smaller,
    spread,
)
from topograv.integrators.tesseroids.cells import Block, Cells, Job, eight_cells
from topograv.integrators.tesseroids.geometry import (
    RADIANS,
    Station,
    extent_of,
)
from topograv.integrators.tesseroids.mass_lines import (
    ACROSS,
    ALONG,
    BOTTOM,
    DENSITY,
    MOST_PIECES,
    PIECES_SIZE,
    THICKNESS,
    TOP,
    X,
    Y,
    add_pieces,
    put,
)
from topograv.integrators.tesseroids.small_cells import add_small_cells, are_small
from topograv.integrators.tesseroids.upward_lines import add_upward

_LEAF = 400  # cells
_WIDEST = math.radians(0.1)  # of a cell
_FURTHEST = 0.1  # radians from the point to any part of a block

# A piece of side s and area A, l away, errs by at most _ERROR × density × A s⁶/l⁷ in the pull. It
# gets A/(_SHARES l²) of the tolerance, and is never nearer than _NEAREST × s.
_ERROR, _SHARES, _NEAREST = 2e-3, 6.0, 2.2
_CURVED_ERROR = 0.0125  # the same for A s⁴/l⁴ over the radius of the parallel
_ROUNDING = 2e-8  # of the density times a cell's side, in the pull in single precision
_TOUCHING = 0.25  # of a cell's side

# The middles and sides of the quarters of a square piece, of a wide one and of a long one.
_QUARTERS = np.zeros((3, 4, WIDTH))
_ROW, _ONE = np.array([-3, -1, 1, 3]) / 8, np.ones(4)
_QUARTERS[..., :4] = [  # type: ignore[assignment]
    [[-0.25, 0.25, -0.25, 0.25], [-0.25, -0.25, 0.25, 0.25], _ONE / 2, _ONE / 2],
    [_ROW, 0 * _ONE, _ONE / 4, _ONE],
    [0 * _ONE, _ROW, _ONE, _ONE / 4],
]


def with_columns(job: Job, cells: Cells) -> Job:
    """The job, with large leaves if :func:`add_columns` can serve it."""
    side = max(cells.widest, cells.tallest)
    # The corrections take the radius as linear in the height, which fails in very thick layers.
    neglected = 0.1 * cells.load * side * cells.thickest**2 / job.radius
    limit = min(job.tolerance.potential, job.tolerance.vector * job.radius / 2)
    if job.sideways or job.single or side > _WIDEST or neglected > limit / 10:
        return job
    return job._replace(leaf=_LEAF) if cells.thickest < job.radius / 30 else job


def new_pieces(job: Job, cells: Cells) -> tuple[FloatArray | None, FloatArray | None]:
    """One thread's scratch for :func:`add_columns` and for :func:`add_columns_upward`.

    That of one which does not serve the job is None, so that it is not compiled.
    """
    if job.leaf != _LEAF:
        return None, None
    # The series at a line's two ends are rounded apart, which would show in a very thin layer.
    rounding = (
        _ROUNDING * cells.load / cells.thickest * job.radius * max(cells.widest, cells.tallest)
    )
    pieces, single = aligned(PIECES_SIZE), job.upward and rounding < job.tolerance.vector / 10
    return (None, pieces.view(np.float32)) if single else (pieces, None)


@inlined
def _near(edges: FloatArray, first: int, end: int, place: float, gap: float) -> tuple[int, int]:
    """The first and the end of the cells that come within a gap of a place."""
    start = stop = first
    for cell in range(first, end):
        start += edges[cell + 1] <= place - gap
        stop += edges[cell] < place + gap
    return start, stop


@inlined
def _list_cells(
    pieces: FloatArray, cells: Cells, block: Block, lon: float, station: Station
) -> int:
    """List a block's cells row by row, and count them."""
    count = 0
    for row in range(block.first_row, block.end_row):
        length = (cells.lat_edges[row + 1] - cells.lat_edges[row]) * RADIANS
        y = (cells.lat_edges[row] - station.lat) * RADIANS + 0.5 * length
        for column in range(block.first_column, block.end_column, WIDTH):
            west = load(cells.lon_edges, column)
            width = (load(cells.lon_edges, column + 1) - west) * RADIANS
            bottom, top, density = eight_cells(cells, block, row, column)
            bottom, top = clip(bottom, block.low, block.high), clip(top, block.low, block.high)
            place = (west - lon) * RADIANS + 0.5 * width, spread(y), width, spread(length)
            density = if_negative(bottom - top, density, 0.0)
            heights = bottom - station.height, top - station.height
            put(pieces, count, (*place, *heights, density, top - bottom))
            count += min(WIDTH, block.end_column - column)
    return count


@inlined
def _too_near(pieces: FloatArray, at: int, cosines: tuple[float, float], r: float, job: Job) -> int:
    """A bit for each piece in one load that must be quartered."""
    x, y = load(pieces, X + at) * (r * cosines[0]), load(pieces, Y + at) * r
    z = clip(0.0, load(pieces, BOTTOM + at), load(pieces, TOP + at))
    thickness = load(pieces, THICKNESS + at)
    side = r * larger(load(pieces, ACROSS + at) * cosines[1], load(pieces, ALONG + at))
    # The two faces of a thin piece err alike.
    weight = smaller(side, 2.0 * thickness) * (_SHARES * _ERROR / job.tolerance.vector)
    if not job.upward:
        weight = larger(weight, side * thickness * (_SHARES * _ERROR / job.tolerance.potential))
    s2, l2 = side * side, x * x + y * y + z * z
    error, near = magnitude(load(pieces, DENSITY + at)) * weight, smaller(s2 / l2, 1.0)
    curved = (_CURVED_ERROR / (_ERROR * r * cosines[0])) * error * side
    straight = error * near * near
    spare = 1.0 - near * larger(straight * straight, larger(curved, _NEAREST**2))
    return negative_lanes(spare) & negative_lanes(0.0 - error)


@inlined
def _quarter(
    pieces: FloatArray, count: int, cosines: tuple[float, float], r: float, job: Job
) -> int:
    """Replace each piece that is too near by its quarters. Returns the count, or 0 if too many."""
    start = 0
    while start < count:
        taken = min(count - start, 64 // pieces.itemsize)
        left = _too_near(pieces, start, cosines, r, job) & ((1 << taken) - 1)
        while left:
            piece, left = pieces[np.uint64(start + lowest_bit(left)) :], left & (left - 1)
            width, length = piece[ACROSS], piece[ALONG]
            shape = (width * cosines[1] > 3 * length) + 2 * (length > 3 * width * cosines[1])
            at = 4 * WIDTH * shape
            quarters = (
                piece[X] + width * load(_QUARTERS, at),
                piece[Y] + length * load(_QUARTERS, at + WIDTH),
                width * load(_QUARTERS, at + 2 * WIDTH),
                length * load(_QUARTERS, at + 3 * WIDTH),
                spread(piece[BOTTOM]),
                spread(piece[TOP]),
                spread(piece[DENSITY]),
                spread(piece[THICKNESS]),
            )
            put(pieces, count, quarters)
            piece[DENSITY], count = 0.0, count + 4
        if count > MOST_PIECES:
            return 0
        start += taken
    return count


@inlined
def _cut_up(
    pieces: FloatArray, cells: Cells, block: Block, station: Station, job: Job
) -> tuple[int, float, Block]:
    """List a block's pieces. Returns their count, a cell's side, and the part that is left."""
    extent, r = extent_of(cells, block), station.r
    lon = station.lon + 360.0 * np.rint((extent.middle_lon - station.lon) * (1 / 360))
    aside = (abs(extent.middle_lon - lon) + extent.half_width) * extent.most_cos
    furthest = RADIANS * (aside + max(extent.north - station.lat, station.lat - extent.south))
    columns = block.end_column - block.first_column
    many = (block.end_row - block.first_row) * columns > MOST_PIECES
    if many or furthest > min(_FURTHEST, 0.25 * extent.least_cos):
        return 0, 0.0, block
    count = _list_cells(pieces, cells, block, lon, station)
    side = 0.0
    for at in range(max(columns, block.end_row - block.first_row)):
        side = max(side, pieces[ACROSS + min(at, count - 1)] * extent.most_cos)
        side = max(side, pieces[ALONG + min(at * columns, count - 1)])
    gap = _TOUCHING * side / RADIANS
    south, north = _near(cells.lat_edges, block.first_row, block.end_row, station.lat, gap)
    west, east = _near(cells.lon_edges, *block[2:4], lon, gap / extent.least_cos)
    if west == east or max(block.low - station.height, station.height - block.high) > r * side:
        north = south
    for row in range(south - block.first_row, north - block.first_row):
        for column in range(west - block.first_column, east - block.first_column):
            pieces[DENSITY + row * columns + column] = 0.0
    cosines = min(extent.least_cos, station.cos_lat), extent.most_cos
    count = _quarter(pieces, count, cosines, r, job)
    return count, side, Block(south, north, west, east, block.low, block.high) if count else block


@inner_kernel
def add_columns(
    sums: FloatArray, pieces: FloatArray, cells: Cells, block: Block, station: Station, job: Job
) -> Block:
    """Add the field of a block that lies inside the cap. Returns the part that is left to do."""
    count, _, rest = _cut_up(pieces, cells, block, station, job)
    if count:
        add_pieces(sums, pieces, count, station)
    return rest


@inner_kernel
def add_columns_upward(
    sums: FloatArray, pieces: FloatArray, cells: Cells, block: Block, station: Station, job: Job
) -> Block:
    """The same for the upward pull alone, with pieces in single precision."""
    count, side, rest = _cut_up(pieces, cells, block, station, job)
    if count:
        add_upward(sums, pieces, count, station, side)
        if are_small(cells, side, station, job):
            add_small_cells(sums, cells, rest, side, station)
            return Block(0, 0, 0, 0, block.low, block.high)
    return rest
