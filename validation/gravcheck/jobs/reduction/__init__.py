"""Terrain corrections, and the direct and indirect effects, at stations."""
