"""Comparing a geoid or a quasigeoid with GNSS/levelling."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.interpolate import RectBivariateSpline
from scipy.spatial.distance import pdist

from topograv.core.arrays import BoolArray, FloatArray
from topograv.core.choices import require_choice
from topograv.core.constants import DEFAULT_CONSTANTS
from topograv.core.errors import InputError, warn
from topograv.core.points import Points
from topograv.core.raster import Raster, RasterLike, as_raster
from topograv.geoid.lattice import describe_bounds, padded, without_gaps
from topograv.io.points.levelling import difference_columns, observed_columns
from topograv.io.text.headings import heading
from topograv.reductions.tables import column
from topograv.spectral.nodes import unit_vectors

if TYPE_CHECKING:
    import pandas as pd

INTERPOLATIONS = {"cubic": 3, "linear": 1}

_RADIUS_KM = DEFAULT_CONSTANTS.radius / 1000
_LARGEST_GEOID = 150.0  # metres
_MOST_FOR_BASELINES = 3000
_BASELINE_EDGES = np.append(0, np.outer(10.0 ** np.arange(5), [1, 2, 5]))  # km


def _tilt(points: Points) -> dict[str, FloatArray]:
    position = unit_vectors(points.lon, points.lat)
    centre = position.mean(axis=0)
    east = np.cross([0, 0, 1], centre)
    axes = {"north_tilt_ppm": np.cross(centre, east), "east_tilt_ppm": east}
    # A tilt of 1 ppm raises a point by 1 mm for each km.
    return {k: position @ v / np.linalg.norm(v) * _RADIUS_KM / 1000 for k, v in axes.items()}


def _shifts(points: Points) -> dict[str, FloatArray]:
    return dict(
        zip(("x_shift", "y_shift", "z_shift"), unit_vectors(points.lon, points.lat).T, strict=True)
    )


FITS: dict[str, Callable[[Points], dict[str, FloatArray]]] = {
    "bias": lambda points: {},
    "z-shift": lambda points: {"z_shift": _shifts(points)["z_shift"]},
    "tilt": _tilt,
    "four-parameter": _shifts,
}
"""Each fit's functions of position besides the constant, by the names of their factors."""


class Comparison(NamedTuple):
    """What :func:`compare_with_gnss` finds. Heights are in metres.

    Attributes:
        points: The table with the columns ``gravimetric``, ``difference`` (observed minus that),
            ``residual`` (after the fit), ``leave_one_out`` (after a fit to the other points) and
            ``flag``: ``ok``, ``outlier`` or ``outside``.
        fits: One row for each fit that there are enough points for: the residuals' ``count``,
            ``std`` (with n − 1), ``min`` and ``max``, the RMS of ``leave_one_out``, the number of
            ``outliers``, ``std_without_outliers`` after a new fit, and the fitted parameters.
        baselines: For classes of distance, in km: the number of ``pairs``, their mean ``length``,
            and the ``rms`` and ``ppm`` of the differences between two points' residuals.
    """

    points: "pd.DataFrame"
    fits: "pd.DataFrame"
    baselines: "pd.DataFrame"


class _Fit(NamedTuple):
    parameters: dict[str, float]
    residual: FloatArray
    leave_one_out: FloatArray


def compare_with_gnss(
    geoid: RasterLike,
    points: "pd.DataFrame",
    *,
    fit: str = "bias",
    interpolation: str = "cubic",
    threshold: float = 3.0,
    observed: Sequence[str] | None = None,
) -> Comparison:
    """Compare a grid with ellipsoidal minus levelled heights. No outlier is left out.

    Args:
        geoid: In metres: the geoid for orthometric heights, the height anomaly for normal ones.
        points: The columns lon and lat in degrees, and in metres both heights, as ``h`` and ``H``
            or under headings that say which is which; or else h − H as ``geoid``,
            ``height_anomaly``, ``N`` or ``zeta``.
        fit: What to remove from the points' residuals: ``bias``; with it a ``z-shift`` of the
            datum (Wichiencharoen 1982, section 4.4); a ``tilt``; or ``four-parameter``.
        interpolation: ``cubic`` or ``linear``.
        threshold: A point is an outlier if its leave-one-out residual lies this many standard
            deviations from the median. They are estimated from the median deviation.
        observed: The column of h − H, or those of h and H, if the headings are not to decide.

    Returns:
        The points with their residuals, the statistics of each fit, and the baselines.

    Raises:
        InputError: If no columns give h − H, or too few points lie on the grid for the fit.
    """
    import pandas as pd

    require_choice(fit, FITS, "fit")
    if not threshold > 0:
        raise InputError(f"the threshold must be a positive number, not {threshold:g}")
    places = Points(column(points, "lon"), column(points, "lat"), 0.0)
    gravimetric = interpolate(as_raster(geoid, "the geoid"), places, interpolation)
    difference, inside = _observed(points, places, observed) - gravimetric, np.isfinite(gravimetric)
    used, values = places[np.flatnonzero(inside)], difference[inside]
    fits = {name: found for name in FITS if (found := _fit(name, used, values))}
    if fit not in fits:
        raise InputError(
            f"the {fit} fit cannot be checked with the {len(used)} of {len(places)} points that "
            f"lie on the grid, which covers {describe_bounds(as_raster(geoid).grid.bounds)}"
        )
    if not inside.all():
        warn(f"the grid has no value at {places.describe(~inside)}; they are flagged as outside")
    rows = {name: _summary(name, found, used, values, threshold) for name, found in fits.items()}
    columns = {"gravimetric": gravimetric, "difference": difference}
    for name in ("residual", "leave_one_out"):
        columns[name] = np.full(len(places), np.nan)
        columns[name][inside] = getattr(fits[fit], name)
    flag = np.full(len(places), "outside", object)
    flag[inside] = np.where(_outliers(fits[fit], threshold), "outlier", "ok")
    taken = {name: f"{name}_input" for name in (*columns, "flag") if name in points}
    table = pd.DataFrame(points).rename(columns=taken).assign(**columns, flag=flag)
    units = getattr(points, "attrs", {}).get("units", {}) | dict.fromkeys(columns, "m")
    table.attrs = {"fit": fit, "interpolation": interpolation, "threshold": threshold}
    table.attrs |= rows[fit] | {"units": units}
    summary = pd.DataFrame.from_dict(rows, orient="index").rename_axis("fit")
    return Comparison(table, summary, _baselines(used, fits[fit].residual))


def interpolate(geoid: Raster, points: Points, interpolation: str) -> FloatArray:
    """The values between a grid's nodes; NaN outside the grid and next to its gaps."""
    require_choice(interpolation, INTERPOLATIONS, "interpolation")
    grid, order = geoid.grid, INTERPOLATIONS[interpolation]
    if min(grid.shape) <= order or not np.isfinite(geoid.values).any():
        raise InputError(
            f"{interpolation} interpolation needs values on {order + 1} rows and columns"
        )
    lon = grid.lon_edges[0] + (points.lon - grid.lon_edges[0]) % 360
    axis, extra = grid.lon, min(16, grid.shape[1]) if grid.wraps else 0
    if grid.wraps:
        axis = np.concatenate([axis[-extra:] - 360, axis, axis[:extra] + 360])
    box = [
        grid.lat_edges[0],
        grid.lat_edges[-1],
        min(axis[0], grid.lon_edges[0]),
        max(axis[-1], grid.lon_edges[-1]),
    ]

    def at_points(values: FloatArray, degree: int) -> FloatArray:
        values = padded(values, (0, extra), grid.wraps)
        return RectBivariateSpline(grid.lat, axis, values, box, degree, degree).ev(points.lat, lon)

    known = np.abs(at_points(np.isnan(geoid.values).astype(float), 1)) < 1e-9
    known &= grid.locate(points.lon, points.lat)[0] >= 0
    return np.where(known, at_points(without_gaps(geoid, False, ""), order), np.nan)


def _observed(table: "pd.DataFrame", places: Points, chosen: Sequence[str] | None) -> FloatArray:
    import pandas as pd

    names = chosen or observed_columns(headings := list(map(str, table)))
    first, *second = (column(table, name) for name in names)
    observed = first - second[0] if second else first
    counts = len(first) > 2 and not (first % 1).any() and (np.diff(first) > 0).all()
    if not (chosen or second) and heading(names[0]).key == "n" and counts:
        raise InputError(f"the column {names[0]} numbers the rows, and no other gives h − H")
    for other in difference_columns(headings) if second and not chosen else []:
        apart = np.abs(pd.to_numeric(table[other], errors="coerce") - observed).max()
        if heading(other).key != "n" and apart > 0.005:
            warn(f"{' − '.join(names)} was used; the column {other} differs by {apart:.3g} m")
    if (wild := np.abs(observed) > _LARGEST_GEOID).any():
        raise InputError(
            f"h − H is {observed[wild][0]:g} at {places.describe(wild)}, but no geoid height "
            f"reaches {_LARGEST_GEOID:g} m; check the columns and their unit"
        )
    return observed


def _fit(name: str, points: Points, values: FloatArray) -> _Fit | None:
    """Least squares; None unless every point can be predicted from the others."""
    if len(points) < 2:
        return None
    functions = {"bias": np.ones(len(points))} | FITS[name](points)
    design = np.column_stack(list(functions.values()))
    if len(points) <= len(functions) or not np.isfinite(design).all():
        return None
    basis, sizes, rotation = np.linalg.svd(design, full_matrices=False)
    leverage = np.sum(basis**2, axis=1)
    if sizes[-1] < 1e-13 * sizes[0] or leverage.max() > 1 - 1e-9:
        return None
    residual = values - basis @ (values @ basis)
    parameters = (values @ basis / sizes) @ rotation
    return _Fit(
        dict(zip(functions, parameters.tolist(), strict=True)), residual, residual / (1 - leverage)
    )


def _outliers(fit: _Fit, threshold: float) -> BoolArray:
    deviation = np.abs(fit.leave_one_out - np.median(fit.leave_one_out))
    sigma = max(1.4826 * float(np.median(deviation)), 1e-4)  # heights are not known to 0.1 mm
    return deviation > threshold * sigma


def _summary(
    name: str, fit: _Fit, points: Points, values: FloatArray, threshold: float
) -> dict[str, float]:
    kept = np.flatnonzero(~_outliers(fit, threshold))
    cleaned = _fit(name, points[kept], values[kept])
    return {
        "count": len(points),
        "std": float(np.std(fit.residual, ddof=1)),
        "min": float(fit.residual.min()),
        "max": float(fit.residual.max()),
        "leave_one_out": float(np.sqrt(np.mean(fit.leave_one_out**2))),
        "outliers": len(points) - kept.size,
        "std_without_outliers": float(np.std(cleaned.residual, ddof=1)) if cleaned else np.nan,
    } | fit.parameters


def _baselines(points: Points, residual: FloatArray) -> "pd.DataFrame":
    import pandas as pd

    every = slice(None, None, -(-len(points) // _MOST_FOR_BASELINES))
    chord = pdist(unit_vectors(points.lon, points.lat)[every])
    length = 2 * _RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1))
    error = pdist(residual[every, None])[length > 0]
    length = length[length > 0]
    group = np.searchsorted(_BASELINE_EDGES, length) - 1
    pairs = np.bincount(group)
    found = np.flatnonzero(pairs)

    def mean(values: FloatArray) -> FloatArray:
        return np.bincount(group, values)[found] / pairs[found]

    return pd.DataFrame(
        {
            "from": _BASELINE_EDGES[found],
            "to": _BASELINE_EDGES[found + 1],
            "pairs": pairs[found],
            "length": mean(length),
            "rms": np.sqrt(mean(error**2)),
            "ppm": np.sqrt(mean((1000 * error / length) ** 2)),
        }
    )
