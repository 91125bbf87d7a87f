"""Mean surfaces made by smoothing a DEM, or a nest of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.choices import choose, describe
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError, warn
from topograv.core.grid import Grid
from topograv.core.raster import Raster
from topograv.masses import nest, topography
from topograv.reductions.rtm.harmonics import harmonic_values
from topograv.reductions.rtm.surfaces import (
    Surfaces,
    along_rows,
    checked_heights,
    finest_first,
    usual_steps,
)

if TYPE_CHECKING:
    import xarray as xr

_AFFORDABLE_CELLS = 4e6  # of the even grid that a nest is smoothed on, unless it has more itself


@dataclass(frozen=True, kw_only=True)
class Box:
    """The mean over a square of ``km`` kilometres a side, or over its part within the DEM."""

    km: float = 0.0

    def width(self, radius: float) -> float:
        """The filter's scale in degrees, on a sphere of ``radius`` metres."""
        return math.degrees(_angle(self.km, "box", radius))

    def apply(self, grid: Grid, heights: FloatArray, radius: float) -> FloatArray:
        half = self.width(radius) / 2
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

    def width(self, radius: float) -> float:
        """The filter's scale in degrees, on a sphere of ``radius`` metres."""
        return math.degrees(_angle(self.km, "gaussian", radius))

    def apply(self, grid: Grid, heights: FloatArray, radius: float) -> FloatArray:
        from scipy import fft

        variance = math.radians(self.width(radius)) ** 2 / (8 * math.log(2))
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

    def width(self, radius: float) -> float:
        """Half the shortest wavelength, in degrees."""
        if self.degree < 1:
            raise InputError("the filter lowpass needs a degree, as in lowpass:degree=2160")
        return 180 / self.degree

    def apply(self, grid: Grid, heights: FloatArray, radius: float) -> FloatArray:
        from scipy import fft

        if grid.is_global:
            return harmonic_values(Raster(grid, heights), self.degree, grid, "geodetic")
        cosines = np.cos(np.radians(grid.lat))
        if cosines.max() > 1.25 * cosines.min():
            warn("the DEM spans so many latitudes that the low-pass filter's degree varies by 10 %")
        north, east = _wavenumbers(grid)
        passed = np.hypot(north[:, None], east / cosines.mean()) <= self.degree + 1
        return np.asarray(fft.idctn(fft.dctn(heights) * passed))


FILTERS: dict[str, Any] = {"box": Box, "gaussian": Gaussian, "lowpass": LowPass}


def filtered_surface(
    dem: Surfaces, smoothing: str, *, constants: Constants = DEFAULT_CONSTANTS
) -> "xr.DataArray":
    """A mean surface made by smoothing a DEM.

    The two transforms mirror a regional DEM at its borders, so give it a margin.

    Args:
        dem: The heights in metres. A list is nested, and averaged onto one even grid.
        smoothing: ``box:km=9`` is a moving average over a square, and ``gaussian:km=9`` a
            Gaussian of that full width at half height. ``lowpass:degree=2160`` keeps the
            wavelengths up to a degree; of a global DEM it keeps those spherical harmonics.
        constants: The sphere's radius.

    Returns:
        Heights in metres, on the DEM's cells and in its latitudes.

    Raises:
        InputError: If the DEM has a void, or a transform meets uneven cells.

    Examples:
        >>> from topograv import io
        >>> dem = io.load_dataset("rockies", window=(-120, -114, 49, 53))
        >>> bool(filtered_surface(dem, "box:km=100").std() < dem.std())
        True
    """
    described = describe(choose(smoothing, FILTERS, "filter"), smoothing.partition(":")[0].strip())
    return smoothed(dem, smoothing, constants).to_xarray().assign_attrs(smoothing=described)


def smoothed(dem: Surfaces, smoothing: str, constants: Constants) -> Raster:
    """:func:`filtered_surface` without the import of xarray."""
    levels, chosen = finest_first(dem, "the DEM"), choose(smoothing, FILTERS, "filter")
    width = chosen.width(constants.radius)
    raster = levels[0] if len(levels) == 1 else _on_even_cells(levels, width)
    heights = chosen.apply(raster.grid, checked_heights(raster, "the DEM"), constants.radius)
    return Raster(raster.grid, heights, raster.covered)


def filter_margin(smoothing: str, constants: Constants) -> float:
    """Degrees from a place beyond which the heights hardly change its smoothed height."""
    return max(20 * choose(smoothing, FILTERS, "filter").width(constants.radius), 2.0)


def _on_even_cells(levels: Sequence[Raster], width: float) -> Raster:
    """A nest's mean heights, on cells that are as fine as its finest if that can be afforded."""
    nested = nest([topography(level) for level in levels])
    merged = nested.merged()
    grid, heights = merged.grid, merged.bedrock
    kept = zip(nested.parts, nested.kept, strict=True)
    covered = np.any([Raster(part.grid, mask).on(grid) == 1 for part, mask in kept], axis=0)
    west, east, south, north = grid.bounds
    counts = np.array([east - west, north - south]) / usual_steps(levels[0].grid)
    affordable = max(_AFFORDABLE_CELLS, 2 * sum(level.grid.size for level in levels))
    coarser = math.ceil(math.sqrt(counts.prod() / affordable))
    columns, rows = np.maximum(np.round(counts / coarser), 1).astype(int)
    even = Grid.regular(west, east, south, north, (rows, columns))
    if coarser > 1 and (step := (north - south) / rows) > width / 3:
        warn(
            f"the nest is so wide that it was smoothed on cells of {60 * step:.2g}′, too coarse "
            "for this filter; cut its coarse DEMs to the region"
        )

    def means(values: FloatArray) -> FloatArray:
        for old, new in ((grid.lat_edges, even.lat_edges), (grid.lon_edges, even.lon_edges)):
            sums = along_rows(old, _running_sums(old, values), new, 1)
            values = (np.diff(sums, axis=0) / np.diff(new)[:, None]).T
        return values

    share = means(covered.astype(float))
    return Raster(even, means(heights) / np.maximum(share, 1e-6), share > 1e-6)


def _running_sums(edges: FloatArray, values: FloatArray) -> FloatArray:
    """The integral of the rows from the first edge to each."""
    return np.pad(np.cumsum(values * np.diff(edges)[:, None], axis=0), ((1, 0), (0, 0)))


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
    sums = _running_sums(edges, values)
    centres = (edges[:-1] + edges[1:]) / 2

    def integral(end: FloatArray) -> FloatArray:
        turns = np.floor((end - edges[0]) / 360) * wraps
        return along_rows(edges, sums, end - 360 * turns, 1) + turns[:, None] * sums[-1]

    start, end = centres - half, centres + half
    if not wraps:
        start, end = np.maximum(start, edges[0]), np.minimum(end, edges[-1])
    return (integral(end) - integral(start)) / (end - start)[:, None]
