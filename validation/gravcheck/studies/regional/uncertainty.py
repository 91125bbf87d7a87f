"""How far each point's value in the best model may lie from that of the real masses."""

from dataclasses import dataclass

import numpy as np

from gravcheck.studies.regional import data_errors
from gravcheck.studies.regional.budget import Budget
from gravcheck.studies.regional.survey import Survey
from gravcheck.studies.regional.unresolved import COVERAGE, Unresolved, unresolved
from gravcheck.studies.variation import Bench, rms
from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.core.fields import V_N, V_NN
from topograv.core.method import TOLERANCES
from topograv.core.points import Points
from topograv.effects.quantities import QUANTITIES

_NEIGHBOURS = 8  # points over which the difference from a second DEM is pooled
_GAUSSIAN = 1.96


@dataclass(frozen=True)
class Uncertainty:
    """Of one field. The sources are taken as independent.

    Attributes:
        sources: For each, every point's standard uncertainty and the factor for its interval.
        ratio: How much the change grows with each doubling of the cells.
        gap: Why the terrain below the cell size could not be counted, if it could not.
    """

    sources: dict[str, tuple[FloatArray, float]]
    ratio: float
    gap: str = ""

    @property
    def standard(self) -> FloatArray:
        """Each point's standard uncertainty."""
        return np.sqrt(sum(size**2 for size, _ in self.sources.values()))

    @property
    def interval(self) -> FloatArray:
        """The half-width of each point's interval."""
        return np.sqrt(sum((factor * size) ** 2 for size, factor in self.sources.values()))

    @property
    def largest(self) -> str:
        """The source that counts most."""
        return max(self.sources, key=lambda name: rms(np.nan_to_num(self.sources[name][0])))


def uncertainties(survey: Survey, bench: Bench, budget: Budget) -> dict[str, Uncertainty]:
    """For each field. Errors of the heights and the density count only if the plan states them."""
    from scipy.stats import t

    plan, count, gap = survey.plan, len(survey.points), ""
    try:
        finer = unresolved(bench, survey.sloped)
    except InputError as error:
        gap = str(error)
        finer = dict.fromkeys(plan.studied, Unresolved(np.full(count, np.nan), 1.0, np.nan))
    usual = {c.variant.curve: c.errors for f in ("heights", "density") for c in budget.usual(f)}
    found = {}
    for name, terrain in finer.items():
        errors = {curve: fields[name] for curve, fields in usual.items() if name in fields}
        sources = {"resolution": (terrain.standard, terrain.factor)}
        if plan.height_error and data_errors.NOISE in errors:
            size = np.sqrt(np.mean(errors[data_errors.NOISE] ** 2, axis=0))
            sources["heights"] = size, t.ppf((1 + COVERAGE) / 2, plan.draws)
        elif data_errors.SECOND_DEM in errors:
            size = _pooled(survey.points, errors[data_errors.SECOND_DEM]) / np.sqrt(2)
            sources["heights"] = size, t.ppf((1 + COVERAGE) / 2, min(_NEIGHBOURS, count))
        if plan.density_error and data_errors.UNIFORM in errors:
            sources["density"] = np.abs(errors[data_errors.UNIFORM]), _GAUSSIAN
        sources["method"] = np.broadcast_to(_promise(survey, name), count), 1.0
        diverges = "the values do not settle as the cells get smaller"
        own_gap = gap or diverges * bool(np.isnan(terrain.standard).all())
        found[name] = Uncertainty(sources, terrain.ratio, own_gap)
    return found


def _pooled(points: Points, errors: FloatArray) -> FloatArray:
    """The RMS over each point and its nearest neighbours."""
    from scipy.spatial import KDTree

    places = directions(points)
    _, nearest = KDTree(places).query(places, [*range(1, min(_NEIGHBOURS, len(points)) + 1)])
    return np.sqrt(np.mean(errors[nearest] ** 2, axis=1))


def directions(points: Points) -> FloatArray:
    """A unit vector for each point."""
    lon, lat = np.radians([points.lon, points.lat])
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _promise(survey: Survey, name: str) -> FloatArray:
    """The most by which the integration may err, in a field's unit."""
    quantity, best = QUANTITIES.get(name, QUANTITIES["gravity"]), survey.best
    limit = TOLERANCES[best.accuracy][(quantity.column >= V_N) + (quantity.column >= V_NN)]
    return np.abs(limit * np.asarray(quantity.factor(best.points, best.constants)))
