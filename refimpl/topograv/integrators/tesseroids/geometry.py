"""Directions and distances as seen from a computation point, all from differences."""

import math
from typing import NamedTuple

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.compiled import elementary, simd
from topograv.core.compiled.jit import inlined
from topograv.core.compiled.simd import Lanes
from topograv.core.grid import ON_EDGE
from topograv.core.points import Points
from topograv.integrators.tesseroids.cells import Block, Cells, Job, cosine_of

RADIANS = math.pi / 180

_SHORT = 0.14  # radians, up to which five terms of these series keep every digit
_SINE = elementary.SINE_SERIES[:5]
_HAVERSINE = tuple((-1) ** k / (2 * math.factorial(2 * k + 2)) for k in range(5))


class Station(NamedTuple):
    """A computation point, in degrees and metres; ``r`` is its radius."""

    lon: float
    lat: float
    height: float
    r: float
    sin_lat: float
    cos_lat: float


class Parallel(NamedTuple):
    """A source's latitude, with the haversine and the sine of its offset from the point's."""

    sin_lat: Lanes
    cos_lat: Lanes
    hav: Lanes
    sin: Lanes


class Direction(NamedTuple):
    """A source's unit vector in the point's frame; its upward part is 1 − 2 hav."""

    north: Lanes
    east: Lanes
    hav: Lanes


class Extent(NamedTuple):
    """A block's bounds in degrees and metres, and those of the cosine of its latitudes."""

    south: float
    north: float
    middle_lon: float
    half_width: float
    least_cos: float
    most_cos: float
    low: float
    high: float


class Separation(NamedTuple):
    """Bounds on the way from a point to a block: two haversines, and the least in metres."""

    least_hav: float
    most_hav: float
    distance: float


def make_stations(points: Points, job: Job) -> FloatArray:
    """One :class:`Station` a row."""
    sin_lat, cos_lat = np.sin(np.radians(points.lat)), cosine_of(points.lat)
    radius = job.radius + points.height
    return np.column_stack([points.lon, points.lat, points.height, radius, sin_lat, cos_lat])


@inlined
def station_at(stations: FloatArray, index: int) -> Station:
    """One row of :func:`make_stations`."""
    row = stations[index]
    return Station(row[0], row[1], row[2], row[3], row[4], row[5])


@inlined
def _quartic(x: Lanes, c: tuple[float, ...]) -> Lanes:
    return c[0] + x * (c[1] + x * (c[2] + x * (c[3] + x * c[4])))


@inlined
def hav_and_sin(angle: Lanes) -> tuple[Lanes, Lanes]:
    """The haversine and the sine of an angle of at most 4 radians."""
    square = angle * angle
    if not simd.any_negative(_SHORT * _SHORT - square):
        return square * _quartic(square, _HAVERSINE), angle * _quartic(square, _SINE)
    half_sine = elementary.sin(0.5 * angle)
    return half_sine * half_sine, 2.0 * half_sine * elementary.cos(0.5 * angle)


@inlined
def haversine(angle: float) -> float:
    """sin²(angle/2), for an angle of at most 4 radians."""
    return elementary.sin(0.5 * angle) ** 2


@inlined
def parallel_at(station: Station, offset: Lanes) -> Parallel:
    """The parallel that lies ``offset`` radians north of the point."""
    return parallel_from(station, *hav_and_sin(offset))


@inlined
def parallel_from(station: Station, hav: Lanes, sin: Lanes) -> Parallel:
    """The parallel whose offset from the point has this haversine and sine."""
    cos = 1.0 - 2.0 * hav
    sin_lat = station.sin_lat * cos + station.cos_lat * sin
    return Parallel(sin_lat, station.cos_lat * cos - station.sin_lat * sin, hav, sin)


@inlined
def direction_to(station: Station, parallel: Parallel, lon_hav: Lanes, lon_sin: Lanes) -> Direction:
    """Where a source lies, from its parallel and its offset in longitude."""
    across = parallel.cos_lat * lon_hav
    north = parallel.sin + 2.0 * station.sin_lat * across
    return Direction(north, parallel.cos_lat * lon_sin, parallel.hav + station.cos_lat * across)


@inlined
def _snapped(degrees: float) -> float:
    return 0.0 if abs(degrees) <= ON_EDGE else degrees * RADIANS


@inlined
def lat_offset(cells: Cells, edge: int, station: Station) -> float:
    """Radians from the point to a row's southern edge."""
    return _snapped(cells.lat_edges[edge] - station.lat)


@inlined
def lon_offset(cells: Cells, edge: int, station: Station) -> float:
    """Radians from the point to a column's western edge, the short way round."""
    lon = cells.lon_edges[0 if cells.wraps and edge == cells.columns else edge]
    turns = 360.0 * math.floor((lon - station.lon) * (1 / 360) + 0.5)
    # Turning the larger of the two is exact.
    if abs(lon) > abs(station.lon):
        return _snapped((lon - turns) - station.lon)
    return _snapped(lon - (station.lon + turns))


@inlined
def widest_parallel(cells: Cells, first_row: int, end_row: int) -> float:
    """The largest cosine of latitude in some rows."""
    if cells.lat_edges[first_row] < 0 < cells.lat_edges[end_row]:
        return 1.0
    return max(cells.cos_lat_edges[first_row], cells.cos_lat_edges[end_row])


@inlined
def angular_size(cells: Cells, block: Block) -> tuple[float, float]:
    """A block's span in latitude and in longitude, in radians."""
    height = cells.lat_edges[block.end_row] - cells.lat_edges[block.first_row]
    width = cells.lon_edges[block.end_column] - cells.lon_edges[block.first_column]
    return height * RADIANS, width * RADIANS


@inlined
def _least_haversine(degrees: float) -> float:
    """A lower bound, short by 1 % at 180° and by 1e-8 of itself at 30°."""
    x, c = (degrees * RADIANS) ** 2, _HAVERSINE
    return x * (c[0] + x * c[1]) + (x * x) * x * (c[2] + x * c[3])


@inlined
def _most_haversine(degrees: float) -> float:
    """An upper bound, closer still."""
    x = (degrees * RADIANS) ** 2
    return x * _quartic(x, _HAVERSINE)


@inlined
def extent_of(cells: Cells, block: Block) -> Extent:
    """Where a block lies."""
    west, east = cells.lon_edges[block.first_column], cells.lon_edges[block.end_column]
    return Extent(
        cells.lat_edges[block.first_row],
        cells.lat_edges[block.end_row],
        0.5 * (west + east),
        0.5 * (east - west),
        min(cells.cos_lat_edges[block.first_row], cells.cos_lat_edges[block.end_row]),
        widest_parallel(cells, block.first_row, block.end_row),
        block.low,
        block.high,
    )


@inlined
def separation(extent: Extent, station: Station, job: Job) -> Separation:
    """How near and how far a block can be. The far bound is computed only with a cap."""
    south, north = extent.south - station.lat, extent.north - station.lat
    middle = extent.middle_lon - station.lon
    middle = abs(middle - 360.0 * np.rint(middle * (1 / 360)))
    across = _least_haversine(simd.larger(middle - extent.half_width, 0.0))
    least = _least_haversine(simd.larger(simd.larger(south, -north), 0.0))
    least += station.cos_lat * extent.least_cos * across
    most = 1.0
    if job.cap_haversine <= 1:
        across = _most_haversine(simd.smaller(middle + extent.half_width, 180.0))
        most = _most_haversine(simd.larger(-south, north))
        most += station.cos_lat * extent.most_cos * across
    r = station.r
    z = simd.clip(-2.0 * r * least, extent.low - station.height, extent.high - station.height)
    return Separation(least, most, math.sqrt(z * z + 4.0 * r * (r + z) * least))
