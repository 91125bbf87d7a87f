"""Reading a grid of any format into cells and values."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import FloatArray, as_floats
from topograv.core.axes import Arrangement, cells_from_bounds, cells_from_centres
from topograv.core.choices import require_choice
from topograv.core.errors import InputError, warn
from topograv.core.grid import Grid
from topograv.core.raster import Raster
from topograv.io.doubts import naming, option
from topograv.io.grids.formats import open_grid
from topograv.io.grids.projected import projected_error, resampled
from topograv.io.grids.stored import StoredGrid
from topograv.io.grids.window import as_window, cut, window_around
from topograv.io.limits import check_cells
from topograv.io.units import factor, required_factor
from topograv.io.voids import fill_voids

if TYPE_CHECKING:
    import xarray as xr

_UNITS = {"height": "m", "density": "kg m-3", "other": None}


class NamedRaster(Raster):
    """A raster that knows the name and the unit of its values. The unit may be empty."""

    name: str
    units: str

    def __init__(self, grid: Grid, values: ArrayLike, name: str, units: str) -> None:
        super().__init__(grid, values)
        self.name, self.units = name, units


def read_grid(path: str | os.PathLike[str], **options: Any) -> "xr.DataArray":
    """Read a grid as a DataArray on ascending ``lat`` and ``lon``.

    The options are those of :func:`read_raster`.
    """
    raster = read_raster(path, **options)
    array = raster.to_xarray(raster.name, raster.units)
    return array if raster.units else array.drop_attrs(deep=False)


def read_raster(
    path: str | os.PathLike[str],
    *,
    quantity: str = "height",
    variable: str | None = None,
    columns: str | Sequence[str] | None = None,
    units: str | None = None,
    voids: float | str | None = None,
    crs: str | None = None,
    window: str | Sequence[float] | None = None,
    around: tuple[ArrayLike, ArrayLike, float] | None = None,
) -> NamedRaster:
    """Read netCDF, GeoTIFF, SRTM, ESRI ASCII, GRAVSOFT, ICGEM, GTX or xyz text.

    Args:
        quantity: A ``height`` comes back in metres and may have no voids, a ``density`` in
            kg/m³, and any ``other`` as it is stored, or in metres if it is a length. Voids
            in those two are NaN.
        variable: Which variable, band or column to read, if the file has several.
        columns: The columns of an xyz text in order, such as ``lat,lon,height``.
        units: The unit of the values, if the file names none or a wrong one.
        voids: What to put in cells without a value: a number, or ``nearest``.
        crs: The projection of a projected grid, which is then averaged onto geographic cells.
        window: Read only the cells that overlap ``(west, east, south, north)``, or ``W/E/S/N``.
        around: Read little more than the caps ``(lon, lat, radius)``, all in degrees.
    """
    path = Path(path)
    require_choice(quantity, _UNITS, "quantity")
    opened = open_grid(path, variable, columns, heights=quantity == "height")
    with naming(path), opened as stored:
        if crs is None:
            cells = _needed(_cells(stored), window, around)
            found = _values(stored, cells)
            void = stored.is_void(found)
        else:
            whole = resampled(stored, crs, outside=0.0 if quantity == "height" else np.nan)
            rows, width = whole.grid.shape
            cells = _needed(
                Arrangement(whole.grid, np.arange(rows), np.arange(width)), window, around
            )
            found = whole.values[np.ix_(cells.rows, cells.columns)]
            void = np.isnan(found)
        if quantity == "height" and voids is None and void.any():
            code = "no value" if np.isnan(found[void][0]) else f"{found[void][0]:g}"
            raise InputError(
                f"the grid has a void ({code}) in {cells.grid.describe_cells(void)}; fill voids "
                f"with {option('voids', 'nearest')}, or with a height, as in {option('voids', '0')}"
            )
        found[void] = np.nan
        unit = units or stored.units
        if quantity != "other" and unit:
            found *= required_factor(unit, quantity)
        elif quantity == "height":
            _warn_of_units(path, found)
        elif unit and (metres := factor(unit)):
            found, unit = found * metres, "m"
        if voids is not None:
            found = fill_voids(found, voids)
    name = stored.name if quantity == "other" else quantity
    return NamedRaster(cells.grid, found, name, _UNITS[quantity] or unit or "")


def _cells(stored: StoredGrid) -> Arrangement:
    if stored.projection is not None:
        raise projected_error(*stored.projection)
    x, y = stored.x, stored.y
    if x.size and y.size and (np.abs(x).max() > 720 or np.abs(y).max() > 360):
        raise projected_error(f"coordinates such as {x[-1]:.9g}, {y[-1]:.9g} are not degrees")
    return cells_from_bounds(*stored.bounds) if stored.bounds else cells_from_centres(x, y)


def _needed(
    cells: Arrangement,
    window: str | Sequence[float] | None,
    around: tuple[ArrayLike, ArrayLike, float] | None,
) -> Arrangement:
    if window is not None:
        if (part := cut(cells, as_window(window), relabel=True)) is None:
            covered = "/".join(f"{edge:g}" for edge in cells.grid.bounds)
            raise InputError(f"the window lies outside the grid, which covers {covered}")
        cells = part
    if around is not None:
        cells = cut(cells, window_around(*around, cells.grid), relabel=False) or cells
    return cells


def _values(stored: StoredGrid, cells: Arrangement) -> FloatArray:
    """Read the cells' values, in one block for each run of the file's columns."""
    check_cells(*cells.grid.shape)
    values = np.empty(cells.grid.shape)
    runs = np.split(cells.columns, np.flatnonzero(np.abs(np.diff(cells.columns)) != 1) + 1)
    rows, done = slice(int(cells.rows.min()), int(cells.rows.max()) + 1), 0
    for run in runs if len(runs) <= 3 else [cells.columns]:
        columns = slice(int(run.min()), int(run.max()) + 1)
        block = as_floats(stored.read(rows, columns), "the grid's values")
        order = _compact(cells.rows - rows.start), _compact(run - columns.start)
        values[:, done : done + run.size] = block[order[0]][:, order[1]]
        done += run.size
    return values


def _compact(indices: np.ndarray) -> np.ndarray | slice:
    """A slice in place of indices that run through a whole block, which spares a copy."""
    for step in (1, -1):
        if (np.diff(indices) == step).all():
            return slice(None, None, step)
    return indices


def _warn_of_units(path: Path, heights: FloatArray) -> None:
    """Say so if heights of no stated unit are unlikely as metres of the Earth's relief."""
    low, high = np.fmin.reduce(heights, axis=None), np.fmax.reduce(heights, axis=None)
    if heights.size < 100 or not high - low > 0.3:
        return
    for unit, suspect in (("ft", 9000 < high < 30_000), ("km", max(high, -low) < 11)):
        if suspect and np.unique(heights.flat[:: heights.size // 100]).size > 20:
            warn(
                f"{path} names no unit, and its heights of {low:g} to {high:g} were taken as "
                f"metres; confirm with {option('units', 'm')} "
                f"or correct with {option('units', unit)}"
            )
