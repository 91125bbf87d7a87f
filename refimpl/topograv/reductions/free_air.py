"""From observed gravity to its free-air anomaly: normal gravity, and the air above a station."""

import os
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.constants import Constants
from topograv.core.errors import InputError, warn
from topograv.core.fields import MGAL
from topograv.core.normal import normal_gravity_at
from topograv.core.points import Points
from topograv.io.points.heights import undulation
from topograv.masses.atmosphere import TOP, Atmosphere, as_atmosphere
from topograv.reductions.tables import column

Geoid: TypeAlias = str | os.PathLike[str] | None

_LARGEST_GEOID = 150.0  # metres
_HINZE = (0.874, -9.9e-5, 3.56e-9)  # mGal, by powers of the height in metres
_HINZE_CEILING = 10_000.0  # metres; beyond, the parabola turns up again

LARGEST_ANOMALY = 1500.0
"""mGal. The Earth's largest is about 1000, so anything beyond is in another unit, or a void."""


def minus_normal_gravity(gravity: FloatArray, points: Points, ellipsoid: str) -> FloatArray:
    """g − γ in mGal, with γ at each point's height above the ellipsoid.

    With normal heights that is the free-air anomaly, with ellipsoidal ones the disturbance.
    """
    difference = gravity - normal_gravity_at(points.lat, points.height, ellipsoid) / MGAL
    if (wild := np.abs(difference) > LARGEST_ANOMALY).any():
        raise InputError(
            f"observed gravity is about 980000 mGal, but is {gravity[wild][0]:g} at "
            f"{points.describe(wild)}; check the unit, and that it is not an anomaly already"
        )
    return difference


def condensed_shell(
    air: Atmosphere, height: FloatArray, constants: Constants
) -> tuple[FloatArray, FloatArray]:
    """δV and ∂δV/∂r, in SI units, of a shell of air from height 0 up, minus its condensation.

    The air below a point acts alike before and after, and the air above it does not attract
    it (Novák 2000, eqs. 4.97, 4.106 and 4.116).
    """
    height = np.maximum(height, 0)
    radius, factor = constants.radius + height, 4 * np.pi * constants.G
    mass = air.moment(height, TOP, 2, constants.radius)
    inside = air.moment(height, TOP, 1, constants.radius)
    return factor * (inside - mass / radius), factor * mass / radius**2


def atmospheric_correction(
    atmosphere: str | Atmosphere, height: FloatArray, constants: Constants
) -> FloatArray:
    """mGal to add to an anomaly: the pull that normal gravity grants the air above a station.

    ``standard`` is Hinze et al. (2005), eq. 3, and above 10 km, where that ends, ``ussa76``.
    """
    if atmosphere == "none":
        return np.zeros(height.shape)
    air = as_atmosphere("ussa76" if atmosphere == "standard" else atmosphere)
    above = condensed_shell(air, height, constants)[1] / MGAL
    if atmosphere != "standard":
        return above
    parabola = np.polynomial.polynomial.polyval(np.maximum(height, 0), _HINZE)
    return np.where(height <= _HINZE_CEILING, parabola, above)


def above_geoid(
    given: Points, table: Any, ellipsoidal: Geoid, geoid: Geoid
) -> tuple[Points, FloatArray | None]:
    """The stations with heights above sea level, and the geoid's height under them if known."""
    converted = "ellipsoidal_height" in table  # as the reader of tables leaves it
    if ellipsoidal is not None and (geoid is not None or converted):
        raise InputError("the heights are either ellipsoidal or above sea level; give one geoid")
    if (surface := ellipsoidal or geoid) is not None:
        lift = undulation(surface, given)
        return given.at_height(given.height - lift * (ellipsoidal is not None)), lift
    if not converted:
        return given, None
    with suppress(InputError):
        lift = column(table, "ellipsoidal_height") - given.height
        if (np.abs(lift) < _LARGEST_GEOID).all():
            return given, lift
    warn("ellipsoidal_height less height is not everywhere a geoid height, so it is not used")
    return given, None


def free_air_terms(
    gravity: FloatArray,
    at: Points,
    lift: FloatArray | None,
    field: str,
    atmosphere: str | Atmosphere,
    constants: Constants,
) -> dict[str, FloatArray]:
    """The free-air anomaly and its terms in mGal, and with the geoid's ``lift`` the disturbance."""
    air = atmospheric_correction(atmosphere, at.height, constants)
    low, high = (normal_gravity_at(at.lat, height, field) / MGAL for height in (0.0, at.height))
    terms = {"normal_gravity": low, "height_correction": low - high, "atmospheric_correction": air}
    terms["free_air"] = minus_normal_gravity(gravity, at, field) + air
    if lift is not None:
        terms["disturbance"] = (
            minus_normal_gravity(gravity, at.at_height(at.height + lift), field) + air
        )
    return terms
