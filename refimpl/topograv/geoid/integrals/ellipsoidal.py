"""Stokes' problem to the order e², in the two forms that Novák (2000) takes from Martinec."""

from typing import Any

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.fields import MGAL
from topograv.core.normal import level_ellipsoid
from topograv.spectral.rings import as_cilm, as_series


def stokes_with_ellipsoidal_terms(
    anomalies: Any, *, ellipsoid: str = "GRS80", constants: Constants = DEFAULT_CONSTANTS
) -> FloatArray:
    """T on the sphere, where the boundary condition keeps its ellipsoidal corrections.

    The condition is Δg = −∂T/∂r − 2T/R − (e²/R)(sin φ cos φ ∂T/∂φ + (2 − 3 sin²φ) T). Its
    solution, eqs. 3.39 to 3.43, couples each degree to the second above and below. Degree 1
    is left out.

    Args:
        anomalies: Coefficients in mGal, as ``SHCoeffs`` or as an array ``[cos or sin, n, m]``.
        ellipsoid: ``GRS80`` or ``WGS84``, whose eccentricity counts.
        constants: The radius.

    Returns:
        The coefficients of T in m²/s², to two degrees more.

    Raises:
        InputError: If the array has another shape, or the ellipsoid is unknown.
    """
    series = np.pad(as_series(anomalies), (0, 2)) * MGAL
    m, n = np.ogrid[: len(series), : len(series)]
    inverse = _stokes_factors(n)
    spherical = constants.radius * series * inverse

    def step(degree: np.ndarray) -> FloatArray:  # sin φ Yₙ = step(n + 1) Yₙ₊₁ + step(n) Yₙ₋₁
        return np.sqrt(np.maximum(degree**2 - m**2, 0) / np.abs(4.0 * degree**2 - 1))

    # The corrections, applied to the spherical solution.
    terms = spherical * (2 - (n + 3) * step(n + 1) ** 2 + (n - 2) * step(n) ** 2)
    terms[:, 2:] -= (spherical * (n + 3) * step(n + 1) * step(n + 2))[:, :-2]
    terms[:, :-2] += (spherical * (n - 2) * step(n) * step(n - 1))[:, 2:]
    e2 = level_ellipsoid(ellipsoid).first_eccentricity ** 2
    return as_cilm(spherical + e2 * terms * inverse)


def stokes_on_ellipsoid(anomalies: Any, *, ellipsoid: str = "GRS80") -> FloatArray:
    """T on the ellipsoid u = b, from Δg = −∂T/∂u − 2T/u there (eqs. 3.44 to 3.48).

    Args:
        anomalies: Coefficients in mGal over the *reduced* latitude, as ``SHCoeffs`` or as an
            array ``[cos or sin, n, m]``.
        ellipsoid: The boundary: ``GRS80`` or ``WGS84``.

    Returns:
        The coefficients of T in m²/s², over the reduced latitude. Degree 1 is left out.

    Raises:
        InputError: If the array has another shape, or the ellipsoid is unknown.
    """
    series = as_series(anomalies) * MGAL
    m, n = np.ogrid[: len(series), : len(series)]
    figure, inverse = level_ellipsoid(ellipsoid), _stokes_factors(n)
    beta = (((n + 1) ** 2 - m**2) / (2 * n + 3) - (n + 1)) * inverse**2
    return as_cilm(figure.semiminor_axis * series * (inverse - figure.first_eccentricity**2 * beta))


def _stokes_factors(degrees: np.ndarray) -> FloatArray:
    return np.divide(1, degrees - 1, out=np.zeros(degrees.shape), where=degrees != 1)
