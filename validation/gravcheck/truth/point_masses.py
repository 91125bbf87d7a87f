"""Point masses: their field, their harmonic series, and the motion of a satellite among them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gravcheck.truth.bodies import Array

_TENSOR = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]


def axes(lon: ArrayLike, lat: ArrayLike) -> Array:
    """``[place, north or east or up, x or y or z]`` at longitudes and latitudes in degrees."""
    lon, lat = np.radians(np.broadcast_arrays(np.ravel(lon), np.ravel(lat)))
    up = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    east = np.column_stack([-np.sin(lon), np.cos(lon), 0 * lon])
    return np.stack([np.cross(up, east), east, up], axis=1)


def turned(positions: Array, angles: ArrayLike) -> Array:
    """Rows of x, y and z, turned eastward about the z axis by angles in radians."""
    level = (positions[..., 0] + 1j * positions[..., 1]) * np.exp(1j * np.asarray(angles))
    return np.stack([level.real, level.imag, positions[..., 2] + 0 * level.real], axis=-1)


@dataclass(frozen=True, eq=False)
class PointMasses:
    """Longitudes and geocentric latitudes in degrees, radii in metres, and GM in m³/s²."""

    lon: ArrayLike
    lat: ArrayLike
    radius: ArrayLike
    gm: ArrayLike

    def positions(self) -> Array:
        """One row of x, y and z for each."""
        return axes(self.lon, self.lat)[:, 2] * np.reshape(self.radius, (-1, 1))

    def fields(self, lon: ArrayLike, lat: ArrayLike, radius: ArrayLike) -> Array:
        """The ten fields in SI units, one row a point."""
        frames = axes(lon, lat)
        return self.along(frames[:, 2] * np.reshape(radius, (-1, 1)), frames)

    def along(self, places: Array, frames: Array) -> Array:
        """The same at rows of x, y and z, each with three axes of its own."""
        offset = np.einsum("pmx,pax->pma", self.positions() - places[:, None], frames)
        distance, gm = np.linalg.norm(offset, axis=2), np.asarray(self.gm, float)
        pull = np.einsum("pm,pma->pa", gm / distance**3, offset)
        tensor = np.einsum("pm,pma,pmb->pab", 3 * gm / distance**5, offset, offset)
        tensor -= np.sum(gm / distance**3, axis=1)[:, None, None] * np.eye(3)
        return np.column_stack([np.sum(gm / distance, axis=1), pull, tensor[:, *_TENSOR]])

    def coefficients(self, degree: int, sphere: float) -> Array:
        """``[cos or sin, n, m]`` of the potential on a sphere, in m²/s²."""
        from pyshtools.legendre import legendre

        n, total = np.arange(degree + 1), np.zeros((degree + 1, degree + 1), complex)
        for lon, lat, radius, gm in np.broadcast(self.lon, self.lat, self.radius, self.gm):
            inner, outer = sorted([radius, sphere])
            decay = gm / outer * (inner / outer) ** n / (2 * n + 1)
            harmonics = legendre(degree, np.sin(np.radians(lat))) * np.exp(1j * n * np.radians(lon))
            total += decay[:, None] * harmonics
        return np.array([total.real, total.imag])


def orbit(gm: float, masses: PointMasses | None, spin: float, state: Array, times: Array) -> Array:
    """Inertial states about a central GM, and some masses that turn at ``spin`` rad/s."""
    from scipy.integrate import solve_ivp

    places = np.zeros((0, 3)) if masses is None else masses.positions()
    weights = np.append(gm, [] if masses is None else masses.gm)
    places = np.vstack([np.zeros(3), places])

    def rates(time: float, now: Array) -> Array:
        offset = turned(places, spin * time) - now[:3]
        return np.append(now[3:], weights / np.linalg.norm(offset, axis=1) ** 3 @ offset)

    limits = {"rtol": 1e-13, "atol": 1e-10}
    return solve_ivp(rates, (0, times[-1]), state, "DOP853", times, **limits).y.T


def nearest_ellipse(gm: float, states: Array, times: Array) -> Array:
    """The states of the Keplerian arc whose positions come nearest to some others."""
    start, nudges = states[0], np.diag([1.0, 1, 1, 1e-3, 1e-3, 1e-3])
    arc = orbit(gm, None, 0, start, times)
    partials = [(orbit(gm, None, 0, start + n, times) - arc)[:, :3].ravel() for n in nudges]
    for _ in range(2):
        step = np.linalg.lstsq(np.transpose(partials), (states - arc)[:, :3].ravel())[0]
        start = start + step @ nudges
        arc = orbit(gm, None, 0, start, times)
    return arc
