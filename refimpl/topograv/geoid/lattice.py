"""Evenly spaced grids of point values: their checks, windows and gaps."""

from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from scipy import ndimage

from topograv.core.arrays import BoolArray, FloatArray
from topograv.core.errors import InputError
from topograv.core.grid import Grid
from topograv.core.raster import Raster, RasterLike, as_raster, is_grid

if TYPE_CHECKING:
    import xarray as xr

Bounds: TypeAlias = tuple[float, float, float, float]
"""West, east, south and north, in degrees."""

_SLACK = 1e-6  # degrees by which a node may lie outside a region, or a cap outside a grid


def even_raster(data: RasterLike, name: str) -> Raster:
    """Accept a grid whose rows, and whose columns, are evenly spaced."""
    raster = as_raster(data, name)
    for axis, edges in (("latitude", raster.grid.lat_edges), ("longitude", raster.grid.lon_edges)):
        steps = np.diff(edges)
        if np.ptp(steps) > 1e-6 * steps.mean():
            raise InputError(
                f"{name} must be evenly spaced, but its cells span {steps.min():.6g}° to "
                f"{steps.max():.6g}° of {axis}; resample it, or leave out a row on the pole"
            )
    return raster


def steps_of(grid: Grid) -> tuple[float, float]:
    """The spacing of the rows and of the columns, in radians."""
    west, east, south, north = np.radians(grid.bounds)
    return float(north - south) / grid.shape[0], float(east - west) / grid.shape[1]


def nodes_of(grid: Grid) -> tuple[FloatArray, FloatArray]:
    """Longitude and latitude of every node."""
    lon, lat = np.meshgrid(grid.lon, grid.lat)
    return lon, lat


def labelled(
    grid: Grid, values: FloatArray, name: str, units: str, like: object = None
) -> "xr.DataArray":
    """Values on a grid's nodes, as users get them.

    The labels are those of the user's grid ``like`` to the last bit, or xarray would drop
    the nodes where they differ from any sum of the two.
    """
    array = Raster(grid, values).to_xarray(name, units)
    for axis, step in zip(("lat", "lon"), np.degrees(steps_of(grid)), strict=True):
        if axis in getattr(like, "dims", ()):
            theirs, ours = np.sort(like[axis].values), array[axis]  # type: ignore[index]
            nearest = theirs[np.minimum(np.searchsorted(theirs, ours - step / 4), theirs.size - 1)]
            if np.abs(nearest - ours.values).max() < step / 4:
                array[axis] = axis, nearest, ours.attrs
    return array


def on_nodes(values: "float | RasterLike", grid: Grid, name: str) -> FloatArray:
    """One number for all nodes, or the values of a grid that has the same nodes."""
    if is_grid(values):
        raster = as_raster(values, name)
        shift = 360 * round((grid.lon[0] - raster.grid.lon[0]) / 360)
        if Grid(raster.grid.lon_edges + shift, raster.grid.lat_edges) != grid:
            raise InputError(f"{name} must lie on the same nodes as the gravity")
        return grid.per_cell(raster.values, name)
    return grid.per_cell(values, name)  # type: ignore[arg-type]


def window_of(grid: Grid, region: Bounds) -> tuple[slice, slice]:
    """The rows and columns of the nodes in a region, whichever way it counts longitudes."""
    west, east, south, north = region
    width = east - west if east >= west else east - west + 360
    rows = np.flatnonzero((grid.lat >= south - _SLACK) & (grid.lat <= north + _SLACK))
    columns = np.flatnonzero((grid.lon - west + _SLACK) % 360 <= width + 2 * _SLACK)
    if rows.size == 0 or columns.size == 0:
        raise InputError(
            f"the region {describe_bounds(region)} holds no node of the gravity grid, "
            f"which covers {describe_bounds(grid.bounds)}"
        )
    if np.diff(columns).max(initial=1) > 1:
        raise InputError(
            f"the region {describe_bounds(region)} crosses the gravity grid's seam at longitude "
            f"{grid.bounds[0]:g}°; count the grid's longitudes from another meridian"
        )
    return slice(int(rows[0]), int(rows[-1]) + 1), slice(int(columns[0]), int(columns[-1]) + 1)


def describe_bounds(bounds: Bounds) -> str:
    """West/east/south/north, for a message."""
    return "/".join(f"{value:.6g}" for value in bounds)


def cap_width(lat: FloatArray | float, cap: float) -> FloatArray:
    """How many degrees of longitude a cap reaches to either side of its centre."""
    ratio = np.sin(np.radians(cap)) / np.cos(np.radians(lat))
    return np.where(np.abs(lat) + cap < 90, np.degrees(np.arcsin(np.minimum(ratio, 1))), 180.0)


def with_caps(grid: Grid, cap: float) -> Bounds:
    """The bounds of all the caps about a grid's nodes."""
    side = float(cap_width(np.abs(grid.lat).max(), cap))
    lon, lat = grid.lon, grid.lat
    return lon[0] - side, lon[-1] + side, lat[0] - cap, lat[-1] + cap


def target_window(grid: Grid, cap: float, region: Bounds | None) -> tuple[slice, slice]:
    """The nodes to compute: a region's, or else all whose caps stay on the grid."""
    if region is None:
        return _inner_window(grid, cap)
    window = window_of(grid, region)
    target = grid.window(*window)
    west, east, south, north = region
    step = np.degrees(steps_of(grid))
    reach = (east - west) % 360 - np.ptp(target.lon), north - south - np.ptp(target.lat)
    if (not grid.wraps and reach[0] > 2 * step[1]) or reach[1] > 2 * step[0]:
        raise InputError(
            f"the region {describe_bounds(region)} reaches past the gravity grid, which covers "
            f"{describe_bounds(grid.bounds)}; shrink the region or extend the grid"
        )
    lon, lat = nodes_of(target)
    room = np.minimum(grid.distance_to_border(lon, lat), 90 - np.abs(lat))
    if room.min() < cap - _SLACK:
        worst = np.unravel_index(np.argmin(room), room.shape)
        place = f"the cap of {cap:g}° about lon {lon[worst]:.6g}°, lat {lat[worst]:.6g}°"
        if abs(lat[worst]) + cap > 90:
            raise InputError(f"{place} holds a pole, which a grid of parallels cannot integrate")
        raise InputError(
            f"{place} leaves the gravity grid by {cap - room.min():.3g}°; use a cap of at most "
            f"{np.floor(room.min() * 100) / 100:g}°, shrink the region, or extend the grid to "
            f"{describe_bounds(with_caps(target, cap))}"
        )
    return window


def _inner_window(grid: Grid, cap: float) -> tuple[slice, slice]:
    west, east, south, north = grid.bounds
    rows = (grid.lat >= south + cap - _SLACK) & (grid.lat <= north - cap + _SLACK)
    side = 0.0 if grid.wraps else float(cap_width(np.abs(grid.lat[rows]).max(initial=0), cap))
    if not rows.any() or 2 * side + np.degrees(steps_of(grid)[1]) > east - west:
        raise InputError(
            f"a cap of {cap:g}° fits nowhere in the gravity grid, which covers "
            f"{describe_bounds(grid.bounds)}; use a smaller cap or extend the grid"
        )
    return window_of(grid, (west + side, east - side, south + cap, north - cap))


def within_caps(grid: Grid, window: tuple[slice, slice], cap: float) -> BoolArray:
    """The nodes that lie in the cap of at least one node of a window."""
    target = grid.window(*window)
    middle, half = target.lon.mean(), np.ptp(target.lon) / 2
    across = np.radians(np.maximum(np.abs((grid.lon - middle + 180) % 360 - 180) - half, 0))
    lat = np.radians(grid.lat)[:, None]
    nearest = np.arctan2(np.sin(lat), np.cos(lat) * np.cos(across))
    nearest = np.clip(nearest, *np.radians(target.lat[[0, -1]]))
    return haversine(lat, nearest, across) <= np.sin(np.radians(cap) / 2) ** 2


def haversine(lat: FloatArray | float, other: FloatArray, across: FloatArray) -> FloatArray:
    """sin²(ψ/2) between two latitudes some longitude apart, all in radians."""
    return np.sin((other - lat) / 2) ** 2 + np.cos(lat) * np.cos(other) * np.sin(across / 2) ** 2


def without_gaps(raster: Raster, needed: BoolArray | bool, remedy: str) -> FloatArray:
    """The values, with each gap that is not needed given the nearest value."""
    gaps = ~np.isfinite(raster.values)
    if (harmful := gaps & needed).any():
        raise InputError(
            f"the gravity grid has a gap in {raster.grid.describe_cells(harmful)}; {remedy}"
        )
    if not gaps.any():
        return raster.values
    nearest = ndimage.distance_transform_edt(gaps, return_distances=False, return_indices=True)
    return raster.values[tuple(nearest)]


def padded(values: FloatArray, reach: tuple[int, int], wraps: bool) -> FloatArray:
    """The values mirrored past the grid's borders, or carried round the globe."""
    rows = np.pad(values, ((reach[0],) * 2, (0, 0)), mode="symmetric")
    columns = ((0, 0), (reach[1],) * 2)
    return np.pad(rows, columns, mode="wrap") if wraps else np.pad(rows, columns, mode="symmetric")


def means_to_points(means: FloatArray) -> FloatArray:
    """The values at the cells' centres of a smooth field, from its means over the cells."""
    # The inverse of a box filter is 1 − δ²/24 + 3δ⁴/640 − ... in central differences δ.
    taps = np.array([0, -1, 26, -1, 0]) / 24 + np.array([1, -4, 6, -4, 1]) * 3 / 640
    for axis in (0, 1):
        means = ndimage.convolve1d(means, taps, axis=axis, mode="nearest")
    return means
