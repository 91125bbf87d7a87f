"""Evaluating a harmonic series and its horizontal derivatives at any places on the sphere.

The series is summed on parallels and Fourier-transformed along them, twice as finely as its
degree needs. A non-uniform FFT then reaches each longitude. Where the places lie on few
parallels those are used; scattered places are interpolated between evenly spaced ones. Either
way the error is about 1e-12 of the function's size, and the cost hardly depends on the count.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, special

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.compiled.jit import inner_kernel
from topograv.core.points import Points
from topograv.spectral.rings import ComplexArray, as_series, thread_count, to_rings

_COLUMNS = 16  # the width of the Kaiser-Bessel window along a parallel
_COLUMN_SHAPE = 0.75 * np.pi * _COLUMNS
_ROWS = 36  # the width of the windowed sinc along a meridian
_ROW_SHAPE = 0.25 * np.pi * _ROWS


def evaluate(
    coefficients: Any, lon: ArrayLike, lat: ArrayLike, *, threads: int | None = None
) -> FloatArray:
    """Point values of a function on the sphere, in the broadcast shape of ``lon`` and ``lat``.

    Args:
        coefficients: A pyshtools ``SHCoeffs``, or its array ``[cos or sin, n, m]``, 4π-normalised
            and without the Condon-Shortley phase.
        lon: Longitudes in degrees. For a grid pass ``lon[None, :]`` and ``lat[:, None]``.
        lat: Latitudes in degrees, within ±90 and of the kind that the series was made in. That is
            geocentric for a published series of heights.
        threads: How many threads to use; the default is all.

    Returns:
        The values, in the coefficients' unit.

    Raises:
        InputError: If the coefficients are malformed, or a place is out of range.
    """
    series, points = as_series(coefficients), Points(lon, lat, 0.0)
    shape = np.broadcast_shapes(np.shape(lon), np.shape(lat))
    if not len(points):
        return np.zeros(shape)
    places = Places(points.lon, points.lat, len(series) - 1, thread_count(threads))
    return places.values(series).reshape(shape)


class Places:
    """Places on the unit sphere, prepared for evaluating many series of one degree.

    At a pole, north and east are the limits along the meridian of the given longitude.
    """

    def __init__(self, lon: FloatArray, lat: FloatArray, degree: int, threads: int) -> None:
        self._threads = threads
        self._orders = np.arange(degree + 1)
        self._length = fft.next_fast_len(max(4 * degree + 4, 2 * _COLUMNS), real=True)
        meridians, self._meridian = np.unique(lon, return_inverse=True)
        parallels, self._parallel = np.unique(lat, return_inverse=True)
        self._first_column, self._column_weights = _columns(meridians, self._length)
        rings, self._first_row, self._row_count, self._row_weights = _rows(parallels, degree)
        self._past_pole = np.abs(rings) > 90
        self._lat = np.where(self._past_pole, np.copysign(180, rings) - rings, rings)
        self._sin = np.sin(np.radians(self._lat))[:, None]
        self._cos = np.cos(np.radians(self._lat))[:, None]
        self._order = np.argsort(self._parallel, kind="stable")

    def values(self, series: ComplexArray) -> FloatArray:
        """The function itself."""
        return self._sample(self._rings(series), 0)

    def slopes(self, series: ComplexArray) -> tuple[FloatArray, FloatArray]:
        """Its derivatives to the north and east, per radian of arc."""
        east = self._rings(series) * (1j * self._orders) / self._cos
        return self._sample(self._northward(series), 1), self._sample(east, 1)

    def curvatures(self, series: ComplexArray) -> tuple[FloatArray, FloatArray]:
        """North-north minus east-east, and north-east, of its second covariant derivative."""
        m, n = self._orders, self._orders
        value, north = self._rings(series), self._northward(series)
        tan = self._sin / self._cos
        east_east = -((m / self._cos) ** 2) * value - tan * north
        difference = self._rings(series * (-n * (n + 1.0))) - 2 * east_east
        mixed = (north + tan * value) * (1j * m) / self._cos
        return self._sample(difference, 2), self._sample(mixed, 2)

    def _rings(self, series: ComplexArray) -> ComplexArray:
        return to_rings(series, self._lat, self._threads)

    def _northward(self, series: ComplexArray) -> ComplexArray:
        """From cos φ dP̄ₙ/dφ = (n + 1) eₙ P̄ₙ₋₁ − n eₙ₊₁ P̄ₙ₊₁, eₙ² = (n² − m²)/(4n² − 1)."""
        size = len(series)
        n = np.arange(1.0, size + 1)
        e = np.sqrt(np.maximum(n**2 - self._orders[:, None] ** 2, 0) / (4 * n**2 - 1))
        derived = np.zeros((size + 1, size + 1), complex)
        derived[:size, 1:] = series * (e * (1 - n))
        derived[:size, : size - 1] += series[:, 1:] * (e * (n + 1))[:, :-1]
        return self._rings(derived)[:, :size] / self._cos

    def _sample(self, rings: np.ndarray, derivatives: int) -> FloatArray:
        # Past a pole lies the opposite meridian, where north and east are reversed.
        rings[self._past_pole] *= (-1.0) ** (self._orders + derivatives)
        root = np.sqrt(_COLUMN_SHAPE**2 - (np.pi * _COLUMNS * self._orders / self._length) ** 2)
        rings *= np.where(self._orders, 0.5, 1) * root / (_COLUMNS * np.sinh(root))
        grid = fft.irfft(rings, self._length, norm="forward", workers=self._threads)
        result = np.empty(self._order.size)
        rows = self._parallel, self._first_row, self._row_count, self._row_weights
        columns = self._meridian, self._first_column, self._column_weights
        _gather(np.ascontiguousarray(grid), self._order, *rows, *columns, result)
        return result


def _columns(lon: FloatArray, length: int) -> tuple[IntArray, FloatArray]:
    """For each longitude, the first of the columns that it draws on, and their weights."""
    position = lon % 360 * (length / 360)
    first = np.floor(position).astype(np.int64) - (_COLUMNS // 2 - 1)
    offsets = (position - first)[:, None] - np.arange(_COLUMNS)
    window = np.sqrt(np.maximum(1 - (2 * offsets / _COLUMNS) ** 2, 0))
    return first % length, special.i0(_COLUMN_SHAPE * window)


def _rows(lat: FloatArray, degree: int) -> tuple[FloatArray, IntArray, IntArray, FloatArray]:
    """The rings to sum on, and for each latitude its first ring, their count and their weights.

    The evenly spaced rings miss the poles by half a step and go on past them. Latitudes next
    to a pole always use these, because the derivatives divide by cos φ.
    """
    step = 90 / max(degree + 1, _ROWS)
    position = lat / step - 0.5
    first = np.floor(position).astype(np.int64) - (_ROWS // 2 - 1)

    def needed(chosen: np.ndarray) -> IntArray:
        return np.unique(np.unique(first[chosen])[:, None] + np.arange(_ROWS))

    between = np.abs(lat) > 90 - step / 2
    if lat.size > needed(np.ones(lat.size, bool)).size:
        between[:] = True
    even = needed(between)
    offsets = (position - first)[:, None] - np.arange(_ROWS)
    window = np.sqrt(np.maximum(1 - (2 * offsets / _ROWS) ** 2, 0))
    weights = np.sinc(offsets) * np.sinh(_ROW_SHAPE * window) / np.sinh(_ROW_SHAPE)
    weights[~between, 0] = 1
    start = np.where(between, np.searchsorted(even, first), even.size + np.cumsum(~between) - 1)
    rings = np.concatenate([(even + 0.5) * step, lat[~between]])
    return rings, start, np.where(between, _ROWS, 1), weights


@inner_kernel
def _gather(
    grid: FloatArray,
    order: IntArray,
    parallel: IntArray,
    first_row: IntArray,
    row_count: IntArray,
    row_weights: FloatArray,
    meridian: IntArray,
    first_column: IntArray,
    column_weights: FloatArray,
    result: FloatArray,
) -> None:
    length = grid.shape[1]
    for point in order:
        p, q = parallel[point], meridian[point]
        total = 0.0
        for j in range(_COLUMNS):
            column = first_column[q] + j
            if column >= length:
                column -= length
            along = 0.0
            for i in range(row_count[p]):
                along += row_weights[p, i] * grid[first_row[p] + i, column]
            total += column_weights[q, j] * along
        result[point] = total
