"""A homogeneous ellipsoid, a graded shell and a cone. None of them uses the general integral.

Each gives a row of the ten fields a point, in SI units, and on a face the limit from above.
Places are geodetic, in degrees and metres. A graded density is the coefficients of 1, h, h², …
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.polynomial.legendre import legder, leggauss, legval
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from gravcheck.truth.bodies import NEWTON, RADIUS, UNIT_IN_SI, Array
from gravcheck.truth.real_earth.figure import Figure, local_fields

_DEGREE = 24  # of a shell's series, whose terms fall like eⁿ with e the eccentricity
_AXIAL = [0, 3, 6]  # v, v_u and v_uu


def homogeneous_ellipsoid(
    lon: Array,
    lat: Array,
    height: Array,
    axes: tuple[float, float],
    density: float,
    *,
    figure: Figure,
    G: float = NEWTON,
) -> Array:
    """A solid ellipsoid of revolution with equatorial and polar ``axes``, seen from a figure.

    Dirichlet's V = πGρ a²c ∫ (1 − Σ xᵢ²/(aᵢ² + s)) ds / √Π(aᵢ² + s) runs from 0 inside the body,
    and outside it from the confocal ellipsoid through the point. Its parts are Carlson's integrals.
    """
    from scipy.special import elliprd, elliprf

    x, squares = figure.cartesian(lon, lat, height), np.square(axes)[[0, 0, 1]]
    outside = (x**2 / squares).sum(axis=1) > 1 - 1e-14
    focal = squares[0] - squares[2]
    excess = (x**2).sum(axis=1) - focal
    polar = (excess + np.sqrt(excess**2 + 4 * focal * x[:, 2] ** 2)) / 2
    a2, _, c2 = (confocal := squares + np.where(outside, polar - squares[2], 0)[:, None]).T
    shares = 2 / 3 * np.column_stack([elliprd(a2, c2, a2)] * 2 + [elliprd(a2, a2, c2)])
    normal = x / confocal
    bend = 2 * outside / (a2 * np.sqrt(c2) * (normal**2).sum(axis=1))
    tensor = bend[:, None, None] * normal[:, None] * normal[..., None] - shares[:, None] * np.eye(3)
    v = 2 * elliprf(a2, a2, c2) - (shares * x**2).sum(axis=1)
    rows = local_fields(lon, lat, v, -2 * shares * x, 2 * tensor)
    return math.pi * G * density * squares[0] * axes[1] * rows


def ellipsoid_height(lat: ArrayLike, axes: tuple[float, float], figure: Figure) -> Array:
    """How far a concentric ellipsoid lies above a figure, along the normals of some latitudes."""
    foot = figure.cartesian(0, lat, 0)[..., ::2] / axes
    up = np.stack([np.cos(np.radians(lat)), np.sin(np.radians(lat))], axis=-1) / axes
    a, b, c = (up**2).sum(axis=-1), (foot * up).sum(axis=-1), 1 - (foot**2).sum(axis=-1)
    return c / (b + np.sqrt(b**2 + a * c))


def graded_shell(
    lat: ArrayLike,
    height: ArrayLike,
    bottom: float,
    top: float,
    density: Sequence[float],
    *,
    figure: Figure,
    G: float = NEWTON,
) -> Array:
    """All that lies between two heights over a figure.

    The part below a point has an exterior series of zonal harmonics, and the part above it an
    interior one. On a sphere only degree 0 is left of either. On the Earth's ellipsoid they
    converge on the faces themselves, since the continued field has no singularity near them.
    """
    rows = []
    for phi, h in np.stack(np.broadcast_arrays(lat, height), axis=-1).reshape(-1, 2):
        split = min(max(h, bottom), top)
        row = _zonal_fields(phi, h, (bottom, split), density, figure, exterior=True)
        row += _zonal_fields(phi, h, (split, top), density, figure, exterior=False)
        row[6] -= 4 * math.pi * polyval(h, density) * (bottom <= h < top)
        rows.append(row)
    return G * np.array(rows)


def cone(
    height: ArrayLike,
    summit: float,
    angles: tuple[float, float],
    density: Sequence[float],
    *,
    G: float = NEWTON,
    radius: float = RADIUS,
) -> Array:
    """A truncated cone on a sphere, on its axis.

    It has the height ``summit`` out to the first of two ``angles`` in degrees, and falls evenly to
    0 at the second. Each level is a cap with a closed form, and those are summed by quadrature.
    """
    from scipy.integrate import quad_vec

    def level(h: float, at: float) -> Array:
        psi = math.radians(angles[1] + (angles[0] - angles[1]) * h / summit)
        r, xi, sag = radius + at, radius + h, 2 * math.sin(psi / 2) ** 2
        to_rim = math.sqrt((at - h) ** 2 + 2 * r * xi * sag)
        v = xi * (to_rim - abs(at - h)) / r
        v_u = (xi * ((at - h + xi * sag) / to_rim - math.copysign(1, at - h)) - v) / r
        v_uu = (xi**3 * math.sin(psi) ** 2 / to_rim**3 - 2 * v_u) / r
        return polyval(h, density) * np.array([v, v_u, v_uu]) / UNIT_IN_SI[_AXIAL]

    heights = np.asarray(height, float).ravel()
    rows = np.zeros((heights.size, 10))
    for row, at in zip(rows, heights, strict=True):
        breaks = [at] if 0 < at < summit else None
        sums = quad_vec(level, 0, summit, epsrel=1e-12, points=breaks, args=(at,))[0]
        row[_AXIAL] = sums * UNIT_IN_SI[_AXIAL]
        row[[4, 5]] = -row[6] / 2
        row[6] -= 2 * polyval(at, density) * (0 <= at < summit)
    return 2 * math.pi * G * rows


def _zonal_fields(
    lat: float,
    height: float,
    faces: tuple[float, float],
    density: Sequence[float],
    figure: Figure,
    *,
    exterior: bool,
) -> Array:
    """The fields over G of a shell that lies wholly below the point, or wholly above it."""
    (sines, weights), (steps, shares) = leggauss(2 * _DEGREE), leggauss(_DEGREE)
    lats, half = np.degrees(np.arcsin(sines))[:, None], (faces[1] - faces[0]) / 2
    h = faces[0] + half * (1 + steps)
    along, across = figure.curvature_radii(lats)
    rings = 2 * math.pi * np.outer(weights, half * shares * polyval(h, density))
    rings *= (along + h) * (across + h)
    source, point = figure.cartesian(0, lats, h), figure.cartesian(0, lat, height)
    distance, r = np.linalg.norm(source, axis=-1), float(np.linalg.norm(point))
    n = np.arange(_DEGREE + 1)
    p = -n - 1 if exterior else n  # the power of r
    zonals = legval(source[..., 2] / distance, np.eye(_DEGREE + 1))
    sizes = (rings / distance * zonals * (r / distance) ** p[:, None, None]).sum(axis=(1, 2))

    # ∂/∂z takes rᵖ Pₚ to p rᵖ⁻¹ Pₚ₋₁, and ∂/∂x to −x rᵖ⁻² P′ₚ₋₁; P₋ₙ₋₁ is Pₙ.
    table = np.array([legval(point[2] / r, legder(np.eye(_DEGREE + 3), k)) for k in (0, 1)])
    (own, _), (once, once_turned), (twice, twice_turned) = (
        table[:, np.maximum(p - k, k - p - 1)] * sizes / r**k for k in range(3)
    )
    yy, zz, xz = -once_turned.sum() / r, p * (p - 1) @ twice, -point[0] / r * (p @ twice_turned)
    pull = np.array([[point[0] * yy, 0, p @ once]])
    tensor = np.array([[[-yy - zz, 0, xz], [0, yy, 0], [xz, 0, zz]]])
    return local_fields(0, [lat], own.sum(keepdims=True), pull, tensor)[0]
