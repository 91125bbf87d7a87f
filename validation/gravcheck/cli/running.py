"""The commands that run the catalogue and report on it."""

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
    Jobs,
    LimitNames,
    OwnConstants,
    OwnDem,
    OwnTolerances,
    Patterns,
    Suite,
    Timeout,
    say,
    warn,
)
from topograv.core.errors import InputError

if TYPE_CHECKING:
    from gravcheck.results.records import Results

SOLVER_TIMEOUT = 300.0


def list_cases(
    patterns: Patterns = None,
    suite: Suite = None,
    exportable: Annotated[
        bool, typer.Option("--exportable", help="Only the cases that any program can be given.")
    ] = False,
    job: JobNames = None,
    limits: LimitNames = None,
) -> None:
    """List the cases: id, suite, kind of truth, job and title."""
    from gravcheck.catalogue.finding import select
    from gravcheck.running.choosing import Abilities, within

    entries = within(select(patterns or (), suite=suite), Abilities.named(job, limits), exportable)
    if not entries:
        raise InputError("no case is of that sort; gravcheck list shows them all")
    width = max(len(entry.id) for entry in entries)
    for entry in entries:
        case = entry.load()
        sort = f"{case.suite:5}  {case.truth.kind:13}  {case.job_name() or '-':12}"
        say(f"{entry.id:{width}}  {sort}  {case.title}")


def run(
    patterns: Patterns = None,
    suite: Suite = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the results go.")] = LATEST,
    report: Annotated[bool, typer.Option(help="Whether to write the HTML report.")] = True,
    dem: OwnDem = None,
    solver: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Judge a Python solver: a name, or module:Class."),
    ] = None,
    command: Annotated[
        str | None,
        typer.Option(metavar="TEMPLATE", help="Judge a program: './mine {task} {points} {out}'."),
    ] = None,
    fields: Fields = "",
    jobs: Jobs = None,
    timeout: Timeout = None,
    job: JobNames = None,
    limits: LimitNames = None,
    constant: OwnConstants = None,
    tolerance: OwnTolerances = None,
    repeat: Annotated[
        int,
        typer.Option(min=0, metavar="N", help="Time the solver N more times a case, for record."),
    ] = 0,
) -> int:
    """Run cases, and write results.json and the report.

    With no PATTERN and no --suite, the quick suite runs. The exit status is 1 if a case fails,
    or if none was judged.
    """
    from gravcheck.catalogue.case import OWN_DEM
    from gravcheck.catalogue.finding import select
    from gravcheck.formats import make_folder, write_text
    from gravcheck.results import summaries
    from gravcheck.running import choosing
    from gravcheck.running.judging import run_solver
    from gravcheck.running.runner import run_case, run_cases
    from gravcheck.solvers.choice import Choice
    from gravcheck.solvers.command import Command
    from topograv.core.method import available_threads

    suite = suite or (None if patterns else "quick")
    entries, able = select(patterns or (), suite=suite), choosing.Abilities.named(job, limits)
    terms = shared.terms_of(dem, fields, constant, tolerance)
    if solver is not None and command is not None:
        raise InputError("give --solver or --command, not both")
    if (name := command if solver is None else solver) is not None:
        choice = Choice(name, is_command=solver is None)
        able = choosing.abilities_of(choice).narrowed(able)
        entries = choosing.for_solver(entries, able, patterns or ())
        if choice.is_command:
            Command(name).require_placeholders(choosing.tasks(entries, terms))
        work = partial(run_solver, solver=choice, terms=terms, repeat=repeat)
        timeout = (timeout or SOLVER_TIMEOUT) * (1 + repeat)
    elif fields or repeat:
        raise InputError(f"{'--fields' if fields else '--repeat'} goes with --solver or --command")
    else:
        # Only a case with a task has a truth that follows the user's terms.
        entries = choosing.within(entries, able, exportable=bool(constant or tolerance))
        work = partial(run_case, terms=terms)
    if not entries:
        raise InputError("none of these cases is of that job, within those limits, or has a task")
    choosing.require_known(entries, terms)
    make_folder(out)
    jobs = jobs or available_threads()
    results = run_cases(entries, work, jobs=jobs, timeout=timeout, announce=shared.announce)
    results.command, results.suite = ["gravcheck", *sys.argv[1:]], suite
    results.solver = name or results.solver
    results.write(out / "results.json")
    write_text(out / "junit.xml", summaries.junit(results))
    write_text(out / "summary.md", summaries.markdown(results))
    if dem and OWN_DEM not in results.data:
        warn(f"no case that ran is a regional one, so {dem} was not used")
    say(results.tally())
    if report:
        _report(results, out, jobs)
    return shared.exit_status(results)


def report_again(
    results: Annotated[Path, typer.Argument(help="A results.json, or its folder.")] = LATEST,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="[default: the results' folder]")
    ] = None,
    jobs: Jobs = None,
    history: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            exists=True,
            file_okay=False,
            help="The releases that record kept. [default: reports/history]",
        ),
    ] = None,
) -> None:
    """Write the report from the results of an earlier run."""
    from gravcheck.results.records import Results
    from topograv.core.method import available_threads

    if history and not any(history.glob("*.json")):
        raise InputError(f"{history} holds no release; add one with gravcheck record")
    home = results if results.is_dir() else results.parent
    _report(Results.read(results), out or home, jobs or available_threads(), history)


def freeze(patterns: Patterns = None, jobs: Jobs = None) -> int:
    """Compute the frozen truths of some cases anew, store them, and run the cases."""
    from gravcheck.catalogue.finding import select
    from gravcheck.running.runner import run_case, run_cases
    from topograv.core.method import available_threads

    if not patterns:
        raise InputError("name the cases whose truths are to be frozen; '*' names all")
    work = partial(run_case, freezing=True)
    results = run_cases(
        select(patterns), work, jobs=jobs or available_threads(), announce=shared.announce
    )
    return shared.exit_status(results)


def _report(results: "Results", out: Path, jobs: int, history: Path | None = None) -> None:
    """Write the report, with whatever a checkout holds besides: baseline, benchmarks, releases."""
    from gravcheck.catalogue.case import OWN_DEM
    from gravcheck.report import write_report
    from gravcheck.results.baseline import compare
    from gravcheck.results.records import Results
    from gravcheck.running.provenance import CHECKOUT
    from gravcheck.running.recording import usual_history

    home, comparison = CHECKOUT or Path.cwd(), None
    if (path := home / "reports" / "baseline.json").is_file() and OWN_DEM not in results.data:
        baseline, ran = Results.read(path), {case.id for case in results.cases}
        baseline.cases = [case for case in baseline.cases if case.id in ran]
        if baseline.cases and baseline.solver == results.solver:
            comparison = compare(baseline, results, without_outside_data=True)
    faults = write_report(
        results,
        out,
        jobs=jobs,
        comparison=comparison,
        supplements=[home / "reports"],
        history=history or usual_history(results),
    )
    for fault in faults:
        warn(f"a figure could not be drawn: {fault}")
    say(f"report: {out / 'index.html'}")


COMMANDS = {"list": list_cases, "run": run, "report": report_again, "freeze": freeze}
