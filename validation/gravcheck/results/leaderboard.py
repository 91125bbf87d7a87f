"""Several solvers on the same cases: their errors and their times, side by side."""

import math
import statistics
from collections.abc import Mapping, Sequence

from gravcheck.results.records import CaseResult, Results, Supplement
from gravcheck.scoring.outcome import Check, Plot, Series, Table

FIELDS = ("v", "v_u")
"""What every solver is asked for, so that all do the same work."""

_OUTCOMES = {"pass": "within tolerance", "fail": "outside tolerance"}
_FAIRNESS = (
    "Every solver is asked for v and v_u only, on one core. Times are CPU time after one untimed "
    "point, so without imports and compilation, but with the adapter's own work."
)


def leaderboard(runs: Sequence[Results]) -> Supplement:
    """A summary, a figure and the table of every case, from one run of each solver."""
    return Supplement(
        hardware=runs[0].hardware,
        versions=runs[0].versions,
        exhibits=[summary(runs), _plot(_answered(runs)), _cases(runs)],
    )


def summary(runs: Sequence[Results]) -> Table:
    """One row a solver. Times are relative to the first's."""
    answered, first = _answered(runs), runs[0].solver
    rows = []
    for run in runs:
        own = answered[run.solver]
        errors = [check.error for case in own.values() if (check := _check(case, "v_u"))]
        errors = [math.inf if math.isnan(error) else error for error in errors]
        ratios = [
            case.seconds / answered[first][key].seconds
            for key, case in own.items()
            if key in answered[first] and answered[first][key].seconds > 0
        ]
        rows.append(
            [
                run.solver,
                len(own),
                sum(case.status == "skipped" and not case.checks for case in run.cases),
                sum(case.status == "fail" and not case.checks for case in run.cases),
                sum(all(check.passed for check in case.checks) for case in own.values()),
                statistics.median(errors) if errors else None,
                max(errors, default=None),
                statistics.median(ratios) if ratios else None,
            ]
        )
    counts = ["Solver", "Answered", "Declined", "Crashed or timed out", "Within tolerance"]
    return Table(
        name="leaderboard",
        title=f"Error and time of each solver on {len(runs[0].cases)} cases",
        caption=f"{_FAIRNESS} A row covers only the cases that its solver answered, so compare "
        f"rows with care; each time is divided by that of {first} on the same case. The "
        "tolerances are topograv's, which the other programs never promised, and the cells are "
        "blocks, which a spectral solver takes for samples of a smooth surface.",
        timed=True,
        digits=2,
        columns=[*counts, "Median error of v_u (mGal)", "Largest (mGal)", "Median time ratio"],
        rows=rows,
    )


def _answered(runs: Sequence[Results]) -> dict[str, dict[str, CaseResult]]:
    return {run.solver: {case.id: case for case in run.cases if case.checks} for run in runs}


def _plot(answered: Mapping[str, Mapping[str, CaseResult]]) -> Plot:
    series = []
    for solver, cases in answered.items():
        pairs = [(case.seconds, c.error) for case in cases.values() if (c := _check(case, "v_u"))]
        times, errors = [max(t, 1e-4) for t, _ in pairs], [max(e, 1e-10) for _, e in pairs]
        series.append(Series(label=solver, x=times, y=errors, style="points"))
    return Plot(
        name="error-and-time",
        title="Error against time",
        caption="One point for each case that a solver answered. Lower left is better. "
        "Errors below 10⁻¹⁰ mGal are drawn there.",
        timed=True,
        x_label="CPU time (s)",
        y_label="Largest error of v_u (mGal)",
        x_log=True,
        y_log=True,
        series=series,
    )


def _cases(runs: Sequence[Results]) -> Table:
    rows = []
    for cases in zip(*(run.cases for run in runs), strict=True):
        for run, case in zip(runs, cases, strict=True):
            errors = [check.error if (check := _check(case, name)) else None for name in FIELDS]
            seconds = float(f"{case.seconds:.2g}") if case.checks else None
            rows.append(
                [
                    case.id,
                    run.solver,
                    *errors,
                    seconds,
                    case.message or _OUTCOMES.get(case.label, case.label),
                ]
            )
    return Table(
        name="by-case",
        title="Every solver on every case",
        timed=True,
        digits=2,
        columns=["Case", "Solver", "Error of v (m²/s²)", "Error of v_u (mGal)", "CPU s", "Outcome"],
        rows=rows,
    )


def _check(case: CaseResult, field: str) -> Check | None:
    names = (field, "gravity") if field == "v_u" else (field,)
    return next((check for check in case.checks if check.name in names), None)
