"""The cells with shapes on a distant rim, each as one line that holds its share of the cap.

The shares are those of tesseroids. A line stands at the centre of its share and takes the ground
there, so what is left out is of the second order in how much a cell's load varies.
"""

import math

from topograv.bodies.kernels.lanes import arctan, lane
from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import WIDTH, Lanes, clip, load, spread, sqrt
from topograv.integrators.normals.lines import Site, add_normal, normal_at, site_of
from topograv.integrators.normals.shapes import (
    BOTTOM,
    CAP,
    DENSITY,
    ROUGHNESS,
    TOP,
    ShapedCells,
    Shapes,
)
from topograv.integrators.tesseroids import rim as tesseroids
from topograv.integrators.tesseroids.cells import Block, Job
from topograv.integrators.tesseroids.gauss import MOST_NODES, NODES, WEIGHTS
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
    least = tesseroids.choose_parts(cells, block, station, distance, job)[0]
    if not least or cells.shapes.terms > WIDTH:
        return 0, 0
    rough = rise = 0.0
    for row in range(block.first_row, block.end_row):
        for column in range(block.first_column, block.end_column):
            record = cells.shapes.records[row * cells.columns + column]
            rough = max(rough, record[ROUGHNESS])
            rise = max(rise, record[1] - record[0], record[3] - record[2])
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
            return parts, WIDTH
    return 0, 0


@inlined
def _mean_basis(place: float, variance: float) -> tuple[float, float, float]:
    """The means of Bernstein's three polynomials about a place."""
    rest = 1.0 - place
    return rest * rest + variance, 2.0 * (place * rest - variance), place * place + variance


@inlined
def _mean_part(record: FloatArray, shapes: Shapes, part: int, east: tuple, north: tuple) -> float:
    at = shapes.starts[part]
    if shapes.sizes[part] == 1:
        return record[at]
    inner = value = 0.0
    for j in range(3):
        first = at + 3 * j
        inner += north[j] * (
            east[0] * record[first] + east[1] * record[first + 1] + east[2] * record[first + 2]
        )
    for k in range(shapes.outers[part] - 1, -1, -1):
        value = value * inner + record[at + 9 + k]
    return value if shapes.outers[part] else inner


@inlined
def _add_line(
    sums: FloatArray,
    record: FloatArray,
    shapes: Shapes,
    block: Block,
    site: Site,
    direction: Direction,
    bases: tuple,
    area: float,
    tensor: bool,
) -> None:
    """Add one line, whose eight masses fill the lanes."""
    station = site.station
    rise = station.cos_lat * direction.north - 2.0 * station.sin_lat * direction.hav
    normal = normal_at(site, direction, rise)
    bottom = clip(_mean_part(record, shapes, BOTTOM, *bases), block.low, block.high)
    thickness = clip(_mean_part(record, shapes, TOP, *bases), block.low, block.high) - bottom
    height = bottom + thickness * load(NODES, WIDTH * MOST_NODES)
    density = spread(0.0)
    for k in range(shapes.terms - 2, -1, -1):
        density = (density + record[shapes.starts[CAP] + k]) * height
    density += _mean_part(record, shapes, DENSITY, *bases)
    ratio, z = 1.0 + normal.growth, height + (normal.shift - station.height)
    mass = (site.across * ratio + height) * (site.along * ratio * ratio * ratio + height) * density
    mass *= load(WEIGHTS, WIDTH * MOST_NODES) * (area if shapes.single else area * thickness)
    add_normal(sums, with_mass(empty_stack(), normal.s2 + z * z, z, mass, tensor), normal, tensor)


@inlined
def _one(values: Lanes, index: int) -> Lanes:
    return spread(lane(values, index))


@inner_kernel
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
    (row, first), shapes, (north, east, hav) = place, cells.shapes, cut.direction
    site, up = site_of(station, job.radius, shapes.e2), 1.0 - 2.0 * hav
    unit = sqrt(4.0 * hav * (1.0 - hav) / (north * north + east * east))
    north, east = north * unit, east * unit
    # Where in its cell each line stands, and how widely the mass that it holds is spread.
    outward = station.cos_lat * up - station.sin_lat * north
    cos_lat = sqrt(outward * outward + east * east)
    lat = arctan(station.sin_lat * up + station.cos_lat * north, cos_lat)
    west, south = load(cells.lon_edges, first), cells.lat_edges[row]
    width = (load(cells.lon_edges, first + 1) - west) * RADIANS
    length = (cells.lat_edges[row + 1] - south) * RADIANS
    lon = station.lon + 360.0 * math.floor((cells.lon_edges[first] - station.lon) / 360 + 0.5)
    u, v = (
        (arctan(east, outward) - (west - lon) * RADIANS) / width,
        (lat - south * RADIANS) / length,
    )
    variances = cut.area / (12.0 * length * width * cos_lat)
    for index in range(min(WIDTH, block.end_column - first)):
        area, variance = lane(cut.area, index), lane(variances, index)
        if area > 0 and cells.density[row, first + index] != 0:
            record = shapes.records[row * cells.columns + first + index]
            direction = Direction(_one(north, index), _one(east, index), _one(hav, index))
            bases = _mean_basis(lane(u, index), variance), _mean_basis(lane(v, index), variance)
            _add_line(sums, record, shapes, block, site, direction, bases, area, job.tensor)
