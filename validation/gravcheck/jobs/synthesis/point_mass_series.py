"""The series of some point masses, summed at points over the sphere."""

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context
from gravcheck.jobs.coefficients.task import GM
from gravcheck.jobs.field.problem import Limits
from gravcheck.jobs.job_case import JobCase
from gravcheck.jobs.synthesis.task import SynthesisTask
from gravcheck.jobs.task import Harmonics
from gravcheck.scoring.quantities import Values
from gravcheck.truth.bodies import FIELDS
from gravcheck.truth.level_ellipsoid import PointMass
from gravcheck.truth.synthetic_masses import series_of, truncated_fields
from topograv import Points


class PointMassSeries(JobCase[SynthesisTask]):
    """``points`` are longitude, geocentric latitude and height above the sphere."""

    task_type = SynthesisTask
    masses: list[PointMass] = Field(min_length=1)
    degree: int = Field(ge=2, le=2700)
    points: list[tuple[float, float, float]] = Field(min_length=1)
    tolerance: Limits = Limits()

    def pose(self, context: Context) -> SynthesisTask:
        model = Harmonics(series_of(np.array(self.masses), self.degree), GM, self.physics.radius)
        points = Points(*np.transpose(self.points))
        return SynthesisTask(model=model, points=points, fields=FIELDS, constants=self.physics)

    def expect(self, context: Context, task: SynthesisTask) -> Values:
        masses, points = np.array(self.masses), np.array(self.points)
        fields = truncated_fields(masses, self.degree, points, GM, self.physics.radius)
        return dict(zip(FIELDS, fields.T, strict=True))

    def limit_of(self, task: SynthesisTask, name: str) -> float:
        return self.tolerance.of(name, "standard")


KIND = PointMassSeries
