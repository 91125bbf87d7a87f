"""The level ellipsoids and their normal gravity."""

from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import FloatArray
from topograv.core.choices import require_choice
from topograv.core.constants import Constants

if TYPE_CHECKING:
    import boule

ELLIPSOIDS = ("GRS80", "WGS84")
"""The figures that masses and global models can refer to."""

# The semi-major axis in m, the inverse flattening, GM in m³/s² and the spin in rad/s.
_HISTORICAL = {
    "GRS67": (6_378_160.0, 298.247167427, 3.98603e14, 7.2921151467e-5),
    "IGF1930": (6_378_388.0, 297.0, 3.986329e14, 7.2921151e-5),
}

NORMAL_GRAVITIES = (*ELLIPSOIDS, *_HISTORICAL)
"""The normal fields that observed gravity can be reduced with."""


class Geocentric(NamedTuple):
    """Where geodetic points lie: geocentric latitude in degrees, and radius in metres."""

    lat: FloatArray
    radius: FloatArray


def level_ellipsoid(name: str) -> "boule.Ellipsoid":
    """One of ``ELLIPSOIDS``, with its normal field."""
    require_choice(name, ELLIPSOIDS, "ellipsoid")
    return _normal_field(name)


@cache
def _normal_field(name: str) -> "boule.Ellipsoid":
    import boule

    require_choice(name, NORMAL_GRAVITIES, "normal gravity")
    if name in ELLIPSOIDS:
        return getattr(boule, name)
    axis, inverse_flattening, gm, spin = _HISTORICAL[name]
    return boule.Ellipsoid(name, axis, 1 / inverse_flattening, gm, spin)


def geocentric(lat: ArrayLike, height: ArrayLike, ellipsoid: str = "GRS80") -> Geocentric:
    """Convert geodetic latitudes in degrees and heights in metres above the ellipsoid."""
    lat, height = np.broadcast_arrays(np.asarray(lat, float), np.asarray(height, float))
    _, spherical, radius = level_ellipsoid(ellipsoid).geodetic_to_spherical((None, lat, height))
    return Geocentric(np.asarray(spherical), np.asarray(radius))


def normal_gravity_at(lat: ArrayLike, height: ArrayLike, ellipsoid: str = "GRS80") -> FloatArray:
    """Normal gravity in m/s² at geodetic latitudes and ellipsoidal heights.

    ``ellipsoid`` is one of ``NORMAL_GRAVITIES``. Below the ellipsoid it is continued with the
    free-air gradient, as reductions need it.
    """
    lat, height = np.broadcast_arrays(np.asarray(lat, float), np.asarray(height, float))
    figure, below = _normal_field(ellipsoid), np.minimum(height, 0)
    gravity = np.asarray(figure.normal_gravity((None, lat, height - below), si_units=True))
    if ellipsoid == "IGF1930":  # defined by its rounded series, which is 0.03 mGal off the figure's
        phi = np.radians(lat)
        series = 9.78049 * (1 + 0.0052884 * np.sin(phi) ** 2 - 0.0000059 * np.sin(2 * phi) ** 2)
        gravity = gravity + series - figure.normal_gravity((None, lat, 0 * lat), si_units=True)
    if not below.any():
        return gravity
    return gravity * np.exp(below * relative_normal_gradient(lat, below / 2, ellipsoid))


def relative_normal_gradient(
    lat: ArrayLike, height: ArrayLike, ellipsoid: str = "GRS80"
) -> FloatArray:
    """(∂γ/∂h)/γ in 1/m, which is close to −2/R.

    By Bruns' equation it is −1/(M + h) − 1/(N + h) − 2ω²/γ, with the radii of curvature M and N.
    """
    figure = _normal_field(ellipsoid)
    lat, height = np.asarray(lat, float), np.asarray(height, float)
    prime = figure.prime_vertical_radius(np.sin(np.radians(lat)))
    meridian = prime**3 * (1 - figure.first_eccentricity**2) / figure.semimajor_axis**2
    gravity = figure.normal_gravity((None, lat, np.maximum(height, 0)), si_units=True)
    curvature = 1 / (meridian + height) + 1 / (prime + height)
    return -curvature - 2 * figure.angular_velocity**2 / gravity


def normal_gravity(lat: ArrayLike, height: ArrayLike, constants: Constants) -> FloatArray:
    """The γ of Bruns' formula in m/s²: the constants' own, or GRS80's.

    A point below height 0 may lie deep in the masses, and takes the value on the ellipsoid.
    """
    if constants.normal_gravity is not None:
        return np.full(np.broadcast(lat, height).shape, constants.normal_gravity)
    return normal_gravity_at(lat, np.maximum(height, 0))
