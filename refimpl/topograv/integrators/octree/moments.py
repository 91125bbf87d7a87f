"""The Legendre moments of a block's density in longitude, latitude and height."""

from typing import NamedTuple

from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import WIDTH, Lanes, aligned, clip, load, spread, store
from topograv.integrators.tesseroids.cells import Block, Cells

DEGREES = 16
"""Moments are taken of degrees 0 to 15 along each axis."""

_PLANE = DEGREES * DEGREES
_STRIP = 128  # columns taken at a time


class MomentSpace(NamedTuple):
    """Scratch arrays. The axes of ``moments`` are the degrees in latitude, longitude and height."""

    moments: FloatArray
    along_lon: FloatArray
    along_lat: FloatArray
    along_height: FloatArray
    rows: FloatArray
    lanes: FloatArray


def new_moment_space() -> MomentSpace:
    """Scratch arrays for one thread."""
    return MomentSpace(
        moments=aligned(DEGREES, DEGREES, DEGREES),
        along_lon=aligned(_STRIP, DEGREES),
        along_lat=aligned(WIDTH, DEGREES),
        along_height=aligned(_STRIP, DEGREES),
        rows=aligned(WIDTH, DEGREES, DEGREES),
        lanes=aligned(DEGREES, WIDTH),
    )


@inlined
def _integrate_legendre(
    table: FloatArray, first: int, lanes: FloatArray, start: Lanes, end: Lanes, factor: Lanes
) -> None:
    """Put factor × ∫ Pₖ dx over eight intervals into eight rows of a table, from ``first`` on.

    The primitive of Pₖ is (Pₖ₊₁ − Pₖ₋₁)/(2k + 1).
    """
    older_start, older_end, old_start, old_end = spread(1.0), spread(1.0), start, end
    store(lanes, 0, (end - start) * factor)
    for k in range(1, DEGREES):
        grow, fade = (2 * k + 1) / (k + 1), k / (k + 1)
        new_start = grow * start * old_start - fade * older_start
        new_end = grow * end * old_end - fade * older_end
        integral = (new_end - new_start) - (older_end - older_start)
        store(lanes, k * WIDTH, integral * (factor * (1 / (2 * k + 1))))
        older_start, older_end, old_start, old_end = old_start, old_end, new_start, new_end
    for lane in range(WIDTH):
        for k in range(DEGREES):
            table[first + lane, k] = lanes[k, lane]


@inlined
def _scaled(values: Lanes, low: float, high: float) -> Lanes:
    """Values from low to high as −1 to 1; others go to the nearer end."""
    return (clip(values, low, high) - low) * (2.0 / (high - low)) - 1.0


@inlined
def _integrate_edges(
    table: FloatArray, row: int, lanes: FloatArray, edges: FloatArray, cell: int, span: tuple
) -> None:
    """The integrals over eight cells along an axis whose block spans the edges ``span``."""
    low, high = edges[span[0]], edges[span[1]]
    start, end = _scaled(load(edges, cell), low, high), _scaled(load(edges, cell + 1), low, high)
    _integrate_legendre(table, row, lanes, start, end, spread(0.5))


@inlined
def _integrate_row(
    space: MomentSpace, cells: Cells, block: Block, row: int, place: int, west: int, count: int
) -> None:
    """The moments in longitude and height of part of one row, into ``space.rows[place]``."""
    for index in range(0, count, WIDTH):
        cell = row * cells.density.shape[1] + west + index
        start, end = spread(-1.0), spread(1.0)
        if not cells.single:
            start = _scaled(load(cells.bottom, cell), block.low, block.high)
            end = _scaled(load(cells.top, cell), block.low, block.high)
        density = 0.5 * load(cells.density, cell)
        _integrate_legendre(space.along_height, index, space.lanes, start, end, density)
    for a in range(0, DEGREES, 2):
        even_low = even_high = odd_low = odd_high = spread(0.0)
        for index in range(count):
            low = load(space.along_height, index * DEGREES)
            high = load(space.along_height, index * DEGREES + WIDTH)
            even, odd = space.along_lon[index, a], space.along_lon[index, a + 1]
            even_low, even_high = even_low + even * low, even_high + even * high
            odd_low, odd_high = odd_low + odd * low, odd_high + odd * high
        at = place * _PLANE + a * DEGREES
        store(space.rows, at, even_low)
        store(space.rows, at + WIDTH, even_high)
        store(space.rows, at + 2 * WIDTH, odd_low)
        store(space.rows, at + 3 * WIDTH, odd_high)


@inlined
def _add_rows(space: MomentSpace, count: int) -> None:
    """Add the first rows in ``space.rows`` to the moments, four lanes at a time."""
    for index in range(0, _PLANE, 4 * WIDTH):
        for b in range(DEGREES):
            at = b * _PLANE + index
            one, two = load(space.moments, at), load(space.moments, at + WIDTH)
            three, four = load(space.moments, at + 2 * WIDTH), load(space.moments, at + 3 * WIDTH)
            for place in range(count):
                weight, source = space.along_lat[place, b], place * _PLANE + index
                one += weight * load(space.rows, source)
                two += weight * load(space.rows, source + WIDTH)
                three += weight * load(space.rows, source + 2 * WIDTH)
                four += weight * load(space.rows, source + 3 * WIDTH)
            for step, total in enumerate((one, two, three, four)):
                store(space.moments, at + step * WIDTH, total)


@inner_kernel
def take_moments(space: MomentSpace, cells: Cells, block: Block) -> None:
    """Set ``space.moments`` to the means of density × Pₐ P_b P_c over the block's box."""
    moments, lanes = space.moments, space.lanes
    for index in range(0, moments.size, WIDTH):
        store(moments, index, spread(0.0))
    rows, columns = (block.first_row, block.end_row), (block.first_column, block.end_column)
    for west in range(block.first_column, block.end_column, _STRIP):
        count = min(_STRIP, block.end_column - west)
        for index in range(0, count, WIDTH):
            _integrate_edges(space.along_lon, index, lanes, cells.lon_edges, west + index, columns)
        for south in range(block.first_row, block.end_row, WIDTH):
            _integrate_edges(space.along_lat, 0, lanes, cells.lat_edges, south, rows)
            taken = min(WIDTH, block.end_row - south)
            for place in range(taken):
                _integrate_row(space, cells, block, south + place, place, west, count)
            _add_rows(space, taken)
