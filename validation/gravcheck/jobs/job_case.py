"""The base of every case that any program can be given: a task, its truth, and its limits."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from gravcheck.catalogue.case import Case, Context
from gravcheck.catalogue.frozen import frozen
from gravcheck.jobs.task import JobTask
from gravcheck.scoring.outcome import Check, Maps, Outcome, Plot, Table
from gravcheck.scoring.quantities import Allowance, Values
from topograv.core.arrays import FloatArray

T = TypeVar("T", bound=JobTask)


@dataclass(frozen=True, eq=False)
class Variant(Generic[T]):
    """One way in which the catalogue asks topograv.

    Attributes:
        key: Joined by commas, it ends the names of the variant's checks.
        options: For topograv's adapter, such as its ``method``.
        truth: Given if the variant's task has another answer than the case's.
    """

    key: tuple[str, ...]
    task: T
    options: Mapping[str, Any] = field(default_factory=dict)
    truth: Values | None = None


@dataclass(frozen=True, eq=False)
class Trial(Generic[T]):
    """A task, its truth, and the answers by the keys of their variants.

    Attributes:
        allowance: The user's own tolerances, for the exhibits that show one.
    """

    task: T
    truth: Values
    answers: Mapping[tuple[str, ...], Values]
    allowance: Allowance = field(default_factory=lambda: Allowance({}))

    def errors(self, *key_and_field: str) -> FloatArray:
        """A variant's answer minus the truth in each row; NaN where the truth is not defined."""
        *key, name = key_and_field
        return self.answers[tuple(key)][name] - self.truth[name]


class JobCase(Case, Generic[T]):
    """A kind says what is asked in :meth:`pose`, and what is true in :meth:`expect`.

    It solves nothing: ``gravcheck.running.judging`` hands the task to a solver. Both methods
    must take their constants from ``self.physics``, which follows the user's ``--constant``.

    Attributes:
        frozen: Whether the truth is read from ``<case>.truth.json``, which ``gravcheck freeze``
            writes, instead of being computed in each run.
    """

    task_type: ClassVar[type[JobTask]]
    frozen: bool = False

    @classmethod
    def job_name(cls) -> str:
        return cls.task_type.job

    @abstractmethod
    def pose(self, context: Context) -> T:
        """The question."""

    @abstractmethod
    def expect(self, context: Context, task: T) -> Values:
        """The true value of each field in each row. NaN leaves a row unjudged there."""

    @abstractmethod
    def limit_of(self, task: T, name: str) -> float:
        """The largest error allowed in a field, in its unit."""

    def frozen_inputs(self, task: T) -> Mapping[str, Any]:
        """What a frozen truth is fingerprinted by."""
        return task.inputs()

    def truth_of(self, context: Context, task: T) -> dict[str, FloatArray]:
        """What :meth:`expect` gives, checked to judge every field somewhere."""
        compute = partial(self.expect, context, task)
        expected = frozen(context, compute, self.frozen_inputs(task)) if self.frozen else compute()
        truth = {}
        for name in task.fields:
            values = -expected["v_u"] if name == "gravity" and name not in expected else None
            values = np.asarray(expected[name] if values is None else values, float)
            truth[name] = np.broadcast_to(values.ravel(), task.size())
            if np.isnan(truth[name]).all():
                raise ValueError(f"the truth of {name} is undefined in every row")
        return truth

    def judge(self, task: T, truth: Values, answer: Values, label: str = "") -> list[Check]:
        """One check of the largest error for each of the task's fields that the answer holds.

        A kind that judges otherwise sets each check's ``field``, for the user's ``--tolerance``.
        """
        checks = []
        for name in (name for name in task.fields if name in answer):
            judged = ~np.isnan(truth[name])
            pair = answer[name][judged], truth[name][judged]
            title = f"{name}, {label}" if label else name
            checks.append(Check.against(title, *pair, self.limit_of(task, name), task.units[name]))
            checks[-1].field = name
        return checks

    def topograv_variants(self, context: Context, task: T) -> Iterable[Variant[T]]:
        """The ways in which topograv is asked. Any other solver gets the task as it is."""
        return [Variant((), task)]

    def illustrate(self, trial: Trial[T]) -> list[Table | Plot | Maps]:
        """The exhibits that come from topograv's trial alone."""
        return []

    def illustrate_answer(self, trial: Trial[T]) -> list[Table | Plot | Maps]:
        """The exhibits of another solver's one answer, besides the table of its errors."""
        return []

    def elaborate(self, context: Context, trial: Trial[T], outcome: Outcome) -> Outcome:
        """Add what only topograv is asked for, with ``outcome.extended(...)``.

        It is left out under the user's own constants or tolerances.
        """
        return outcome

    def run(self, context: Context) -> Outcome:
        from gravcheck.running.judging import judge_topograv

        return judge_topograv(self, context)
