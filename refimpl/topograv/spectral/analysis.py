"""Harmonic analysis of values on a grid, read as flat-topped blocks or as point samples."""

from collections.abc import Callable

import numpy as np
from scipy import special

from topograv.core.arrays import FloatArray
from topograv.core.choices import require_choice
from topograv.core.errors import InputError
from topograv.core.grid import Grid
from topograv.core.raster import RasterLike, as_raster
from topograv.spectral.fourier import rfft
from topograv.spectral.legendre import checked_degree
from topograv.spectral.meridians import Across, EvenBlocks, block_weights, resampling_weights
from topograv.spectral.rings import ComplexArray, as_cilm, from_rings, thread_count

QUADRATURES = ("blocks", "simple", "gauss")

_SAME = 1e-9  # degrees
_CHUNK, _FEWEST_ROWS = 200_000, 64  # values at a time, so that they stay in the cache


def analyse(
    values: RasterLike, degree: int, *, quadrature: str = "blocks", threads: int | None = None
) -> FloatArray:
    """The 4π-normalised coefficients ``[cos or sin, n, m]`` of a function that is 0 off its grid.

    Args:
        values: The function on a regional or global grid.
        degree: The highest degree.
        quadrature: ``blocks`` takes each value as constant over its cell and integrates exactly,
            so nothing aliases, on any grid and to any degree. ``simple`` takes point samples at
            the centres, weighted by the cells' areas (Makhloof 2007, section 5.2.2). ``gauss``
            takes point samples of a band-limited function, on a :func:`gauss_grid` or on an even
            global grid, and is exact if that grid resolves the function.
        threads: How many threads to use; the default is all.

    Returns:
        The coefficients, in the function's unit.

    Raises:
        InputError: If a value is not finite, or the grid does not suit the quadrature.

    Examples:
        >>> from topograv import Grid, Raster
        >>> north = Raster(Grid([0, 360], [0, 90]), 1.0)
        >>> analyse(north, 1)[0, :, 0].round(4)
        array([0.5  , 0.433])
    """
    raster = as_raster(values, "the grid")
    analysis = Analysis(raster.grid, degree, quadrature, thread_count(threads))
    return as_cilm(analysis(raster.grid.per_cell(raster.values, "the grid")))


def gauss_grid(rows: int) -> Grid:
    """A global grid of ``rows`` by twice as many cells, each with the area of its Gauss weight.

    Its values belong at :func:`sample_latitudes`, not at the cells' centres. Gauss-Legendre
    quadrature on it is exact while the degree and the function's own sum to less than 2 ``rows``.

    Args:
        rows: 1 or more.

    Returns:
        The grid, from longitude 0.

    Raises:
        InputError: If there are no rows.
    """
    if rows < 1:
        raise InputError(f"a Gauss grid needs at least one row, not {rows}")
    shares = np.append(0, np.cumsum(_gauss_rule(rows)[1])) / 2
    edges = 2 * np.degrees(np.arcsin(np.sqrt(np.minimum(shares, 1)))) - 90
    edges[rows // 2 + 1 :] = -edges[: (rows + 1) // 2][::-1]
    return Grid(np.linspace(0, 360, 2 * rows + 1), edges)


def sample_latitudes(grid: Grid) -> FloatArray:
    """Where a grid's point samples lie: at Gauss's nodes, or at the centres.

    A row of half height at a pole is one whose node is the pole.

    Args:
        grid: Any grid.

    Returns:
        One latitude in degrees a row, from south to north.

    Raises:
        Nothing: every grid has them.
    """
    if _is_gauss(grid):
        return _gauss_rule(grid.shape[0])[0]
    lat, heights = grid.lat, np.diff(grid.lat_edges)
    for end, neighbour in ((0, 1), (-1, -2)) if lat.size > 2 else ():
        halved = abs(2 * heights[end] - heights[neighbour]) < 1e-3 * heights[neighbour]
        if halved and abs(grid.lat_edges[end]) == 90:
            lat[end] = grid.lat_edges[end]
    return lat


class Analysis:
    """The analysis on one grid to one degree, prepared for use on many functions.

    With a ``margin``, its rings serve functions of the latitude of that many more degrees.

    Attributes:
        lat: The rings' latitudes in degrees.
    """

    def __init__(
        self, grid: Grid, degree: int, quadrature: str, threads: int, margin: int = 0
    ) -> None:
        require_choice(quadrature, QUADRATURES, "quadrature")
        self._threads = threads
        self._along = _along_parallels(grid, checked_degree(degree), quadrature, threads)
        self.lat = sample_latitudes(grid)
        self._weights = np.diff(np.sin(np.radians(grid.lat_edges)))
        self._across: list[Across | EvenBlocks] = []
        wider = degree + margin
        if quadrature == "gauss" and _is_gauss(grid):
            self._weights = _gauss_rule(grid.shape[0])[1]
        elif quadrature == "blocks" and (steps := EvenBlocks.steps(grid.lat_edges, wider)):
            even, odd = EvenBlocks(steps, wider, False), EvenBlocks(steps, wider, True)
            self.lat, self._across = even.lat, [even, odd]
        elif quadrature != "simple":
            if quadrature == "blocks":
                self.lat, matrices = block_weights(grid.lat_edges, wider)
            else:
                self.lat, matrices = resampling_weights(_even_latitudes(grid), wider)
            mirrored = np.allclose(grid.lat_edges, -grid.lat_edges[::-1], rtol=0, atol=1e-12)
            self._across = [Across(matrix, self.lat, wider, mirrored) for matrix in matrices]
        if quadrature != "blocks" and degree > (resolved := resolved_degree(grid)):
            raise InputError(
                f"point samples on this grid resolve degree {resolved}, not {degree}; "
                "lower the degree, or take them as blocks"
            )
        # Kept between calls, because on a large grid fresh memory costs as much as the arithmetic.
        self._parts = [slice(0, None, 2), slice(1, None, 2)] if self._across else [slice(None)]
        sizes = [(grid.shape[0], len(range(degree + 1)[part])) for part in self._parts]
        self._rows = [np.empty(size, complex) for size in sizes]
        self._rings = np.empty((self.lat.size, degree + 1), complex)

    def __call__(self, values: FloatArray) -> ComplexArray:
        return from_rings(self.rings(values), self.lat, self._threads)

    def rings(self, values: FloatArray) -> ComplexArray:
        """What :func:`from_rings` takes, in an array that the next call overwrites."""
        step = max(_CHUNK // values.shape[1], _FEWEST_ROWS)
        for start in range(0, len(values), step):
            chunk = self._along(values[start : start + step])
            for rows, part in zip(self._rows, self._parts, strict=True):
                rows[start : start + step] = chunk[:, part]
        if not self._across:
            np.multiply(self._rows[0], self._weights[:, None], out=self._rings)
        for across, rows, part in zip(self._across, self._rows, self._parts, strict=False):
            across.apply(rows, self._rings[:, part])
        return self._rings


def resolved_degree(grid: Grid) -> int:
    """The degree whose half wavelength is a grid's mean step in its coarser direction."""
    west, east, south, north = grid.bounds
    return round(180 / max((north - south) / grid.shape[0], (east - west) / grid.shape[1]))


def _along_parallels(
    grid: Grid, degree: int, quadrature: str, threads: int
) -> Callable[[FloatArray], ComplexArray]:
    """The function that gives ∫ f exp(−i m λ) dλ / 4π for each row and order."""
    orders = np.arange(degree + 1)

    def integrals(columns: slice) -> ComplexArray:
        centre = np.radians(grid.lon[columns])[:, None]
        width = np.radians(np.diff(grid.lon_edges)[columns])[:, None]
        smoothing = np.sinc(orders * width / (2 * np.pi)) if quadrature == "blocks" else 1
        return width * smoothing * np.exp(-1j * orders * centre) / (4 * np.pi)

    if not _even_parallels(grid):
        matrix = integrals(slice(None)).view(float)
        return lambda values: (values @ matrix).view(complex)
    count = grid.shape[1]
    first, folded = integrals(slice(1)), orders % count
    mirrored = folded > count // 2

    def transform(values: FloatArray) -> ComplexArray:
        spectrum = rfft(values, threads)
        if degree <= count // 2:
            return spectrum[:, : degree + 1] * first
        rows = np.take(spectrum, np.where(mirrored, count - folded, folded), axis=1)
        rows.imag[:, mirrored] *= -1
        rows *= first
        return rows

    return transform


def _even_latitudes(grid: Grid) -> FloatArray:
    lat = sample_latitudes(grid)
    even = lat.size > 2 and np.ptp(np.diff(lat)) < 1e-6 and _even_parallels(grid)
    if not (grid.is_global and even and abs(lat[0] + lat[-1]) < 1e-6):
        raise InputError("gauss quadrature needs a global grid, evenly spaced or a Gauss grid")
    return lat


def _gauss_rule(count: int) -> tuple[FloatArray, FloatArray]:
    """Latitudes from south to north, and weights that sum to 2."""
    nodes, weights = special.roots_legendre(count)
    return np.degrees(np.arcsin(nodes)), weights


def _even_parallels(grid: Grid) -> bool:
    return grid.wraps and bool(np.ptp(np.diff(grid.lon_edges)) < _SAME)


def _is_gauss(grid: Grid) -> bool:
    rows = grid.shape[0]
    if not grid.is_global or (rows > 4 and np.ptp(np.diff(grid.lat_edges)[1:-1]) < _SAME):
        return False
    return np.allclose(grid.lat_edges, gauss_grid(rows).lat_edges, rtol=0, atol=1e-7)
