"""The field of the masses outside a cap, by Molodenskii's truncation coefficients.

Over a layer's range of heights Newton's kernel is a polynomial in the source's height, so the
far zone is a sum over powers of height, each convolved with its own truncated kernel (Makhloof
2007, section 4.2.2; Novák 2000, sections 4.1 and 4.2). The papers stop at the square and at
radial derivatives. Here the powers go on until they no longer matter, and horizontal
derivatives use truncation coefficients of orders 1 and 2.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError
from topograv.core.fields import FIELDS
from topograv.core.layers import Layer, VolumeLayer, require_plain
from topograv.core.points import Points
from topograv.spectral.analysis import Analysis
from topograv.spectral.legendre import checked_degree, legendre_polynomials, zone_quadrature
from topograv.spectral.levels import fields_between_levels, parts_for
from topograv.spectral.moments import clipped, extent
from topograv.spectral.rings import ComplexArray, thread_count
from topograv.spectral.sheets import Sheets

SMALLEST_CAP = 0.05
"""Degrees. No series of a practicable degree resolves a smaller cap."""

_PRECISION = 1e-8  # of the kernel on the cap's rim
_MOST_NODES = 16
_ORDER_OF_PART = {"v": 0, "v_u": 0, "v_uu": 0, "slope": 1, "slope_u": 1, "curvature": 2}


def default_degree(cap: float) -> int:
    """Three wavelengths within the cap's radius, but from degree 360 to 2160."""
    return min(max(math.ceil(1080 / cap), 360), 2160)


def checked_cap(cap: float) -> float:
    """Refuse a cap that harmonics cannot resolve."""
    if not SMALLEST_CAP <= cap <= 180:
        raise InputError(f"a far zone needs a cap from {SMALLEST_CAP}° to 180°, not {cap:g}°")
    return cap


@dataclass(frozen=True)
class _Analysed:
    """Single layers that stand in for a layer: their heights, and their densities' series."""

    heights: FloatArray
    densities: list[ComplexArray]


class FarZone:
    """The masses outside a cap, analysed once for use at any points.

    The result is that of the layers' powers of height cut off at ``degree``. It is exact for
    band-limited masses; of a real DEM it omits what finer relief does at the cap's rim.

    Args:
        layers: The masses, usually global. They may be graded, but must be blocks on the sphere,
            whose latitudes the points share.
        cap: The cap's radius, from 0.05° to 180°. :meth:`fields` can take any larger one too.
        degree: The highest degree. The default is 1080/cap, but from 360 to 2160.
        order: How many powers of height to keep, from 1 to 16. The default is as many as matter.
        quadrature: As for :func:`analyse`. The default takes each cell as a flat-topped block.
        constants: G and the sphere's radius.
        threads: How many threads to use; the default is all.

    Raises:
        InputError: If an argument is out of range, or a layer slopes or lies on the ellipsoid.
    """

    def __init__(
        self,
        layers: Sequence[Layer],
        cap: float,
        *,
        degree: int | None = None,
        order: int | None = None,
        quadrature: str = "blocks",
        constants: Constants = DEFAULT_CONSTANTS,
        threads: int | None = None,
    ) -> None:
        require_plain(layers, "a far zone by truncation coefficients", but={"graded"})
        self.cap = checked_cap(cap)
        self.degree = default_degree(cap) if degree is None else checked_degree(degree)
        if order is not None and not 1 <= order <= _MOST_NODES:
            raise InputError(f"the order must lie between 1 and {_MOST_NODES}, not {order}")
        self._constants, self._threads = constants, thread_count(threads)
        self._sheets: list[_Analysed] = []
        grid = None
        for layer in layers:
            if layer.grid != grid:
                grid = layer.grid
                analysis = Analysis(grid, self.degree, quadrature, self._threads)
            self._sheets += self._condense(layer, order, analysis)

    def fields(
        self, points: Points, fields: Collection[str] = FIELDS, *, cap: float | None = None
    ) -> FloatArray:
        """One row a point and one column for each of ``FIELDS`` in SI units; NaN if not asked.

        The cap is held still in the derivatives, so they add to a method's result inside it.

        Args:
            points: In degrees, and metres above the sphere.
            fields: Names from ``FIELDS``.
            cap: Degrees, from the prepared cap, which is the default, to 180.

        Returns:
            The array ``[point, field]``.

        Raises:
            InputError: If a field is unknown, or the cap is too small.
        """
        cap = self.cap if cap is None else checked_cap(cap)
        if cap < self.cap:
            raise InputError(
                f"this far zone was prepared for caps from {self.cap:g}°, not {cap:g}°"
            )
        psi, weights = zone_quadrature(self.degree, cap)
        orders = {_ORDER_OF_PART[part] for part in parts_for(fields)}
        tables = {order: _convolution(self.degree, psi, weights, order) for order in orders}
        radius, size = self._constants.radius, self.degree + 1

        def series_at(height: float, part: str) -> ComplexArray:
            total = np.zeros((size, size), complex)
            for sheets in self._sheets:
                kernels = _kernel(part, psi, height, sheets.heights[:, None], radius)
                spectra = self._constants.G * kernels @ tables[_ORDER_OF_PART[part]].T
                for density, spectrum in zip(sheets.densities, spectra, strict=True):
                    total += density * spectrum
            return total

        result = np.full((len(points), len(FIELDS)), np.nan)
        bands = [np.arange(len(points))] if len(points) else []
        while bands:
            band = bands.pop()
            low, high = points.height[band].min(), points.height[band].max()
            count = self._nodes_needed(low, high, cap)
            if count > _MOST_NODES:
                lower = points.height[band] <= (low + high) / 2
                bands += [band[lower], band[~lower]]
                continue
            result[band] = fields_between_levels(
                series_at, self.degree, count, points[band], fields, self._threads
            )
        return result

    def _nodes_needed(self, low: float, high: float, cap: float) -> int:
        """Interpolation in height converges as fast as the rim is far, against the range."""
        if (radius := self._constants.radius + low) <= 0:
            raise InputError(f"a height of {low:g} m lies beyond the centre of the Earth")
        if low == high:
            return 1
        clearance = radius * math.sin(math.radians(min(cap, 90)))
        return math.ceil(-math.log(_PRECISION) / math.asinh(2 * clearance / (high - low)))

    def _condense(self, layer: Layer, order: int | None, analysis: Analysis) -> Iterator[_Analysed]:
        """Sheets at Chebyshev's nodes with the same moments in height as the layer's columns."""
        if (ends := extent(layer)) is None:
            return
        # The kernel carries the source's r², which asks for three nodes by itself.
        count = order or max(self._nodes_needed(*ends, self.cap), 3)
        if count > _MOST_NODES and isinstance(layer, VolumeLayer):
            yield from self._condense(clipped(layer, -np.inf, sum(ends) / 2), order, analysis)
            yield from self._condense(clipped(layer, sum(ends) / 2, np.inf), order, analysis)
            return
        sheets = Sheets(*ends, count + len(layer.density_gradient))
        yield _Analysed(sheets.heights, [analysis(density) for density in sheets.of_cells(layer)])


def far_zone_fields(
    layers: Sequence[Layer],
    points: Points,
    cap: float,
    fields: Collection[str] = FIELDS,
    *,
    degree: int | None = None,
    order: int | None = None,
    quadrature: str = "blocks",
    constants: Constants = DEFAULT_CONSTANTS,
    threads: int | None = None,
) -> FloatArray:
    """The field of the masses farther than ``cap`` degrees from a point; see :class:`FarZone`.

    Args:
        layers: The masses, usually global.
        points: In degrees, and metres above the sphere.
        cap: The radius in degrees, from 0.05 to 180.
        fields: The columns to compute. The others are NaN.
        degree, order, quadrature, constants, threads: As for :class:`FarZone`.

    Returns:
        One row a point and one column for each of ``FIELDS``, in SI units.

    Raises:
        InputError: As :class:`FarZone` does.
    """
    parts_for(fields)
    zone = FarZone(
        layers,
        cap,
        degree=degree,
        order=order,
        quadrature=quadrature,
        constants=constants,
        threads=threads,
    )
    return zone.fields(points, fields)


def _convolution(degree: int, psi: FloatArray, weights: FloatArray, order: int) -> FloatArray:
    """The matrix from a kernel's values to 2π Qₙᵐ (n − m)!/(n + m)!.

    Over the far zone, K(ψ) cos mα integrates a function's degree n to that number times the
    function's value (m = 0), slope to the north (1), or north-north minus east-east (2).
    """
    n = np.arange(degree + 1.0)[:, None]
    norm = math.prod(n + shift for shift in range(1 - order, order + 1))
    table = legendre_polynomials(degree, np.cos(psi), order=order)
    return table * (2 * np.pi * weights) / np.maximum(norm, 1)


def _kernel(
    part: str, psi: FloatArray, height: float, source: FloatArray, radius: float
) -> FloatArray:
    """One of the six parts, for a sheet of unit density and solid angle due north, without G."""
    sheet = radius + source
    across, up = sheet * np.sin(psi), source - height - 2 * sheet * np.sin(psi / 2) ** 2
    square = across**2 + up**2
    factor = {
        "v": square**2,
        "v_u": up * square,
        "v_uu": 3 * up**2 - square,
        "slope": across * square,
        "slope_u": 3 * across * up,
        "curvature": 3 * across**2,
    }[part]
    return sheet**2 * factor / square**2.5
