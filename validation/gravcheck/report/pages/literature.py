"""Where the results and the literature disagree."""

from gravcheck.report import overview
from gravcheck.report.pages import Report
from gravcheck.report.rendering import Page


def pages(report: Report) -> list[Page]:
    """``literature.html``, if a printed value is held to be wrong or was not reproduced."""
    table = overview.discrepancy_table(report.results.cases)
    missing = [case for case in report.results.cases if overview.is_unreproduced(case)]
    if not (table.rows or missing):
        return []
    values = {"discrepancies": report.add(table) if table.rows else None, "missing": missing}
    title = "Where the results differ from the literature"
    return [Page("literature.html", title, "Literature", template="literature.html", values=values)]
