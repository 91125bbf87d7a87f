"""Running cases, and recording how each ended."""

import os
import time
import traceback
import warnings
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

from gravcheck.catalogue.case import Case, Context
from gravcheck.catalogue.finding import Entry
from gravcheck.formats import read_text, sha256
from gravcheck.jobs.field.problem import Problem
from gravcheck.results.records import CaseResult, Results, Source, verdict
from gravcheck.running import provenance
from gravcheck.running.workers import Lost, in_workers
from gravcheck.scoring.outcome import Skipped
from topograv.core.errors import InputError, TopogravWarning

Findings = dict[str, Any]
"""Fields of a :class:`CaseResult`."""


def run_case(entry: Entry, *, dem: Path | None = None, freezing: bool = False) -> CaseResult:
    """Run one case with topograv, in this process."""

    def findings(case: Case, context: Context) -> Findings:
        outcome = case.run(context)
        outcome = outcome.extended()  # validates what the case appended to its lists
        return {"status": verdict(outcome.checks), **dict(outcome)}

    return recorded(entry, findings, Context(entry.path, dem, freezing=freezing))


def recorded(
    entry: Entry, work: Callable[[Case, Context], Findings], context: Context
) -> CaseResult:
    """Do some work on a case. Whatever it raises or warns of becomes part of the result."""
    case, start = entry.load(), cpu_seconds()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", TopogravWarning)
        try:
            found = work(case, context)
        except Skipped as reason:
            found = {"status": "skipped", "message": str(reason)}
        except InputError as error:
            found = {"status": "fail", "cause": "bad-input", "message": str(error)}
        except Exception as error:
            found = {"status": "fail", "cause": "error", "message": describe_error(error)}
    said = [str(item.message) for item in caught if issubclass(item.category, TopogravWarning)]
    measured = {
        "warnings": list(dict.fromkeys(said)),
        "inputs": {name: sha256(path) for name, path in context.inputs.items()},
        "seconds": round(cpu_seconds() - start, 4),
    }
    return _result(entry, case, measured | found)


def run_cases(
    entries: Sequence[Entry],
    work: Callable[[Entry], CaseResult] | None = None,
    *,
    dem: Path | None = None,
    jobs: int = 1,
    timeout: float | None = None,
    announce: Callable[[CaseResult], None] = lambda result: None,
) -> Results:
    """Run cases in worker processes, so that one that crashes or hangs ends only itself.

    Args:
        work: What to do with each; by default :func:`run_case` with ``dem``.
        dem: The user's own DEM for the regional cases.
        jobs: How many cases run at once.
        timeout: Seconds that one case may take.
        announce: Called with each result as it comes.
    """
    cases = {entry: entry.load() for entry in entries}
    ended = {}
    for entry, result in in_workers(work or partial(run_case, dem=dem), entries, jobs, timeout):
        if isinstance(result, Lost):
            result = _result(entry, cases[entry], {"status": "fail", **vars(result)})
        ended[entry] = result
        announce(result)
    return gathered({entry: ended[entry] for entry in entries})


def gathered(ended: Mapping[Entry, CaseResult]) -> Results:
    """Some cases' results with the versions, the hardware and the data's hashes."""
    cases = list(ended.values())
    outside = {name: digest for case in cases for name, digest in case.inputs.items()}
    return Results(
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        versions=provenance.versions(),
        hardware=provenance.hardware(),
        data=provenance.dataset_hashes() | dict(sorted(outside.items())),
        families={case.family: entry.family() for entry, case in ended.items()},
        cases=cases,
    )


def cpu_seconds() -> float:
    """CPU time of this process and of the programs that it has waited for."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def describe_error(error: BaseException) -> str:
    """An exception and where it was raised, in one line."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    text = " ".join(str(error).split())
    return f"{type(error).__name__}: {text} ({Path(frame.filename).name}, line {frame.lineno})"


def _result(entry: Entry, case: Case, found: Findings) -> CaseResult:
    return CaseResult(
        id=entry.id,
        title=case.title,
        description=case.description.strip(),
        kind=case.kind,
        suite=case.suite,
        truth=Source(kind=case.truth.kind, source=case.truth.source, cite=case.truth.cite),
        tolerance_reason=case.tolerance.reason,
        covers=case.covers,
        exportable=isinstance(case, Problem),
        definition=read_text(entry.path),
        **found,
    )
