"""The options and the output that several commands share."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gravcheck.escaping import printable
from topograv.core.errors import InputError

if TYPE_CHECKING:
    from gravcheck.results.records import CaseResult, Results
    from gravcheck.running.runner import Terms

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
JobNames = Annotated[
    list[str] | None,
    typer.Option(
        "--job",
        metavar="JOB",
        help="Only the cases of these jobs: field, reduction, rtm, coefficients, synthesis, "
        "stokes, continuation, geoid; or all.",
    ),
]
LimitNames = Annotated[
    list[str] | None,
    typer.Option(
        "--limits",
        metavar="NAMES",
        help="Only the cases that a program with these limits can attempt: flat-earth, "
        "above-masses, no-cap, no-single-layers, sphere, blocks, no-graded-density.",
    ),
]
OwnConstants = Annotated[
    list[str] | None,
    typer.Option(
        "--constant",
        metavar="NAME=VALUE",
        help="Your program's G, radius, crust_density, water_density, ... The truth follows.",
    ),
]
OwnTolerances = Annotated[
    list[str] | None,
    typer.Option(
        "--tolerance",
        metavar="FIELD=VALUE",
        help="The error that is enough, in the field's unit. The field may be potential, vector "
        "or tensor, for all in m²/s², mGal or E.",
    ),
]


def terms_of(
    dem: Path | None,
    fields: str = "",
    constants: Sequence[str] | None = None,
    tolerances: Sequence[str] | None = None,
) -> "Terms":
    """The user's own terms, from the flags."""
    from gravcheck.running.choosing import names_in
    from gravcheck.running.runner import Terms

    return Terms(
        dem,
        names_in(fields),
        _numbers(constants, "--constant"),
        _numbers(tolerances, "--tolerance"),
    )


def _numbers(items: Sequence[str] | None, flag: str) -> dict[str, float]:
    numbers = {}
    for item in items or ():
        name, _, value = (part.strip() for part in item.partition("="))
        try:
            numbers[name.replace("-", "_")] = float(value)
        except ValueError:
            raise InputError(f"{flag} takes NAME=NUMBER, not {item!r}") from None
    return numbers


def warn(message: str) -> None:
    """Say something on standard error."""
    print(f"gravcheck: warning: {message}", file=sys.stderr)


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
    """1 if a case failed or none was judged, and otherwise 0. Bad input is raised as that."""
    for case in results.cases:
        if case.cause == "bad-input":
            raise InputError(f"{case.id}: {case.message}")
    if not results.judged:
        say("nothing was judged, since every case was skipped")
        return 1
    return int(any(case.status == "fail" for case in results.cases))
