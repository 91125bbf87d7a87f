"""How far from a point the masses count."""

import math

from topograv.core.constants import Constants
from topograv.core.errors import InputError

HAYFORD_RADIUS = 166.735
"""Kilometres to the outer rim of Hayford's zone O, where Bouguer reductions end by convention."""


def cap_of(radius: float, constants: Constants) -> float:
    """The angle in degrees of a ``radius`` in kilometres along the sphere."""
    limit = math.pi * constants.radius / 1000
    if not 0 < radius <= limit:
        raise InputError(f"the radius must lie between 0 and {limit:.0f} km, not {radius:g} km")
    return min(math.degrees(radius * 1000 / constants.radius), 180.0)
