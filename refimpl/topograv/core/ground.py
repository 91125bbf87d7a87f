"""Continuous ground from a DEM's values: bilinear between them, or smooth and keeping them."""

import numpy as np
from numpy.polynomial.legendre import leggauss

from topograv.core.arrays import BoolArray, FloatArray
from topograv.core.grid import Grid
from topograv.core.patches import Patches

GROUNDS = ("blocks", "bilinear", "smooth")
"""The shapes that the ground can be given."""


def shaped(grid: Grid, values: FloatArray, ground: str, known: BoolArray | None = None) -> Patches:
    """The surface that a grid's values stand for.

    Args:
        grid: The cells.
        values: One height in metres a cell.
        ground: One of ``GROUNDS``.
        known: The cells that have a value, if not all do. The others take the nearest one's,
            so that the ground does not slope toward them.

    Returns:
        Patches on the same cells, or for ``bilinear`` on the cells between their centres.
    """
    if ground == "blocks":
        return Patches.level(grid, values)
    if known is not None and known.any() and not known.all():
        from scipy.ndimage import distance_transform_edt

        nearest = distance_transform_edt(~known, return_distances=False, return_indices=True)
        values = values[tuple(nearest)]
    return _bilinear(grid, values) if ground == "bilinear" else _smooth(grid, values)


def _bilinear(grid: Grid, values: FloatArray) -> Patches:
    """Bilinear between the cells' centres. The outer half cells keep the outer heights."""
    west, east, south, north = grid.bounds
    nodes = np.pad(values, 1, mode="edge")
    if grid.wraps:
        before, after = east - grid.lon[-1], grid.lon[0] - west
        seam = nodes[:, -2] + (nodes[:, 1] - nodes[:, -2]) * (before / (before + after))
        nodes[:, 0] = nodes[:, -1] = seam
    between = Grid([west, *grid.lon, east], [south, *grid.lat, north])
    control = np.empty((3, 3, *between.shape))
    control[0, 0], control[0, 2] = nodes[:-1, :-1], nodes[:-1, 1:]
    control[2, 0], control[2, 2] = nodes[1:, :-1], nodes[1:, 1:]
    control[::2, 1] = (control[::2, 0] + control[::2, 2]) / 2
    control[1] = (control[0] + control[2]) / 2
    return Patches(between, control)


def _smooth(grid: Grid, values: FloatArray) -> Patches:
    """The quadratic spline, with knots on the cells' edges, that has each cell's mean by area."""
    nodes, weights = leggauss(8)
    v = (1 + nodes) / 2
    lat = grid.lat_edges[:-1, None] + np.diff(grid.lat_edges)[:, None] * v
    shares = (weights * np.cos(np.radians(lat))) @ np.array([(1 - v) ** 2, 2 * v * (1 - v), v**2]).T
    shares /= shares.sum(axis=1, keepdims=True)
    poles = (grid.bounds[2] == -90, grid.bounds[3] == 90)
    base = values.flat[0]  # taken out, so that level ground stays level to the last bit
    along_lon = _spline(grid.lon_edges, (values - base).T, np.full((1, 3), 1 / 3), grid.wraps)
    means = along_lon.transpose(2, 0, 1).reshape(grid.shape[0], -1)
    control = _spline(grid.lat_edges, means, shares, False, poles)
    control = control.reshape(3, grid.shape[0], 3, grid.shape[1]).transpose(0, 2, 1, 3)
    return Patches(grid, np.ascontiguousarray(control) + base)


def _spline(
    edges: FloatArray,
    means: FloatArray,
    shares: FloatArray,
    periodic: bool,
    level_ends: tuple[bool, bool] = (False, False),
) -> FloatArray:
    """Bernstein's three coefficients of each interval, for each column of ``means``.

    The unknowns are the middle ones. A continuous slope puts each edge's value between its two
    neighbours', and ``shares`` says what the three give to an interval's mean. An outer interval
    is straight, or level at its end where ``level_ends`` says so.
    """
    from scipy import sparse
    from scipy.sparse.linalg import splu

    widths, count = np.diff(edges), edges.size - 1
    left, right = np.arange(-1, count) % count, np.arange(count + 1) % count
    toward = widths[left] / (widths[left] + widths[right])  # from the left one to the right one
    if not periodic and count > 1:
        left[0], right[0], toward[0] = 0, 1, 0.0 if level_ends[0] else -toward[1]
        left[-1], right[-1] = count - 2, count - 1
        toward[-1] = 1.0 if level_ends[1] else 2 - toward[-2]
    places = np.tile(np.arange(count + 1), 2), np.concatenate([left, right])
    to_edges = sparse.csr_array((np.concatenate([1 - toward, toward]), places), (count + 1, count))
    first, middle, last = (sparse.diags_array(s) for s in np.broadcast_to(shares, (count, 3)).T)
    system = first @ to_edges[:-1] + middle + last @ to_edges[1:]
    middles = splu(sparse.csc_array(system)).solve(means)
    ends = to_edges @ middles
    return np.array([ends[:-1], middles, ends[1:]])
