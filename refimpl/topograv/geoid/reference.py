"""The reference field: a global model on the ellipsoid, and the same in Helmert's space."""

from typing import TYPE_CHECKING

from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.fields import MGAL
from topograv.core.raster import RasterLike
from topograv.effects.places import Column, Labelled, PointsLike, as_places
from topograv.geoid.gravity_data.air import condensed_terrain
from topograv.masses import Model, as_model, topography
from topograv.masses.atmosphere import Atmosphere, as_atmosphere
from topograv.reductions.global_model import CONVENTIONAL_W0, Datum, GlobalModel
from topograv.spectral.expansion import coefficients
from topograv.spectral.normal import disturbing_coefficients
from topograv.spectral.potential import Potential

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

    ``tide_system`` is the one to convert to; None leaves the model's own.
    """
    values = disturbing_coefficients(
        model, degree=degree, ellipsoid=ellipsoid, tide_system=tide_system
    )
    return Potential.from_array(values, gm=model.gm, radius=model.r0)


def helmert_reference(
    disturbing: Potential,
    dem: RasterLike,
    *,
    model: str | Model = "helmert2",
    air: str | Atmosphere | None = None,
    constants: Constants = DEFAULT_CONSTANTS,
) -> Potential:
    """T − δV to the same degree: the reference field in Helmert's space (Novák 2000, ch. 5).

    δV is the exterior series of the DEM's masses and their condensation or compensation, so
    the anomalies of the result are (n − 1)(Tₙ − δVₙ)/R. ``air``, such as ``ussa76``, condenses
    the atmosphere too.
    """
    ground = topography(dem, constants=constants)
    layers = as_model(model).layers(ground)
    if air is not None:
        layers += condensed_terrain(as_atmosphere(air), ground)
    masses = coefficients(layers, disturbing.degree, constants=constants)
    return disturbing + Potential(-masses.series, masses.radius)


def reference_field(
    disturbing: Potential,
    points: PointsLike,
    *,
    ellipsoid: str = "GRS80",
    w0: float | str = CONVENTIONAL_W0,
    zero_degree: float | None = None,
    constants: Constants = DEFAULT_CONSTANTS,
) -> Labelled:
    """A global model's field at geodetic positions and heights above the geoid.

    Returns:
        ``height_anomaly`` and its part ``zero_degree`` in metres. In mGal, ``anomaly`` and
        ``disturbance`` as they would be observed, and the ellipsoidal corrections that they
        include: the anomaly is its spherical form plus ``epsilon_g`` minus ``epsilon_n``
        (Novák 2000, eqs. 3.23 to 3.33).
    """
    field = GlobalModel(disturbing, Datum.chosen(ellipsoid, w0, zero_degree, CONVENTIONAL_W0))
    places = as_places(points)
    values = field.boundary_terms(places.points, constants.radius)
    slope, gradient = values.slope_term / MGAL, values.gradient_term / MGAL
    results = {
        "height_anomaly": Column(values.height_anomaly, "m", "height anomaly"),
        "zero_degree": Column(field.zero_degree(places.points), "m", "zero-degree term"),
        "anomaly": Column(values.anomaly / MGAL + slope - gradient, "mGal", "gravity anomaly"),
        "disturbance": Column(values.disturbance / MGAL + slope, "mGal", "gravity disturbance"),
        "epsilon_g": Column(slope, "mGal", "correction for the direction of the normal"),
        "epsilon_n": Column(gradient, "mGal", "correction for the gradient of normal gravity"),
    }
    settings = {"ellipsoid": ellipsoid, "w0": field.datum.potential, "degree": disturbing.degree}
    return places.label(results, settings)
