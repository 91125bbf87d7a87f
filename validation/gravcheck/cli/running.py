"""``gravcheck list`` and ``run``."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from gravcheck.catalogue import select
from gravcheck.results import CaseResult
from gravcheck.runner import run_case, run_cases
from topograv.core.errors import InputError
from topograv.core.method import available_threads


def list_cases(
    patterns: Annotated[list[str] | None, typer.Argument()] = None, suite: str | None = None
) -> None:
    """List the cases."""
    for entry in select(patterns or (), suite=suite):
        case = entry.load()
        print(f"{entry.id:44} {case.suite:5} {case.truth.kind:13} {case.title}")


def run(
    patterns: Annotated[list[str] | None, typer.Argument()] = None,
    suite: str | None = None,
    out: Path = Path("reports/latest"),
    report: bool = True,
    dem: Path | None = None,
    jobs: int | None = None,
) -> int:
    """Run cases."""
    entries = select(patterns or (), suite=suite or (None if patterns else "quick"))
    results = run_cases(entries, dem=dem, jobs=jobs or available_threads(), announce=_announce)
    results.write(out / "results.json")
    print(results.tally())
    for case in results.cases:
        if case.cause == "bad-input":
            raise InputError(f"{case.id}: {case.message}")
    return int(any(case.status == "fail" for case in results.cases))


def freeze(patterns: list[str]) -> int:
    """Compute and store the frozen truths of some cases, and run the cases."""
    work = partial(run_case, freezing=True)
    results = run_cases(select(patterns), work, announce=_announce)
    return int(any(case.status == "fail" for case in results.cases))


def _announce(case: CaseResult) -> None:
    print(f"{case.status:8} {case.id} ({case.seconds:.1f} s) {case.message or case.worst}")
    for check in case.checks:
        if not check.passed:
            print(f"         failed {check}")
