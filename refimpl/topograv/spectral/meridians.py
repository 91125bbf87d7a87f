"""The analysis along meridians: weights that take a grid's rows to the rings of a transform."""

from typing import TypeAlias

import numpy as np
from numpy.polynomial import chebyshev

from topograv.core.arrays import FloatArray
from topograv.spectral.fourier import idct, idst
from topograv.spectral.rings import ComplexArray

Weights: TypeAlias = tuple[FloatArray, tuple[FloatArray, FloatArray]]
"""The rings' latitudes, and a matrix ``[ring, row]`` each for the even and the odd orders."""

_ORDERS = 192  # at a time, so that temporary arrays stay small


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


def block_weights(lat_edges: FloatArray, degree: int) -> Weights:
    """Rings, and for even and odd orders the weights ``[ring, row]`` that integrate over rows.

    In the colatitude θ, P̄ₙₘ is a cosine series for even m and a sine series for odd m. Its
    values on evenly spaced rings fix that series, whose integral over a row is closed.
    """
    count = degree + 1
    phase = count * np.radians(lat_edges[-1] - lat_edges[0]) / 2
    if (enough := int(phase + 10 * phase ** (1 / 3) + 12)) < count / 2:
        return _band_weights(lat_edges, enough)
    middle = np.radians(90 - (lat_edges[:-1] + lat_edges[1:]) / 2)
    width = np.radians(np.diff(lat_edges))
    k = np.arange(-1, count + 2)[:, None]
    envelope = width * np.sinc(k * width / (2 * np.pi))
    sines, cosines = envelope * np.sin(k * middle), envelope * np.cos(k * middle)
    return _on_even_rings(sines[2:-1] - sines[:-3], cosines[1:-2] - cosines[3:])


def _on_even_rings(of_cosines: FloatArray, of_sines: FloatArray) -> Weights:
    """Weights from each row's integrals of 2 cos kθ (k from 0) and 2 sin kθ (from 1) over area."""
    count = len(of_cosines)
    lat = 90 - (np.arange(count) + 0.5) * (180 / count)
    return lat, (idct(of_cosines, axis=0), idst(of_sines, axis=0))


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
    return _on_even_rings(cosines[:, ::-1], sines[:, ::-1])
