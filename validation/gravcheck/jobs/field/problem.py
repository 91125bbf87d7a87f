"""The base of every case of the form: these masses, these points, these fields, this truth.

Such a case can be exported, scored from a file, and given to any solver.
"""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from gravcheck.catalogue.case import Case, Context, Tolerance
from gravcheck.catalogue.frozen import frozen
from gravcheck.jobs.field.task import FIELD_UNITS, Task, Terrain, Values, order_of
from gravcheck.scoring.outcome import Check, Maps, Outcome, Plot, Series, Table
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


@dataclass(frozen=True, eq=False)
class Trial:
    """A task, its truth, and topograv's answers by method and accuracy."""

    task: Task
    truth: Values
    answers: Mapping[tuple[str, str], Values]

    def errors(self, method: str, accuracy: str, field: str) -> FloatArray:
        """Answer minus truth at each point; NaN where the truth is not defined."""
        return self.answers[method, accuracy][field] - self.truth[field]


class Problem(Case):
    """A kind says what is asked in :meth:`pose`, and what is true in :meth:`expect`.

    Attributes:
        cap: In degrees.
        methods: topograv's methods to judge, each at every one of ``accuracies``.
        accuracies: Other solvers are held to the first.
        frozen: Whether the truth is read from ``<case>.truth.json``, which ``gravcheck freeze``
            writes, instead of being computed in each run.
    """

    fields: list[str] = Field(default=list(FIELDS), min_length=1)
    cap: float | None = Field(default=None, gt=0, le=180)
    methods: list[str] = Field(default=["auto"], min_length=1)
    accuracies: list[str] = Field(default=["standard"], min_length=1)
    frozen: bool = False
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

    @abstractmethod
    def pose(self, context: Context) -> Task:
        """The question, usually ``self.task(masses, points)``."""

    @abstractmethod
    def expect(self, context: Context, task: Task) -> Values:
        """The true value of each field at each point. NaN leaves a point unjudged there."""

    def task(self, masses: Terrain | Sequence[Layer], points: Points) -> Task:
        """A task with this case's fields, cap, constants and first accuracy."""
        masses = masses if isinstance(masses, Terrain) else list(masses)
        return Task(masses, points, tuple(self.fields), self.cap, self.physics, self.accuracies[0])

    def truth_of(self, context: Context, task: Task) -> dict[str, FloatArray]:
        """What :meth:`expect` gives, checked to judge every field somewhere."""
        compute = partial(self.expect, context, task)
        expected = frozen(context, compute, task.inputs()) if self.frozen else compute()
        truth = {}
        for name in task.fields:
            values = -expected["v_u"] if name == "gravity" and name not in expected else None
            values = np.asarray(expected[name] if values is None else values, float)
            truth[name] = np.broadcast_to(values, len(task.points))
            if np.isnan(truth[name]).all():
                raise ValueError(f"the truth of {name} is undefined at every point")
        return truth

    def judge(self, task: Task, truth: Values, answer: Values, label: str = "") -> list[Check]:
        """One check for each of the task's fields that the answer holds."""
        checks = []
        for name in (name for name in task.fields if name in answer):
            judged = ~np.isnan(truth[name])
            limit = self.tolerance.of(name, task.accuracy)
            check = Check.against(
                f"{name}, {label}" if label else name,
                answer[name][judged],
                truth[name][judged],
                limit,
                FIELD_UNITS[name],
            )
            if limit == Limits().of(name, task.accuracy):
                check.accuracy = task.accuracy
            checks.append(check)
        return checks

    def run(self, context: Context) -> Outcome:
        task = self.pose(context)
        truth = self.truth_of(context, task)
        answers, checks = {}, []
        for accuracy in self.accuracies:
            asked = replace(task, accuracy=accuracy)
            for method in self.methods:
                answers[method, accuracy] = answer = asked.solve(method)
                checks += self.judge(asked, truth, answer, f"{method}, {accuracy}")
        trial = Trial(task, truth, answers)
        outcome = Outcome(checks=checks, exhibits=self.illustrate(trial), notes=_unjudged(truth))
        return self.elaborate(context, trial, outcome)

    def illustrate(self, trial: Trial) -> list[Table | Plot | Maps]:
        """The exhibits that come from the trial alone: by default, error against height."""
        return [self.error_by_height(trial)] if np.ptp(trial.task.points.height) > 0 else []

    def elaborate(self, context: Context, trial: Trial, outcome: Outcome) -> Outcome:
        """Add what only topograv is asked for, with ``outcome.extended(...)``."""
        return outcome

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
                share /= self.tolerance.of(name, accuracy)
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


def _unjudged(truth: Values) -> list[str]:
    counts = {name: int(np.isnan(values).sum()) for name, values in truth.items()}
    listed = ", ".join(f"{count} for {name}" for name, count in counts.items() if count)
    return [f"Points where the truth is undefined are not judged: {listed}."] if listed else []
