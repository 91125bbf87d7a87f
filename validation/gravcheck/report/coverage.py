"""Each section of the five papers, the functions that implement it and the cases that test it."""

import contextlib
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from gravcheck.catalogue.finding import select
from gravcheck.formats import read_text
from gravcheck.scoring.outcome import Table


@dataclass(frozen=True)
class Covered:
    """A section, or for one with nothing to compute, the reason."""

    paper: str
    section: str
    topic: str
    functions: list[str]
    cases: list[str]
    exempt: str

    @property
    def missing(self) -> bool:
        """Whether it lacks a function or a case that it should have."""
        return not self.exempt and not (self.functions and self.cases)


def claims() -> dict[str, list[str]]:
    """What each case of the whole catalogue says that it covers."""
    found = {}
    for entry in select():
        with contextlib.suppress(tomllib.TOMLDecodeError):  # running the case reports it
            found[entry.id] = tomllib.loads(read_text(entry.path)).get("covers", [])
    return found


def coverage(covers: Mapping[str, Sequence[str]]) -> list[Covered]:
    """The sections in order. A case covers those that it names, and those that hold them."""
    papers = tomllib.loads(read_text(Path(__file__).with_name("coverage.toml")))
    return [
        Covered(
            paper,
            section,
            row["topic"],
            row.get("functions", []),
            [case for case, named in covers.items() if _within(named, f"{paper}:{section}")],
            row.get("exempt", ""),
        )
        for paper, sections in papers.items()
        for section, row in sections.items()
    ]


def coverage_table(paper: str, title: str, rows: Sequence[Covered]) -> Table:
    """One paper's sections."""
    return Table(
        name=f"coverage-{paper}",
        title=f"Coverage of {title}",
        columns=["Section", "Topic", "Functions", "Cases"],
        rows=[
            [
                row.section,
                row.topic,
                ", ".join(row.functions),
                ", ".join(row.cases) or row.exempt or "none",
            ]
            for row in rows
        ],
    )


def _within(named: Sequence[str], section: str) -> bool:
    return any(f"{name}.".startswith(f"{section}.") for name in named)
