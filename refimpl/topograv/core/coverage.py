"""How far data reach on a grid that they do not fill."""

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import BoolArray, FloatArray
from topograv.core.grid import Grid

_CANDIDATES = 8  # empty cells, the nearest by their centres, whose outlines are measured to


def distance_to_gap(
    grid: Grid, covered: BoolArray | None, lon: ArrayLike, lat: ArrayLike
) -> FloatArray:
    """The radius of the largest cap about each point that holds only covered cells.

    Args:
        grid: The cells.
        covered: Which of them hold data, or None if all do.
        lon: Degrees east.
        lat: Degrees north, within ±90.

    Returns:
        Degrees: 0 for a point outside the covered cells, and infinite for a whole globe.
    """
    distance = grid.distance_to_border(lon, lat)
    if covered is None or covered.all():
        return distance
    if not covered.any():
        return np.zeros(distance.shape)
    from scipy.spatial import KDTree

    lon, lat = (np.broadcast_to(np.asarray(a, float), distance.shape).ravel() for a in (lon, lat))
    beside = np.roll(covered, 1, axis=1) | np.roll(covered, -1, axis=1)
    beside[1:] |= covered[:-1]
    beside[:-1] |= covered[1:]
    rows, columns = np.nonzero(beside & ~covered)
    tree = KDTree(_directions(grid.lon[columns], grid.lat[rows]))
    _, nearest = tree.query(_directions(lon, lat), range(1, min(_CANDIDATES, rows.size) + 1))
    rows, columns = rows[nearest], columns[nearest]
    half = np.diff(grid.lon_edges)[columns] / 2
    along = np.maximum(np.abs((grid.lon[columns] - lon[:, None] + 180) % 360 - 180) - half, 0)
    across = np.clip(lat[:, None], grid.lat_edges[rows], grid.lat_edges[rows + 1])
    chord = np.linalg.norm(_directions(along, across) - _directions(0 * lat, lat)[:, None], axis=-1)
    to_gap = np.degrees(2 * np.arcsin(np.minimum(chord.min(axis=1) / 2, 1)))
    to_gap = np.where(covered[grid.locate(lon, lat)], to_gap, 0)
    return np.minimum(distance, to_gap.reshape(distance.shape))


def distance_to_places(
    lon: FloatArray, lat: FloatArray, from_lon: FloatArray, from_lat: FloatArray
) -> FloatArray:
    """The angle to the nearest of some places from each of some others, all in degrees."""
    if lon.size == 0:
        return np.full(from_lon.shape, np.inf)
    from scipy.spatial import KDTree

    chord, _ = KDTree(_directions(lon, lat)).query(_directions(from_lon, from_lat))
    return np.degrees(2 * np.arcsin(np.minimum(chord / 2, 1)))


def _directions(lon: FloatArray, lat: FloatArray) -> FloatArray:
    lon, lat = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)
