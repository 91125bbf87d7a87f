"""The far-zone terrain effects to second order in height, with the papers' own kernels.

These are Makhloof's (2007, section 4.2.2 and appendix A.1) formulas. For Helmert's second method
at the ground they are Novák's (2000, eqs. 4.33, 4.46 and 4.75). They are kept to measure what
they omit: :class:`FarZone` is the rigorous way.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import FloatArray
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError
from topograv.core.fields import MGAL
from topograv.core.layers import column_volume
from topograv.core.normal import normal_gravity
from topograv.core.points import Points
from topograv.core.raster import RasterLike, as_raster
from topograv.masses import Airy, Helmert1, Helmert2, Model, as_model
from topograv.masses.airy import root_for_mass
from topograv.spectral.analysis import Analysis
from topograv.spectral.far_zone import checked_cap
from topograv.spectral.legendre import checked_degree, legendre_polynomials, zone_quadrature
from topograv.spectral.levels import chebyshev_levels, lagrange_weight
from topograv.spectral.places import Places
from topograv.spectral.rings import thread_count

if TYPE_CHECKING:
    import pandas as pd

_LEVELS = 10


def potential_kernels(eta: float, psi: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """N₁, N₂ and N₃ of Makhloof's eqs. 4.209 to 4.211; Novák's H₁/4, H₂/8 and H₃/8."""
    c, chord, legendre, d = _geometry(eta, psi)
    n1 = 3 / 4 * chord * (1 + c) + legendre * (2 + chord) / (4 * d)
    n2 = (5 + 3 * c**2 + legendre * (1 + c) / d) / (8 * chord)
    return n1, n2, legendre * (3 - c + 2 * chord) / (8 * d**2)


def attraction_kernels(eta: float, psi: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """K₁, K₂ and K₃ of Makhloof's eqs. A.11 to A.13."""
    c, chord, legendre, d = _geometry(eta, psi)
    k1 = (1 - 6 * c**2) / (2 * chord) + legendre * (2 + chord) / (2 * d)
    k2 = (6 * c**2 - 1) / (2 * chord) + (1 - 3 * c) * (1 + 4 * c - 6 * c**2) / (4 * chord**3)
    k2 += (1 + c) * legendre / (4 * chord * d)
    return k1, k2, -legendre * (3 - c + 2 * chord) / (4 * d**2)


def _geometry(eta: float, psi: FloatArray) -> tuple[FloatArray, ...]:
    chord = 2 * np.sin(psi / 2)
    c = np.cos(psi)
    return c, chord, 3 * c**2 - 1, eta - 1 + chord**2 / 2 + np.hypot(eta - 1, eta**0.5 * chord)


def second_order_far_terrain(
    heights: RasterLike,
    points: Points,
    cap: float,
    *,
    model: str | Model = "helmert2",
    ground: ArrayLike | None = None,
    degree: int = 360,
    squares_degree: int | None = None,
    quadrature: str = "blocks",
    constants: Constants = DEFAULT_CONSTANTS,
    threads: int | None = None,
) -> "pd.DataFrame":
    """``dte`` and ``site`` in mGal and ``pite`` in m, of the terrain outside a cap.

    Terrain is what differs from a shell as high as the ground under the point, with the same
    done to the compensation.

    Args:
        heights: A global grid of rock or rock-equivalent heights, of the crust's density.
        points: Where the direct and secondary effects are taken; the primary is on the geoid.
            They lie on the sphere, with the grid's kind of latitude.
        cap: The cap's radius in degrees, from 0.05 to 180.
        model: ``helmert2``, ``helmert1`` or ``airy``, with its depth.
        ground: The height of the ground under each point; the default is the point's own.
        degree: The highest degree of the heights and of their squares.
        squares_degree: Gives Novák's form (eqs. 4.35 to 4.38), in which the height under the point
            and its square partly come from the series, and the squares end at this degree.
        quadrature: As for :func:`analyse`.
        constants: G, the radius, the densities and the crust's thickness.
        threads: How many threads to use; the default is all.

    Returns:
        The points with those three columns.

    Raises:
        InputError: If the grid is not global, or the papers do not treat the model.
    """
    import pandas as pd

    chosen, raster = as_model(model), as_raster(heights)
    if not isinstance(chosen, Helmert1 | Helmert2 | Airy):
        raise InputError(f"the papers give no second-order far zone for the model {chosen.name}")
    if not raster.grid.is_global:
        raise InputError("the far zone's terrain needs a global DEM")
    radius, density = constants.radius, constants.crust_density
    threads = thread_count(threads)
    zone = _Zone(Analysis(raster.grid, degree, quadrature, threads), points, cap, degree, threads)
    everywhere = raster.grid.per_cell(raster.values, "the DEM")
    under = points.height if ground is None else points.at_height(ground).height
    topography = _Surface(zone, everywhere, under, squares_degree)
    bodies = [(topography, 0.0, density)]
    if isinstance(chosen, Airy):
        depth = constants.crust_thickness if chosen.depth is None else chosen.depth
        masses = (density * column_volume(0.0, h, radius) for h in (everywhere, under))
        roots, own = (root_for_mass(mass, depth, constants) for mass in masses)
        moho = _Surface(zone, -roots, -own, squares_degree)
        bodies.append((moho, -depth, constants.mantle_contrast))

    geoid = np.zeros(len(points))

    def effect(height: FloatArray | None, attraction: bool) -> FloatArray:
        total = sum(
            contrast * _volume(surface, base, height, radius, attraction)
            for surface, base, contrast in bodies
        )
        if not isinstance(chosen, Airy):
            depth = getattr(chosen, "depth", 0.0)
            height = geoid if height is None else height
            total = total - density * _condensed(topography, depth, height, radius, attraction)
        return constants.G * np.asarray(total)

    frame = pd.DataFrame({"lon": points.lon, "lat": points.lat, "height": points.height})
    frame["dte"] = effect(points.height, True) / MGAL
    frame["site"] = 2 * effect(points.height, False) / (radius + points.height) / MGAL
    frame["pite"] = effect(None, False) / normal_gravity(points.lat, geoid, constants)
    frame.attrs["units"] = {"height": "m", "dte": "mGal", "site": "mGal", "pite": "m"}
    return frame


class _Zone:
    """What the integrals over one far zone, at one set of points, have in common."""

    def __init__(
        self, analysis: Analysis, points: Points, cap: float, degree: int, threads: int
    ) -> None:
        self.analysis, self.places = analysis, Places(points.lon, points.lat, degree, threads)
        self.psi, weights = zone_quadrature(degree, checked_cap(cap))
        self.table = 2 * np.pi * weights * legendre_polynomials(degree, np.cos(self.psi))


class _Surface:
    """A height f on the globe, and its value under each point."""

    def __init__(
        self, zone: _Zone, everywhere: FloatArray, under: FloatArray, squares_degree: int | None
    ) -> None:
        self.under, self._zone = under, zone
        self._series = {power: zone.analysis(everywhere**power) for power in (1, 2)}
        self.own = {1: under, 2: under**2}
        if squares_degree is not None:
            self._series[2][:, checked_degree(squares_degree) + 1 :] = 0
            self.own = {k: zone.places.values(series) for k, series in self._series.items()}

    def integral(
        self, power: int, kernel: Callable[[float, FloatArray], FloatArray], parameter: FloatArray
    ) -> FloatArray:
        """∬ K f(Q)ᵏ dσ outside the cap, where K takes one parameter of each point."""
        zone, levels = self._zone, np.unique(parameter)
        if levels.size > _LEVELS:
            levels = chebyshev_levels(levels[0], levels[-1], _LEVELS)
        total = np.zeros(parameter.size)
        for index, level in enumerate(levels):
            spectrum = zone.table @ kernel(level, zone.psi)
            values = zone.places.values(self._series[power] * spectrum) if power else spectrum[0]
            total += lagrange_weight(levels, index, parameter) * values
        return total

    def difference(
        self, power: int, kernel: Callable[[float, FloatArray], FloatArray], parameter: FloatArray
    ) -> FloatArray:
        """∬ K (f(Q)ᵏ − f(P)ᵏ) dσ."""
        whole = self.integral(0, kernel, parameter)
        return self.integral(power, kernel, parameter) - self.own[power] * whole


def _volume(
    surface: _Surface, base: float, height: FloatArray | None, radius: float, attraction: bool
) -> FloatArray:
    """Eq. A.10 or 4.208 integrated over the zone, at some heights or (None) on the geoid."""
    level = 0.0 if height is None else height
    r = radius + level
    zeta = (base + surface.under - level) / r
    kernels, sign = (attraction_kernels, 1) if attraction else (potential_kernels, -1)

    def kernel(number: int) -> Callable[[float, FloatArray], FloatArray]:
        return lambda value, psi: kernels(1 + value, psi)[number - 1]

    def squared(number: int) -> FloatArray:
        """∬ K (f(Q) − f(P))² dσ."""
        zeroth, first, second = (surface.integral(k, kernel(number), zeta) for k in range(3))
        return second - 2 * surface.under * first + surface.own[2] * zeroth

    # Both forms of ζ(Q)² − ζ(P)² are one, unless f(P) and its square come from Novák's series.
    linear = surface.difference(1, kernel(2), zeta)
    if height is None:
        middle = surface.difference(2, kernel(2), zeta) + 2 * base * linear
    else:
        middle = squared(2) + 2 * r * zeta * linear
    total = surface.difference(1, kernel(1), zeta) + (middle + sign * squared(3)) / r
    return total if attraction else total * r


def _condensed(
    surface: _Surface, depth: float, height: FloatArray, radius: float, attraction: bool
) -> FloatArray:
    """Eqs. A.35 and A.38, or 4.213 and 4.221: the layer's density without its cubic term."""

    def kernel(level: float, psi: FloatArray) -> FloatArray:
        sheet = radius - depth
        up = -depth - level - 2 * sheet * np.sin(psi / 2) ** 2
        distance = np.hypot(up, sheet * np.sin(psi))
        return up / distance**3 if attraction else 1 / distance

    first, second = (surface.difference(power, kernel, height) for power in (1, 2))
    return radius**2 * first + radius * second
