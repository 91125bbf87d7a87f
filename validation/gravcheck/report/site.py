"""Putting the report of a run together."""

import importlib
from collections.abc import Sequence
from pathlib import Path

from gravcheck.report.folder import Folder
from gravcheck.report.pages import ORDER, Report
from gravcheck.report.rendering import publish
from gravcheck.results.baseline import Comparison
from gravcheck.results.records import Results


def write_report(
    results: Results,
    out: Path,
    *,
    jobs: int = 1,
    comparison: Comparison | None = None,
    supplements: Sequence[Path] = (),
    history: Path | None = None,
) -> list[str]:
    """Write ``index.html`` and all that it links to.

    Args:
        results: The run.
        out: The report's folder.
        jobs: How many processes draw the figures, 1 or more.
        comparison: The run against a baseline.
        supplements: Folders that may hold ``benchmarks.json`` and ``leaderboard.json``.
        history: The folder in which ``gravcheck record`` keeps the releases.

    Returns:
        The figures that could not be drawn, and why.

    Raises:
        InputError: A supplement is malformed, or ``out`` is a file.
    """
    report = Report(results, Folder(out), comparison, [out, *supplements], history)
    modules = (importlib.import_module(f"gravcheck.report.pages.{name}") for name in ORDER)
    pages = [page for module in modules for page in module.pages(report)]
    version, created = results.versions.get("topograv", ""), results.created.replace("T", " ")
    shared = {
        "results": results,
        "known": report.references,
        "case_urls": report.case_urls,
        "footer": f"gravcheck {version}, {created}",
    }
    return publish(report.folder, pages, shared, jobs)
