"""DTE, PITE and SITE in their shell, near-zone and far-zone parts, on real terrain."""

from collections.abc import Iterator
from dataclasses import replace

from pydantic import Field

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.scenes import Ground, ModelName, Sites, points_of
from gravcheck.jobs.job_case import JobCase, Trial, Variant
from gravcheck.jobs.reduction.task import EFFECTS, PARTS, ReductionTask
from gravcheck.jobs.reduction.true_effects import ReductionCase
from gravcheck.scoring.outcome import Maps, Plot, Table
from gravcheck.scoring.quantities import Values


class ZoneParts(ReductionCase, JobCase[ReductionTask]):
    """Every part against brute force, for each model.

    Other programs are asked for the sums, under ``helmert2`` or else the first of the models.

    Attributes:
        far: Another DEM for the masses beyond the cap.
        cap: In degrees.
    """

    task_type = ReductionTask

    ground: Ground
    far: Ground | None = None
    models: list[ModelName] = Field(min_length=1)
    cap: float = Field(gt=0, le=180)
    sites: list[Sites] = Field(min_length=1)

    def pose(self, context: Context) -> ReductionTask:
        near, far = self.ground.terrain(), self.far.terrain() if self.far else None
        points = points_of(self.sites, near)
        task = ReductionTask(
            near, points, (*EFFECTS,), self.physics, self.cap if far else None, far
        )
        return _under(task, "helmert2" if "helmert2" in self.models else self.models[0])

    def expect(self, context: Context, task: ReductionTask) -> Values:
        if task.cap is None:
            return self.true_effects(self.bodies(task.terrain), task.points)
        return self.true_parts(task.terrain, task.points, task.cap, task.far)

    def limit_of(self, task: ReductionTask, name: str) -> float:
        return self.limit(name, task.terrain)

    def topograv_variants(
        self, context: Context, task: ReductionTask
    ) -> Iterator[Variant[ReductionTask]]:
        fields = tuple(effect + part for effect in EFFECTS for part in ("", *PARTS))
        for model in self.models:
            parted = _under(task, model).changed(fields=fields, cap=self.cap)
            yield Variant((model,), parted, truth=self.expect(context, parted))

    def illustrate(self, trial: Trial[ReductionTask]) -> list[Table | Plot | Maps]:
        points = trial.task.points
        table = Table(
            name="parts",
            title="The parts of the direct and indirect effects at one point",
            caption=f"At {points.lon[0]:.4f}°E, {points.lat[0]:.4f}°N, {points.height[0]:g} m, "
            f"with a near zone of {self.cap:g}°.",
            columns=["Model", "Effect", "Shell", "Near zone", "Far zone", "Sum"],
            rows=[
                [model, f"{name.upper()} ({unit})"]
                + [round(answer[name + part][0], 4) for part in (*PARTS, "")]
                for (model,), answer in trial.answers.items()
                for name, unit in EFFECTS.items()
            ],
            digits=9,
        )
        return [table]


def _under(task: ReductionTask, model: str) -> ReductionTask:
    far = task.far and replace(task.far, model=model)
    return task.changed(terrain=replace(task.terrain, model=model), far=far)


KIND = ZoneParts
