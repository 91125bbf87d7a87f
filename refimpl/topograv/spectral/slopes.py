"""The rings of a layer whose heights or density vary across its cells.

The layer is sampled on verticals that follow its coasts. Within each cell their masses are shared
out among a few Gauss nodes, which keeps every moment that a harmonic can tell apart. The nodes of
a row of cells then lie on parallels, and are transformed along those.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.columns import sample_columns
from topograv.core.compiled.jit import inner_kernel
from topograv.core.grid import Grid
from topograv.core.layers import Layer
from topograv.core.patches import Slopes
from topograv.core.raster import Raster
from topograv.spectral.rings import ComplexArray
from topograv.spectral.sheets import Sheets, nodes_for

_WIDEST_PHASE = 2.5  # radians of the shortest wave across half a cell; wider cells are cut
_ERROR_AT_A_COAST = 1e-4  # of one cell's share of the last degree; elsewhere it is squared
_NODES_AT_ONCE = 400_000


def sloping_rings(
    layer: Layer, sheets: Sheets, degree: int, radius: float
) -> Iterator[tuple[float, FloatArray, ComplexArray]]:
    """For bands of each sheet: its height, the latitudes, and rings as from :class:`Analysis`."""
    widest = math.degrees(2 * _WIDEST_PHASE / (degree + 2))
    grid = Grid(_no_wider(layer.grid.lon_edges, widest), _no_wider(layer.grid.lat_edges, widest))
    climb = max(np.ptp(face.bounds(), axis=0).max() for face in layer.patches()[:2])
    phase = (degree + 2) * math.hypot(math.radians(grid.largest_step), climb / radius) / 2
    order = max(nodes_for(phase, _ERROR_AT_A_COAST) + 1, 3) + len(layer.density_gradient)
    lon = _nodes(grid.lon_edges, order)
    waves = (np.exp(-1j * np.outer(np.radians(lon), np.arange(degree + 1))) / (4 * np.pi)).view(
        float
    )
    step = max(_NODES_AT_ONCE // (lon.size * order), 1)
    for first in range(0, grid.shape[0], step):
        band = Grid(grid.lon_edges, grid.lat_edges[first : first + step + 1])
        masses = _at_nodes(_on(layer, band), sheets, order)
        for height, sheet in zip(sheets.heights, masses, strict=True):
            if sheet.any():
                yield height, _nodes(band.lat_edges, order), (sheet @ waves).view(complex)


def _no_wider(edges: FloatArray, widest: float) -> FloatArray:
    counts = np.append(0, np.cumsum(np.ceil(np.diff(edges) / widest)))
    return np.interp(np.arange(counts[-1] + 1), counts, edges)


def _nodes(edges: FloatArray, order: int) -> FloatArray:
    return (edges[:-1, None] + np.diff(edges)[:, None] * (1 + leggauss(order)[0]) / 2).ravel()


def _on(layer: Layer, grid: Grid) -> Layer:
    """A sloping layer's part on a grid whose cells each lie in one of its own."""
    terms = [Raster(layer.grid, term).on(grid) for term in layer.density_gradient]
    slopes = Slopes(*(part.on(grid) for part in layer.patches()))
    return layer.sloping(slopes, layer.name, **({"density_gradient": terms} if terms else {}))


def _at_nodes(layer: Layer, sheets: Sheets, order: int) -> FloatArray:
    """Each sheet's density times the solid angle, as ``[sheet, parallel, meridian]``."""
    grid, inverse = layer.grid, np.linalg.inv(legvander(leggauss(order)[0], order - 1))

    def shares(edges: FloatArray, cell: IntArray, at: FloatArray) -> FloatArray:
        return legvander(2 * (at - edges[cell]) / np.diff(edges)[cell] - 1, order - 1) @ inverse

    masses = np.zeros((sheets.heights.size, grid.shape[0] * order, grid.shape[1] * order))
    for lines in sample_columns(layer, order):
        north = shares(grid.lat_edges, lines.row, lines.lat)
        east = shares(grid.lon_edges, lines.column, lines.lon)
        terms = [(term * lines.weight)[None] for term in lines.density]
        amounts = sheets.of_columns(lines.bottom[None], lines.top[None], terms)
        for sheet, amount in zip(masses, amounts, strict=True):
            _share_out(amount[0], lines.row, lines.column, north, east, sheet)
    return masses


@inner_kernel
def _share_out(
    amount: FloatArray,
    row: IntArray,
    column: IntArray,
    north: FloatArray,
    east: FloatArray,
    sheet: FloatArray,
) -> None:
    order = north.shape[1]
    for k in range(amount.size):
        for i in range(order):
            part = amount[k] * north[k, i]
            if abs(part) > 1e-10 * abs(amount[k]):  # most verticals stand on a node
                for j in range(order):
                    sheet[row[k] * order + i, column[k] * order + j] += part * east[k, j]
