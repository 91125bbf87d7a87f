"""Where the tree may cut masses with shapes in height, and its lattices on the ellipsoid."""

import math

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.compiled.elementary import inverse_sqrt
from topograv.core.compiled.jit import inner_kernel
from topograv.core.compiled.simd import WIDTH, load, store
from topograv.integrators.normals.lines import add_normal, normal_at, site_of
from topograv.integrators.normals.shapes import BOTTOM, TOP, ShapedCells
from topograv.integrators.octree import lattices
from topograv.integrators.octree.lattices import (
    _AXIS,
    _E2,
    _HEADER,
    _LEVELS,
    _LOW,
    _RADII,
    _THICKNESS,
)
from topograv.integrators.tesseroids.cells import Block, Job
from topograv.integrators.tesseroids.gauss import MOST_NODES, NODES
from topograv.integrators.tesseroids.geometry import (
    RADIANS,
    Direction,
    Station,
    angular_size,
    widest_parallel,
)
from topograv.integrators.tesseroids.sums import empty_stack, with_mass

_TALLEST = 2.5  # widths up to which a block stays whole, since a long line costs no more
_OFF_CENTRE = 0.3  # of a block's thickness, by which a cut may miss its middle


@inner_kernel
def middle_height(cells: ShapedCells, block: Block) -> float:
    """The height nearest a block's middle that passes through no sloping face, or else NaN."""
    middle, shapes = 0.5 * (block.low + block.high), cells.shapes
    height, width = angular_size(cells, block)
    width *= widest_parallel(cells, block.first_row, block.end_row)
    if block.high - block.low < _TALLEST * cells.job.radius * max(height, width):
        return math.nan
    if shapes.sizes[BOTTOM] == 1 and shapes.sizes[TOP] == 1:
        return middle
    # The heights that the sloping bottoms span, and those that the sloping tops span.
    floor, floor_end, roof, roof_end = math.inf, -math.inf, math.inf, -math.inf
    for row in range(block.first_row, block.end_row):
        for column in range(block.first_column, block.end_column):
            record = shapes.records[:, row * cells.columns + column]
            filled = cells.density[row, column]
            if filled and max(record[0], block.low) < min(record[1], block.high):
                floor, floor_end = min(floor, record[0]), max(floor_end, record[1])
            if filled and max(record[2], block.low) < min(record[3], block.high):
                roof, roof_end = min(roof, record[2]), max(roof_end, record[3])
    best, miss = math.nan, _OFF_CENTRE * (block.high - block.low)
    for height in (middle, floor, floor_end, roof, roof_end):
        free = not (floor < height < floor_end or roof < height < roof_end)
        if free and abs(height - middle) < miss:
            best, miss = height, abs(height - middle)
    return best


@inner_kernel
def write_lattice(
    pool: FloatArray,
    start: int,
    moments: FloatArray,
    scratch: FloatArray,
    cells: ShapedCells,
    block: Block,
    orders: tuple[int, int, int],
    radius: float,
) -> int:
    """Write a sphere's lattice, and give its masses the ellipsoid's volume element."""
    end = lattices.write_lattice(pool, start, moments, scratch, cells, block, orders, radius)
    e2, levels = cells.shapes.e2, orders[2]
    pool[start + _E2] = e2
    for at in range(start + _HEADER, end if e2 else 0, WIDTH * (3 + levels)):
        sin_lat = load(pool, at + 2 * WIDTH)
        inverse = inverse_sqrt(1.0 - e2 * sin_lat * sin_lat)
        across, along = radius * inverse, (radius * (1.0 - e2)) * inverse * inverse * inverse
        for k in range(levels):
            height, place = (
                block.low + (block.high - block.low) * NODES[levels, k],
                at + (3 + k) * WIDTH,
            )
            ratio = (across + height) * (along + height) * (1.0 / (radius + height) ** 2)
            store(pool, place, load(pool, place) * ratio)
    return end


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
    if len(starts) == 0 or pool[starts[0] + _E2] == 0:
        lattices.add_lattices(sums, scratch, pool, starts, station, job)
        return
    site, heights = site_of(station, pool[starts[0] + _AXIS], pool[starts[0] + _E2]), scratch[0]
    cos_lon, sin_lon = math.cos(station.lon * RADIANS), math.sin(station.lon * RADIANS)
    tensor = job.tensor
    for start in starts:
        header, at = pool[start:], start + _HEADER
        levels = int(header[_LEVELS])
        for k in range(0, levels, WIDTH):
            rise = header[_THICKNESS] * load(NODES, levels * MOST_NODES + k)
            store(heights, k, (header[_LOW] - station.height) + rise)
        for _ in range(0, int(header[_RADII]), WIDTH):
            x = load(pool, at) - station.cos_lat * cos_lon
            y = load(pool, at + WIDTH) - station.cos_lat * sin_lon
            z = load(pool, at + 2 * WIDTH) - station.sin_lat
            north = station.cos_lat * z - station.sin_lat * (cos_lon * x + sin_lon * y)
            direction = Direction(north, cos_lon * y - sin_lon * x, 0.25 * (x * x + y * y + z * z))
            normal, stack = normal_at(site, direction, z), empty_stack()
            at += 3 * WIDTH
            for k in range(levels):
                up = normal.shift + heights[k]
                stack = with_mass(stack, normal.s2 + up * up, up, load(pool, at), tensor)
                at += WIDTH
            add_normal(sums, stack, normal, tensor)
