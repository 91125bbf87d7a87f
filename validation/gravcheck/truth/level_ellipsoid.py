"""The gravity field of GRS80 with a point mass inside it, in closed form and as a series."""

import math
from typing import Any

import mpmath as mp
import numpy as np

from gravcheck.truth.bodies import Array

GM, AXIS = 3.986005e14, 6_378_137.0
"""GRS80's, in SI units."""

_SPIN, _FLATTENING = 7.292115e-5, 1 / 298.257222100882711
_ZONALS = {0: -1.0, 2: 1.08263e-3, 4: -2.37091222e-6, 6: 6.08347e-9, 8: -1.427e-11, 10: 1.21e-14}

PointMass = tuple[float, float, float, float]
"""Longitude and geocentric latitude in degrees, and radius and mass as shares of the Earth's."""


def coefficients(mass: PointMass, degree: int) -> Array:
    """The 4π-normalised ``[cos or sin, n, m]``, to GRS80's GM and semi-major axis."""
    from scipy.special import lpmv

    lon, lat, radius, share = mass
    values = np.zeros((2, degree + 1, degree + 1))
    for n, m in np.transpose(np.tril_indices(degree + 1)).tolist():
        norm = math.sqrt(
            (2 - (m == 0)) * math.factorial(n - m) / math.factorial(n + m) / (2 * n + 1)
        )
        size = share * radius**n * norm * (-1) ** m * lpmv(m, n, math.sin(math.radians(lat)))
        values[:, n, m] = (
            size * math.cos(m * math.radians(lon)),
            size * math.sin(m * math.radians(lon)),
        )
    for n, j in _ZONALS.items():
        values[0, n, 0] -= j / math.sqrt(2 * n + 1)
    return values


def observed(mass: PointMass, lon: float, lat: float, normal_height: float) -> dict[str, float]:
    """What a surveyor finds at a station, in metres, mGal, arc seconds and Eötvös.

    The station lies on the ellipsoid's normal, where W equals U at the normal height.
    """
    with mp.workdps(30):
        up, mass_at = _direction(lon, lat), AXIS * mass[2] * _direction(*mass[:2])
        north, east = _direction(lon, mp.mpf(lat) + 90), _direction(mp.mpf(lon) + 90, 0)
        squashed = (1 - mp.mpf(_FLATTENING)) ** 2
        foot = mp.matrix([up[0], up[1], squashed * up[2]])
        foot *= AXIS / mp.sqrt(1 - (1 - squashed) * up[2] ** 2)

        def actual(x: Any) -> Any:
            return _normal_potential(x) + GM * mass[3] / mp.norm(x - mass_at)

        def slopes(potential: Any, x: Any) -> list[Any]:
            return [mp.diff(lambda t, d=d: potential(x + t * d), 0) for d in (north, east, up)]

        telluroid = foot + normal_height * up
        zeta = mp.findroot(lambda z: actual(telluroid + z * up) - _normal_potential(telluroid), 0)
        station = telluroid + zeta * up
        pull, outward = slopes(actual, station), station / mp.norm(station)
        _, radial, bend = mp.diffs(lambda t: actual(station + t * outward), 0, 2)
        gravity = mp.norm(pull)
        found = {
            "height_anomaly": zeta,
            "gravity": 1e5 * gravity,
            "gravity, ellipsoidal": -1e5 * pull[2],
            "gravity, spherical": -1e5 * radial,
            "gravity_anomaly": 1e5 * (gravity - mp.norm(slopes(_normal_potential, telluroid))),
            "gravity_disturbance": 1e5 * (gravity - mp.norm(slopes(_normal_potential, station))),
            "xi": 3600 * mp.degrees(mp.atan(pull[0] / pull[2])),
            "eta": 3600 * mp.degrees(mp.atan(pull[1] / pull[2])),
            "vertical_gradient": 1e9 * bend,
        }
        return {name: float(value) for name, value in found.items()}


def _direction(lon: Any, lat: Any) -> Any:
    lon, lat = mp.radians(lon), mp.radians(lat)
    return mp.matrix([mp.cos(lat) * mp.cos(lon), mp.cos(lat) * mp.sin(lon), mp.sin(lat)])


def _normal_potential(x: Any) -> Any:
    """The potential of the level ellipsoid, with u the minor axis of the confocal one at x."""
    minor = AXIS * (1 - mp.mpf(_FLATTENING))
    focal = mp.sqrt(AXIS**2 - minor**2)
    excess = mp.fdot(x, x) - focal**2
    u = mp.sqrt((excess + mp.sqrt(excess**2 + 4 * focal**2 * x[2] ** 2)) / 2)

    def q(u: Any) -> Any:
        return (1 + 3 * u**2 / focal**2) * mp.atan(focal / u) - 3 * u / focal

    flattened = AXIS**2 * q(u) / q(minor) * ((x[2] / u) ** 2 - mp.mpf(1) / 3)
    return GM / focal * mp.atan(focal / u) + _SPIN**2 / 2 * (flattened + x[0] ** 2 + x[1] ** 2)
