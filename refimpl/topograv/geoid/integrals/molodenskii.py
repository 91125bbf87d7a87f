"""Molodenskii's series: height anomalies from gravity anomalies on the ground."""

from math import comb, factorial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.choices import require_choice
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError
from topograv.core.fields import MGAL
from topograv.core.grid import Grid
from topograv.core.normal import normal_gravity
from topograv.core.raster import Raster, RasterLike
from topograv.geoid.integrals.convolution import Convolutions
from topograv.geoid.integrals.kernels import StokesKernel
from topograv.geoid.integrals.poisson import continuation_cap
from topograv.geoid.integrals.stokes import cap_potential
from topograv.geoid.lattice import (
    Bounds,
    even_raster,
    labelled,
    on_nodes,
    target_window,
    without_gaps,
)

if TYPE_CHECKING:
    import xarray as xr

HIGHEST_ORDER = 3


class Term(NamedTuple):
    """One order, in the anomaly's unit: Tₙ/R is ``local`` plus Stokes' integral of ``layer``."""

    layer: FloatArray
    local: FloatArray


class _Gradient:
    """L f = (R²/2π) ∬ (f − f_P)/ℓ₀³ dσ: the upward derivative of a harmonic f, so −k on a wave."""

    def __init__(self, grid: Grid, relief: float, radius: float) -> None:
        cap = continuation_cap(grid, relief / radius)
        self._areas = grid.solid_angles()
        self._beyond = (1 / np.sin(np.radians(cap) / 2) - 1) / (2 * radius)
        kernel = (lambda psi: 1 / (16 * np.pi * radius * np.sin(psi / 2) ** 3), 0.0)
        self._near = Convolutions(grid, cap, [kernel])

    def __call__(self, values: FloatArray, repeats: int = 1) -> FloatArray:
        for _ in range(repeats):
            mean = np.average(values, weights=self._areas)
            values = self._near(values)[0] + self._beyond * (mean - values)
        return values


def continued_terms(anomaly: Raster, height: FloatArray, order: int, radius: float) -> list[Term]:
    """The series as Taylor's: the anomaly goes down to the sphere, and the potential back up."""
    gradient = _Gradient(anomaly.grid, np.ptp(height), radius)
    terms = [Term(anomaly.values, np.zeros(height.shape))]
    for n in range(1, order + 1):
        layer, local = np.zeros((2, *height.shape))
        for r in range(1, n + 1):
            factor, derivative = height**r / factorial(r), gradient(terms[n - r].layer, r - 1)
            layer -= factor * gradient(derivative)
            local -= factor * derivative / radius
        terms.append(Term(layer, local))
    return terms


def classical_terms(anomaly: Raster, height: FloatArray, order: int, radius: float) -> list[Term]:
    """The series with Molodenskii's Gₙ (Makhloof 2007, eqs. 2.75 to 2.81).

    In eq. 2.77 Stokes' integral takes Gₙ, not G₀. With (h − h_P)ᵏ expanded, each integral is a
    sum of powers of L: that over ℓ₀⁵ is −L³/9, and tan²β is −L²(h − h_P)²/2.
    """
    gradient, height = _Gradient(anomaly.grid, np.ptp(height), radius), height - height.mean()

    def weighted(values: FloatArray, power: int, repeats: int) -> FloatArray:
        parts = (
            comb(power, k) * (-height) ** (power - k) * gradient(height**k * values, repeats)
            for k in range(power + 1)
        )
        return sum(parts, np.zeros(height.shape))

    slope_squared = -weighted(np.ones(height.shape), 2, 2) / 2
    terms = [Term(anomaly.values, np.zeros(height.shape))]
    for n in range(1, order + 1):
        layer, local = weighted(terms[n - 1].layer, 1, 1), np.zeros(height.shape)
        if n >= 2:
            layer += terms[n - 2].layer * slope_squared
            local = -weighted(terms[n - 2].layer, 2, 1) / (2 * radius)
        if n == 3:
            layer += weighted(anomaly.values, 3, 3) / 6
        terms.append(Term(layer, local))
    return terms


def require_order(order: int) -> None:
    """Refuse an order that the series does not have."""
    if not 0 <= order <= HIGHEST_ORDER:
        raise InputError(f"Molodenskii's series has the orders 0 to {HIGHEST_ORDER}, not {order}")


_FORMS = {"continued": continued_terms, "classical": classical_terms}


def molodenskii_series(
    anomaly: RasterLike,
    height: RasterLike,
    kernel: StokesKernel,
    *,
    order: int = 2,
    form: str = "continued",
    region: Bounds | None = None,
    constants: Constants = DEFAULT_CONSTANTS,
) -> "xr.Dataset":
    """The cap's part of the height anomaly, term by term. It needs no density.

    The series converges only on slopes well under 45°.

    Args:
        anomaly: On the ground, in mGal, with a global model removed.
        height: Of the ground at the same nodes, in metres; 0 at sea.
        kernel: With its cap.
        order: The last term, from 0 to 3.
        form: ``classical`` takes Molodenskii's Gₙ. They hide local terms such as −hΔg/γ inside
            Stokes' integral, where a cap or a modified kernel cuts off their long waves.
            ``continued`` is the same series with those terms outside the integral.
        region: As for :func:`cap_integral`.
        constants: The radius, and the γ of Bruns' formula.

    Returns:
        ``height_anomaly`` and its terms ``zeta_0``, ``zeta_1``, ... in metres, and ``g_0``,
        ``g_1``, ... in mGal.

    Raises:
        InputError: If the grid is uneven or has a gap, a cap leaves it, or the heights lie on
            other nodes.
    """
    import xarray as xr

    require_order(order)
    require_choice(form, _FORMS, "form of the series")
    raster = even_raster(anomaly, "the gravity grid")
    grid, heights = raster.grid, on_nodes(height, raster.grid, "the height")
    window = target_window(grid, kernel.cap, region)
    target = grid.window(*window)
    filled = Raster(grid, without_gaps(raster, True, "fill it, for example with grid_gravity"))
    gravity = normal_gravity(target.lat[:, None], heights[window], constants)
    result, total = {}, np.zeros(target.shape)
    for n, (layer, local) in enumerate(_FORMS[form](filled, heights, order, constants.radius)):
        potential = cap_potential(Raster(grid, layer), kernel, window) + local[window]
        term = potential * constants.radius * MGAL / gravity
        total += term
        result[f"zeta_{n}"] = labelled(target, term, f"zeta_{n}", "m", anomaly)
        result[f"g_{n}"] = labelled(target, layer[window], f"g_{n}", "mGal", anomaly)
    return xr.Dataset(
        {"height_anomaly": labelled(target, total, "height_anomaly", "m", anomaly), **result}
    )
