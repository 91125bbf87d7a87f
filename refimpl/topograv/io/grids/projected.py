"""Grids and points in a map projection."""

from types import ModuleType
from typing import Any

import numpy as np

from topograv.core.arrays import FloatArray, as_floats
from topograv.core.errors import InputError, import_extra
from topograv.core.grid import Grid
from topograv.core.raster import Raster
from topograv.io.doubts import option
from topograv.io.grids.stored import StoredGrid
from topograv.io.limits import MOST_CELLS

_GEOGRAPHIC = "EPSG:4326"
_PURPOSE = "reading projected coordinates"


def projected_error(evidence: str, crs: str | None = None) -> InputError:
    """The refusal of coordinates that are not longitude and latitude."""
    how = (
        f"with {option('crs', crs)}"
        if crs
        else f"by naming it, as in {option('crs', 'EPSG:32613')}"
    )
    return InputError(f"{evidence}; if this is a projected file, convert its projection {how}")


def to_geographic(x: FloatArray, y: FloatArray, crs: str) -> tuple[FloatArray, FloatArray]:
    """Longitudes and latitudes of projected coordinates."""
    warp, source = _warp(crs)
    try:
        lon, lat = warp.transform(source, _GEOGRAPHIC, x, y)
    except Exception as error:  # GDAL's errors share no public base class
        raise InputError(f"the coordinates do not fit {crs}: {error}") from error
    return np.array(lon), np.array(lat)


def resampled(stored: StoredGrid, crs: str, outside: float) -> Raster:
    """Average a projected grid over geographic cells of about the same size.

    A cell that takes in any void is a void. Cells beyond the grid get the value ``outside``.
    """
    warp, source = _warp(crs)
    x, y = stored.x, stored.y
    if x.size * y.size > MOST_CELLS:
        raise InputError(f"a projected grid may have at most {MOST_CELLS:,} cells; crop it first")
    steps = [np.diff(axis) for axis in (x, y)]
    if any(step.size == 0 or np.ptp(step) > 0.01 * np.abs(step).max() for step in steps):
        raise InputError("a projected grid must have evenly spaced rows and columns")
    dx, dy = (float(step.mean()) for step in steps)
    placement = import_extra("rasterio", "geotiff", _PURPOSE).Affine(
        dx, 0, x[0] - dx / 2, 0, dy, y[0] - dy / 2
    )
    values = as_floats(stored.read(slice(0, y.size), slice(0, x.size)), "the grid's values")
    void = stored.is_void(values)
    try:
        (mean, void_share), target = warp.reproject(
            np.stack([np.where(void, 0, values), void]),
            src_transform=placement,
            src_crs=source,
            dst_crs=_GEOGRAPHIC,
            dst_nodata=np.nan,
            resampling=warp.Resampling.average,
        )
    except Exception as error:
        raise InputError(f"the coordinates do not fit {crs}: {error}") from error
    mean = np.where(void_share > 0, np.nan, np.where(np.isnan(mean), outside, mean))
    lon_edges = target.c + target.a * np.arange(mean.shape[1] + 1)
    lat_edges = target.f + target.e * np.arange(mean.shape[0] + 1)
    return Raster(Grid(lon_edges, np.clip(lat_edges[::-1], -90, 90)), mean[::-1])


def _warp(crs: str) -> tuple[ModuleType, Any]:
    warp = import_extra("rasterio.warp", "geotiff", _PURPOSE)
    rasterio = import_extra("rasterio", "geotiff", _PURPOSE)
    try:
        with rasterio.Env():
            return warp, rasterio.crs.CRS.from_user_input(crs)
    except ValueError:
        raise InputError(f"unknown projection {crs!r}; give a code such as EPSG:32613") from None
