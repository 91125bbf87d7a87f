"""The cells on a distant rim, each as point masses that hold its share of the cap.

Across a cell that is small beside the cap, hav ψ is nearly linear: a sum of two uniform variables.
That gives the share of the cell inside the rim, and the distance of that share's centre. What is
left out falls with the cell's size over the cap's, so a cell is cut into as many parts as the
fields that were asked for need. The upward pull of distant masses is weak, and needs the fewest.
"""

import math
from typing import NamedTuple

from topograv.core.arrays import FloatArray
from topograv.core.compiled.elementary import quick_inverse_sqrt
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import (
    WIDTH,
    Lanes,
    any_negative,
    clip,
    if_negative,
    larger,
    load,
    magnitude,
    smaller,
    spread,
    store,
)
from topograv.core.fields import V_U, V
from topograv.integrators.tesseroids.cells import Block, Cells, Job, eight_cells
from topograv.integrators.tesseroids.gauss import NODES, WEIGHTS
from topograv.integrators.tesseroids.geometry import (
    RADIANS,
    Direction,
    Parallel,
    Station,
    angular_size,
    direction_to,
    hav_and_sin,
    parallel_from,
    widest_parallel,
)
from topograv.integrators.tesseroids.sums import add, add_stack, empty_stack, with_mass

_MOST_PARTS, _MOST_LEVELS = 4, 6  # of a cell along each side; beyond them walls are quicker
_WIDEST_CAP = 0.25  # the haversine of 60°
_SHARE, _SHARE_IN_HEIGHT = 1 / 3, 1 / 6  # of the tolerance, for the whole rim


class Cut(NamedTuple):
    """What lies inside the rim of eight cells: its solid angle, and where its mass is put."""

    area: Lanes
    direction: Direction


@inlined
def choose_parts(
    cells: Cells, block: Block, station: Station, distance: float, job: Job
) -> tuple[int, int]:
    """The parts along a cell's side and the masses in height; no parts if this way will not do.

    The errors are those of a whole rim of such blocks, first as a horizontal pull.
    """
    chord = 2.0 * math.sqrt(job.cap_haversine)
    cos_lat = widest_parallel(cells, block.first_row, block.end_row)
    height, width = angular_size(cells, block)
    band, side = max(height, width * cos_lat), max(cells.tallest, cells.widest * cos_lat)
    # Near a pole the rim would follow a parallel, and all its cells would err alike.
    if job.strict or job.cap_haversine > _WIDEST_CAP or station.cos_lat < 2 * chord:
        return 0, 0
    if 2 * band > chord or 8 * side > chord:
        return 0, 0
    tilt = max(block.high - station.height, station.height - block.low) / distance + 0.5 * chord
    pull = (1.0 if job.sideways else min(1.0, 3.0 * tilt)) / job.tolerance.vector
    pull = max(pull, 4.0 / (distance * job.tolerance.tensor) if job.tensor else 0.0) * cells.load
    potential = cells.load * (distance + job.radius * band) / job.tolerance.potential
    closeness = (min(cells.thickest, block.high - block.low) / (4.0 * distance)) ** 2
    error, levels = math.pi**2 * (band / chord) * closeness * max(pull, potential / 6), 1
    while (2 * levels + 1) * error > _SHARE_IN_HEIGHT and levels <= _MOST_LEVELS:
        error, levels = error * closeness, levels + 1
    smooth = max(pull, potential * (1 / 3 + min(1.0, tilt * tilt))) * 0.8 * band / chord
    for parts in range(1, _MOST_PARTS + 1 if levels <= _MOST_LEVELS else 0):
        size = side / (chord * parts)
        if size * size * (smooth + 0.6 * math.sqrt(size) * max(pull, potential)) <= _SHARE:
            return parts, levels
    return 0, 0


@inlined
def _cut_cells(
    whole: Cut, station: Station, parallel: Parallel, lon: tuple, sides: tuple, rim: float
) -> Cut:
    """Cut eight cells of a row. ``lon`` has the haversine and the sine of their offsets."""
    (north, east, hav), (width, length) = whole.direction, sides
    both = station.cos_lat * parallel.cos_lat
    slope = 0.5 * parallel.sin - station.cos_lat * parallel.sin_lat * lon[0]
    across, along = magnitude((0.5 * both) * lon[1] * width), magnitude(slope * length)
    mean = width * width * (both * (1 / 48)) * (1.0 - 2.0 * lon[0])
    mean += (0.25 - 0.5 * hav - slope * (parallel.sin_lat / parallel.cos_lat)) * (
        length**2 * (1 / 12)
    )
    inward, half, wide = rim - hav - mean, 0.5 * (across + along), larger(across, along)
    # The corner or the strip that the rim cuts off, on the side away from the cell's centre.
    narrow = larger(smaller(across, along), 1e-6 * wide)
    depth = larger(half - magnitude(inward), 0.0)
    past, scale = larger(depth - narrow, 0.0), 0.5 / (wide * narrow + 1e-200)
    off = (depth * depth - past * past) * scale
    moment = off * (depth - half) - (depth * depth * depth - past * past * past) * (scale * (1 / 3))
    share = if_negative(inward, off, 1.0 - off)
    shift = moment / (share + 1e-200)
    stretch = 1.0 + shift * ((0.5 - rim) / (rim * (1.0 - rim)))
    return Cut(whole.area * share, Direction(north * stretch, east * stretch, hav + shift))


@inlined
def add_cut(
    sums: FloatArray,
    cells: Cells,
    block: Block,
    place: tuple[int, int],
    station: Station,
    parallel: Parallel,
    cut: Cut,
    levels: int,
    job: Job,
) -> None:
    """Add what lies inside the rim of the eight cells from one row and column on."""
    bottom, top, density = eight_cells(cells, block, place[0], place[1])
    bottom = clip(bottom, block.low, block.high)
    thickness = clip(top, block.low, block.high) - bottom
    weight = cut.area * (density if job.single else density * thickness)
    r, stack, potential, upward = station.r, empty_stack(), spread(0.0), spread(0.0)
    for level in range(levels):
        z = (bottom - station.height) + thickness * NODES[levels, level]
        mass = (weight * WEIGHTS[levels, level]) * ((r + z) * (r + z))
        l2 = z * z + (4.0 * r * cut.direction.hav) * (r + z)
        if job.sideways:
            stack = with_mass(stack, l2, z, mass, job.tensor)
        else:
            inverse = quick_inverse_sqrt(l2)
            up = (z - (2.0 * cut.direction.hav) * (r + z)) * (inverse * inverse)
            potential, upward = potential + mass * inverse, upward + (mass * inverse) * up
    if job.sideways:
        add_stack(sums, stack, r, cut.direction, job.tensor)
    else:
        add(sums, V, potential)
        add(sums, V_U, upward)


@inlined
def _row(rows: FloatArray, row: int) -> tuple[Parallel, float]:
    """One of eight parallels that were stored, and the length of its cells."""
    parallel = Parallel(rows[0, row], rows[0, WIDTH + row], rows[1, row], rows[1, WIDTH + row])
    return parallel, rows[2, row]


@inner_kernel
def add_rim(
    sums: FloatArray,
    rows: FloatArray,
    cells: Cells,
    block: Block,
    station: Station,
    distance: float,
    job: Job,
) -> bool:
    """Add the field of a block on the rim, so many metres away, or return False if it cannot.

    ``rows`` is scratch, of at least three rows of sixteen.
    """
    parts, levels = choose_parts(cells, block, station, distance, job)
    if not parts:
        return False
    west, last = cells.lon_edges[block.first_column], cells.lon_edges[block.end_column]
    lon = station.lon + 360.0 * math.floor((west - station.lon) * (1 / 360) + 0.5)
    rim, step = job.cap_haversine, RADIANS / parts
    # No part whose middle is further than this from the rim, in hav ψ, is cut.
    cos_lat = widest_parallel(cells, block.first_row, block.end_row)
    margin = 0.6 * math.sqrt(rim * (cells.tallest**2 + (cells.widest * cos_lat) ** 2)) / parts
    for south in range(block.first_row, block.end_row, WIDTH):
        for along in range(parts):
            edge = load(cells.lat_edges, south)
            lengths = (load(cells.lat_edges, south + 1) - edge) * step
            offsets = hav_and_sin((edge - station.lat) * RADIANS + lengths * (along + 0.5))
            parallels = parallel_from(station, offsets[0], offsets[1])
            for line in range(len(parallels)):
                store(rows, line * WIDTH, parallels[line])
            store(rows, len(parallels) * WIDTH, lengths)
            for column in range(block.first_column, block.end_column, WIDTH):
                edge = smaller(load(cells.lon_edges, column), last)
                width = (smaller(load(cells.lon_edges, column + 1), last) - edge) * step
                for across in range(parts):
                    aside = hav_and_sin((edge - lon) * RADIANS + width * (across + 0.5))
                    for row in range(min(WIDTH, block.end_row - south)):
                        parallel, length = _row(rows, row)
                        direction = direction_to(station, parallel, aside[0], aside[1])
                        if not any_negative(direction.hav - (rim + margin)):
                            continue
                        band = length * parallel.cos_lat * (1.0 - length * length * (1 / 24))
                        cut = Cut(width * band, direction)
                        if any_negative((rim - margin) - direction.hav):
                            cut = _cut_cells(cut, station, parallel, aside, (width, length), rim)
                        place = south + row, column
                        add_cut(sums, cells, block, place, station, parallel, cut, levels, job)
    return True
