"""The commands that follow a program from release to release."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gravcheck.cli.shared import say, warn
from topograv.core.errors import InputError

if TYPE_CHECKING:
    from gravcheck.jobs.task import JobTask
    from gravcheck.solvers.process import Usage


def record(
    results: Annotated[Path, typer.Argument(help="A results.json, or its folder.")],
    release: Annotated[str, typer.Option(metavar="NAME", help="Such as 1.2.0.")],
    history: Annotated[Path, typer.Option(metavar="DIR", help="Where NAME.json goes.")] = Path(
        "reports/history"
    ),
    replace: Annotated[
        bool, typer.Option("--replace", help="Write over an earlier record of this release.")
    ] = False,
) -> None:
    """Keep a run's errors, times and memory as a release. gravcheck report shows the history."""
    from gravcheck.results.records import Results
    from gravcheck.running.recording import release_of

    made = release_of(Results.read(results), release)
    say(f"{made.write(history, replace)}: {len(made.cases)} cases, {len(made.workloads)} timed")
    if not any(len(workload.seconds) >= 7 for workload in made.workloads.values()):
        warn("to tell a change of speed from noise, run a --solver or --command with --repeat 7")


def speed(
    old: Annotated[str, typer.Argument(metavar="OLD", help="A command; with --run, a commit.")],
    new: Annotated[str, typer.Argument(metavar="NEW", help="The one to judge against it.")],
    case: Annotated[
        list[str] | None,
        typer.Option(metavar="PATTERN", help="Time them on these cases, filling placeholders."),
    ] = None,
    run: Annotated[
        list[str] | None,
        typer.Option(metavar="TEMPLATE", help="A command to time in each commit's own files."),
    ] = None,
    build: Annotated[
        str | None, typer.Option(metavar="COMMAND", help="Is run once in each commit's files.")
    ] = None,
    solvers: Annotated[
        bool, typer.Option("--solvers", help="OLD and NEW are Python solvers, as for --solver.")
    ] = False,
    rounds: Annotated[int, typer.Option(min=6, help="How many pairs of runs.")] = 14,
    factor: Annotated[float, typer.Option(min=1, help="The slowdown that is tolerated.")] = 1.1,
) -> int:
    """Run two programs or two commits in turn, and fail on a slowdown that the samples support."""
    from gravcheck.running import speed_gate
    from gravcheck.solvers.choice import Choice
    from gravcheck.solvers.command import Command

    if solvers and (run or not case):
        raise InputError("--solvers needs --case, and does not go with --run")
    if build and not run:
        raise InputError("--build goes with --run, which makes OLD and NEW commits")
    tasks = _tasks(case) if case else {"": None}
    count = len(tasks) * len(run or [old])
    if rounds < (least := speed_gate.least_rounds(count)):
        raise InputError(f"{rounds} rounds could prove nothing of {count} workloads; give {least}")
    with tempfile.TemporaryDirectory() as scratch:
        if run:
            trees = [speed_gate.check_out(c, Path(scratch, k)) for k, c in (("a", old), ("b", new))]
            for tree in trees if build else ():
                _timer(Command(str(build), tree), None)()
            pairs: dict[str, Any] = {text: [Command(text, tree) for tree in trees] for text in run}
        else:
            pairs = {"": [Choice(name, is_command=not solvers).load() for name in (old, new)]}
        slower = 0
        for text, pair in pairs.items():
            for name, task in tasks.items():
                then, now = (_timer(solver, task) for solver in pair)
                found = speed_gate.race(then, now, rounds, factor, count)
                slower += found.slower
                say(
                    f"{'SLOWER' if found.slower else 'ok    '} {found.ratio.middle:.2f} times "
                    f"{found.old:.3g} s (95 %: {found.ratio.low:.2f} to {found.ratio.high:.2f}; "
                    f"p = {found.chance:.2g})  {text} {name}".rstrip()
                )
    say(f"{slower} of {count} workloads became slower")
    return int(bool(slower))


def _tasks(patterns: list[str]) -> "dict[str, JobTask | None]":
    from gravcheck.catalogue.finding import select
    from gravcheck.running import choosing

    entries = choosing.for_solver(select(patterns), choosing.Abilities.named("all", None), ())
    if not (found := {entry.id: task for entry in entries for task in choosing.tasks([entry])}):
        raise InputError("none of these cases can pose its task here")
    return dict(found)


def _timer(solver: Any, task: "JobTask | None") -> "Callable[[], Usage]":
    from gravcheck.exchange.answers import WrongRows
    from gravcheck.running.stopwatch import usage_of
    from gravcheck.solvers.base import SolverFailed, Unsupported

    def timed() -> "Usage":
        try:
            return usage_of(solver, solver.run if task is None else partial(solver.solve, task))
        except (SolverFailed, Unsupported, WrongRows) as fault:
            raise InputError(f"a program that gives no answer cannot be timed: {fault}") from None

    return timed


COMMANDS = {"record": record, "speed": speed}
