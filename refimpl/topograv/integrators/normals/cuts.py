"""Quadrature on the part of a piece where a polynomial is positive: a shore, or a cap's rim.

Where the polynomial rises steadily along one axis, each row of nodes along that axis ends at a
root of a quadratic. The rows are placed by Gauss's rule between the places where the outline
leaves the piece, so the integrand is smooth throughout.
"""

import math

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.integrators.normals.orders import MOST_ORDER, Plan, order_for
from topograv.integrators.normals.patch import BEND, HIGH, LOW, OUTER, PIECE
from topograv.integrators.tesseroids.gauss import NODES, WEIGHTS

_MOST_ROWS = 5 * MOST_ORDER
_GRAZING = 1e-11  # of a polynomial's range, by which it may cross zero and still only touch it


def new_rows() -> FloatArray:
    """Room for rows: where each lies, its weight, and its start and length. Then six marks."""
    return np.zeros((_MOST_ROWS + 6, 4))


@inlined
def is_outside(patch: FloatArray, part: int) -> bool:
    """Whether a part is positive nowhere in the surveyed piece."""
    return patch[HIGH, part] <= _GRAZING * max(-patch[LOW, part], 0.0)


@inlined
def is_cut(patch: FloatArray, part: int) -> bool:
    """Whether a part that is positive somewhere may be negative too."""
    return patch[LOW, part] < -_GRAZING * patch[HIGH, part]


@inlined
def _term(patch: FloatArray, part: int, axis: int, inner: int, outer: int) -> float:
    """The coefficient of a power along ``axis`` and of one across it."""
    value = patch[PIECE + (outer + 3 * inner if axis else inner + 3 * outer), part]
    return value + patch[OUTER, part] if inner + outer == 0 else value


@inlined
def _across(patch: FloatArray, part: int, axis: int, inner: int, place: float) -> float:
    """The coefficient of a power along ``axis``, in the row at some place across it."""
    slope = _term(patch, part, axis, inner, 1) + place * _term(patch, part, axis, inner, 2)
    return _term(patch, part, axis, inner, 0) + place * slope


@inlined
def _clearance(patch: FloatArray, part: int, axis: int, kernel: float) -> float:
    """How far off the outline stops being a smooth function, when rows run along an axis."""
    least, most = math.inf, -math.inf
    for end in range(2):
        c0 = _term(patch, part, axis, 1, 0) + 2 * end * _term(patch, part, axis, 2, 0)
        c1 = _term(patch, part, axis, 1, 1) + 2 * end * _term(patch, part, axis, 2, 1)
        c2 = _term(patch, part, axis, 1, 2) + 2 * end * _term(patch, part, axis, 2, 2)
        least = min(least, c0, c0 + 0.5 * c1, c0 + c1 + c2)
        most = max(most, c0, c0 + 0.5 * c1, c0 + c1 + c2)
    if least * most <= 0:
        return 0.0
    clearance = min(2.0 * math.sqrt(least * most) / (most - least + 1e-300), kernel)
    curl = 4.0 * patch[BEND + 1 - axis, part] / abs(least + most)
    return min(clearance, math.sqrt(clearance / (curl + 1e-300)))


@inner_kernel
def plan_cut(patch: FloatArray, part: int, plan: Plan) -> tuple[int, int]:
    """The axis that rows should run along, and how many; more than ``MOST_ORDER`` if none do."""
    east, north = plan.clearances
    both = east * north / (east + north)
    eastward, northward = _clearance(patch, part, 0, both), _clearance(patch, part, 1, both)
    order = order_for(max(eastward, northward), plan.growth, plan.demand)
    return 1 if northward > eastward else 0, order + 1


@inlined
def _mark(marks: FloatArray, count: int, place: float) -> int:
    """Insert a place among ascending marks from 0 to 1, if it lies between those."""
    if not 0.0 < place < 1.0:
        return count
    index = count
    while marks[index - 1, 0] > place:
        marks[index, 0] = marks[index - 1, 0]
        index -= 1
    marks[index, 0] = place
    return count + 1


@inner_kernel
def cut_rows(rows: FloatArray, patch: FloatArray, part: int, axis: int, order: int) -> int:
    """Write the rows along an axis that cover where a part is positive, and count them."""
    marks, marked, count = rows[_MOST_ROWS:], 2, 0
    marks[0, 0], marks[1, 0] = 0.0, 1.0
    for end in range(2):
        c0, c1, c2 = (
            _across(patch, part, 1 - axis, 0, end),
            _across(patch, part, 1 - axis, 1, end),
            _across(patch, part, 1 - axis, 2, end),
        )
        square = c1 * c1 - 4.0 * c0 * c2
        if square > 0:
            half = -0.5 * (c1 + math.copysign(math.sqrt(square), c1))
            marked = _mark(marks, _mark(marks, marked, c0 / half), half / c2)
    for strip in range(marked - 1):
        span = marks[strip + 1, 0] - marks[strip, 0]
        for node in range(order):
            place = marks[strip, 0] + span * NODES[order, node]
            c0, c1 = _across(patch, part, axis, 0, place), _across(patch, part, axis, 1, place)
            c2 = _across(patch, part, axis, 2, place)
            first, last, start, stop = c0, c0 + c1 + c2, 0.0, 1.0
            if max(first, last) <= 0:
                continue
            if min(first, last) < 0:
                root = math.sqrt(max(c1 * c1 - 4.0 * c0 * c2, 0.0))
                root = min(max(-2.0 * c0 / (c1 + math.copysign(root, last - first)), 0.0), 1.0)
                start, stop = (root, 1.0) if first < 0 else (0.0, root)
            rows[count, 0], rows[count, 1] = place, span * WEIGHTS[order, node] * (stop - start)
            rows[count, 2], rows[count, 3] = start, stop - start
            count += 1
    return count
