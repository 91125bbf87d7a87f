"""Finding the points at which a field of sloping or graded masses is unbounded.

Besides the edges that blocks have, those are the creases of a face and the shoreline.
"""

from collections.abc import Sequence

import numpy as np

from topograv.core.arrays import BoolArray, FloatArray, Numbers
from topograv.core.fields import V_E, V_N, V_NN
from topograv.core.grid import ON_EDGE
from topograv.core.layers import Layer, SurfaceLayer
from topograv.core.patches import ON_FACE, Patches, fractions
from topograv.core.points import Points
from topograv.core.volumes import polynomial_at

# The difference, relative to a layer's largest density, below which two densities are one. It is
# also that of two slopes. Neighbouring rows of a compensation differ by less, on the ellipsoid.
_SAME = 1e-7
_METRES = 111e3  # in a degree, well enough to compare slopes
_ABOVE, _BELOW, _SHEET, _NORTH_TILT, _EAST_TILT, _SHORE = range(6)


def mark_unbounded(results: FloatArray, layers: Sequence[Layer], points: Points) -> None:
    """Put NaN for the tensor on an edge, and for the pull across a step in a single layer."""
    edge, north, east = find_edges(layers, points)
    results[edge, V_NN:] = results[north, V_N] = results[east, V_E] = np.nan


def find_edges(layers: Sequence[Layer], points: Points) -> tuple[BoolArray, BoolArray, BoolArray]:
    """The points at which the tensor, the pull to the north and that to the east are unbounded."""
    sides, noise = (False, True), np.zeros((6, 1))
    for layer in layers:
        densest = _SAME * np.abs(layer.density).max()
        noise[_SHEET if isinstance(layer, SurfaceLayer) else slice(_SHEET)] += densest
        noise[_NORTH_TILT:_SHORE] += densest / (1e3 if isinstance(layer, SurfaceLayer) else 1)
    noise[:_SHEET] += _SAME
    around = np.array([[_masses_at(layers, points, e, n) for e in sides] for n in sides])
    volume, sheet = around[:, :, :_SHEET], around[:, :, _SHEET]
    edge = (np.ptp(around, axis=(0, 1)) > noise)[_SHEET:].any(axis=0)
    edge |= around[:, :, _SHORE].any(axis=(0, 1))
    for one, other in ((0, 1), (0, 2), (1, 2)):
        twist = np.abs(np.diff(np.diff(volume, axis=one), axis=other)).max(axis=(0, 1, 2))
        edge |= twist > noise[_ABOVE]
    north, east = (np.abs(np.diff(sheet, axis=k).sum(axis=(0, 1))) > noise[_SHEET] for k in (0, 1))
    # At a pole all columns of a row meet, and any difference between them is an edge.
    lon = np.concatenate([layer.grid.lon_edges for layer in layers])
    for index in np.flatnonzero(np.abs(points.lat) >= 90 - ON_EDGE):
        pole = _masses_at(layers, Points(lon, points.lat[index], points.height[index]), True, True)
        varies = np.ptp(pole, axis=1) > noise[:, 0]
        edge[index] = varies.any() or np.abs(pole[_NORTH_TILT]).max() > noise[_NORTH_TILT, 0]
        north[index] = east[index] = varies[_SHEET]
    return edge, north, east


def _masses_at(layers: Sequence[Layer], points: Points, east: bool, north: bool) -> FloatArray:
    """What lies to one side of some points, in the rows from ``_ABOVE`` to ``_SHORE``.

    A tilt is the slope of the faces through the point, each times the density's jump across it.
    """
    total = np.zeros((6, len(points)))
    for layer in layers:
        grid, parts = layer.grid, layer.patches()
        row, column = grid.locate(points.lon, points.lat, east=east, north=north)
        at = np.flatnonzero(row >= 0)
        row, column, height = row[at], column[at], points.height[at]
        place = row, column, *fractions(grid, row, column, points.lon[at], points.lat[at], east)
        where, gradient = (
            parts.where.within(*place),
            [g[row, column] for g in layer.density_gradient],
        )
        density = polynomial_at([parts.density.within(*place), *gradient], height) * (where > 0)
        touches = np.zeros(at.size, bool)
        for face, sign in ((parts.top, 1), (parts.bottom, -1)):
            gap = face.within(*place) - height
            on = np.abs(gap) <= (0.0 if face.is_level else ON_FACE)
            touches |= on
            if isinstance(layer, SurfaceLayer):
                total[_SHEET, at] += density * on
                total[_NORTH_TILT:_SHORE, at] += _slopes(parts.density, *place) * on * (where > 0)
                break
            total[_ABOVE, at] += sign * density * ((gap > 0) & ~on)
            total[_BELOW, at] += sign * density * ((gap > 0) | on)
            if on.any():
                total[_NORTH_TILT:_SHORE, at] += _slopes(face, *place) * (sign * density * on)
        if (shore := touches & (np.abs(where) <= ON_FACE)).any():
            total[_SHORE, at] += shore & (np.abs(_slopes(parts.where, *place)) > _SAME).any(axis=0)
    return total


def _slopes(part: Patches, *place: Numbers) -> FloatArray:
    """The change in a metre to the north, and in a metre of the equator to the east."""
    (row, column, v, u), step, grid = place, 1e-3, part.grid
    north = part.within(row, column, v + step, u) - part.within(row, column, v - step, u)
    east = part.within(row, column, v, u + step) - part.within(row, column, v, u - step)
    sides = np.diff(grid.lat_edges)[row], np.diff(grid.lon_edges)[column]
    return np.array([north, east]) / (2 * step * _METRES * np.array(sides))
