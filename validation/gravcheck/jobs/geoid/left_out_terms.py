"""What theory says the geoid changes by when one term of the Stokes-Helmert chain is left out.

The formulas are the textbooks' on a flat Earth, with Parker's series for the terrain. Only the
kernel's spectrum, which its own case checks, comes from topograv.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import factorial

import numpy as np
from scipy import fft

from gravcheck.truth.air import Air, standard_air
from gravcheck.truth.bodies import Array
from gravcheck.truth.synthetic_earth import FLATTENING, GM, U0, SyntheticEarth, normal_gravity
from topograv import Grid
from topograv.geoid import StokesKernel

_RADIUS = 6_371_000.0
_SPIN = 0.00344978600  # GRS80's m


@dataclass(frozen=True)
class Theory:
    """The changes at all the nodes of a grid, in metres. The inputs are in SI units.

    Attributes:
        anomaly: The free-air anomaly on the ground.
        residual: The residual Helmert anomaly there.
        model_geoid: The global model's height anomaly there.
        mass: The global model's coefficient of degree 0.
    """

    earth: SyntheticEarth
    grid: Grid
    kernel: StokesKernel
    anomaly: Array
    residual: Array
    model_geoid: Array
    mass: float

    def without(self, term: str) -> Array:
        """The change from leaving out a term, named as in the result, or the ``continuation``."""
        gravity = {
            "direct_topographic_effect": lambda: -self._steepened(self._condensed(1)),
            "secondary_topographic_effect": lambda: 2 * self._condensed(1) / _RADIUS,
            "direct_atmospheric_effect": lambda: self._air.gravity,
            "secondary_atmospheric_effect": lambda: 2 * self._air.potential / _RADIUS,
            "quasigeoid_term": self._quasigeoid,
            "ellipsoidal_correction": self._ellipsoidal,
            "continuation": self._continuation,
        }
        if term in gravity:
            return -self._stokes(gravity[term]()) / self._gamma
        sea_level = standard_air(0.0, G=self.earth.G, radius=_RADIUS)
        potential: dict[str, Callable[[], Array | float]] = {
            "primary_topographic_effect": lambda: self._condensed(-1),
            "primary_atmospheric_effect": lambda: sea_level.potential,
            "zero_degree_term": lambda: GM * (self.mass - 1) / _RADIUS - (self.earth.w0 - U0),
            "tide_term": lambda: mean_tide(self._lat) * self._gamma,
        }
        return np.broadcast_to(-potential[term]() / self._gamma, self.grid.shape)

    @property
    def _lat(self) -> Array:
        return self.grid.lat[:, None]

    @property
    def _gamma(self) -> Array:
        return normal_gravity(self._lat, 0.0)

    @cached_property
    def _height(self) -> Array:
        return self.earth.height(self.grid.lon, self._lat)

    @cached_property
    def _air(self) -> Air:
        return standard_air(self._height, G=self.earth.G, radius=_RADIUS)

    @cached_property
    def _wavenumber(self) -> Array:
        rows, columns = self.grid.shape
        west, east, south, north = np.radians(self.grid.bounds) * _RADIUS
        width = (east - west) * np.cos(np.radians(self.grid.lat.mean()))
        return np.pi * np.hypot(
            np.arange(rows)[:, None] / (north - south), np.arange(columns) / width
        )

    def _filtered(self, values: Array, factor: Array) -> Array:
        return fft.idctn(fft.dctn(values) * factor)

    def _steepened(self, values: Array, power: int = 1) -> Array:
        """Minus the upward derivative of a harmonic function, some times over."""
        return self._filtered(values, self._wavenumber**power)

    def _stokes(self, gravity: Array) -> Array:
        degree = self._wavenumber * _RADIUS - 0.5
        spectrum = self.kernel.cap_spectrum(int(degree.max()) + 1)
        return self._filtered(
            gravity, np.interp(degree, np.arange(spectrum.size), spectrum) * _RADIUS / 2
        )

    def _condensed(self, side: int) -> Array:
        """δV at height 0: from above (1) or below (−1) the masses. It begins with ±πGρH²."""
        terms = (
            side ** (p - 1) * self._steepened(self._height**p, p - 2) / factorial(p)
            for p in (2, 3, 4)
        )
        return 2 * np.pi * self.earth.G * self.earth.density * sum(terms, np.zeros(self.grid.shape))

    def _quasigeoid(self) -> Array:
        """Novák (2000), eq. 3.32."""
        plate = 2 * np.pi * self.earth.G * self.earth.density * self._height
        return 2 * self._height * (self.anomaly - plate) / _RADIUS

    def _ellipsoidal(self) -> Array:
        """ε_n − ε_g: Novák (2000), eqs. 3.33 and 3.24, the second with a minus sign."""
        potential, lat = self.model_geoid * self._gamma, np.radians(self._lat)
        slope = np.gradient(potential, lat.ravel(), axis=0)
        gradient = 2 * (_SPIN + FLATTENING * (np.cos(2 * lat) - 1 / 3)) * potential
        return (gradient + FLATTENING * np.sin(2 * lat) * slope) / _RADIUS

    def _continuation(self) -> Array:
        """Taylor's series in the height, to its second order."""
        first = self._height * self._steepened(self.residual)
        second = self._height * self._steepened(first)
        return first + second - self._height**2 * self._steepened(self.residual, 2) / 2


def mean_tide(lat: Array) -> Array:
    """The mean-tide geoid minus the zero-tide one, in metres."""
    return 0.099 - 0.296 * np.sin(np.radians(lat)) ** 2
