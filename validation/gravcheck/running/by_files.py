"""Judging a program by hand: a case goes out as files, and a result file comes back."""

import shlex
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.finding import Entry
from gravcheck.exchange.export import TASK, export
from gravcheck.formats import read_json, require_spare
from gravcheck.jobs.job_case import JobCase
from gravcheck.results.records import CaseResult
from gravcheck.running.judging import AnswerFile, run_solver
from gravcheck.running.runner import NO_TERMS, Terms
from gravcheck.scoring.outcome import Skipped
from topograv.core.errors import InputError


def export_case(entry: Entry, folder: Path, terms: Terms = NO_TERMS) -> dict[str, Any]:
    """Write a case's task as plain files, and return the contents of ``task.json``."""
    case, context = _exportable(entry, terms)
    try:
        task = case.pose(context)
    except Skipped as reason:
        raise InputError(f"{entry.id} {reason}") from None
    files, earlier = task.files(), _earlier_export(folder)
    paths = [folder / name for name in (TASK, *files)]
    require_spare(paths, list(context.inputs.values()))
    if own := [path for path in paths if path.exists() and path.name not in earlier]:
        raise InputError(f"{own[0]} is no earlier export and would be lost; choose another folder")
    about = {
        "case": entry.id,
        "title": case.title,
        "description": " ".join(case.description.split()),
        "tolerance": {name: case.limit_of(task, name) for name in task.fields},
    }
    return export(task, folder, about, files)


def score(entry: Entry, result: Path, terms: Terms = NO_TERMS) -> CaseResult:
    """Judge a result file. It must hold every field of the case, or else all of the user's."""
    case, _ = _exportable(entry, terms)
    scored = run_solver(entry, AnswerFile(result), terms)
    if scored.cause == "bad-input":
        raise InputError(scored.message)
    if scored.status == "skipped":
        raise InputError(f"{entry.id}: {scored.message}")
    if scored.status == "fail":
        scored.notes += _other_constants(entry, asdict(case.physics), result.parent / TASK)
    return scored


def _exportable(entry: Entry, terms: Terms) -> tuple[JobCase, Context]:
    case, context = terms.applied(entry)
    if not isinstance(case, JobCase):
        raise InputError(
            f"{entry.id} checks topograv itself, and has no task for another program; "
            "gravcheck list --exportable shows the cases that have"
        )
    return case, context


def _earlier_export(folder: Path) -> set[str]:
    """The files that an earlier export wrote into a folder."""
    with suppress(InputError, OSError, KeyError, TypeError):
        # 0.1.0 did not list the last two.
        return {TASK, *read_json(folder / TASK)["files"], "density.nc", "land.nc"}
    return set()


def _other_constants(entry: Entry, scored: dict[str, Any], exported: Path) -> list[str]:
    """A hint, if the task beside a result was exported with constants that the score lacks."""
    with suppress(InputError, OSError, KeyError, AttributeError):
        task = read_json(exported)
        other = {k: v for k, v in task["constants"].items() if v not in (None, scored.get(k))}
        if task["case"] == entry.id and other:
            flags = " ".join(f"--constant {name}={value!r}" for name, value in other.items())
            return [f"{shlex.quote(str(exported))} was exported with other constants; add {flags}"]
    return []
