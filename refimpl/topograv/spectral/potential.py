"""A potential as a series of solid spherical harmonics."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import FloatArray, as_floats
from topograv.core.errors import InputError
from topograv.spectral.legendre import checked_degree
from topograv.spectral.rings import ComplexArray, as_cilm, as_series, power_by_degree

EARTH_GM = 3.986004415e14
"""The GM in m³/s² that scales coefficients unless another is given; EGM96's and EGM2008's."""

SPHERE = "sphere"
"""The ``figure`` of a series whose masses were put on the sphere."""


@dataclass(frozen=True, eq=False)
class Potential:
    """V = Σ (R/r)ⁿ⁺¹ Vₙ outside the masses, or Σ (r/R)ⁿ Vₙ beneath them.

    Attributes:
        series: The coefficients of V on the sphere in m²/s², as ``[m, n]`` = C̄ₙₘ − i S̄ₙₘ.
        radius: R in metres.
        interior: Whether this is the series for points beneath the masses.
        limit: The radius of the sphere that encloses the masses or, for an interior series,
            that they enclose. Past it the series may diverge. None if it is not known.
        figure: What topograv put the masses on: ``sphere``, or the name of an ellipsoid. On the
            sphere a DEM's latitudes stand in for geocentric ones, so the series fits points
            that are treated likewise, and not true positions. None is a series from elsewhere,
            which is taken to be of the true Earth.
    """

    series: ComplexArray
    radius: float
    interior: bool = False
    limit: float | None = None
    figure: str | None = None

    @classmethod
    def from_array(cls, coefficients: ArrayLike, *, gm: float, radius: float) -> "Potential":
        """An exterior series from 4π-normalised ``[cos or sin, n, m]`` in units of GM/R.

        Args:
            coefficients: Of shape (2, N + 1, N + 1), or a pyshtools object.
            gm: GM in m³/s², above 0.
            radius: R in metres, above 0.

        Returns:
            The series, with no ``limit`` and no ``figure``.

        Raises:
            InputError: If the array has another shape, or is not finite.
        """
        return cls(as_series(coefficients) * (gm / radius), float(radius))

    @property
    def degree(self) -> int:
        """The highest degree."""
        return len(self.series) - 1

    def band(self, min_degree: int = 0, max_degree: int | None = None) -> "Potential":
        """Only the degrees from one to another, both included.

        Args:
            min_degree: From 0.
            max_degree: Up to the series' own, which is the default.

        Returns:
            The series, with zeros below the lowest degree.

        Raises:
            InputError: If the degrees are out of order or out of range.
        """
        highest = self.degree if max_degree is None else checked_degree(max_degree)
        if highest > self.degree:
            raise InputError(f"the coefficients end at degree {self.degree}, below {highest}")
        if checked_degree(min_degree) > highest:
            raise InputError(f"the lowest degree, {min_degree}, is above the highest, {highest}")
        if (min_degree, highest) == (0, self.degree):
            return self
        series = self.series[: highest + 1, : highest + 1].copy()
        series[:, :min_degree] = 0
        return replace(self, series=series)

    def filtered(self, weights: ArrayLike) -> "Potential":
        """Each degree multiplied by its weight. The series ends where the weights do.

        Args:
            weights: One dimensionless factor for each degree from 0.

        Returns:
            The weighted series.

        Raises:
            InputError: If a weight is not finite, or there are more weights than degrees.
        """
        factors = as_floats(weights, "the weights")
        if factors.ndim != 1 or not np.isfinite(factors).all():
            raise InputError("the weights must be one finite number for each degree from 0")
        return replace(self, series=self.band(0, factors.size - 1).series * factors)

    def radial_exponents(self) -> FloatArray:
        """The power of r/R that each degree goes with.

        Returns:
            −n − 1, or n in an interior series.
        """
        degrees = np.arange(self.degree + 1.0)
        return degrees if self.interior else -degrees - 1

    def __add__(self, other: "Potential") -> "Potential":
        if self.interior != other.interior:
            raise InputError("an interior and an exterior series cannot be added")
        size = max(self.degree, other.degree) + 1
        series = np.zeros((size, size), complex)
        for part in (self, other):
            rescale = (self.radius / part.radius) ** part.radial_exponents()
            series[: part.degree + 1, : part.degree + 1] += part.series * rescale
        limits = [part.limit for part in (self, other) if part.limit is not None]
        limit = (min if self.interior else max)(limits, default=None)
        figure = SPHERE if other.figure == SPHERE else self.figure or other.figure
        return Potential(series, self.radius, self.interior, limit, figure)

    def degree_variances(self, radius: float | None = None) -> FloatArray:
        """The mean square of each degree of V in m⁴/s⁴, on the series' sphere or another.

        Args:
            radius: The other sphere's, in metres and above 0.

        Returns:
            One value for each degree from 0.
        """
        ratio = 1.0 if radius is None else radius / self.radius
        return power_by_degree(self.series) * ratio ** (2 * self.radial_exponents())

    def to_array(self, gm: float = EARTH_GM) -> FloatArray:
        """The dimensionless coefficients ``[cos or sin, n, m]``, in units of GM/R.

        Args:
            gm: GM in m³/s², above 0.

        Returns:
            The 4π-normalised array.
        """
        return as_cilm(self.series) * (self.radius / gm)

    def to_pyshtools(self, gm: float = EARTH_GM) -> Any:
        """The exterior series as a pyshtools ``SHGravCoeffs``.

        Args:
            gm: The GM in m³/s², above 0, that scales the coefficients.

        Returns:
            The model, which has lost the ``limit`` and the ``figure``.

        Raises:
            InputError: If the series is an interior one.
        """
        if self.interior:
            raise InputError("pyshtools' gravity coefficients cannot hold an interior series")
        from pyshtools import SHGravCoeffs

        array = self.to_array(gm)
        return SHGravCoeffs.from_array(array, gm=gm, r0=self.radius, set_degree0=False)


def as_potential(model: Any) -> Potential:
    """Accept a :class:`Potential` or a pyshtools ``SHGravCoeffs``, whose rotation is left out.

    Args:
        model: Either of the two.

    Returns:
        The series.

    Raises:
        InputError: If the model is neither.
    """
    if isinstance(model, Potential):
        return model
    if not all(hasattr(model, name) for name in ("gm", "r0", "to_array")):
        raise InputError(
            f"a gravity model must be a Potential or an SHGravCoeffs, not {type(model).__name__}"
        )
    return Potential.from_array(model, gm=model.gm, radius=model.r0)
