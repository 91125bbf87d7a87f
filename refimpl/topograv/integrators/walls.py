"""The field of cells as line integrals along their walls, exact on and inside the masses.

Let x be a source's unit vector in the point's frame, α its azimuth, and K and C the radial
integrals of :mod:`topograv.bodies.sector`. Anticlockwise around a cell,

    V = ∮ C dα,        V_n = ∮ K dx_e / r,        V_e = −∮ K dx_n / r.

The first is the integral in polar coordinates. The others hold because moving the point
sideways is the same as turning the body, which changes only what crosses its outline.
Differentiating them again gives the tensor. A cap is applied by moving the outline to the rim
wherever it lies outside, along the azimuth; it then encloses just the part inside.
"""

import math
from typing import NamedTuple

from topograv.bodies.sector import column_sector, layer_sector
from topograv.core.arrays import FloatArray
from topograv.core.fields import V_E, V_EE, V_EU, V_N, V_NE, V_NN, V_NU, V_U, V_UU, V
from topograv.core.jit import inlined, inner_kernel
from topograv.core.simd import WIDTH, Lanes, load, spread, sqrt
from topograv.integrators.cells import Job
from topograv.integrators.gauss import MOST_NODES, NODES, WEIGHTS
from topograv.integrators.geometry import (
    Direction,
    Station,
    direction_to,
    hav_and_sin,
    haversine,
    parallel_at,
)
from topograv.integrators.sums import add

# The longest panel of eight nodes, over its distance from the point.
_PANEL, _STRICT_PANEL = 0.8, 0.45
# The shortest panel, in units of the radius. It ends the grading where a wall passes through
# the point. In a single layer, whatever is singular there is either cancelled by the next cell
# or unbounded, and so large that grading further would only add rounding.
_SHORTEST, _SHORTEST_IN_LAYER = 1e-15, 1e-7


class Wall(NamedTuple):
    """A vertical strip on a meridian or a parallel, in radians and metres from the point.

    ``density`` is the density on its left minus that on its right, looking north or east.
    """

    meridian: bool
    offset: float
    start: float
    end: float
    low: float
    high: float
    density: float
    single: bool


@inlined
def _outline(
    station: Station, wall: Wall, along: Lanes, step: Lanes
) -> tuple[Direction, Lanes, Lanes]:
    """Directions to places on a wall, and how their north and east parts change in ``step``."""
    fixed = spread(wall.offset)
    parallel = parallel_at(station, along if wall.meridian else fixed)
    lon_hav, lon_sin = hav_and_sin(fixed if wall.meridian else along)
    if wall.meridian:
        north = 1.0 - 2.0 * (parallel.hav + station.sin_lat * parallel.sin_lat * lon_hav)
        east = 0.0 - parallel.sin_lat * lon_sin
    else:
        north = station.sin_lat * parallel.cos_lat * lon_sin
        east = parallel.cos_lat * (1.0 - 2.0 * lon_hav)
    return direction_to(station, parallel, lon_hav, lon_sin), north * step, east * step


@inner_kernel
def _add_panel(
    sums: FloatArray,
    station: Station,
    wall: Wall,
    start: float,
    length: float,
    rim: float,
    tensor: bool,
) -> None:
    """Integrate over a stretch of wall, moved to the haversine ``rim`` if that is positive."""
    along = start + length * load(NODES, WIDTH * MOST_NODES)
    step = (length * wall.density) * load(WEIGHTS, WIDTH * MOST_NODES)
    (north, east, hav), d_north, d_east = _outline(station, wall, along, step)
    swept = east * d_north - north * d_east  # sin²ψ dα
    if rim > 0:
        rim_sin2 = 4.0 * rim * (1.0 - rim)
        d_azimuth = swept / (north * north + east * east)
        scale = sqrt(rim_sin2 / (north * north + east * east))
        north, east, hav = north * scale, east * scale, spread(rim)
        d_north, d_east, swept = east * d_azimuth, 0.0 - north * d_azimuth, rim_sin2 * d_azimuth
    r = station.r
    if wall.single:
        radial = layer_sector(r, wall.low, hav)
    else:
        radial = column_sector(r, wall.low, wall.high, hav, tensor)

    sector = swept / (4.0 - 4.0 * hav)  # hav dα
    k = radial.k * (1.0 / r)
    add(sums, V, radial.c * sector)
    add(sums, V_N, k * d_east)
    add(sums, V_E, 0.0 - k * d_north)
    add(sums, V_U, radial.c_r * sector)
    if tensor:
        curvature = radial.c_r * sector * (1.0 / r)
        k_t = radial.k_t * (1.0 / (r * r))
        k_r = (radial.k_r - k) * (1.0 / r)
        add(sums, V_NN, curvature + k_t * north * d_east)
        add(sums, V_EE, curvature - k_t * east * d_north)
        add(sums, V_UU, radial.c_rr * sector)
        add(sums, V_NE, 0.5 * k_t * (east * d_east - north * d_north))
        add(sums, V_NU, k_r * d_east)
        add(sums, V_EU, 0.0 - k_r * d_north)


@inlined
def _vertical_gap(station: Station, wall: Wall) -> float:
    """The squared angle that the point's height above or below a wall adds to its distance."""
    z = min(max(0.0, wall.low), wall.high)
    return z * z / (station.r * max(station.r + z, station.r))


@inlined
def _profile(station: Station, wall: Wall) -> tuple[float, float, float]:
    """Foot, base and gain such that hav ψ = base + gain hav(along − foot) on a wall's line."""
    if not wall.meridian:
        parallel = parallel_at(station, wall.offset)
        return 0.0, parallel.hav, max(station.cos_lat * parallel.cos_lat, 1e-300)
    hav, sin = hav_and_sin(wall.offset)
    ahead = 2.0 * station.sin_lat * station.cos_lat * hav
    below = 1.0 - 2.0 * station.cos_lat**2 * hav
    gain = math.sqrt(ahead * ahead + below * below)
    base = (station.cos_lat * sin) ** 2 / (2.0 + 2.0 * gain)
    return math.atan2(ahead, below), base, max(gain, 1e-300)


@inner_kernel
def _add_graded(sums: FloatArray, station: Station, wall: Wall, cap: float, job: Job) -> None:
    """Integrate in panels that grow away from the point and end at the rim of the cap."""
    foot, base, gain = _profile(station, wall)
    foot += 2 * math.pi * math.floor((0.5 * (wall.start + wall.end) - foot) / (2 * math.pi) + 0.5)
    gap = _vertical_gap(station, wall)
    ratio = _STRICT_PANEL if job.strict else _PANEL
    stretch = 1.0 if wall.meridian else max(parallel_at(station, wall.offset).cos_lat, 1e-300)
    shortest = _SHORTEST_IN_LAYER if wall.single and base + gap == 0 else _SHORTEST
    inside = 2.0 * math.asin(math.sqrt(min(max((cap - base) / gain, 0.0), 1.0)))
    # Past 90° a cell can hold the antipode, where the azimuth is undefined. As it cannot hold
    # the point too, its whole outline moved to the rim encloses nothing, and is subtracted.
    distant_rim = 0.5 < cap <= 1
    opposite = Wall(
        wall.meridian, wall.offset, 0.0, 0.0, wall.low, wall.high, -wall.density, wall.single
    )
    for side in (-1.0, 1.0):
        near, far = side * (wall.start - foot), side * (wall.end - foot)
        position, far = max(min(near, far), 0.0), max(near, far)
        while position < far:
            outside = inside <= position < 2 * math.pi - inside
            end = min(far, inside if position < inside else 2 * math.pi - inside)
            end = end if end > position else far
            if not (outside and distant_rim):
                hav = base + gain * haversine(position)
                room = math.sqrt(4.0 * hav + (0.0 if outside else gap))
                room = min(room, math.sqrt(max(1.0 - hav, 0.0)))
                end = min(end, position + max(ratio * room, shortest) / stretch)
                start, length = foot + (position if side > 0 else -end), end - position
                _add_panel(sums, station, wall, start, length, cap if outside else 0.0, job.tensor)
                if distant_rim:
                    _add_panel(sums, station, opposite, start, length, cap, job.tensor)
            position = end


@inner_kernel
def add_wall(sums: FloatArray, station: Station, wall: Wall, cap: float, job: Job) -> None:
    """Add one wall's line integrals. ``cap`` is the rim's haversine, or above 1 for no rim."""
    middle, length = 0.5 * (wall.start + wall.end), wall.end - wall.start
    parallel = parallel_at(station, middle if wall.meridian else wall.offset)
    across = haversine(wall.offset if wall.meridian else middle)
    chord = 2.0 * math.sqrt(max(parallel.hav + station.cos_lat * parallel.cos_lat * across, 0.0))
    half = 0.5 * length * (1.0 if wall.meridian else parallel.cos_lat)
    nearest = max(chord - half, 0.0) ** 2
    outside = nearest >= 4.0 * cap
    if cap > 1 or (cap <= 0.5 and (outside or (chord + half) ** 2 <= 4.0 * cap)):
        room = nearest if outside else nearest + _vertical_gap(station, wall)
        if (2.0 * half) ** 2 <= (_STRICT_PANEL if job.strict else _PANEL) ** 2 * room:
            _add_panel(sums, station, wall, wall.start, length, cap if outside else 0.0, job.tensor)
            return
    _add_graded(sums, station, wall, cap, job)
