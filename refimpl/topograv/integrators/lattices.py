"""A lattice of point masses as it is stored, and its field.

The masses stand on radii, all at the same few heights. After a header with the direction of the
block's middle comes, for each group of radii that fills the lanes, their x, y and z from that
direction and then their masses by height. Being differences, these numbers may be singles, which
are summed more than twice as fast.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander

from topograv.core.arrays import FloatArray
from topograv.core.jit import inlined, inner_kernel
from topograv.core.simd import WIDTH, aligned, load, spread, store, width_of
from topograv.integrators.cells import Block, Cells
from topograv.integrators.gauss import MOST_NODES, NODES, WEIGHTS
from topograv.integrators.geometry import RADIANS, Direction, Station
from topograv.integrators.moments import DEGREES
from topograv.integrators.sums import add_stack, empty_stack, with_mass

# _TO_MASSES[n, k, i] is what the moment of degree k gives to node i of n.
_TO_MASSES = np.zeros((DEGREES, DEGREES, DEGREES))
for _n in range(1, DEGREES):
    _legendre = legvander(2 * NODES[_n, :_n] - 1, _n - 1) * (2 * np.arange(_n) + 1)
    _TO_MASSES[_n, :_n, :_n] = (WEIGHTS[_n, :_n, None] * _legendre).T

_X, _Y, _Z, _LOW, _THICKNESS, _RADII, _LEVELS, _IN_SINGLES = range(8)
_HEADER = 8

LARGEST_LATTICE = _HEADER + (DEGREES + 3) * DEGREES * DEGREES
"""No lattice takes more doubles than this."""


class Numbers(NamedTuple):
    """The same memory as doubles and as singles. A place in it is counted in doubles."""

    doubles: FloatArray
    singles: np.ndarray


class _Frame(NamedTuple):
    """Geocentric unit vectors at a point."""

    north: tuple[float, float, float]
    east: tuple[float, float, float]
    up: tuple[float, float, float]


def as_numbers(doubles: FloatArray) -> Numbers:
    """Both views of an array."""
    return Numbers(doubles, doubles.view(np.float32))


@inlined
def _direction(lon: float, lat: float) -> tuple[float, float, float]:
    return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)


@inlined
def _write_masses(
    body: np.ndarray,
    middle: FloatArray,
    moments: FloatArray,
    plane: FloatArray,
    cells: Cells,
    block: Block,
    orders: tuple[int, int, int],
    radius: float,
) -> int:
    """Write all but the header, in the precision of ``body``, and return how many doubles it is."""
    rows, columns, levels = orders
    south, north = cells.lat_edges[block.first_row], cells.lat_edges[block.end_row]
    west, east = cells.lon_edges[block.first_column], cells.lon_edges[block.end_column]
    thickness, width = block.high - block.low, width_of(body)
    volume = (north - south) * (east - west) * RADIANS**2 * (1.0 if cells.single else thickness)
    line, masses = plane[DEGREES], plane[DEGREES + 1]
    cos_lon, sin_lon = plane[DEGREES + 2], plane[DEGREES + 3]
    for j in range(columns):
        lon = (west + (east - west) * NODES[columns, j]) * RADIANS
        cos_lon[j], sin_lon[j] = math.cos(lon), math.sin(lon)
    at = lane = 0
    for i in range(rows):
        lat = (south + (north - south) * NODES[rows, i]) * RADIANS
        cos_lat, sin_lat = math.cos(lat), math.sin(lat)
        for first in range(0, levels, WIDTH):
            for index in range(first, columns * DEGREES, DEGREES):
                total = spread(0.0)
                for b in range(rows):
                    total += _TO_MASSES[rows, b, i] * load(moments, b * DEGREES * DEGREES + index)
                store(plane, index, total)
        for j in range(columns):
            for index in range(0, levels, WIDTH):
                total = spread(0.0)
                for a in range(columns):
                    total += _TO_MASSES[columns, a, j] * load(plane, a * DEGREES + index)
                store(line, index, total)
            for index in range(0, levels, WIDTH):
                total = spread(0.0)
                for c in range(levels):
                    total += line[c] * load(_TO_MASSES, (levels * DEGREES + c) * DEGREES + index)
                s = (radius + block.low) + thickness * load(NODES, levels * MOST_NODES + index)
                store(masses, index, total * (volume * cos_lat) * s * s)
            group, lane = divmod(i * columns + j, width)
            at = group * width * (3 + levels) + lane
            body[at] = cos_lat * cos_lon[j] - middle[_X]
            body[at + width] = cos_lat * sin_lon[j] - middle[_Y]
            body[at + 2 * width] = sin_lat - middle[_Z]
            for k in range(levels):
                body[at + (3 + k) * width] = masses[k]
    for k in range(3 + levels):  # the spare lanes get massless copies
        for spare in range(1, width - lane):
            body[at + k * width + spare] = body[at + k * width] if k < 3 else 0.0
    return (1 + (rows * columns - 1) // width) * WIDTH * (3 + levels)


def new_plane() -> FloatArray:
    """Scratch for :func:`write_lattice`."""
    return aligned(DEGREES + 4, DEGREES)


@inner_kernel
def write_lattice(
    numbers: Numbers,
    start: int,
    moments: FloatArray,
    plane: FloatArray,
    cells: Cells,
    block: Block,
    orders: tuple[int, int, int],
    in_singles: bool,
    radius: float,
) -> int:
    """Write the lattice that has a block's moments, and return where it ends."""
    header, start = numbers.doubles[start:], start + _HEADER
    lon = 0.5 * (cells.lon_edges[block.first_column] + cells.lon_edges[block.end_column])
    lat = 0.5 * (cells.lat_edges[block.first_row] + cells.lat_edges[block.end_row])
    header[_X], header[_Y], header[_Z] = _direction(lon * RADIANS, lat * RADIANS)
    header[_LOW], header[_THICKNESS] = block.low, block.high - block.low
    header[_RADII], header[_LEVELS] = orders[0] * orders[1], orders[2]
    header[_IN_SINGLES] = in_singles
    rest = header, moments, plane, cells, block, orders, radius
    if in_singles:
        return start + _write_masses(numbers.singles[2 * start :], *rest)
    return start + _write_masses(numbers.doubles[start:], *rest)


@inlined
def _frame_at(station: Station) -> _Frame:
    cos_lon, sin_lon = math.cos(station.lon * RADIANS), math.sin(station.lon * RADIANS)
    sin_lat, cos_lat = station.sin_lat, station.cos_lat
    return _Frame(
        (-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat),
        (-sin_lon, cos_lon, 0.0),
        (cos_lat * cos_lon, cos_lat * sin_lon, sin_lat),
    )


@inlined
def _add_lattice(
    sums: FloatArray,
    heights: np.ndarray,
    header: FloatArray,
    body: np.ndarray,
    at: int,
    station: Station,
    frame: _Frame,
    tensor: bool,
) -> None:
    """Add the field of one lattice, in the precision of ``body`` and the scratch ``heights``."""
    levels, width = int(header[_LEVELS]), width_of(body)
    for k in range(0, levels, WIDTH):
        rise = header[_THICKNESS] * load(NODES, levels * MOST_NODES + k)
        above = (header[_LOW] - station.height) + rise
        store(heights, k, above)
        store(heights, DEGREES + k, above * above)
        store(heights, 2 * DEGREES + k, 4.0 * station.r * (station.r + above))
    north, east, up = frame
    middle = header[_X] - up[0], header[_Y] - up[1], header[_Z] - up[2]
    for _ in range(0, int(header[_RADII]), width):
        x, y = load(body, at) + middle[0], load(body, at + width) + middle[1]
        z = load(body, at + 2 * width) + middle[2]
        hav = 0.25 * (x * x + y * y + z * z)
        at += 3 * width
        stack = empty_stack(hav)
        for k in range(levels):
            l2 = heights[DEGREES + k] + heights[2 * DEGREES + k] * hav
            stack = with_mass(stack, l2, heights[k], load(body, at), tensor)
            at += width
        sideways = north[0] * x + north[1] * y + north[2] * z, east[0] * x + east[1] * y
        add_stack(sums, stack, station.r, Direction(*sideways, hav), tensor)


@inner_kernel
def add_lattices(
    sums: FloatArray,
    scratch: Numbers,
    numbers: Numbers,
    starts: np.ndarray,
    station: Station,
    tensor: bool,
) -> None:
    """Add the field of the lattices that begin at some places."""
    frame = _frame_at(station)
    for start in starts:
        header, at = numbers.doubles[start:], start + _HEADER
        if header[_IN_SINGLES]:
            body = scratch.singles, header, numbers.singles, 2 * at
            _add_lattice(sums, *body, station, frame, tensor)
        else:
            _add_lattice(sums, scratch.doubles, header, numbers.doubles, at, station, frame, tensor)
