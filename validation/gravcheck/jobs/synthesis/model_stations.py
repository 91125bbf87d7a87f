"""What a global model predicts at stations, on an Earth whose field has a closed form."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.tolerances import ByUnit
from gravcheck.jobs.job_case import JobCase, Trial, Variant
from gravcheck.jobs.synthesis.task import SynthesisTask
from gravcheck.jobs.task import Harmonics
from gravcheck.scoring.outcome import Maps, Plot, Table
from gravcheck.scoring.quantities import Values
from gravcheck.truth import level_ellipsoid
from topograv import Points

_observed = cache(level_ellipsoid.observed)


class ModelStations(JobCase[SynthesisTask]):
    """GRS80 and a point ``mass``; ``stations`` are longitude, latitude and normal height."""

    task_type = SynthesisTask
    mass: level_ellipsoid.PointMass
    degree: int = Field(ge=10, le=80)
    stations: list[tuple[float, float, float]] = Field(min_length=1)
    tolerance: ByUnit

    def pose(self, context: Context) -> SynthesisTask:
        series = level_ellipsoid.coefficients(self.mass, self.degree)
        return SynthesisTask(
            model=Harmonics(series, level_ellipsoid.GM, level_ellipsoid.AXIS),
            points=Points(*np.transpose(self.stations)),
            fields=tuple(name for name in self._truths() if name in SynthesisTask.units),
            ellipsoid="GRS80",
            heights="normal",
        )

    def expect(self, context: Context, task: SynthesisTask) -> Values:
        return self._truths()

    def limit_of(self, task: SynthesisTask, name: str) -> float:
        return self.tolerance.limits[task.units[name]]

    def topograv_variants(
        self, context: Context, task: SynthesisTask
    ) -> Iterator[Variant[SynthesisTask]]:
        yield Variant((), task)
        for form in ("ellipsoidal", "spherical"):
            truth = {"gravity": self._truths()[f"gravity, {form}"]}
            yield Variant((form,), task.changed(fields=("gravity",)), {"gravity_form": form}, truth)

    def illustrate(self, trial: Trial[SynthesisTask]) -> list[Table | Plot | Maps]:
        units = trial.task.units
        rows = [
            [f"{key} ({units[key.split(',')[0]]})", *row] for key, row in self._truths().items()
        ]
        columns = ["", *(f"{lat:g}°, {height:g} m" for _, lat, height in self.stations)]
        return [Table(name="truth", title="The true values", columns=columns, rows=rows, digits=9)]

    def _truths(self) -> Values:
        rows = [_observed(self.mass, *station) for station in self.stations]
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}


KIND = ModelStations
