"""Truths for the ellipsoid, for sloping ground, and for a density that changes with height."""
