"""The error budget: what each factor costs at the points."""

import csv
import io
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gravcheck.studies.regional import choices, data_errors
from gravcheck.studies.regional.survey import Survey
from gravcheck.studies.variation import Bench, Change, Variant
from topograv.core.errors import InputError


class Factor(NamedTuple):
    """One line of inquiry.

    Attributes:
        against: What each setting is compared with, to follow "less" in a sentence. In braces
            stand the best model's ``radius``, ``cells``, ``ground``, ``figure`` and ``model``.
        axis: The label of its settings, if they form a sequence.
    """

    title: str
    variants: Callable[[Survey], Iterator[Variant]]
    against: str
    axis: str = ""


_PLAIN = "both with blocks on a sphere"

FACTORS = {
    "radius": Factor(
        "Radius",
        choices.radius,
        f"that with a radius of {{radius}}, {_PLAIN}",
        "Radius (km)",
    ),
    "far-zone": Factor(
        "Far zone",
        choices.far_zone,
        f"that with those masses, {_PLAIN} and from coarse DEMs",
        "Outer radius of the masses left out (km)",
    ),
    "resolution": Factor(
        "Resolution",
        choices.resolution,
        "that with cells of {cells} and {ground}, both on a sphere",
        "Side of the finest cells (″)",
    ),
    "geometry": Factor("Geometry", choices.geometry, "that on {figure}"),
    "ground": Factor("Ground", choices.ground, "that with {ground}, both on a sphere"),
    "stations": Factor(
        "Stations",
        choices.stations,
        "that with the ground brought to each station's height, both on a sphere",
    ),
    "method": Factor("Method", choices.method, f"the rigorous integral, {_PLAIN}"),
    "model": Factor("Mass model", choices.model, f"that of the model {{model}}, {_PLAIN}"),
    "density": Factor(
        "Density",
        data_errors.density,
        f"that with the given density, {_PLAIN}",
        "Error of the density (kg/m³)",
    ),
    "heights": Factor(
        "Heights",
        data_errors.heights,
        f"that with the given heights, {_PLAIN}",
        "Standard deviation of the heights (m)",
    ),
}


@dataclass
class Budget:
    """What was found, and what could not be.

    Attributes:
        changes: By factor; none is listed without any.
        unstudied: A factor, the setting if others could be studied, and the reason.
    """

    changes: dict[str, list[Change]] = field(default_factory=dict)
    unstudied: list[tuple[str, str, str]] = field(default_factory=list)

    def usual(self, factor: str) -> list[Change]:
        """The changes that stand for a factor: the usual ones, or else the first."""
        found = self.changes.get(factor, [])
        return [change for change in found if change.variant.usual] or found[:1]

    def as_csv(self) -> str:
        """``budget.csv``."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(["factor", "setting", "field", "mean", "rms", "max"])
        writer.writerows(
            [factor, change.setting, name, *(f"{x:.6g}" for x in change.statistics(name))]
            for factor, changes in self.changes.items()
            for change in changes
            for name in change.errors
        )
        return text.getvalue()


def error_budget(
    survey: Survey, bench: Bench, tell: Callable[[str], None] = lambda line: None
) -> Budget:
    """Vary each factor of the plan in turn, and tell of each setting as it is begun."""
    budget = Budget()
    for name, factor in FACTORS.items():
        if name not in survey.plan.factors:
            budget.unstudied.append((name, "", "the plan leaves it out"))
            continue
        place = f"[{list(survey.plan.factors).index(name) + 1}/{len(survey.plan.factors)}]"
        try:
            for variant in factor.variants(survey):
                tell(f"{place} {name}: {variant.setting}")
                _measure(budget, name, bench, variant)
        except InputError as error:
            rest = "the remaining settings" * (name in budget.changes)
            budget.unstudied.append((name, rest, str(error)))
    return budget


def _measure(budget: Budget, factor: str, bench: Bench, variant: Variant) -> None:
    """A setting that topograv refuses, and a field that is unbounded, are listed as such."""
    try:
        change = bench.measure(variant)
    except InputError as error:
        budget.unstudied.append((factor, variant.setting, str(error)))
        return
    void: Sequence[str] = [
        n for n, errors in change.errors.items() if not np.isfinite(errors).all()
    ]
    if void:
        reason = f"{', '.join(void)} is unbounded at a point on an edge or on a rule's node"
        budget.unstudied.append((factor, variant.setting, reason))
    if errors := {name: values for name, values in change.errors.items() if name not in void}:
        budget.changes.setdefault(factor, []).append(
            Change(variant, change.values, errors, change.seconds)
        )
