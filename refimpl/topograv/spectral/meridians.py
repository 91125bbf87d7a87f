"""The analysis along meridians: weights that take a grid's rows to the rings of a transform."""

from typing import TypeAlias

import numpy as np
from numpy.polynomial import chebyshev

from topograv.core.arrays import FloatArray
from topograv.spectral.fourier import dct, dst, idct, idst
from topograv.spectral.rings import ComplexArray

Weights: TypeAlias = tuple[FloatArray, tuple[FloatArray, FloatArray]]
"""The rings' latitudes, and a matrix ``[ring, row]`` each for the even and the odd orders."""

_ORDERS, _ROWS = 192, 32  # at a time, so that temporary arrays stay small


class Across:
    """A matrix from rows to rings, for every other order.

    If the equator mirrors it, half of it does the work, and rings too near a pole for an order's
    Legendre functions to reach them are left at 0.
    """

    def __init__(self, matrix: FloatArray, lat: FloatArray, degree: int, mirrored: bool) -> None:
        self._matrices = [matrix]
        self._highest_order = degree * np.cos(np.radians(lat)) + 40 + 12 * degree ** (1 / 3)
        if mirrored:
            rings, rows = ((side + 1) // 2 for side in matrix.shape)
            near, far = matrix[:rings, :rows], matrix[:rings, ::-1][:, :rows]
            self._matrices = [(near + far) / 2, (near - far) / 2]
            if matrix.shape[1] % 2:  # the equator's row is its own mirror image
                self._matrices[0][:, -1] /= 2

    def apply(self, rows: ComplexArray, rings: ComplexArray) -> None:
        """Fill ``rings``."""
        if len(self._matrices) == 1:
            rings[:] = (self._matrices[0] @ rows.view(float)).view(complex)
            return
        count, half = self._matrices[0].shape
        for start in range(0, rows.shape[1], _ORDERS):
            orders = slice(start, start + _ORDERS)
            near, far = rows[:half, orders], rows[::-1][:half, orders]
            polar = int(np.searchsorted(self._highest_order[:count], 2 * start))
            rings[:polar, orders] = rings[::-1][:polar, orders] = 0
            even = (self._matrices[0][polar:] @ (near + far).view(float)).view(complex)
            odd = (self._matrices[1][polar:] @ (near - far).view(float)).view(complex)
            np.add(even, odd, out=rings[polar:count, orders])
            np.subtract(even, odd, out=rings[::-1][polar:count, orders])


class EvenBlocks:
    """What :func:`block_weights` does for one parity of the orders, by fast transforms.

    The rows must be even from pole to pole, with or without half rows at the poles.
    """

    def __init__(self, steps: int, degree: int, odd: bool) -> None:
        self._steps, self._odd = steps, odd
        self._k = np.arange(degree + 3)[:, None]
        self._envelope = np.pi / steps * np.sinc(self._k / (2 * steps)) / 2
        self.lat = _even_rings(degree + 1)

    @staticmethod
    def steps(lat_edges: FloatArray, degree: int) -> int | None:
        """The steps from pole to pole, if the rows are even and finer than the degree needs."""
        rows = lat_edges.size - 1
        for steps, shift in ((rows, 0.0), (rows - 1, 0.5)) if rows > degree + 3 else ():
            even = np.clip((np.arange(rows + 1) - shift) * (180 / steps) - 90, -90, 90)
            if np.allclose(lat_edges, even, rtol=0, atol=1e-12):
                return steps
        return None

    def apply(self, rows: ComplexArray, rings: ComplexArray) -> None:
        """Fill ``rings``."""
        for start in range(0, rows.shape[1], _ROWS):
            orders = slice(start, start + _ROWS)
            values = rows[::-1, orders].view(float)
            if self._odd:
                waves = self._cosine_integrals(values)
                rings[:, orders] = idst(waves[:-2] - waves[2:], 0).view(complex)
            else:
                waves = self._sine_integrals(values)
                below = np.vstack([-waves[1], waves[:-3]])
                rings[:, orders] = idct(waves[1:-1] - below, 0).view(complex)

    def _cosine_integrals(self, values: FloatArray) -> FloatArray:
        """∫ f cos kθ dθ."""
        kind = 2 if len(values) == self._steps else 1
        return dct(values, 0, kind)[: self._k.size] * self._envelope

    def _sine_integrals(self, values: FloatArray) -> FloatArray:
        """∫ f sin kθ dθ."""
        k, centred = self._k[1:], len(values) == self._steps
        sums = dst(values, 0) if centred else dst(values[1:-1], 0, 1)
        integrals = np.zeros((self._k.size, values.shape[1]))
        integrals[1:] = sums[: k.size] * self._envelope[1:]
        if not centred:
            half_row = 2 * np.sin(k * np.pi / (4 * self._steps)) ** 2 / k
            integrals[1:] += half_row * (values[0] - (-1.0) ** k * values[-1])
        return integrals


def block_weights(lat_edges: FloatArray, degree: int) -> Weights:
    """Rings, and for even and odd orders the weights ``[ring, row]`` that integrate over rows.

    In the colatitude θ, P̄ₙₘ is a cosine series for even m and a sine series for odd m. Its
    values on evenly spaced rings fix that series, whose integral over a row is closed.
    """
    count = degree + 1
    phase = count * np.radians(lat_edges[-1] - lat_edges[0]) / 2
    if (enough := int(phase + 10 * phase ** (1 / 3) + 12)) < count / 2:
        return _band_weights(lat_edges, enough)
    middles = np.radians(90 - (lat_edges[:-1] + lat_edges[1:]) / 2)
    widths, k = np.radians(np.diff(lat_edges)), np.arange(-1, count + 2)
    even, odd = np.empty((2, middles.size, count))
    for start in range(0, middles.size, _ROWS):
        rows = slice(start, start + _ROWS)
        envelope = widths[rows, None] * np.sinc(np.outer(widths[rows] / (2 * np.pi), k))
        waves = envelope * np.exp(1j * np.outer(middles[rows], k))  # ∫ exp(ikθ) dθ over each row
        even[rows] = idct(waves.imag[:, 2:-1] - waves.imag[:, :-3], 1)  # of ∫ 2 cos kθ sin θ dθ
        odd[rows] = idst(waves.real[:, 1:-2] - waves.real[:, 3:], 1)  # of ∫ 2 sin kθ sin θ dθ
    return _even_rings(count), (even.T, odd.T)


def _even_rings(count: int) -> FloatArray:
    """From north to south, as the cosine and sine transforms take them."""
    return 90 - (np.arange(count) + 0.5) * (180 / count)


def _band_weights(lat_edges: FloatArray, count: int) -> Weights:
    """As :func:`block_weights`, with fewer rings: Chebyshev's nodes across a narrow band."""
    middle, half = (lat_edges[-1] + lat_edges[0]) / 2, (lat_edges[-1] - lat_edges[0]) / 2
    lat = middle + half * np.cos(np.pi * (np.arange(count) + 0.5) / count)
    primitives = chebyshev.chebvander((lat_edges - middle) / half, count)
    integrals = np.diff(primitives, axis=0) @ chebyshev.chebint(np.eye(count))
    weights = idct(2 * integrals.T, axis=0) * np.radians(half)
    weights *= np.cos(np.radians(lat))[:, None]
    return lat, (weights, weights)


def resampling_weights(lat: FloatArray, degree: int) -> Weights:
    """As :func:`block_weights`, for the Fourier series that interpolates evenly spaced rows.

    That is what Gauss's rule gives after resampling to his nodes, without the resampling.
    """
    rows, k, j = lat.size, np.arange(degree + 1)[:, None], np.arange(lat.size)
    p = np.arange(degree + rows + 2.0)
    moments: FloatArray = np.zeros(p.size)  # 2 ∫ cos pθ sin θ dθ
    moments[::2] = 4 / (1 - p[::2] ** 2)
    shared = moments[np.abs(k - j)]
    cosines: np.ndarray = shared + moments[k + j]
    sines: np.ndarray = shared - moments[k + j + 2]
    if lat[-1] < 90:
        cosines, sines = idct(cosines, 1), idst(sines, 1)
    else:
        cosines = idct(cosines, 1, kind=1)
        cosines[:, [0, -1]] /= 2
        sines = np.pad(idst(sines[:, :-2], 1, kind=1), [(0, 0), (1, 1)])
    return _even_rings(degree + 1), (idct(cosines[:, ::-1], 0), idst(sines[:, ::-1], 0))
