"""The overview of all cases, a page for each family, and a page for each case."""

from collections import Counter

from gravcheck.escaping import slug
from gravcheck.report import methods, overview
from gravcheck.report.folder import Shown
from gravcheck.report.pages import Report
from gravcheck.report.rendering import Page
from gravcheck.results.records import CaseResult, Family

_HEADLINES = 4  # on one family's page


def pages(report: Report) -> list[Page]:
    """``cases.html``, ``families/*.html`` and ``pages/**.html``."""
    results, families = report.results, report.families
    about = {name: results.families.get(name, Family(title=name)) for name in families}
    reached = overview.errors_by_job(results.cases), overview.largest_errors(results.cases)
    values = {
        "families": families,
        "about": about,
        "summary": report.add(overview.family_table(families)),
        "reached": [report.add(table) for table in reached if table.rows],
        "margins": report.add(overview.margin_plot(families, about)),
        "truths": Counter(overview.truth_kind(case) for case in results.cases),
        "comparison": overview.compared(results, report.comparison),
    }
    found = [Page("cases.html", "Every case", "Cases", template="cases.html", values=values)]
    for name, cases in families.items():
        values = {"cases": cases, "text": about[name].text, "shown": _headlines(report, cases)}
        url = f"families/{slug(name)}.html"
        found.append(Page(url, about[name].title, template="family.html", values=values))
    cases = [case for family in families.values() for case in family]
    for before, case, after in zip([None, *cases], cases, [*cases[1:], None], strict=False):
        home, checks = f"{slug(case.id)}/_checks", overview.check_table(case)
        values = {
            "case": case,
            "family": about[case.family],
            "shown": report.exhibits[case.id],
            "checks": report.folder.add(home, checks, case) if case.checks else None,
            "terms": overview.own_terms([case]),
            "cited": methods.cited_by(case),
            "before": before,
            "after": after,
        }
        url, title = report.case_urls[case.id], case.title or case.id
        found.append(Page(url, title, template="case.html", values=values))
    return found


def _headlines(report: Report, cases: list[CaseResult]) -> list[Shown]:
    """A family's headline exhibits; if there are too many, each case's first goes first."""
    ranked = [
        (rank, index, shown)
        for index, case in enumerate(cases)
        for rank, shown in enumerate(s for s in report.exhibits[case.id] if s.exhibit.headline)
    ]
    kept = sorted(ranked, key=lambda item: item[:2])[:_HEADLINES]
    kept.sort(key=lambda item: (item[2].exhibit.type != "plot", item[1], item[0]))
    return [shown for _, _, shown in kept]
