"""Integrals over a cap of the unit sphere, by brute force, and the part of a cell inside one."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from gravcheck.truth.bodies import Array
from gravcheck.truth.point_masses import axes


def over_cap(
    field: Callable[[Array], Array],
    kernel: Callable[[Array], Array],
    lon: float,
    lat: float,
    cap: float,
) -> float:
    """∬ K(ψ) f dσ within ``cap`` degrees of a place, in polar coordinates.

    ``field`` takes unit vectors along a last axis, and ``kernel`` radians.
    """
    nodes, weights = np.polynomial.legendre.leggauss(80)
    half, azimuth = np.radians(cap) / 2, np.linspace(0, 2 * np.pi, 48, endpoint=False)
    psi = half * (1 + nodes)
    ring = np.sin(psi)[:, None] * np.exp(1j * azimuth)
    local = np.stack(np.broadcast_arrays(ring.real, ring.imag, np.cos(psi)[:, None]), axis=-1)
    means = field(local @ axes(lon, lat)[0]).mean(axis=1)
    return float(2 * np.pi * half * weights @ (kernel(psi) * np.sin(psi) * means))


def angles(lon: ArrayLike, lat: ArrayLike, place: tuple[float, float]) -> Array:
    """The spherical distances in radians from a place, in the shape of the broadcast degrees."""
    chords = np.linalg.norm(axes(*np.broadcast_arrays(lon, lat))[:, 2] - axes(*place)[:, 2], axis=1)
    return 2 * np.arcsin(chords / 2).reshape(np.broadcast(lon, lat).shape)


def share_in_cap(
    centre: tuple[float, float], sides: tuple[float, float], place: tuple[float, float], cap: float
) -> float:
    """The part of a cell within ``cap`` of a place, from 40 by 40 samples. All are in degrees."""
    steps = (np.arange(40) + 0.5) / 40 - 0.5
    lon, lat = centre[0] + sides[0] * steps, centre[1] + sides[1] * steps[:, None]
    return float(np.mean(angles(lon, lat, place) < np.radians(cap)))


def gone(lon: float, lat: float, azimuth: float, distance: Array) -> tuple[Array, Array]:
    """The longitudes and latitudes at some distances from a place, all in degrees."""
    psi, alpha = np.radians(distance), np.radians(azimuth)
    local = np.column_stack([np.sin(psi) * np.cos(alpha), np.sin(psi) * np.sin(alpha), np.cos(psi)])
    x, y, z = (local @ axes(lon, lat)[0]).T
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))
