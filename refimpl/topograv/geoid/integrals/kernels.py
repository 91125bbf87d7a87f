"""The kernels of Stokes and Hotine: spherical, spheroidal, and modified after Molodenskii."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.polynomial.legendre import legval
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from topograv.core.arrays import FloatArray
from topograv.core.choices import require_choice
from topograv.core.errors import InputError
from topograv.spectral.legendre import (
    legendre_polynomials,
    truncation_coefficients,
    zone_quadrature,
)

FORMS = ("spherical", "spheroidal", "molodenskii")

HIGHEST_DEGREE = 2190

_NEGLIGIBLE = 1e-8  # the share of a polynomial's power outside the cap that counts as none


@dataclass(frozen=True, kw_only=True)
class Kernel:
    """A kernel K that turns gravity on the sphere into potential: T = R/(4π) ∬ K g dσ.

    Attributes:
        cap: The radius of integration in degrees, above 0 and at most 180.
        form: ``spherical`` is the classical kernel. ``spheroidal`` lacks the degrees up to
            ``degree`` (Novák 2000, eq. 3.60). ``molodenskii`` is the spheroidal one changed in
            those degrees so that it is least outside the cap (eqs. 6.1 to 6.6).
        degree: The last degree that is changed, from 2 to 2190. The spherical form ignores it.

    Raises:
        InputError: If a value is out of its range.
    """

    _shift: ClassVar[int]

    cap: float
    form: str = "molodenskii"
    degree: int = 20

    def __post_init__(self) -> None:
        require_choice(self.form, FORMS, "kernel")
        if not 0 < self.cap <= 180:
            raise InputError(f"the cap must be above 0° and at most 180°, not {self.cap:g}°")
        if not 2 <= self.degree <= HIGHEST_DEGREE:
            raise InputError(
                f"the kernel's degree must lie from 2 to {HIGHEST_DEGREE}, not {self.degree}"
            )

    def __call__(self, distance: ArrayLike) -> FloatArray:
        """The kernel at spherical distances in degrees, above 0 and at most 180."""
        psi = np.radians(distance)
        return self._spherical(psi) - _legendre_sum(self._removed, psi)

    def in_cap(self, psi: FloatArray) -> FloatArray:
        """The kernel at many distances in radians, none much beyond the cap."""
        return self._spherical(psi) - self._removed_in_cap(psi)

    def modification(self) -> FloatArray:
        """Molodenskii's tₙ from degree 0 (Novák 2000, eq. 6.4); zeros in the other forms."""
        if self.form != "molodenskii":
            return np.zeros(self._last + 1)
        return self._removed - self._classical(self._last)

    def spectrum(self, degree: int) -> FloatArray:
        """∫ K Pₙ sin ψ dψ over the whole sphere, for n = 0 to ``degree``."""
        values = self._classical(degree)
        values[: self._last + 1] -= self._removed[: degree + 1]
        return values

    def truncation(self, degree: int) -> FloatArray:
        """Qₙ, the same integral outside the cap (Novák 2000, eqs. 6.19 and 6.20)."""
        return self.spectrum(degree) - self.cap_spectrum(degree)

    def cap_spectrum(self, degree: int) -> FloatArray:
        """The same integral inside the cap. R/2 times it turns gₙ into the cap's part of Tₙ."""
        return truncation_coefficients(
            lambda psi: self(np.degrees(psi)), degree, 0.0, end=self.cap, kernel_degree=self._last
        )

    def gravity_factors(self, degree: int) -> FloatArray:
        """R gₙ/Tₙ for n = 0 to ``degree``: n − 1 for anomalies, n + 1 for disturbances."""
        return np.arange(degree + 1.0) + self._shift

    def _spherical(self, psi: FloatArray) -> FloatArray:
        raise NotImplementedError

    @property
    def _last(self) -> int:
        return 0 if self.form == "spherical" else self.degree

    def _classical(self, degree: int) -> FloatArray:
        values = np.zeros(degree + 1)
        values[2:] = 2 / self.gravity_factors(degree)[2:]
        return values

    @cached_property
    def _removed(self) -> FloatArray:
        """The spectrum of the polynomial that is taken from the spherical kernel."""
        removed = self._classical(self._last)
        if self.form != "molodenskii":
            return removed
        # Least squares outside the cap. In orthonormal polynomials Paul's matrix is I − inside.
        scale = np.sqrt(np.arange(self.degree + 1) + 0.5)
        psi, weights = zone_quadrature(2 * self.degree, 0.0, self.cap)
        basis = legendre_polynomials(self.degree, np.cos(psi)) * scale[:, None]
        spheroidal = self._spherical(psi) - _legendre_sum(removed, psi)
        shapes, inside, _ = np.linalg.svd(basis * np.sqrt(weights), full_matrices=False)
        outside = 1 - inside**2
        gain = np.divide(1, outside, out=np.zeros(outside.size), where=outside > _NEGLIGIBLE)
        truncation = -basis @ (spheroidal * weights)
        return removed + shapes @ (gain * (truncation @ shapes)) / scale

    @cached_property
    def _removed_in_cap(self) -> CubicSpline:
        end = min(2 * np.radians(self.cap), np.pi)
        psi = np.linspace(0, end, 100 + int(50 * self._last * end))
        return CubicSpline(psi, _legendre_sum(self._removed, psi))


@dataclass(frozen=True, kw_only=True)
class StokesKernel(Kernel):
    """For gravity anomalies (Novák 2000, eq. 3.38).

    Args:
        cap: The radius of integration in degrees, above 0 and at most 180.
        form: ``spherical``, ``spheroidal`` or ``molodenskii``, as :class:`Kernel` explains.
        degree: The last degree that the form changes, from 2 to 2190.

    Raises:
        InputError: If a value is out of its range.

    Examples:
        >>> round(float(StokesKernel(cap=1, form="spherical")(90)), 4)
        -1.8284
    """

    _shift: ClassVar[int] = -1

    def _spherical(self, psi: FloatArray) -> FloatArray:
        half, cosine = np.sin(psi / 2), np.cos(psi)
        return 1 / half - 6 * half + 1 - 5 * cosine - 3 * cosine * np.log(half + half**2)


@dataclass(frozen=True, kw_only=True)
class HotineKernel(Kernel):
    """For gravity disturbances, without degrees 0 and 1.

    Makhloof (2007), eq. 2.98, with the logarithm subtracted and not added.

    Args:
        cap: The radius of integration in degrees, above 0 and at most 180.
        form: ``spherical``, ``spheroidal`` or ``molodenskii``, as :class:`Kernel` explains.
        degree: The last degree that the form changes, from 2 to 2190.

    Raises:
        InputError: If a value is out of its range.
    """

    _shift: ClassVar[int] = 1

    def _spherical(self, psi: FloatArray) -> FloatArray:
        cosecant = 1 / np.sin(psi / 2)
        return cosecant - np.log1p(cosecant) - 1 - 1.5 * np.cos(psi)


def _legendre_sum(spectrum: FloatArray, psi: FloatArray) -> FloatArray:
    return np.asarray(legval(np.cos(psi), (np.arange(spectrum.size) + 0.5) * spectrum), float)
