"""A smooth surface through a grid's values, which keeps their sum and does not ring at a cliff.

It is Hermite's cubic between the cells' centres. Over a row its integral is the sum of the
values, whatever the slopes at the centres are, so these can be limited without a loss of mass.
"""

import numpy as np

from topograv.core.arrays import FloatArray, as_floats
from topograv.io.grids.stored import BEYOND, StoredGrid

_RIM = 3  # cells beyond a place's own that its value depends on


def surface_at(stored: StoredGrid, column: FloatArray, row: FloatArray) -> FloatArray:
    """The values at places that are counted in cells from the grid's first corner.

    A place in a void is NaN, and one outside the data :data:`BEYOND`.
    """
    values = np.full(column.shape, BEYOND)
    inside = (column >= 0) & (column < stored.x.size) & (row >= 0) & (row < stored.y.size)
    if not inside.any():
        return values
    column, row = column[inside], row[inside]
    rows, columns = (
        slice(max(int(at.min()) - _RIM, 0), min(int(at.max()) + _RIM + 1, count))
        for at, count in ((row, stored.y.size), (column, stored.x.size))
    )
    old = np.pad(as_floats(stored.read(rows, columns), "the values"), 1, constant_values=BEYOND)
    row, column = row - rows.start + 1, column - columns.start + 1
    known = np.where(np.isfinite(old), old, np.nan)
    down, across = _slopes(known), _slopes(known.T).T.copy()

    # Summing differences from the own cell keeps a level surface level to the last bit.
    own = old[row.astype(int), column.astype(int)]
    level = np.where(np.isfinite(own), own, 0)
    total, weights = np.zeros(own.shape), np.zeros(own.shape)
    for i, row_weight, row_lever in _hermite(row - 0.5):
        for j, column_weight, column_lever in _hermite(column - 0.5):
            cell = i * old.shape[1] + j
            term = known.take(cell) - level
            term += row_lever * down.take(cell) + column_lever * across.take(cell)
            weight = np.where(np.isnan(term), 0, row_weight * column_weight)
            total += weight * np.nan_to_num(term)
            weights += weight
    values[inside] = own + total / np.maximum(weights, 1e-9)
    return values


def _hermite(place: FloatArray) -> list[tuple[np.ndarray, FloatArray, FloatArray]]:
    """For the nodes on both sides: the index, the weight, and what its slope is multiplied by."""
    low = place.astype(int)
    t = place - low
    upper = t * t * (3 - 2 * t)
    return [(low, 1 - upper, t / (1 + 2 * t)), (low + 1, upper, (t - 1) / (3 - 2 * t))]


def _slopes(values: FloatArray) -> FloatArray:
    """Central differences from row to row, limited except where the curvature is steady."""
    steps = np.diff(np.pad(values, ((2, 2), (0, 0)), constant_values=np.nan), axis=0)
    before, after, bends = steps[1:-2], steps[2:-1], np.diff(steps, axis=0)
    central, bend = (before + after) / 2, bends[1:-1]
    steady = (2 * bends[:-2] * bend > bend**2) & (2 * bends[2:] * bend > bend**2)
    most = np.where(before * after > 0, 1.5 * np.minimum(np.abs(before), np.abs(after)), 0)
    return np.nan_to_num(np.where(steady, central, np.clip(central, -most, most)))
