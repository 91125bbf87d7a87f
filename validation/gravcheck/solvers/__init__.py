"""Programs that can be given a task, and how one is chosen."""

from gravcheck.solvers.base import Solver, Unsupported

__all__ = ["Solver", "Unsupported"]
