"""The integrals of Stokes and Hotine: the cap from a gravity grid, the rest from a model."""

from typing import TYPE_CHECKING, Any

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.choices import require_choice
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.fields import MGAL, V
from topograv.core.grid import Grid
from topograv.core.normal import geocentric, normal_gravity
from topograv.core.points import Points
from topograv.core.raster import Raster, RasterLike, as_raster
from topograv.geoid.integrals.convolution import along_parallels
from topograv.geoid.integrals.kernels import Kernel
from topograv.geoid.integrals.stencil import Stencil
from topograv.geoid.lattice import (
    Bounds,
    even_raster,
    labelled,
    nodes_of,
    target_window,
    within_caps,
    without_gaps,
)
from topograv.spectral.potential import as_potential
from topograv.spectral.synthesis import gravity_fields

if TYPE_CHECKING:
    import xarray as xr

SUMMATIONS = ("fft", "direct")
RULES = {"interpolating": Stencil.weights, "midpoint": Stencil.midpoint_weights}


def cap_integral(
    gravity: RasterLike,
    kernel: Kernel,
    *,
    region: Bounds | None = None,
    summation: str = "fft",
    rule: str = "interpolating",
    constants: Constants = DEFAULT_CONSTANTS,
) -> "xr.DataArray":
    """The cap's part of the geoid in metres: R/(4πγ) ∬ K g dσ (Novák 2000, eqs. 6.8 to 6.18).

    Args:
        gravity: Evenly spaced point values on the sphere in mGal: anomalies for a
            :class:`StokesKernel`, disturbances for a :class:`HotineKernel`.
        kernel: With its cap.
        region: West, east, south and north of the nodes to compute, in degrees and below 85° of
            latitude. The default is all nodes whose caps stay on the grid.
        summation: ``fft`` along the parallels, or the ``direct`` sum. They agree to rounding.
        rule: ``interpolating`` integrates the kernel against a high-order interpolant of the
            data. ``midpoint`` takes it at the cells' centres, as the thesis does. Both add the
            epicentre term.
        constants: The radius, and the γ of Bruns' formula.

    Returns:
        Metres at the region's nodes.

    Raises:
        InputError: If the grid is uneven, or a cap leaves it, holds a gap or holds a pole.

    Examples:
        >>> from topograv import Grid, Raster
        >>> from topograv.geoid import StokesKernel
        >>> anomalies = Raster(Grid.regular(0, 4, 40, 44, (24, 24)), 10.0)
        >>> geoid = cap_integral(anomalies, StokesKernel(cap=1, form="spherical"))
        >>> round(float(geoid.mean()), 2)
        1.19
    """
    raster = even_raster(gravity, "the gravity grid")
    window = target_window(raster.grid, kernel.cap, region)
    potential = cap_potential(raster, kernel, window, summation, rule) * constants.radius * MGAL
    return _by_bruns(raster.grid.window(*window), potential, "cap_integral", constants, gravity)


def cap_potential(
    gravity: Raster,
    kernel: Kernel,
    window: tuple[slice, slice],
    summation: str = "fft",
    rule: str = "interpolating",
) -> FloatArray:
    """1/(4π) ∬ K g dσ over the caps about a window's nodes: T/R in the unit of g."""
    require_choice(summation, SUMMATIONS, "summation")
    require_choice(rule, RULES, "rule")
    needed = within_caps(gravity.grid, window, kernel.cap)
    values = without_gaps(gravity, needed, "fill it, or shrink the cap or the region")
    total = 2 * np.pi * kernel.cap_spectrum(0)[0]

    def weigh(stencil: Stencil) -> FloatArray:
        return RULES[rule](stencil, kernel.in_cap, total) / (4 * np.pi)

    return along_parallels(
        gravity.grid, values, window, kernel.cap, weigh, by_fft=summation == "fft"
    )


def far_zone(
    disturbing: Any,
    kernel: Kernel,
    like: RasterLike,
    *,
    min_degree: int = 2,
    max_degree: int | None = None,
    ellipsoid: str | None = None,
    constants: Constants = DEFAULT_CONSTANTS,
) -> "xr.DataArray":
    """What :func:`cap_integral` lacks of a global model's geoid, in metres, on the sphere.

    With the spherical kernel that is the integral outside the cap, R/(2γ) Σ Qₙ gₙ
    (Wichiencharoen 1982, eq. 78). With the others it is the same above the kernel's degree
    (Novák 2000, eq. 6.23); up to there it also holds what the kernel has been made blind to.

    The frame is the sphere's: the grid's latitudes are taken as the series' own, geocentric ones,
    and the series is summed at the constants' radius. That suits a series made on that sphere.
    With a real model and geodetic latitudes, name the ``ellipsoid``.

    Args:
        disturbing: T, as :func:`disturbing_potential` or :func:`helmert_reference` gives it.
        kernel: With its cap.
        like: A grid whose nodes are wanted.
        min_degree: The lowest degree that was left in the gravity data, from 0.
        max_degree: The highest degree to use, at most the model's, which is the default.
        ellipsoid: ``GRS80`` or ``WGS84``: the latitudes are geodetic, and the series is summed on
            this ellipsoid.
        constants: The radius, and the γ of Bruns' formula.

    Returns:
        Metres at the nodes of ``like``.

    Raises:
        InputError: If the model does not hold those degrees.
    """
    potential = as_potential(disturbing).band(min_degree, max_degree)
    degree = potential.degree
    weights = 1 - kernel.gravity_factors(degree) * kernel.cap_spectrum(degree) / 2
    grid = as_raster(like, "the grid").grid
    points = Points(*nodes_of(grid), 0.0)
    if ellipsoid is not None:
        lat, radius = geocentric(points.lat, 0.0, ellipsoid)
        points = Points(points.lon, lat, radius - constants.radius)
    fields = gravity_fields(potential, points, ("v",), weights=weights, radius=constants.radius)
    return _by_bruns(grid, fields[:, V].reshape(grid.shape), "far_zone", constants, like)


def _by_bruns(
    grid: Grid, potential: FloatArray, name: str, constants: Constants, like: RasterLike
) -> "xr.DataArray":
    return labelled(
        grid, potential / normal_gravity(grid.lat, 0.0, constants)[:, None], name, "m", like
    )
