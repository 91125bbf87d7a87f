"""The field of cells as line integrals along their walls, exact on and inside the masses.

Let x be a source's unit vector in the point's frame, α its azimuth, and K and C the radial
integrals of :mod:`topograv.bodies.sector`. Anticlockwise around a cell,

    V = ∮ C dα,        V_n = ∮ K dx_e / r,        V_e = −∮ K dx_n / r.

The first is the integral in polar coordinates. The others hold because moving the point
sideways is the same as turning the body, which changes only what crosses its outline.
Differentiating them again gives the tensor. A cap is applied by moving the outline to the rim
wherever it lies outside, along the azimuth; it then encloses just the part inside.

A panel is a stretch of wall that one Gauss-Legendre rule can integrate. Panels wait in one queue
for each order, and are integrated eight at a time.
"""

import math
from typing import NamedTuple

import numpy as np

from topograv.bodies.sector import Radial, column_sector, layer_sector
from topograv.core.arrays import FloatArray, IntArray
from topograv.core.compiled.elementary import inverse_sqrt
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import (
    WIDTH,
    Lanes,
    aligned,
    if_negative,
    lane_numbers,
    larger,
    load,
    magnitude,
    smaller,
    store,
)
from topograv.core.fields import V_E, V_EE, V_EU, V_N, V_NE, V_NN, V_NU, V_U, V_UU, V
from topograv.integrators.tesseroids.cells import Job
from topograv.integrators.tesseroids.gauss import NODES, WEIGHTS
from topograv.integrators.tesseroids.geometry import (
    Direction,
    Station,
    direction_to,
    hav_and_sin,
    parallel_from,
)
from topograv.integrators.tesseroids.sums import add, new_sums

MOST_PANEL_NODES = 8
# A panel gets (length/distance)²/_SHARES of the tolerance, and never more than 1/_NEAR_SHARES.
_SHARES, _NEAR_SHARES = 4.0, 100.0

_QUEUE = 8 * WIDTH
_ON_MERIDIAN, _ON_RIM, _OFFSET, _START, _LENGTH, _LOW, _HIGH, _DENSITY = range(0, _QUEUE, WIDTH)
_OUTLINE = 5  # the numbers kept for a node: its direction, and the step to the north and east


class WallPanel(NamedTuple):
    """A vertical strip on a meridian or a parallel, in radians and metres from the point.

    ``density`` is the density on its left minus that on its right, looking north or east.
    A single layer's strip has ``low == high``.
    """

    meridian: bool
    offset: Lanes
    start: Lanes
    length: Lanes
    low: Lanes
    high: Lanes
    density: Lanes


class Panels(NamedTuple):
    """The panels that wait, by order, and the sums that they are added to."""

    queues: FloatArray
    counts: IntArray
    outline: FloatArray
    sums: FloatArray


def new_panels() -> Panels:
    """Empty queues and sums."""
    orders = MOST_PANEL_NODES + 1
    return Panels(
        aligned(orders, _QUEUE),
        np.zeros(orders, np.int64),
        aligned(MOST_PANEL_NODES, _OUTLINE, WIDTH),
        new_sums(),
    )


@inlined
def order_of(panel: WallPanel, arc: Lanes, room: Lanes, station: Station, job: Job) -> Lanes:
    """The nodes that panels need, from their length and their distance on the unit sphere."""
    inverse = larger(1.0 / room, 1.0)
    seen, thickness = arc * inverse, panel.high - panel.low
    load = magnitude(panel.density if job.single else panel.density * thickness)
    # The error and its limits are all multiplied by ``seen``, which spares a division.
    error = (math.pi / 2) * load * larger(_NEAR_SHARES * seen * seen, _SHARES)
    limit = seen * smaller(inverse * (job.tolerance.potential / station.r), job.tolerance.vector)
    tensor_limit = seen * room * (job.tolerance.tensor * station.r)
    if job.tensor:
        # ∂²C/∂r² has a term of 2 for masses level with the point, however thin they are.
        thin = smaller(thickness * inverse * (0.5 / station.r), 1.0)
        level = if_negative(0.0 - panel.high, if_negative(0.0 - panel.low, 1.0, thin), 1.0)
        tensor_limit *= level
    closeness = 0.25 * larger(seen, panel.length)
    order = 0.0 * seen + 1.0
    for n in range(1, MOST_PANEL_NODES):
        error *= closeness * closeness
        own = smaller(limit, tensor_limit * (1 / (2 * n + 1))) if job.tensor else limit
        order += if_negative(own - error, 1.0, 0.0)
    return order


@inlined
def enqueue(
    panels: Panels, panel: WallPanel, order: int, on_rim: bool, station: Station, job: Job
) -> None:
    """Queue a panel, to be moved to the cap's rim if ``on_rim`` is set."""
    which = np.uint64(order)  # unsigned, to spare the tests for a negative index
    lane = panels.counts[which] & (WIDTH - 1)  # the count runs on past each full queue
    panels.counts[which] = lane + 1
    queue = panels.queues[which]
    queue[_ON_MERIDIAN + lane] = -1.0 if panel.meridian else 1.0
    queue[_ON_RIM + lane] = -1.0 if on_rim else 1.0
    queue[_OFFSET + lane], queue[_DENSITY + lane] = panel.offset, panel.density
    queue[_START + lane], queue[_LENGTH + lane] = panel.start, panel.length
    queue[_LOW + lane], queue[_HIGH + lane] = panel.low, panel.high
    if lane == WIDTH - 1:
        _integrate(panels.sums, panels.outline, queue, order, station, job)


@inner_kernel
def empty_queues(panels: Panels, station: Station, job: Job) -> None:
    """Integrate the panels that still wait, filling the spare lanes with massless copies."""
    for order in range(1, MOST_PANEL_NODES + 1):
        queue, count = panels.queues[order], panels.counts[order] % WIDTH
        if count:
            for entry in range(0, _QUEUE, WIDTH):
                spare = 0.0 if entry == _DENSITY else queue[entry]
                store(queue, entry, if_negative(lane_numbers() - count, load(queue, entry), spare))
            _integrate(panels.sums, panels.outline, queue, order, station, job)
        panels.counts[order] = 0


@inlined
def _outline(
    station: Station, meridian: Lanes, fixed: tuple[Lanes, Lanes], along: Lanes
) -> tuple[Direction, Lanes, Lanes]:
    """Directions to places on walls, and the rates at which their north and east parts change."""
    hav, sin = hav_and_sin(along)
    lat_hav, lat_sin = if_negative(meridian, hav, fixed[0]), if_negative(meridian, sin, fixed[1])
    lon_hav, lon_sin = if_negative(meridian, fixed[0], hav), if_negative(meridian, fixed[1], sin)
    parallel = parallel_from(station, lat_hav, lat_sin)
    north = if_negative(
        meridian,
        1.0 - 2.0 * (lat_hav + station.sin_lat * parallel.sin_lat * lon_hav),
        station.sin_lat * parallel.cos_lat * lon_sin,
    )
    east = if_negative(
        meridian, 0.0 - parallel.sin_lat * lon_sin, parallel.cos_lat * (1.0 - 2.0 * lon_hav)
    )
    return direction_to(station, parallel, lon_hav, lon_sin), north, east


@inlined
def _to_rim(
    on_rim: Lanes, rim: float, direction: Direction, d_north: Lanes, d_east: Lanes
) -> tuple[Direction, Lanes, Lanes]:
    """Move some lanes along their azimuths to the haversine ``rim``."""
    north, east, hav = direction
    inverse = inverse_sqrt(north * north + east * east)
    scale = (2.0 * math.sqrt(rim * (1.0 - rim))) * inverse
    turn = (east * d_north - north * d_east) * inverse * inverse * scale
    moved = Direction(
        if_negative(on_rim, north * scale, north),
        if_negative(on_rim, east * scale, east),
        if_negative(on_rim, rim, hav),
    )
    d_north = if_negative(on_rim, east * turn, d_north)
    return moved, d_north, if_negative(on_rim, 0.0 - north * turn, d_east)


@inner_kernel
def _integrate(
    sums: FloatArray, outline: FloatArray, queue: FloatArray, order: int, station: Station, job: Job
) -> None:
    """Integrate eight panels. Two short loops let the processor overlap more than one long one."""
    meridian, fixed = load(queue, _ON_MERIDIAN), hav_and_sin(load(queue, _OFFSET))
    start, length = load(queue, _START), load(queue, _LENGTH)
    for node in range(order):
        along = start + length * NODES[order, node]
        direction, d_north, d_east = _outline(station, meridian, fixed, along)
        if job.cap_haversine <= 1:
            on_rim, rim = load(queue, _ON_RIM), job.cap_haversine
            direction, d_north, d_east = _to_rim(on_rim, rim, direction, d_north, d_east)
        step = length * load(queue, _DENSITY) * WEIGHTS[order, node]
        at = node * _OUTLINE * WIDTH
        store(outline, at, direction.north)
        store(outline, at + WIDTH, direction.east)
        store(outline, at + 2 * WIDTH, direction.hav)
        store(outline, at + 3 * WIDTH, d_north * step)
        store(outline, at + 4 * WIDTH, d_east * step)
    low, high = load(queue, _LOW), load(queue, _HIGH)
    for at in range(0, order * _OUTLINE * WIDTH, _OUTLINE * WIDTH):
        hav = load(outline, at + 2 * WIDTH)
        if job.single:
            radial = layer_sector(station.r, low, hav)
        else:
            radial = column_sector(station.r, low, high, hav, job.tensor)
        direction = Direction(load(outline, at), load(outline, at + WIDTH), hav)
        d_north, d_east = load(outline, at + 3 * WIDTH), load(outline, at + 4 * WIDTH)
        _add_forms(sums, radial, direction, d_north, d_east, station.r, job.tensor)


@inlined
def _add_forms(
    sums: FloatArray,
    radial: Radial,
    direction: Direction,
    d_north: Lanes,
    d_east: Lanes,
    r: float,
    tensor: bool,
) -> None:
    """Add the ten integrands."""
    north, east, hav = direction
    sector = (east * d_north - north * d_east) / (4.0 - 4.0 * hav)  # hav dα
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
