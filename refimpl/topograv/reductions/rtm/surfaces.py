"""A mean surface, brought onto a DEM's cells."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.choices import require_choice
from topograv.core.errors import InputError
from topograv.core.grid import Grid
from topograv.core.raster import Raster, RasterLike, as_raster
from topograv.io.voids import fill_voids

Surfaces: TypeAlias = "RasterLike | Sequence[RasterLike]"

INTERPOLATIONS = ("linear", "cubic", "nearest")

_TALLEST = 30_000.0  # metres; more is a code for a void


def finest_first(surfaces: Surfaces, name: str) -> list[Raster]:
    """One grid or a nest of them, as a list."""
    listed = surfaces if isinstance(surfaces, list | tuple) else [surfaces]
    if not listed:
        raise InputError(f"{name} needs at least one grid")
    rasters = [as_raster(surface, name) for surface in listed]  # type: ignore[arg-type]
    return sorted(rasters, key=lambda raster: float(f"{np.prod(usual_steps(raster.grid)):.3e}"))


def usual_steps(grid: Grid) -> FloatArray:
    """The median cell's sides in degrees of longitude and latitude."""
    return np.array([np.median(np.diff(edges)) for edges in (grid.lon_edges, grid.lat_edges)])


def nest_interpolated(surfaces: Sequence[Raster], grid: Grid, interpolation: str) -> FloatArray:
    """At the centre of each cell, the first of some surfaces that reaches it."""
    heights = interpolated(surfaces[0], grid, interpolation)
    for surface in surfaces[1:]:
        heights = np.where(np.isnan(heights), interpolated(surface, grid, interpolation), heights)
    return heights


def interpolated(surface: Raster, grid: Grid, interpolation: str) -> FloatArray:
    """A surface at the centres of another grid's cells; NaN where its own cells do not reach."""
    require_choice(interpolation, INTERPOLATIONS, "interpolation")
    own, values = surface.grid, checked_heights(surface, "the mean surface")
    known = values if surface.covered is None else np.where(surface.covered, values, np.nan)
    nearest = Raster(own, known).on(grid)
    if interpolation == "nearest" or own == grid:
        return nearest
    lon, west = own.lon, own.lon_edges[0]
    if own.wraps:
        beyond = np.arange(-8, lon.size + 8)
        lon, values = (
            lon[beyond % lon.size] + 360 * (beyond // lon.size),
            values[:, beyond % lon.size],
        )
    order = 1 if interpolation == "linear" else 3
    values = along_rows(own.lat, values, grid.lat, order)
    values = along_rows(lon, values.T, west + (grid.lon - west) % 360, order).T
    return np.where(np.isnan(nearest), np.nan, values)


def along_rows(known: FloatArray, values: FloatArray, wanted: FloatArray, order: int) -> FloatArray:
    """Interpolate between rows, keeping the outer rows' values past their centres."""
    if order == 1 or known.size <= order:
        place = np.interp(wanted, known, np.arange(known.size))
        first = place.astype(int)
        step = values[np.minimum(first + 1, known.size - 1)] - values[first]
        return values[first] + step * (place - first)[:, None]
    from scipy.interpolate import CubicSpline

    return np.asarray(CubicSpline(known, values)(np.clip(wanted, known[0], known[-1])))


def checked_heights(raster: Raster, name: str) -> FloatArray:
    """A surface's heights, which must have no void. Cells not covered take their nearest's."""
    values = raster.grid.per_cell(raster.values, name)
    if (void := np.abs(values) > _TALLEST).any():
        where = raster.grid.describe_cells(void)
        raise InputError(f"{name} has a void ({values[void][0]:g}) in {where}")
    if raster.covered is None:
        return values
    return fill_voids(np.where(raster.covered, values, np.nan), "nearest")
