"""Many tiles as one grid. A tile's file is open only while it is being read."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.errors import InputError
from topograv.io.crs import Frame
from topograv.io.grids.stored import BEYOND, StoredGrid, from_array
from topograv.io.limits import check_shape

_SAME_EDGE = 1e-3  # of a cell
_DISAGREE = 1.0  # the median difference, in the values' unit, of tiles that are not one surface


@dataclass(frozen=True, eq=False)
class Tile:
    """Where a tile lies, and how to open it.

    Attributes:
        spans: ``[x or y, low or high]``, the outer edges.
        counts: The columns and the rows.
        like: What the tile says of itself, without its coordinates and values.
    """

    name: str
    open: Callable[[], AbstractContextManager[StoredGrid]]
    spans: FloatArray
    counts: IntArray
    like: StoredGrid

    @classmethod
    def of(cls, name: str, opener: Callable[[], AbstractContextManager[StoredGrid]]) -> Self:
        """Look into a tile once."""
        with opener() as stored:
            edges = [axis[0] for axis in _layout(stored)]
            if any(stored.shear) or any(
                np.ptp(np.diff(e)) > 0.51 * np.diff(e).max() for e in edges
            ):
                raise InputError("a tile must have even rows and columns; give it as a DEM apart")
        like = replace(
            stored, x=np.empty(0), y=np.empty(0), bounds=None, read=from_array(np.empty(0))
        )
        # A row on a pole is half a cell, so the span is taken from whole ones.
        steps = [np.diff(e).max() for e in edges]
        ends = [(e[1] - s, e[-2] + s) for e, s in zip(edges, steps, strict=True)]
        return cls(name, opener, np.array(ends), np.array([e.size - 1 for e in edges]), like)

    @property
    def frame(self) -> Frame:
        """The reference system of its coordinates."""
        return self.like.frame

    @property
    def steps(self) -> FloatArray:
        """The width and the height of a cell."""
        return np.diff(self.spans)[:, 0] / self.counts


def pasted(tiles: Sequence[Tile], *, compare: bool = True) -> StoredGrid:
    """One grid with the cells of all tiles, which share their frame and have NaN in their voids.

    Tiles that are not on one lattice give a grid with the edges of each. The finer tile counts
    where two have a value, and :data:`BEYOND` stands where none lies.

    Args:
        compare: Whether to refuse tiles that overlap and hold different surfaces.
    """
    tiles = sorted(tiles, key=lambda tile: float(f"{tile.steps.prod():.3e}"))
    spans, counts = np.array([t.spans for t in tiles]), np.array([t.counts for t in tiles])
    if not tiles[0].frame.map_unit:
        spans[:, 0] += _turns(spans[:, 0])[:, None]
    edges = [_joint_edges(spans[:, axis], counts[:, axis]) for axis in (0, 1)]
    x, y = ((e[:-1] + e[1:]) / 2 for e in edges)
    reach = np.array([np.searchsorted(centres, spans[:, a]) for a, centres in enumerate((x, y))])

    def read(rows: slice, columns: slice) -> FloatArray:
        values = np.full((rows.stop - rows.start, columns.stop - columns.start), BEYOND)
        across = np.clip(reach[0], columns.start, columns.stop)
        down = np.clip(reach[1], rows.start, rows.stop)
        for n in np.flatnonzero((across[:, 0] < across[:, 1]) & (down[:, 0] < down[:, 1])):
            tile, centres = tiles[n], (x[slice(*across[n])], y[slice(*down[n])])
            own = [((centres[a] - spans[n, a, 0]) / tile.steps[a]).astype(int) for a in (0, 1)]
            with tile.open() as stored:
                (_, in_row), (_, in_column) = _layout(stored)
                block = stored.take(in_column[own[1]], in_row[own[0]])
            target = values[slice(*down[n] - rows.start), slice(*across[n] - columns.start)]
            taken = np.isfinite(target)
            if compare:
                _check_overlap(tile.name, target, block, taken)
            np.copyto(target, block, where=~taken & (block != BEYOND))
        return values

    bounds = tuple(np.column_stack([e[:-1], e[1:]]) for e in edges)
    units = tiles[0].like.units if all(tile.like.units for tile in tiles) else None
    return replace(tiles[0].like, x=x, y=y, read=read, bounds=bounds, units=units, partial=True)  # type: ignore[arg-type]


def _layout(stored: StoredGrid) -> list[tuple[FloatArray, IntArray]]:
    """For x and for y: the ascending edges, and each cell's index in the file."""
    if not stored.frame.map_unit:
        grid, rows, columns = stored.cells()
        return [(grid.lon_edges, columns), (grid.lat_edges, rows)]
    axes = []
    for index, labels in enumerate((stored.x, stored.y)):
        if stored.bounds:
            half = np.ptp(stored.bounds[index][0]) / 2
        else:
            half = np.ptp(labels) / max(labels.size - 1, 1) / 2
        edges = np.linspace(labels.min() - half, labels.max() + half, labels.size + 1)
        axes.append((edges, np.argsort(labels)))
    return axes


def _turns(spans: FloatArray) -> FloatArray:
    """The multiples of 360° that keep tiles together, as across the date line."""
    west = spans[:, 0] % 360
    order = np.argsort(west)
    reached = np.maximum.accumulate((west + np.diff(spans)[:, 0])[order])
    gaps = np.append(west[order][1:], west.min() + 360) - reached
    if np.ptp(spans) <= 360 - gaps.max() + 1e-6:
        return np.zeros(len(spans))
    start = spans[order[(np.argmax(gaps) + 1) % len(order)], 0]
    return -360 * np.floor((spans[:, 0] - start + 1e-9) / 360)


def _joint_edges(spans: FloatArray, counts: IntArray) -> FloatArray:
    steps = np.diff(spans)[:, 0] / counts
    step, low, high = steps.min(), spans.min(), spans.max()
    total = round((high - low) / step)
    check_shape(1, total)
    places = (spans - low) / (high - low) * total
    whole = np.round(places)
    if np.abs(places - whole).max() < _SAME_EDGE and (np.diff(whole)[:, 0] == counts).all():
        return np.linspace(low, high, total + 1)
    kinds = np.unique(np.column_stack([spans, counts]), axis=0)
    edges = np.unique(np.concatenate([np.linspace(a, b, int(n) + 1) for a, b, n in kinds]))
    return edges[np.diff(edges, prepend=-np.inf) > _SAME_EDGE * step]


def _check_overlap(name: str, old: FloatArray, new: FloatArray, taken: np.ndarray) -> None:
    """Neighbours may share a rim. Beyond that, what overlaps must be the same surface."""
    both = taken & np.isfinite(new)
    if both[2:-2, 2:-2].any() and (apart := np.median(np.abs(old[both] - new[both]))) > _DISAGREE:
        raise InputError(
            f"{name} overlaps another tile and differs from it by {apart:.3g}; choose the tiles "
            "with a pattern such as 'folder/*_dem.tif', or give each DEM of a nest apart"
        )
