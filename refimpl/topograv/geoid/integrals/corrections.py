"""Wichiencharoen's (1982) corrections to a geoid that was computed from free-air anomalies."""

from typing import TYPE_CHECKING

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.choices import require_choice
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.fields import MGAL
from topograv.core.normal import normal_gravity
from topograv.core.raster import Raster, RasterLike
from topograv.geoid.integrals.kernels import StokesKernel
from topograv.geoid.integrals.stokes import cap_potential
from topograv.geoid.lattice import Bounds, even_raster, labelled, on_nodes, target_window
from topograv.spectral.analysis import analyse, resolved_degree
from topograv.spectral.places import evaluate

if TYPE_CHECKING:
    import xarray as xr


def cap_function(cap: float) -> float:
    """Φ = (1/4π) ∬ S dσ over a cap of some degrees (eq. C2).

    A constant anomaly Δg in the cap raises the geoid by RΦΔg/γ.

    Args:
        cap: The radius in degrees, above 0 and at most 180.

    Returns:
        Φ, which has no unit.

    Raises:
        InputError: If the cap is out of its range.
    """
    return float(StokesKernel(cap=cap, form="spherical").cap_spectrum(0)[0] / 2)


def zero_order_undulation(
    axis_difference: float,
    gm_difference: float,
    cap: float,
    *,
    constants: Constants = DEFAULT_CONSTANTS,
) -> float:
    """N₀ in metres for a cap solution whose anomalies refer to an ellipsoid that is not the best.

    It is δa(1 + 2Φ) − Φ δGM/(γR). Eq. C1 lacks the 2, without which it misses its own result.

    Args:
        axis_difference: The mean Earth ellipsoid's equatorial radius minus the adopted one's,
            in metres.
        gm_difference: The same difference of GM, in m³/s².
        cap: Of Stokes' integral, in degrees; above 0 and at most 180.
        constants: The radius and γ, which by default is that at 45°.

    Returns:
        N₀ in metres.

    Raises:
        InputError: If the cap is out of its range.
    """
    phi, gravity = cap_function(cap), float(normal_gravity(45.0, 0.0, constants))
    return axis_difference * (1 + 2 * phi) - phi * gm_difference / (gravity * constants.radius)


def condensation_corrections(
    direct: RasterLike,
    indirect: RasterLike,
    *,
    cap: float,
    method: str = "stokes",
    degree: int | None = None,
    region: Bounds | None = None,
    constants: Constants = DEFAULT_CONSTANTS,
) -> "xr.Dataset":
    """The three terms that turn a free-air geoid into a Stokes-Helmert one (eq. 11).

    Args:
        direct: The direct effect on gravity in mGal, to be added to anomalies: his C − δA′.
        indirect: δV/γ on the geoid in metres, at the same nodes.
        cap: The cap in degrees with which the free-air geoid was computed.
        method: ``stokes`` integrates over the cap (eq. 88). ``harmonics`` expands the grid,
            taken as 0 outside, and weights each degree by its share in the cap (eq. 89, with
            the factor R/2 and with degrees 0 and 1 subtracted).
        degree: The last degree of the expansion; the default is what the grid resolves.
        region: As for :func:`cap_integral`.
        constants: The radius, and the γ of Bruns' formula.

    Returns:
        In metres: ``attraction``, ``secondary``, ``indirect`` and their ``total``.

    Raises:
        InputError: If the grids are uneven or differ in their nodes, or a cap leaves them.
    """
    import xarray as xr

    require_choice(method, ("stokes", "harmonics"), "method")
    raster = even_raster(direct, "the direct effect")
    grid, kernel = raster.grid, StokesKernel(cap=cap, form="spherical")
    window = target_window(grid, cap, region)
    target = grid.window(*window)
    shift = on_nodes(indirect, grid, "the indirect effect")
    gravity = normal_gravity(grid.lat, 0.0, constants)[:, None]

    def on_geoid(anomaly: FloatArray) -> FloatArray:
        if method == "stokes":
            potential = cap_potential(Raster(grid, anomaly), kernel, window)
        else:
            last = resolved_degree(grid) if degree is None else degree
            series = analyse(Raster(grid, anomaly), last, quadrature="simple")
            weighted = series * kernel.cap_spectrum(last)[:, None] / 2
            potential = evaluate(weighted, target.lon, target.lat[:, None])
        return potential * constants.radius / gravity[window[0]]

    terms = {
        "attraction": on_geoid(raster.values * MGAL),
        "secondary": on_geoid(2 * gravity * shift / constants.radius),
        "indirect": shift[window],
    }
    terms["total"] = np.sum(list(terms.values()), axis=0)
    return xr.Dataset(
        {name: labelled(target, value, name, "m", direct) for name, value in terms.items()}
    )
