"""The part of a grid that a job needs."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.axes import Arrangement
from topograv.core.errors import InputError
from topograv.core.grid import Grid

Window: TypeAlias = tuple[float, float, float, float]
"""West, east, south and north, in degrees."""

_TOUCH = 1e-9  # degrees of overlap that count as none


def as_window(window: str | Sequence[float]) -> Window:
    """Accept ``W/E/S/N`` or four numbers. An east below the west lies past the date line."""
    try:
        west, east, south, north = map(
            float, window.split("/") if isinstance(window, str) else window
        )
    except ValueError:
        raise InputError(f"a window is W/E/S/N in degrees, not {window!r}") from None
    if not (-90 <= south < north <= 90 and max(abs(west), abs(east)) <= 720 and west != east):
        raise InputError(f"the window {west:g}/{east:g}/{south:g}/{north:g} is no W/E/S/N region")
    return west, east if east > west else west + (east - west) % 360, south, north


def window_around(lon: ArrayLike, lat: ArrayLike, reach: float, grid: Grid) -> Window:
    """The smallest window with a cap of ``reach`` degrees, and two cells more, about each point."""
    lat = np.asarray(lat, float)
    margin = 2 * np.diff(grid.lat_edges).max()
    south, north = max(lat.min() - reach - margin, -90), min(lat.max() + reach + margin, 90)
    west = grid.bounds[0]
    if np.abs(lat).max() + reach >= 90:
        return west, west + 360, south, north
    ratio = np.sin(np.radians(reach)) / np.cos(np.radians(np.abs(lat).max()))
    margin = np.degrees(np.arcsin(min(ratio, 1))) + 2 * np.diff(grid.lon_edges).max()
    along = np.unique((np.asarray(lon, float) - west) % 360)
    gaps = np.diff(along, append=along[0] + 360)
    widest = int(np.argmax(gaps))
    start = west + along[(widest + 1) % along.size] - margin
    return start, start + 360 - gaps[widest] + 2 * margin, south, north


def cut(cells: Arrangement, window: Window, *, relabel: bool) -> Arrangement | None:
    """The cells that overlap a window, or None if none does.

    Args:
        relabel: Whether a regional grid takes on the window's convention for longitudes.
    """
    west, east, south, north = window
    grid, rows, columns = cells
    first_row, end_row = _overlap(grid.lat_edges, south, north)
    edges, turns = grid.lon_edges, 360 * np.floor((west + _TOUCH - grid.lon_edges[0]) / 360)
    if grid.wraps:
        edges = np.append(edges[:-1], edges + 360)
        first, end = _overlap(edges, west - turns, east - turns)
        first, end = (0, columns.size) if end - first > columns.size else (first, end)
        columns = np.tile(columns, 2)
    else:
        spans = {t: _overlap(edges, west - t, east - t) for t in (turns + 360, turns)}
        spans = {t: span for t, span in spans.items() if span[0] < span[1]}
        if not spans:
            return None
        turns = next(iter(spans))
        first, end = min(s[0] for s in spans.values()), max(s[1] for s in spans.values())
    if first_row >= end_row:
        return None
    lon_edges = edges[first : end + 1] + (turns if relabel else 0)
    part = Grid(lon_edges, grid.lat_edges[first_row : end_row + 1])
    return Arrangement(part, rows[first_row:end_row], columns[first:end])


def _overlap(edges: np.ndarray, low: float, high: float) -> tuple[int, int]:
    """The range of the cells that overlap an interval."""
    first = np.searchsorted(edges[1:], low + _TOUCH, side="right")
    return int(first), int(np.searchsorted(edges[:-1], high - _TOUCH, side="left"))


def needed(
    cells: Arrangement,
    window: str | Sequence[float] | None,
    around: tuple[ArrayLike, ArrayLike, float] | None,
) -> Arrangement:
    """The cells in a window and around some points. Caps that miss the grid leave it whole."""
    if window is not None:
        if (part := cut(cells, as_window(window), relabel=True)) is None:
            covered = "/".join(f"{edge:g}" for edge in cells.grid.bounds)
            raise InputError(f"the window lies outside the grid, which covers {covered}")
        cells = part
    if around is not None:
        cells = cut(cells, window_around(*around, cells.grid), relabel=False) or cells
    return cells
