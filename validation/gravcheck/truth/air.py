"""The U.S. Standard Atmosphere 1976, by integrating the hydrostatic equation numerically."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import solve_ivp

_TOP, _EARTH = 86_000.0, 6_356_766.0
_LEVELS = [0, 11e3, 20e3, 32e3, 47e3, 51e3, 71e3, 85e3]  # geopotential metres
_KELVINS = [288.15, 216.65, 216.65, 228.65, 270.65, 270.65, 214.65, 186.65]
_PER_KG = 8314.32 / 28.9644


class Air(NamedTuple):
    """A shell of air against its own mass at the centre, seen from inside it, in SI units.

    Attributes:
        gravity: What gravity loses because the air above does not attract.
        potential: What the potential gains, which is negative.
    """

    density: NDArray[np.float64]
    gravity: NDArray[np.float64]
    potential: NDArray[np.float64]


def _density(height: Any, pressure: Any) -> Any:
    level = _EARTH * height / (_EARTH + height)
    return pressure / (_PER_KG * np.interp(level, _LEVELS, _KELVINS))


@cache
def _profile(radius: float) -> Any:
    """Pressure, and the integrals of ρr² and of ρr from the ground up, over R² and R."""

    def rates(height: float, state: Any) -> list[float]:
        density, scale = _density(height, state[0]), 1 + height / radius
        weight = density * 9.80665 * (_EARTH / (_EARTH + height)) ** 2
        return [-weight, density * scale**2, density * scale]

    limits = {"rtol": 1e-12, "atol": 1e-10}  # the pressure falls to 0.4 Pa
    return solve_ivp(rates, (0, _TOP), [101_325, 0, 0], dense_output=True, **limits).sol


def standard_air(height: ArrayLike, *, G: float, radius: float) -> Air:
    """The air at heights in metres from 0 to 86 km."""
    height = np.asarray(height, float)
    profile, shrink = _profile(radius), radius / (radius + height)
    below = profile(height.ravel()).reshape(3, *height.shape)
    mass, inner = (profile(_TOP)[k] - below[k] for k in (1, 2))
    factor = 4 * np.pi * G
    return Air(
        _density(height, below[0]),
        factor * mass * shrink**2,
        factor * radius * (inner - mass * shrink),
    )


def equivalent_height() -> float:
    """How thick the air would be at the density of sea level, in metres."""
    return float(_profile(np.inf)(_TOP)[1] / _density(0.0, 101_325))


def column(
    height: float,
    distance: float,
    bottom: float,
    top: float,
    density: ArrayLike,
    *,
    radius: float,
    origin: float,
) -> tuple[float, float]:
    """∫ ρ ξ²/l dξ along a radial line some degrees away, and its derivative upward at the point.

    ``density`` is a polynomial in ξ less ``origin``, from its constant up.
    """
    nodes, weights = np.polynomial.legendre.leggauss(60)
    h = bottom + (top - bottom) * (1 + nodes) / 2
    xi, psi = radius + h, np.radians(distance)
    up, across = h - height - 2 * xi * np.sin(psi / 2) ** 2, xi * np.sin(psi)
    rho = np.polynomial.polynomial.polyval(xi - origin, np.asarray(density))
    mass, length = (top - bottom) / 2 * weights * rho * xi**2, np.hypot(up, across)
    return float(mass @ (1 / length)), float(mass @ (up / length**3))
