"""The harmonic coefficients of a smooth synthetic relief, or of the Earth's as blocks."""

from dataclasses import asdict
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.globes import GLOBE, Relief
from gravcheck.catalogue.scenes import averaged
from gravcheck.catalogue.terrain import Terrain
from gravcheck.catalogue.tolerances import Absolute
from gravcheck.jobs.coefficients.task import GM, CoefficientsTask
from gravcheck.jobs.job_case import JobCase, Trial
from gravcheck.scoring.outcome import Maps, Plot, Series, Table
from gravcheck.scoring.quantities import Values
from gravcheck.truth.models import bodies_of
from gravcheck.truth.series import relief_series
from gravcheck.truth.synthetic_blocks import block_series
from topograv import Raster, io

_POWERS = 12  # of height; at degree 360 and 10 km, the next adds 1e-13 of the first


class ReliefCoefficients(JobCase[CoefficientsTask]):
    """A ``relief`` is sampled in, and a ``dataset`` averaged into, cells of some arc minutes."""

    task_type = CoefficientsTask
    relief: Relief | None = None
    dataset: str | None = None
    cell: float = Field(gt=0)
    model: str = "topography"
    degree: int = Field(ge=2, le=360)
    tolerance: Absolute

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.relief is None) == (self.dataset is None):
            raise ValueError("needs either a relief or a dataset")
        if self.relief and self.model != "topography":
            raise ValueError("a smooth relief takes only the model topography")
        return self

    def pose(self, context: Context) -> CoefficientsTask:
        if self.relief is None:
            dem = averaged(io.read_raster(io.dataset_path(str(self.dataset))), GLOBE, self.cell)
            terrain, relief = Terrain(dem, self.model), None
        else:
            dem, relief = self.relief.blocks(GLOBE, self.cell), self.relief.coefficients()
            terrain = Terrain(dem, land=Raster(dem.grid, 1.0) if dem.values.min() < 0 else None)
        return CoefficientsTask(
            terrain=terrain, relief=relief, degree=self.degree, constants=self.physics
        )

    def expect(self, context: Context, task: CoefficientsTask) -> Values:
        given, dem = asdict(self.physics), task.terrain.dem
        if task.relief is None:
            edges = dem.grid.lon_edges, dem.grid.lat_edges
            bodies = bodies_of(self.model, *edges, dem.values, constants=given)
            series = block_series(bodies, self.degree, G=given["G"], radius=given["radius"])
        else:
            series = relief_series(
                task.relief, self.model, self.degree, powers=_POWERS, constants=given
            )
        return task.answer(series * given["radius"] / GM)

    def limit_of(self, task: CoefficientsTask, name: str) -> float:
        return self.tolerance.absolute

    def illustrate(self, trial: Trial) -> list[Table | Plot | Maps]:
        return self.illustrate_answer(trial)

    def illustrate_answer(self, trial: Trial[CoefficientsTask]) -> list[Table | Plot | Maps]:
        task, truth, answer = trial.task, trial.truth, next(iter(trial.answers.values()))

        def curve(label: str, columns: list) -> Series:
            power = np.bincount(task.rows()["n"], np.sum(np.square(columns), axis=0))
            return Series(label=label, x=np.arange(power.size), y=np.sqrt(power), style="line")

        series = [
            curve("truth", [truth[name] for name in task.fields]),
            curve("error", [answer[name] - truth[name] for name in task.fields]),
        ]
        axes: dict = {"x_label": "Degree", "y_label": "Degree amplitude"}
        return [Plot(name="spectrum", title="Error by degree", y_log=True, series=series, **axes)]


KIND = ReliefCoefficients
