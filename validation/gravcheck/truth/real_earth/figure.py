"""The surface that heights are measured from: a sphere, or an ellipsoid of revolution."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gravcheck.truth.bodies import RADIUS, Array


class Figure(NamedTuple):
    """An oblate ellipsoid. Latitudes on it are geodetic, and heights lie along its normals.

    Attributes:
        axis: The equatorial radius in metres.
        flattening: From 0, which is a sphere, to about 0.01.
    """

    axis: float
    flattening: float = 0.0

    @property
    def eccentricity_squared(self) -> float:
        """e² = f (2 − f)."""
        return self.flattening * (2 - self.flattening)

    @property
    def axes(self) -> tuple[float, float]:
        """The equatorial and the polar radius in metres."""
        return self.axis, self.axis * (1 - self.flattening)

    def curvature_radii(self, lat: ArrayLike) -> tuple[Array, Array]:
        """M along the meridian and N across it, in metres, at latitudes in degrees."""
        squeeze = 1 - self.eccentricity_squared * np.sin(np.radians(lat)) ** 2
        across = self.axis / np.sqrt(squeeze)
        return across * (1 - self.eccentricity_squared) / squeeze, across

    def cartesian(self, lon: ArrayLike, lat: ArrayLike, height: ArrayLike) -> Array:
        """Earth-fixed x, y and z in metres along a last axis, from degrees and metres."""
        across = self.curvature_radii(lat)[1]
        place = (across + np.asarray(height))[..., None] * local_axes(lon, lat)[..., 2, :]
        place[..., 2] -= self.eccentricity_squared * across * np.sin(np.radians(lat))
        return place


SPHERE = Figure(RADIUS)

ELLIPSOIDS = {
    "GRS80": Figure(6_378_137.0, 1 / 298.257222100882711),
    "WGS84": Figure(6_378_137.0, 1 / 298.257223563),
}


def local_axes(lon: ArrayLike, lat: ArrayLike) -> Array:
    """The unit vectors ``[..., north or east or up, x or y or z]`` at places in degrees."""
    lam, phi = np.radians(np.broadcast_arrays(lon, lat))
    north = -np.sin(phi) * np.cos(lam), -np.sin(phi) * np.sin(lam), np.cos(phi)
    east = -np.sin(lam), np.cos(lam), np.zeros_like(lam)
    up = np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)
    return np.moveaxis(np.array([north, east, up]), (0, 1), (-2, -1))


def local_fields(lon: ArrayLike, lat: ArrayLike, v: Array, pull: Array, tensor: Array) -> Array:
    """Rows of the ten fields from V, its gradients ``[point, 3]`` and tensors in x, y and z."""
    axes = local_axes(lon, lat)
    turned = axes @ tensor @ np.swapaxes(axes, -1, -2)
    six = turned[:, [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]
    return np.column_stack([v, (axes @ pull[..., None])[..., 0], six])
