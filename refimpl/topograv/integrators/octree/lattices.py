"""A lattice of point masses as it is stored, and its field.

The masses stand on radii, all at the same few heights. After a header come, for every eight
radii, their geocentric x, y and z and then their masses by height.
"""

import math

import numpy as np
from numpy.polynomial.legendre import legvander

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import WIDTH, Lanes, aligned, load, spread, store
from topograv.integrators.octree.moments import DEGREES
from topograv.integrators.tesseroids.cells import Block, Cells, Job
from topograv.integrators.tesseroids.gauss import MOST_NODES, NODES, WEIGHTS
from topograv.integrators.tesseroids.geometry import RADIANS, Direction, Station
from topograv.integrators.tesseroids.sums import add_stack, empty_stack, with_mass

# _TO_MASSES[n, k, i] is what the moment of degree k gives to node i of n.
_TO_MASSES = np.zeros((DEGREES, DEGREES, DEGREES))
for _n in range(1, DEGREES):
    _legendre = legvander(2 * NODES[_n, :_n] - 1, _n - 1) * (2 * np.arange(_n) + 1)
    _TO_MASSES[_n, :_n, :_n] = (WEIGHTS[_n, :_n, None] * _legendre).T

_LOW, _THICKNESS, _RADII, _LEVELS, _AXIS, _E2 = range(6)
_HEADER = WIDTH  # so that all that follows stays aligned

LARGEST_LATTICE = _HEADER + (DEGREES + 3) * DEGREES * DEGREES
"""No lattice takes more numbers than this."""


def new_lattice_scratch() -> FloatArray:
    """Scratch for one thread that writes lattices or adds them."""
    return aligned(DEGREES + 4, DEGREES)


@inlined
def _combined(values: FloatArray, first: int, step: int, order: int, node: int) -> Lanes:
    """What the moments along one axis, ``step`` apart, give to one of its nodes."""
    total = spread(0.0)
    for degree in range(order):
        total += _TO_MASSES[order, degree, node] * load(values, first + degree * step)
    return total


@inner_kernel
def write_lattice(
    pool: FloatArray,
    start: int,
    moments: FloatArray,
    scratch: FloatArray,
    cells: Cells,
    block: Block,
    orders: tuple[int, int, int],
    radius: float,
) -> int:
    """Write the lattice that has a block's moments, and return where it ends."""
    rows, columns, levels = orders
    south, north = cells.lat_edges[block.first_row], cells.lat_edges[block.end_row]
    west, east = cells.lon_edges[block.first_column], cells.lon_edges[block.end_column]
    thickness = block.high - block.low
    volume = (north - south) * (east - west) * RADIANS**2 * (1.0 if cells.single else thickness)
    pool[start + _LOW], pool[start + _THICKNESS] = block.low, thickness
    pool[start + _RADII], pool[start + _LEVELS] = rows * columns, levels
    pool[start + _AXIS], pool[start + _E2] = radius, 0.0
    plane, line, masses = scratch[:DEGREES], scratch[DEGREES], scratch[DEGREES + 1]
    cos_lon, sin_lon = scratch[DEGREES + 2], scratch[DEGREES + 3]
    for j in range(columns):
        lon = (west + (east - west) * NODES[columns, j]) * RADIANS
        cos_lon[j], sin_lon[j] = math.cos(lon), math.sin(lon)
    at = lane = 0
    for i in range(rows):
        lat = (south + (north - south) * NODES[rows, i]) * RADIANS
        cos_lat, sin_lat = math.cos(lat), math.sin(lat)
        for first in range(0, levels, WIDTH):
            for index in range(first, columns * DEGREES, DEGREES):
                store(plane, index, _combined(moments, index, DEGREES * DEGREES, rows, i))
        for j in range(columns):
            for index in range(0, levels, WIDTH):
                store(line, index, _combined(plane, index, DEGREES, columns, j))
            for index in range(0, levels, WIDTH):
                total = spread(0.0)
                for c in range(levels):
                    total += line[c] * load(_TO_MASSES, (levels * DEGREES + c) * DEGREES + index)
                s = (radius + block.low) + thickness * load(NODES, levels * MOST_NODES + index)
                store(masses, index, total * (volume * cos_lat) * s * s)
            group, lane = divmod(i * columns + j, WIDTH)
            at = start + _HEADER + group * WIDTH * (3 + levels) + lane
            pool[at], pool[at + WIDTH] = cos_lat * cos_lon[j], cos_lat * sin_lon[j]
            pool[at + 2 * WIDTH] = sin_lat
            for k in range(levels):
                pool[at + (3 + k) * WIDTH] = masses[k]
    for k in range(3 + levels):  # the spare lanes get massless copies
        for spare in range(1, WIDTH - lane):
            pool[at + k * WIDTH + spare] = pool[at + k * WIDTH] if k < 3 else 0.0
    return at - lane + WIDTH * (3 + levels)


@inner_kernel
def add_lattices(
    sums: FloatArray,
    scratch: FloatArray,
    pool: FloatArray,
    starts: IntArray,
    station: Station,
    job: Job,
) -> None:
    """Add the field of the lattices that begin at some places in the pool."""
    cos_lon, sin_lon = math.cos(station.lon * RADIANS), math.sin(station.lon * RADIANS)
    heights, squares, gains, tensor = scratch[0], scratch[1], scratch[2], job.tensor
    for start in starts:
        header, at = pool[start:], start + _HEADER
        levels = int(header[_LEVELS])
        for k in range(0, levels, WIDTH):
            rise = header[_THICKNESS] * load(NODES, levels * MOST_NODES + k)
            above = (header[_LOW] - station.height) + rise
            store(heights, k, above)
            store(squares, k, above * above)
            store(gains, k, 4.0 * station.r * (station.r + above))
        for _ in range(0, int(header[_RADII]), WIDTH):
            x = load(pool, at) - station.cos_lat * cos_lon
            y = load(pool, at + WIDTH) - station.cos_lat * sin_lon
            z = load(pool, at + 2 * WIDTH) - station.sin_lat
            hav, stack = 0.25 * (x * x + y * y + z * z), empty_stack()
            at += 3 * WIDTH
            for k in range(levels):
                l2 = squares[k] + gains[k] * hav
                stack = with_mass(stack, l2, heights[k], load(pool, at), tensor)
                at += WIDTH
            north = station.cos_lat * z - station.sin_lat * (cos_lon * x + sin_lon * y)
            direction = Direction(north, cos_lon * y - sin_lon * x, hav)
            add_stack(sums, stack, station.r, direction, tensor)
