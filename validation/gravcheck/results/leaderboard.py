"""Several solvers on the same cases: their errors and their times, side by side, job by job."""

import math
import statistics
from collections import Counter
from collections.abc import Mapping, Sequence

from gravcheck.results.records import CaseResult, Results, Supplement
from gravcheck.scoring.outcome import Check, Plot, Series, Table

FIELDS = {"field": ("v", "v_u")}
"""For the jobs whose programs differ in their fields, what all are asked, to do the same work."""

_OUTCOMES = {"pass": "within tolerance", "fail": "outside tolerance"}
_FAIRNESS = (
    "Times are CPU time on one core after an untimed first call, so without imports and "
    "compilation, but with the adapter's own work. A row covers only the cases that its solver "
    "answered, so compare rows with care; each time is divided by the first solver's on the same "
    "case. The tolerances are the catalogue's, which the other programs never promised."
)


def leaderboard(runs: Sequence[Results], about: Mapping[str, str] | None = None) -> Supplement:
    """For each job a summary and a figure, then every case, from one run of each solver.

    Args:
        about: For each solver, a sentence on its settings and on how its model differs.
    """
    boards = [_Board(job, runs) for job in dict.fromkeys(_job(c) for r in runs for c in r.cases)]
    exhibits = [exhibit for board in boards for exhibit in (board.summary(), board.plot())]
    if about:
        rows = [[solver, text] for solver, text in about.items() if text]
        title = "Each solver's settings, and where its model differs"
        exhibits.append(Table(name="solvers", title=title, columns=["Solver", "Notes"], rows=rows))
    return Supplement(
        hardware=runs[0].hardware,
        versions=runs[0].versions,
        exhibits=[*exhibits, _cases(boards)],
    )


def _job(case: CaseResult) -> str:
    return case.job or "field"


class _Board:
    """The runs of one job. They are ranked by the check that most of its cases have."""

    def __init__(self, job: str, runs: Sequence[Results]) -> None:
        self.job, self.ending = job, "" if job == "field" else f"-{job}"
        given = {run.solver: [case for case in run.cases if _job(case) == job] for run in runs}
        self.given = {solver: cases for solver, cases in given.items() if cases}
        checks = [check for cases in given.values() for case in cases for check in case.checks]
        counts = Counter((_name(check), check.unit) for check in checks)
        commonest = max(counts, key=counts.__getitem__, default=("", ""))
        self.name, unit = ("v_u", "mGal") if job == "field" else commonest
        self.label = f"{self.name} ({unit})" if unit else self.name

    def error(self, case: CaseResult) -> float | None:
        errors = [check.error for check in case.checks if _name(check) == self.name]
        return None if not errors else math.inf if math.isnan(errors[0]) else errors[0]

    def summary(self) -> Table:
        first = {c.id: c.seconds for c in next(iter(self.given.values())) if c.checks}
        rows = []
        for solver, cases in self.given.items():
            own = [case for case in cases if case.checks]
            errors = [error for error in map(self.error, own) if error is not None]
            ratios = [case.seconds / first[case.id] for case in own if first.get(case.id)]
            rows.append(
                [
                    solver,
                    len(own),
                    sum(case.status == "skipped" and not case.checks for case in cases),
                    sum(case.status == "fail" and not case.checks for case in cases),
                    sum(all(check.passed for check in case.checks) for case in own),
                    statistics.median(errors) if errors else None,
                    max(errors, default=None),
                    statistics.median(ratios) if ratios else None,
                ]
            )
        counts = ["Solver", "Answered", "Declined", "Crashed or timed out", "Within tolerance"]
        asked = (
            f"Each is asked for {' and '.join(FIELDS[self.job])} only. "
            if self.job in FIELDS
            else ""
        )
        return Table(
            name=f"leaderboard{self.ending}",
            title=f"Error and time of each solver on the job {self.job}",
            caption=asked + _FAIRNESS,
            timed=True,
            digits=2,
            columns=[*counts, f"Median error of {self.label}", "Largest", "Median time ratio"],
            rows=rows,
        )

    def plot(self) -> Plot:
        series = []
        for solver, cases in self.given.items():
            pairs = [(c.seconds, e) for c in cases if (e := self.error(c)) is not None]
            times, errors = [max(t, 1e-4) for t, _ in pairs], [max(e, 1e-20) for _, e in pairs]
            series.append(Series(label=solver, x=times, y=errors, style="points"))
        return Plot(
            name=f"error-and-time{self.ending}",
            title=f"Error against time on the job {self.job}",
            caption="One point for each case that a solver answered. Lower left is better.",
            timed=True,
            x_label="CPU time (s)",
            y_label=f"Error of {self.label}",
            x_log=True,
            y_log=True,
            series=series,
        )


def _cases(boards: Sequence[_Board]) -> Table:
    rows = []
    for board in boards:
        ended = [(case, solver) for solver, cases in board.given.items() for case in cases]
        for case, solver in sorted(ended, key=lambda pair: pair[0].id):
            worst, seconds = case.worst, float(f"{case.seconds:.2g}")
            figures = [worst.name, worst.error, worst.unit, seconds] if worst else [None] * 4
            outcome = case.message or _OUTCOMES.get(case.label, case.label)
            rows.append([case.id, solver, *figures, outcome])
    return Table(
        name="by-case",
        title="Every solver on every case",
        caption="The check shown is the one that uses most of its tolerance.",
        timed=True,
        digits=2,
        columns=["Case", "Solver", "Check", "Error", "Unit", "CPU time (s)", "Outcome"],
        rows=rows,
    )


def _name(check: Check) -> str:
    return "v_u" if check.name == "gravity" else check.name
