"""How to regularise a downward continuation, from the data's spectrum and their stated noise.

A wave of wavenumber k arrives at height h damped by A = exp(−kh). Tikhonov's filter gives it the
gain f = (1 + α) A/(A² + α), and a smoothing of the result the further gain W(k). With the power S
on the sphere and white noise of variance σ², its expected squared error is

    (1 − WfA)² S + (Wfσ)².

The data's power is A² S + σ², which gives S. Summed over the heights, the error is least for
Wiener's W. The noise is everywhere, but the signal's short waves mostly lie over the high ground,
so each is weighted by where it is. α alone would not do: one that holds the short waves' noise down
also weakens the middle waves, which make the geoid.
"""

from typing import NamedTuple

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
_PLANE = 0.05  # the share by which a gain over 1 may err, being worked out on a plane
_AS_GOOD = 1.02  # times the least squared error; a larger α needs fewer iterations


class Regularisation(NamedTuple):
    """Tikhonov's α, and the gain for each term of the result's cosine transform."""

    alpha: float
    gains: FloatArray

    def smoothed(self, values: FloatArray) -> FloatArray:
        """The values with the gains applied."""
        return fft.idctn(fft.dctn(values) * self.gains)


def for_noise(
    grid: Grid, data: FloatArray, height: FloatArray, noise: float, radius: float
) -> Regularisation:
    """The regularisation with the least expected error of gravity on the sphere.

    Args:
        grid: Evenly spaced.
        data: Gravity at its nodes, without gaps.
        height: Of the data, in metres; not negative.
        noise: The standard deviation of the data's white noise, in their unit; above 0.
        radius: The sphere's, in metres.
    """
    north, east = radius * np.array(steps_of(grid)) * [1, np.cos(np.radians(grid.lat.mean()))]
    rows, columns = (np.arange(size) / size for size in grid.shape)
    wavenumber = np.pi * np.hypot(rows[:, None] / north, columns / east)
    bands, count, power = _band_powers(data, wavenumber.ravel())
    levels, area, rough = _height_classes(data, height, noise)
    damping = np.exp(-np.minimum(np.outer(levels, bands), 100))
    seen = power > noise**2 * (1 + _SIGNIFICANT * np.sqrt(2 / count))
    signal = seen * (power - noise**2) / (rough @ damping**2)
    # Past its peak gravity's spectrum falls. A rise is noise that was not stated, which does harm
    # where it is amplified; elsewhere it may be the end of a global model that was removed.
    peak = np.argmax(seen * count * (power - noise**2))
    start = max(int(peak), np.count_nonzero(rough @ damping > 0.5))
    signal[start:] = np.minimum.accumulate(signal[start:])

    alpha = _CANDIDATES[:, None, None]
    tikhonov = (1 + alpha) * damping / (damping**2 + alpha)
    kept, squared = rough @ (tikhonov * damping), rough @ (tikhonov * damping) ** 2
    noisy = area @ (tikhonov * noise) ** 2
    gains = kept * signal / (squared * signal + noisy)
    gains[:, : peak + 1] = (kept / squared)[:, : peak + 1]  # too few waves to tell their power
    lost = 1 - 2 * gains * kept + gains**2 * squared + (_PLANE * np.maximum(gains - 1, 0)) ** 2
    error = (np.maximum(lost, 0) * signal + gains**2 * noisy) @ count
    best = np.flatnonzero(error <= _AS_GOOD * error.min())[-1]
    gain = np.interp(wavenumber, np.r_[0, bands + 1e-30], np.r_[1, gains[best]])
    return Regularisation(float(_CANDIDATES[best]), gain)


def _height_classes(
    data: FloatArray, height: FloatArray, noise: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Each class's mean height, its share of the nodes, and its share of the short waves."""
    steps = np.floor((height - height.min()) * _HEIGHTS / (np.ptp(height) or 1)).ravel()
    _, kind, count = np.unique(steps, return_inverse=True, return_counts=True)
    short = np.subtract(*(ndimage.gaussian_filter(data, blur) for blur in _BLURS)).ravel()
    rough = np.maximum(np.bincount(kind, short**2 - _PASSED * noise**2), 1e-6 * noise**2 * count)
    return np.bincount(kind, height.ravel()) / count, count / height.size, rough / rough.sum()


def _band_powers(data: FloatArray, wavenumber: FloatArray) -> tuple[FloatArray, ...]:
    """Each band's mean wavenumber, its number of waves, and their mean power."""
    window = np.outer(*map(_tapered, data.shape))
    tapered = (data - np.average(data, weights=window)) * window
    power = fft.dctn(tapered, norm="ortho").ravel() ** 2 / np.mean(window**2)
    bands = min(_BANDS, max(min(data.shape) // 2, 1))
    steps = np.floor(wavenumber * bands / (wavenumber.max() or 1)).clip(max=bands - 1)
    _, band, count = np.unique(steps, return_inverse=True, return_counts=True)
    return (
        np.bincount(band, wavenumber) / count,
        count.astype(float),
        np.bincount(band, power) / count,
    )


def _tapered(size: int) -> FloatArray:
    from_border = 0.5 - np.abs((np.arange(size) + 0.5) / size - 0.5)
    return np.sin(np.pi / 2 * np.minimum(from_border / _TAPER, 1)) ** 2
