"""Checks, tolerances, and the diagnosis of a wrong answer."""
