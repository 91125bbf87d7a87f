"""Mean surfaces from spherical harmonics of height.

A DEM has geodetic latitudes, and a published series geocentric ones. The same number names
places up to 21 km apart in the two, which is more than a wavelength of degree 2160.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.choices import require_choice
from topograv.core.errors import InputError, warn
from topograv.core.grid import Grid
from topograv.core.normal import geocentric
from topograv.core.raster import Raster, is_grid
from topograv.reductions.rtm.surfaces import Surfaces, checked_heights, finest_first, interpolated

if TYPE_CHECKING:
    import xarray as xr

LATITUDES = ("geocentric", "geodetic")
"""The latitudes that a series of heights can be a function of."""

_SAMPLES = 48  # rows and columns of the DEM on which the two are compared
_FEWEST_WAVES = 3  # the shortest wavelengths that a DEM must span for that
_CLEARLY_BETTER = 0.8  # the ratio of two misfits


def harmonic_surface(
    source: Any, degree: int | None, like: Surfaces, *, latitudes: str | None = None
) -> "xr.DataArray | list[xr.DataArray]":
    """A mean surface: the spherical harmonics of a topography up to a degree.

    Args:
        source: Coefficients of the heights in metres, as a pyshtools ``SHCoeffs`` or a
            4π-normalised array ``[cos or sin, n, m]``; or a global DEM to compute them from.
        degree: The highest degree, from 0. None takes all the coefficients.
        like: The DEM, or the list of nested DEMs, on whose cells to evaluate them.
        latitudes: What the series is a function of. Published ones, such as DTM2006.0 and
            Earth2014, are ``geocentric``. That is the default for an ``SHCoeffs`` and for what
            :func:`topograv.io.read_coefficients` returns. The default for a DEM and for other
            arrays, such as :func:`topograv.spectral.analyse` makes, is the DEM's own, ``geodetic``.

    Returns:
        Heights in metres on the cells of ``like``; for a list, a list with the finest first.
        If the series clearly fits the DEM better in the other latitudes, a warning says so.

    Raises:
        InputError: If the coefficients end below ``degree``, or a DEM as source is not global.

    Examples:
        >>> from topograv import Grid, Raster
        >>> series = np.zeros((2, 2, 2))
        >>> series[0, 1, 0] = 1000 / 3**0.5  # 1000 m times the sine of the latitude
        >>> cell = Raster(Grid.regular(0, 1, 29.5, 30.5, (1, 1)), 0)
        >>> [round(harmonic_surface(series, 1, cell, latitudes=s).item()) for s in LATITUDES]
        [497, 500]
    """
    if latitudes is None:
        published = hasattr(source, "to_array") and not is_grid(source)
        latitudes = "geocentric" if published else getattr(source, "latitudes", "geodetic")
    surfaces = [
        surface.to_xarray().assign_attrs(latitudes=latitudes)
        for surface in harmonic_rasters(source, degree, like, latitudes)
    ]
    return surfaces if isinstance(like, list | tuple) else surfaces[0]


def harmonic_rasters(
    source: Any, degree: int | None, like: Surfaces, latitudes: str
) -> list[Raster]:
    """:func:`harmonic_surface` without the import of xarray."""
    require_choice(latitudes, LATITUDES, "kind of latitudes")
    levels, coefficients = finest_first(like, "the DEM"), _coefficients(source, degree)
    if not _is_dem(source):
        _warn_of_other_latitudes(coefficients, levels[0], latitudes)
    return [Raster(r.grid, harmonic_values(coefficients, None, r.grid, latitudes)) for r in levels]


def harmonic_values(source: Any, degree: int | None, grid: Grid, latitudes: str) -> FloatArray:
    """The heights of :func:`harmonic_surface`."""
    from topograv.spectral.analysis import resolved_degree

    coefficients = _coefficients(source, degree)
    degree = coefficients.shape[1] - 1
    # A spline through sixteen nodes to the shortest wavelength is good to 1e-4 of its amplitude.
    west, east, south, north = grid.bounds
    step = 360 / 16 / max(degree, 1)
    if resolved_degree(grid) < 32 * degree or max(-south, north) + 4 * step > 90 or grid.wraps:
        return _summed(coefficients, grid.lon, grid.lat, latitudes)
    edges = [np.arange(a - 3 * step, b + 4 * step, step) for a, b in ((west, east), (south, north))]
    nodes = Grid(edges[0][edges[0] <= edges[0][0] + 360], edges[1])
    heights = _summed(coefficients, nodes.lon, nodes.lat, latitudes)
    return interpolated(Raster(nodes, heights), grid, "cubic")


def _is_dem(source: Any) -> bool:
    return (isinstance(source, list | tuple) and all(map(is_grid, source))) or is_grid(source)


def _coefficients(source: Any, degree: int | None) -> FloatArray:
    from topograv.masses import nest, topography
    from topograv.spectral.analysis import analyse
    from topograv.spectral.legendre import checked_degree
    from topograv.spectral.rings import as_cilm, as_series

    if _is_dem(source):
        levels = finest_first(source, "the global DEM")
        if degree is None or not any(level.grid.is_global for level in levels):
            raise InputError(
                "spherical harmonics need a global DEM and a degree; for a regional DEM use the "
                "filter lowpass:degree=N"
            )
        if len(levels) > 1:
            parts = nest([topography(level) for level in levels]).parts
            levels = [Raster(part.grid, part.bedrock) for part in parts]
        grids = (Raster(level.grid, checked_heights(level, "the global DEM")) for level in levels)
        source = sum(analyse(grid, degree) for grid in grids)
    series = as_series(source)
    degree = len(series) - 1 if degree is None else checked_degree(degree)
    if degree >= len(series):
        raise InputError(f"the coefficients end at degree {len(series) - 1}, below {degree}")
    return as_cilm(series[: degree + 1, : degree + 1])


def _summed(
    coefficients: FloatArray, lon: FloatArray, lat: FloatArray, latitudes: str
) -> FloatArray:
    """The series along a DEM's parallels and meridians."""
    from topograv.spectral.places import evaluate

    own = geocentric(lat, 0.0).lat if latitudes == "geocentric" else lat
    return evaluate(coefficients, lon, own[:, None])


def _warn_of_other_latitudes(coefficients: FloatArray, dem: Raster, latitudes: str) -> None:
    west, east, south, north = dem.grid.bounds
    span = min(north - south, (east - west) * np.cos(np.radians(dem.grid.lat)).max())
    if span * (coefficients.shape[1] - 1) < _FEWEST_WAVES * 360:
        return
    rows, columns = (slice(None, None, -(-count // _SAMPLES)) for count in dem.grid.shape)
    lon, lat, heights = dem.grid.lon[columns], dem.grid.lat[rows], dem.values[rows, columns]
    known = True if dem.covered is None else dem.covered[rows, columns]
    (other,) = set(LATITUDES) - {latitudes}
    taken, better = (
        np.std(heights - _summed(coefficients, lon, lat, kind), where=known)
        for kind in (latitudes, other)
    )
    if better < _CLEARLY_BETTER * min(taken, np.std(heights, where=known)):
        warn(
            f"the series of heights was taken in {latitudes} latitude and misses the DEM by "
            f"{taken:.0f} m, but by only {better:.0f} m in {other} latitude; if it was made in "
            f'that, give --reference-latitudes {other} (in Python, latitudes="{other}")'
        )
