"""A global model's gravity field at stations on the ellipsoidal, rotating Earth."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.core.fields import EOTVOS, FIELDS, MGAL, V_E, V_N, V_U, V_UU, V
from topograv.core.points import Points
from topograv.spectral import normal
from topograv.spectral.icgem import load_potential
from topograv.spectral.potential import Potential, as_potential
from topograv.spectral.synthesis import gravity_fields

GRAVITY_FORMS = ("gradient", "ellipsoidal", "spherical")
"""|∇W|, its part along the ellipsoid's normal, or along the radius (Kadlec 2011, §2.2.4)."""

_ARC_SECONDS = 3600 * 180 / np.pi
_NORMAL_DEGREE = 20


@dataclass(frozen=True, eq=False)
class GlobalModel:
    """A model as a normal field and a disturbing potential.

    Attributes:
        normal_field: The ellipsoid's attraction.
        disturbing: The model's attraction less that.
        zero_degree: Metres of height anomaly that stand for degree 0, or None for the part
            that the difference of the two GM makes.
    """

    normal_field: Potential
    disturbing: Potential
    ellipsoid: str
    zero_degree: float | None
    threads: int | None

    @classmethod
    def of(
        cls,
        model: Any,
        max_degree: int | None,
        ellipsoid: str,
        zero_degree: float | None,
        threads: int | None,
    ) -> Self:
        """From a name, a file, a :class:`Potential` or a pyshtools ``SHGravCoeffs``."""
        figure = normal.level_ellipsoid(ellipsoid)
        if isinstance(model, str) or hasattr(model, "__fspath__"):
            model = load_potential(model, max_degree=max_degree)
        potential = as_potential(model).band(0, max_degree)
        gm, radius = figure.geocentric_grav_const, potential.radius
        share = potential.series[0, 0].real * radius / gm
        if potential.interior or potential.degree < 2 or abs(share - 1) > 1e-4:
            raise InputError(
                f"a global model needs degrees 0 to 2 at least and the Earth's mass; this one "
                f"ends at degree {potential.degree} and has {share:.6g} of that mass"
            )
        zonal = np.zeros((_NORMAL_DEGREE + 1,) * 2, complex)
        zonal[0] = normal.normal_coefficients(_NORMAL_DEGREE, gm, radius, ellipsoid) * gm / radius
        disturbing = potential + Potential(-zonal, radius)
        return cls(
            Potential(zonal, radius),
            replace(disturbing, limit=None),
            ellipsoid,
            zero_degree,
            threads,
        )

    def height_anomaly(self, points: Points, ellipsoidal: bool) -> FloatArray:
        """ζ = T/γ (Kadlec 2011, eq. 4.1), made exact by taking γ halfway up from the telluroid."""
        at = self._geocentric(points)
        values = self._sum(self.disturbing, at, ("v",) if ellipsoidal else ("v", "v_u"))
        potential, slope = values[:, V], values[:, V_U]
        if self.zero_degree is not None:
            r = self.disturbing.radius + at.height
            central = self.disturbing.series[0, 0].real * self.disturbing.radius / r
            potential, slope = potential - central, slope + central / r
        zeta = np.zeros(len(points))
        for _ in range(3):
            halfway = points.height + (-zeta if ellipsoidal else zeta) / 2
            gamma = normal.normal_gravity_at(points.lat, halfway, self.ellipsoid)
            at_point = potential if ellipsoidal else potential + slope * zeta
            zeta = at_point / gamma + (self.zero_degree or 0.0)
        return zeta

    def fields(
        self, points: Points, names: Collection[str], ellipsoidal: bool, gravity_form: str
    ) -> dict[str, FloatArray]:
        """The quantities of :func:`model_field`, in its units."""
        found = {"height_anomaly": (zeta := self.height_anomaly(points, ellipsoidal))}
        if set(names) == {"height_anomaly"}:
            return found
        points = points if ellipsoidal else points.at_height(points.height + zeta)
        at = self._geocentric(points)
        needed = FIELDS[V_N : V_U + 1] + (("v_uu",) if "vertical_gradient" in names else ())
        values = self._sum(self.disturbing, at, needed) + self._sum(self.normal_field, at, needed)

        spin = normal.level_ellipsoid(self.ellipsoid).angular_velocity ** 2
        r, lat = self.disturbing.radius + at.height, np.radians(at.lat)
        north = values[:, V_N] - spin * r * np.cos(lat) * np.sin(lat)
        east, radial = values[:, V_E], values[:, V_U] + spin * r * np.cos(lat) ** 2
        tilt = np.radians(points.lat) - lat  # of the ellipsoid's normal against the radius
        up = radial * np.cos(tilt) + north * np.sin(tilt)
        north = north * np.cos(tilt) - radial * np.sin(tilt)
        magnitudes = np.sqrt(north**2 + east**2 + up**2), -up, -radial
        gravity = magnitudes[GRAVITY_FORMS.index(gravity_form)]

        def above_normal(height: FloatArray) -> FloatArray:
            return (gravity - normal.normal_gravity_at(points.lat, height, self.ellipsoid)) / MGAL

        return found | {
            "gravity": gravity / MGAL,
            "gravity_anomaly": above_normal(points.height - zeta),
            "gravity_disturbance": above_normal(points.height),
            "xi": np.arctan2(-north, -up) * _ARC_SECONDS,
            "eta": np.arctan2(-east, -up) * _ARC_SECONDS,
            "vertical_gradient": (values[:, V_UU] + spin * np.cos(lat) ** 2) / EOTVOS,
        }

    def _geocentric(self, points: Points) -> Points:
        lat, radius = normal.geocentric(points.lat, points.height, self.ellipsoid)
        return Points(points.lon, lat, radius - self.disturbing.radius)

    def _sum(self, potential: Potential, at: Points, fields: Collection[str]) -> FloatArray:
        return gravity_fields(potential, at, fields, radius=potential.radius, threads=self.threads)
