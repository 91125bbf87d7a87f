"""The base of every case of the form: these masses, these points, these fields, this truth."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from gravcheck.catalogue.case import Context, Tolerance
from gravcheck.jobs.field.task import FIELD_UNITS, Task, Terrain, Values, order_of
from gravcheck.jobs.job_case import JobCase, Trial, Variant
from gravcheck.scoring.outcome import Check, Maps, Plot, Series, Table
from topograv.core.arrays import FloatArray
from topograv.core.choices import require_choice
from topograv.core.fields import FIELDS
from topograv.core.layers import Layer
from topograv.core.points import Points

__all__ = ["Limits", "Problem", "Task", "Terrain", "Trial", "Values"]

_CONTRACT = {"standard": (1e-4, 1e-3, 1e-3), "reference": (1e-6, 1e-5, 1e-5)}
_ORDERS = ("potential", "vector", "tensor")


class Limits(Tolerance):
    """The largest errors allowed. One that is left out is what the accuracy promises.

    Attributes:
        potential: In m²/s².
        vector: In mGal.
        tensor: In E.
    """

    reason: str = Field(default="The accuracy that topograv promises.", min_length=1)
    potential: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    vector: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    tensor: float | None = Field(default=None, gt=0, allow_inf_nan=False)

    @model_validator(mode="after")
    def _explained(self) -> Self:
        if self.model_fields_set and "reason" not in self.model_fields_set:
            raise ValueError("a limit of its own needs a reason")
        return self

    def of(self, field: str, accuracy: str) -> float:
        """The limit for one field, in its unit."""
        order = order_of(field)
        return (self.potential, self.vector, self.tensor)[order] or _CONTRACT[accuracy][order]


class Problem(JobCase[Task]):
    """A kind says what is asked in :meth:`pose`, and what is true in :meth:`expect`.

    Attributes:
        cap: In degrees.
        methods: topograv's methods to judge, each at every one of ``accuracies``.
        accuracies: Other solvers are held to the first.
    """

    task_type = Task
    fields: list[str] = Field(default=list(FIELDS), min_length=1)
    cap: float | None = Field(default=None, gt=0, le=180)
    methods: list[str] = Field(default=["auto"], min_length=1)
    accuracies: list[str] = Field(default=["standard"], min_length=1)
    tolerance: Limits = Limits()

    @field_validator("fields")
    @classmethod
    def _known_fields(cls, fields: list[str]) -> list[str]:
        for name in fields:
            require_choice(name, FIELD_UNITS, "field")
        return list(dict.fromkeys(fields))

    @field_validator("accuracies")
    @classmethod
    def _known_accuracies(cls, accuracies: list[str]) -> list[str]:
        for name in accuracies:
            require_choice(name, _CONTRACT, "accuracy")
        return accuracies

    def task(self, masses: Terrain | Sequence[Layer], points: Points) -> Task:
        """A task with this case's fields, cap, constants and first accuracy."""
        masses = masses if isinstance(masses, Terrain) else list(masses)
        return Task(masses, points, tuple(self.fields), self.cap, self.physics, self.accuracies[0])

    def limit_of(self, task: Task, name: str) -> float:
        return self.tolerance.of(name, task.accuracy)

    def judge(self, task: Task, truth: Values, answer: Values, label: str = "") -> list[Check]:
        checks = super().judge(task, truth, answer, label)
        for check in checks:
            if check.tolerance == Limits().of(check.field or "", task.accuracy):
                check.accuracy = task.accuracy
        return checks

    def topograv_variants(self, context: Context, task: Task) -> list[Variant[Task]]:
        return [
            Variant((method, accuracy), task.changed(accuracy=accuracy), {"method": method})
            for accuracy in self.accuracies
            for method in self.methods
        ]

    def illustrate(self, trial: Trial) -> list[Table | Plot | Maps]:
        """The exhibits that come from the trial alone: by default, error against height."""
        return [self.error_by_height(trial)] if np.ptp(trial.task.points.height) > 0 else []

    def illustrate_answer(self, trial: Trial) -> list[Table | Plot | Maps]:
        answers: dict = {("the program", trial.task.accuracy): trial.answers[()]}
        return [self.error_by_height(replace(trial, answers=answers))]

    def error_by_height(self, trial: Trial, headline: bool = False) -> Plot:
        """The largest error at each height, as a share of its tolerance."""
        heights, level = np.unique(trial.task.points.height, return_inverse=True)
        by_order = len(trial.answers) <= 2
        curves: dict[str, FloatArray] = {}
        for method, accuracy in trial.answers:
            for name in trial.task.fields:
                label = f"{method}, {accuracy}" if len(self.accuracies) > 1 else method
                label = f"{_ORDERS[order_of(name)]}, {label}" if by_order else label
                share = np.abs(trial.errors(method, accuracy, name))
                own = trial.allowance.limit(name, FIELD_UNITS[name])
                share /= own or self.tolerance.of(name, accuracy)
                np.fmax.at(curves.setdefault(label, np.full(heights.size, np.nan)), level, share)
        style = "line+points" if heights.size <= 16 else "points"
        series = [Series(label=key, x=heights, y=y, style=style) for key, y in curves.items()]  # type: ignore[arg-type]
        series.append(
            Series(label="tolerance", x=heights[[0, -1]].tolist(), y=[1, 1], style="limit")
        )
        return Plot(
            name="error-by-height",
            title="Error against height",
            caption="The largest error among the points at each height, over its tolerance.",
            headline=headline,
            x_label="Height (m)",
            y_label="Error / tolerance",
            x_log=bool(np.abs(heights).max() > 30_000),
            y_log=True,
            series=series,
        )
