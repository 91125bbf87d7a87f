"""A global model's field at stations on the ellipsoidal, rotating Earth, in a stated datum.

Stations have geodetic latitudes. The series is summed at their geocentric latitudes and radii.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from topograv.core import normal
from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.core.fields import EOTVOS, FIELDS, MGAL, V_E, V_N, V_U, V_UU, V
from topograv.core.points import Points
from topograv.spectral.normal import normal_potential
from topograv.spectral.potential import Potential
from topograv.spectral.rings import thread_count
from topograv.spectral.synthesis import sum_series

CONVENTIONAL_W0 = 62_636_853.4
"""The geoid's potential in m²/s² that the International Height Reference System adopts."""

GRAVITY_FORMS = ("gradient", "ellipsoidal", "spherical")
"""|∇W|, its part along the ellipsoid's normal, or along the radius (Kadlec 2011, §2.2.4)."""

_ARC_SECONDS = 3600 * 180 / np.pi
_LARGEST_TERM = 100.0  # metres


@dataclass(frozen=True)
class Datum:
    """Which level surface the geoid is, and what it is measured from.

    Attributes:
        ellipsoid: The normal field.
        w0: The geoid's potential: m²/s², ``conventional``, or the normal field's, ``ellipsoid``.
        zero_degree: Metres that replace the term which W₀ and the difference of the two GM make.
    """

    ellipsoid: str
    w0: float | str
    zero_degree: float | None

    def __post_init__(self) -> None:
        if not abs(self.offset) < 10 * _LARGEST_TERM:
            raise InputError(f"w0 is in m²/s², close to {CONVENTIONAL_W0}; it cannot be {self.w0}")
        if self.zero_degree is not None and not abs(self.zero_degree) < _LARGEST_TERM:
            raise InputError(
                f"the zero-degree term must be a few metres at most, not {self.zero_degree:g}"
            )

    @classmethod
    def chosen(
        cls, ellipsoid: str, w0: float | str, zero_degree: float | None, usual: float | str
    ) -> "Datum":
        """From a user's arguments, of which ``w0`` has the default ``usual``."""
        if zero_degree is not None and w0 != usual:
            raise InputError("w0 and the zero-degree term each fix the datum; give one of them")
        return cls(ellipsoid, w0, zero_degree)

    @property
    def potential(self) -> float:
        """W₀ in m²/s²."""
        named = {"conventional": CONVENTIONAL_W0, "ellipsoid": self._normal_potential}
        try:
            return float(named.get(str(self.w0), self.w0))
        except ValueError:
            raise InputError(
                f"w0 must be conventional, ellipsoid or a potential in m²/s², not {self.w0!r}"
            ) from None

    @property
    def offset(self) -> float:
        """W₀ − U₀ in m²/s²."""
        return self.potential - self._normal_potential

    @property
    def _normal_potential(self) -> float:
        return float(normal.level_ellipsoid(self.ellipsoid).reference_normal_gravity_potential)

    def describe(self, tide_system: str, term: FloatArray) -> str:
        """In words, with the zero-degree ``term`` in metres that a result holds."""
        level = "" if self.zero_degree is not None else f"W0 = {self.potential:.2f} m2/s2, "
        metres = float(np.mean(term)) if term.size else 0.0
        return f"{self.ellipsoid}, {tide_system}, {level}zero-degree term {metres:+.3f} m"


class BoundaryTerms(NamedTuple):
    """A model's part in the linear boundary condition, in SI units.

    Attributes:
        height_anomaly: ζ. At height 0 it lacks only the masses' indirect effect to be the geoid.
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


@dataclass(frozen=True, eq=False)
class GlobalModel:
    """A disturbing potential T = W − U, evaluated where the points really are.

    Heights are above the geoid, unless a method is told that they are ``ellipsoidal``.
    """

    disturbing: Potential
    datum: Datum
    threads: int | None = None

    def height_anomaly(self, points: Points, ellipsoidal: bool = False) -> FloatArray:
        """ζ = (T − W₀ + U₀)/γ in metres (Kadlec 2011, eq. 4.1).

        It is made exact by taking γ halfway up from the telluroid.
        """
        values = self._sum(self.disturbing, points, ("v",) if ellipsoidal else ("v", "v_u"))
        zeta, slope = np.zeros(len(points)), 0.0 if ellipsoidal else values[:, V_U]
        for _ in range(3):
            lift = 0.0 if ellipsoidal else zeta
            station = points.at_height(points.height + lift)
            excess = values[:, V] + slope * lift - self._offset(station)
            zeta = excess / self._gamma(points, station.height - zeta / 2)
        return zeta

    def zero_degree(self, points: Points) -> FloatArray:
        """The part of ζ that δGM and W₀ − U₀ make, in metres (Wichiencharoen 1982, eq. 75)."""
        return (self._central(points) - self._offset(points)) / self._gamma(points, points.height)

    def boundary_terms(self, points: Points, radius: float) -> BoundaryTerms:
        """The terms for a spherical approximation whose sphere has ``radius`` metres."""
        zeta = self.height_anomaly(points)
        lifted = points.at_height(points.height + zeta)
        values = self._sum(self.disturbing, lifted, ("v", "v_n", "v_u"))
        radial = values[:, V_U]
        _, along_normal = self._turned(lifted, values[:, V_N], radial)
        excess, spherical = values[:, V] - self._offset(lifted), 2 / (radius + points.height)
        gradient = normal.relative_normal_gradient(points.lat, points.height, self.datum.ellipsoid)
        return BoundaryTerms(
            height_anomaly=zeta,
            disturbance=-radial,
            anomaly=-radial - spherical * excess,
            slope_term=radial - along_normal,
            gradient_term=-(gradient + spherical) * excess,
        )

    def observables(
        self, points: Points, names: Collection[str], ellipsoidal: bool, gravity_form: str
    ) -> dict[str, FloatArray]:
        """The quantities of ``model_field``, in its units."""
        found = {"height_anomaly": (zeta := self.height_anomaly(points, ellipsoidal))}
        if set(names) == {"height_anomaly"}:
            return found
        points = points if ellipsoidal else points.at_height(points.height + zeta)
        ellipsoid = self.datum.ellipsoid
        needed = FIELDS[V_N : V_U + 1] + (("v_uu",) if "vertical_gradient" in names else ())
        values = self._sum(self.disturbing, points, needed)
        values += self._sum(normal_potential(self.disturbing.radius, ellipsoid), points, needed)

        spin = normal.level_ellipsoid(ellipsoid).angular_velocity ** 2
        lat, r = normal.geocentric(points.lat, points.height, ellipsoid)
        cosine, sine = np.cos(np.radians(lat)), np.sin(np.radians(lat))
        east, radial = values[:, V_E], values[:, V_U] + spin * r * cosine**2
        north, up = self._turned(points, values[:, V_N] - spin * r * cosine * sine, radial)
        magnitudes = np.sqrt(north**2 + east**2 + up**2), -up, -radial
        gravity = magnitudes[GRAVITY_FORMS.index(gravity_form)]
        return found | {
            "gravity": gravity / MGAL,
            "gravity_anomaly": (gravity - self._gamma(points, points.height - zeta)) / MGAL,
            "gravity_disturbance": (gravity - self._gamma(points, points.height)) / MGAL,
            "xi": np.arctan2(-north, -up) * _ARC_SECONDS,
            "eta": np.arctan2(-east, -up) * _ARC_SECONDS,
            "vertical_gradient": (values[:, V_UU] + spin * cosine**2) / EOTVOS,
        }

    def _offset(self, points: Points) -> FloatArray | float:
        """W₀ − U₀, or what takes its place to give the chosen zero-degree term."""
        if (term := self.datum.zero_degree) is None:
            return self.datum.offset
        return self._central(points) - term * self._gamma(points, points.height)

    def _central(self, points: Points) -> FloatArray:
        """δGM/r."""
        radius = normal.geocentric(points.lat, points.height, self.datum.ellipsoid).radius
        return self.disturbing.series[0, 0].real * self.disturbing.radius / radius

    def _gamma(self, points: Points, height: FloatArray) -> FloatArray:
        return normal.normal_gravity_at(points.lat, height, self.datum.ellipsoid)

    def _turned(
        self, points: Points, north: FloatArray, radial: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """A vector's parts to the north and up, about the ellipsoid's normal and not the radius."""
        lat = normal.geocentric(points.lat, points.height, self.datum.ellipsoid).lat
        cosine, sine = np.cos(tilt := np.radians(points.lat - lat)), np.sin(tilt)
        return north * cosine - radial * sine, radial * cosine + north * sine

    def _sum(self, potential: Potential, points: Points, fields: Collection[str]) -> FloatArray:
        lat, radius = normal.geocentric(points.lat, points.height, self.datum.ellipsoid)
        at = Points(points.lon, lat, radius - potential.radius)
        return sum_series(potential, at, fields, potential.radius, thread_count(self.threads))
