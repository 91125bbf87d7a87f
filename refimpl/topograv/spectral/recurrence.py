"""Legendre transforms on any parallels, for installations without ducc0.

pyshtools transforms only on its own two global grids, which suits neither blocks nor regions.
The kernels run the usual recurrence over degree for many parallels at once, and return the
parts that are even and odd about the equator, so that a pair of parallels costs as much as one.
"""

import math

import numba
import numpy as np

from topograv.core.arrays import FloatArray

HIGHEST_DEGREE = 3000
"""Beyond this the scaled sectoral functions underflow where they still matter."""

_SCALE = 1e250
_BLOCK = 256  # parallels whose state fits the first-level cache

# The sums over parallels vectorise only if they may be reordered.
_vectorised = numba.njit(
    cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"}
)


@numba.njit(cache=True, nogil=True, error_model="numpy")
def _start(m: int, degree: int, cos_lat: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Scaled P̄ₘₘ on the parallels that order m reaches, and the factors of the recurrence.

    P̄ₙₘ = a[n] x P̄ₙ₋₁,ₘ − b[n] P̄ₙ₋₂,ₘ. The parallels come in order from the equator.
    """
    norm = 2.0 if m else 1.0
    for k in range(1, m + 1):
        norm *= (2 * k + 1) / (2 * k)
    reached = int(np.sum(degree * cos_lat + 40 + 12 * degree ** (1 / 3) >= m))
    sectoral = np.empty(reached)
    for ring in range(reached):
        value = math.exp(m * math.log(cos_lat[ring]) + math.log(_SCALE)) * math.sqrt(norm)
        sectoral[ring] = value if value > 1e-280 else 0.0
    a, b = np.zeros(degree + 3), np.zeros(degree + 3)
    for n in range(m + 1, degree + 3):
        a[n] = math.sqrt((4.0 * n * n - 1) / ((n - m) * (n + m)))
    for n in range(m + 2, degree + 3):
        b[n] = a[n] / a[n - 1]
    return sectoral, a, b


@_vectorised
def sum_degrees(
    series: np.ndarray,
    sin_lat: FloatArray,
    cos_lat: FloatArray,
    first: int,
    last: int,
    parts: np.ndarray,
) -> None:
    """Fill ``parts[parity, m, ring]`` with Σₙ ``series[m, n]`` P̄ₙₘ, for some orders."""
    degree = series.shape[1] - 1
    for m in range(first, last):
        sectoral, a, b = _start(m, degree, cos_lat)
        for low in range(0, sectoral.size, _BLOCK):
            even = sectoral[low : low + _BLOCK].copy()
            size = even.size
            x, odd = sin_lat[low : low + size].copy(), np.zeros(size)
            even_re, even_im = np.zeros(size), np.zeros(size)
            odd_re, odd_im = np.zeros(size), np.zeros(size)
            for n in range(m, degree + 1, 2):
                c0 = series[m, n]
                c1 = series[m, n + 1] if n < degree else 0j
                a1, b1, a2, b2 = a[n + 1], b[n + 1], a[n + 2], b[n + 2]
                for i in range(size):
                    p0 = even[i]
                    p1 = a1 * x[i] * p0 - b1 * odd[i]
                    even[i], odd[i] = a2 * x[i] * p1 - b2 * p0, p1
                    even_re[i] += c0.real * p0
                    even_im[i] += c0.imag * p0
                    odd_re[i] += c1.real * p1
                    odd_im[i] += c1.imag * p1
            for i in range(size):
                parts[0, m, low + i] = complex(even_re[i] / _SCALE, even_im[i] / _SCALE)
                parts[1, m, low + i] = complex(odd_re[i] / _SCALE, odd_im[i] / _SCALE)


@_vectorised
def sum_rings(
    parts: np.ndarray,
    sin_lat: FloatArray,
    cos_lat: FloatArray,
    first: int,
    last: int,
    series: np.ndarray,
    ratio: FloatArray | None = None,
) -> None:
    """The transpose of :func:`sum_degrees`: add Σ ``parts`` P̄ₙₘ over the rings to ``series``.

    With a ``ratio`` q for each ring, the functions are the solid qⁿ P̄ₙₘ.
    """
    degree = series.shape[1] - 1
    for m in range(first, last):
        sectoral, a, b = _start(m, degree, cos_lat)
        for low in range(0, sectoral.size, _BLOCK):
            even = sectoral[low : low + _BLOCK].copy()
            size = even.size
            x, odd = sin_lat[low : low + size].copy(), np.zeros(size)
            square = x
            if ratio is not None:
                q = ratio[low : low + size]
                even, x, square = even * q**m, x * q, q * q
            on_even, on_odd = parts[0, m, low : low + size], parts[1, m, low : low + size]
            even_re, even_im = on_even.real.copy(), on_even.imag.copy()
            odd_re, odd_im = on_odd.real.copy(), on_odd.imag.copy()
            for n in range(m, degree + 1, 2):
                a1, b1, a2, b2 = a[n + 1], b[n + 1], a[n + 2], b[n + 2]
                re0 = im0 = re1 = im1 = 0.0
                for i in range(size):
                    p0 = even[i]
                    q2 = 1.0 if ratio is None else square[i]
                    p1 = a1 * x[i] * p0 - b1 * q2 * odd[i]
                    even[i], odd[i] = a2 * x[i] * p1 - b2 * q2 * p0, p1
                    re0 += even_re[i] * p0
                    im0 += even_im[i] * p0
                    re1 += odd_re[i] * p1
                    im1 += odd_im[i] * p1
                series[m, n] += complex(re0 / _SCALE, im0 / _SCALE)
                if n < degree:
                    series[m, n + 1] += complex(re1 / _SCALE, im1 / _SCALE)
