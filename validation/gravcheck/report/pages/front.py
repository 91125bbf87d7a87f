"""The front page: the verdict, the budget of errors, and which method is enough."""

from collections import Counter

import numpy as np

from gravcheck.report import overview
from gravcheck.report.folder import Shown
from gravcheck.report.numbers import counted, number
from gravcheck.report.pages import Report
from gravcheck.report.rendering import Page
from gravcheck.scoring.outcome import Table

BUDGET, METHODS = "error-budget", "cheapest-methods"
"""The names by which a case puts an exhibit on the front page; a figure adds ``-figure``."""


def pages(report: Report) -> list[Page]:
    """``index.html``."""
    results = report.results

    def named(name: str) -> list[Shown]:
        found = (
            [item for item in shown if item.exhibit.name in (name, f"{name}-figure")]
            for shown in report.exhibits.values()
        )
        return next(filter(None, found), [])

    budget, reached = named(BUDGET), overview.largest_errors(results.cases)
    by_job = overview.errors_by_job(results.cases)
    shown = by_job if by_job.rows else reached
    values = {
        "verdict": overview.verdict_text(results),
        "counts": Counter(case.status for case in results.cases),
        "baseline": _against_the_baseline(report),
        "limits": _limits(reached, budget),
        "budget": [item for item in budget if item.exhibit.type == "plot"] or budget,
        "reached": [report.add(shown)] if shown.rows and not budget else [],
        "methods": named(METHODS),
    }
    title = f"Gravitational effects of topographic masses: {results.solver} against known answers"
    return [Page("index.html", title, "gravcheck", template="index.html", values=values)]


def _against_the_baseline(report: Report) -> str:
    if (compared := overview.compared(report.results, report.comparison)) is None:
        return ""
    worse, total = len(compared.regressed), counted(len(compared.regressions), "case")
    return f"{worse or 'None'} of {total} {'have' if worse > 1 else 'has'} got worse"


def _limits(reached: Table, budget: list[Shown]) -> str:
    """The error of the integration beside what the DEM and the model cost."""
    errors = [row[4] for row in reached.rows if row[2] == "mGal"]
    text = "The checks measure how well given masses are integrated"
    text += f", here to {number(np.max(errors), 1)} mGal at worst. " if errors else ". "
    tables = [item.exhibit for item in budget if isinstance(item.exhibit, Table)]
    sizes = [
        cell for table in tables for row in table.rows for cell in row if isinstance(cell, float)
    ]
    cost = f"below, up to {number(max(sizes), 2)} mGal" if sizes else "this run does not show them"
    return f"{text}The DEM and the model of a real result usually bring far larger errors: {cost}."
