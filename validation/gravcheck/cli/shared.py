"""The options and the output that several commands share."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gravcheck.escaping import printable
from topograv.core.choices import require_choice
from topograv.core.errors import InputError

if TYPE_CHECKING:
    from gravcheck.catalogue.finding import Entry
    from gravcheck.results.records import CaseResult, Results

LATEST = Path("reports/latest")

Patterns = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[PATTERN]...",
        help="Ids, families, globs such as 'shell/*', or your own case files and folders.",
        show_default=False,
    ),
]
OneCase = Annotated[str, typer.Argument(metavar="CASE", help="A case's id, or its file.")]
Suite = Annotated[
    str | None, typer.Option(metavar="quick|full", help="The full suite includes the quick one.")
]
OwnDem = Annotated[
    Path | None,
    typer.Option(
        exists=True, dir_okay=False, help="Your own DEM, for the regional cases that it covers."
    ),
]
Jobs = Annotated[int | None, typer.Option(min=1, help="Worker processes. [default: one a core]")]
Timeout = Annotated[
    float | None, typer.Option(min=0.001, metavar="SECONDS", help="How long one case may take.")
]
Fields = Annotated[str, typer.Option(metavar="v,v_u,...", help="The fields that your program has.")]


def field_names(text: str) -> tuple[str, ...]:
    """The names in a list that commas separate."""
    from gravcheck.jobs.field.task import FIELD_UNITS

    names = tuple(filter(None, (name.strip() for name in text.split(","))))
    for name in names:
        require_choice(name, FIELD_UNITS, "field")
    return names


def exportable(entries: Sequence["Entry"]) -> list["Entry"]:
    """The cases that can be given to any solver; there must be one."""
    from gravcheck.jobs.field.problem import Problem

    chosen = [entry for entry in entries if isinstance(entry.load(), Problem)]
    if not chosen:
        raise InputError("none of these cases has a task for another program")
    return chosen


def say(text: str) -> None:
    """Print at once, without control characters, in whatever encoding the output has."""
    encoding = sys.stdout.encoding or "utf-8"
    print(printable(text).encode(encoding, "replace").decode(encoding), flush=True)


def announce(case: "CaseResult") -> None:
    """Print how a case ended, and for a failure, why."""
    detail = case.message or (case.worst if case.status != "fail" else None)
    say(f"{case.label:17} {case.id} ({case.seconds:.1f} s){f'  {detail}' if detail else ''}")
    if case.status == "fail":
        for line in [*(str(check) for check in case.checks if not check.passed), *case.notes]:
            say(f"{'':19} {line}")


def exit_status(results: "Results") -> int:
    """0 if no case failed, and 1 if one did. A case that met bad input is raised as that."""
    for case in results.cases:
        if case.cause == "bad-input":
            raise InputError(f"{case.id}: {case.message}")
    return int(any(case.status == "fail" for case in results.cases))
