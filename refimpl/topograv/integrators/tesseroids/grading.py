"""Cutting a wall into panels where it passes close to the point, or crosses the cap's rim."""

import math

from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import Lanes, clip, larger
from topograv.integrators.tesseroids.cells import Job
from topograv.integrators.tesseroids.geometry import Station, hav_and_sin, haversine, parallel_at
from topograv.integrators.tesseroids.panels import (
    MOST_PANEL_NODES,
    Panels,
    WallPanel,
    enqueue,
    order_of,
)

# The shortest panel, in units of the radius. It ends the grading where a wall passes through
# the point. In a single layer, whatever is singular there is either cancelled by the next cell
# or unbounded, and so large that grading further would only add rounding.
_SHORTEST, _SHORTEST_IN_LAYER = 1e-15, 1e-7


@inlined
def longest_panel(job: Job) -> float:
    """The length, over its distance from the point, up to which eight nodes are enough."""
    return 0.45 if job.strict else 0.8


@inlined
def vertical_gap(station: Station, wall: WallPanel) -> Lanes:
    """The squared angle that the point's height above or below a wall adds to its distance."""
    z = clip(0.0, wall.low, wall.high)
    return z * z / (station.r * (station.r + larger(z, 0.0)))


@inlined
def _profile(station: Station, wall: WallPanel) -> tuple[float, float, float]:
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
def add_graded(
    panels: Panels, wall: WallPanel, end: float, cap: float, station: Station, job: Job
) -> None:
    """Queue a wall in panels that grow away from the point and end at the haversine ``cap``.

    The wall's ``end`` is given itself, since neighbours must meet to the last bit.
    """
    foot, base, gain = _profile(station, wall)
    foot += 2 * math.pi * math.floor((0.5 * (wall.start + end) - foot) / (2 * math.pi) + 0.5)
    gap = vertical_gap(station, wall)
    stretch = 1.0 if wall.meridian else max(parallel_at(station, wall.offset).cos_lat, 1e-300)
    touches = base + gap == 0 and wall.start <= foot <= end
    shortest = _SHORTEST_IN_LAYER if job.single and touches else _SHORTEST
    inside = math.inf
    if cap - base < gain:
        inside = 2.0 * math.asin(math.sqrt(max(cap - base, 0.0) / gain))
    # Past 90° a cell can hold the antipode, where the azimuth is undefined. As it cannot hold
    # the point too, its whole outline moved to the rim encloses nothing, and is subtracted.
    distant_rim = 0.5 < cap <= 1
    for side in (-1.0, 1.0):
        near, far = side * (wall.start - foot), side * (end - foot)
        position, far = max(min(near, far), 0.0), max(near, far)
        while position < far:
            outside = inside <= position < 2 * math.pi - inside
            stop = min(far, inside if position < inside else 2 * math.pi - inside)
            stop = stop if stop > position else far
            if not (outside and distant_rim):
                hav = base + gain * haversine(position)
                room = math.sqrt(max(min(4.0 * hav + (0.0 if outside else gap), 1.0 - hav), 0.0))
                stop = min(stop, position + max(longest_panel(job) * room, shortest) / stretch)
                start, length = foot + (position if side > 0 else -stop), stop - position
                place = wall.meridian, wall.offset, start, length, wall.low, wall.high
                panel = WallPanel(*place, wall.density)
                arc, order = length * stretch, MOST_PANEL_NODES
                if arc < room:
                    order = int(order_of(panel, arc, room, station, job))
                enqueue(panels, panel, order, outside, station, job)
                if distant_rim:
                    enqueue(panels, WallPanel(*place, -wall.density), order, True, station, job)
            position = stop
