"""Reading a grid of any format into cells and values."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from topograv.io.grids.mosaic import Mosaic, NamedRaster

if TYPE_CHECKING:
    import xarray as xr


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
    stated: dict[str, Any] = {"units": units, "crs": crs, "nodata": nodata, "positive": positive}
    stated |= {"quantity": quantity, "variable": variable, "columns": columns, "voids": voids}
    with Mosaic(path, window=window, **stated) as mosaic:
        return mosaic.read(around)
