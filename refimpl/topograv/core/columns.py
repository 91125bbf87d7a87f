"""A layer's masses along single verticals, and a quadrature over them that follows the coasts."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.patches import evaluate, fractions

if TYPE_CHECKING:
    from topograv.core.layers import Layer

_STRIPS = 8  # of a cell that a coast crosses, besides those at which the coast leaves it
_CELLS_AT_ONCE = 2**14


class Verticals(NamedTuple):
    """A layer's masses on some verticals.

    Attributes:
        row: Of the cell that each lies in.
        column: Likewise.
        lon: Degrees.
        lat: Degrees.
        weight: The steradians of longitude and latitude that each stands for.
        bottom: Metres.
        top: Metres. Below ``bottom`` the mass counts negative; in a single layer they are equal.
        density: The polynomial in height, from the constant up. It is 0 where there is no mass.
    """

    row: IntArray
    column: IntArray
    lon: FloatArray
    lat: FloatArray
    weight: FloatArray
    bottom: FloatArray
    top: FloatArray
    density: list[FloatArray]


def columns_at(
    layer: "Layer", lon: ArrayLike, lat: ArrayLike, *, east: bool = True, north: bool = True
) -> Verticals:
    """A layer's masses at some places.

    Args:
        layer: Any layer.
        lon: Degrees east.
        lat: Degrees north, within ±90.
        east: Whether a place on a meridian between cells takes the eastern one.
        north: Likewise on a parallel.

    Returns:
        One vertical a place, of weight 1, or 0 outside the grid.
    """
    row, column = layer.grid.locate(lon, lat, east=east, north=north)
    v, u = fractions(layer.grid, row, column, lon, lat)
    return _verticals(layer, row, column, v, u, np.where(row >= 0, 1.0, 0.0))


def sample_columns(layer: "Layer", order: int) -> Iterator[Verticals]:
    """A Gauss-Legendre rule over a layer's cells, cut along the outline of its masses.

    Args:
        layer: Any layer.
        order: The nodes along each axis of a cell, 1 or more. A cut cell gets many times that.

    Yields:
        Batches of verticals, in flat arrays.
    """
    nodes, weights = leggauss(order)
    nodes, weights, grid = (1 + nodes) / 2, weights / 2, layer.grid
    where = layer.patches().where
    least, most = where.bounds()
    for cut in (False, True):
        rows, columns = np.nonzero((most > 0) & ((least < 0) == cut))
        step = _CELLS_AT_ONCE // (64 if cut else 1)
        for start in range(0, rows.size, step):
            row, column = rows[start : start + step, None], columns[start : start + step, None]
            if cut:
                v, u, weight = _cut_rule(where.control[:, :, row, column], nodes, weights)
            else:
                v, u = np.repeat(nodes, order), np.tile(nodes, order)
                weight = np.outer(weights, weights).ravel()
            width, length = np.diff(grid.lon_edges)[column], np.diff(grid.lat_edges)[row]
            weight = weight * np.radians(width) * np.radians(length)
            weight = weight * np.cos(np.radians(grid.lat_edges[row] + length * v))
            arrays = (a.ravel() for a in np.broadcast_arrays(row, column, v, u, weight))
            yield _verticals(layer, *arrays)


def cell_means(layer: "Layer", amount: Callable[[Verticals], FloatArray]) -> FloatArray:
    """The mean by area, over each of a layer's cells, of an amount that its verticals have."""
    grid = layer.grid
    total = np.zeros(grid.size)
    for lines in sample_columns(layer, 4 + len(layer.density_gradient)):
        cell = lines.row * grid.shape[1] + lines.column
        sums = np.bincount(cell - cell[0], lines.weight * amount(lines))
        total[cell[0] : cell[0] + sums.size] += sums
    return total.reshape(grid.shape) / grid.solid_angles()


def _verticals(
    layer: "Layer",
    row: IntArray,
    column: IntArray,
    v: FloatArray,
    u: FloatArray,
    weight: FloatArray,
) -> Verticals:
    grid = layer.grid
    bottom, top, density, where = (part.within(row, column, v, u) for part in layer.patches())
    terms = [density, *(term[row, column] for term in layer.density_gradient)]
    lon = grid.lon_edges[:-1][column] + np.diff(grid.lon_edges)[column] * u
    lat = grid.lat_edges[:-1][row] + np.diff(grid.lat_edges)[row] * v
    terms = [np.where((where > 0) & (row >= 0), term, 0.0) for term in terms]
    return Verticals(row, column, lon, lat, weight, bottom, top, terms)


def _cut_rule(
    control: FloatArray, nodes: FloatArray, weights: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Nodes and weights, one row a cell, that straddle no zero of patches ``[3, 3, cell, 1]``."""

    def split(marks: list[FloatArray]) -> tuple[FloatArray, FloatArray]:
        ends = np.sort(np.stack(np.broadcast_arrays(0.0, *marks, 1.0), axis=-1))
        lengths = np.diff(ends)[..., None]
        shape = (*ends.shape[:-1], -1)
        places = ends[..., :-1, None] + lengths * nodes
        return places.reshape(shape), (lengths * weights).reshape(shape)

    even = [np.full((), k / _STRIPS) for k in range(1, _STRIPS)]
    v, along = split([*even, *_zeros(*control[:, 0, :, 0]), *_zeros(*control[:, 2, :, 0])])
    first, middle, last = (evaluate(control, v, u) for u in (0.0, 0.5, 1.0))
    u, across = split(_zeros(first, 2 * middle - (first + last) / 2, last))
    arrays = np.broadcast_arrays(v[..., None], u, along[..., None] * across)
    v, u, weight = (array.reshape(len(v), -1) for array in arrays)
    return v, u, weight


def _zeros(first: FloatArray, middle: FloatArray, last: FloatArray) -> list[FloatArray]:
    """Two places from 0 to 1, among which are the zeros of a quadratic in Bernstein's form."""
    slope, bend = middle - first, first - 2 * middle + last
    half = -slope - np.copysign(np.sqrt(np.maximum(slope**2 - bend * first, 0)), slope)
    with np.errstate(all="ignore"):
        return [np.clip(np.nan_to_num(root), 0, 1) for root in (first / half, half / bend)]
