"""From a run to a release, and where the releases are kept."""

from contextlib import suppress
from pathlib import Path

from gravcheck.catalogue.kinds import kind_named
from gravcheck.results.history import Release
from gravcheck.results.records import CaseResult, Results
from gravcheck.running.provenance import CHECKOUT
from topograv.core.errors import InputError


def release_of(results: Results, name: str) -> Release:
    """The record of a run. Results that name no job get that of their kind."""
    return Release.of(results, name, {case.id: _job(case) for case in results.cases})


def usual_history(results: Results) -> Path | None:
    """``reports/history`` here, or else topograv's own if the run was topograv's."""
    own = CHECKOUT / "reports" / "history" if CHECKOUT else Path(__file__).parents[1] / "_history"
    here = Path("reports/history").resolve()
    if here.is_dir() and here != own.resolve():
        return here
    return own if results.solver == "topograv" or here == own.resolve() else None


def _job(case: CaseResult) -> str | None:
    with suppress(InputError):
        return case.job or kind_named(case.kind, Path()).job_name()
    return None
