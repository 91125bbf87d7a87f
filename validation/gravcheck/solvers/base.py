"""What a solver is."""

import signal
from collections.abc import Mapping
from typing import Any, Protocol

from numpy.typing import ArrayLike

from gravcheck.jobs.task import Unsupported as Unsupported


class Solver(Protocol):
    """A class that can be built without arguments, and answers tasks.

    It may have these attributes:

    - ``jobs``: the jobs that it does. Without it, it is given the field of blocks on a sphere.
    - ``fields``: those that it computes, if not all.
    - ``limits``: such as ``no-cap``; cases beyond them are not given to it.
    - ``about``: a sentence for the leaderboard, on its settings and on how its model differs.
    """

    def solve(self, task: Any) -> Mapping[str, ArrayLike]:
        """For each of ``task.fields``, one value a row of ``task.rows()``, in ``task.units``."""
        ...


class SolverFailed(Exception):
    """Raised by a solver that broke down, with a message that needs no traceback."""


def exit_phrase(status: int | None) -> str:
    """How a process ended, to follow its name in a sentence."""
    if status is not None and status < 0:
        return f"was ended by signal {-status} ({signal.strsignal(-status)})"
    return f"exited with status {status}"
