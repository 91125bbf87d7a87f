"""The commands that keep a baseline."""

from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated

import typer

from gravcheck.cli.shared import LATEST, say
from topograv.core.errors import InputError


def compare(
    old: Annotated[
        Path, typer.Argument(metavar="OLD.json", help="A baseline, or earlier results.")
    ],
    new: Annotated[Path, typer.Argument(metavar="NEW.json", help="The results to judge.")],
    only: Annotated[
        list[str] | None, typer.Option(metavar="PATTERN", help="Compare only these cases.")
    ] = None,
    without_outside_data: Annotated[
        bool,
        typer.Option(
            "--without-outside-data", help="Let cases that need $GRAVCHECK_DATA be skipped."
        ),
    ] = False,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Write JUnit XML.")] = None,
    markdown: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a summary.")] = None,
) -> int:
    """Fail if an error grew, a value drifted, or a case vanished or became skipped."""
    from gravcheck.formats import require_spare, write_text
    from gravcheck.results import baseline, summaries
    from gravcheck.results.records import Results, results_file

    require_spare([junit, markdown], [results_file(old), results_file(new)])
    before, after = Results.read(old), Results.read(new)
    if only:
        globs = [glob for name in only for glob in (name, f"{name.rstrip('/')}/*")]
        for run in (before, after):
            run.cases = [c for c in run.cases if any(fnmatchcase(c.id, glob) for glob in globs)]
    if not before.cases:
        raise InputError(f"{old}: has no case to compare with")
    comparison = baseline.compare(before, after, without_outside_data=without_outside_data)
    for remark in comparison.remarks:
        say(f"note       {remark}")
    for case, faults in comparison.regressed.items():
        for fault in faults:
            say(f"regression {case}: {fault}")
    say(comparison.tally())
    if junit:
        write_text(junit, summaries.comparison_junit(comparison))
    if markdown:
        write_text(markdown, summaries.comparison_markdown(comparison))
    return int(bool(comparison.regressed))


def accept(
    results: Annotated[Path, typer.Argument(help="A results.json, or its folder.")] = LATEST,
    baseline: Annotated[Path, typer.Option(metavar="FILE", help="The file to write.")] = Path(
        "reports/baseline.json"
    ),
    with_failures: Annotated[
        bool, typer.Option("--with-failures", help="Accept a run in which cases fail.")
    ] = False,
) -> None:
    """Make a run the baseline that later runs are compared with."""
    from gravcheck.formats import require_spare
    from gravcheck.results import baseline as baselines
    from gravcheck.results.records import Results, results_file

    require_spare([baseline], [results_file(results)])
    run = Results.read(results)
    changes = baselines.compare(Results.read(baseline), run).regressed if baseline.exists() else {}
    baselines.accept(run, baseline, with_failures=with_failures)
    for case, faults in changes.items():
        for fault in faults:
            say(f"accepted {case}: {fault}")
    say(f"{baseline}: {run.tally()}")


COMMANDS = {"compare": compare, "accept": accept}
