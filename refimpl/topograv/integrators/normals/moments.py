"""The Legendre moments of a block with shapes, by Gauss's rule across each cell."""

from topograv.bodies.kernels.lanes import lane, largest
from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import (
    WIDTH,
    Lanes,
    any_negative,
    clip,
    if_negative,
    if_zero,
    larger,
    load,
    lowest_bit,
    magnitude,
    negative_lanes,
    smaller,
    spread,
    store,
)
from topograv.integrators.normals.orders import (
    MOST_ORDER,
    View,
    demand_at,
    plan_eight,
    strictest,
)
from topograv.integrators.normals.patch import TAYLOR, Piece, put, row
from topograv.integrators.normals.piece_moments import Place, add_piece_moments
from topograv.integrators.normals.planes import (
    STRIP,
    MomentSpace,
    gather,
    moments_upward,
    note_place,
    spread_planes,
)
from topograv.integrators.normals.shapes import (
    BOTTOM,
    CAP,
    DENSITY,
    TOP,
    ShapedCells,
    Shapes,
)
from topograv.integrators.normals.whole import basis_at, eight_changes, has_shore, numbers, part_of
from topograv.integrators.octree import moments as tesseroids
from topograv.integrators.octree.moments import DEGREES
from topograv.integrators.tesseroids.cells import Block, eight_cells
from topograv.integrators.tesseroids.gauss import NODES, WEIGHTS
from topograv.integrators.tesseroids.geometry import RADIANS, angular_size, widest_parallel

_FEW_CELLS = 64
_NEAREST, _NEAREST_OF_FEW = 1.0, 0.55  # the distances, in widths, from which a block is seen
_MARGIN = 1e3  # on the tolerance, for the degrees in height that are left out


@inlined
def _degrees_upward(cells: ShapedCells, block: Block, seen: float) -> int:
    """The degrees in height that a lattice could need, which are few in a wide and flat block."""
    thickness = block.high - block.low
    demand = demand_at(seen, cells.load, 1.0, cells.job)
    decay, left = (
        thickness / (4.0 * min(seen, cells.job.radius)),
        _MARGIN * strictest(demand, WIDTH),
    )
    for degrees in range(2, DEGREES, 2):
        left *= decay * decay
        if left < 1:
            return degrees
    return DEGREES


@inlined
def _add_eight(
    space: MomentSpace,
    shapes: Shapes,
    cell: int,
    orders: tuple[int, int],
    weight: Lanes,
    nodes: FloatArray,
    block: Block,
    degrees: int,
) -> None:
    """Add eight whole cells to the planes of their row, all by one rule."""
    (columns, rows), patch = orders, space.room.patch
    middle, half = 0.5 * (block.low + block.high), 0.5 * (block.high - block.low)
    for j in range(rows):
        north = basis_at(NODES[rows, j], 0.0)
        for i in range(columns):
            east, start, end = basis_at(NODES[columns, i], 0.0), spread(-1.0), spread(1.0)
            if not shapes.single:
                start = (part_of(shapes, BOTTOM, cell, True, east, north) - middle) * (1.0 / half)
                end = (part_of(shapes, TOP, cell, True, east, north) - middle) * (1.0 / half)
            share = weight * (WEIGHTS[rows, j] * WEIGHTS[columns, i])
            put(patch, TAYLOR, share * part_of(shapes, DENSITY, cell, True, east, north))
            for k in range(1, shapes.terms):
                put(patch, TAYLOR + k, share * numbers(shapes, shapes.starts[CAP] + k - 1, cell))
            ends = clip(start, -1.0, 1.0), clip(end, -1.0, 1.0)
            first = moments_upward(space, shapes.terms, ends, middle, half, degrees)
            for k in range(degrees):
                store(
                    space.along, k * space.along.shape[1] + i * WIDTH, row(space.lanes, first + k)
                )
        gather(space, rows * MOST_ORDER + j, nodes, 0, columns * WIDTH, degrees)


@inlined
def _note_nodes(
    nodes: FloatArray, edges: FloatArray, order: int, origin: float, unit: float
) -> None:
    """Tabulate the lines of one order in the cells between some edges, eight cells at a time."""
    for column in range(len(edges) - 1):
        group, place = divmod(column, WIDTH)
        for i in range(order):
            lon = edges[column] + (edges[column + 1] - edges[column]) * NODES[order, i]
            note_place(nodes, (group * order + i) * WIDTH + place, (lon - origin) * unit - 1.0)


@inlined
def _add_strip(
    space: MomentSpace, cells: ShapedCells, block: Block, west: int, seen: float, degrees: int
) -> None:
    """Add some of a block's columns, from one on, as they are seen from a distance."""
    shapes, lon, lat, r = (
        cells.shapes,
        cells.lon_edges,
        cells.lat_edges,
        cells.job.radius + block.high,
    )
    (low, high), (height, width) = block[4:], angular_size(cells, block)
    per_lon, per_lat = 2.0 * RADIANS / width, 2.0 * RADIANS / height
    east, origin, noted = min(west + STRIP, block.end_column), lon[block.first_column], 0
    for number in range(block.first_row, block.end_row):
        y = (lat[number] - lat[block.first_row]) * per_lat - 1.0
        length, used = (lat[number + 1] - lat[number]) * per_lat, 0
        cos_lat = widest_parallel(cells, number, number + 1)
        for first in range(west, east, WIDTH):
            bottom, top, density = eight_cells(cells, block, number, first)
            thickness = larger(smaller(top, high) - larger(bottom, low), 0.0)
            density = magnitude(density if cells.single else if_zero(thickness, 0.0, density))
            if not any_negative(0.0 - density):
                continue
            cell, step = number * cells.columns + first, load(lon, first + 1) - load(lon, first)
            angles = (0.5 * RADIANS) * step, spread(0.25 * height * length)
            sides = (r * cos_lat) * angles[0], r * angles[1]
            view = View(sides, angles, cos_lat, seen, seen, density, thickness)
            columns, rows = plan_eight(
                eight_changes(shapes, cell, low, high), shapes, view, cells.job
            )
            spare = smaller(MOST_ORDER - larger(columns, rows), has_shore(shapes, cell))
            whole = if_negative(spare, 0.0, if_zero(density, 0.0, 1.0))
            orders = int(largest(whole * columns)), int(largest(whole * rows))
            if orders[0]:
                nodes = space.nodes[orders[0]]
                if not noted >> orders[0] & 1:
                    _note_nodes(nodes, lon[west : east + 1], orders[0], origin, per_lon)
                noted, used = noted | 1 << orders[0], used | 1 << orders[1]
                weight, own = (
                    whole * step * (per_lon * length / 8),
                    nodes[(first - west) * orders[0] :],
                )
                _add_eight(space, shapes, cell, orders, weight, own, block, degrees)
            left = negative_lanes(spare) & negative_lanes(0.0 - density)
            while left:
                k, left = lowest_bit(left), left & (left - 1)
                x = (lon[first + k] - origin) * per_lon - 1.0
                box = Piece(x, y, lane(step, k) * per_lon, length)
                heights = low, high, 0.5 * (low + high)
                add_piece_moments(space, cells, Place(cell + k, box, _one_of(view, k), heights))
        for order in range(1, MOST_ORDER + 1):
            if used >> order & 1:
                start = order * MOST_ORDER
                for node in range(order):
                    note_place(space.across, start + node, y + length * NODES[order, node])
                spread_planes(space.turned, space, start, start + order, 0, degrees)


@inlined
def _one_of(view: View, k: int) -> View:
    """One of eight cells that are all seen from the same distance."""
    sides = lane(view.half_sides[0], k), lane(view.half_sides[1], k)
    angles = lane(view.half_angles[0], k), lane(view.half_angles[1], k)
    masses = lane(view.densest, k), lane(view.thickest, k)
    return View(sides, angles, view.cos_lat, view.body, view.slopes, masses[0], masses[1])


@inner_kernel
def take_moments(space: MomentSpace, cells: ShapedCells, block: Block) -> None:
    """Set ``space.moments`` to the means of density × Pₐ P_b P_c over the block's box."""
    if cells.shapes.even:
        tesseroids.take_moments(space.level, cells, block)
        return
    for index in range(0, space.moments.size, WIDTH):
        store(space.moments, index, spread(0.0))
        store(space.turned, index, spread(0.0))
    (south, north, west, east), (height, width) = block[:4], angular_size(cells, block)
    seen = max(height, width * widest_parallel(cells, south, north))
    seen *= cells.job.radius + block.high
    few = (north - south) * (east - west) <= max(_FEW_CELLS, cells.job.leaf)
    seen *= _NEAREST_OF_FEW if few else _NEAREST
    degrees = _degrees_upward(cells, block, seen)
    for first in range(west, east, STRIP):
        _add_strip(space, cells, block, first, seen, degrees)
    for b in range(DEGREES):
        for c in range(degrees):
            for a in range(DEGREES):
                space.moments[b, a, c] += space.turned[b, c, a]
