"""Running cases, and recording how each ended."""

import os
import time
import traceback
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from gravcheck.catalogue.case import Case, Context, require_constants
from gravcheck.catalogue.finding import Entry
from gravcheck.formats import read_text, sha256
from gravcheck.jobs.job_case import JobCase
from gravcheck.results.records import CaseResult, Results, Source, verdict
from gravcheck.running import provenance
from gravcheck.running.workers import Lost, in_workers
from gravcheck.scoring.outcome import Skipped
from gravcheck.scoring.quantities import Allowance
from gravcheck.user_files import user_files
from topograv.core.errors import InputError, TopogravWarning

Findings = dict[str, Any]
"""Fields of a :class:`CaseResult`."""


@dataclass(frozen=True)
class Terms:
    """What the user sets in place of a case's own.

    Attributes:
        dem: Their DEM, for the regional cases.
        fields: Those that their program has. The others do not count against it.
        constants: Of ``topograv.Constants``, by name. The truth follows them.
        tolerances: What is enough, by field or by ``potential``, ``vector`` or ``tensor``.
    """

    dem: Path | None = None
    fields: Sequence[str] = ()
    constants: Mapping[str, float] = field(default_factory=dict)
    tolerances: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        Allowance.of(self.tolerances)
        require_constants(self.constants)

    def applied(self, entry: Entry, freezing: bool = False) -> tuple[Case, Context]:
        """A case with these constants, and its context."""
        case = entry.load()
        changed = {k: v for k, v in self.constants.items() if v != getattr(case.physics, k)}
        context = Context(
            entry.path, self.dem, freezing=freezing, constants=changed, tolerances=self.tolerances
        )
        for own in (Path(named.file) for named in user_files(case)):
            if own.is_file():
                context.inputs[own.name] = own
        return case.model_copy(update={"constants": case.constants | changed}), context


NO_TERMS = Terms()


def run_case(entry: Entry, terms: Terms = NO_TERMS, *, freezing: bool = False) -> CaseResult:
    """Run one case with topograv, in this process."""

    def findings(case: Case, context: Context) -> Findings:
        outcome = case.run(context).extended()  # validates what the case appended to its lists
        found = dict(outcome) | {"status": verdict(outcome.checks)}
        if (reason := found.pop("not_reproduced")) and all(c.passed for c in outcome.checks):
            found |= {"status": "not-reproduced", "message": reason}
        return found

    return recorded(entry, findings, *terms.applied(entry, freezing))


def recorded(
    entry: Entry, work: Callable[[Any, Context], Findings], case: Case, context: Context
) -> CaseResult:
    """Do some work on a case. Whatever it raises or warns of becomes part of the result."""
    start = cpu_seconds()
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
    measured: Findings = {
        "warnings": list(dict.fromkeys(said)),
        "inputs": {name: sha256(path) for name, path in context.inputs.items()},
        "seconds": round(cpu_seconds() - start, 4),
        "constants": context.constants,
        "tolerances": context.tolerances,
    }
    if context.tolerances:
        listed = ", ".join(f"{name} = {limit:g}" for name, limit in context.tolerances.items())
        measured["tolerance_reason"] = (
            f"Set by the user: {listed}. Otherwise: {case.tolerance.reason}"
        )
    return _result(entry, case, measured | found)


def run_cases(
    entries: Sequence[Entry],
    work: Callable[[Entry], CaseResult] = run_case,
    *,
    jobs: int = 1,
    timeout: float | None = None,
    announce: Callable[[CaseResult], None] = lambda result: None,
) -> Results:
    """Run cases in worker processes, so that one that crashes or hangs ends only itself.

    Args:
        work: What to do with each.
        jobs: How many cases run at once.
        timeout: Seconds that one case may take.
        announce: Called with each result as it comes.
    """
    cases = {entry: entry.load() for entry in entries}
    ended = {}
    for entry, result in in_workers(work, entries, jobs, timeout):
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
    found.setdefault("tolerance_reason", case.tolerance.reason)
    return CaseResult(
        id=entry.id,
        title=case.title,
        description=case.description.strip(),
        kind=case.kind,
        suite=case.suite,
        truth=Source(kind=case.truth.kind, source=case.truth.source, cite=case.truth.cite),
        covers=case.covers,
        exportable=isinstance(case, JobCase),
        definition=read_text(entry.path),
        job=case.job_name(),
        **found,
    )
