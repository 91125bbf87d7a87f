"""How many Gauss nodes a piece of a cell needs, from how far off its integrand is singular.

A clearance is that distance in half-widths of the piece. It gives a Bernstein ellipse, and n
nodes leave an error of that ellipse's size to the power −2n, times the integrand on it.
"""

import math
from typing import NamedTuple

from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.integrators.normals.lines import EXACT
from topograv.integrators.normals.patch import BEND, HIGH, LOW, RISE
from topograv.integrators.normals.shapes import BOTTOM, DENSITY, TOP, Shapes
from topograv.integrators.tesseroids.cells import Job
from topograv.integrators.tesseroids.gauss import MOST_NODES

MOST_ORDER = 8
"""The nodes along one axis of a piece. One that needs more is halved."""

# A piece gets (its area)/(SHARES distance²) of the tolerance, as a tesseroid does.
_SHARES = 8.0
_LEAST_SHARE = 1e-7  # below which a piece is left out, however small it is
_ROUNDING = 1e14  # the reciprocal of the least relative error that is asked for
_LEAST_CLEARANCE = 0.5  # nearer than that, a distance says too little about the field
_MOST_LEVELS = 6  # the closed form costs as much as so many nodes in height
_WIDEST = 1e4  # a clearance, beyond which only the polynomials' degrees count
_WIDEST_THROUGH_OUTER = 12.0  # an outer polynomial doubles those, with small terms


class View(NamedTuple):
    """A piece's half sides in metres and in radians, and its least distances in metres."""

    half_sides: tuple[float, float]
    half_angles: tuple[float, float]
    cos_lat: float  # the largest
    body: float
    faces: tuple[float, float]
    densest: float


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
def demand_at(distance: float, density: float, thickness: float, job: Job) -> Demand:
    """What masses at a distance are held to. Of a long line only the near part pulls."""
    load = _SHARES * density * (1.0 if job.single else min(thickness, 3.0 * distance))
    return Demand(
        min(3.0 * load * distance / job.tolerance.potential, _ROUNDING),
        min(load / job.tolerance.vector, _ROUNDING),
        min(load / (distance * job.tolerance.tensor), _ROUNDING) if job.tensor else 0.0,
    )


@inlined
def strictest(demand: Demand, order: int) -> float:
    """The demand on a rule. Each derivative adds a factor to its error."""
    steeper = (2 * order + 1) * max(demand.vector, (2 * order + 2) * demand.tensor)
    return math.pi / 2 * max(demand.potential, steeper)


@inlined
def is_negligible(view: View, demand: Demand) -> bool:
    """Whether the piece's whole field is within its share of the tolerance."""
    size = max(demand.potential, demand.vector, demand.tensor)
    seen = 4.0 * view.half_sides[0] * view.half_sides[1] / (_SHARES * view.body * view.body)
    return (size <= 0.1 and seen <= 1.0) or size * seen <= _LEAST_SHARE


@inlined
def order_for(clearance: float, growth: float, demand: Demand, most: int) -> int:
    """The fewest nodes, or one more than ``most`` if those are not enough."""
    if clearance < _LEAST_CLEARANCE:
        return most + 1
    ellipse = clearance + math.sqrt(clearance * clearance + 1.0)
    allowed, step = 1.0, ellipse * ellipse
    for order in range(1, most + 1):
        allowed *= step
        if growth * strictest(demand, order) <= allowed:
            return order
    return most + 1


@inlined
def levels_for(distance: float, thickness: float, demand: Demand, shapes: Shapes) -> int:
    """The nodes in height, or ``EXACT`` where that is quicker."""
    if shapes.single:
        return 1
    half = 0.5 * thickness + 1e-30
    levels = order_for(min(min(distance, 3e6) / half, 1e8), 1.0, demand, _MOST_LEVELS)
    if levels > _MOST_LEVELS:
        return EXACT
    if shapes.scale < 4.0 * distance:
        enough = min(levels + shapes.terms // 2, MOST_NODES)
        return max(levels, order_for(0.25 * shapes.scale / half, 1.0, demand, enough - 1))
    return levels


@inlined
def _along(
    patch: FloatArray, shapes: Shapes, view: View, axis: int, thickness: float
) -> tuple[float, float]:
    """The clearance along one axis, and the factor by which the masses grow on its ellipse."""
    half, angle = view.half_sides[axis], view.half_angles[axis]
    clearance, rise, bend = view.body / half, 0.0, 0.0
    for face in (BOTTOM, TOP):
        own_rise, own_bend = patch[RISE + axis, face], patch[BEND + axis, face]
        steep = own_rise + 2.0 * own_bend
        if steep > 0:
            rise, bend, distance = rise + own_rise, bend + own_bend, view.faces[face]
            square = distance * distance / (half * half + steep * steep)
            square = min(square, min(distance, shapes.scale) / (own_bend + 1e-300))
            clearance = min(clearance, math.sqrt(square), shapes.scale / steep)
    clearance = min(clearance, _WIDEST if shapes.outer_terms == 2 else _WIDEST_THROUGH_OUTER)
    clearance /= 1.0 + clearance * angle
    x, growth = clearance + 0.5, 1.0
    if rise + bend > 0:
        growth += x * (rise + x * bend) / (min(thickness, 3.0 * view.body) + 1e-30)
    if shapes.sizes[DENSITY] > 1:
        change = x * (patch[RISE + axis, DENSITY] + x * patch[BEND + axis, DENSITY])
        growth *= 1.0 + change / (view.densest + 1e-300)
    return clearance, growth * (1.0 + x * angle / view.cos_lat if axis else 1.0)


@inner_kernel
def plan_piece(patch: FloatArray, shapes: Shapes, view: View, job: Job) -> Plan:
    """The nodes that a surveyed piece needs."""
    thickness = thickest(patch)
    demand = demand_at(view.body, view.densest, thickness, job)
    east, east_growth = _along(patch, shapes, view, 0, thickness)
    north, north_growth = _along(patch, shapes, view, 1, thickness)
    columns = order_for(east, east_growth, demand, MOST_ORDER)
    rows = order_for(north, north_growth, demand, MOST_ORDER)
    return Plan((east, north), (columns, rows), max(east_growth, north_growth), demand)


@inlined
def densest_in(patch: FloatArray, shapes: Shapes, bound: float) -> float:
    """A bound of the density in the piece, from that in its cell."""
    if shapes.terms > 1:
        return bound
    return max(patch[HIGH, DENSITY], -patch[LOW, DENSITY])
