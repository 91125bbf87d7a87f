"""The reference field: a global model on the ellipsoid, and the same in Helmert's space."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError
from topograv.core.fields import MGAL, V_N, V_U, V
from topograv.core.method import available_threads
from topograv.core.points import Points
from topograv.core.raster import RasterLike
from topograv.effects.places import Column, Labelled, PointsLike, as_places
from topograv.geoid.gravity_data.air import condensed_terrain
from topograv.masses import Model, as_model, topography
from topograv.masses.atmosphere import Atmosphere, as_atmosphere
from topograv.spectral.expansion import coefficients
from topograv.spectral.normal import (
    disturbing_coefficients,
    geocentric,
    level_ellipsoid,
    normal_gravity_at,
    relative_normal_gradient,
)
from topograv.spectral.potential import Potential
from topograv.spectral.synthesis import sum_series

if TYPE_CHECKING:
    import pyshtools

CONVENTIONAL_W0 = 62_636_853.4
"""The geoid's potential in m²/s² that the International Height Reference System adopts."""

_LARGEST_OFFSET = 1000.0  # m²/s², or 100 m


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


class ModelValues(NamedTuple):
    """A global model's field at some points, in SI units.

    Attributes:
        height_anomaly: (T − W₀ + U₀)/γ. At height 0 it lacks only the masses' indirect effect
            to be the geoid height.
        disturbance: −∂T/∂r.
        anomaly: −∂T/∂r − 2γζ/r, with r measured from the sphere.
        slope_term: ε_g: what makes the derivative one along the ellipsoid's normal.
        gradient_term: ε_n: what the true gradient of normal gravity adds to 2γζ/r.
    """

    height_anomaly: FloatArray
    disturbance: FloatArray
    anomaly: FloatArray
    slope_term: FloatArray
    gradient_term: FloatArray


@dataclass(frozen=True, kw_only=True)
class GlobalField:
    """A disturbing potential, evaluated where points really are: on the ellipsoidal Earth.

    Attributes:
        disturbing: T.
        ellipsoid: The normal field that T is reckoned from.
        w0: The geoid's potential in m²/s².
        radius: The sphere of the spherical approximation.
        threads: How many to use.
    """

    disturbing: Potential
    ellipsoid: str
    w0: float
    radius: float
    threads: int

    def __post_init__(self) -> None:
        if not abs(self._offset) < _LARGEST_OFFSET:
            raise InputError(f"w0 is in m²/s², close to {CONVENTIONAL_W0}; it cannot be {self.w0}")

    def height_anomaly(self, points: Points) -> FloatArray:
        """ζ in metres at geodetic positions and heights above the geoid."""
        return self._bruns(points, self._fields(self._lifted(points), ("v",))[:, V])

    def zero_degree(self, points: Points) -> FloatArray:
        """The part of ζ that δGM and W₀ − U₀ make (Wichiencharoen 1982, eq. 75)."""
        radius = geocentric(points.lat, points.height, self.ellipsoid).radius
        central = self.disturbing.series[0, 0].real * self.disturbing.radius
        return self._bruns(points, central / radius)

    def __call__(self, points: Points) -> ModelValues:
        """The field at geodetic positions and heights above the geoid."""
        lifted = self._lifted(points)
        fields = self._fields(lifted, ("v", "v_n", "v_u"))
        tilt = np.radians(points.lat - geocentric(points.lat, lifted.height, self.ellipsoid).lat)
        along_normal = np.cos(tilt) * fields[:, V_U] + np.sin(tilt) * fields[:, V_N]
        excess, spherical = fields[:, V] - self._offset, 2 / (self.radius + points.height)
        gradient = relative_normal_gradient(points.lat, points.height, self.ellipsoid)
        return ModelValues(
            height_anomaly=self._bruns(points, fields[:, V]),
            disturbance=-fields[:, V_U],
            anomaly=-fields[:, V_U] - spherical * excess,
            slope_term=fields[:, V_U] - along_normal,
            gradient_term=-(gradient + spherical) * excess,
        )

    @property
    def _offset(self) -> float:
        return self.w0 - level_ellipsoid(self.ellipsoid).reference_normal_gravity_potential

    def _bruns(self, points: Points, potential: FloatArray) -> FloatArray:
        gravity = normal_gravity_at(points.lat, points.height, self.ellipsoid)
        return (potential - self._offset) / gravity

    def _lifted(self, points: Points) -> Points:
        """The points with their heights above the ellipsoid."""
        first_guess = self._bruns(points, self._fields(points, ("v",))[:, V])
        return points.at_height(points.height + first_guess)

    def _fields(self, points: Points, names: tuple[str, ...]) -> FloatArray:
        lat, radius = geocentric(points.lat, points.height, self.ellipsoid)
        spherical = Points(points.lon, lat, radius - self.radius)
        return sum_series(self.disturbing, spherical, names, self.radius, self.threads)


def reference_field(
    disturbing: Potential,
    points: PointsLike,
    *,
    ellipsoid: str = "GRS80",
    w0: float = CONVENTIONAL_W0,
    constants: Constants = DEFAULT_CONSTANTS,
) -> Labelled:
    """A global model's field at geodetic positions and heights above the geoid.

    Returns:
        ``height_anomaly`` and its part ``zero_degree`` in metres. In mGal, ``anomaly`` and
        ``disturbance`` as they would be observed, and the ellipsoidal corrections that they
        include: the anomaly is its spherical form plus ``epsilon_g`` minus ``epsilon_n``
        (Novák 2000, eqs. 3.23 to 3.33).
    """
    field = GlobalField(
        disturbing=disturbing,
        ellipsoid=ellipsoid,
        w0=w0,
        radius=constants.radius,
        threads=available_threads(),
    )
    places = as_places(points)
    values = field(places.points)
    slope, gradient = values.slope_term / MGAL, values.gradient_term / MGAL
    results = {
        "height_anomaly": Column(values.height_anomaly, "m", "height anomaly"),
        "zero_degree": Column(field.zero_degree(places.points), "m", "zero-degree term"),
        "anomaly": Column(values.anomaly / MGAL + slope - gradient, "mGal", "gravity anomaly"),
        "disturbance": Column(values.disturbance / MGAL + slope, "mGal", "gravity disturbance"),
        "epsilon_g": Column(slope, "mGal", "correction for the direction of the normal"),
        "epsilon_n": Column(gradient, "mGal", "correction for the gradient of normal gravity"),
    }
    return places.label(results, {"ellipsoid": ellipsoid, "w0": w0, "degree": disturbing.degree})
