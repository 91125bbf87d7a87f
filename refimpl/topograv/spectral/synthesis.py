"""The ten fields of a harmonic series of the potential."""

from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import FloatArray
from topograv.core.constants import DEFAULT_CONSTANTS
from topograv.core.ellipsoid import Ellipsoid, as_ellipsoid
from topograv.core.errors import InputError, warn
from topograv.core.fields import FIELDS, TENSOR, V_EE, V_NN, V_U, V_UU, VECTOR, V
from topograv.core.points import Points
from topograv.spectral.frames import Placed
from topograv.spectral.levels import fields_between_levels, parts_for
from topograv.spectral.potential import Potential, as_potential
from topograv.spectral.rings import ComplexArray, power_by_degree, thread_count

_PRECISION = 1e-11  # of a field's RMS without degree 0
_MOST_LEVELS = 18
_LARGEST_GROWTH = 100.0  # the natural logarithm of a degree's growth from the series' sphere
_ON_SPHERE = 1e-6  # metres


def gravity_fields(
    model: Any,
    points: Points,
    fields: Collection[str] = FIELDS,
    *,
    min_degree: int = 0,
    max_degree: int | None = None,
    weights: ArrayLike | None = None,
    radius: float = DEFAULT_CONSTANTS.radius,
    threads: int | None = None,
    ellipsoid: str | Ellipsoid | None = None,
) -> FloatArray:
    """One row a point and one column for each of ``FIELDS``, in SI units, as a method gives.

    Args:
        model: A :class:`Potential` or a pyshtools ``SHGravCoeffs``. No centrifugal potential is
            added, and no normal field taken away.
        points: With geocentric latitudes, and heights above the sphere of ``radius``.
        fields: The columns to compute. The others are NaN.
        min_degree: The lowest degree to use.
        max_degree: The highest degree to use; the default is the model's.
        weights: A factor for each degree from 0; the series ends where they do.
        radius: The sphere that heights are measured from, in metres.
        threads: How many threads to use; the default is all.
        ellipsoid: With ``GRS80``, ``WGS84`` or an :class:`Ellipsoid` the points are geodetic
            instead, and the fields are along north, east and its normal.

    Returns:
        The array ``[point, field]``.

    Raises:
        InputError: If a field is unknown, a degree is not in the model, or the series overflows.
    """
    potential = as_potential(model).band(min_degree, max_degree)
    if weights is not None:
        potential = potential.filtered(weights)
    placed = Placed.of(points, None if ellipsoid is None else as_ellipsoid(ellipsoid), radius)
    if potential.limit is not None:
        past = (radius + placed.points.height - potential.limit) * (1 if potential.interior else -1)
        if (past > _ON_SPHERE).any():
            warn_of_divergence(points, past > _ON_SPHERE)
    needed = placed.needed(set(fields))
    result = placed.turned(
        sum_series(potential, placed.points, needed, radius, thread_count(threads))
    )
    result[:, [name not in fields for name in FIELDS]] = np.nan
    return result


def warn_of_divergence(points: Points, chosen: np.ndarray) -> None:
    """Say that some points lie where a series need not converge."""
    warn(
        f"the harmonic series may diverge at {points.describe(chosen)}: "
        "some masses lie above and some below, inside the enclosing sphere"
    )


def sum_series(
    potential: Potential, points: Points, fields: Collection[str], radius: float, threads: int
) -> FloatArray:
    """:func:`gravity_fields` without its options and its warning."""
    parts_for(fields)
    result = np.zeros((len(points), len(FIELDS)))
    r = radius + points.height
    growth = np.log(np.maximum(r, 1e-300) / potential.radius) * potential.radial_exponents()[-1]
    if (wild := (r <= 0) | (growth > _LARGEST_GROWTH)).any():
        raise InputError(
            f"a series of degree {potential.degree} overflows at {points.describe(wild)}"
        )
    order = 2 if set(fields) & set(TENSOR) else 1 if set(fields) & set(VECTOR) else 0
    amplitudes = np.sqrt(power_by_degree(potential.series))
    amplitudes[0] = 0
    bands = [np.arange(len(points))] if len(points) and amplitudes.any() else []
    while bands:
        band = bands.pop()
        low, high = r[band].min(), r[band].max()
        degree, count = _effort(potential, amplitudes, low, high, order)
        if count > _MOST_LEVELS:
            lower = r[band] <= np.sqrt(low * high)
            bands += [band[lower], band[~lower]]
            continue

        def series_at(height: float, part: str, size: int = degree + 1) -> ComplexArray:
            factors = _radial_factors(potential, radius + height, part)[:size]
            factors[0] = 0
            return potential.series[:size, :size] * factors

        result[band] = fields_between_levels(
            series_at, degree, count, points[band], fields, threads
        )
    _add_degree_zero(potential, r, result)
    result[:, [name not in fields for name in FIELDS]] = np.nan
    return result


def _radial_factors(potential: Potential, r: float, part: str) -> FloatArray:
    p = potential.radial_exponents()
    factors: dict[str, FloatArray | float] = {
        "v": 1.0,
        "v_u": p / r,
        "v_uu": p * (p - 1) / r**2,
        "slope": 1 / r,
        "slope_u": (p - 1) / r**2,
        "curvature": 1 / r**2,
    }
    return factors[part] * (r / potential.radius) ** p


def _effort(
    potential: Potential, amplitudes: FloatArray, low: float, high: float, order: int
) -> tuple[int, int]:
    """The degree that matters between two radii, and the levels that interpolate it.

    Chebyshev interpolation of exp(x t) on k nodes errs by at most 2 (x/2)ᵏ/k! of its maximum.
    """
    exponents = potential.radial_exponents()
    ends = np.array([[low], [high]]) / potential.radius
    sizes = amplitudes * (np.abs(exponents) + 1) ** order * ends**exponents
    error, allowed = sizes.max(axis=0), _PRECISION * np.linalg.norm(sizes.min(axis=0))
    tail = np.cumsum(error[::-1])[::-1]
    degree = max(int(np.count_nonzero(tail > allowed / 10)) - 1, 1)
    count = 0
    while count <= _MOST_LEVELS:
        count += 1
        error = error * (np.abs(exponents) + order + count) * (high - low) / (4 * low * count)
        if 2 * np.linalg.norm(error) <= allowed:
            break
    return degree, count


def _add_degree_zero(potential: Potential, r: FloatArray, result: FloatArray) -> None:
    """It is kept out of the transforms, whose rounding errors it would dominate."""
    constant = potential.series[0, 0].real
    if potential.interior:
        result[:, V] += constant
        return
    v = constant * potential.radius / r
    result[:, V] += v
    result[:, V_U] -= v / r
    result[:, V_UU] += 2 * v / r**2
    result[:, [V_NN, V_EE]] -= (v / r**2)[:, None]
