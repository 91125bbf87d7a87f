"""The volume and the mass of a column, which widens upward on the sphere and on the ellipsoid."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.polynomial.legendre import leggauss

from topograv.core.arrays import FloatArray, Numbers
from topograv.core.ellipsoid import Ellipsoid
from topograv.core.grid import Grid

_LAT_NODES, _LAT_WEIGHTS = leggauss(12)


def column_volume(bottom: Numbers, top: Numbers, radius: "float | FloatArray") -> FloatArray:
    """Volume per steradian between two heights: (r₂³ − r₁³)/3, without the cancellation.

    Args:
        bottom: Metres above the sphere.
        top: Likewise. Below ``bottom`` it gives a negative volume.
        radius: The sphere's, in metres.

    Returns:
        m³ per steradian.
    """
    thickness = np.subtract(top, bottom)
    middle = radius + np.add(top, bottom) / 2
    return thickness * (middle**2 + thickness**2 / 12)


def height_for_volume(start: Numbers, volume: Numbers, radius: "float | FloatArray") -> FloatArray:
    """The inverse of :func:`column_volume`.

    Args:
        start: Metres above the sphere.
        volume: m³ per steradian above ``start``, or below it if negative.
        radius: The sphere's, in metres.

    Returns:
        The height in metres that encloses the volume.
    """
    base = radius + np.asarray(start, float)
    growth = 3 * np.asarray(volume, float) / base**3
    root = np.cbrt(1 + growth)
    return start + base * growth / (root**2 + root + 1)


def polynomial_at(coefficients: Numbers, height: Numbers) -> FloatArray:
    """A polynomial in height.

    Args:
        coefficients: From the constant up. Each is a number or an array.
        height: Metres.

    Returns:
        Its values, in the unit of the constant.
    """
    total = np.asarray(coefficients[-1], float)
    for coefficient in coefficients[-2::-1]:
        total = total * height + coefficient
    return total


class Taper(NamedTuple):
    """How a column widens: its section at height h is (radius + h)² + offset, per steradian.

    On the ellipsoid that is (M + h)(N + h), and the steradians are those of geodetic longitude
    and latitude. On the sphere the offset is 0.

    Attributes:
        radius: Metres.
        offset: m².
    """

    radius: "float | FloatArray"
    offset: "float | FloatArray" = 0.0

    @classmethod
    def at(cls, lat: Numbers, ellipsoid: Ellipsoid | None, radius: float) -> Self:
        """That of the normals at some latitudes in degrees; with no ellipsoid, the sphere's."""
        if ellipsoid is None:
            return cls(radius)
        along, across = ellipsoid.radii(lat)
        return cls((along + across) / 2, -(((across - along) / 2) ** 2))

    @classmethod
    def of(cls, grid: Grid, ellipsoid: Ellipsoid | None, radius: float) -> Self:
        """That of whole cells, one value a row; with no ellipsoid, the sphere's."""
        if ellipsoid is None:
            return cls(radius)
        lat = grid.lat[:, None] + np.diff(grid.lat_edges)[:, None] / 2 * _LAT_NODES
        weights = _LAT_WEIGHTS * np.cos(np.radians(lat))
        weights /= weights.sum(axis=1, keepdims=True)
        radii, offsets = cls.at(lat, ellipsoid, radius)
        mean = np.sum(weights * radii, axis=1, keepdims=True)
        return cls(mean, np.sum(weights * (offsets + (radii - mean) ** 2), axis=1, keepdims=True))

    def below(self, depth: float) -> "Taper":
        """The same column, with heights counted from a depth in metres."""
        return Taper(self.radius - depth, self.offset)

    def area(self, height: "float | FloatArray") -> "float | FloatArray":
        """The section in m² per steradian at a height in metres."""
        return (self.radius + height) ** 2 + self.offset

    def volume(self, bottom: Numbers, top: Numbers) -> FloatArray:
        """The signed volume in m³ per steradian between two heights in metres."""
        return column_volume(bottom, top, self.radius) + self.offset * np.subtract(top, bottom)

    def height_for(self, volume: Numbers) -> FloatArray:
        """The height in metres that encloses a signed volume per steradian above height 0."""
        height = height_for_volume(0.0, volume, self.radius)
        for _ in range(3 if np.any(self.offset) else 0):  # each round gains four digits or more
            height = height_for_volume(0.0, volume - self.offset * height, self.radius)
        return height

    def mass(self, bottom: Numbers, top: Numbers, density: Sequence[Numbers]) -> FloatArray:
        """The signed mass in kg per steradian between two heights, for a polynomial density."""
        if len(density) == 1:
            return density[0] * self.volume(bottom, top)
        half = np.subtract(top, bottom) / 2
        total = np.zeros(())
        for node, weight in zip(*leggauss(len(density) // 2 + 2), strict=True):
            height = bottom + half * (1 + node)
            total = total + weight * polynomial_at(density, height) * self.area(height)
        return total * half


def planar_mass(bottom: Numbers, top: Numbers, density: Sequence[Numbers]) -> FloatArray:
    """The mass of a column that does not widen.

    Args:
        bottom: Metres.
        top: Metres. Below ``bottom`` it gives the negative.
        density: A polynomial in height, from the constant in kg/m³ up.

    Returns:
        kg/m².
    """
    thickness = np.subtract(top, bottom)
    if len(density) == 1:
        return density[0] * thickness
    rule = zip(*leggauss(len(density) // 2 + 1), strict=True)
    means = (w / 2 * polynomial_at(density, bottom + thickness * (1 + x) / 2) for x, w in rule)
    return thickness * sum(means)
