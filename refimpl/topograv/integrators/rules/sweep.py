"""The loop over points and cells that every rule shares."""

import math
from collections.abc import Callable
from typing import NamedTuple, Self, TypeAlias

import numba
import numpy as np

from topograv.bodies.ten import NOTHING, Ten, accumulate
from topograv.core.arrays import FloatArray
from topograv.core.grid import ON_EDGE
from topograv.core.jit import inlined, inner_kernel
from topograv.core.layers import Layer, SurfaceLayer
from topograv.integrators.rules.pair import Bearing, Pair, Station, is_under


class Cells(NamedTuple):
    """A layer as plain arrays. Cells without mass have no density."""

    lon_edges: FloatArray
    lat_edges: FloatArray
    bottom: FloatArray
    top: FloatArray
    density: FloatArray

    @classmethod
    def of(cls, layer: Layer) -> Self:
        """Copy a layer, so that the kernels see one type of array and compile once."""
        if isinstance(layer, SurfaceLayer):
            bottom = top = np.full(layer.grid.shape, layer.height)
            density = layer.density
        else:
            bottom, top = layer.bottom, layer.top
            density = np.where(top > bottom, layer.density, 0.0)
        arrays = layer.grid.lon_edges, layer.grid.lat_edges, bottom, top, density
        return cls(*(np.require(array, float, "CW") for array in arrays))


class Node(NamedTuple):
    """A place in every cell, as fractions of its sides, and the share of the cell it stands for."""

    north: float = 0.5
    east: float = 0.5
    up: float = 0.5
    weight: float = 1.0


class Zone(NamedTuple):
    """Which cells to sum. A distance is the haversine of the angle to a cell's centre.

    Attributes:
        cap: No cell beyond this distance counts.
        near: The cells within this distance are near, and so are those under the point.
            If it is negative, none of them is.
        own: Whether a cell whose body holds or touches the point is near.
        inner: Whether to sum the near cells, or all the others.
    """

    cap: float = math.inf
    near: float = -1.0
    own: bool = False
    inner: bool = False


class Task(NamedTuple):
    """One pass over a layer.

    Attributes:
        points: The columns are longitude, latitude and height.
        scratch: From :func:`new_scratch`; one for each thread.
    """

    cells: Cells
    points: FloatArray
    node: Node
    zone: Zone
    sphere: float
    results: FloatArray
    scratch: FloatArray


def new_scratch(cells: Cells) -> FloatArray:
    """Room for the trigonometry of each row and each column."""
    return np.empty((sum(cells.density.shape), 9))


Kernel: TypeAlias = Callable[[Task], None]
"""A compiled :func:`sweep` with one rule's body in it."""


# Inlined before typing: a function that is passed on at run time cannot be cached.
@numba.njit(inline="always")
def sweep(body: Callable[[Pair], Ten], task: Task) -> None:
    """Add ``density * body(pair)`` to the results, for each point and each cell of the zone."""
    cells, node, zone = task.cells, task.node, task.zone
    limit = min(zone.cap, zone.near) if zone.inner else zone.cap
    rows, columns = task.scratch[: cells.top.shape[0]], task.scratch[cells.top.shape[0] :]
    _fill_latitudes(rows, cells.lat_edges, node.north)
    for point in range(task.points.shape[0]):
        lon, lat, height = task.points[point, 0], task.points[point, 1], task.points[point, 2]
        cos_lat = math.sin(math.radians(90 - abs(lat)))
        station = Station(height, task.sphere, math.sin(math.radians(lat)), cos_lat)
        _fill_bearings(rows, cells.lat_edges, lat, node.north)
        _fill_bearings(columns, cells.lon_edges, lon, node.east)
        total = NOTHING
        for i in range(rows.shape[0]):
            row, nearest = _bearing(rows, i), rows[i, 5]
            if nearest > limit and not row.start <= 0 <= row.end:
                continue
            sine, cosine, narrowing = rows[i, 6], rows[i, 7], cos_lat * rows[i, 8]
            for j in range(columns.shape[0]):
                distance = nearest + narrowing * columns[j, 5]
                if distance > zone.cap or cells.density[i, j] == 0:
                    continue
                bottom, top = cells.bottom[i, j], cells.top[i, j]
                pair = Pair(station, row, _bearing(columns, j), sine, cosine, bottom, top, node.up)
                if _is_near(pair, distance, zone) == zone.inner:
                    total = accumulate(total, cells.density[i, j], body(pair))
        for field in range(len(total)):
            task.results[point, field] += node.weight * total[field]


@inlined
def _is_near(pair: Pair, distance: float, zone: Zone) -> bool:
    if is_under(pair):
        return zone.near >= 0 or (zone.own and pair.bottom <= pair.station.height <= pair.top)
    return distance <= zone.near


@inner_kernel
def _fill_latitudes(table: FloatArray, edges: FloatArray, fraction: float) -> None:
    """For each row, sin and cos of the node's latitude, and cos of the centre's."""
    for row in range(edges.size - 1):
        south, width = math.radians(edges[row]), math.radians(edges[row + 1] - edges[row])
        table[row, 6] = math.sin(south + fraction * width)
        table[row, 7] = math.cos(south + fraction * width)
        table[row, 8] = math.cos(south + width / 2)


@inner_kernel
def _fill_bearings(table: FloatArray, edges: FloatArray, origin: float, fraction: float) -> None:
    """For each row or column, a :class:`Bearing` and the haversine of the offset to its centre."""
    for index in range(table.shape[0]):
        start, end = edges[index] - origin, edges[index + 1] - origin
        turns = 360 * np.rint((start + end) / 720)
        start, end = start - turns, end - turns
        width = math.radians(edges[index + 1] - edges[index])
        half = (math.radians(start) + fraction * width) / 2
        sine = math.sin(half)
        centre = sine if fraction == 0.5 else math.sin(math.radians(start + end) / 4)
        table[index, 0] = math.radians(start) if abs(start) > ON_EDGE else 0.0
        table[index, 1] = math.radians(end) if abs(end) > ON_EDGE else 0.0
        table[index, 2] = width
        table[index, 3] = 2 * sine * math.cos(half)
        table[index, 4] = sine * sine
        table[index, 5] = centre * centre


@inlined
def _bearing(table: FloatArray, i: int) -> Bearing:
    return Bearing(table[i, 0], table[i, 1], table[i, 2], table[i, 3], table[i, 4])
