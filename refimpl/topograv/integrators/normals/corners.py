"""A piece that has the point's own normal at its corner, where the lines' field is singular.

The piece is two triangles, in each of which Duffy's coordinates t and t·a take the singularity
out. Panels in ln t then reach down to the point's distance from the nearest face. For a point
inside the masses this gives the tensor's principal value, and the thin column about the point
adds the rest in closed form.
"""

import math

from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import WIDTH, load, spread, store
from topograv.core.fields import V_EE, V_NE, V_NN
from topograv.integrators.normals.batches import QUICK, add_batch, is_within_reach
from topograv.integrators.normals.lines import MOST_LINES, Site
from topograv.integrators.normals.orders import (
    MOST_ORDER,
    View,
    demand_at,
    levels_for,
    strictest,
    thickest,
)
from topograv.integrators.normals.patch import BEND, HIGH, LOW, OUTER, PIECE, RISE, Piece, graded
from topograv.integrators.normals.room import Room
from topograv.integrators.normals.shapes import BOTTOM, DENSITY, TOP, Shapes
from topograv.integrators.tesseroids.cells import Job
from topograv.integrators.tesseroids.gauss import MOST_NODES, NODES, WEIGHTS
from topograv.integrators.tesseroids.geometry import Station

_LOG_ERROR = 6e-4  # of eight nodes on t ln t, all around the point
_SHARE = 0.02  # of the tolerance, for what the innermost panel leaves
_MOST_FANS = 1024
_MOST_TURN = 0.2  # radians, of the meridians across a piece


@inlined
def _is_near(patch: FloatArray, face: int) -> bool:
    """Whether a face comes near enough the point's height for its shape to be singular."""
    low, high = patch[LOW, face], patch[HIGH, face]
    return max(low, -high) < 8.0 * (high - low)


@inlined
def _steepest(patch: FloatArray, axis: int) -> float:
    """A bound of how far a near face rises along one side of the piece."""
    rise = 0.0
    for face in (BOTTOM, TOP):
        if _is_near(patch, face):
            rise = max(rise, 2.0 * patch[RISE + axis, face] + 4.0 * patch[BEND + axis, face])
    return rise


@inlined
def suits_corner(patch: FloatArray, view: View, station: Station, job: Job) -> bool:
    """Whether a piece is square enough, and it and its faces are flat enough."""
    shortest = min(view.half_sides)
    allowed = shortest if job.strict or job.tensor else 2.0 * shortest
    for face in (BOTTOM, TOP):
        curl = abs(patch[PIECE + 2, face])
        for k in range(PIECE + 4, PIECE + 9):
            curl += abs(patch[k, face])
        if curl * abs(patch[OUTER + 1, face]) > allowed and _is_near(patch, face):
            return False
    turn = 2.0 * max(view.half_angles[0], view.half_angles[1] / station.cos_lat)
    return turn <= _MOST_TURN and max(view.half_sides) <= 2.0 * shortest


@inlined
def _smooth_within(shapes: Shapes, density: float, job: Job) -> float:
    """The radius in metres within which the logarithm of the distance to a line is harmless."""
    change, tolerance = 1.0 / shapes.scale + 2.0 / job.radius, job.tolerance
    allowed = min(tolerance.potential, tolerance.vector / change)
    if job.tensor:
        allowed = min(allowed, tolerance.tensor / (change * change))
    return math.sqrt(_SHARE * allowed / (_LOG_ERROR * density))


@inlined
def _add_own_column(
    sums: FloatArray, patch: FloatArray, shapes: Shapes, site: Site, east: float, north: float
) -> None:
    """The tensor of a thin column with signed sides in metres, at a point on its edge.

    Its term in north and east is infinite by a constant, which the other columns take away.
    """
    inside = (patch[OUTER, TOP] > 0) - (patch[OUTER, BOTTOM] > 0)
    density = inside * graded(patch, shapes.terms, patch[OUTER, DENSITY], site.station.height)
    sums[V_NN, 0] -= 2.0 * density * math.atan2(abs(east), abs(north))
    sums[V_EE, 0] -= 2.0 * density * math.atan2(abs(north), abs(east))
    spread_out = (east * north) ** 2 / (east * east + north * north)
    sums[V_NE, 0] += density * math.copysign(1.0, east * north) * math.log(spread_out)


@inner_kernel
def add_corner(
    room: Room,
    shapes: Shapes,
    site: Site,
    piece: Piece,
    density: float,
    share: float,
    job: Job,
) -> None:
    """Add ``share`` times the field of a surveyed piece that is about as wide as it is long."""
    station, patch, lines = site.station, room.patch, room.lines
    thickness, quick = thickest(patch), is_within_reach(patch, shapes, station, piece)
    east = (site.across + station.height) * station.cos_lat * piece.width
    north = (site.along + station.height) * piece.length
    sides, rises = (abs(east), abs(north)), (_steepest(patch, 0), _steepest(patch, 1))
    shortest, diagonal = min(sides), math.hypot(east, north)
    slope = math.hypot(rises[0] / sides[0], rises[1] / sides[1])
    # A face is singular in ln t at this angle from the real axis, and so far down.
    angle, reach = math.atan2(1.0, slope), diagonal * math.hypot(1.0, slope)
    gaps = abs(patch[OUTER, BOTTOM]), abs(patch[OUTER, TOP])
    sharp = job.tensor or shapes.single
    scale = min(gaps[0], shortest) if shapes.single else shortest
    ellipse = strictest(demand_at(scale, density, thickness, job), MOST_ORDER)
    ellipse = max(ellipse ** (0.5 / MOST_ORDER), 2.0)
    clearance = 0.5 * (ellipse - 1.0 / ellipse)
    # The error across a fan is the same in every e-fold, and adds up where the field is sharp.
    fanning = 0.5 * clearance * (1.35 if sharp else 1.0)
    least = 1.0 if shapes.single else min(1.0, _smooth_within(shapes, density, job) / diagonal)
    for gap in gaps:
        if sharp or density * gap * 6.0 > _SHARE * job.tolerance.vector:
            least = min(least, gap / reach * min(2.0 * math.sin(angle) / clearance, 1.0))
    step = min(2.0 * angle / clearance, 2.0)
    stride = min(1.0, 2.0 / clearance)
    marks = math.log(gaps[0] / reach + 1e-300), math.log(gaps[1] / reach + 1e-300)
    # Lines far above or below the point take Gauss's rule, since their closed form would cancel.
    clear = min(patch[LOW, BOTTOM], patch[LOW, TOP])
    clear = max(clear, -max(patch[HIGH, BOTTOM], patch[HIGH, TOP]), 1e-30)
    upper, end = 0.0, math.log(least)
    while True:
        innermost, span = upper <= end, min(step - upper * stride, 6.0 * stride)
        for mark in marks:  # a panel is as long as its distance from them allows
            above = upper - math.log(reach / shortest) - mark
            span = min(span, max(0.5 * stride * above, step + stride * (mark - upper)))
        span = min(max(span, step), upper - end)
        distance = clear if innermost else max(clear, shortest * math.exp(upper - span))
        demand = demand_at(distance, density, thickness, job)
        levels = QUICK if quick else levels_for(distance, thickness, demand, shapes)
        count = 0
        for node in range(MOST_ORDER):
            x, weight = NODES[MOST_ORDER, node], WEIGHTS[MOST_ORDER, node]
            t = least * x if innermost else math.exp(upper - span * x)
            weight *= t * (least if innermost else t * span)
            for axis in range(2):
                across = math.hypot(sides[1 - axis], rises[1 - axis])
                fans = int(min(fanning * across / sides[axis] + 1.0, _MOST_FANS))
                for fan in range(fans):
                    turn = (load(NODES, MOST_ORDER * MOST_NODES) + fan) * (t / fans)
                    store(lines, axis * MOST_LINES + count, spread(t))
                    store(lines, (1 - axis) * MOST_LINES + count, turn)
                    weights = load(WEIGHTS, MOST_ORDER * MOST_NODES) * (weight / fans)
                    store(lines, 2 * MOST_LINES + count, weights)
                    count += WIDTH
                    last = node == MOST_ORDER - 1 and axis == 1 and fan == fans - 1
                    if count == MOST_LINES or last:
                        add_batch(room, count, shapes, site, piece, levels, share, job)
                        count = 0
        if innermost:
            break
        upper = end if span >= upper - end else upper - span
    if job.tensor and not shapes.single:
        _add_own_column(room.sums, patch, shapes, site, least * east, least * north)
