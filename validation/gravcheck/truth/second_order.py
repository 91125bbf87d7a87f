"""The far-zone terrain effects as plain sums over the zone, with no harmonics.

One sum takes Makhloof's (2007) second-order kernels as printed, and the other Newton's.
"""

from collections.abc import Callable, Mapping

import numpy as np

from gravcheck.truth.bodies import Array
from gravcheck.truth.point_masses import axes

Relief = Callable[[Array], Array]
"""Heights in metres at unit vectors, which lie along the last axis."""


def far_terrain(
    relief: Relief,
    place: tuple[float, float, float],
    cap: float,
    model: tuple[str, float],
    constants: Mapping[str, float],
    *,
    printed: bool,
) -> tuple[float, float]:
    """δV and ∂δV/∂r in SI units, of what differs beyond a cap from the column under a point.

    Args:
        relief: The heights.
        place: Longitude and latitude in degrees, and height in metres.
        cap: In degrees.
        model: ``airy`` or ``helmert``, and its depth in metres.
        constants: By topograv's names.
        printed: Whether to take the second-order kernels.
    """
    R, rho, contrast = (constants[k] for k in ("radius", "crust_density", "mantle_contrast"))
    nodes, weights = np.polynomial.legendre.leggauss(48)
    half, azimuth = np.radians(180 - cap) / 2, np.linspace(0, 2 * np.pi, 24, endpoint=False)
    psi = (np.pi - half * (1 + nodes))[:, None]
    area = half * weights[:, None] * np.sin(psi) * 2 * np.pi / azimuth.size
    local = np.broadcast_arrays(
        np.sin(psi) * np.cos(azimuth), np.sin(psi) * np.sin(azimuth), np.cos(psi)
    )
    frame, r, below = axes(*place[:2])[0], R + place[2], R - model[1]
    there, own = R + relief(np.stack(local, axis=-1) @ frame), R + relief(frame[2])
    column = _series if printed else _newton
    total = rho * column(r, psi, own, there)
    if model[0] == "airy":
        moho = [np.cbrt(below**3 - rho / contrast * (top**3 - R**3)) for top in (own, there)]
        total += contrast * column(r, psi, *moho)
    else:  # the papers leave the cube of the height out of the layer
        cubes = [top**3 - printed * (top - R) ** 3 for top in (own, there)]
        total -= rho * (cubes[1] - cubes[0]) / 3 * _point(r, psi, below)
    v, v_u = constants["G"] * np.sum(area * total, axis=(1, 2))
    return v, v_u


def _point(r: float, psi: Array, source: Array | float) -> Array:
    distance = np.sqrt(r**2 + source**2 - 2 * r * source * np.cos(psi))
    return np.array([1 / distance, (source * np.cos(psi) - r) / distance**3])


def _newton(r: float, psi: Array, start: Array, end: Array) -> Array:
    nodes, weights = np.polynomial.legendre.leggauss(4)
    radii = [start + (end - start) * (1 + node) / 2 for node in nodes]
    terms = [w * x**2 * _point(r, psi, x) for w, x in zip(weights, radii, strict=True)]
    return (end - start) / 2 * np.sum(terms, axis=0)


def _series(r: float, psi: Array, start: Array, end: Array) -> Array:
    """Eqs. 4.208 to 4.211 and A.10 to A.13, with √(2 − 2 cos ψ) for every chord."""
    c, eta, z, q = np.cos(psi), start / r, start / r - 1, end / r - 1
    l0, p = np.sqrt(2 - 2 * c), 3 * c**2 - 1
    d = eta - c + np.sqrt(1 + eta**2 - 2 * eta * c)
    n1 = 3 / 4 * l0 * (1 + c) + p * (2 + l0) / (4 * d)
    n2 = (5 + 3 * c**2) / (8 * l0) + p * (1 + c) / (8 * l0 * d)
    n3 = p * (3 - c + 2 * l0) / (8 * d**2)
    k1 = (1 - 6 * c**2) / (2 * l0) + p * (2 + l0) / (2 * d)
    k2 = c / l0 - (1 + 2 * c - 6 * c**2) / (2 * l0) + (1 + c) * p * l0 / (8 * (1 - c) * d)
    k2 = k2 + (1 - 3 * c) * (1 + 4 * c - 6 * c**2) / (8 * (1 - c) * l0)
    k3 = -p * (3 - c + 2 * l0) / (4 * d**2)
    potential = r**2 * (n1 * (q - z) + n2 * (q**2 - z**2) - n3 * (q - z) ** 2)
    return np.array([potential, r * (k1 * (q - z) + k2 * (q**2 - z**2) + k3 * (q - z) ** 2)])
