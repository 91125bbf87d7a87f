"""The strips in which neighbouring columns differ, listed eight at a time and then queued."""

from typing import NamedTuple

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined
from topograv.core.compiled.simd import (
    WIDTH,
    Lanes,
    aligned,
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
    sqrt,
    store,
)
from topograv.integrators.tesseroids.cells import Job
from topograv.integrators.tesseroids.geometry import Station
from topograv.integrators.tesseroids.grading import add_graded, longest_panel, vertical_gap
from topograv.integrators.tesseroids.panels import Panels, WallPanel, enqueue, order_of

_ENTRY = 10 * WIDTH
# A wall lies within the cap from _ENTERS to _LEAVES, and beyond the rim before and after.
_ORDER, _MERIDIAN, _OFFSET, _START, _ENTERS, _LEAVES, _END, _LOW, _HIGH, _JUMP = range(
    0, _ENTRY, WIDTH
)
_GRADED = -1.0  # in place of an order

# Radians. A parabola misses the rim by length³/125: by 3e-8 and 7e-10 of walls this long.
_SHORT_WALL, _STRICT_SHORT_WALL = 2e-3, 3e-4


class Strip(NamedTuple):
    """Heights from the point, and the density, which is 0 where there is no mass."""

    bottom: Lanes
    top: Lanes
    density: Lanes


class Line(NamedTuple):
    """Where eight walls stand; ``arc`` is their length on the sphere.

    Along a wall hav ψ is a sinusoid about ``mean_hav``, and stays between its two bounds.
    """

    meridian: bool
    offset: Lanes
    start: Lanes
    end: Lanes
    arc: Lanes
    start_hav: Lanes
    end_hav: Lanes
    mean_hav: float
    least_hav: Lanes
    most_hav: Lanes


class _Cut(NamedTuple):
    """The stretch of walls within the cap; ``unknown`` is negative where it was not found."""

    enters: Lanes
    leaves: Lanes
    unknown: Lanes


def new_strips(walls: int) -> FloatArray:
    """Room to list some walls, each of which can give two strips."""
    return aligned(2 * walls // WIDTH * _ENTRY)


@inlined
def _pick(test: Lanes, if_it_is_zero: Strip, otherwise: Strip) -> Strip:
    return Strip(
        if_zero(test, if_it_is_zero.bottom, otherwise.bottom),
        if_zero(test, if_it_is_zero.top, otherwise.top),
        if_zero(test, if_it_is_zero.density, otherwise.density),
    )


@inlined
def _differences(left: Strip, right: Strip) -> tuple[Strip, Strip]:
    """The strips in which columns differ. One whose top is below its bottom counts negatively."""
    # An empty column takes the other's heights, so that one strip is enough.
    left = _pick(left.density, Strip(right.bottom, right.top, left.density), left)
    right = _pick(right.density, Strip(left.bottom, left.top, right.density), right)
    jump = left.density - right.density
    step = magnitude(left.bottom - right.bottom) + magnitude(left.top - right.top)
    first = _pick(jump, Strip(right.top, left.top, left.density), left)
    second = Strip(right.bottom, right.top, 0.0 - right.density)
    second = _pick(jump, Strip(left.bottom, right.bottom, left.density), second)
    return (
        _pick(step, Strip(left.bottom, left.top, jump), first),
        Strip(second.bottom, second.top, if_zero(step, 0.0, second.density)),
    )


@inlined
def _cut(line: Line, cap: float, job: Job) -> _Cut:
    """Where walls lie within the haversine ``cap``, from a parabola through their ends."""
    if cap > 0.5:  # no cap at all, or one past 90°, which is left to the grading
        return _Cut(line.start, line.end, spread(0.0 if cap > 1 else -1.0))
    crossed, length = larger(line.least_hav - cap, cap - line.most_hav), line.end - line.start
    bend = (0.5 * length * length) * (line.mean_hav - 0.5 * (line.start_hav + line.end_hav))
    slope, excess = line.end_hav - line.start_hav - bend, line.start_hav - cap
    discriminant = slope * slope - 4.0 * bend * excess
    root = sqrt(larger(discriminant, 0.0))
    stable = -0.5 * (slope + if_negative(slope, 0.0 - root, root))
    one, other = stable / bend, excess / stable
    enters = clip(line.start + length * smaller(one, other), line.start, line.end)
    leaves = clip(line.start + length * larger(one, other), line.start, line.end)
    enters = if_negative(0.0 - root, enters, line.end)
    leaves = if_negative(0.0 - root, leaves, line.end)
    short = _STRICT_SHORT_WALL if job.strict else _SHORT_WALL
    return _Cut(
        if_negative(crossed, enters, if_negative(line.least_hav - cap, line.start, line.end)),
        if_negative(crossed, leaves, line.end),
        if_negative(crossed, if_negative(0.0 - bend, short - length, -1.0), 0.0),
    )


@inlined
def _massless(strip: Strip, job: Job) -> Lanes:
    """Zero where a strip has no mass, and negative elsewhere."""
    thickness = spread(1.0) if job.single else strip.top - strip.bottom
    return 0.0 - magnitude(strip.density * thickness)


@inlined
def _write(
    entry: FloatArray, line: Line, cut: _Cut, strip: Strip, cap: float, station: Station, job: Job
) -> None:
    one, other, density = strip
    low, high = smaller(one, other), larger(one, other)
    density = if_negative(other - one, 0.0 - density, density)
    wall = WallPanel(
        line.meridian, line.offset, line.start, line.end - line.start, low, high, density
    )
    # A wall that is moved to the rim is as near as its outline, however high the point is.
    gap = if_negative(cap - line.most_hav, 0.0, vertical_gap(station, wall))
    room = sqrt(4.0 * line.least_hav + gap + 1e-36)
    order = order_of(wall, line.arc, room, station, job)
    order = if_negative(
        smaller(longest_panel(job) - line.arc * (1.0 / room), cut.unknown), _GRADED, order
    )
    store(entry, _ORDER, if_negative(_massless(strip, job), order, 0.0))
    store(entry, _MERIDIAN, spread(line.meridian))
    store(entry, _OFFSET, line.offset)
    store(entry, _START, line.start)
    store(entry, _ENTERS, cut.enters)
    store(entry, _LEAVES, cut.leaves)
    store(entry, _END, line.end)
    store(entry, _LOW, low)
    store(entry, _HIGH, high)
    store(entry, _JUMP, density)


@inlined
def list_strips(
    strips: FloatArray,
    count: int,
    line: Line,
    sides: tuple[Strip, Strip],
    cap: float,
    station: Station,
    job: Job,
) -> int:
    """Append the strips between columns on the left and on the right, and return the new count."""
    first, second = _differences(*sides)
    if not any_negative(_massless(first, job) + _massless(second, job)):
        return count
    cut = _cut(line, cap, job)
    if any_negative(_massless(first, job)):
        _write(strips[count * _ENTRY :], line, cut, first, cap, station, job)
        count += 1
    if any_negative(_massless(second, job)):
        _write(strips[count * _ENTRY :], line, cut, second, cap, station, job)
        count += 1
    return count


@inlined
def _wall(strips: FloatArray, at: int, start: int, end: int) -> WallPanel:
    """One listed strip, between two of its four marks."""
    strip = strips[np.uint64(at) :]
    length = strip[end] - strip[start]
    heights = strip[_LOW], strip[_HIGH]
    return WallPanel(
        strip[_MERIDIAN] != 0, strip[_OFFSET], strip[start], length, *heights, strip[_JUMP]
    )


@inlined
def queue_strips(
    panels: Panels, strips: FloatArray, count: int, cap: float, station: Station, job: Job
) -> None:
    """Queue all that was listed."""
    first, end = (_START, _END) if cap <= 1 else (_ENTERS, _LEAVES)
    for entry in range(0, count * _ENTRY, _ENTRY):
        orders = load(strips, entry + _ORDER)
        for mark in range(first, end, WIDTH):
            lengths = load(strips, entry + mark + WIDTH) - load(strips, entry + mark)
            left = negative_lanes(0.0 - smaller(orders, lengths))
            while left:
                at, left = entry + lowest_bit(left), left & (left - 1)
                panel, order = _wall(strips, at, mark, mark + WIDTH), strips[np.uint64(at + _ORDER)]
                enqueue(panels, panel, int(order), mark != _ENTERS, station, job)
        left = negative_lanes(orders)
        while left:
            at, left = entry + lowest_bit(left), left & (left - 1)
            add_graded(
                panels, _wall(strips, at, _START, _END), strips[at + _END], cap, station, job
            )
