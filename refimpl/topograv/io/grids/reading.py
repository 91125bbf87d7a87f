"""Reading a grid of any format into cells and values."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.axes import Arrangement
from topograv.core.errors import InputError
from topograv.core.grid import Grid
from topograv.core.raster import Raster
from topograv.io.doubts import about, note, option
from topograv.io.grids.meaning import UNITS, GridOptions
from topograv.io.grids.plausible import check_heights
from topograv.io.grids.sources import open_source
from topograv.io.grids.stored import BEYOND, StoredGrid
from topograv.io.grids.window import needed
from topograv.io.limits import check_cells
from topograv.io.voids import fill_voids

if TYPE_CHECKING:
    import xarray as xr


class NamedRaster(Raster):
    """A raster that knows the name and the unit of its values. The unit may be empty.

    Attributes:
        emptied: Which of the cells that are not covered are voids within the data, if any are.
    """

    name: str
    units: str
    emptied: np.ndarray | None = None

    def __init__(
        self, grid: Grid, values: ArrayLike, name: str, units: str, covered: ArrayLike | None = None
    ) -> None:
        super().__init__(grid, values, covered)
        self.name, self.units = name, units


def read_grid(path: str | os.PathLike[str], **options: Any) -> "xr.DataArray":
    """Read a grid of any format as a labelled array.

    Args:
        path: A file, a folder of tiles, or a pattern such as ``srtm/*.hgt``.
        **options: Those of :func:`read_raster`.

    Returns:
        The values on ascending ``lat`` and ``lon`` in degrees, with the attribute ``units``.

    Raises:
        InputError: If the file cannot be read, or leaves open something that an option settles.

    Examples:
        >>> from topograv.io import dataset_path
        >>> read_grid(dataset_path("himalaya"), window="86.5/87/27.5/28").shape
        (60, 60)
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
    nodata: float | str | None = None,
    positive: str | None = None,
) -> NamedRaster:
    """Read netCDF, SRTM, ESRI ASCII, GRAVSOFT, ICGEM, ISG, GTX, xyz text, or what GDAL reads.

    A grid in a map projection or on another datum is brought onto WGS84 degrees.

    Args:
        path: A file, a folder of tiles, or a pattern such as ``srtm/*.hgt``.
        quantity: A ``height`` comes back in metres and may have no voids, a ``density`` in
            kg/m³, and any ``other`` as it is stored, or in metres if it is a length. Voids
            in those two are NaN.
        variable: Which variable, band or column to read, if the file has several.
        columns: The columns of an xyz text in order, such as ``lat,lon,height``.
        units: The unit of the values, if the file names none or a wrong one.
        voids: What to put in cells without a value: a number in the result's unit, or
            ``nearest``; or ``empty``, to leave them out of the cells that are ``covered``.
        crs: The reference system, if the file names none or a wrong one: an EPSG code such as
            ``EPSG:2233+6360``, a PROJ string or WKT.
        window: Read only the cells that overlap ``(west, east, south, north)``, or ``W/E/S/N``,
            in degrees.
        around: Read little more than the caps ``(lon, lat, radius)``, all in degrees.
        nodata: A stored value that marks a void, though the file does not say so.
        positive: ``down`` if the values are depths, or ``up``, whatever the file says.

    Returns:
        At most 250 million cells. Those that a projected grid or a mosaic does not reach are
        not ``covered``, and hold the height 0, or NaN for another quantity.

    Raises:
        InputError: If the file cannot be read, or leaves open something that an option settles.

    Examples:
        >>> from topograv.io import dataset_path
        >>> dem = read_raster(dataset_path("himalaya"), around=(86.925, 27.988, 0.1))
        >>> bool(dem.values.max() > 8000)
        True
    """
    options = GridOptions(
        quantity=quantity,
        variable=variable,
        columns=columns,
        units=units,
        voids=voids,
        crs=crs,
        nodata=nodata,
        positive=positive,
    )
    with about(path), open_source(Path(path), options) as stored:
        return read_cells(stored, needed(stored.cells(), window, around), options)


def read_cells(
    stored: StoredGrid, cells: Arrangement, options: GridOptions, *, check: bool = True
) -> NamedRaster:
    """Some cells of an open source, with their voids dealt with. Heights are checked."""
    check_cells(*cells.grid.shape)
    values = stored.take(cells.rows, cells.columns)
    is_height, voids = options.quantity == "height", options.voids
    void, absent = np.isnan(values), values == BEYOND
    if is_height and voids is None and void.any():
        raise _void_error(cells.grid, void)
    values[absent] = np.nan
    if is_height and check:
        check_heights(values, stored, options)
    if voids == "empty":
        absent |= void
    elif voids is not None:
        values = fill_voids(values, voids) if void.any() or voids != "nearest" else values
    if is_height or voids is None or voids in ("empty", "nearest"):
        values[absent] = 0.0 if is_height else np.nan
    else:  # a number also serves where a density or a mask does not reach
        absent[:] = False
    name = stored.name if options.quantity == "other" else options.quantity
    unit = UNITS[options.quantity] or stored.units or ""
    raster = NamedRaster(cells.grid, values, name, unit, ~absent)
    if voids == "empty" and void.any():
        raster.emptied = void
    return raster


def refuse_open_voids(raster: Raster, nest: Sequence[Raster]) -> None:
    """Refuse a DEM with voids that were left empty, unless others have data in all of them."""
    if (void := getattr(raster, "emptied", None)) is None:
        return
    filled = np.zeros(void.shape, bool)
    for other in nest:
        reach = Raster(other.grid, 1.0 if other.covered is None else other.covered)
        filled |= reach.on(raster.grid) == 1
    if (void & ~filled).any():
        raise _void_error(raster.grid, void & ~filled)
    note(f"another DEM takes the place of its void in {raster.grid.describe_cells(void)}")


def _void_error(grid: Grid, void: np.ndarray) -> InputError:
    """The refusal of a DEM with voids."""
    return InputError(
        f"the grid has a void in {grid.describe_cells(void)}; fill voids with "
        f"{option('voids', 'nearest')}, or with a height, as in {option('voids', '0')}, or leave "
        f"them without mass with {option('voids', 'empty')}"
    )
