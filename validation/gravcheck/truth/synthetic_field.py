"""A field on the sphere with given degree variances, whose geoid and gravity are both known."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

Array: TypeAlias = NDArray[np.float64]

_POLES = 48
_SAMPLES_A_WAVE = 12


def synthesis(coefficients: Array, weights: Array, lon: Array, lat: Array) -> Array:
    """``[k, lat, lon]``: a series ``[2, n, m]``, its degrees weighted by each row of weights."""
    from pyshtools.legendre import legendre

    degree = coefficients.shape[1] - 1
    series = coefficients[0] - 1j * coefficients[1]
    rings = np.array([weights @ (series * legendre(degree, z)) for z in np.sin(np.radians(lat))])
    waves = np.exp(1j * np.outer(np.arange(degree + 1), np.radians(lon)))
    return (rings.transpose(1, 0, 2) @ waves).real


def zonal_waves(variances: Array, weights: Array, lon: Array, lat: Array, seed: int) -> Array:
    """``[k, lat, lon]``: a random field with its degrees weighted by each row of weights.

    It is a sum of zonal series about poles that lie 90° from the region in all directions, so
    it holds every order without their Legendre functions. In the region, degree n has the
    variance ``variances[n]``.
    """
    random, degree = np.random.default_rng(seed), variances.size - 1
    phi, lam = np.radians(lat)[:, None], np.radians(lon - lon.mean())
    centre = phi.mean()
    east = np.cos(phi) * np.sin(lam)
    north = np.sin(phi) * np.cos(centre) - np.cos(phi) * np.cos(lam) * np.sin(centre)
    step = 2 * np.pi / (_SAMPLES_A_WAVE * degree)
    half = int(np.arcsin(np.hypot(east, north).max()) / step) + 20
    x = np.sin(step * np.arange(-half, half + 1))
    legendre = np.ones((degree + 1, x.size))
    legendre[1] = x
    for n in range(1, degree):
        legendre[n + 1] = ((2 * n + 1) * x * legendre[n] - n * legendre[n - 1]) / (n + 1)
    # Near its equator, Pₙ has the mean square 1/(π(n + ½)).
    scale = np.sqrt(variances * np.pi * (np.arange(degree + 1) + 0.5) / _POLES)
    amplitudes = scale * random.standard_normal((_POLES, 1, degree + 1))
    profiles = ndimage.spline_filter1d((amplitudes * weights) @ legendre)
    result = np.zeros((len(weights), *east.shape))
    for pole, own in enumerate(profiles):
        azimuth = np.pi * (pole + 0.5) / _POLES
        index = np.arcsin(north * np.cos(azimuth) + east * np.sin(azimuth))[None] / step + half
        for total, profile in zip(result, own, strict=True):
            total += ndimage.map_coordinates(profile, index, prefilter=False)
    return result
