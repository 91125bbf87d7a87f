"""Tikhonov's α for a downward continuation, from the data's spectrum and their stated noise.

A wave of wavenumber k arrives at height h damped by A = exp(−kh), and the continuation gives it
the gain f = (1 + α) A/(A² + α). With the power S on the sphere and white noise of variance σ²,
its expected squared error is (1 − fA)² S + f² σ². The data's power is A² S + σ², which gives S.
The α is taken at which the sum over all waves and heights is least. The noise is everywhere, but
the signal's short waves mostly lie over the high ground, so each is weighted by where it is.
"""

import numpy as np
from scipy import fft, ndimage

from topograv.core.arrays import FloatArray
from topograv.core.grid import Grid
from topograv.geoid.lattice import steps_of

_CANDIDATES = np.geomspace(1e-5, 1, 101)
_BANDS = 40  # of wavenumber
_HEIGHTS = 32  # classes of height
_BLURS = 1.0, 2.0  # cells; what lies between them counts as short waves
_PASSED = 0.0358  # the share of white noise's variance that does
_TAPER = 0.2  # of each side, so that the borders add no short waves
_SIGNIFICANT = 4.0  # standard errors by which a band's power must exceed the noise


def least_error_regularisation(
    grid: Grid, data: FloatArray, height: FloatArray, noise: float, radius: float
) -> float:
    """The α with the least expected error of gravity on the sphere.

    Args:
        grid: Evenly spaced.
        data: Gravity at its nodes, without gaps.
        height: Of the data, in metres; not negative.
        noise: The standard deviation of the data's white noise, in their unit; above 0.
        radius: The sphere's, in metres.

    Returns:
        A number from 1e-5 to 1.
    """
    wavenumber, count, power = _band_powers(grid, data, radius)
    levels, area, rough = _height_classes(data, height, noise)
    damping = np.exp(-np.minimum(np.outer(levels, wavenumber), 100))
    seen = power > noise**2 * (1 + _SIGNIFICANT * np.sqrt(2 / count))
    signal = seen * (power - noise**2) / (rough @ damping**2)
    # Past its peak gravity's spectrum falls. A rise is noise that was not stated.
    peak = np.argmax(power)
    signal[peak:] = np.minimum.accumulate(signal[peak:])
    alpha = _CANDIDATES[:, None, None]
    gain = (1 + alpha) * damping / (damping**2 + alpha)
    error = rough @ (1 - gain * damping) ** 2 * signal + area @ (gain * noise) ** 2
    return float(_CANDIDATES[np.argmin(error @ count)])


def _height_classes(
    data: FloatArray, height: FloatArray, noise: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Each class's mean height, its share of the nodes, and its share of the short waves."""
    steps = np.floor((height - height.min()) * _HEIGHTS / (np.ptp(height) or 1)).ravel()
    _, kind, count = np.unique(steps, return_inverse=True, return_counts=True)
    short = np.subtract(*(ndimage.gaussian_filter(data, blur) for blur in _BLURS)).ravel()
    rough = np.maximum(np.bincount(kind, short**2 - _PASSED * noise**2), 1e-6 * noise**2 * count)
    return np.bincount(kind, height.ravel()) / count, count / height.size, rough / rough.sum()


def _band_powers(
    grid: Grid, data: FloatArray, radius: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Each band's mean wavenumber in 1/m, its number of waves, and their mean power."""
    north, east = radius * np.array(steps_of(grid)) * [1, np.cos(np.radians(grid.lat.mean()))]
    rows, columns = (np.arange(size) / size for size in grid.shape)
    wavenumber = np.pi * np.hypot(rows[:, None] / north, columns / east).ravel()
    window = np.outer(*map(_tapered, grid.shape))
    tapered = (data - np.average(data, weights=window)) * window
    power = fft.dctn(tapered, norm="ortho").ravel() ** 2 / np.mean(window**2)
    bands = min(_BANDS, max(min(grid.shape) // 2, 1))
    steps = np.floor(wavenumber * bands / (wavenumber.max() or 1)).clip(max=bands - 1)
    _, band, count = np.unique(steps, return_inverse=True, return_counts=True)
    return np.bincount(band, wavenumber) / count, 1.0 * count, np.bincount(band, power) / count


def _tapered(size: int) -> FloatArray:
    from_border = 0.5 - np.abs((np.arange(size) + 0.5) / size - 0.5)
    return np.sin(np.pi / 2 * np.minimum(from_border / _TAPER, 1)) ** 2
