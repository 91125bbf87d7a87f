"""From the coordinates that label a grid's values to the edges of its cells."""

from typing import NamedTuple

import numpy as np

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.errors import InputError
from topograv.core.grid import Grid
from topograv.core.rounding import MANY_LABELS, even_spacing

_SAME_EDGE = 1e-3  # of a cell's width, by which the bounds of two neighbours may disagree


class Arrangement(NamedTuple):
    """A grid, and the index of each of its rows and columns in the array that was labelled."""

    grid: Grid
    rows: IntArray
    columns: IntArray


def cells_from_centres(lon: FloatArray, lat: FloatArray) -> Arrangement:
    """The cells centred on coordinates in any order.

    Coordinates that are evenly spaced but for their rounding give even cells; others give
    edges halfway between neighbours. Columns repeated after 360° count once, and a row centred
    on a pole ends at the pole.
    """
    _check_range(lon, lat)
    columns, lon = _eastward(lon)
    rows = np.argsort(lat, kind="stable")
    lon_edges, lat_edges = _edges(lon, "longitude"), _edges(lat[rows], "latitude")
    widths, heights = np.diff(lon_edges), np.diff(lat_edges)

    count = np.count_nonzero(lon < lon[0] + 360 - widths[0] / 4)
    columns, lon_edges = columns[:count], lon_edges[: count + 1]
    gap = lon_edges[0] + 360 - lon_edges[-1]
    if gap < widths[0] * (0.01 if is_even(lon_edges) else 0.5):
        lon_edges[0] -= gap / 2
        lon_edges[-1] = lon_edges[0] + 360
        if not is_even(lat_edges):  # such as Gauss-Legendre rows, which stop short of the poles
            for end, pole in ((0, -90), (-1, 90)):
                if abs(pole - lat_edges[end]) < heights[end] / 2:
                    lat_edges[end] = pole
    return Arrangement(Grid(lon_edges, np.clip(lat_edges, -90, 90)), rows, columns)


def cells_from_bounds(lon_bounds: FloatArray, lat_bounds: FloatArray) -> Arrangement:
    """The cells whose two edges are given for each column and for each row, in any order."""
    lon_bounds, lat_bounds = np.sort(lon_bounds), np.sort(lat_bounds)
    lon, lat = lon_bounds.mean(axis=1), lat_bounds.mean(axis=1)
    _check_range(lon, lat)
    columns, continued = _eastward(lon)
    rows = np.argsort(lat, kind="stable")
    turns = np.round((continued - lon[columns]) / 360)
    lon_edges = _joined(lon_bounds[columns] + 360 * turns[:, None], "longitude")
    lat_edges = np.clip(_joined(lat_bounds[rows], "latitude"), -90, 90)
    count = np.count_nonzero(continued < lon_edges[0] + 360)
    lon_edges = np.minimum(lon_edges[: count + 1], lon_edges[0] + 360)
    return Arrangement(Grid(lon_edges, lat_edges), rows, columns[:count])


def is_even(edges: FloatArray) -> bool:
    """Whether the steps are equal, to the precision of the numbers."""
    return bool(np.ptp(np.diff(edges)) < 1e-11)


def _check_range(lon: FloatArray, lat: FloatArray) -> None:
    if lon.size == 0 or lat.size == 0:
        raise InputError("the grid has no cells")
    for name, axis, limit in (("latitude", lat, 90 + 1e-5), ("longitude", lon, 720)):
        if (wild := ~(np.abs(axis) <= limit)).any():
            raise InputError(f"the grid has a {name} of {axis[wild][0]:g}°, which is impossible")


def _eastward(lon: FloatArray) -> tuple[IntArray, FloatArray]:
    """The order that runs from west to east, and the longitudes in that order.

    Where the labels jump by 360° inside the grid, as at the date line, they are continued.
    """
    order = np.argsort(lon, kind="stable")
    ordered = lon[order]
    gaps = np.diff(ordered)
    seam = ordered[0] + 360 - ordered[-1]
    if gaps.size == 0 or seam < 0 or (gaps.size == 1 and seam == 0):
        return order, ordered
    cut = int(np.argmax(gaps)) + 1
    if gaps[cut - 1] <= 1.5 * np.append(np.delete(gaps, cut - 1), seam).max():
        return order, ordered
    start = 1 if seam == 0 else 0  # the meridian of the jump is there under both its labels
    return (
        np.concatenate([order[cut:], order[start:cut]]),
        np.concatenate([ordered[cut:], ordered[start:cut] + 360]),
    )


def _edges(centres: FloatArray, name: str) -> FloatArray:
    if centres.size < 2:
        raise InputError(f"the grid has a single {name}, so the size of its cells is unknown")
    steps = np.diff(centres)
    if not (steps > 0).all():
        raise InputError(f"the {name} {centres[np.argmin(steps)]:g}° occurs twice in the grid")
    if (even := even_spacing(centres)) is not None:
        first, step = even
        return (first + step * (np.arange(centres.size + 1) - 0.5)) / 3600
    _refuse_gaps(centres, name)
    inner = centres[:-1] + steps / 2
    return np.concatenate([[centres[0] - steps[0] / 2], inner, [centres[-1] + steps[-1] / 2]])


def _refuse_gaps(centres: FloatArray, name: str) -> None:
    """Refuse labels that are even but for a few steps of twice the size or more."""
    steps = np.diff(centres)
    multiples = steps / np.sort(steps)[(steps.size - 1) // 2]
    whole = np.maximum(np.round(multiples), 1)
    rounded = 0.15 if centres.size >= MANY_LABELS else 0.01
    few = 1 <= np.count_nonzero(whole > 1) <= max(1, steps.size / 3)
    if few and (np.abs(multiples - whole) < rounded * whole).all():
        after = int(np.argmax(whole))
        raise InputError(
            f"the grid is even but for a gap between the {name}s {centres[after]:g}° and "
            f"{centres[after + 1]:g}°; a row or column is missing"
        )


def _joined(bounds: FloatArray, name: str) -> FloatArray:
    low, high = bounds.T
    if (apart := np.abs(low[1:] - high[:-1]) > _SAME_EDGE * (high - low)[1:]).any():
        raise InputError(
            f"the bounds of the grid's cells leave a gap or overlap at {name} "
            f"{high[np.argmax(apart)]:g}°"
        )
    return np.append(low, high[-1])
