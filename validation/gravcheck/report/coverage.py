"""Each section of the five papers, the functions that implement it and the cases that call them.

The calls are traced, by ``make coverage``, into ``reports/coverage.json``.
"""

import contextlib
import json
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from gravcheck.catalogue.finding import select
from gravcheck.formats import read_text
from gravcheck.scoring.outcome import Table

_HERE = Path(__file__).resolve().parent
_TRACES = (_HERE / "coverage.json", _HERE.parents[2] / "reports" / "coverage.json")


@dataclass(frozen=True)
class Covered:
    """A section, or for one with nothing to compute, the reason."""

    paper: str
    section: str
    topic: str
    functions: dict[str, list[str]]
    exempt: str

    @property
    def cases(self) -> list[str]:
        """Those of all its functions."""
        return list(dict.fromkeys(case for cases in self.functions.values() for case in cases))

    @property
    def missing(self) -> bool:
        """Whether it has no function, or one that no case calls."""
        return not self.exempt and not (self.functions and all(self.functions.values()))


def traced() -> dict[str, list[str]]:
    """For each public computing function, the cases that call it, cheapest first."""
    return next((json.loads(read_text(path)) for path in _TRACES if path.is_file()), {})


def claims() -> dict[str, list[str]]:
    """What each case of the whole catalogue says that it is about."""
    found = {}
    for entry in select():
        with contextlib.suppress(tomllib.TOMLDecodeError):  # running the case reports it
            found[entry.id] = tomllib.loads(read_text(entry.path)).get("covers", [])
    return found


def coverage(
    covers: Mapping[str, Sequence[str]], calls: Mapping[str, Sequence[str]]
) -> list[Covered]:
    """The sections in order.

    A function's cases are those that call it and name the section, or a part of it. Where none
    does both, the cheapest that calls it stands for them. A claim alone counts for nothing.
    """

    def cases(function: str, section: str) -> list[str]:
        calling = list(calls.get(f"topograv.{function}", []))
        return [case for case in calling if _within(covers.get(case, []), section)] or calling[:1]

    return [
        Covered(
            paper,
            section,
            row["topic"],
            {name: cases(name, f"{paper}:{section}") for name in row.get("functions", [])},
            row.get("exempt", ""),
        )
        for paper, sections in tomllib.loads(read_text(_HERE / "coverage.toml")).items()
        for section, row in sections.items()
    ]


def function_table(calls: Mapping[str, Sequence[str]]) -> Table:
    """Every public computing function."""
    return Table(
        name="coverage-functions",
        title="The cases that call each public computing function",
        columns=["Function", "Cases", "The cheapest"],
        rows=[[name, len(cases), ", ".join(cases[:2]) or "none"] for name, cases in calls.items()],
    )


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
