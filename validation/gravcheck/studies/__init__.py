"""Studies: one factor of a job is varied, and the change is tabulated.

``setup``, ``variation`` and ``exhibits`` are the means. ``regional`` applies them to a user's own
DEM and points, and ``comparisons`` to the catalogue's cases.
"""
