"""Accuracy and speed from release to release."""

from gravcheck.report import releases
from gravcheck.report.pages import Report
from gravcheck.report.rendering import Page, Part
from gravcheck.results.history import read_history

_TEXT = (
    "Each release was run on its own cases. A time is CPU time, divided by that of a fixed "
    "calibration kernel that ran just before and after it, since a shared machine's speed wanders."
)


def pages(report: Report) -> list[Page]:
    """``releases.html``, if there is a history."""
    if not (history := read_history(report.history) if report.history else []):
        return []
    tables = [releases.overview(history), *([releases.changes(history)] if history[1:] else [])]
    parts = [
        Part(text=_TEXT, shown=[report.add(table, "releases", verbatim=True) for table in tables])
    ]
    for job in releases.jobs_of(history):
        shown = [
            report.add(item, "releases", verbatim=True) for item in releases.of_job(history, job)
        ]
        parts.append(Part(f"The job {job}", shown=shown))
    return [Page("releases.html", "Accuracy and speed over releases", "Releases", parts)]
