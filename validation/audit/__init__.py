"""Measuring the catalogue itself: which functions its cases call, and which faults they catch.

This is a tool of the repository and is not installed. Run it as ``python -m audit``.
"""
