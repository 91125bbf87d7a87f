"""Shells, caps and cylinders, on their axis and to the last digit.

Only potentials are written out. mpmath differentiates them, at a precision that makes
cancellation harmless, and Poisson's equation gives the horizontal second derivatives.

Each function takes the heights of the points in metres and returns a row of the ten fields
for each, in SI units. On a face a field is its limit from above. A density is in kg/m³, or
in kg/m² for a single layer.
"""

from collections.abc import Callable
from typing import Any

import mpmath as mp
import numpy as np
from numpy.typing import ArrayLike

from gravcheck.truth.bodies import NEWTON, RADIUS, Array

_DIGITS = 50


def shell(
    height: ArrayLike,
    bottom: float,
    top: float,
    density: float,
    *,
    G: float = NEWTON,
    radius: float = RADIUS,
) -> Array:
    """A homogeneous spherical shell between two heights.

    The mass below the point acts from the centre, and that above adds a constant potential.
    """

    def potential(at: Any, level: float) -> Any:
        r, r1, r2 = (mp.mpf(radius) + h for h in (at, bottom, top))
        split = r if bottom <= level < top else (r1 if level < bottom else r2)
        return 2 * (split**3 - r1**3) / (3 * r) + r2**2 - split**2

    return _on_axis(potential, height, bottom, top, G * density)


def cap(
    height: ArrayLike,
    bottom: float,
    top: float,
    density: float,
    angle: float,
    *,
    G: float = NEWTON,
    radius: float = RADIUS,
) -> Array:
    """The part of a shell within ``angle`` degrees of the axis."""

    def potential(at: Any, level: float) -> Any:
        r, r1, r2 = (mp.mpf(radius) + h for h in (at, bottom, top))
        split = r if bottom <= level < top else (r1 if level < bottom else r2)
        return cap_potential(r, r1, r2, mp.radians(angle), split)

    return _on_axis(potential, height, bottom, top, G * density)


def single_layer_cap(
    height: ArrayLike,
    layer_height: float,
    density: float,
    angle: float = 180.0,
    *,
    G: float = NEWTON,
    radius: float = RADIUS,
) -> Array:
    """A single layer within ``angle`` degrees of the axis; by default the whole sphere."""

    def potential(at: Any, level: float) -> Any:
        r, layer = mp.mpf(radius) + at, mp.mpf(radius) + layer_height
        side = 1 if level >= layer_height else -1
        return layer_cap_potential(r, layer, mp.radians(angle), side)

    return _on_axis(potential, height, layer_height, layer_height, G * density)


def cylinder(
    height: ArrayLike,
    bottom: float,
    top: float,
    density: float,
    reach: float,
    *,
    G: float = NEWTON,
) -> Array:
    """An upright circular cylinder of radius ``reach`` metres on a flat Earth.

    V = 2πGρ ∫ (√(a² + d²) − |d|) dd over the heights d of its discs above the point.
    """

    def potential(at: Any, level: float) -> Any:
        def discs(face: float) -> Any:
            d, a, side = face - at, mp.mpf(reach), 1 if face > level else -1
            return (d * mp.hypot(a, d) + a**2 * mp.asinh(d / a) - side * d**2) / 2

        return discs(top) - discs(bottom)

    return _on_axis(potential, height, bottom, top, G * density)


def cap_potential(r: Any, r1: Any, r2: Any, psi: Any, split: Any) -> Any:
    """V / 2πGρ of a cap between two radii: ∫ ξ (ℓ − |r − ξ|) dξ / r, with ℓ taken to the rim.

    ``split`` is the radius that parts the masses below the point from those above it.
    """
    cosine, sine = mp.cos_sin(psi)
    foot, offset = r * cosine, r * sine

    def to_rim(xi: Any) -> Any:
        along = xi - foot
        distance = mp.hypot(along, offset)
        return (
            distance**3 / 3 + foot * (along * distance + offset**2 * mp.asinh(along / offset)) / 2
        )

    def to_axis(xi: Any) -> Any:
        return xi**2 * (r / 2 - xi / 3)

    return (to_rim(r2) - to_rim(r1) + to_axis(r1) + to_axis(r2) - 2 * to_axis(split)) / r


def layer_cap_potential(r: Any, layer: Any, psi: Any, side: int) -> Any:
    """V / 2πGσ of a cap of a single layer at a radius; ``side`` is 1 above it and −1 below."""
    to_rim = mp.sqrt((r - layer) ** 2 + 4 * r * layer * mp.sin(psi / 2) ** 2)
    return layer * (to_rim - side * (r - layer)) / r


def _on_axis(
    potential: Callable[[Any, float], Any], height: ArrayLike, bottom: float, top: float, k: float
) -> Array:
    """Differentiate ``potential(height, level)``: V / 2πk, in the form that holds at ``level``."""
    heights = np.asarray(height, float).ravel()
    levels, which = np.unique(heights, return_inverse=True)
    rows = np.zeros((levels.size, 10))
    with mp.workdps(_DIGITS):
        for row, level in zip(rows, map(float, levels), strict=True):
            v, v_u, v_uu = mp.diffs(lambda at, level=level: potential(at, level), level, 2)
            trace = -2 if bottom <= level < top else 0
            row[[0, 3, 6]] = v, v_u, v_uu
            row[[4, 5]] = float((trace - v_uu) / 2)
    return 2 * np.pi * k * rows[which]
