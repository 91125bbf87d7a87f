"""The short way for a cell that has no shore and is far enough to take one rule, as most are.

How such a cell changes is surveyed once and kept in its record.
"""

import math

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import Lanes, if_negative, load, smaller, spread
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
    for cell in range(len(densities) * columns):
        record, bound = shapes.records[:, cell], abs(densities[cell // columns, cell % columns])
        if bound == 0:
            continue
        load_cell(patch, shapes, cell, whole, (-math.inf, math.inf, 0.0))
        focus(patch, whole, 0.0, 0.0)
        survey(patch, shapes.outer_terms)
        rises, bends, density_rise, density_bend = changes_in(patch, bound)
        for index, change in enumerate((*rises, *bends, density_rise, density_bend)):
            if change:  # zeros take no memory until they are written
                record[CHANGES + index] = change
        rough = patch[HIGH, DENSITY] - patch[LOW, DENSITY]
        if not shapes.single:
            rough = rough * thickest(patch) + bound * (
                record[1] - record[0] + record[3] - record[2]
            )
        record[ROUGHNESS] = math.inf if is_cut(patch, WHERE) else rough


@inlined
def load_whole(
    patch: FloatArray, shapes: Shapes, cell: int, heights: tuple[float, float, float]
) -> None:
    """Make a whole cell the piece at hand, from its south-western corner; see :func:`load_cell`."""
    (low, high, base), record = heights, shapes.records[:, cell]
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
    for index in range(1, shapes.terms):
        patch[GRADIENT + index, 0] = record[shapes.starts[CAP] + index - 1]


@inlined
def _powers(first: float, middle: float, last: float) -> tuple[float, float, float]:
    return first, 2.0 * (middle - first), (last - middle) - (middle - first)


@inlined
def numbers(shapes: Shapes, index: int, cell: int, eight: bool = True) -> Lanes:
    """One number of the records of eight cells from one on, or that one's in every lane."""
    if eight:
        return load(shapes.records, index * shapes.records.shape[1] + cell)
    return spread(shapes.records[np.uint64(index), np.uint64(cell)])


@inlined
def basis_at(place: Lanes, variance: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The means of Bernstein's three polynomials about a fraction of a cell."""
    rest = 1.0 - place
    return rest * rest + variance, 2.0 * (place * rest - variance), place * place + variance


@inlined
def part_of(shapes: Shapes, part: int, cell: int, eight: bool, east: tuple, north: tuple) -> Lanes:
    """A part's values in eight cells or in one, from :func:`basis_at` along each axis."""
    at = shapes.starts[part]
    if shapes.sizes[part] == 1:
        return numbers(shapes, at, cell, eight)
    inner = value = spread(0.0)
    for j in range(3):
        along = east[0] * numbers(shapes, at + 3 * j, cell, eight)
        along += east[1] * numbers(shapes, at + 3 * j + 1, cell, eight)
        inner += north[j] * (along + east[2] * numbers(shapes, at + 3 * j + 2, cell, eight))
    for k in range(shapes.outers[part] - 1, -1, -1):
        value = value * inner + numbers(shapes, at + 9 + k, cell, eight)
    return value if shapes.outers[part] else inner


@inlined
def eight_changes(shapes: Shapes, cell: int, low: float, high: float) -> Changes:
    """Those of eight cells, whose faces count only between two heights."""
    slopes = spread(0.0)
    for part in (BOTTOM, TOP):
        if shapes.sizes[part] > 1:
            middle = 0.5 * (numbers(shapes, 2 * part, cell) + numbers(shapes, 2 * part + 1, cell))
            slopes = if_negative(smaller(middle - low, high - middle), slopes, 1.0)
    at = CHANGES
    rises = slopes * numbers(shapes, at, cell), slopes * numbers(shapes, at + 1, cell)
    bends = slopes * numbers(shapes, at + 2, cell), slopes * numbers(shapes, at + 3, cell)
    return Changes(rises, bends, numbers(shapes, at + 4, cell), numbers(shapes, at + 5, cell))


@inlined
def has_shore(shapes: Shapes, cell: int) -> Lanes:
    """Negative for those of eight cells that have one."""
    return 1e300 - numbers(shapes, ROUGHNESS, cell)
