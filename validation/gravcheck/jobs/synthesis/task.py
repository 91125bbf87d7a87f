"""What a solver is asked: the field of a harmonic series at some points."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from gravcheck.jobs import rules
from gravcheck.jobs.field.task import FIELD_UNITS
from gravcheck.jobs.task import File, Harmonics, JobTask
from topograv.core.arrays import FloatArray
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.points import Points

_FUNCTIONALS = {
    "height_anomaly": "m",
    "gravity_anomaly": "mGal",
    "gravity_disturbance": "mGal",
    "xi": "arcsec",
    "eta": "arcsec",
    "vertical_gradient": "E",
}
_SERIES = {
    "series": "V = GM/r sum (R/r)^n (C cos(m lon) + S sin(m lon)) P_nm(sin lat), with the file's "
    "GM and R, fully normalised and without the Condon-Shortley phase. Every degree counts, and "
    "C_00 is as the file has it."
}
_ON_THE_SPHERE = {"potential": "v is V itself: nothing rotates, and no normal field is taken away."}
_ON_THE_ELLIPSOID = {
    "points": "Latitudes are geodetic. An ellipsoidal height is the point's own. A normal height "
    "is that of the telluroid, and the point lies higher by the height anomaly.",
    "fields": "W is V plus the ellipsoid's centrifugal potential, and U its normal potential. "
    "height_anomaly: how far W = U lies above the telluroid, along the normal; zero_degree, if "
    "given, replaces the part that the two GM make. gravity: |grad W|. gravity_anomaly and "
    "gravity_disturbance: that less |grad U| on the telluroid, and at the point. xi, eta: the "
    "astronomical zenith's angle north and east of the normal. vertical_gradient: d2W/dr2.",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class SynthesisTask(JobTask):
    """The task of the job ``synthesis``.

    Attributes:
        ellipsoid: Without one, the ten fields are asked for over the sphere. With one, a global
            model's functionals are, at geodetic latitudes and ``normal`` or ``ellipsoidal``
            ``heights``.
        zero_degree: The height anomaly's constant term in metres, if it is prescribed.
    """

    job = "synthesis"
    units = FIELD_UNITS | _FUNCTIONALS

    model: Harmonics
    points: Points
    fields: tuple[str, ...]
    ellipsoid: str | None = None
    heights: str | None = None
    zero_degree: float | None = None
    constants: Constants = DEFAULT_CONSTANTS

    def rows(self) -> dict[str, FloatArray]:
        return dict(vars(self.points))

    def files(self) -> dict[str, File]:
        return {
            "model.gfc": File(self.model, "The coefficients, in ICGEM's format."),
            "points.csv": File(self.rows(), f"{len(self.points)} points."),
        }

    def settings(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("ellipsoid", "heights", "zero_degree")}

    def conventions(self) -> dict[str, str]:
        shared = {key: rules.CONVENTIONS[key] for key in ("geometry", "frame", "units")}
        return _SERIES | (_ON_THE_ELLIPSOID if self.ellipsoid else _ON_THE_SPHERE | shared)

    def example(self) -> list[str]:
        flags = {f"--{key.replace('_', '-')}": value for key, value in self.settings().items()}
        files = {"--coefficients": "model.gfc", "--points": "points.csv"}
        return self.command("synthesis", files | {"--fields": ",".join(self.fields)} | flags)

    def exceeds(self) -> set[str]:
        return {"flat-earth", "sphere"} if self.ellipsoid else {"flat-earth"}

    def smallest(self) -> Self:
        low = self.model._replace(coefficients=np.array(self.model.coefficients[:, :11, :11]))
        return self.changed(model=low, points=self.points[:1])
