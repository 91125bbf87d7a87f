"""Spherical splines of the heights, and Helmert's effects from them (Makhloof 2007, sec. 4.3)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.polynomial.legendre import legval
from numpy.typing import ArrayLike
from scipy import interpolate
from scipy.spatial.distance import cdist

from topograv.core.arrays import FloatArray, as_floats
from topograv.core.choices import require_choice
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError
from topograv.core.fields import MGAL
from topograv.core.grid import Grid
from topograv.core.normal import normal_gravity
from topograv.core.points import Points
from topograv.core.raster import Raster, RasterLike, as_raster
from topograv.spectral.analysis import analyse
from topograv.spectral.legendre import checked_degree
from topograv.spectral.levels import chebyshev_levels, lagrange_weight
from topograv.spectral.nodes import gauss_nodes, icosahedral_nodes, unit_vectors
from topograv.spectral.places import evaluate

if TYPE_CHECKING:
    import pandas as pd

_MOST_NODES = 12_000  # their equations take 1.2 GB
_PAIRS = 2_000_000  # of points and nodes, at a time
_MARGIN = 3  # half wavelengths by which the nodes go past a regional grid
_PIECES_A_DEGREE = 128  # of the cubic that stands for a base function; it errs by 1e-9
_FLATTEST = 1e-4  # the least variance of a degree, against the largest


@dataclass(frozen=True, eq=False)
class Spline:
    """f = Σᵢ aᵢ Φ(ψᵢ), with the base function Φ = Σₙ Cₙ Pₙ (eqs. 4.263 and 4.264).

    Attributes:
        nodes: Where the base functions are centred.
        amplitudes: The aᵢ.
        shape: The Cₙ, from degree 0.
    """

    nodes: Points
    amplitudes: FloatArray
    shape: FloatArray

    def __call__(self, lon: ArrayLike, lat: ArrayLike, weights: ArrayLike = 1.0) -> FloatArray:
        """The spline at some places in degrees, optionally with a factor on each degree.

        Args:
            lon: Longitudes in degrees.
            lat: Geocentric latitudes in degrees, from −90 to 90.
            weights: One number, or one for each degree from 0.

        Returns:
            Values in the fitted function's unit, in the shape of the broadcast places.
        """
        points = Points(lon, lat, 0.0)
        values = np.empty(len(points))
        for rows, base in _base_functions(points, self.nodes, self.shape * np.asarray(weights)):
            values[rows] = base @ self.amplitudes
        return values.reshape(np.broadcast_shapes(np.shape(lon), np.shape(lat)))


def fit_spline(
    values: RasterLike,
    degree: int,
    *,
    nodes: str | Points = "icosahedral",
    shape: ArrayLike | None = None,
    damping: float = 1e-10,
    quadrature: str = "blocks",
) -> Spline:
    """The spline that takes, at its nodes, the values of a grid cut off at a degree.

    A regional grid counts as 0 outside, as everywhere in topograv. Fitting to the region alone
    would leave the spline free to grow beyond it, and any filter would carry that back in.

    Args:
        values: The function on a regional or global grid.
        degree: The highest degree of the base functions.
        nodes: ``icosahedral`` or ``gauss``, dense enough for the degree and kept to the grid's
            surroundings; or any points.
        shape: The Cₙ for degrees 0 to ``degree``. The default is the values' degree variances.
        damping: Added to the equations' diagonal, as a share of it. There are more nodes than
            harmonics, so it must lie between 0 and 1.
        quadrature: As for :func:`analyse`. The default takes each cell as a flat-topped block.

    Returns:
        The spline, in the grid's unit.

    Raises:
        InputError: If an argument is out of its range, or more than 12,000 nodes are needed.

    Examples:
        >>> from topograv import Grid, Raster, spectral
        >>> level = Raster(Grid.regular(0, 360, -90, 90, (6, 12)), 500.0)
        >>> round(float(spectral.fit_spline(level, 4)(10, 45)), 3)
        500.0
    """
    raster = as_raster(values, "the grid")
    checked_degree(degree)
    if not 0 < damping < 1:
        raise InputError(f"the damping must lie between 0 and 1, not {damping:g}")
    centres = _nodes_around(raster.grid, degree, nodes) if isinstance(nodes, str) else nodes
    if not 0 < len(centres) <= _MOST_NODES:
        raise InputError(
            f"a spline takes 1 to {_MOST_NODES} nodes, not {len(centres)}; "
            "lower the degree, or take a smaller region"
        )
    harmonics = analyse(raster, degree, quadrature=quadrature)
    if shape is None:
        variances = np.sum(harmonics**2, axis=(0, 2))
        shape = np.maximum(variances / (variances.max() or 1), _FLATTEST)
    factors = as_floats(shape, "the shape")
    if factors.shape != (degree + 1,) or not (np.isfinite(factors) & (factors > 0)).all():
        raise InputError(f"the shape needs {degree + 1} positive numbers")
    matrix = np.vstack([base for _, base in _base_functions(centres, centres, factors)])
    matrix[np.diag_indices(len(centres))] *= 1 + damping
    wanted = evaluate(harmonics, centres.lon, centres.lat)
    return Spline(centres, np.asarray(np.linalg.solve(matrix, wanted), float), factors)


def spline_effects(
    heights: RasterLike,
    points: Points,
    degree: int,
    *,
    min_degree: int = 0,
    depth: float = 0.0,
    nodes: str | Points = "icosahedral",
    quadrature: str = "blocks",
    constants: Constants = DEFAULT_CONSTANTS,
) -> "pd.DataFrame":
    """Band-limited ``dte`` (mGal) at the points and ``pite`` (m) beneath them (eqs. 4.269, 4.279).

    The first three powers of the heights are each fitted with :func:`fit_spline`. As in the paper
    all masses count as below the points and above the geoid.

    Args:
        heights: Rock or rock-equivalent heights in metres, of the crust's density.
        points: Where the direct effect is taken, in degrees and metres.
        degree: The highest degree.
        min_degree: The lowest degree, from 0 to the highest.
        depth: The depth of Helmert's layer in metres; 0 is his second method.
        nodes: As for :func:`fit_spline`.
        quadrature: As for :func:`analyse`.
        constants: G, the radius and the density.

    Returns:
        The points, with ``dte`` in mGal and ``pite`` in metres.

    Raises:
        InputError: If a degree or the depth is out of its range.
    """
    import pandas as pd

    if checked_degree(min_degree) > checked_degree(degree):
        raise InputError(f"the lowest degree, {min_degree}, is above the highest, {degree}")
    if not 0 <= depth < constants.radius:
        raise InputError(f"the depth must lie between 0 and the Earth's radius, not {depth:g} m")
    raster, radius, n = as_raster(heights), constants.radius, np.arange(degree + 1.0)
    newton = 4 * np.pi * constants.G * constants.crust_density * radius**2 / (2 * n + 1)
    newton *= n >= min_degree
    condensed = np.outer([1, 1, 1 / 3], (1 - depth / radius) ** n)
    above = np.array([n**0, (n + 2) / 2, (n + 2) * (n + 1) / 6]) - condensed
    beneath = np.array([n**0, (1 - n) / 2, n * (n - 1) / 6]) - condensed
    levels = np.unique(points.height)
    if levels.size > (count := 8 + math.ceil(degree * np.ptp(points.height) / radius)):
        levels = chebyshev_levels(levels[0], levels[-1], count)
    attraction, potential = np.zeros(len(points)), np.zeros(len(points))
    for power in range(3):
        values = Raster(raster.grid, (raster.values / radius) ** (power + 1))
        spline = fit_spline(values, degree, nodes=nodes, quadrature=quadrature)
        potential += spline(points.lon, points.lat, newton * beneath[power])
        for index, level in enumerate(levels):
            upward = -(n + 1) / radius * (radius / (radius + level)) ** (n + 2)
            on_level = spline(points.lon, points.lat, newton * above[power] * upward)
            attraction += lagrange_weight(levels, index, points.height) * on_level
    frame = pd.DataFrame({"lon": points.lon, "lat": points.lat, "height": points.height})
    frame["dte"] = attraction / MGAL
    frame["pite"] = potential / normal_gravity(points.lat, 0.0, constants)
    frame.attrs["units"] = {"height": "m", "dte": "mGal", "pite": "m"}
    return frame


def _nodes_around(grid: Grid, degree: int, kind: str) -> Points:
    require_choice(kind, ("icosahedral", "gauss"), "kind of nodes")
    nodes = gauss_nodes(degree) if kind == "gauss" else icosahedral_nodes(int(0.4 * degree) + 2)
    west, east, south, north = grid.bounds
    margin = _MARGIN * 180 / max(degree, 1)
    off_middle = np.abs((nodes.lon - (west + east) / 2 + 180) % 360 - 180)
    sideways = (off_middle - (east - west) / 2) * np.cos(np.radians(nodes.lat))
    near = (sideways <= margin) & (nodes.lat >= south - margin) & (nodes.lat <= north + margin)
    return nodes[np.flatnonzero(near)]


def _base_functions(
    points: Points, nodes: Points, shape: FloatArray
) -> Iterator[tuple[slice, FloatArray]]:
    """Φ between the points and the nodes, for some rows of points at a time."""
    psi = np.linspace(0, np.pi, _PIECES_A_DEGREE * shape.size)
    base = interpolate.CubicSpline(psi, legval(np.cos(psi), shape), bc_type="clamped")
    here, there = unit_vectors(points.lon, points.lat), unit_vectors(nodes.lon, nodes.lat)
    step = max(_PAIRS // len(nodes), 1)
    for start in range(0, len(points), step):
        rows = slice(start, start + step)
        yield rows, base(2 * np.arcsin(np.minimum(cdist(here[rows], there) / 2, 1)))
