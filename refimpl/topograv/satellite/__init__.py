"""Satellites: gradients along an orbit, and what masses do to short arcs and ranges."""

from topograv.core.lazy import lazy_exports

__getattr__, __all__ = lazy_exports(
    __name__,
    {
        "arcs": ["arc_effects"],
        "boundary_value": ["short_arc"],
        "ephemeris": ["read_orbit"],
        "gradients": ["along_orbit"],
        "orbits": ["EARTH_ROTATION", "circular_orbit", "jacobi_integral", "propagate"],
    },
)
