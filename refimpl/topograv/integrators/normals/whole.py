"""The short way for a cell that has no shore and is far enough to take one rule, as most are.

How such a cell changes is surveyed once and kept in its record.
"""

import math

from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.integrators.normals.cuts import is_cut
from topograv.integrators.normals.orders import Changes, changes_in, thickest
from topograv.integrators.normals.patch import (
    GRADIENT,
    HIGH,
    LOW,
    OUTER,
    PIECE,
    Piece,
    focus,
    level_of,
    load_cell,
    survey,
)
from topograv.integrators.normals.shapes import (
    BOTTOM,
    CAP,
    CHANGES,
    DENSITY,
    ROUGHNESS,
    TOP,
    WHERE,
    Shapes,
)


@inner_kernel
def survey_cells(patch: FloatArray, shapes: Shapes, densities: FloatArray, columns: int) -> None:
    """Fill in each record's roughness and changes, given a bound of each cell's density."""
    whole = Piece(0.0, 0.0, 1.0, 1.0)
    for cell in range(len(shapes.records)):
        record, bound = shapes.records[cell], abs(densities[cell // columns, cell % columns])
        if bound == 0:
            continue
        load_cell(patch, shapes, cell, whole, (-math.inf, math.inf, 0.0))
        focus(patch, whole, 0.0, 0.0)
        survey(patch, shapes.outer_terms)
        rises, bends, density_rise, density_bend = changes_in(patch, bound)
        for index, change in enumerate((*rises, *bends, density_rise, density_bend)):
            record[CHANGES + index] = change
        rough = patch[HIGH, DENSITY] - patch[LOW, DENSITY]
        if not shapes.single:
            rough = rough * thickest(patch) + bound * (
                record[1] - record[0] + record[3] - record[2]
            )
        record[ROUGHNESS] = math.inf if is_cut(patch, WHERE) else rough


@inlined
def load_whole(
    patch: FloatArray, shapes: Shapes, record: FloatArray, heights: tuple[float, float, float]
) -> Changes:
    """Make a whole cell the piece at hand, from its south-western corner; see :func:`load_cell`."""
    (low, high, base), slopes = heights, 0.0
    for part in (BOTTOM, TOP, DENSITY):
        level, at = level_of(record, shapes, part, low, high), shapes.starts[part]
        varies = math.isnan(level)
        patch[OUTER, part] = 0.0 if varies else level
        if shapes.sizes[part] > 1:
            for k in range(1, shapes.outer_terms):
                patch[OUTER + k, part] = 1.0 if varies and k == 1 else 0.0
            for k in range(shapes.outers[part] if varies else 0):
                patch[OUTER + k, part] = record[at + 9 + k]
            south, middle = (
                _powers(record[at], record[at + 1], record[at + 2]),
                _powers(record[at + 3], record[at + 4], record[at + 5]),
            )
            north = _powers(record[at + 6], record[at + 7], record[at + 8])
            for i in range(3):
                column = _powers(south[i], middle[i], north[i])
                for j in range(3):
                    patch[PIECE + 3 * j + i, part] = column[j]
        if part != DENSITY:
            patch[OUTER, part] -= base
            slopes = 1.0 if varies else slopes
    for index in range(1, shapes.terms):
        patch[GRADIENT + index, 0] = record[shapes.starts[CAP] + index - 1]
    at = CHANGES
    rises = slopes * record[at], slopes * record[at + 1]
    bends = slopes * record[at + 2], slopes * record[at + 3]
    return Changes(rises, bends, record[at + 4], record[at + 5])


@inlined
def _powers(first: float, middle: float, last: float) -> tuple[float, float, float]:
    return first, 2.0 * (middle - first), (last - middle) - (middle - first)
