"""Showing that a job is under way."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from topograv.core.method import ignore_progress


@contextmanager
def watching(points: int, shown: bool) -> Iterator[Callable[[int], None]]:
    """Give the function to call as points are finished; if shown, it moves a bar on stderr."""
    if not shown:
        yield ignore_progress
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
    )
    with progress.Progress(*columns, console=Console(file=sys.stderr), transient=True) as bar:
        task = bar.add_task("", total=points)
        yield lambda count: bar.advance(task, count)
