"""What a solver is."""

from collections.abc import Mapping
from typing import Protocol

from numpy.typing import ArrayLike

from gravcheck.jobs.field.task import Task


class Solver(Protocol):
    """A class that can be built without arguments, and answers tasks.

    One that computes only some fields lists them in an attribute ``fields``.
    """

    def solve(self, task: Task) -> Mapping[str, ArrayLike]:
        """For each of ``task.fields``, one value a point in m²/s², mGal or E."""
        ...


class Unsupported(Exception):
    """Raised by a solver for a task that it is not meant for. The case is skipped."""


class SolverFailed(Exception):
    """Raised by a solver that broke down, with a message that needs no traceback."""
