"""The one path from a case to a solver and back: pose, solve, judge, diagnose.

topograv, a class, a command and a result file all take it.
"""

import copy
import statistics
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from gravcheck.catalogue.case import Case, Context
from gravcheck.catalogue.finding import Entry
from gravcheck.exchange.answers import WrongRows, read_answer
from gravcheck.jobs.job_case import JobCase, Trial
from gravcheck.jobs.task import JobTask
from gravcheck.results.records import CaseResult, verdict
from gravcheck.running.runner import (
    NO_TERMS,
    Findings,
    Terms,
    describe_error,
    recorded,
)
from gravcheck.running.stopwatch import sampled, usage_of
from gravcheck.scoring.diagnosis import diagnose
from gravcheck.scoring.outcome import Check, Outcome, Skipped, Table
from gravcheck.scoring.quantities import TWINS, Allowance, Values
from gravcheck.solvers.base import Solver, SolverFailed, Unsupported
from gravcheck.solvers.choice import Choice
from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError


def judge_topograv(case: JobCase, context: Context) -> Outcome:
    """topograv's answers to a case, in each of the ways that the case asks it."""
    task = case.pose(context)
    truth = case.truth_of(context, task)
    answers, checks = {}, []
    for variant in case.topograv_variants(context, task):
        answer = _answer(lambda asked, v=variant: asked.solve(**v.options), variant.task)  # type: ignore[misc]
        answers[variant.key] = answer
        label = ", ".join(variant.key)
        checks += _checks(case, context, variant.task, variant.truth or truth, answer, label)
    trial = Trial(task, truth, answers, Allowance(context.tolerances))
    outcome = Outcome(checks=checks, exhibits=case.illustrate(trial), notes=_unjudged(truth))
    if context.constants or context.tolerances:
        return outcome
    return case.elaborate(context, trial, outcome)


def run_solver(
    entry: Entry,
    solver: Choice | Solver,
    terms: Terms = NO_TERMS,
    *,
    warm_up: bool = False,
    repeat: int = 0,
) -> CaseResult:
    """Give a case to a solver. The result's ``seconds`` are the solver's alone.

    With ``warm_up`` the solver first answers a small task untimed, to import and compile. With
    ``repeat`` its time is that of so many further answers, and not of the one that is judged.
    """

    def findings(case: Case, context: Context) -> Findings:
        if not isinstance(case, JobCase):
            raise Skipped("this case checks topograv itself, and has no task for a solver")
        built = solver.load() if isinstance(solver, Choice) else solver
        task = case.pose(context)
        if not (due := _among(task.fields, terms.fields or task.fields)):
            raise Skipped(f"this case asks for none of {', '.join(terms.fields)}")
        own = getattr(built, "fields", None) or terms.fields or task.fields
        wanted = _among(due, own)
        lacking = ", ".join(name for name in due if name not in wanted)
        lacks = {"cause": "missing-field", "message": f"the solver has no {lacking}"}
        if not wanted:
            return {"status": "skipped", **lacks}
        # The solver may keep its copy, which asks for whichever of v_u and gravity it has.
        fields = tuple(dict.fromkeys(name if name in own else TWINS[name] for name in wanted))
        asked = copy.deepcopy(task.changed(fields=fields))
        found = _attempt(
            built, asked, partial(_assessed, case, context, task, wanted), warm_up, repeat
        )
        if lacking and found["status"] == "pass":
            lacks["message"] += "; its other fields are within tolerance"
            return found | {"status": "skipped", **lacks}
        return found

    return recorded(entry, findings, *terms.applied(entry))


class AnswerFile:
    """A solver that has already written its answer."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def solve(self, task: JobTask) -> Values:
        try:
            return read_answer(self.path, task)
        except OSError as error:
            raise InputError(f"{self.path}: {error.strerror}") from None


def _attempt(
    solver: Solver, task: JobTask, assess: Callable[[Values], Findings], warm_up: bool, repeat: int
) -> Findings:
    """Whatever the solver does, it ends as findings."""
    if isinstance(solver, AnswerFile):  # no program runs, so none is timed and none can crash
        try:
            return assess(_answer(solver.solve, task))
        except WrongRows as fault:
            return {"status": "fail", "message": str(fault)}
    answer: dict[str, FloatArray] = {}
    try:
        if warm_up:
            with warnings.catch_warnings(action="ignore"):
                solver.solve(task.smallest())
        first = partial(usage_of, solver, lambda: answer.update(_answer(solver.solve, task)))
        spare = copy.deepcopy(task) if repeat else task
        timing = sampled(first, 1)
        if repeat:
            timing = sampled(partial(usage_of, solver, partial(solver.solve, spare)), repeat)
    except Unsupported as reason:
        return {"status": "skipped", "cause": "unsupported", "message": str(reason)}
    except WrongRows as fault:
        return {"status": "fail", "message": str(fault)}
    except (Exception, SystemExit) as error:
        said = str(error) if isinstance(error, SolverFailed) else describe_error(error)
        return {"status": "fail", "cause": "crashed", "message": said}
    return assess(answer) | {"seconds": statistics.median(timing.seconds), "timing": timing}


def _among(fields: Sequence[str], offered: Sequence[str]) -> tuple[str, ...]:
    """The fields that are on offer, with v_u and gravity standing in for each other."""
    return tuple(name for name in fields if name in offered or TWINS.get(name) in offered)


def _answer(solve: Callable[[Any], Any], task: JobTask) -> dict[str, FloatArray]:
    """What a solver gives, as one array a field, with both of v_u and gravity if it has either."""
    count, names = task.size(), {*task.fields, *(TWINS.get(name, name) for name in task.fields)}
    given = solve(task)
    if not hasattr(given, "keys"):
        raise SolverFailed(f"solve returned {type(given).__name__}, not the fields by name")
    answer: dict[str, FloatArray] = {}
    for name in (name for name in names if name in given):
        answer[name] = np.ma.filled(np.ma.asarray(given[name], float), np.nan).ravel()
        if answer[name].size != count:
            raise WrongRows(f"the solver gave {answer[name].size} {name} for {count} points")
    return {new: -answer[old] for new, old in TWINS.items() if old in answer} | answer


def _checks(
    case: JobCase, context: Context, task: JobTask, truth: Values, answer: Values, label: str = ""
) -> list[Check]:
    return Allowance(context.tolerances).applied(case.judge(task, truth, answer, label), task.units)


def _assessed(
    case: JobCase, context: Context, task: JobTask, wanted: tuple[str, ...], answer: Values
) -> Findings:
    truth = case.truth_of(context, task)
    judged = task.changed(fields=tuple(name for name in wanted if name in answer))
    checks = _checks(case, context, judged, truth, answer) if judged.fields else []
    failed = dict.fromkeys(check.field for check in checks if check.field and not check.passed)
    found: Findings = {
        "status": verdict(checks),
        "checks": checks,
        "notes": diagnose(task, truth, answer, list(failed)),
    }
    if checks:
        trial = Trial(judged, truth, {(): answer}, Allowance(context.tolerances))
        found["exhibits"] = [_errors(judged, truth, answer), *case.illustrate_answer(trial)]
    if missing := [name for name in wanted if name not in answer]:
        message = f"the result has no {', '.join(missing)}"
        found |= {"status": "fail", "cause": "missing-field", "message": message}
    return found


def _errors(task: JobTask, truth: Values, answer: Values) -> Table:
    rows = []
    with np.errstate(all="ignore"):
        for name in task.fields:
            error = (answer[name] - truth[name])[~np.isnan(truth[name])]
            sizes = [error.mean(), np.sqrt(np.mean(error**2)), np.abs(error).max()]
            rows.append([name, task.units[name], error.size, *sizes])
    return Table(
        name="errors-reached",
        title="The program's result less the truth",
        columns=["Field", "Unit", "Values", "Mean", "RMS", "Largest"],
        digits=3,
        rows=rows,
    )


def _unjudged(truth: Values) -> list[str]:
    counts = {name: int(np.isnan(values).sum()) for name, values in truth.items()}
    listed = ", ".join(f"{count} for {name}" for name, count in counts.items() if count)
    return [f"Points where the truth is undefined are not judged: {listed}."] if listed else []
