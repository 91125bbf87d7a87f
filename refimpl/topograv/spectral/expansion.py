"""Potential coefficients of layers, by powers of height (Makhloof 2007, section 4.2.1).

A column adds 4πGR/(2n + 1) ρ ∫ (r/R)ᵖ dh to degree n, with p = n + 2 for the exterior series
and p = 1 − n for the interior one. The binomial series of (r/R)ᵖ about a level separates the
degree from the column, so each power of height needs one harmonic analysis. Layers that are more
than even blocks on a sphere go to :mod:`topograv.spectral.solid`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from scipy.special import exprel

from topograv.core.arrays import FloatArray
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError
from topograv.core.layers import Layer, SurfaceLayer, VolumeLayer, common_ellipsoid
from topograv.spectral.analysis import Analysis
from topograv.spectral.legendre import checked_degree, checked_powers
from topograv.spectral.moments import clipped, extent, height_moments, occupied
from topograv.spectral.potential import SPHERE, Potential
from topograv.spectral.rings import ComplexArray, thread_count
from topograv.spectral.solid import LARGEST_GROWTH, radial_extent, solid_series

DEFAULT_TOLERANCE = 1e-10

_WIDEST_SERIES = 16.0  # degree × half the range of heights / radius; wider layers are cut in two


def coefficients(
    layers: Sequence[Layer],
    degree: int,
    *,
    interior: bool = False,
    powers: int | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    quadrature: str = "blocks",
    constants: Constants = DEFAULT_CONSTANTS,
    threads: int | None = None,
) -> Potential:
    """The harmonic series of the potential of any layers, regional or global.

    Args:
        layers: The masses, such as ``Airy().layers(topography(dem))``. They may slope, be
            graded, and lie all on the sphere or all on one ellipsoid.
        degree: The highest degree, from 0.
        interior: Give the series for points beneath all the masses, not above them.
        powers: Keep this many powers of height, counted from sea level or from the top of the
            roots; the papers keep 3 (Makhloof 2007, eqs. 4.133 and 4.142). A level top or
            bottom, as in Pratt's model, and single layers are always exact. From 1 to 200, and
            only for even blocks on the sphere.
        tolerance: Without ``powers``, they go on until one adds less than this share of the first.
        quadrature: As for :func:`analyse`. The default takes each cell as a flat-topped block.
        constants: G, and the radius that the series refers to.
        threads: How many threads to use; the default is all.

    Returns:
        The series in geocentric coordinates. Its ``figure`` says what the masses lie on.

    Raises:
        InputError: If an argument is out of range or does not go with the layers, or the series
            overflows.

    Examples:
        >>> from topograv import Grid
        >>> shell = VolumeLayer(Grid([0, 360], [-90, 90]), 0, 1000, 2670, ellipsoid="GRS80")
        >>> c = coefficients([shell], 2).to_array()[0, :, 0]
        >>> (c[2] / c[0]).round(5).item()
        -0.0008
    """
    expansion = _Expansion(degree, interior, powers, tolerance, quadrature, constants, threads)
    expansion.check(layers)
    total = np.zeros((degree + 1, degree + 1), complex)
    for _, series in expansion.terms(layers):
        total += series
    return expansion.potential(total, layers)


def coefficients_by_power(
    layers: Sequence[Layer],
    degree: int,
    powers: int = 3,
    *,
    interior: bool = False,
    quadrature: str = "blocks",
    constants: Constants = DEFAULT_CONSTANTS,
    threads: int | None = None,
) -> list[Potential]:
    """What each power of height adds to :func:`coefficients`. The first holds the exact parts.

    Args:
        layers: Even blocks on the sphere.
        degree: The highest degree, from 0.
        powers: How many, from 1 to 200.
        interior, quadrature, constants, threads: As for :func:`coefficients`.

    Returns:
        One series a power.

    Raises:
        InputError: If an argument is out of range, or a layer is not even blocks on the sphere.
    """
    expansion = _Expansion(degree, interior, powers, 1e-300, quadrature, constants, threads)
    expansion.check(layers)
    totals = np.zeros((powers, degree + 1, degree + 1), complex)
    for power, series in expansion.terms(layers):
        totals[power - 1] += series
    return [expansion.potential(total, layers) for total in totals]


def vening_meinesz_filter(degree: int, *, band: float = 150, order: float = 3) -> FloatArray:
    """βₙ = (1 + (n/band)^(2 order))^(−1/2), which makes Airy's roots regional.

    Makhloof (2007, eqs. 4.177 and 4.178) applies it to the roots' coefficients alone.

    Args:
        degree: The highest degree, from 0.
        band: The degree at which the factor is 1/√2; above 0.
        order: How steeply it falls there; above 0.

    Returns:
        One factor for each degree from 0.

    Raises:
        InputError: If an argument is out of range.
    """
    if not (band > 0 and order > 0):
        raise InputError(f"the filter's band and order must be positive, not {band:g}, {order:g}")
    return (1 + (np.arange(checked_degree(degree) + 1) / band) ** (2 * order)) ** -0.5


@dataclass(frozen=True)
class _Expansion:
    degree: int
    interior: bool
    powers: int | None
    tolerance: float
    quadrature: str
    constants: Constants
    threads: int | None

    def __post_init__(self) -> None:
        checked_degree(self.degree)
        checked_powers(self.powers)
        if not 0 < self.tolerance < 1:
            raise InputError(f"the tolerance must lie between 0 and 1, not {self.tolerance:g}")

    @property
    def exponents(self) -> FloatArray:
        n = np.arange(self.degree + 1.0)
        return 1 - n if self.interior else n + 2

    def check(self, layers: Sequence[Layer]) -> None:
        common_ellipsoid(layers)
        if self.powers is not None and any(layer.traits for layer in layers):
            raise InputError(
                "a number of powers goes with even blocks on the sphere; leave it out with "
                "--geometry ellipsoidal, --ground or --density-gradient"
            )
        if self.quadrature != "blocks" and any(layer.slopes for layer in layers):
            raise InputError(
                f"the quadrature {self.quadrature} takes the heights as samples, so it cannot "
                "take sloping ground (--ground); leave out one of the two"
            )

    def potential(self, series: ComplexArray, layers: Sequence[Layer]) -> Potential:
        ends = [r for layer in layers for r in radial_extent(layer, self.constants) or ()]
        limit, figure = (
            (min if self.interior else max)(ends, default=None),
            common_ellipsoid(layers),
        )
        name = figure.name if figure else SPHERE
        return Potential(series, self.constants.radius, self.interior, limit, name)

    def terms(self, layers: Sequence[Layer]) -> Iterator[tuple[int, ComplexArray]]:
        """Each power's number, and its share of the series."""
        n = np.arange(self.degree + 1)
        newton = 4 * np.pi * self.constants.G * self.constants.radius / (2 * n + 1)
        grid, threads = None, thread_count(self.threads)
        for layer in layers:
            if layer.traits:
                options = self.interior, self.tolerance, self.quadrature, self.constants, threads
                yield 1, solid_series(layer, self.degree, *options)
                continue
            if layer.grid != grid:
                grid = layer.grid
                analysis = Analysis(grid, self.degree, self.quadrature, threads)
            for power, values, weights in self._separated(layer):
                series = analysis(values)
                series *= newton * weights
                yield power, series

    def _growth(self, height: float) -> FloatArray:
        """(r/R)ᵖ."""
        radius = self.constants.radius
        if height > -radius:
            logarithm = self.exponents * np.log1p(height / radius)
            if logarithm.max() < LARGEST_GROWTH:
                return np.exp(logarithm)
        raise InputError(f"a series of degree {self.degree} overflows for masses at {height:g} m")

    def _separated(self, layer: Layer) -> Iterator[tuple[int, FloatArray, FloatArray]]:
        """Maps, each with its power and a weight a degree, whose products sum to ρ ∫ (r/R)ᵖ dh."""
        if (ends := extent(layer)) is None:
            return
        if isinstance(layer, SurfaceLayer):
            yield 1, layer.density, self._growth(layer.height)
            return
        cells = occupied(layer)
        sides = [layer.bottom, layer.top]
        ranges = [_range(side, cells) for side in sides]
        uneven = [height for low, high in ranges if low < high for height in (low, high)]
        uneven = uneven or [ends[1]]
        centre = (min(uneven) + max(uneven)) / 2
        if self.powers is not None:
            centre = _papers_level(layer, cells, uneven)
        reach = max(abs(height - centre) for height in uneven)
        growth, radius = self._growth(centre), self.constants.radius + centre
        if self.powers is None and (self.degree + 2) * reach / radius > _WIDEST_SERIES:
            yield from self._separated(clipped(layer, -np.inf, centre))
            yield from self._separated(clipped(layer, centre, np.inf))
            return
        density, slab = layer.density, np.zeros(self.degree + 1)
        for index, (low, high) in enumerate(ranges):
            if low == high:
                self._growth(low)
                span = np.log1p((low - centre) / radius)
                slab += (2 * index - 1) * radius * span * exprel((self.exponents + 1) * span)
                sides[index], density = np.full((1, 1), centre), np.where(cells, density, 0)
        if slab.any():
            yield 1, density, growth * slab
        if reach > 0:
            moments = height_moments(sides[0], sides[1], density, centre, reach)
            yield from self._binomial_series(moments, growth, reach / radius)

    def _binomial_series(
        self, moments: Iterator[FloatArray], weights: FloatArray, ratio: float
    ) -> Iterator[tuple[int, FloatArray, FloatArray]]:
        largest, negligible = 0.0, 0
        for power, moment in enumerate(islice(moments, self.powers), 1):
            size = 1.0 if self.powers else np.abs(weights).max() * np.linalg.norm(moment)
            largest = max(largest, size)
            if size > self.tolerance * largest:
                negligible = 0
                yield power, moment, weights
            elif (negligible := negligible + 1) == 2:  # one alone may vanish by symmetry
                return
            weights = weights * (self.exponents - (power - 1)) * (ratio / power)


def _range(heights: FloatArray, cells: np.ndarray) -> tuple[float, float]:
    low = np.min(heights, where=cells, initial=np.inf)
    return float(low), float(np.max(heights, where=cells, initial=-np.inf))


def _papers_level(layer: VolumeLayer, cells: np.ndarray, uneven: list[float]) -> float:
    """The level that all columns start from, or sea level if their ends lie nearer to that."""
    first = np.unravel_index(np.argmax(cells), cells.shape)
    shared = [
        float(level)
        for level in (layer.bottom[first], layer.top[first])
        if ((layer.bottom == level) | (layer.top == level) | ~cells).all()
    ]
    levels = [0.0, *shared] if shared else [(min(uneven) + max(uneven)) / 2]
    return min(levels, key=lambda level: max(abs(height - level) for height in uneven))
