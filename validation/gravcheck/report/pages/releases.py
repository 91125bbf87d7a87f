"""Accuracy and speed from release to release."""

from gravcheck.report.pages import Report
from gravcheck.report.releases import release_exhibits
from gravcheck.report.rendering import Page, Part


def pages(report: Report) -> list[Page]:
    """``releases.html``, if there is a history."""
    exhibits = release_exhibits(report.asv_results) if report.asv_results else []
    shown = [report.add(exhibit, "releases") for exhibit in exhibits]
    part = Part(text="topograv against its own earlier commits, as asv measured it.", shown=shown)
    title = "Accuracy and speed over releases"
    return [Page("releases.html", title, "Releases", [part])] if shown else []
