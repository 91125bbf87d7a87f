"""Programs that can be given a task, and how one is chosen."""

from gravcheck.solvers.base import Solver, SolverFailed, Unsupported
from gravcheck.solvers.choice import Choice, solver_names

__all__ = ["Choice", "Solver", "SolverFailed", "Unsupported", "solver_names"]
