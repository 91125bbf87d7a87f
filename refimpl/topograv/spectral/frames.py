"""Where points lie against a series, which always takes geocentric directions and radii."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import FloatArray
from topograv.core.ellipsoid import Ellipsoid
from topograv.core.errors import warn
from topograv.core.fields import V_EU, V_N, V_NE, V_NN, V_NU, V_U, V_UU
from topograv.core.points import Points
from topograv.spectral.potential import SPHERE, Potential

_TURNED_TOGETHER = (("v_n", "v_u"), ("v_ne", "v_eu"), ("v_nn", "v_uu", "v_nu"))


def to_geocentric(
    figure: Ellipsoid, lat: ArrayLike, height: ArrayLike
) -> tuple[FloatArray, FloatArray]:
    """Geocentric latitudes in degrees and radii in metres, of geodetic latitudes and heights."""
    x, _, z = np.moveaxis(figure.cartesian(0.0, lat, height), -1, 0)
    return np.degrees(np.arctan2(z, x)), np.hypot(x, z)


def to_geodetic(figure: Ellipsoid, lat: FloatArray, r: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The inverse of :func:`to_geocentric`, outside the Earth's core."""
    x, z, phi = r * np.cos(np.radians(lat)), r * np.sin(np.radians(lat)), np.radians(lat)
    for _ in range(8):  # each step gains a factor e²
        phi = np.arctan2(z + figure.e2 * figure.radii(np.degrees(phi))[1] * np.sin(phi), x)
    across = figure.radii(np.degrees(phi))[1]
    return np.degrees(phi), x * np.cos(phi) + z * np.sin(phi) - figure.a**2 / across


class Placed(NamedTuple):
    """Points as a series takes them.

    Attributes:
        points: With geocentric latitudes, and heights above a sphere.
        tilt: The radians by which each one's normal leans north of its radius. None for points
            that were given on the sphere.
    """

    points: Points
    tilt: FloatArray | None

    @classmethod
    def of(cls, points: Points, figure: Ellipsoid | None, radius: float) -> "Placed":
        """Points that are given on an ellipsoid, or with None on the sphere of a radius."""
        if figure is None:
            return cls(points, None)
        lat, r = to_geocentric(figure, points.lat, points.height)
        return cls(Points(points.lon, lat, r - radius), np.radians(points.lat - lat))

    def needed(self, fields: set[str]) -> set[str]:
        """The geocentric fields that some fields along the normal are made of."""
        groups = _TURNED_TOGETHER if self.tilt is not None else ()
        return fields.union(*(group for group in groups if fields & set(group)))

    def turned(self, fields: FloatArray) -> FloatArray:
        """Rows of ``FIELDS`` along the radius, turned about the east onto the normal."""
        if self.tilt is None:
            return fields
        cos, sin, new = np.cos(self.tilt), np.sin(self.tilt), fields.copy()
        for north, up in ((V_N, V_U), (V_NE, V_EU)):
            new[:, north] = cos * fields[:, north] - sin * fields[:, up]
            new[:, up] = sin * fields[:, north] + cos * fields[:, up]
        nn, uu, nu = fields[:, [V_NN, V_UU, V_NU]].T
        gain = sin * (2 * cos * nu + sin * (nn - uu))
        new[:, V_NN], new[:, V_UU] = nn - gain, uu + gain
        new[:, V_NU] = nu + sin * (cos * (nn - uu) - 2 * sin * nu)
        return new


def warn_if_on_sphere(potential: Potential, what: str) -> None:
    """Say that true positions, named by ``what``, meet a series of masses on the sphere."""
    if potential.figure == SPHERE:
        warn(
            f"the series was made on the sphere, so its masses lie up to 21 km from where {what} "
            "would find them; make it with --geometry ellipsoidal"
        )
