"""The results of the user's own program, scored at the study's points."""

from dataclasses import dataclass

import numpy as np

from gravcheck.scoring.quantities import Values
from gravcheck.studies.regional.survey import Survey
from gravcheck.studies.regional.uncertainty import directions
from gravcheck.studies.variation import Bench, Change, Variant, rms
from gravcheck.user_files import ResultsFile
from topograv.core.arrays import IntArray
from topograv.core.errors import InputError, warn
from topograv.core.points import Points

_APART = 15.0  # metres: what four decimals of a degree can lose, with room to spare
_ALIKE = 0.3  # of the values' own size


@dataclass(frozen=True, eq=False)
class OwnResults:
    """Calling it gives the values, at the studied points that are listed in ``among``."""

    values: Values
    among: IntArray

    def __call__(self) -> Values:
        return self.values

    @classmethod
    def read(cls, survey: Survey) -> "OwnResults":
        """Read the plan's results, whose rows may be in any order and need not be complete.

        Raises:
            InputError: The file has none of the fields, or none of the points.
        """
        assert survey.plan.results is not None
        file, found, faults = survey.plan.results.opened(ResultsFile, "--results"), {}, []
        for name in survey.best.fields:
            try:
                columns = file.load(("lon", "lat", name)).columns
                found[name] = columns[name]
            except InputError as error:
                faults.append(error)
        if not found:
            raise faults[0]
        for fault in faults:
            warn(f"a field of your results is not scored: {fault}")
        among, rows = _matched(survey, Points(columns["lon"], columns["lat"], 0))
        if not among.size:
            raise InputError(f"{file.name}: no row lies within {_APART:g} m of a studied point")
        if missing := len(survey.points) - among.size:
            warn(f"{file.name} has no row for {missing} of the {len(survey.points)} studied points")
        return cls({name: values[rows] for name, values in found.items()}, among)

    def score(self, survey: Survey, bench: Bench) -> list[Change]:
        """Against the best model, and against the blocks on a sphere that most programs sum."""
        references = {"the best model": survey.best, "blocks on a sphere": survey.blocks()}
        return [
            bench.measure(Variant(f"less {name}", self, setup, among=self.among, usual=True))
            for name, setup in references.items()
        ]


def diagnosis(change: Change) -> list[str]:
    """A sentence for each field that fits the reference only with another sign or unit."""
    found = []
    for name, errors in change.errors.items():
        given = change.values[name]
        true = given - errors
        factor = float(given @ true / (true @ true)) if true.any() else 1.0
        if abs(factor - 1) > _ALIKE and rms(given - factor * true) < _ALIKE * rms(given):
            cause = "sign" if abs(factor + 1) < _ALIKE else "unit or sign" if factor < 0 else "unit"
            found.append(
                f"Your {name} is about {factor:.3g} times the best model's; check its {cause}."
            )
    return found


def _matched(survey: Survey, given: Points) -> tuple[IntArray, IntArray]:
    """The studied points that have a row, and those rows. Order tells apart points on one spot."""
    from scipy.spatial import KDTree

    limit, theirs = _APART / survey.best.constants.radius, directions(given)
    ours = directions(survey.points)
    if len(given) == len(survey.table):
        apart = np.linalg.norm(theirs[survey.chosen] - ours, axis=1)
        if (apart <= limit).all():
            return np.arange(len(ours)), survey.chosen
    apart, rows = KDTree(theirs).query(ours)
    among = np.flatnonzero(apart <= limit)
    # Of several points near one row, it is the nearest one's.
    among = among[np.argsort(apart[among], kind="stable")]
    among = np.sort(among[np.unique(rows[among], return_index=True)[1]])
    return among, rows[among]
