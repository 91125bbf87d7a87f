"""What the catalogue covers, and the seeded faults that it catches."""

from gravcheck.report import coverage
from gravcheck.report.pages import Report
from gravcheck.report.rendering import Page, Part
from gravcheck.results.records import Supplement


def pages(report: Report) -> list[Page]:
    """``coverage.html``, and ``faults.html`` if ``make faults`` has left its score."""
    calls, known, papers = coverage.traced(), report.references, []
    sections = coverage.coverage(coverage.claims(), calls)
    for key in dict.fromkeys(row.paper for row in sections):
        title = known[key].short if key in known else key
        rows = [row for row in sections if row.paper == key]
        table = report.add(coverage.coverage_table(key, title, rows), verbatim=True)
        papers.append({"key": key, "title": title, "rows": rows, "table": table})
    functions = report.add(coverage.function_table(calls), verbatim=True) if calls else None
    values = {"papers": papers, "calls": calls, "functions": functions}
    title = "Coverage of the papers"
    found = [Page("coverage.html", title, "Coverage", template="coverage.html", values=values)]
    if path := report.supplement("faults.json"):
        shown = [report.add(e, "faults", verbatim=True) for e in Supplement.read(path).exhibits]
        text = (
            "Measured apart from this run, by make faults. Each fault is one change to a copy of "
            "topograv, and is caught if a case of the catalogue then fails."
        )
        found.append(Page("faults.html", "Seeded faults", "Faults", [Part(text=text, shown=shown)]))
    return found
