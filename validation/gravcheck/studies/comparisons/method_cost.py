"""Every method's error against its run time, and the cheapest that reaches a target."""

import re
import time
from collections.abc import Container, Iterator
from functools import partial
from typing import Any, Literal

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Section
from gravcheck.catalogue.frozen import frozen
from gravcheck.catalogue.scenes import Ground, Sites, brute_force, points_of, true_bodies
from gravcheck.catalogue.terrain import Terrain
from gravcheck.jobs.field.task import Task
from gravcheck.scoring.outcome import Check, Plot, Table
from gravcheck.scoring.quantities import Values
from gravcheck.studies import exhibits
from gravcheck.studies.comparisons.comparison import Comparison, Measured
from gravcheck.studies.setup import UNITS, Setup
from gravcheck.studies.variation import Change, Variant
from topograv import Points
from topograv.core.fields import MGAL
from topograv.core.method import TOLERANCES

_GAMMA = 9.81  # m/s², which turns a potential into a height
_LONG_ENOUGH = 0.05  # CPU seconds of a run that is scaled up to the whole job
_RIGOROUS = {
    f"{m}, {a}": {"method": m, "accuracy": a} for m in ("direct", "fast") for a in TOLERANCES
}
_FIELDS, _LEVELS = ("v", "v_u"), ("ground", "flight")
_SHOWN = {"gravity": ("Gravity", "mGal"), "height": ("Height anomaly", "m")}


class Landscape(Ground):
    """A terrain with a name, and the height in metres of a flight over it."""

    name: str = Field(pattern=r"^[A-Za-z][A-Za-z ]*$")
    flight: float


class Target(Section):
    """An error not to exceed: of gravity in mGal, or of the height anomaly in metres."""

    label: str
    quantity: Literal["gravity", "height"]
    limit: float = Field(gt=0)


class MethodCost(Comparison):
    """The rules that are listed, and the direct and fast methods at both accuracies.

    Attributes:
        judged: How many scattered points measure the error, on the ground and again in flight.
        job: The number of ground points whose run time is given.
    """

    terrains: list[Landscape] = Field(min_length=1)
    rules: list[str]
    targets: list[Target] = Field(min_length=1)
    judged: int = Field(ge=1)
    job: int = Field(ge=1)

    def pose(self, context: Context) -> Iterator[Variant]:
        choices = {rule: {"method": rule} for rule in self.rules} | _RIGOROUS
        for land in self.terrains:
            terrain, on_ground = land.terrain(), Sites(places="scattered", above_ground=[0])
            both = on_ground.model_copy(update={"count": self.judged, "heights": [land.flight]})
            task = Task(terrain, points_of([both], terrain), _FIELDS, constants=self.physics)
            truth = frozen(context, partial(_truth, terrain, task), task.inputs(), _slug(land.name))
            job = points_of([on_ground.model_copy(update={"count": self.job})], terrain)
            base = Setup.on(terrain, task.points, _FIELDS, self.physics)
            for label, choice in choices.items():
                ours = partial(_with_seconds, base.but(**choice), job)
                yield Variant(label, ours, truth.copy, curve=land.name)

    def check(self, found: Measured) -> list[Check]:
        """The rigorous methods against the accuracy that they were asked for."""
        checks = []
        for change in (change for change in found.changes if change.setting in _RIGOROUS):
            accuracy = _RIGOROUS[change.setting]["accuracy"]
            promise, run = TOLERANCES[accuracy], f"{change.variant.curve}, {change.setting}"
            for field, limit in (("v", promise.potential), ("v_u", promise.vector / MGAL)):
                name, error, unit = f"{run}: {field}", change.statistics(field).worst, UNITS[field]
                checks.append(Check(name=name, error=error, tolerance=limit, unit=unit))
                checks[-1].accuracy = accuracy
        return checks

    def show(self, found: Measured) -> list[Plot | Table]:
        runs = found.curves()
        caption = (
            f"The error is the largest at {self.judged} scattered points, and the time is that for "
            f"{self.job} on the ground, on one core."
        )
        shown: list[Plot | Table] = [self._cheapest(list(runs.values()), caption)]
        return shown + [e for name, own in runs.items() for e in self._terrain(name, own, caption)]

    def _terrain(self, name: str, runs: list[Change], caption: str) -> Iterator[Plot | Table]:
        about: dict[str, Any] = {
            "title": f"Error and run time of every method: {name}",
            "timed": True,
        }
        families = (re.split("[:,]", run.setting)[0] for run in runs)
        yield exhibits.curves(
            [run.placed(_time(run), family) for run, family in zip(runs, families, strict=True)],
            lambda run: _worst(run, "gravity")[0],
            {target.label: target.limit for target in self.targets if target.quantity == "gravity"},
            name=f"cost-{_slug(name)}",
            caption=f"{caption} Lines join one method's variants.",
            headline=name == self.terrains[0].name,
            x_label="CPU time (s)",
            y_label="Error of gravity on the ground (mGal)",
            **about,
        )
        rows = [[c.setting, _time(c), *_worst(c, "gravity"), *_worst(c, "height")] for c in runs]
        errors = (f"{what}, {at} ({unit})" for what, unit in _SHOWN.values() for at in _LEVELS)
        about |= {"name": f"errors-{_slug(name)}", "caption": caption, "digits": 2}
        yield Table(columns=["Method", "CPU time (s)", *errors], rows=rows, **about)

    def _cheapest(self, runs: list[list[Change]], caption: str) -> Table:
        def best(target: Target, level: int, without: Container[str]) -> list[Any]:
            good = []
            for own in zip(*runs, strict=True):
                error = max(_worst(run, target.quantity)[level] for run in own)
                if error <= target.limit and own[0].setting not in without:
                    size = np.format_float_positional(error, 1, fractional=False, trim="-")
                    text = f"{size} {_SHOWN[target.quantity][1]}"
                    good.append([own[0].setting, text, np.mean([*map(_time, own)])])
            return min(good, key=lambda row: row[2], default=["none", None, None])

        among = ("Of all methods", "Of the classical rules")
        return Table(
            name="cheapest-methods",
            title="The cheapest method that reaches a target on every terrain",
            caption=f"{caption} The terrains are {', '.join(land.name for land in self.terrains)}; "
            "the error is their worst and the time their mean.",
            timed=True,
            digits=2,
            columns=["Target", *(word for some in among for word in (some, "Error", "Time (s)"))],
            rows=[
                [f"{target.label}, {at}", *best(target, level, ()), *best(target, level, _RIGOROUS)]
                for level, at in enumerate(_LEVELS)
                for target in self.targets
            ],
        )


def _truth(terrain: Terrain, task: Task) -> Values:
    values = brute_force(true_bodies(terrain, task.constants), task)
    return {name: values[name] for name in task.fields}


def _with_seconds(setup: Setup, job: Points) -> Values:
    """A run, and the CPU time of a larger job. All but the fast method are scaled up to it."""

    def timed(points: Points) -> float:
        start = time.process_time()
        setup.but(points=points)()
        return time.process_time() - start

    values = setup()
    if setup.method == "fast":
        return {**values, "seconds": np.array(timed(job))}
    first = timed(job[:1])
    count = min(len(job), 1 + int(np.ceil(_LONG_ENOUGH / max(first, 1e-4))))
    each = max(timed(job[:count]) - first, 0) / max(count - 1, 1)
    return {**values, "seconds": np.array(first + each * (len(job) - 1))}


def _time(change: Change) -> float:
    return float(change.values["seconds"])


def _worst(change: Change, quantity: str) -> list[float]:
    """On the ground, and in flight."""
    errors = change.errors["v_u"] if quantity == "gravity" else change.errors["v"] / _GAMMA
    return list(np.abs(errors).reshape(2, -1).max(axis=1))


def _slug(name: str) -> str:
    return name.lower().replace(" ", "-")


KIND = MethodCost
