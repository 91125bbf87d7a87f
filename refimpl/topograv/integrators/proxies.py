"""Equivalent point masses: a small lattice that has the field of a whole block, seen from afar.

The masses sit on the Gauss-Legendre nodes of the block's box and have its Legendre moments, so
they integrate the polynomial that interpolates Newton's kernel there. The moments left out
bound the error, which gives each block the fewest nodes that its own roughness allows. A block
has one lattice for each of a few ranges of distance.
"""

import math

import numpy as np
from numpy.polynomial.legendre import legvander

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.jit import inlined, inner_kernel
from topograv.core.simd import WIDTH, load, magnitude, spread, store
from topograv.integrators.cells import Block, Cells, Job
from topograv.integrators.gauss import MOST_NODES, NODES, WEIGHTS, angular_clearance
from topograv.integrators.geometry import RADIANS, Direction, Station, angular_size, widest_parallel
from topograv.integrators.moments import DEGREES
from topograv.integrators.sums import add_stack, empty_stack, with_mass

# _TO_MASSES[n, i, k] is what the moment of degree k gives to node i of n.
_TO_MASSES = np.zeros((DEGREES, DEGREES, DEGREES))
for _n in range(1, DEGREES):
    _legendre = legvander(2 * NODES[_n, :_n] - 1, _n - 1) * (2 * np.arange(_n) + 1)
    _TO_MASSES[_n, :_n, :_n] = WEIGHTS[_n, :_n, None] * _legendre

LARGEST_LATTICE = (DEGREES + 3) * DEGREES * DEGREES
"""No lattice takes more numbers than this."""

# A point meets about a hundred lattices, each of which may use this part of the tolerance. Their
# errors have either sign, and each estimate assumes the worst direction at the least distance.
# The potential gets less, since every scale adds to it alike.
_SHARE, _POTENTIAL_SHARE = 1 / 8, 1 / 25
_STRICT_MARGIN = 3.0  # higher orders lean more on the moments of several degrees
# A coefficient of several degrees falls more slowly than the product of each axis' decay.
_CROSS_DECAY = 2.0


@inlined
def _decays(cells: Cells, block: Block, distance: float, job: Job) -> tuple[float, float, float]:
    """The factors by which the kernel's Legendre coefficients fall from degree to degree."""
    outer = job.radius + block.high
    height, width = angular_size(cells, block)
    cos_lat = widest_parallel(cells, block.first_row, block.end_row)
    lat = 2.0 * angular_clearance(distance, outer, 1.0) / height
    lon = 2.0 * angular_clearance(distance, outer, cos_lat) / width
    up = 2.0 * min(distance, outer) / (block.high - block.low)  # infinite for a single layer
    return _bernstein(lat), _bernstein(lon), _bernstein(up)


@inlined
def _bernstein(clearance: float) -> float:
    """The decay for a singularity so many half-widths beside the middle of an interval."""
    return 1.0 / (clearance + math.sqrt(clearance * clearance + 1.0))


@inner_kernel
def weigh_moments(
    sizes: FloatArray, moments: FloatArray, cells: Cells, block: Block, distance: float, job: Job
) -> None:
    """For each axis and degree, sum the moments as the field sees them from a distance on."""
    lat, lon, up = _decays(cells, block, distance, job)
    lat, lon, up = _CROSS_DECAY * lat, _CROSS_DECAY * lon, _CROSS_DECAY * up
    lanes = sizes[3]
    for k in range(DEGREES):
        along_lat = along_lon = spread(0.0)
        for i in range(WIDTH - 1, -1, -1):
            along_lat = along_lat * lon + magnitude(load(moments, (k * DEGREES + i) * DEGREES))
            along_lon = along_lon * lat + magnitude(load(moments, (i * DEGREES + k) * DEGREES))
        store(lanes, 0, along_lat)
        store(lanes, WIDTH, along_lon)
        for_lat = for_lon = 0.0
        for j in range(WIDTH - 1, -1, -1):
            for_lat, for_lon = for_lat * up + lanes[j], for_lon * up + lanes[WIDTH + j]
        sizes[0, k], sizes[1, k] = for_lat, for_lon
    for k in range(0, DEGREES, WIDTH):
        along_height = spread(0.0)
        for i in range(WIDTH - 1, -1, -1):
            row = spread(0.0)
            for j in range(WIDTH - 1, -1, -1):
                row = row * lon + magnitude(load(moments, (i * DEGREES + j) * DEGREES + k))
            along_height = along_height * lat + row
        store(sizes, 2 * DEGREES + k, along_height)


@inner_kernel
def _fewest_nodes(sizes: FloatArray, decay: float, demand: tuple[float, float, float]) -> int:
    """The nodes needed along one axis, or 0 if no number will do.

    With n nodes the polynomial of degree n + m is lost, and mistaken for that of degree n − m.
    """
    beyond, leading = max(sizes[DEGREES - 1], sizes[DEGREES - 2]), 2.0
    for n in range(1, DEGREES):
        leading *= decay
        error, coefficient = 0.0, leading
        for m in range(n + 1):
            k = n + m
            moment = (sizes[k] if k < DEGREES else beyond) + (sizes[n - m] if m else 0.0)
            strictest = max(demand[0], (k + 1) * max(demand[1], (k + 2) * demand[2]))
            error += coefficient * moment * strictest
            coefficient *= decay
            if error > 1:
                break
        if error <= 1:
            return n
    return 0


@inner_kernel
def choose_lattice(
    sizes: FloatArray, cells: Cells, block: Block, distance: float, job: Job
) -> tuple[int, int, int]:
    """Nodes in latitude, longitude and height that serve from a distance on; a 0 means none do."""
    height, width = angular_size(cells, block)
    cos_lat = widest_parallel(cells, block.first_row, block.end_row)
    area = (job.radius + block.high) ** 2 * cos_lat * height * width
    potential = area * (1.0 if cells.single else block.high - block.low) / distance
    potential *= _STRICT_MARGIN if job.strict else 1.0
    demand = (
        potential / (_POTENTIAL_SHARE * job.tolerance.potential),
        potential / (_SHARE * distance * job.tolerance.vector),
        potential / (_SHARE * distance * distance * job.tolerance.tensor) if job.tensor else 0.0,
    )
    lat, lon, up = _decays(cells, block, distance, job)
    # Near a pole the cosine of latitude, which the kernel is weighted by, uses up a degree.
    polar = 1.0 + height / (4.0 * cos_lat * lat)
    return (
        _fewest_nodes(sizes[0], lat, (polar * demand[0], polar * demand[1], polar * demand[2])),
        _fewest_nodes(sizes[1], lon, demand),
        1 if cells.single else _fewest_nodes(sizes[2], up, demand),
    )


@inlined
def _padded(count: int) -> int:
    return WIDTH * ((count + WIDTH - 1) // WIDTH)


@inner_kernel
def write_lattice(
    pool: FloatArray,
    start: int,
    moments: FloatArray,
    plane: FloatArray,
    cells: Cells,
    block: Block,
    orders: tuple[int, int, int],
    radius: float,
) -> int:
    """Write a lattice into the pool, and return where it ends.

    For every eight of its radii come their geocentric x, y and z, then their masses by height.
    """
    rows, columns, levels = orders
    south, north = cells.lat_edges[block.first_row], cells.lat_edges[block.end_row]
    west, east = cells.lon_edges[block.first_column], cells.lon_edges[block.end_column]
    thickness = block.high - block.low
    volume = (north - south) * (east - west) * RADIANS**2 * (1.0 if cells.single else thickness)
    end = start + _padded(rows * columns) * (3 + levels)
    line, cos_lon, sin_lon = plane[DEGREES], plane[DEGREES + 1], plane[DEGREES + 2]
    for j in range(columns):
        lon = (west + (east - west) * NODES[columns, j]) * RADIANS
        cos_lon[j], sin_lon[j] = math.cos(lon), math.sin(lon)
    at = start
    for i in range(rows):
        lat = (south + (north - south) * NODES[rows, i]) * RADIANS
        cos_lat, sin_lat = math.cos(lat), math.sin(lat)
        for index in range(0, columns * DEGREES, WIDTH):
            total = spread(0.0)
            for b in range(rows):
                total += _TO_MASSES[rows, i, b] * load(moments, b * DEGREES * DEGREES + index)
            store(plane, index, total)
        for j in range(columns):
            for index in range(0, levels, WIDTH):
                total = spread(0.0)
                for a in range(columns):
                    total += _TO_MASSES[columns, j, a] * load(plane, a * DEGREES + index)
                store(line, index, total)
            group, lane = divmod(i * columns + j, WIDTH)
            at = start + group * WIDTH * (3 + levels) + lane
            pool[at], pool[at + WIDTH] = cos_lat * cos_lon[j], cos_lat * sin_lon[j]
            pool[at + 2 * WIDTH] = sin_lat
            for k in range(levels):
                mass = 0.0
                for c in range(levels):
                    mass += _TO_MASSES[levels, k, c] * line[c]
                s = radius + block.low + thickness * NODES[levels, k]
                pool[at + (3 + k) * WIDTH] = mass * volume * cos_lat * s * s
    for spare in range(1, _padded(rows * columns) - rows * columns + 1):
        for k in range(3 + levels):
            pool[at + spare + k * WIDTH] = pool[at + k * WIDTH] if k < 3 else 0.0
    return end


@inlined
def add_lattice(
    sums: FloatArray,
    tables: FloatArray,
    pool: FloatArray,
    lattice: IntArray,
    block: Block,
    station: Station,
    meridian: tuple[float, float],
    tensor: bool,
) -> None:
    """Add the field of a lattice, given as its start, its number of radii and of heights.

    ``meridian`` is the cosine and sine of the point's longitude, and ``tables`` is scratch.
    """
    at, levels = lattice[0], lattice[2]
    cos_lon, sin_lon = meridian
    for k in range(0, levels, WIDTH):
        rise = (block.high - block.low) * load(NODES, levels * MOST_NODES + k)
        above = (block.low - station.height) + rise
        store(tables, k, above)
        store(tables, DEGREES + k, above * above)
        store(tables, 2 * DEGREES + k, 4.0 * station.r * (station.r + above))
    heights = tables[0]
    for _ in range(0, lattice[1], WIDTH):
        x = load(pool, at) - station.cos_lat * cos_lon
        y = load(pool, at + WIDTH) - station.cos_lat * sin_lon
        z = load(pool, at + 2 * WIDTH) - station.sin_lat
        north = station.cos_lat * z - station.sin_lat * (cos_lon * x + sin_lon * y)
        direction = Direction(north, cos_lon * y - sin_lon * x, 0.25 * (x * x + y * y + z * z))
        at += 3 * WIDTH
        stack = empty_stack()
        for k in range(levels):
            l2 = heights[DEGREES + k] + heights[2 * DEGREES + k] * direction.hav
            stack = with_mass(stack, l2, heights[k], load(pool, at), tensor)
            at += WIDTH
        add_stack(sums, stack, station.r, direction, tensor)
