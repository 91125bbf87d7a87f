"""The ellipsoid that geodetic latitudes and heights refer to."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import FloatArray, Numbers
from topograv.core.choices import require_choice
from topograv.core.errors import InputError

_FLATTEST = 0.01  # the integrators judge distances on a sphere


@dataclass(frozen=True)
class Ellipsoid:
    """An oblate ellipsoid of revolution.

    Args:
        name: What results call it.
        a: The semi-major axis in metres, above 0.
        f: The flattening, from 0 to 0.01.

    Raises:
        InputError: If the axis or the flattening is out of range.

    Examples:
        >>> meridian, prime_vertical = as_ellipsoid("GRS80").radii(45)
        >>> round(meridian), round(prime_vertical)
        (6367382, 6388838)
    """

    name: str
    a: float
    f: float

    def __post_init__(self) -> None:
        if not (0 < self.a < np.inf and 0 <= self.f <= _FLATTEST):
            raise InputError(
                f"an ellipsoid needs a positive axis and a flattening of 0 to {_FLATTEST}, "
                f"not {self.a:g} m and {self.f:g}"
            )

    @property
    def e2(self) -> float:
        """The square of the first eccentricity."""
        return self.f * (2 - self.f)

    def radii(self, lat: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """The radii of curvature.

        Args:
            lat: Geodetic latitudes in degrees, within ±90.

        Returns:
            M, of the meridian, and N, of the prime vertical, in metres.
        """
        w2 = 1 - self.e2 * np.sin(np.radians(lat)) ** 2
        across = self.a / np.sqrt(w2)
        return across * (1 - self.e2) / w2, across

    def cartesian(self, lon: ArrayLike, lat: ArrayLike, height: Numbers) -> FloatArray:
        """Where some geodetic places lie.

        Args:
            lon: Degrees east.
            lat: Geodetic degrees north, within ±90.
            height: Metres along the normal.

        Returns:
            Geocentric x, y and z in metres, along a new last axis.
        """
        across, lon, lat = self.radii(lat)[1], np.radians(lon), np.radians(lat)
        off_axis = (across + height) * np.cos(lat)
        z = (across * (1 - self.e2) + height) * np.sin(lat)
        return np.stack(np.broadcast_arrays(off_axis * np.cos(lon), off_axis * np.sin(lon), z), -1)


FIGURES = {
    "GRS80": Ellipsoid("GRS80", 6_378_137.0, 1 / 298.257222101),
    "WGS84": Ellipsoid("WGS84", 6_378_137.0, 1 / 298.257223563),
}
"""The ellipsoids that masses can be put on by name."""


def as_ellipsoid(ellipsoid: str | Ellipsoid) -> Ellipsoid:
    """The ellipsoid that a name stands for.

    Args:
        ellipsoid: ``GRS80``, ``WGS84``, or an ellipsoid, which is returned as it is.

    Returns:
        The ellipsoid.

    Raises:
        InputError: If the name is unknown.
    """
    if isinstance(ellipsoid, Ellipsoid):
        return ellipsoid
    require_choice(ellipsoid, FIGURES, "ellipsoid")
    return FIGURES[ellipsoid]
