"""What a paper needs of a run: the methods, the sources and the provenance."""

from gravcheck.report import methods
from gravcheck.report.manuscript import publication_page
from gravcheck.report.pages import Report
from gravcheck.report.rendering import Page


def pages(report: Report) -> list[Page]:
    """``publication.html``."""
    results, known = report.results, report.references
    files = ("results.json", "junit.xml", "summary.md")
    page = publication_page(
        report.folder,
        methods.paragraph(results, known),
        methods.sources(results, known),
        results,
        [name for name in files if (report.folder.path / name).exists()],
    )
    return [page]
