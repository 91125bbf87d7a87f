"""Martinec and Vaníček's (1994) forms of δV on the geoid, in m²/s², for Helmert's second method.

Each is a Bouguer term of the height under the point, plus an integral of the roughness.
"""

from collections.abc import Callable

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.layers import column_volume
from topograv.reductions.surroundings import Column, Surroundings

_Potential = Callable[[FloatArray, FloatArray, float], FloatArray]


def spherical(around: Surroundings) -> FloatArray:
    """Eqs. 32 and 33, which are exact; with one density eq. 38, and within a cap eq. 41."""

    def change(chord: FloatArray, height: FloatArray, radius: float) -> FloatArray:
        condensed = column_volume(0.0, height, radius) / radius**2  # τ of eq. 29
        return _line_potential(chord, height, radius) - condensed / chord

    shell = 2 * (1 + 2 * around.own.height / (3 * around.constants.radius))
    return _with_roughness(around, shell, change)


def planar_load(around: Surroundings) -> FloatArray:
    """Eq. 43: the layer's density is ρH, while the columns stay spherical."""

    def change(chord: FloatArray, height: FloatArray, radius: float) -> FloatArray:
        return _line_potential(chord, height, radius) - height / chord

    return _with_roughness(around, 2.0, change)


def planar_distances(around: Surroundings) -> FloatArray:
    """Eq. 50: terms in H/R and ℓ₀²/R² are dropped from the columns too."""

    def change(chord: FloatArray, height: FloatArray, radius: float) -> FloatArray:
        slant = np.hypot(chord, height)
        rise = height**2 / (slant + chord)
        log = np.log1p((height + rise) / (chord + chord**2 / (2 * radius)))
        return 2 * rise / radius + log - height / chord

    return _with_roughness(around, 2.0, change)


def planar_geoid(around: Surroundings) -> FloatArray:
    """Eq. 51, which is Heck's (1993): a flat geoid, with half the Bouguer term."""

    def change(chord: FloatArray, height: FloatArray, radius: float) -> FloatArray:
        return np.arcsinh(height / chord) - height / chord

    return _with_roughness(around, 1.0, change)


def _with_roughness(
    around: Surroundings, bouguer: FloatArray | float, change: _Potential
) -> FloatArray:
    """−πGρH² times ``bouguer``, plus the integral of each column's change less the point's own.

    ``change`` is a column's potential minus that of its layer, for a unit of Gρ and of area.
    """
    radius, under = around.constants.radius, around.own

    def kernel(chord: FloatArray, there: Column, own: Column, _: float) -> FloatArray:
        present = there.density * change(chord, there.height, radius)
        return present - own.density * change(chord, own.height, radius)

    regular = -np.pi * around.constants.G * under.density * under.height**2 * bouguer
    return regular + around.integrate(kernel)


def _line_potential(chord: FloatArray, height: FloatArray, radius: float) -> FloatArray:
    """∫ r′²/L dr′ from the geoid to a height, over R² (eq. 34)."""
    sag = chord**2 / (2 * radius)
    cos = 1 - sag / radius
    lengthening = height * (height + 2 * sag)  # L² − ℓ₀², by eq. 35
    slant = np.sqrt(chord**2 + lengthening)
    rise = lengthening / (slant + chord)
    log = np.log1p((height + rise) / (chord + sag))
    algebraic = (radius * (1 + 3 * cos) * rise + height * slant) / radius**2
    return (algebraic + (3 * cos**2 - 1) * log) / 2
