"""The ten fields of series that vary with height, interpolated between a few level spheres."""

from collections.abc import Callable, Collection, Iterator

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.choices import require_choice
from topograv.core.fields import FIELDS
from topograv.core.points import Points
from topograv.spectral.places import Places
from topograv.spectral.rings import ComplexArray

PARTS = {
    "v": ("v",),
    "v_u": ("v_u",),
    "v_uu": ("v_uu", "v_nn", "v_ee"),
    "slope": ("v_n", "v_e"),
    "slope_u": ("v_nu", "v_eu"),
    "curvature": ("v_nn", "v_ee", "v_ne"),
}
"""The six series that make up the ten fields on one sphere, and the fields that need each.

The first three are fields themselves. The horizontal gradient of ``slope`` is (v_n, v_e), that
of ``slope_u`` is (v_nu, v_eu), and ``curvature`` gives v_nn − v_ee and v_ne. Laplace's equation
gives v_nn + v_ee.
"""


def parts_for(fields: Collection[str]) -> list[str]:
    """The series that some fields need."""
    for name in fields:
        require_choice(name, FIELDS, "field")
    return [part for part, served in PARTS.items() if set(served) & set(fields)]


def chebyshev_levels(low: float, high: float, count: int) -> FloatArray:
    """The nodes of the best polynomial interpolation between two heights."""
    return (low + high) / 2 - (high - low) / 2 * np.cos(np.pi * (np.arange(count) + 0.5) / count)


def lagrange_weight(levels: FloatArray, index: int, height: FloatArray) -> FloatArray:
    """The share of one level in the polynomial interpolation to some heights."""
    weight = np.ones(np.shape(height))
    for other in np.delete(levels, index):
        weight *= (height - other) / (levels[index] - other)
    return weight


def fields_between_levels(
    series_at: Callable[[float, str], ComplexArray],
    degree: int,
    level_count: int,
    points: Points,
    fields: Collection[str],
    threads: int,
) -> FloatArray:
    """The columns of ``FIELDS`` at some points; those not among ``fields`` are NaN.

    Args:
        series_at: Gives one of the ``PARTS`` on the sphere at a height.
        degree: The degree of those series.
        level_count: How many levels span the points' heights. If the points have no more
            heights than that, nothing is interpolated.
        points: Where to evaluate.
        fields: What to evaluate.
        threads: How many threads to use.
    """
    result = np.zeros((len(points), len(FIELDS)))
    for level, chosen, weight, places in _levels(points, level_count, degree, threads):
        for part in parts_for(fields):
            for name, values in _evaluate(places, part, series_at(level, part)).items():
                result[chosen, FIELDS.index(name)] += weight * values
    result[:, [name not in fields for name in FIELDS]] = np.nan
    return result


def _levels(
    points: Points, count: int, degree: int, threads: int
) -> Iterator[tuple[float, np.ndarray | slice, FloatArray | float, Places]]:
    heights = np.unique(points.height)
    if heights.size <= count:
        for level in heights:
            chosen = points.height == level
            places = Places(points.lon[chosen], points.lat[chosen], degree, threads)
            yield level, chosen if heights.size > 1 else slice(None), 1.0, places
        return
    levels = chebyshev_levels(heights[0], heights[-1], count)
    places = Places(points.lon, points.lat, degree, threads)
    for index, level in enumerate(levels):
        yield level, slice(None), lagrange_weight(levels, index, points.height), places


def _evaluate(places: Places, part: str, series: ComplexArray) -> dict[str, FloatArray]:
    if part == "curvature":
        difference, mixed = places.curvatures(series)
        return {"v_nn": difference / 2, "v_ee": -difference / 2, "v_ne": mixed}
    if part in ("slope", "slope_u"):
        return dict(zip(PARTS[part], places.slopes(series), strict=True))
    values = places.values(series)
    if part == "v_uu":
        return {"v_uu": values, "v_nn": -values / 2, "v_ee": -values / 2}
    return {part: values}
