"""The potential of a smooth, band-limited relief as a harmonic series, made with pyshtools.

Masses of density ρ between the sphere a and the surface a (1 + u) add to degree n

    4πG ρ a³/(R (2n + 1)) (a/R)ⁿ Σₖ C(n + 3, k)/(n + 3) (uᵏ)ₙ

above them; beneath them n + 3 becomes 2 − n, and (a/R)ⁿ becomes (R/a)ⁿ⁺¹. Only pyshtools' own
Fortran is used, never ducc0, which topograv may use.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from gravcheck.truth.bodies import Array


def relief_series(
    heights: Array,
    model: str,
    degree: int,
    *,
    powers: int,
    constants: Mapping[str, float],
    depth: float = 0.0,
    interior: bool = False,
) -> Array:
    """Coefficients ``[cos or sin, n, m]`` of the potential on the sphere R, in m²/s².

    Args:
        heights: Coefficients of the relief in metres. Where it is negative, rock is missing.
        model: ``topography``, ``helmert`` or ``airy``.
        degree: The highest degree. No power up to the fourth aliases into it.
        powers: How many powers of height to sum.
        constants: ``G``, ``radius``, ``crust_density`` and ``mantle_contrast``.
        depth: Of Helmert's layer, or of the top of Airy's roots.
        interior: Take the topography as lying above the points.
    """
    from pyshtools.backends import shtools

    radius, density = constants["radius"], constants["crust_density"]
    size = max(degree, (4 * (heights.shape[1] - 1) + degree) // 2 + 1)
    nodes, weights = shtools.SHGLQ(size)
    relief = shtools.MakeGridGLQ(heights, nodes, lmax=size, lmax_calc=heights.shape[1] - 1) / radius
    n = np.arange(degree + 1.0)[:, None]

    def expand(values: Array) -> Array:
        return shtools.SHExpandGLQ(values, weights, nodes, lmax_calc=degree)

    def between(sphere: float, u: Array, beneath: bool) -> Array:
        exponent, binomial = 2 - n if beneath else n + 3, np.ones_like(n)
        total = np.zeros((2, degree + 1, degree + 1))
        for k in range(1, powers + 1):
            total = total + binomial * expand(u**k)
            binomial = binomial * (exponent - k) / (k + 1)
        return sphere**3 * (sphere / radius) ** (exponent - 3) * total

    mass = density * radius**3 * (relief + relief**2 + relief**3 / 3)
    series, below = density * between(radius, relief, interior), radius - depth
    if model == "helmert":
        series = series - (below / radius) ** n * expand(mass)
    elif model == "airy":
        contrast = constants["mantle_contrast"]
        moho = np.expm1(np.log1p(-3 * mass / (contrast * below**3)) / 3)
        series = series + contrast * between(below, moho, False)
    return 4 * np.pi * constants["G"] / (radius * (2 * n + 1)) * series


def radial_fields(
    series: Array, lon: ArrayLike, lat: ArrayLike, height: float, radius: float
) -> dict[str, Array]:
    """``v``, ``v_u`` and ``v_uu`` of an exterior series in m²/s², mGal and E."""
    from pyshtools.backends import shtools

    n, r = np.arange(series.shape[1])[:, None], radius + height
    factors = {"v": 1.0, "v_u": -1e5 * (n + 1) / r, "v_uu": 1e9 * (n + 1) * (n + 2) / r**2}
    continued = np.asfortranarray(series * (radius / r) ** (n + 1))
    places = list(zip(np.ravel(lat), np.ravel(lon), strict=True))
    return {
        name: np.array([shtools.MakeGridPoint(continued * factor, *place) for place in places])
        for name, factor in factors.items()
    }
