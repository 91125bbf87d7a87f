"""What the catalogue covers."""

from gravcheck.report import coverage
from gravcheck.report.pages import Report
from gravcheck.report.rendering import Page


def pages(report: Report) -> list[Page]:
    """``coverage.html``."""
    sections, known, papers = coverage.coverage(coverage.claims()), report.references, []
    for key in dict.fromkeys(row.paper for row in sections):
        title = known[key].short if key in known else key
        rows = [row for row in sections if row.paper == key]
        table = report.add(coverage.coverage_table(key, title, rows), verbatim=True)
        papers.append({"key": key, "title": title, "rows": rows, "table": table})
    title, values = "Coverage of the papers", {"papers": papers}
    return [Page("coverage.html", title, "Coverage", template="coverage.html", values=values)]
