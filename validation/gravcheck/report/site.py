"""Putting the pages together."""

import shlex
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2

from gravcheck.escaping import printable, slug
from gravcheck.report import coverage, methods, numbers, overview
from gravcheck.report.bibliography import Reference, references
from gravcheck.report.folder import Folder, Shown
from gravcheck.report.releases import release_exhibits
from gravcheck.results.baseline import Comparison
from gravcheck.results.records import STATUSES, CaseResult, Results, Supplement

_HEADLINES = 4  # of one family, on the front page
_CLOSING = "cheapest-methods"  # the name of the tables that end the front page
_OWN = "_report"  # the folder for exhibits that belong to no case
_SUPPLEMENTS = {"leaderboard": "Other programs on the same cases", "benchmarks": "Speed"}


@dataclass(frozen=True)
class _Page:
    """A case with its exhibits and the place of its page."""

    case: CaseResult
    url: str
    checks: Shown | None
    exhibits: list[Shown]


def write_report(
    results: Results,
    out: Path,
    *,
    jobs: int = 1,
    comparison: Comparison | None = None,
    supplements: Sequence[Path] = (),
    asv_results: Path | None = None,
) -> list[str]:
    """Write ``index.html`` and all that it links to. Return what could not be drawn.

    Args:
        jobs: How many processes draw the figures.
        comparison: The run against a baseline.
        supplements: Folders that may hold ``benchmarks.json`` and ``leaderboard.json``.
        asv_results: The folder in which asv keeps its results.
    """
    folder, known = Folder(out), references()
    families = overview.by_family(results.cases)
    pages = {case.id: _page(folder, case) for cases in families.values() for case in cases}
    discrepancies = overview.discrepancy_table(results.cases)
    largest = overview.largest_errors(results.cases)
    context: dict[str, Any] = {
        "results": results,
        "pages": pages,
        "families": families,
        "known": known,
        "comparison": comparison,
        "counts": Counter(case.status for case in results.cases),
        "truth_counts": Counter(overview.truth_kind(case) for case in results.cases),
        "verdict": overview.verdict_text(results),
        "summary": folder.add(_OWN, overview.family_table(families)),
        "largest": folder.add(_OWN, largest) if largest.rows else None,
        "margins": folder.add(_OWN, overview.margin_plot(families)),
        "discrepancies": folder.add(_OWN, discrepancies) if discrepancies.rows else None,
        "headlines": {name: _headlines(cases, pages) for name, cases in families.items()},
        "closing": [(p, s) for p in pages.values() for s in p.exhibits if _closes(s)],
        "supplements": _supplements(folder, [out, *supplements]),
        "releases": [
            folder.add(f"{_OWN}/releases", exhibit)
            for exhibit in (release_exhibits(asv_results) if asv_results else [])
        ],
        "papers": _papers(folder, known),
    }
    context |= _publication(folder, results, known)
    folder.draw(jobs)
    _render(folder, context)
    folder.close()
    return [f"{item.stem}: {item.fault}" for item in folder.shown if item.fault]


def _page(folder: Folder, case: CaseResult) -> _Page:
    home = slug(case.id)
    checks = folder.add(f"{home}/_checks", overview.check_table(case)) if case.checks else None
    return _Page(case, f"pages/{home}.html", checks, [folder.add(home, e) for e in case.exhibits])


def _closes(shown: Shown) -> bool:
    return shown.exhibit.name.startswith(_CLOSING)


def _headlines(cases: list[CaseResult], pages: dict[str, _Page]) -> list[tuple[_Page, Shown]]:
    """A family's headline exhibits; if there are too many, each case's first goes first."""
    ranked = [
        (rank, index, pages[case.id], shown)
        for index, case in enumerate(cases)
        for rank, shown in enumerate(
            s for s in pages[case.id].exhibits if s.exhibit.headline and not _closes(s)
        )
    ]
    kept = sorted(ranked, key=lambda item: item[:2])[:_HEADLINES]
    kept.sort(key=lambda item: (item[3].exhibit.type != "plot", item[1], item[0]))
    return [(page, shown) for _, _, page, shown in kept]


def _supplements(folder: Folder, places: list[Path]) -> list[dict[str, Any]]:
    found = []
    for name, title in _SUPPLEMENTS.items():
        if path := next((p for place in places if (p := place / f"{name}.json").is_file()), None):
            supplement = Supplement.read(path)
            shown = [folder.add(f"{_OWN}/{name}", exhibit) for exhibit in supplement.exhibits]
            found.append({"name": name, "title": title, "about": supplement, "shown": shown})
    return found


def _papers(folder: Folder, known: dict[str, Reference]) -> list[dict[str, Any]]:
    sections, papers = coverage.coverage(coverage.claims()), []
    for key in dict.fromkeys(row.paper for row in sections):
        title = known[key].short if key in known else key
        rows = [row for row in sections if row.paper == key]
        table = folder.add(_OWN, coverage.coverage_table(key, title, rows))
        papers.append({"key": key, "title": title, "rows": rows, "table": table})
    return papers


def _publication(folder: Folder, results: Results, known: dict[str, Reference]) -> dict[str, Any]:
    text, sources = methods.paragraph(results, known), methods.sources(results, known)
    tables = [item.stem for item in folder.shown if item.exhibit.type == "table"]
    folder.write("methods.txt", text + "\n")
    folder.write("references.bib", "\n\n".join(source.bibtex for source in sources) + "\n")
    folder.write("tables.tex", methods.latex_document(text, tables))
    return {
        "paragraph": text,
        "sources": sources,
        "datasets": methods.datasets(results),
        "files": [
            name
            for name in ("results.json", "junit.xml", "summary.md")
            if (folder.path / name).exists()
        ],
    }


def _render(folder: Folder, context: dict[str, Any]) -> None:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("gravcheck.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": numbers.number,
        "resolved": numbers.resolved,
        "beside": numbers.beside,
        "cells": numbers.cells,
        "numeric_columns": numbers.numeric_columns,
        "is_narrow": numbers.is_narrow,
        "counted": numbers.counted,
        "truth_kind": overview.truth_kind,
        "cited": methods.cited_by,
        "slug": slug,
        "shell": shlex.join,
    }
    environment.globals["STATUSES"] = STATUSES

    def write(template: str, url: str, **more: Any) -> None:
        page = environment.get_template(template).render(
            context, root="../" * url.count("/"), **more
        )
        folder.write(url, printable(page))

    for name in ("index", "coverage", "publication"):
        write(f"{name}.html", f"{name}.html")
    pages = list(context["pages"].values())
    for before, page, after in zip([None, *pages], pages, [*pages[1:], None], strict=False):
        write("case.html", page.url, page=page, before=before, after=after)
