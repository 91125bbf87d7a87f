"""The air: the U.S. Standard Atmosphere 1976, its approximations, and its masses."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import FloatArray
from topograv.core.choices import choose
from topograv.core.constants import DEFAULT_CONSTANTS
from topograv.core.errors import InputError
from topograv.core.layers import VolumeLayer, column_volume
from topograv.masses.columns import Topography

TOP = 86_000.0
"""The height in metres at which the standard atmosphere ends."""

FITTED_UP_TO = 9000.0
"""The height in metres up to which the approximations are fitted."""

_GAS_CONSTANT, _MOLAR_MASS, _GRAVITY = 8314.32, 28.9644, 9.80665
_SEA_PRESSURE, _SEA_TEMPERATURE, _EARTH_RADIUS = 101_325.0, 288.15, 6_356_766.0
_BASES = np.array([0.0, 11e3, 20e3, 32e3, 47e3, 51e3, 71e3])  # geopotential metres
_LAPSE_RATES = np.array([-6.5, 0.0, 1.0, 2.8, 0.0, -2.8, -2.0]) * 1e-3  # K/m
_FIT_HEIGHTS = np.arange(0.0, FITTED_UP_TO + 1, 100.0)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


def _climb(
    pressure: FloatArray, temperature: FloatArray, lapse: FloatArray, rise: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Pressure and temperature higher up in one layer (Novák 2000, eqs. 4.82 to 4.84).

    The pressure goes as (T₀/T) to the power gμ/(κτ), with the lapse rate τ.
    """
    warming = lapse * rise / temperature
    shrink = np.divide(np.log1p(warming), warming, out=np.ones_like(warming), where=warming != 0)
    scale_height = temperature * _GAS_CONSTANT / (_GRAVITY * _MOLAR_MASS)
    return pressure * np.exp(-shrink * rise / scale_height), temperature * (1 + warming)


@cache
def _layer_bases() -> FloatArray:
    """Pressure and temperature, in two rows, at the base of each layer."""
    states = [(np.array([_SEA_PRESSURE]), np.array([_SEA_TEMPERATURE]))]
    for lapse, rise in zip(_LAPSE_RATES, np.diff(_BASES), strict=False):
        states.append(_climb(*states[-1], lapse, rise))
    return np.array(states)[..., 0].T


def standard_density(height: ArrayLike) -> FloatArray:
    """Density of the standard atmosphere in kg/m³ at geometric heights; 0 above ``TOP``.

    Args:
        height: In metres. Below 0 the lowest layer is continued.

    Returns:
        The density, in the shape of the heights.
    """
    height = np.asarray(height, float)
    level = np.atleast_1d(np.minimum(height, TOP))
    level = _EARTH_RADIUS * level / (_EARTH_RADIUS + level)
    layer = np.maximum(np.searchsorted(_BASES, level, side="right") - 1, 0)
    base = _layer_bases()[:, layer]
    pressure, temperature = _climb(base[0], base[1], _LAPSE_RATES[layer], level - _BASES[layer])
    density = _MOLAR_MASS * pressure / (_GAS_CONSTANT * temperature)
    return np.where(height > TOP, 0.0, density.reshape(height.shape))


@dataclass(frozen=True, kw_only=True)
class Atmosphere(ABC):
    """Air whose density depends on the height alone."""

    name: ClassVar[str]

    @abstractmethod
    def density(self, height: ArrayLike) -> FloatArray:
        """The density in kg/m³ at heights in metres."""

    def moment(self, bottom: ArrayLike, top: ArrayLike, power: int, radius: float) -> FloatArray:
        """∫ρ rᵖ dr between two heights. With p = 2 it is the mass in kg per steradian.

        Args:
            bottom: The lower height in metres.
            top: The upper height in metres. Nothing above 86 km counts.
            power: p.
            radius: The sphere's, in metres.

        Returns:
            The integral in SI units, in the shape of the broadcast heights.
        """
        bottom, top = np.broadcast_arrays(np.asarray(bottom, float), np.asarray(top, float))
        kinks = _EARTH_RADIUS * _BASES[1:] / (_EARTH_RADIUS - _BASES[1:])
        total = np.zeros(bottom.shape)
        for low, high in pairwise([-np.inf, FITTED_UP_TO, *kinks, TOP]):
            start, end = np.clip(bottom, low, high), np.clip(top, low, high)
            if np.ptp(start) == np.ptp(end) == 0:  # the same slab everywhere
                start, end = start.flat[0], end.flat[0]
            half = (end - start) / 2
            for node, weight in zip(_NODES, _WEIGHTS, strict=True):
                height = start + half * (1 + node)
                total += weight * half * self.density(height) * (radius + height) ** power
        return total

    def mean_density(self, bottom: ArrayLike, top: ArrayLike, radius: float) -> FloatArray:
        """The one density that gives the air between two heights its mass.

        Args:
            bottom: The lower height in metres.
            top: The upper height in metres. Nothing above 86 km counts.
            radius: The sphere's, in metres.

        Returns:
            The density in kg/m³.
        """
        volume = column_volume(bottom, top, radius)
        density = self.density(np.add(bottom, top) / 2)
        mass = self.moment(bottom, top, 2, radius)
        return np.divide(mass, volume, out=np.array(density), where=volume != 0)

    def displaced(self, topography: Topography, *, slab: float = 1000.0) -> list[VolumeLayer]:
        """What the air on a terrain differs by from a whole shell that starts at height 0.

        That is the air missing where there is land, and the extra air in dry hollows, in layers
        at most ``slab`` metres thick.

        Args:
            topography: Flat-topped blocks on the sphere.
            slab: In metres, above 0.

        Returns:
            The layers, with a negative density where air is missing.

        Raises:
            InputError: If the ground slopes, or lies on the ellipsoid.
        """
        topography.earth.require_plain("the displaced air", but={"graded"})
        surface, radius = topography.surface, topography.constants.radius
        layers = []
        lowest, highest = surface.min(initial=0) / slab, surface.max(initial=0) / slab
        for level in np.arange(np.floor(lowest), np.ceil(highest)):
            limits = level * slab, (level + 1) * slab
            start, end = np.clip(0.0, *limits), np.clip(surface, *limits)
            density = self.mean_density(start, end, radius)
            layers.append(VolumeLayer.between(topography.grid, start, end, -density, "air"))
        return layers


@dataclass(frozen=True, kw_only=True)
class Ussa76(Atmosphere):
    """The U.S. Standard Atmosphere 1976 (Novák 2000, eqs. 4.81 to 4.84)."""

    name: ClassVar[str] = "ussa76"

    def density(self, height: ArrayLike) -> FloatArray:
        return standard_density(height)


@dataclass(frozen=True, kw_only=True)
class PolynomialAir(Atmosphere):
    """A polynomial fitted up to 9 km, and the standard above (Novák 2000, eq. 4.88).

    Attributes:
        degree: Of the polynomial, from 0 to 8.
    """

    name: ClassVar[str] = "polynomial"
    degree: int = 2

    def __post_init__(self) -> None:
        if not 0 <= self.degree <= 8:
            raise InputError(f"the air's polynomial has a degree of 0 to 8, not {self.degree}")

    @property
    def coefficients(self) -> FloatArray:
        """From the constant up, in kg/m³, kg/m⁴, ...: least squares at every 100 m."""
        standard = standard_density(_FIT_HEIGHTS)
        return np.polynomial.polynomial.polyfit(_FIT_HEIGHTS, standard, self.degree)

    def density(self, height: ArrayLike) -> FloatArray:
        height = np.asarray(height, float)
        fitted = np.polynomial.polynomial.polyval(height, self.coefficients)
        return np.where(height <= FITTED_UP_TO, fitted, standard_density(height))


@dataclass(frozen=True, kw_only=True)
class ExponentialAir(Atmosphere):
    """ρ₀ exp(−H/scale_height) (Novák 2000, eq. 4.86).

    Attributes:
        scale_height: In metres. None gives the column the standard's mass.
    """

    name: ClassVar[str] = "exponential"
    scale_height: float | None = None

    def __post_init__(self) -> None:
        if self.scale_height is not None and not self.scale_height > 0:
            raise InputError(f"the air's scale height must be positive, not {self.scale_height}")

    def density(self, height: ArrayLike) -> FloatArray:
        scale = self.scale_height or _equivalent_height()
        return standard_density(0.0) * np.exp(-np.asarray(height, float) / scale)


@dataclass(frozen=True, kw_only=True)
class PowerLawAir(Atmosphere):
    """ρ₀ (R/(R + H))^exponent (Novák 2000, eq. 4.87).

    Attributes:
        exponent: Above 2. None gives the column the standard's mass.
    """

    name: ClassVar[str] = "power-law"
    exponent: float | None = None

    def __post_init__(self) -> None:
        if self.exponent is not None and not self.exponent > 2:
            raise InputError(f"the air's exponent must be above 2, not {self.exponent}")

    def density(self, height: ArrayLike) -> FloatArray:
        radius = DEFAULT_CONSTANTS.radius
        exponent = self.exponent or 1 + radius / _equivalent_height()
        return standard_density(0.0) * (radius / (radius + np.asarray(height, float))) ** exponent


@cache
def _equivalent_height() -> float:
    """How thick the standard atmosphere would be at the density of sea level."""
    return float(Ussa76().moment(0.0, TOP, 0, 0.0) / standard_density(0.0))


ATMOSPHERES: dict[str, type[Atmosphere]] = {
    Ussa76.name: Ussa76,
    PolynomialAir.name: PolynomialAir,
    ExponentialAir.name: ExponentialAir,
    PowerLawAir.name: PowerLawAir,
}


def as_atmosphere(air: str | Atmosphere) -> Atmosphere:
    """The atmosphere that a text such as ``exponential:scale_height=8000`` names.

    Args:
        air: A name of ``ATMOSPHERES`` with any options, or an atmosphere.

    Returns:
        The atmosphere.

    Raises:
        InputError: If the name or an option is unknown.
    """
    return choose(air, ATMOSPHERES, "atmosphere") if isinstance(air, str) else air
