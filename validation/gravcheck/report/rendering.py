"""Pages, and how they become HTML. The report of a run and that of a study share this."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import jinja2

from gravcheck.escaping import printable, slug
from gravcheck.report import numbers, overview, tables, wording
from gravcheck.report.folder import Folder, Shown
from gravcheck.results.records import STATUSES


@dataclass(frozen=True)
class Part:
    """A heading with its text and exhibits, as the template ``parts_page.html`` shows it."""

    title: str = ""
    text: str = ""
    shown: Sequence[Shown] = ()


@dataclass(frozen=True)
class Page:
    """One HTML file.

    Attributes:
        url: Its path in the report's folder.
        menu: Its name in the bar at the top of every page, if it is to have one there.
        parts: All that the default template needs.
        values: What a template of its own needs.
    """

    url: str
    title: str
    menu: str = ""
    parts: Sequence[Part] = ()
    template: str = "parts_page.html"
    values: Mapping[str, Any] = field(default_factory=dict)


def publish(
    folder: Folder, pages: Sequence[Page], shared: Mapping[str, Any], jobs: int
) -> list[str]:
    """Draw a folder's figures and write its pages.

    Args:
        folder: With every exhibit added.
        pages: In the order of the menu.
        shared: Values for every template: at least ``footer``, and ``case_urls`` by id.
        jobs: How many processes draw.

    Returns:
        What could not be drawn, and why.
    """
    folder.draw(jobs)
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
        "counted": numbers.counted,
        "blocks": tables.blocks,
        "in_words": wording.in_words,
        "truth_kind": overview.truth_kind,
        "slug": slug,
        "shell": shlex.join,
    }
    environment.globals |= {**shared, "STATUSES": STATUSES, "menu": [p for p in pages if p.menu]}
    for page in pages:
        template, root = environment.get_template(page.template), "../" * page.url.count("/")
        folder.write(page.url, printable(template.render(page.values, page=page, root=root)))
    folder.close()
    return [f"{item.stem}: {item.fault}" for item in folder.shown if item.fault]
