"""The loop over points and cells that every rule shares."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numba
import numpy as np

from topograv.bodies.kernels.lanes import lane
from topograv.bodies.kernels.ten import Ten, accumulate, nothing, pick
from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import (
    WIDTH,
    Lanes,
    any_negative,
    if_negative,
    larger,
    load,
    magnitude,
)
from topograv.core.grid import ON_EDGE
from topograv.integrators.rules.pair import Bearing, Pair, Viewpoint, aside, share_in_cap
from topograv.integrators.tesseroids.cells import Cells

# The lines of the tables of rows and of columns: a Bearing, the haversine of the offset to the
# centre, and for rows only the sine and cosine of the node's latitude and the centre's cosine.
_START, _END, _WIDTH, _SINE, _HAVERSINE, _CENTRE, _SIN_LAT, _COS_LAT, _COS_CENTRE = range(9)


class Node(NamedTuple):
    """A place in every cell, as fractions of its sides, and the share of the cell it stands for."""

    north: float = 0.5
    east: float = 0.5
    up: float = 0.5
    weight: float = 1.0


class Zone(NamedTuple):
    """Which cells to sum. A distance is the haversine of the angle to a cell's centre.

    Attributes:
        cap: The distance of the cap's rim.
        near: The cells within this distance are near, and so are those under the point.
            If it is negative, none of them is.
        own: Whether a cell whose body holds or touches the point is near.
        inner: Whether to sum the near cells, or all the others.
    """

    cap: float = math.inf
    near: float = -1.0
    own: bool = False
    inner: bool = False


class Sweep(NamedTuple):
    """One pass over a layer.

    Attributes:
        points: The columns are longitude, latitude and height.
        rows: With ``columns``, from :func:`new_scratch`; one pair for each thread.
    """

    cells: Cells
    points: FloatArray
    node: Node
    zone: Zone
    sphere: float
    results: FloatArray
    rows: FloatArray
    columns: FloatArray


Kernel: TypeAlias = Callable[[Sweep], None]
"""A compiled :func:`sweep` with one rule's body in it."""


def new_scratch(cells: Cells) -> tuple[FloatArray, FloatArray]:
    """Room for the trigonometry of each row and each column."""
    rows, columns = len(cells.density), -(-cells.columns // WIDTH) * WIDTH
    return np.empty((_COS_CENTRE + 1, rows)), np.empty((_CENTRE + 1, columns))


# Inlined before typing: a function that is passed on at run time cannot be cached.
@numba.njit(inline="always")
def sweep(body: Callable[[Pair], tuple[Lanes, Ten]], task: Sweep) -> None:
    """Add the field of each cell of the zone to each point's results.

    ``body`` returns a size and a field, whose product is the cell's field at unit density.
    """
    cells, node, zone, rows, columns = task.cells, task.node, task.zone, task.rows, task.columns
    count, stride = columns.shape[1], cells.density.shape[1]
    lat_edges, lon_edges = cells.lat_edges[:-WIDTH], cells.lon_edges[:-WIDTH]
    _fill_latitudes(rows, lat_edges, node.north)
    for point in range(task.points.shape[0]):
        lon, lat, height = task.points[point, 0], task.points[point, 1], task.points[point, 2]
        cos_lat = math.sin(math.radians(90 - abs(lat)))
        station = Viewpoint(height, task.sphere, math.sin(math.radians(lat)), cos_lat)
        _fill_bearings(rows, lat_edges, lat, node.north)
        _fill_bearings(columns, lon_edges, lon, node.east)
        total = nothing()
        for i in range(rows.shape[1]):
            row, nearest = _row(rows, i), rows[_CENTRE, i]
            crossed = row.start <= 0 <= row.end
            beyond = math.sqrt(nearest) - row.width / 2 > math.sqrt(zone.cap)
            if (beyond or (zone.inner and nearest > zone.near)) and not crossed:
                continue
            sine, cosine = rows[_SIN_LAT, i], rows[_COS_LAT, i]
            narrowing = cos_lat * rows[_COS_CENTRE, i]
            for j in range(0, count, WIDTH):
                distance = nearest + narrowing * load(columns, _CENTRE * count + j)
                density = load(cells.density, i * stride + j)
                bottom, top = load(cells.bottom, i * stride + j), load(cells.top, i * stride + j)
                column = _columns(columns, j)
                pair = Pair(station, row, column, sine, cosine, bottom, top, node.up, cells.single)
                if zone.cap < math.inf:
                    density *= share_in_cap(pair, distance, zone.cap)
                if crossed or nearest <= zone.near:
                    density = _in_zone(density, pair, distance, zone)
                counted = 0.0 - magnitude(density)
                if any_negative(counted):
                    size, field = body(pair)
                    total = pick(counted, accumulate(total, density * size, field), total)
        _collect(task.results, point, node.weight, total)


@inlined
def _in_zone(density: Lanes, pair: Pair, distance: Lanes, zone: Zone) -> Lanes:
    """The density of the cells on the zone's side of the near ones, and zero for the others."""
    height = pair.station.height
    outside = 0.0 - larger(pair.bottom - height, height - pair.top)
    always, if_held = 1.0 if zone.near >= 0 else -1.0, 1.0 if zone.near >= 0 or zone.own else -1.0
    far = if_negative(aside(pair), zone.near - distance, if_negative(outside, always, if_held))
    return if_negative(far, 0.0, density) if zone.inner else if_negative(far, density, 0.0)


@inlined
def _collect(results: FloatArray, point: int, weight: float, total: Ten) -> None:
    for field in range(len(total)):
        for index in range(WIDTH):
            results[point, field] += weight * lane(total[field], index)


@inner_kernel
def _fill_latitudes(table: FloatArray, edges: FloatArray, fraction: float) -> None:
    for row in range(edges.size - 1):
        south, width = math.radians(edges[row]), math.radians(edges[row + 1] - edges[row])
        table[_SIN_LAT, row] = math.sin(south + fraction * width)
        table[_COS_LAT, row] = math.cos(south + fraction * width)
        table[_COS_CENTRE, row] = math.cos(south + width / 2)


@inner_kernel
def _fill_bearings(table: FloatArray, edges: FloatArray, origin: float, fraction: float) -> None:
    for index in range(table.shape[1]):
        cell = min(index, edges.size - 2)
        start, end = edges[cell] - origin, edges[cell + 1] - origin
        turns = 360 * np.rint((start + end) / 720)
        start, end = start - turns, end - turns
        width = math.radians(edges[cell + 1] - edges[cell])
        half = (math.radians(start) + fraction * width) / 2
        sine = math.sin(half)
        centre = sine if fraction == 0.5 else math.sin((math.radians(start) + 0.5 * width) / 2)
        table[_START, index] = math.radians(start) if abs(start) > ON_EDGE else 0.0
        table[_END, index] = math.radians(end) if abs(end) > ON_EDGE else 0.0
        table[_WIDTH, index] = width
        table[_SINE, index] = 2 * sine * math.cos(half)
        table[_HAVERSINE, index] = sine * sine
        table[_CENTRE, index] = centre * centre


@inlined
def _row(table: FloatArray, i: int) -> Bearing:
    return Bearing(
        table[_START, i], table[_END, i], table[_WIDTH, i], table[_SINE, i], table[_HAVERSINE, i]
    )


@inlined
def _columns(table: FloatArray, j: int) -> Bearing:
    count = table.shape[1]
    return Bearing(
        load(table, _START * count + j),
        load(table, _END * count + j),
        load(table, _WIDTH * count + j),
        load(table, _SINE * count + j),
        load(table, _HAVERSINE * count + j),
    )
