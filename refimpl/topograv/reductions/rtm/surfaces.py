"""Mean surfaces: from another grid, from a filter, or from spherical harmonics."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.choices import choose, describe, require_choice
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError, warn
from topograv.core.grid import Grid
from topograv.core.raster import Raster, RasterLike, as_raster

if TYPE_CHECKING:
    import xarray as xr

INTERPOLATIONS = ("linear", "cubic", "nearest")

_TALLEST = 30_000.0  # metres; more is a code for a void


def interpolated(surface: Raster, grid: Grid, interpolation: str) -> FloatArray:
    """A surface at the centres of another grid's cells; NaN where its own cells do not reach."""
    require_choice(interpolation, INTERPOLATIONS, "interpolation")
    own, values = surface.grid, checked_heights(surface, "the mean surface")
    nearest = surface.on(grid)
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
    values = _along_rows(own.lat, values, grid.lat, order)
    values = _along_rows(lon, values.T, west + (grid.lon - west) % 360, order).T
    return np.where(np.isnan(nearest), np.nan, values)


def _along_rows(
    known: FloatArray, values: FloatArray, wanted: FloatArray, order: int
) -> FloatArray:
    """Interpolate between rows, keeping the outer rows' values past their centres."""
    if order == 1 or known.size <= order:
        place = np.interp(wanted, known, np.arange(known.size))
        first = place.astype(int)
        step = values[np.minimum(first + 1, known.size - 1)] - values[first]
        return values[first] + step * (place - first)[:, None]
    from scipy.interpolate import CubicSpline

    return np.asarray(CubicSpline(known, values)(np.clip(wanted, known[0], known[-1])))


def checked_heights(raster: Raster, name: str) -> FloatArray:
    """A surface's heights, which must have no void."""
    values = raster.grid.per_cell(raster.values, name)
    if (void := np.abs(values) > _TALLEST).any():
        where = raster.grid.describe_cells(void)
        raise InputError(f"{name} has a void ({values[void][0]:g}) in {where}")
    return values


@dataclass(frozen=True, kw_only=True)
class Box:
    """The mean over a square of ``km`` kilometres a side, or over its part within the DEM."""

    km: float = 0.0

    def apply(self, grid: Grid, heights: FloatArray, radius: float) -> FloatArray:
        half = math.degrees(_angle(self.km, "box", radius)) / 2
        heights = _running_mean(grid.lat_edges, heights, half, wraps=False)
        widths = np.minimum(half / np.cos(np.radians(grid.lat)), 180)
        rows = zip(heights[..., None], widths, strict=True)
        return np.array(
            [_running_mean(grid.lon_edges, *row, wraps=grid.wraps)[:, 0] for row in rows]
        )


@dataclass(frozen=True, kw_only=True)
class Gaussian:
    """A Gaussian that is ``km`` kilometres wide at half its height."""

    km: float = 0.0

    def apply(self, grid: Grid, heights: FloatArray, radius: float) -> FloatArray:
        from scipy import fft

        variance = _angle(self.km, "gaussian", radius) ** 2 / (8 * math.log(2))
        north, east = _wavenumbers(grid)
        spectrum = fft.dct(heights, axis=0) * np.exp(-variance * north**2 / 2)[:, None]
        heights = fft.idct(spectrum, axis=0)
        if grid.wraps:
            east = np.arange(grid.shape[1] // 2 + 1.0)
        gain = np.exp(-variance * np.outer(1 / np.cos(np.radians(grid.lat)), east) ** 2 / 2)
        if grid.wraps:
            return np.asarray(fft.irfft(fft.rfft(heights) * gain, grid.shape[1]))
        return np.asarray(fft.idct(fft.dct(heights) * gain))


@dataclass(frozen=True, kw_only=True)
class LowPass:
    """Everything up to the wavelength of a harmonic ``degree``, by a cosine transform."""

    degree: int = 0

    def apply(self, grid: Grid, heights: FloatArray, radius: float) -> FloatArray:
        from scipy import fft

        if self.degree < 1:
            raise InputError("the filter lowpass needs a degree, as in lowpass:degree=2160")
        if grid.is_global:
            return harmonic_values(Raster(grid, heights), self.degree, grid)
        cosines = np.cos(np.radians(grid.lat))
        if cosines.max() > 1.25 * cosines.min():
            warn("the DEM spans so many latitudes that the low-pass filter's degree varies by 10 %")
        north, east = _wavenumbers(grid)
        passed = np.hypot(north[:, None], east / cosines.mean()) <= self.degree + 1
        return np.asarray(fft.idctn(fft.dctn(heights) * passed))


FILTERS: dict[str, Any] = {"box": Box, "gaussian": Gaussian, "lowpass": LowPass}


def filtered_surface(
    dem: RasterLike, smoothing: str, *, constants: Constants = DEFAULT_CONSTANTS
) -> "xr.DataArray":
    """A mean surface in metres, made by smoothing a DEM.

    The two transforms mirror a regional DEM at its borders, so give it a margin.

    Args:
        dem: The heights.
        smoothing: ``box:km=9`` is a moving average over a square, and ``gaussian:km=9`` a
            Gaussian of that full width at half height. ``lowpass:degree=2160`` keeps the
            wavelengths up to a degree; of a global DEM it keeps those spherical harmonics.
        constants: The sphere's radius.
    """
    raster, chosen = as_raster(dem), choose(smoothing, FILTERS, "filter")
    heights = chosen.apply(raster.grid, checked_heights(raster, "the DEM"), constants.radius)
    surface = Raster(raster.grid, heights).to_xarray()
    return surface.assign_attrs(smoothing=describe(chosen, smoothing.partition(":")[0].strip()))


def harmonic_surface(source: Any, degree: int | None, like: RasterLike) -> "xr.DataArray":
    """A mean surface in metres: the spherical harmonics of a topography up to a degree.

    Args:
        source: Coefficients of the heights, as a pyshtools ``SHCoeffs`` or a 4π-normalised array
            ``[cos or sin, n, m]``, or a global DEM to compute them from.
        degree: The highest degree. None takes all the coefficients.
        like: The grid to evaluate them on, usually the DEM.
    """
    grid = as_raster(like).grid
    return Raster(grid, harmonic_values(source, degree, grid)).to_xarray()


def harmonic_values(source: Any, degree: int | None, grid: Grid) -> FloatArray:
    """The heights of :func:`harmonic_surface`."""
    from topograv.spectral.analysis import analyse, resolved_degree
    from topograv.spectral.legendre import checked_degree
    from topograv.spectral.places import evaluate
    from topograv.spectral.rings import as_cilm, as_series

    if isinstance(source, Raster) or hasattr(source, "coords"):
        dem = as_raster(source)
        if degree is None or not dem.grid.is_global:
            raise InputError(
                "spherical harmonics need a global DEM and a degree; for a regional DEM use the "
                "filter lowpass:degree=N"
            )
        source = analyse(Raster(dem.grid, checked_heights(dem, "the global DEM")), degree)
    series = as_series(source)
    degree = len(series) - 1 if degree is None else checked_degree(degree)
    if degree >= len(series):
        raise InputError(f"the coefficients end at degree {len(series) - 1}, below {degree}")
    coefficients = as_cilm(series[: degree + 1, : degree + 1])
    # A spline through sixteen nodes to the shortest wavelength is good to 1e-4 of its amplitude.
    west, east, south, north = grid.bounds
    step = 360 / 16 / max(degree, 1)
    if resolved_degree(grid) < 32 * degree or max(-south, north) + 4 * step > 90 or grid.wraps:
        return evaluate(coefficients, grid.lon, grid.lat[:, None])
    edges = [np.arange(a - 3 * step, b + 4 * step, step) for a, b in ((west, east), (south, north))]
    nodes = Grid(edges[0][edges[0] <= edges[0][0] + 360], edges[1])
    return interpolated(
        Raster(nodes, evaluate(coefficients, nodes.lon, nodes.lat[:, None])), grid, "cubic"
    )


def _angle(km: float, name: str, radius: float) -> float:
    if not 0 < km * 1000 < math.pi * radius:
        raise InputError(f"the filter {name} needs a width in kilometres, as in {name}:km=9")
    return km * 1000 / radius


def _wavenumbers(grid: Grid) -> tuple[FloatArray, FloatArray]:
    """Of the cosine transforms along a meridian and a parallel, per radian."""
    found = []
    for edges in (grid.lat_edges, grid.lon_edges):
        steps = np.diff(edges[1:-1] if edges.size > 3 else edges)  # a pole cuts its row short
        if np.ptp(steps) > 1e-3 * steps.mean():
            raise InputError("this filter needs evenly spaced cells; box does not")
        found.append(np.arange(edges.size - 1) * 180 / (steps.mean() * (edges.size - 1)))
    return found[0], found[1]


def _running_mean(edges: FloatArray, values: FloatArray, half: float, wraps: bool) -> FloatArray:
    """The mean of the rows within ``half`` of each row's centre, counting parts of rows."""
    sums = np.pad(np.cumsum(values * np.diff(edges)[:, None], axis=0), ((1, 0), (0, 0)))
    centres = (edges[:-1] + edges[1:]) / 2

    def integral(end: FloatArray) -> FloatArray:
        turns = np.floor((end - edges[0]) / 360) * wraps
        return _along_rows(edges, sums, end - 360 * turns, 1) + turns[:, None] * sums[-1]

    start, end = centres - half, centres + half
    if not wraps:
        start, end = np.maximum(start, edges[0]), np.minimum(end, edges[-1])
    return (integral(end) - integral(start)) / (end - start)[:, None]
