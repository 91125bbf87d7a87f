"""Topographies that are given by their harmonic coefficients."""

from typing import Any

from topograv.core.raster import Raster
from topograv.spectral.analysis import gauss_grid, sample_latitudes
from topograv.spectral.legendre import checked_degree, checked_powers
from topograv.spectral.places import evaluate
from topograv.spectral.rings import as_cilm, as_series


def band_limited_dem(coefficients: Any, degree: int, *, powers: int = 4) -> Raster:
    """Point samples of a band-limited topography, for use with ``quadrature="gauss"``.

    The k-th power of a topography of degree L reaches degree k L. The Gauss grid is fine enough
    that none of the first ``powers`` of them aliases into the degrees up to ``degree``.

    Args:
        coefficients: Of the heights in metres, as for :func:`evaluate`.
        degree: The highest degree that will be computed from the samples.
        powers: The highest power of height that must be exact, from 1 to 200.

    Returns:
        Heights in metres on a :func:`gauss_grid`.

    Raises:
        InputError: If the coefficients are malformed, or the degree or the powers out of range.
    """
    checked_powers(powers)
    series = as_series(coefficients)
    grid = gauss_grid(max((powers * (len(series) - 1) + checked_degree(degree)) // 2, degree) + 1)
    return Raster(grid, evaluate(as_cilm(series), grid.lon, sample_latitudes(grid)[:, None]))
