"""Where the lines of a rule go: into the queue of quick lines, or at once to all ten fields."""

from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import WIDTH, Lanes, clip, load, spread, store
from topograv.integrators.normals import quick_lines
from topograv.integrators.normals.lines import MOST_LINES, Site, add_lines
from topograv.integrators.normals.patch import GRADIENT, HIGH, LOW, Piece, part_at
from topograv.integrators.normals.quick_lines import FULL, add_queue, put_term
from topograv.integrators.normals.room import Room, rule_at
from topograv.integrators.normals.shapes import BOTTOM, CAP, DENSITY, TOP, Shapes
from topograv.integrators.normals.whole import basis_at, numbers, part_of
from topograv.integrators.tesseroids.cells import Block, Job
from topograv.integrators.tesseroids.geometry import Station

QUICK = -1
"""The number of nodes in height that stands for the queue."""


@inlined
def is_within_reach(patch: FloatArray, shapes: Shapes, station: Station, piece: Piece) -> bool:
    """Whether all of a surveyed piece is near enough for the quick lines."""
    aside = abs(piece.x) + abs(piece.width) + abs(piece.y) + abs(piece.length)
    up = max(patch[HIGH, TOP], patch[HIGH, BOTTOM], -patch[LOW, TOP], -patch[LOW, BOTTOM])
    return station.r * aside + up < shapes.reach


@inlined
def empty_queue(room: Room, shapes: Shapes, site: Site, job: Job) -> None:
    """Add the field of the lines that wait."""
    if room.queued[0]:
        add_queue(room.sums, room.queue, room.queued[0], site, shapes.terms > 1, job.upward)
    room.queued[0] = 0


@inlined
def _put_lines(queue: FloatArray, at: int, piece: Piece, u: Lanes, v: Lanes, ends: tuple) -> None:
    store(queue, quick_lines.X + at, piece.x + piece.width * u)
    store(queue, quick_lines.Y + at, piece.y + piece.length * v)
    store(queue, quick_lines.LOW + at, ends[0])
    store(queue, quick_lines.HIGH + at, ends[1])


@inlined
def _count(room: Room, count: int, shapes: Shapes, site: Site, job: Job) -> None:
    room.queued[0] += count
    if room.queued[0] >= FULL:
        empty_queue(room, shapes, site, job)


@inlined
def queue_cell(
    room: Room,
    shapes: Shapes,
    site: Site,
    cell: int,
    piece: Piece,
    orders: tuple[int, int],
    block: Block,
    job: Job,
) -> None:
    """Queue a whole cell's masses between a block's heights, straight from its record."""
    (columns, rows), base, first = orders, site.station.height, room.queued[0]
    for index in range(0, columns * rows, WIDTH):
        (u, v, weight), at = rule_at(columns, rows, index), first + index
        east, north = basis_at(u, 0.0), basis_at(v, 0.0)
        bottom = clip(part_of(shapes, BOTTOM, cell, False, east, north), block.low, block.high)
        top = clip(part_of(shapes, TOP, cell, False, east, north), block.low, block.high)
        _put_lines(room.queue, at, piece, u, v, (bottom - base, top - base))
        weight *= piece.width * piece.length
        put_term(room.queue, at, 0, weight * part_of(shapes, DENSITY, cell, False, east, north))
        if shapes.terms > 1:
            put_term(room.queue, at, 2, spread(0.0))
        for k in range(1, shapes.terms):
            term = numbers(shapes, shapes.starts[CAP] + k - 1, cell, False)
            put_term(room.queue, at, k, weight * term)
    _count(room, columns * rows, shapes, site, job)


@inner_kernel
def add_batch(
    room: Room,
    count: int,
    shapes: Shapes,
    site: Site,
    piece: Piece,
    levels: int,
    share: float,
    job: Job,
) -> None:
    """Add ``share`` times the field of the lines at hand, with so many nodes in height."""
    patch, lines, first = room.patch, room.lines, room.queued[0]
    if levels != QUICK:
        add_lines(room.sums, patch, lines, count, shapes, site, piece, levels, share, job.tensor)
        return
    for index in range(0, count, WIDTH):
        u, v, at = load(lines, index), load(lines, MOST_LINES + index), first + index
        ends = part_at(patch, shapes, BOTTOM, u, v), part_at(patch, shapes, TOP, u, v)
        _put_lines(room.queue, at, piece, u, v, ends)
        weight = load(lines, 2 * MOST_LINES + index) * (share * abs(piece.width * piece.length))
        put_term(room.queue, at, 0, weight * part_at(patch, shapes, DENSITY, u, v))
        if shapes.terms > 1:
            put_term(room.queue, at, 2, spread(0.0))
        for k in range(1, shapes.terms):
            put_term(room.queue, at, k, weight * patch[GRADIENT + k, 0])
    _count(room, count, shapes, site, job)
