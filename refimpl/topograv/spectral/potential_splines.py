"""Harmonic splines for the potential and its gradients (Makhloof 2007, eqs. 2.114 to 2.117).

A base function is φ = Σ kₙ (R/r)ⁿ⁺¹ Pₙ(t). With the direction to its node written as (p, q, t)
along the point's north, east and up, t changes by p/r a metre to the north and by q/r to the
east, so every field is a sum over Pₙ, Pₙ′ and Pₙ″.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial.legendre import legder, legval
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from topograv.core.arrays import FloatArray, as_floats
from topograv.core.choices import require_choice
from topograv.core.constants import DEFAULT_CONSTANTS
from topograv.core.errors import InputError
from topograv.core.fields import FIELDS, UNIT_IN_SI
from topograv.core.points import Points
from topograv.spectral.nodes import icosahedral_nodes, unit_vectors
from topograv.spectral.potential import as_potential

_MOST_NODES = 12_000  # their normal equations take 1.2 GB
_PAIRS = 50_000  # of points and nodes, at a time
_MARGIN = 3  # half wavelengths by which the nodes go past the observations


@dataclass(frozen=True, eq=False)
class PotentialSpline:
    """V = Σᵢ aᵢ φᵢ, with φᵢ = Σₙ kₙ (R/r)ⁿ⁺¹ Pₙ(cos ψᵢ) (eqs. 2.114 and 2.115).

    Attributes:
        nodes: Where the base functions are centred. Their heights are not used.
        amplitudes: The aᵢ, one a node. Times kₙ they are in m²/s².
        shape: The kₙ, from degree 0.
        radius: R in metres. The points' heights are measured from it.
    """

    nodes: Points
    amplitudes: FloatArray
    shape: FloatArray
    radius: float = DEFAULT_CONSTANTS.radius

    def fields(self, points: Points, fields: Collection[str] = FIELDS) -> FloatArray:
        """The potential, its gradient and its tensor (eq. 2.117).

        Args:
            points: With geocentric latitudes in degrees, and heights in metres.
            fields: Any of the ten fields.

        Returns:
            One row a point and one column for each of ``FIELDS`` in SI units; NaN if not asked.

        Raises:
            InputError: If a field is unknown.
        """
        result = np.full((len(points), len(FIELDS)), np.nan)
        for rows, name, base in _base_functions(self, points, fields):
            result[rows, FIELDS.index(name)] = base @ self.amplitudes
        return result


def fit_potential_spline(
    observed: Any,
    shape: Any,
    *,
    noise: Mapping[str, float] | None = None,
    nodes: Points | None = None,
    damping: float = 1e-10,
    radius: float = DEFAULT_CONSTANTS.radius,
) -> PotentialSpline:
    """The spline that comes nearest to observed gradients, by least squares.

    The time grows as the observations times the nodes times the degree.

    Args:
        observed: A table of ``lon`` and ``lat`` (degrees), ``height`` (m) and any of the ten
            fields (m²/s², mGal or E), as :func:`topograv.synthesize` returns it.
        shape: The kₙ from degree 0, none negative; or a model of the field that is sought,
            whose degree variances they then are (eq. 2.116).
        noise: Each field's standard error, in its unit. The default is 1 for all.
        nodes: At most 12,000. The default is an icosahedron's, dense enough for the highest
            degree and kept to the observations' surroundings.
        damping: Tikhonov's parameter, as a share of the normal equations' mean diagonal:
            between 0 and 1.
        radius: R in metres.

    Returns:
        The spline.

    Raises:
        InputError: If a column is missing or has a gap, or an argument is out of its range.

    Examples:
        >>> import topograv
        >>> from topograv import spectral
        >>> sought = spectral.load_potential("egm96", max_degree=6).band(3)
        >>> orbit = spectral.icosahedral_nodes(5).at_height(250e3)
        >>> seen = topograv.synthesize(sought, orbit, "v_uu")
        >>> spline = spectral.fit_potential_spline(seen, sought)
        >>> ground = topograv.Points(87, 28, 0)
        >>> error = spline.fields(ground)[0, 0] - spectral.gravity_fields(sought, ground)[0, 0]
        >>> bool(abs(error) < 1e-3)
        True
    """
    table = getattr(observed, "columns", None)
    table = table if isinstance(table, Mapping) else observed
    names = [name for name in FIELDS if name in table]
    if not names or any(key not in table for key in ("lon", "lat", "height")):
        raise InputError(f"the observations need lon, lat, height and one of {', '.join(FIELDS)}")
    points = Points(table["lon"], table["lat"], table["height"])
    values = {name: as_floats(table[name], name).ravel() for name in names}
    errors = dict.fromkeys(names, 1.0) | dict(noise or {})
    for name, error in errors.items():
        require_choice(name, names, "observed field")
        if values[name].size != len(points) or not np.isfinite(values[name]).all():
            raise InputError(f"the column {name} needs a finite value at every point")
        if not 0 < error < np.inf:
            raise InputError(f"the noise of {name} must be positive, not {error:g}")
    if not 0 < damping < 1:
        raise InputError(f"the damping must lie between 0 and 1, not {damping:g}")
    factors = _checked_shape(shape, radius)
    centres = _nodes_around(points, factors.size - 1) if nodes is None else nodes
    if not 0 < len(centres) <= _MOST_NODES:
        raise InputError(
            f"a spline takes 1 to {_MOST_NODES} nodes, not {len(centres)}; "
            "lower the degree, or take a smaller region"
        )

    normal, right = np.zeros((len(centres), len(centres))), np.zeros(len(centres))
    empty = PotentialSpline(centres, right, factors, radius)
    for rows, name, base in _base_functions(empty, points, names):
        design = base / (UNIT_IN_SI[name] * errors[name])
        normal += design.T @ design
        right += values[name][rows] / errors[name] @ design
    normal[np.diag_indices(len(centres))] += damping * normal.diagonal().mean()
    return PotentialSpline(
        centres, np.asarray(np.linalg.solve(normal, right), float), factors, radius
    )


def _checked_shape(shape: "ArrayLike | Any", radius: float) -> FloatArray:
    if hasattr(shape, "to_array"):
        shape = as_potential(shape).degree_variances(radius)
    factors = as_floats(shape, "the shape")
    if factors.ndim != 1 or not (np.isfinite(factors) & (factors >= 0)).all() or not factors.any():
        raise InputError("the shape needs a number for each degree from 0, and none negative")
    return factors


def _nodes_around(points: Points, degree: int) -> Points:
    nodes = icosahedral_nodes(int(0.4 * degree) + 2)
    tree = KDTree(unit_vectors(points.lon, points.lat))
    chords, _ = tree.query(unit_vectors(nodes.lon, nodes.lat))
    return nodes[np.flatnonzero(chords <= _MARGIN * np.pi / max(degree, 1))]


def _base_functions(
    spline: PotentialSpline, points: Points, fields: Collection[str]
) -> Iterator[tuple[slice, str, FloatArray]]:
    """Each field of each base function in SI units, for some rows of points at a time."""
    for name in fields:
        require_choice(name, FIELDS, "field")
    step = max(_PAIRS // len(spline.nodes), 256)
    for start in range(0, len(points), step):
        rows = slice(start, start + step)
        for name, base in _fields_at(spline, points[rows], fields):
            yield rows, name, base


def _fields_at(
    spline: PotentialSpline, at: Points, fields: Collection[str]
) -> Iterator[tuple[str, FloatArray]]:
    nodes = unit_vectors(spline.nodes.lon, spline.nodes.lat).T
    axes = (at.lon, at.lat + 90), (at.lon + 90, 0 * at.lat), (at.lon, at.lat)
    p, q, t = (unit_vectors(*axis) @ nodes for axis in axes)
    r, n = spline.radius + at.height[:, None], np.arange(len(spline.shape))[:, None, None]
    terms = np.reshape(spline.shape, n.shape) * (spline.radius / r) ** (n + 1)
    factors: dict[str, Any] = {"1": 1, "n + 1": n + 1, "n + 2": n + 2, "both": (n + 1) * (n + 2)}

    @cache
    def total(factor: str, derivatives: int = 0) -> FloatArray:
        return np.asarray(legval(t, legder(terms * factors[factor], derivatives), tensor=False))

    def level(along: FloatArray) -> FloatArray:
        return (along**2 * total("1", 2) - t * total("1", 1) - total("n + 1")) / r**2

    formulas = {
        "v": lambda: total("1"),
        "v_n": lambda: p * total("1", 1) / r,
        "v_e": lambda: q * total("1", 1) / r,
        "v_u": lambda: -total("n + 1") / r,
        "v_nn": lambda: level(p),
        "v_ee": lambda: level(q),
        "v_uu": lambda: total("both") / r**2,
        "v_ne": lambda: p * q * total("1", 2) / r**2,
        "v_nu": lambda: -p * total("n + 2", 1) / r**2,
        "v_eu": lambda: -q * total("n + 2", 1) / r**2,
    }
    return ((name, formulas[name]()) for name in fields)
