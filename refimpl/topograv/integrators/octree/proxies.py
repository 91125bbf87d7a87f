"""Equivalent point masses: a small lattice that has the field of a whole block, seen from afar.

The masses sit on the Gauss-Legendre nodes of the block's box and have its Legendre moments, so
they integrate the polynomial that interpolates Newton's kernel there. The moments left out
bound the error, which gives each block the fewest nodes that its own roughness allows. A block
has one lattice for each of a few ranges of distance.
"""

import math

from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import WIDTH, load, magnitude, spread, store
from topograv.integrators.octree.moments import DEGREES
from topograv.integrators.tesseroids.cells import Block, Cells, Job
from topograv.integrators.tesseroids.gauss import angular_clearance
from topograv.integrators.tesseroids.geometry import angular_size, widest_parallel

# A point meets about a hundred lattices, each of which may use this part of the tolerance. Their
# errors have either sign, and each estimate assumes the worst direction at the least distance.
# The potential gets less, since every scale adds to it alike.
_SHARE, _POTENTIAL_SHARE = 1 / 12, 1 / 40
_UPWARD_SLACK = 3.0  # the upward pull is seldom along that worst direction
_CROWDING = 3.0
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
    sizes: FloatArray, cells: Cells, block: Block, distance: float, on_rim: bool, job: Job
) -> tuple[int, int, int]:
    """Nodes in latitude, longitude and height that serve from a distance on; a 0 means none do."""
    height, width = angular_size(cells, block)
    cos_lat = widest_parallel(cells, block.first_row, block.end_row)
    area = (job.radius + block.high) ** 2 * cos_lat * height * width
    potential = area * (1.0 if cells.single else block.high - block.low) / distance
    potential *= _STRICT_MARGIN if job.strict else 1.0
    slack = _UPWARD_SLACK if job.upward else 1.0
    if on_rim:  # where a point meets many more such nodes, and their errors are alike
        potential *= max(1.0, _CROWDING * distance / (job.radius * max(height, width * cos_lat)))
    demand = (
        potential / (_POTENTIAL_SHARE * job.tolerance.potential),
        potential / (slack * _SHARE * distance * job.tolerance.vector),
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
