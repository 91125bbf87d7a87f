"""Bringing a grid of another projection or datum onto cells of longitude and latitude.

The new cells are nowhere larger than the old, and take the value at their centres of a smooth
surface through the old values. Averaging flat tops instead would round off every summit.
"""

from dataclasses import dataclass, replace

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.io.crs import METRES_PER_DEGREE, SAME_PLACE, WGS84, Frame, as_frame, metres_apart
from topograv.io.doubts import note
from topograv.io.grids.stored import DEGREES, StoredGrid
from topograv.io.grids.surface import surface_at
from topograv.io.limits import check_shape

_SIDE = 512  # rows and columns that are made at once
_SHIFTED = 0.05  # of a cell, within which a change of datum counts as a mere shift
_HALVED_ABOVE = 50.0  # metres; over larger cells it matters by 0.1 mGal where their steps fall


def geographic(stored: StoredGrid) -> StoredGrid:
    """The same grid on WGS84 longitudes and latitudes. Its values are made as they are read.

    The voids of ``stored`` must be NaN already.
    """
    frame = stored.frame
    if frame.horizontal in (None, WGS84) and not any(stored.shear):
        return stored
    frame.check_place(float(np.median(stored.x)), float(np.median(stored.y)))
    if not (frame.map_unit or any(stored.shear)) and (moved := _shifted(stored)):
        return moved
    placement = _Placement.of(stored)
    lon_edges, lat_edges = placement.edges()

    def read(rows: slice, columns: slice) -> FloatArray:
        lon, lat = x[columns], y[rows]
        values = np.empty((lat.size, lon.size))
        for i in range(0, lat.size, _SIDE):
            for j in range(0, lon.size, _SIDE):
                at = placement.index(*np.meshgrid(lon[j : j + _SIDE], lat[i : i + _SIDE]))
                values[i : i + _SIDE, j : j + _SIDE] = surface_at(stored, *at)
        return values

    size = np.diff(lat_edges).mean() * 3600
    note(f"its cells in {frame.name or 'degrees'} were resampled to rows of {size:.3g}″")
    bounds = tuple(np.column_stack([edges[:-1], edges[1:]]) for edges in (lon_edges, lat_edges))
    x, y = (pairs.mean(axis=1) for pairs in bounds)
    return _on_wgs84(stored, x=x, y=y, read=read, bounds=bounds, partial=True)


def _on_wgs84(stored: StoredGrid, **changes: object) -> StoredGrid:
    plain = {"frame": as_frame(WGS84), "axis_unit": DEGREES, "shear": (0.0, 0.0)}
    return replace(stored, **plain | changes)  # type: ignore[arg-type]


def _shifted(stored: StoredGrid) -> StoredGrid | None:
    """A geographic grid with new labels, unless its datum bends the rows and columns."""
    x, y = np.meshgrid(*(np.linspace(a.min(), a.max(), 5) for a in (stored.x, stored.y)))
    lon, lat = stored.frame.to_geographic(x, y)
    if not (metres_apart(lon, lat, x, y) > SAME_PLACE).any():
        return _on_wgs84(stored)
    if not np.isfinite(lon).all() or min(stored.x.size, stored.y.size) < 2:
        return None
    lon = np.unwrap(np.unwrap(lon, period=360), period=360, axis=0)
    lines = np.polyfit(x.ravel(), lon.ravel(), 1), np.polyfit(y.ravel(), lat.ravel(), 1)
    bent = metres_apart(lon, lat, np.polyval(lines[0], x), np.polyval(lines[1], y)).max()
    if bent > max(_SHIFTED * METRES_PER_DEGREE * np.abs(np.diff(stored.y)).min(), 1.0):
        return None
    note(f"its coordinates were moved from {stored.frame.name} to WGS84, as the points' must be")
    labels = [np.polyval(line, old) for line, old in zip(lines, (stored.x, stored.y), strict=True)]
    bounds = stored.bounds and tuple(map(np.polyval, lines, stored.bounds))
    return _on_wgs84(stored, x=labels[0], y=labels[1], bounds=bounds)


@dataclass(frozen=True, eq=False)
class _Placement:
    """Between degrees and the old grid's column and row, which are whole at the cells' corners."""

    frame: Frame
    corner: FloatArray
    matrix: FloatArray
    size: tuple[int, int]  # columns and rows

    @classmethod
    def of(cls, stored: StoredGrid) -> "_Placement":
        x, y = stored.x, stored.y
        steps = [np.diff(axis) for axis in (x, y)]
        if any(step.size == 0 or np.ptp(step) > 0.01 * np.abs(step).max() for step in steps):
            raise InputError("a projected grid must have two or more even rows and columns")
        matrix = np.array([[steps[0].mean(), stored.shear[0]], [stored.shear[1], steps[1].mean()]])
        return cls(stored.frame, [x[0], y[0]] - matrix.sum(axis=1) / 2, matrix, (x.size, y.size))

    def degrees(self, index: FloatArray) -> FloatArray:
        x, y = np.tensordot(self.matrix, index, 1)
        return np.array(self.frame.to_geographic(x + self.corner[0], y + self.corner[1]))

    def index(self, lon: FloatArray, lat: FloatArray) -> FloatArray:
        x, y = self.frame.from_geographic(lon, lat)
        if not self.frame.map_unit:
            middle = self.corner[0] + self.matrix[0] @ self.size / 2
            x = x - 360 * np.round((x - middle) / 360)
        offsets = np.array([x - self.corner[0], y - self.corner[1]])
        return np.tensordot(np.linalg.inv(self.matrix), offsets, 1)

    def edges(self) -> tuple[FloatArray, FloatArray]:
        """Even edges that enclose the old grid, with cells that are nowhere larger than its own."""
        lattice = np.array(np.meshgrid(*(np.linspace(0, n, 65) for n in self.size))).reshape(2, -1)
        lon, lat = self.degrees(lattice)
        real = np.abs(self.index(lon, lat) - lattice).max(axis=0) < 0.5
        if not real.any():
            raise InputError(f"the coordinates do not fit {self.frame.name}")
        lon, lat = lon[real], lat[real]
        nudge, here = 1e-5, self.index(lon, lat)
        moved = self.index(lon + nudge, lat), self.index(lon, lat - np.copysign(nudge, lat))
        rates = [np.hypot(*(there - here)) / nudge for there in moved]
        lon_step, lat_step = (1 / min(np.nanmax(r), 2 * np.nanmedian(r)) for r in rates)
        if lat_step * METRES_PER_DEGREE > _HALVED_ABOVE:
            lon_step, lat_step = lon_step / 2, lat_step / 2

        ordered = np.unique(lon % 360)
        gaps = np.diff(ordered, append=ordered[0] + 360)
        west = (ordered[(np.argmax(gaps) + 1) % gaps.size] + 180) % 360 - 180
        width = 360 - gaps.max() + 2 * lon_step
        south, north = max(lat.min() - lat_step, -90), min(lat.max() + lat_step, 90)
        poles = self.index(np.zeros(2), np.array([-90.0, 90.0])).T
        has_south, has_north = (((at >= 0) & (at <= self.size)).all() for at in poles)
        south, north = -90 if has_south else south, 90 if has_north else north
        west -= lon_step
        if has_south or has_north or width > 350:
            west, width = -180, 360
        rows, columns = int(np.ceil((north - south) / lat_step)), int(np.ceil(width / lon_step))
        check_shape(rows, columns)
        return np.linspace(west, west + width, columns + 1), np.linspace(south, north, rows + 1)
