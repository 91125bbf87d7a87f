"""The reference field: a global model on the ellipsoid, and the same in Helmert's space."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.earth import Earth, Gradient
from topograv.core.ellipsoid import Ellipsoid
from topograv.core.fields import MGAL, V_U, V
from topograv.core.normal import normal_gravity_at
from topograv.effects.places import Column, Labelled, PointsLike, as_places
from topograv.geoid.gravity_data.air import condensed_terrain
from topograv.masses import Model, as_model
from topograv.masses.atmosphere import Atmosphere, as_atmosphere
from topograv.masses.nested import Dems, as_nest
from topograv.reductions.global_model import CONVENTIONAL_W0, Datum, GlobalModel
from topograv.spectral.expansion import coefficients
from topograv.spectral.normal import disturbing_coefficients
from topograv.spectral.potential import SPHERE, Potential
from topograv.spectral.synthesis import gravity_fields

if TYPE_CHECKING:
    import pyshtools


def disturbing_potential(
    model: "pyshtools.SHGravCoeffs",
    *,
    degree: int | None = None,
    ellipsoid: str = "GRS80",
    tide_system: str | None = None,
) -> Potential:
    """T = W − U of a global model (Novák 2000, eq. 2.48), with δGM/r as its degree 0.

    Args:
        model: The global model, a function of geocentric latitude.
        degree: The last degree kept, from 2 to the model's, which is the default.
        ellipsoid: The normal field: ``GRS80`` or ``WGS84``.
        tide_system: The one to convert to; None leaves the model's own.

    Returns:
        The series of T in m²/s².

    Raises:
        InputError: If the degree is not in the model, or its tide system is needed and unknown.
    """
    values = disturbing_coefficients(
        model, degree=degree, ellipsoid=ellipsoid, tide_system=tide_system
    )
    return Potential.from_array(values, gm=model.gm, radius=model.r0)


@dataclass(frozen=True, eq=False)
class _TwoFrames(Potential):
    """A series of the true Earth plus one of masses on the sphere, which it remembers.

    The masses lie at their DEM's geodetic latitudes, so the two must be summed at different
    places for one station.
    """

    on_sphere: Potential = field(kw_only=True)

    def band(self, min_degree: int = 0, max_degree: int | None = None) -> Potential:
        whole: Any = super().band(min_degree, max_degree)
        return replace(whole, on_sphere=self.on_sphere.band(min_degree, max_degree))

    def filtered(self, weights: ArrayLike) -> Potential:
        whole: Any = super().filtered(weights)
        return replace(whole, on_sphere=self.on_sphere.filtered(weights))

    def __add__(self, other: Potential) -> Potential:
        return _in_two_frames(self, other)

    def __radd__(self, other: Potential) -> Potential:
        return _in_two_frames(other, self)


def _in_two_frames(first: Potential, second: Potential) -> Potential:
    """The sum of two series, of which one at least is, or holds, one made on the sphere."""
    whole = Potential.__add__(first, second)
    spherical = Potential(np.zeros(whole.series.shape, complex), whole.radius)
    for term in (first, second):
        if isinstance(term, _TwoFrames) or term.figure == SPHERE:
            spherical += getattr(term, "on_sphere", term)
    return _TwoFrames(**vars(whole), on_sphere=spherical)


def helmert_reference(
    disturbing: Potential,
    dem: Dems,
    *,
    model: str | Model = "helmert2",
    air: str | Atmosphere | None = None,
    geometry: str = "spherical",
    ellipsoid: str | Ellipsoid | None = None,
    ground: str = "blocks",
    density_gradient: Gradient = (),
    constants: Constants = DEFAULT_CONSTANTS,
) -> Potential:
    """T − δV to the same degree: the reference field in Helmert's space (Novák 2000, ch. 5).

    δV is the exterior series of the DEM's masses and their condensation or compensation, so
    the anomalies of the result are (n − 1)(Tₙ − δVₙ)/R.

    Args:
        disturbing: T, as from :func:`disturbing_potential`.
        dem: Heights in metres, or a list of DEMs to nest.
        model: The condensation or compensation.
        air: A model such as ``ussa76``, to condense the atmosphere too. It needs blocks on the
            sphere.
        geometry: On the ``spherical`` default the DEM's latitudes stand in for geocentric ones.
            The result remembers that part, and :func:`reference_field` sums each in its own
            frame. With ``ellipsoidal`` it is one series of the true Earth, fit for a file or
            for any other program.
        ellipsoid: ``GRS80`` or ``WGS84``, for the ellipsoidal geometry.
        ground: ``blocks``, ``bilinear`` or ``smooth``.
        density_gradient: B or (B, C), for the crust's density + B h + C h² at h metres.
        constants: G, the radius and the densities.

    Returns:
        The series.

    Raises:
        InputError: If the air meets slopes or the ellipsoid.
    """
    earth = Earth(geometry, ellipsoid, ground, density_gradient)
    masses = as_nest(dem, constants=constants, earth=earth)
    layers = masses.layers(as_model(model))
    if air is not None:
        layers += condensed_terrain(as_atmosphere(air), masses)
    removed = _negative(coefficients(layers, disturbing.degree, constants=constants))
    return disturbing + removed if masses.earth.figure else _in_two_frames(disturbing, removed)


def _negative(potential: Potential) -> Potential:
    return Potential(-potential.series, potential.radius, figure=potential.figure)


def reference_field(
    disturbing: Potential,
    points: PointsLike,
    *,
    ellipsoid: str = "GRS80",
    w0: float | str = CONVENTIONAL_W0,
    zero_degree: float | None = None,
    constants: Constants = DEFAULT_CONSTANTS,
) -> Labelled:
    """A global model's field on the ellipsoidal Earth.

    Args:
        disturbing: T, or the result of :func:`helmert_reference`.
        points: With geodetic latitudes, and heights in metres above the geoid.
        ellipsoid: The normal field that T is reckoned from: ``GRS80`` or ``WGS84``.
        w0: The geoid's potential in m²/s², or ``ellipsoid`` for the normal field's.
        zero_degree: The zero-degree term in metres, in place of that from ``w0`` and GM.
        constants: The radius of the spherical approximation.

    Returns:
        ``height_anomaly`` and its part ``zero_degree`` in metres. In mGal, ``anomaly`` and
        ``disturbance`` as they would be observed, and the ellipsoidal corrections that they
        include: the anomaly is its spherical form plus ``epsilon_g`` minus ``epsilon_n``
        (Novák 2000, eqs. 3.23 to 3.33).

    Raises:
        InputError: If ``w0`` is no potential of the Earth's, or comes with ``zero_degree``.

    Examples:
        >>> from topograv import io
        >>> egm96 = disturbing_potential(io.load_model("egm96", max_degree=2))
        >>> round(reference_field(egm96, ([0], [45], [0]))["zero_degree"].item(), 3)
        -0.177
    """
    at, label = as_places(points)
    datum, radius = Datum.chosen(ellipsoid, w0, zero_degree, CONVENTIONAL_W0), constants.radius
    true, potential, upward = disturbing, np.zeros(len(at)), np.zeros(len(at))
    if isinstance(disturbing, _TwoFrames):
        true = Potential.__add__(disturbing, _negative(disturbing.on_sphere))
        fields = gravity_fields(disturbing.on_sphere, at, ("v", "v_u"), radius=radius)
        potential, upward = fields[:, V], fields[:, V_U]
    model = GlobalModel(true, datum)
    values = model.boundary_terms(at, radius)
    slope, gradient = values.slope_term / MGAL, values.gradient_term / MGAL
    zeta = values.height_anomaly + potential / normal_gravity_at(at.lat, at.height, ellipsoid)
    anomaly = values.anomaly - upward - 2 * potential / (radius + at.height)
    disturbance = values.disturbance - upward
    results = {
        "height_anomaly": Column(zeta, "m", "height anomaly"),
        "zero_degree": Column(model.zero_degree(at), "m", "zero-degree term"),
        "anomaly": Column(anomaly / MGAL + slope - gradient, "mGal", "gravity anomaly"),
        "disturbance": Column(disturbance / MGAL + slope, "mGal", "gravity disturbance"),
        "epsilon_g": Column(slope, "mGal", "correction for the direction of the normal"),
        "epsilon_n": Column(gradient, "mGal", "correction for the gradient of normal gravity"),
    }
    return label(results, {"ellipsoid": ellipsoid, "w0": datum.potential, "degree": true.degree})
