"""Eight neighbouring cells of a row as one point sees them, in differences throughout."""

from typing import NamedTuple

from topograv.bodies.kernels.ten import Ten, Vector, rotate
from topograv.core.compiled.jit import inlined
from topograv.core.compiled.simd import Lanes, any_negative, if_negative, larger, magnitude


class Bearing(NamedTuple):
    """Where a row or a column of cells lies from a point, in radians of latitude or longitude.

    Attributes:
        start: The offset to its south or west edge; exactly zero for a point on that edge.
        end: The same for its north or east edge.
        width: The angle between the two.
        sine: The sine of the offset to the node, which is the centre in most rules.
        haversine: The haversine of that offset.
    """

    start: Lanes
    end: Lanes
    width: Lanes
    sine: Lanes
    haversine: Lanes


class Viewpoint(NamedTuple):
    """A computation point: its height, the sphere's radius, and sin and cos of its latitude."""

    height: float
    sphere: float
    sin_lat: float
    cos_lat: float


class Pair(NamedTuple):
    """A point, and a cell in each lane.

    Attributes:
        sin_lat: The sine of the node's latitude.
        cos_lat: Its cosine.
        level: The node's place between the bottom, 0, and the top, 1.
        single: Whether the cells belong to a single layer; ``bottom`` then equals ``top``.
    """

    station: Viewpoint
    row: Bearing
    column: Bearing
    sin_lat: float
    cos_lat: float
    bottom: Lanes
    top: Lanes
    level: float
    single: bool


@inlined
def aside(pair: Pair) -> Lanes:
    """Negative where the point's vertical misses the cell, and does not even touch its wall."""
    row, column = pair.row, pair.column
    return 0.0 - larger(max(row.start, -row.end), larger(column.start, 0.0 - column.end))


@inlined
def haversine(pair: Pair) -> Lanes:
    """sin²(ψ/2) of the spherical distance to the node."""
    return pair.row.haversine + pair.station.cos_lat * pair.cos_lat * pair.column.haversine


@inlined
def share_in_cap(pair: Pair, centre: Lanes, rim: float) -> Lanes:
    """The part of a cell's area inside a cap, from the haversines of its centre and of the rim.

    Across the cell the haversine is taken as linear, about its mean: a sum of two uniform
    variables. A cap's area is linear in it too, so the shares add up to that area.
    """
    north, east, _ = _own_vertical(pair)
    length, width = pair.row.width, pair.cos_lat * pair.column.width
    mean = centre + (length * length + width * width) * (1.0 - 2.0 * centre) * (1 / 48)
    a, b = 0.25 * magnitude(north) * length, 0.25 * magnitude(east) * width
    wide = larger(a, b)
    narrow, inward = a + b - wide, rim - mean
    # The share that the rim cuts off on the side away from the centre: a corner, or a strip.
    depth = wide + narrow - magnitude(inward)
    if not any_negative(0.0 - depth):
        return if_negative(inward, 0.0, 1.0)
    corner, strip = depth * depth / (8.0 * wide * narrow), (depth - narrow) / (2.0 * wide)
    cut = if_negative(0.0 - depth, if_negative(depth - 2.0 * narrow, corner, strip), 0.0)
    return if_negative(inward, cut, 1.0 - cut)


@inlined
def node_height(pair: Pair) -> Lanes:
    """The node's height above the sphere."""
    return pair.bottom + pair.level * (pair.top - pair.bottom)


@inlined
def node_vertical(pair: Pair) -> Vector:
    """The direction of the node's radius, in the point's frame."""
    north = pair.row.sine + 2 * pair.station.sin_lat * pair.cos_lat * pair.column.haversine
    return north, pair.cos_lat * pair.column.sine, 1 - 2 * haversine(pair)


@inlined
def footprint(pair: Pair) -> Lanes:
    """cos φ Δφ Δλ at the node."""
    return pair.cos_lat * pair.row.width * pair.column.width


@inlined
def sides(pair: Pair, radius: Lanes) -> Vector:
    """The cell's sides to the north, east and up, in metres, at a radius."""
    return (
        radius * pair.row.width,
        radius * pair.cos_lat * pair.column.width,
        pair.top - pair.bottom,
    )


@inlined
def extent(pair: Pair, radius: Lanes) -> Lanes:
    """The volume r² cos φ Δφ Δλ Δr, or the area of a cell of a single layer."""
    area = radius * radius * footprint(pair)
    return area if pair.single else area * (pair.top - pair.bottom)


@inlined
def offset_in_cell_frame(pair: Pair, height: Lanes) -> Vector:
    """From the point to a height on the node's vertical, along the axes at the node."""
    station = pair.station
    radius = station.sphere + station.height
    north, east, _ = _own_vertical(pair)
    return -radius * north, -radius * east, height - station.height + 2 * radius * haversine(pair)


@inlined
def to_point_frame(field: Ten, pair: Pair) -> Ten:
    """Turn a field from the axes at the node to those at the point (Makhloof 2007, eq. 4.19)."""
    station, sine, cosine = pair.station, pair.column.sine, 1 - 2 * pair.column.haversine
    north = (
        pair.cos_lat * station.cos_lat + pair.sin_lat * station.sin_lat * cosine,
        station.sin_lat * sine,
        node_vertical(pair)[0],
    )
    east = -pair.sin_lat * sine, cosine, pair.cos_lat * sine
    return rotate(field, north, east, _own_vertical(pair))


@inlined
def _own_vertical(pair: Pair) -> Vector:
    """The direction of the point's radius, in the frame at the node."""
    cos_lat = pair.station.cos_lat
    north = 2 * pair.sin_lat * cos_lat * pair.column.haversine - pair.row.sine
    return north, -cos_lat * pair.column.sine, 1 - 2 * haversine(pair)
