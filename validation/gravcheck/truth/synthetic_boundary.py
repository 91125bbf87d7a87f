"""The anomalies of a given potential under two boundary conditions on the ellipsoid.

Each applies the condition as it is written, where topograv solves it to the order e².
"""

import numpy as np
from scipy.special import hyp2f1

from gravcheck.truth.bodies import Array
from gravcheck.truth.synthetic_earth import AXIS, FLATTENING
from gravcheck.truth.synthetic_field import synthesis

E2 = FLATTENING * (2 - FLATTENING)
"""GRS80's squared eccentricity."""

_STEP = 1e-5  # of the central differences, in radians or as a share


def with_ellipsoidal_terms(potential: Array, radius: float) -> Array:
    """−∂T/∂r − 2T/R − (e²/R)(sin φ cos φ ∂T/∂φ + (2 − 3 sin²φ) T) in mGal, to two degrees more."""
    from pyshtools.backends import shtools

    size = potential.shape[1]
    (lat, lon), (nodes, weights) = shtools.GLQGridCoord(size + 1), shtools.SHGLQ(size + 1)
    factors = np.array([np.ones(size), np.arange(size) - 1], float)
    south, (value, spherical), north = (
        synthesis(potential, factors, lon, lat + np.degrees(step)) for step in (-_STEP, 0, _STEP)
    )
    sin, slope = nodes[:, None], (north[0] - south[0]) / (2 * _STEP)
    terms = sin * np.sqrt(1 - sin**2) * slope + (2 - 3 * sin**2) * value
    return shtools.SHExpandGLQ(1e5 * (spherical - E2 * terms) / radius, weights, nodes)


def on_the_ellipsoid(potential: Array) -> Array:
    """−∂T/∂u − 2T/u at u = b in mGal, from the ellipsoidal harmonics' radial functions."""
    minor, (n, m) = AXIS * (1 - FLATTENING), np.indices(potential.shape[1:])

    def radial(u: float) -> Array:
        squared = E2 / (E2 + (u / AXIS) ** 2)
        series = hyp2f1((n + m + 1) / 2, (n - m + 1) / 2, n + 1.5, squared)
        return np.log(series) + (n + 1) / 2 * np.log(squared)

    decay = (radial(minor * (1 - _STEP)) - radial(minor * (1 + _STEP))) / (2 * _STEP)
    return 1e5 * potential * (decay - 2) / minor
