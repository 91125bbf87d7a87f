"""Judging another program: from its result file, or by calling it as a solver."""

import copy
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gravcheck.catalogue.case import Case, Context
from gravcheck.catalogue.finding import Entry
from gravcheck.exchange.answers import WrongRows, read_answer
from gravcheck.exchange.export import FILES, export
from gravcheck.formats import require_spare
from gravcheck.jobs.field.problem import Problem, Trial
from gravcheck.jobs.field.task import Task, Values
from gravcheck.results.records import CaseResult, verdict
from gravcheck.running.runner import Findings, cpu_seconds, describe_error, recorded
from gravcheck.scoring.diagnosis import diagnose
from gravcheck.scoring.outcome import Skipped
from gravcheck.solvers.base import SolverFailed, Unsupported
from gravcheck.solvers.choice import Choice
from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError

_TWINS = {"v_u": "gravity", "gravity": "v_u"}


def export_case(entry: Entry, folder: Path, *, dem: Path | None = None) -> dict[str, Any]:
    """Write a case's task as plain files, and return the contents of ``task.json``."""
    files = [folder / name for name in FILES]
    require_spare(files, [dem])
    if not (folder / "task.json").exists() and (own := [path for path in files if path.exists()]):
        raise InputError(f"{own[0]} is no earlier export and would be lost; choose another folder")
    case, task = _posed(entry, Context(entry.path, dem))
    about = {
        "case": entry.id,
        "title": case.title,
        "description": " ".join(case.description.split()),
        "tolerance": {name: case.tolerance.of(name, task.accuracy) for name in task.fields},
    }
    return export(task, folder, about)


def score(
    entry: Entry, result: Path, *, fields: Sequence[str] = (), dem: Path | None = None
) -> CaseResult:
    """Judge a result file. It must hold every field of the case, or else all of ``fields``."""
    context = Context(entry.path, dem)
    case, task = _posed(entry, context)
    if not (wanted := _among(task.fields, fields or task.fields)):
        raise InputError(f"{entry.id} asks for {', '.join(task.fields)}, not {', '.join(fields)}")

    def findings(*_: object) -> Findings:
        try:
            answer = read_answer(result, task.points)
        except WrongRows as fault:
            return {"status": "fail", "message": str(fault)}
        except OSError as error:
            raise InputError(f"{result}: {error.strerror}") from None
        truth = case.truth_of(context, task)
        return _assessed(case, task, truth, _completed(answer), wanted, result.name)

    return recorded(entry, findings, context)


def run_solver(
    entry: Entry,
    choice: Choice,
    *,
    fields: Sequence[str] = (),
    dem: Path | None = None,
    warm_up: bool = False,
) -> CaseResult:
    """Give a case to a solver. The result's ``seconds`` are the solver's alone.

    ``fields`` limits what the solver is judged on, and those left out do not count against it.
    With ``warm_up`` the solver first answers one point untimed, to import and compile.
    """
    context = Context(entry.path, dem)

    def findings(case: Case, context: Context) -> Findings:
        if not isinstance(case, Problem):
            raise Skipped("this case checks topograv itself, and has no task for a solver")
        task, solver = case.pose(context), choice.load()
        truth = case.truth_of(context, task)
        if not (due := _among(task.fields, fields or task.fields)):
            raise Skipped(f"this case asks for none of {', '.join(fields)}")
        own = getattr(solver, "fields", fields or task.fields)
        wanted = _among(due, own)
        lacking = ", ".join(name for name in due if name not in wanted)
        lacks = {"cause": "missing-field", "message": f"the solver has no {lacking}"}
        if not wanted:
            return {"status": "skipped", **lacks}
        try:
            answer, seconds = _timed(solver.solve, _asked(task, wanted, own), warm_up)
        except Unsupported as reason:
            return {"status": "skipped", "cause": "unsupported", "message": str(reason)}
        except WrongRows as fault:
            return {"status": "fail", "message": str(fault)}
        except (Exception, SystemExit) as error:
            said = str(error) if isinstance(error, SolverFailed) else describe_error(error)
            return {"status": "fail", "cause": "crashed", "message": said}
        found = _assessed(case, task, truth, answer, wanted, choice.name) | {"seconds": seconds}
        if lacking and found["status"] == "pass":
            lacks["message"] += "; its other fields are within tolerance"
            return found | {"status": "skipped", **lacks}
        return found

    return recorded(entry, findings, context)


def _posed(entry: Entry, context: Context) -> tuple[Problem, Task]:
    case = entry.load()
    if not isinstance(case, Problem):
        raise InputError(
            f"{entry.id} checks topograv itself, and has no task for another program; "
            "gravcheck list --exportable shows the cases that have"
        )
    try:
        return case, case.pose(context)
    except Skipped as reason:
        raise InputError(f"{entry.id} {reason}") from None


def _among(fields: Sequence[str], offered: Sequence[str]) -> tuple[str, ...]:
    """The fields that are on offer, with v_u and gravity standing in for each other."""
    return tuple(name for name in fields if name in offered or _TWINS.get(name) in offered)


def _asked(task: Task, wanted: tuple[str, ...], own: Sequence[str]) -> Task:
    """A copy for the solver to keep, asking for whichever of v_u and gravity it has."""
    fields = dict.fromkeys(name if name in own else _TWINS[name] for name in wanted)
    return copy.deepcopy(replace(task, fields=tuple(fields)))


def _timed(solve: Callable[[Task], Any], task: Task, warm_up: bool) -> tuple[Values, float]:
    if warm_up:
        with warnings.catch_warnings(action="ignore"):
            solve(replace(task, points=task.points[:1]))
    count, start = len(task.points), cpu_seconds()
    given = solve(task)
    seconds = cpu_seconds() - start
    if not hasattr(given, "keys"):
        raise SolverFailed(f"solve returned {type(given).__name__}, not the fields by name")
    answer: dict[str, FloatArray] = {}
    for name in (name for name in {*task.fields, "v_u", "gravity"} if name in given):
        answer[name] = np.ma.filled(np.ma.asarray(given[name], float), np.nan).ravel()
        if answer[name].size != count:
            raise WrongRows(f"the solver gave {answer[name].size} {name} for {count} points")
    return _completed(answer), seconds


def _completed(answer: Values) -> dict[str, FloatArray]:
    """An answer with both of v_u and gravity, if it has either."""
    return {new: -answer[old] for new, old in _TWINS.items() if old in answer} | dict(answer)


def _assessed(
    case: Problem, task: Task, truth: Values, answer: Values, wanted: tuple[str, ...], name: str
) -> Findings:
    judged = replace(task, fields=tuple(field for field in wanted if field in answer))
    checks = case.judge(judged, truth, answer)
    failed = [check.name for check in checks if not check.passed]
    found: Findings = {
        "status": verdict(checks),
        "checks": checks,
        "notes": [line for field in failed for line in diagnose(task, truth, answer, field)],
    }
    if checks:
        trial = Trial(judged, truth, {(name, task.accuracy): answer})
        found["exhibits"] = [case.error_by_height(trial)]
    if missing := [field for field in wanted if field not in answer]:
        message = f"the result has no {', '.join(missing)}"
        found |= {"status": "fail", "cause": "missing-field", "message": message}
    return found
