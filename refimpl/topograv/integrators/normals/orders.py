"""How many Gauss nodes a piece of a cell needs, from how far off its integrand is singular.

A clearance is that distance in half-widths of the piece. It gives a Bernstein ellipse, and n
nodes leave an error of that ellipse's size to the power −2n, times the integrand on it.
Most of these functions take the numbers of one piece, or those of eight in lanes.
"""

import math
from typing import NamedTuple

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined
from topograv.core.compiled.simd import (
    WIDTH,
    Lanes,
    any_negative,
    if_negative,
    if_zero,
    lane_numbers,
    larger,
    load,
    lowest_bit,
    negative_lanes,
    smaller,
    spread,
    sqrt,
)
from topograv.integrators.normals.lines import EXACT
from topograv.integrators.normals.patch import BEND, HIGH, LOW, RISE
from topograv.integrators.normals.shapes import BOTTOM, DENSITY, TOP, Shapes
from topograv.integrators.tesseroids.cells import Job
from topograv.integrators.tesseroids.gauss import MOST_NODES

MOST_ORDER = WIDTH
"""The nodes along one axis of a piece. One that needs more is halved."""

# A piece gets (its area)/(SHARES distance²) of the tolerance. That sums to more than the whole,
# but each estimate takes the worst direction at the least distance, and the errors' signs differ.
_SHARES = 1.0
_POTENTIAL_MARGIN = 24.0  # the errors of smooth masses have one sign, out to the antipode
_TENSOR_MARGIN = 4.0  # every e-fold of distance adds to its error alike, down to the smallest
_LEAST_SHARE = 1e-7  # below which a piece is left out, however small it is
_ROUNDING = 1e14  # the reciprocal of the least relative error that is asked for
_LEAST_CLEARANCE = 0.5  # nearer than that, a distance says too little about the field
_MOST_LEVELS = 6  # the closed form costs as much as so many nodes in height
_WIDEST = 1e4  # a clearance, beyond which only the polynomials' degrees count
_WIDEST_THROUGH_OUTER = 12.0  # an outer polynomial doubles those, with small terms
_BITS = np.array([np.arange(1, WIDTH + 1) >> bit & 1 for bit in range(4)], float)  # of each order


class View(NamedTuple):
    """A piece's half sides in metres and in radians, and its least distances in metres."""

    half_sides: tuple[float, float]
    half_angles: tuple[float, float]
    cos_lat: float  # the largest
    body: float
    slopes: float  # to the faces that slope
    densest: float
    thickest: float


class Changes(NamedTuple):
    """Half the faces' rise across a piece and their bend, by axis; and the density's, relative."""

    rises: tuple[float, float]
    bends: tuple[float, float]
    density_rise: float
    density_bend: float


class Demand(NamedTuple):
    """The reciprocal of the relative error that each kind of field allows."""

    potential: float
    vector: float
    tensor: float


class Plan(NamedTuple):
    """A piece's clearance and nodes along each axis, and how its masses grow on the ellipse."""

    clearances: tuple[float, float]
    orders: tuple[int, int]
    growth: float
    demand: Demand


@inlined
def thickest(patch: FloatArray) -> float:
    """A bound of the piece's thickness."""
    return max(patch[HIGH, TOP] - patch[LOW, BOTTOM], patch[HIGH, BOTTOM] - patch[LOW, TOP])


@inlined
def demand_at(distance: Lanes, density: Lanes, thickness: Lanes, job: Job) -> Demand:
    """What masses at a distance are held to. Of a long line only the near part pulls."""
    load = _SHARES * density * if_zero(job.single, smaller(thickness, 3.0 * distance), 1.0)
    tensor = 0.0 * load
    if job.tensor:
        tensor = load * (_TENSOR_MARGIN / job.tolerance.tensor) / distance
    return Demand(
        smaller(load * distance * (_POTENTIAL_MARGIN / job.tolerance.potential), _ROUNDING),
        smaller(load * (1.0 / job.tolerance.vector), _ROUNDING),
        smaller(tensor, _ROUNDING),
    )


@inlined
def strictest(demand: Demand, order: Lanes) -> Lanes:
    """The demand on a rule. Each derivative adds a factor to its error."""
    steeper = (2 * order + 1) * larger(demand.vector, (2 * order + 2) * demand.tensor)
    return math.pi / 2 * larger(demand.potential, steeper)


@inlined
def is_negligible(view: View, demand: Demand) -> bool:
    """Whether the piece's whole field is within its share of the tolerance."""
    size = max(demand.potential, demand.vector, demand.tensor)
    seen = 4.0 * view.half_sides[0] * view.half_sides[1] / (_SHARES * view.body * view.body)
    return (size <= 0.01 and seen <= 1.0) or size * seen <= _LEAST_SHARE


@inlined
def order_for(clearance: float, growth: float, demand: Demand) -> int:
    """The fewest nodes, or one more than ``MOST_ORDER`` if those are not enough."""
    ellipse = clearance + math.sqrt(clearance * clearance + 1.0)
    gain, step = spread(1.0), ellipse * ellipse
    for bit in range(4):
        gain, step = gain * if_zero(load(_BITS, bit * WIDTH), 1.0, step), step * step
    enough = negative_lanes(growth * strictest(demand, lane_numbers() + 1.0) - gain)
    return 1 + lowest_bit((enough if clearance >= _LEAST_CLEARANCE else 0) | 1 << MOST_ORDER)


@inlined
def levels_for(distance: float, thickness: float, demand: Demand, shapes: Shapes) -> int:
    """The nodes in height, or ``EXACT`` where that is quicker."""
    if shapes.single:
        return 1
    per_half = 2.0 / (thickness + 1e-30)
    levels = order_for(min(min(distance, 3e6) * per_half, _WIDEST), 1.0, demand)
    if levels > _MOST_LEVELS:
        return EXACT
    if shapes.scale < 4.0 * distance:
        exact = min(levels + shapes.terms // 2, MOST_NODES)
        enough = order_for(min(0.25 * shapes.scale * per_half, _WIDEST), 1.0, demand)
        return exact if enough > MOST_ORDER else min(max(levels, enough), exact)
    return levels


@inlined
def changes_in(patch: FloatArray, densest: float) -> Changes:
    """Those of the surveyed piece."""
    rises = patch[RISE, BOTTOM] + patch[RISE, TOP], patch[RISE + 1, BOTTOM] + patch[RISE + 1, TOP]
    bends = patch[BEND, BOTTOM] + patch[BEND, TOP], patch[BEND + 1, BOTTOM] + patch[BEND + 1, TOP]
    rise = max(patch[RISE, DENSITY], patch[RISE + 1, DENSITY])
    bend = max(patch[BEND, DENSITY], patch[BEND + 1, DENSITY])
    return Changes(rises, bends, rise / (densest + 1e-300), bend / (densest + 1e-300))


@inlined
def _along(changes: Changes, shapes: Shapes, view: View, axis: int) -> tuple[Lanes, Lanes]:
    """The clearance along one axis, and the factor by which the masses grow on its ellipse."""
    half, rise, bend = view.half_sides[axis], changes.rises[axis], changes.bends[axis]
    widest, steep = _WIDEST if shapes.outer_terms == 2 else _WIDEST_THROUGH_OUTER, rise + 2.0 * bend
    closeness, slopes = larger(half / view.body, 1.0 / widest), any_negative(0.0 - steep)
    if slopes:
        inverse, per_scale = 1.0 / view.slopes, 1.0 / shapes.scale
        square = (half * half + steep * steep) * (inverse * inverse)
        square = larger(square, bend * larger(inverse, per_scale))
        closeness = larger(larger(closeness, sqrt(square)), steep * per_scale)
    clearance = 1.0 / (closeness + view.half_angles[axis])
    x = clearance + 0.5
    growth = 1.0 + x * (changes.density_rise + x * changes.density_bend)
    if slopes:
        growth *= 1.0 + x * (rise + x * bend) / (smaller(view.thickest, 3.0 * view.body) + 1e-30)
    if axis:
        growth *= 1.0 + x * view.half_angles[1] * (1.0 / view.cos_lat)
    return clearance, growth


@inlined
def _eight_orders(clearance: Lanes, growth: Lanes, demand: Demand) -> Lanes:
    """:func:`order_for` of eight pieces."""
    ellipse = clearance + sqrt(clearance * clearance + 1.0)
    gain, orders = spread(1.0), spread(1.0)
    for order in range(1, MOST_ORDER + 1):
        gain *= ellipse * ellipse
        spare = gain - growth * strictest(demand, order)
        if not any_negative(spare):
            break
        orders = if_negative(spare, order + 1.0, orders)
    return if_negative(_LEAST_CLEARANCE - clearance, orders, MOST_ORDER + 1.0)


@inlined
def plan_eight(changes: Changes, shapes: Shapes, view: View, job: Job) -> tuple[Lanes, Lanes]:
    """The nodes that eight pieces need along each axis."""
    demand = demand_at(view.body, view.densest, view.thickest, job)
    east, east_growth = _along(changes, shapes, view, 0)
    north, north_growth = _along(changes, shapes, view, 1)
    return _eight_orders(east, east_growth, demand), _eight_orders(north, north_growth, demand)


@inlined
def plan_piece(changes: Changes, shapes: Shapes, view: View, job: Job) -> Plan:
    """The nodes that a piece needs."""
    demand = demand_at(view.body, view.densest, view.thickest, job)
    east, east_growth = _along(changes, shapes, view, 0)
    north, north_growth = _along(changes, shapes, view, 1)
    orders = order_for(east, east_growth, demand), order_for(north, north_growth, demand)
    return Plan((east, north), orders, max(east_growth, north_growth), demand)


@inlined
def densest_in(patch: FloatArray, shapes: Shapes, bound: float) -> float:
    """A bound of the density in the piece, from that in its cell."""
    if shapes.terms > 1:
        return bound
    return max(patch[HIGH, DENSITY], -patch[LOW, DENSITY])
