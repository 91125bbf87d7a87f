"""The catalogue on trial: each seeded fault must make at least one case fail."""

import warnings

from pydantic import Field

from gravcheck.catalogue.case import Case, Context, Staged
from gravcheck.catalogue.finding import select
from gravcheck.jobs.field.problem import Problem
from gravcheck.jobs.field.task import Task
from gravcheck.scoring.outcome import Check, Table
from gravcheck.solvers.faults import FAULTS
from topograv.core.errors import InputError, TopogravWarning

Shares = dict[str, dict[str, float]]
"""By case and fault, the largest error over its tolerance."""


class SeededFaults(Staged[Shares]):
    """Every fault of ``gravcheck.solvers.faults`` against some exportable cases.

    Attributes:
        cases: Patterns that name them.
        foil: One of them, whose misses are counted in a note.
    """

    cases: list[str] = Field(min_length=1)
    foil: str | None = None

    def measure(self, context: Context) -> Shares:
        with warnings.catch_warnings(action="ignore", category=TopogravWarning):
            return {e.id: _shares(e.load(), Context(e.path)) for e in select(self.cases)}

    def check(self, found: Shares) -> list[Check]:
        alarms = sum(share[_SOUND] > 1 for share in found.values())
        checks = [Check(name="cases that fail the solver with no fault", error=alarms, tolerance=0)]
        return checks + [
            Check(name=f"{fault} escapes every case", error=not cases, tolerance=0)
            for fault, cases in _catchers(found).items()
        ]

    def show(self, found: Shares) -> list[Table]:
        return _tables(found, _catchers(found))

    def remark(self, found: Shares) -> list[str]:
        missed = [fault for fault, cases in _catchers(found).items() if self.foil not in cases]
        count = f"{len(missed)} of the {len(FAULTS)} faults"
        return [f"{self.foil} alone would miss {count}: {', '.join(missed)}."] if self.foil else []


def _catchers(shares: Shares) -> dict[str, list[str]]:
    return {fault: [case for case, own in shares.items() if own[fault] > 1] for fault in FAULTS}


_SOUND = "no fault"


def _shares(case: Case, context: Context) -> dict[str, float]:
    """For each fault, the largest error over its tolerance."""
    if not isinstance(case, Problem):
        raise InputError(f"{context.path.stem} has no task that a faulty solver could be given")
    task = case.pose(context)
    truth = case.truth_of(context, task)
    return {
        name: max(check.share for check in case.judge(task, truth, solve(task)))
        for name, solve in {_SOUND: Task.solve, **FAULTS}.items()
    }


def _tables(shares: dict[str, dict[str, float]], catchers: dict[str, list[str]]) -> list[Table]:
    caught = sum(map(bool, catchers.values()))

    def listed(cases: list[str]) -> str:
        missing = [case for case in shares if case not in cases]
        if not missing:
            return "all"
        return f"all but {', '.join(missing)}" if len(missing) < len(cases) else ", ".join(cases)

    return [
        Table(
            name="caught",
            title="Which case catches which fault",
            caption=f"{caught} of {len(FAULTS)} faults are caught by {len(shares)} cases: "
            f"{', '.join(shares)}.",
            headline=True,
            columns=["Fault", "What the solver does", "Cases", "Caught by"],
            rows=[
                [fault, FAULTS[fault].__doc__, len(cases), listed(cases) or "none"]
                for fault, cases in catchers.items()
            ],
        ),
        Table(
            name="margins",
            title="The largest error over its tolerance, for each fault and case",
            caption="Above 1 the case fails. ∞ means that the solver gave NaN for a finite value.",
            digits=2,
            columns=["Fault", *(case.replace("/", "/ ") for case in shares)],
            rows=[
                [fault, *(float(f"{share[fault]:.2g}") for share in shares.values())]
                for fault in (_SOUND, *FAULTS)
            ],
        ),
    ]


KIND = SeededFaults
