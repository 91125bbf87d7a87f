"""The commands that judge other programs."""

import os
import shlex
import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gravcheck.cli import shared
from gravcheck.cli.shared import (
    LATEST,
    Fields,
    JobNames,
    LimitNames,
    OneCase,
    OwnConstants,
    OwnDem,
    OwnTolerances,
    Patterns,
    Suite,
    Timeout,
    say,
)
from topograv.core.errors import InputError

if TYPE_CHECKING:
    from gravcheck.catalogue.finding import Entry
    from gravcheck.results.records import CaseResult
    from gravcheck.solvers.choice import Choice


def export(
    case: OneCase,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write the files in.")],
    dem: OwnDem = None,
    constant: OwnConstants = None,
) -> None:
    """Write a case as task.json and its input files."""
    from gravcheck.catalogue.finding import select_one
    from gravcheck.running.by_files import export_case

    task = export_case(select_one(case), out, shared.terms_of(dem, constants=constant))
    say(f"{out}: compute {', '.join(task['fields'])} from {', '.join(task['files'])}")
    say(f"task.json has the rules of the job {task['job']}. {task['conventions']['result']}")
    if task.get("model") == "layers":
        say("a DEM cannot describe these masses: take them from task.json or bodies.csv")
    say(f"topograv does it, in that folder, with: {shlex.join(task['example'])}")


def score(
    case: OneCase,
    result: Annotated[
        Path, typer.Argument(metavar="RESULT.csv", help="The task's key columns, and the fields.")
    ],
    fields: Fields = "",
    dem: OwnDem = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write results.json there.")
    ] = None,
    constant: OwnConstants = None,
    tolerance: OwnTolerances = None,
) -> int:
    """Judge a program's result for an exported case. The exit status is 1 if it fails."""
    from gravcheck.catalogue.finding import select_one
    from gravcheck.formats import require_spare
    from gravcheck.running import by_files, choosing
    from gravcheck.running.runner import gathered

    entry, terms = select_one(case), shared.terms_of(dem, fields, constant, tolerance)
    require_spare([out and out / "results.json"], [result])
    if choosing.within([entry], choosing.Abilities()):
        choosing.require_known([entry], terms)
    scored = by_files.score(entry, result, terms)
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
    job: JobNames = None,
    limits: LimitNames = None,
) -> int:
    """Give the same cases to several solvers, and compare their errors and times.

    A report that is written to the same folder shows the result.
    """
    from gravcheck.catalogue.finding import select
    from gravcheck.formats import make_folder, write_text
    from gravcheck.report.numbers import cells
    from gravcheck.results import leaderboard as board
    from gravcheck.running import choosing
    from gravcheck.running.runner import run_cases
    from gravcheck.scoring.outcome import Table
    from gravcheck.solvers.choice import Choice, solver_names

    entries = select(patterns or (), suite=suite or (None if patterns else "quick"))
    asked = choosing.Abilities.named(job, limits)
    commands = [Choice(template, is_command=True) for template in command or ()]
    given, about = {}, {}
    for choice in dict.fromkeys([*map(Choice, solver or solver_names()), *commands]):
        try:
            able = choosing.abilities_of(choice).narrowed(asked)
            given[choice] = choosing.for_solver(entries, able, patterns or ())
            about[choice.name] = able.about
        except InputError as fault:
            if solver or choice.is_command:
                raise
            say(f"{choice.name} is left out: {fault}")
    if not given:
        raise InputError("no solver can be given any of these cases")
    make_folder(out)
    # Idle threads spin, which would count against the solver that has them.
    for library in ("NUMBA", "OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    runs = []
    for choice, own in given.items():
        runs.append(run_cases(own, partial(_ranked, choice=choice), timeout=timeout))
        runs[-1].solver = choice.name
        say(f"{choice.name}: {runs[-1].tally()}")
    made = board.leaderboard(runs, about)
    made.command = ["gravcheck", *sys.argv[1:]]
    write_text(out / "leaderboard.json", made.model_dump_json() + "\n")
    for summary in made.exhibits:
        if isinstance(summary, Table) and summary.name.startswith("leaderboard"):
            rows = [summary.columns, *cells(summary)]
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            say(f"\n{summary.title}")
            for row in rows:
                say("  ".join(map(str.ljust, row, widths)).rstrip())
    say(f"each case's figures: {out / 'leaderboard.json'}")
    return int(not any(run.judged for run in runs))


def _ranked(entry: "Entry", choice: "Choice") -> "CaseResult":
    from gravcheck.results.leaderboard import FIELDS
    from gravcheck.running.judging import run_solver
    from gravcheck.running.runner import Terms

    terms = Terms(fields=FIELDS.get(entry.load().job_name() or "", ()))
    return run_solver(entry, choice, terms, warm_up=True)


COMMANDS = {"export": export, "score": score, "leaderboard": leaderboard}
