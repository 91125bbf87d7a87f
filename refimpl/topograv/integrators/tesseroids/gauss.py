"""Distant cells as Gauss-Legendre point masses, with orders chosen from the tolerance."""

import math

import numpy as np
from numpy.polynomial.legendre import leggauss

from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import WIDTH, clip, if_negative, lane_numbers, load, store
from topograv.integrators.tesseroids.cells import Block, Cells, Job
from topograv.integrators.tesseroids.geometry import (
    RADIANS,
    Station,
    direction_to,
    hav_and_sin,
    parallel_at,
    widest_parallel,
)
from topograv.integrators.tesseroids.sums import add_stack, empty_stack, with_mass

MOST_NODES = 16
MOST_COLUMNS = 256
"""The widest block that :func:`add_point_masses` takes."""

# Row n holds the rule of n nodes on [0, 1].
NODES, WEIGHTS = np.zeros((2, MOST_NODES + 1, MOST_NODES))
for _n in range(1, MOST_NODES + 1):
    _nodes, _weights = leggauss(_n)
    NODES[_n, :_n], WEIGHTS[_n, :_n] = (_nodes + 1) / 2, _weights / 2

# A cell gets (its area)/(SHARES distance²) of the tolerance. That sums to 2π/SHARES for each
# e-fold of distance, and a rule's error is near its bound for only a fraction of an e-fold.
_SHARES = 8.0


def new_column_tables() -> FloatArray:
    """Room for what :func:`add_point_masses` computes once a column."""
    return np.zeros((3, MOST_COLUMNS))


@inlined
def _order(closeness: float, potential: float, vector: float, tensor: float) -> int:
    """The fewest nodes whose error is below each field's limit, given as its reciprocal.

    For 1/l the error of n nodes is at most (π/2) closeness²ⁿ, where the closeness is a quarter
    of the interval over the distance to the singularity. Each derivative adds a factor.
    """
    error = math.pi / 2
    for n in range(1, MOST_NODES + 1):
        error *= closeness * closeness
        if error * max(potential, (2 * n + 1) * max(vector, (2 * n + 2) * tensor)) <= 1:
            return n
    return MOST_NODES + 1


@inlined
def angular_clearance(distance: float, radius: float, cos_lat: float) -> float:
    """How far off, in complex longitude, 1/l is singular; in latitude if ``cos_lat`` is 1."""
    return min(math.log1p(distance / (radius * cos_lat)), 1.0)


@inlined
def choose_orders(cells: Cells, block: Block, distance: float, job: Job) -> tuple[int, int, int]:
    """Nodes in longitude, latitude and height for every cell of a block."""
    outer = job.radius + block.high
    load = cells.load * _SHARES
    potential = load * distance / job.tolerance.potential
    vector = load / job.tolerance.vector
    tensor = load / (distance * job.tolerance.tensor) if job.tensor else 0.0
    lon = cells.widest / angular_clearance(
        distance, outer, widest_parallel(cells, block.first_row, block.end_row)
    )
    lat = cells.tallest / angular_clearance(distance, outer, 1.0)
    up = min(cells.thickest, block.high - block.low) / min(distance, outer)
    return (
        _order(lon / 4, potential, vector, tensor),
        _order(lat / 4, potential, vector, tensor),
        _order(up / 4, potential, vector, tensor),
    )


@inlined
def _tabulate_columns(
    tables: FloatArray, cells: Cells, block: Block, station: Station, order: int, node: int
) -> None:
    """Haversine, sine and weight of one node in longitude of each column."""
    for column in range(block.first_column, block.end_column, WIDTH):
        west = load(cells.lon_edges, column)
        width = load(cells.lon_edges, column + 1) - west
        turns = math.floor((cells.lon_edges[column] - station.lon) / 360 + 0.5)
        offset = (west - (station.lon + 360.0 * turns)) + width * NODES[order, node]
        offset = if_negative(180.0 - offset, offset - 360.0, offset)
        hav, sin = hav_and_sin(offset * RADIANS)
        # Lanes past the block's end get no weight, and the longitude opposite the point's.
        inside = lane_numbers() - (block.end_column - column)
        weight = width * (RADIANS * WEIGHTS[order, node])
        index = column - block.first_column
        store(tables, index, if_negative(inside, hav, 1.0))
        store(tables, MOST_COLUMNS + index, sin)
        store(tables, 2 * MOST_COLUMNS + index, if_negative(inside, weight, 0.0))


@inner_kernel
def add_point_masses(
    sums: FloatArray,
    tables: FloatArray,
    cells: Cells,
    block: Block,
    station: Station,
    orders: tuple[int, int, int],
    tensor: bool,
) -> None:
    """Add the field of a block, with the same rule in each of its cells."""
    lon_order, lat_order, up_order = orders
    r, stride = station.r, cells.density.shape[1]
    for lon_node in range(lon_order):
        _tabulate_columns(tables, cells, block, station, lon_order, lon_node)
        for row in range(block.first_row, block.end_row):
            south = (cells.lat_edges[row] - station.lat) * RADIANS
            step = (cells.lat_edges[row + 1] - cells.lat_edges[row]) * RADIANS
            for lat_node in range(lat_order):
                parallel = parallel_at(station, south + step * NODES[lat_order, lat_node])
                band = parallel.cos_lat * step * WEIGHTS[lat_order, lat_node]
                for index in range(0, block.end_column - block.first_column, WIDTH):
                    lon_hav, lon_sin = load(tables, index), load(tables, MOST_COLUMNS + index)
                    direction = direction_to(station, parallel, lon_hav, lon_sin)
                    cell = row * stride + block.first_column + index
                    bottom = clip(load(cells.bottom, cell), block.low, block.high)
                    thickness = clip(load(cells.top, cell), block.low, block.high) - bottom
                    weight = band * load(tables, 2 * MOST_COLUMNS + index)
                    weight *= load(cells.density, cell)
                    if not cells.single:
                        weight *= thickness
                    bottom -= station.height
                    stack = empty_stack()
                    for up_node in range(up_order):
                        z = bottom + thickness * NODES[up_order, up_node]
                        mass = (weight * WEIGHTS[up_order, up_node]) * ((r + z) * (r + z))
                        l2 = z * z + (4.0 * r * direction.hav) * (r + z)
                        stack = with_mass(stack, l2, z, mass, tensor)
                    add_stack(sums, stack, r, direction, tensor)
