"""The Legendre half of a harmonic transform, between coefficients and parallels (rings).

Inside this package a real function is a square complex array ``series[m, n]`` = C̄ₙₘ − i S̄ₙₘ,
so that f = Re Σ series[m, n] P̄ₙₘ(sin φ) exp(i m λ), with 4π-normalised P̄ₙₘ.
"""

import importlib.util
import os
from collections.abc import Callable
from functools import cache, partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from topograv.core.arrays import FloatArray, IntArray, as_floats
from topograv.core.errors import InputError
from topograv.core.method import Settings, available_threads

ComplexArray: TypeAlias = NDArray[np.complex128]

_ORDERS_A_TASK = 32


def uses_ducc() -> bool:
    """Whether ducc0 does the transforms: it is installed, and TOPOGRAV_NO_DUCC is not set."""
    return not os.environ.get("TOPOGRAV_NO_DUCC") and _ducc_installed()


@cache
def _ducc_installed() -> bool:
    return importlib.util.find_spec("ducc0") is not None


def thread_count(threads: int | None) -> int:
    """The number of threads that was asked for, or one for each processor."""
    return available_threads() if threads is None else Settings(threads=threads).threads


def as_series(coefficients: Any) -> ComplexArray:
    """Convert a pyshtools object, or a 4π-normalised array ``[cos or sin, n, m]``."""
    if hasattr(coefficients, "to_array"):
        if coefficients.kind != "real":
            raise InputError("the coefficients must be real, not complex")
        coefficients = coefficients.to_array(normalization="4pi", csphase=1, errors=False)
    array = as_floats(coefficients, "coefficients")
    if array.ndim != 3 or array.shape[0] != 2 or not 0 < array.shape[1] == array.shape[2]:
        raise InputError(f"coefficients need the shape (2, N + 1, N + 1), not {array.shape}")
    if not np.isfinite(array).all():
        raise InputError("some of the coefficients are not finite")
    series = np.triu((array[0] - 1j * array[1]).T)
    series[0] = series[0].real
    return np.ascontiguousarray(series)


def as_cilm(series: ComplexArray) -> FloatArray:
    """The array ``[cos or sin, n, m]`` that pyshtools uses."""
    cilm = np.stack([series.real.T, 0.0 - series.imag.T])
    cilm[1, :, 0] = 0
    return np.ascontiguousarray(cilm)


def power_by_degree(series: ComplexArray) -> FloatArray:
    """The mean square over the sphere of each degree's part."""
    return np.einsum("mn,mn->n", series.real, series.real) + np.einsum(
        "mn,mn->n", series.imag, series.imag
    )


def to_rings(series: ComplexArray, lat: FloatArray, threads: int) -> ComplexArray:
    """Σₙ ``series[m, n]`` P̄ₙₘ(sin φ) as ``[ring, m]``, for latitudes in degrees."""
    size = len(series)
    series = np.ascontiguousarray(series)
    if uses_ducc():
        from ducc0.sht import alm2leg

        rings = alm2leg(alm=series.reshape(1, -1), **_ducc_layout(size, lat, threads))[0]
        rings *= _ducc_norm(size)
        return rings
    from topograv.spectral.recurrence import sum_degrees

    northern, pair = _pairs(lat)
    parts = np.zeros((2, size, northern.size), complex)
    _over_orders(sum_degrees, series, northern, parts, size, threads)
    return parts[0].T[pair] + np.sign(lat)[:, None] * parts[1].T[pair]


def from_rings(
    rings: ComplexArray, lat: FloatArray, threads: int, ratio: FloatArray | None = None
) -> ComplexArray:
    """The transpose of :func:`to_rings`: Σ ``rings[ring, m]`` P̄ₙₘ(sin φ). It spoils ``rings``.

    Each ring's ``ratio``, at most 1 and the same north and south, is raised to the degree.
    """
    size = rings.shape[1]
    series = np.zeros((size, size), complex)
    if uses_ducc() and ratio is None:
        from ducc0.sht import leg2alm

        rings *= _ducc_norm(size)
        leg2alm(leg=rings[None], alm=series.reshape(1, -1), **_ducc_layout(size, lat, threads))
        return series
    from topograv.spectral.recurrence import sum_rings

    northern, pair = _pairs(lat)
    parts = np.zeros((2, northern.size, size), complex)
    for ring, place, side in zip(rings, pair, np.sign(lat), strict=True):
        parts[0, place] += ring
        parts[1, place] += side * ring
    kernel: Callable[..., None] = sum_rings
    if ratio is not None:
        kernel = partial(sum_rings, ratio=ratio[np.unique(pair, return_index=True)[1]])
    _over_orders(kernel, parts.transpose(0, 2, 1).copy(), northern, series, size, threads)
    return series


def _ducc_layout(size: int, lat: FloatArray, threads: int) -> dict[str, Any]:
    orders = np.arange(size, dtype=np.uint64)
    colatitude = np.clip(np.radians(90 - lat), 0, np.pi)
    layout = {"lmax": size - 1, "mval": orders, "mstart": orders * np.uint64(size)}
    return layout | {"theta": colatitude, "nthreads": threads}


def _ducc_norm(size: int) -> FloatArray:
    """P̄ₙₘ over ducc0's orthonormal function, which has the Condon-Shortley phase."""
    orders = np.arange(size)
    return np.sqrt(4 * np.pi * np.where(orders, 2, 1)) * (-1.0) ** orders


def _pairs(lat: FloatArray) -> tuple[FloatArray, IntArray]:
    """The distinct distances from the equator in radians, and which of them each ring has."""
    _, first, pair = np.unique(np.round(np.abs(lat), 12), return_index=True, return_inverse=True)
    return np.radians(np.abs(lat[first])), pair


def _over_orders(
    kernel: Callable[..., None],
    source: ComplexArray,
    northern: FloatArray,
    target: ComplexArray,
    size: int,
    threads: int,
) -> None:
    from topograv.core.compiled.jit import in_threads
    from topograv.spectral.recurrence import HIGHEST_DEGREE

    if size > HIGHEST_DEGREE + 2:
        raise InputError(f"degrees above {HIGHEST_DEGREE} need ducc0: pip install '.[ducc]'")
    sin_lat, cos_lat = np.sin(northern), np.cos(northern)

    def work(orders: slice) -> None:
        kernel(source, sin_lat, cos_lat, orders.start, orders.stop, target)

    in_threads(work, size, _ORDERS_A_TASK, threads)
