"""The cells with shapes on a distant rim, each as one line that holds its share of the cap.

The shares are those of tesseroids. A line stands at the centre of its share and takes the ground
there, so what is left out is of the second order in how much a cell's load varies.
"""

import math

from topograv.bodies.kernels.lanes import arctan, largest
from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined
from topograv.core.compiled.simd import (
    WIDTH,
    Lanes,
    any_negative,
    clip,
    if_negative,
    lane_numbers,
    larger,
    load,
    magnitude,
    spread,
    sqrt,
)
from topograv.integrators.normals.lines import add_normal, normal_at, site_of
from topograv.integrators.normals.shapes import (
    BOTTOM,
    CAP,
    DENSITY,
    ROUGHNESS,
    TOP,
    ShapedCells,
)
from topograv.integrators.normals.whole import basis_at, numbers, part_of
from topograv.integrators.tesseroids import rim as tesseroids
from topograv.integrators.tesseroids.cells import Block, Job, eight_cells
from topograv.integrators.tesseroids.gauss import NODES, WEIGHTS
from topograv.integrators.tesseroids.geometry import (
    RADIANS,
    Direction,
    Parallel,
    Station,
    angular_size,
    widest_parallel,
)
from topograv.integrators.tesseroids.sums import empty_stack, with_mass

_MOST_PARTS = 2  # of a cell along each side; beyond them the exact cut is quicker
_SHARE = 1 / 3  # of the tolerance, for what varies within the cells of the whole rim


@inlined
def choose_parts(
    cells: ShapedCells, block: Block, station: Station, distance: float, job: Job
) -> tuple[int, int]:
    """The parts along a cell's side, or 0, and the masses in height.

    The errors are those of a whole rim of such blocks.
    """
    shapes = cells.shapes
    least, levels = tesseroids.choose_parts(cells, block, station, distance, job)
    if not least or shapes.terms > WIDTH:
        return 0, 0
    roughs = rises = spread(0.0)
    for row in range(block.first_row, block.end_row if max(shapes.sizes) > 1 else 0):
        for column in range(block.first_column, block.end_column, WIDTH):
            cell, within = (
                row * cells.columns + column,
                lane_numbers() + (column - block.end_column),
            )
            floor = numbers(shapes, 1, cell) - numbers(shapes, 0, cell)
            roof = numbers(shapes, 3, cell) - numbers(shapes, 2, cell)
            roughs = if_negative(within, larger(roughs, numbers(shapes, ROUGHNESS, cell)), roughs)
            rises = if_negative(within, larger(rises, larger(floor, roof)), rises)
    rough, rise = largest(roughs), largest(rises)
    (height, width), per_distance = angular_size(cells, block), job.radius / distance
    cos_lat = widest_parallel(cells, block.first_row, block.end_row)
    band = max(height, width * cos_lat) * per_distance
    side = max(cells.tallest, cells.widest * cos_lat) * per_distance
    tilt = max(block.high - station.height, station.height - block.low) / distance
    tilt = 1.0 if job.sideways else min(1.0, 3.0 * (tilt + 0.5 / per_distance))
    pull = 1.0 / job.tolerance.vector
    if job.tensor:
        pull = max(pull, 4.0 / (distance * job.tolerance.tensor))
    strictest = max(pull * tilt, distance / job.tolerance.potential)
    # A slope moves a cell's mass, a cut misses its centre by chance, and height bends the pull.
    error = strictest * side * (band + 0.3 * math.sqrt(side)) + 0.25 * pull * band * rise / distance
    for parts in range(least, _MOST_PARTS + 1):
        if rough * error <= _SHARE * parts * parts:
            return parts, levels + shapes.terms // 2
    return 0, 0


@inlined
def _bases(
    cells: ShapedCells, place: tuple[int, int], station: Station, direction: Direction, area: Lanes
) -> tuple[tuple, tuple]:
    """Where in its cell each line stands, and how widely the mass that it holds is spread."""
    (row, first), (north, east, hav) = place, direction
    outward = station.cos_lat * (1.0 - 2.0 * hav) - station.sin_lat * north
    cos_lat = sqrt(outward * outward + east * east)
    lat = arctan(station.sin_lat * (1.0 - 2.0 * hav) + station.cos_lat * north, cos_lat)
    west, south = load(cells.lon_edges, first), cells.lat_edges[row]
    width = (load(cells.lon_edges, first + 1) - west) * RADIANS
    length = (cells.lat_edges[row + 1] - south) * RADIANS
    lon = station.lon + 360.0 * math.floor((cells.lon_edges[first] - station.lon) / 360 + 0.5)
    u = (arctan(east, outward) - (west - lon) * RADIANS) / width
    v, variance = (lat - south * RADIANS) * (1.0 / length), area / (12.0 * length * width * cos_lat)
    return basis_at(u, variance), basis_at(v, variance)


@inlined
def add_cut(
    sums: FloatArray,
    cells: ShapedCells,
    block: Block,
    place: tuple[int, int],
    station: Station,
    parallel: Parallel,
    cut: tesseroids.Cut,
    levels: int,
    job: Job,
) -> None:
    """Add what lies inside the rim of the eight cells from one row and column on."""
    shapes, (north, east, hav) = cells.shapes, cut.direction
    site, cell = site_of(station, job.radius, shapes.e2), place[0] * cells.columns + place[1]
    counts = 0.0 - cut.area * magnitude(eight_cells(cells, block, place[0], place[1])[2])
    if not any_negative(counts):
        return
    unit = sqrt(4.0 * hav * (1.0 - hav) / (north * north + east * east))
    direction = Direction(north * unit, east * unit, hav)
    across = along = basis_at(spread(0.5), 0.0)
    if max(shapes.sizes) > 1:
        across, along = _bases(cells, place, station, direction, cut.area)
    rise = station.cos_lat * direction.north - 2.0 * station.sin_lat * hav
    normal = normal_at(site, direction, rise)
    # The lanes that do not count may hold anything.
    bottom = if_negative(counts, part_of(shapes, BOTTOM, cell, True, across, along), 0.0)
    top = if_negative(counts, part_of(shapes, TOP, cell, True, across, along), 0.0)
    bottom, ratio = clip(bottom, block.low, block.high), 1.0 + normal.growth
    thickness = clip(top, block.low, block.high) - bottom
    constant = if_negative(counts, part_of(shapes, DENSITY, cell, True, across, along), 0.0)
    weight = if_negative(counts, cut.area if shapes.single else cut.area * thickness, 0.0)
    radii, stack = (site.across * ratio, site.along * ratio * ratio * ratio), empty_stack()
    for level in range(levels):
        height, density = bottom + thickness * NODES[levels, level], spread(0.0)
        for k in range(shapes.terms - 2, -1, -1):
            density = (density + numbers(shapes, shapes.starts[CAP] + k, cell)) * height
        mass = (radii[0] + height) * (radii[1] + height) * (density + constant)
        mass, z = mass * (weight * WEIGHTS[levels, level]), height + (normal.shift - station.height)
        stack = with_mass(stack, normal.s2 + z * z, z, mass, job.tensor)
    add_normal(sums, stack, normal, job.tensor)
