"""The commands that judge other programs."""

import os
import shlex
import sys
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from gravcheck.cli import shared
from gravcheck.cli.shared import LATEST, Fields, OneCase, OwnDem, Patterns, Suite, Timeout, say
from topograv.core.errors import InputError


def export(
    case: OneCase,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write the files in.")],
    dem: OwnDem = None,
) -> None:
    """Write a case as task.json, dem.nc, dem.csv, points.csv and bodies.csv."""
    from gravcheck.catalogue.finding import select_one
    from gravcheck.running.judging import export_case

    task = export_case(select_one(case), out, dem=dem)
    say(f"{out}: compute {', '.join(task['fields'])} at points.csv, as task.json says")
    if "layers" in task["masses"] and not task["topograv"]:
        say("a DEM cannot describe these masses: take them from task.json or bodies.csv")
    else:
        say(f"topograv does it, in that folder, with: {shlex.join(task['topograv'])}")


def score(
    case: OneCase,
    result: Annotated[
        Path, typer.Argument(metavar="RESULT.csv", help="lon, lat, height and the fields.")
    ],
    fields: Fields = "",
    dem: OwnDem = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write results.json there.")
    ] = None,
) -> int:
    """Judge a program's result for an exported case. The exit status is 1 if it fails."""
    from gravcheck.catalogue.finding import select_one
    from gravcheck.running import judging
    from gravcheck.running.runner import gathered

    entry = select_one(case)
    scored = judging.score(entry, result, fields=shared.field_names(fields), dem=dem)
    if scored.cause == "bad-input":
        raise InputError(scored.message)
    for check in scored.checks:
        say(f"{'ok  ' if check.passed else 'FAIL'} {check}")
    for line in scored.notes:
        say(line)
    if scored.cause == "missing-field":
        say("to be judged on some of the fields only, name them with --fields")
    say(f"{scored.status}: {entry.id}{f': {scored.message}' if scored.message else ''}")
    if out:
        results = gathered({entry: scored})
        results.solver = result.name
        results.write(out / "results.json")
    return int(scored.status not in ("pass", "known-discrepancy"))


def leaderboard(
    patterns: Patterns = None,
    solver: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Repeat it for each. [default: all that are installed]"),
    ] = None,
    command: Annotated[
        list[str] | None, typer.Option(metavar="TEMPLATE", help="A program to add.")
    ] = None,
    suite: Suite = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where leaderboard.json goes.")] = LATEST,
    timeout: Timeout = 120.0,
) -> None:
    """Give the same cases to several solvers, and compare their errors and times.

    A report that is written to the same folder shows the result.
    """
    from gravcheck.catalogue.finding import select
    from gravcheck.formats import make_folder, write_text
    from gravcheck.report.numbers import cells
    from gravcheck.results import leaderboard as board
    from gravcheck.running.judging import run_solver
    from gravcheck.running.runner import run_cases
    from gravcheck.solvers.choice import Choice, solver_names

    entries = shared.exportable(
        select(patterns or (), suite=suite or (None if patterns else "quick"))
    )
    commands = [Choice(template, is_command=True) for template in command or ()]
    choices = []
    for choice in dict.fromkeys([*map(Choice, solver or solver_names()), *commands]):
        try:
            choice.check()
            choices.append(choice)
        except InputError as fault:
            if solver or choice.is_command:
                raise
            say(f"{choice.name} is left out: {fault}")
    make_folder(out)
    # Idle threads spin, which would count against the solver that has them.
    for library in ("NUMBA", "OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    runs = []
    for choice in choices:
        work = partial(run_solver, choice=choice, fields=board.FIELDS, warm_up=True)
        runs.append(run_cases(entries, work, timeout=timeout))
        runs[-1].solver = choice.name
        say(f"{choice.name}: {runs[-1].tally()}")
    made = board.leaderboard(runs)
    made.command = ["gravcheck", *sys.argv[1:]]
    write_text(out / "leaderboard.json", made.model_dump_json() + "\n")
    summary = board.summary(runs)
    rows = [summary.columns, *cells(summary)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        say("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
    say(f"each case's figures: {out / 'leaderboard.json'}")


COMMANDS = {"export": export, "score": score, "leaderboard": leaderboard}
