"""Moved to ``gravcheck.solvers.bare_layers``."""

from gravcheck.solvers.bare_layers import solve, true_fields

__all__ = ["solve", "true_fields"]
