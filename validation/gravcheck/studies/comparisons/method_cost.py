"""Every method's error against its run time, and the cheapest that reaches a target."""

import time
from collections.abc import Iterator
from functools import partial
from typing import Any, Literal

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Section
from gravcheck.catalogue.frozen import frozen
from gravcheck.catalogue.scenes import Ground, Sites, brute_force, points_of, true_bodies
from gravcheck.jobs.field.task import Task
from gravcheck.scoring.outcome import Check, Plot, Series, Table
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
_RIGOROUS = {f"{m}, {a}": (m, a) for m in ("direct", "fast") for a in TOLERANCES}
_FIELDS = ("v", "v_u")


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
        choices = {rule: (rule, "standard") for rule in self.rules} | _RIGOROUS
        for land in self.terrains:
            terrain = land.terrain()
            sites = Sites(
                places="scattered", count=self.judged, above_ground=[0], heights=[land.flight]
            )
            task = Task(terrain, points_of([sites], terrain), _FIELDS, constants=self.physics)
            truth = frozen(context, partial(_truth, task), task.inputs(), _slug(land.name))
            job = points_of([Sites(places="scattered", count=self.job, above_ground=[0])], terrain)
            for label, (method, accuracy) in choices.items():
                ours = Setup.on(
                    terrain, task.points, _FIELDS, self.physics, method=method, accuracy=accuracy
                )
                yield Variant(label, partial(_with_seconds, ours, job), truth.copy, curve=land.name)

    def check(self, found: Measured) -> list[Check]:
        """The rigorous methods against the accuracy that they were asked for."""
        return [
            Check(
                name=f"{change.variant.curve}, {change.setting}: {name}",
                error=change.statistics(name).worst,
                tolerance=limit,
                unit=UNITS[name],
                accuracy=accuracy,
            )
            for change in found.changes
            if change.setting in _RIGOROUS
            for accuracy in _RIGOROUS[change.setting][1:]
            for name, limit in zip(
                _FIELDS, np.divide(TOLERANCES[accuracy][:2], (1, MGAL)), strict=True
            )
        ]

    def show(self, found: Measured) -> list[Plot | Table]:
        runs = found.curves()
        caption = (
            f"The error is the largest at {self.judged} scattered points, and the time is that for "
            f"{self.job} on the ground, on one core."
        )
        plots = [self._plot(name, own, caption) for name, own in runs.items()]
        plots[0].headline = True
        columns = [
            f"{what}, {where} ({unit})"
            for what, unit in (("Gravity", "mGal"), ("Height anomaly", "m"))
            for where in ("ground", "flight")
        ]
        tables = [
            Table(
                name=f"errors-{_slug(name)}",
                title=f"Run time and error of every method: {name}",
                caption=caption,
                timed=True,
                digits=2,
                columns=["Method", "CPU time (s)", *columns],
                rows=[
                    [c.setting, _time(c), *_worst(c, "gravity"), *_worst(c, "height")] for c in own
                ],
            )
            for name, own in runs.items()
        ]
        return [self._cheapest(list(runs.values()), caption), *plots, *tables]

    def _plot(self, name: str, runs: list[Change], caption: str) -> Plot:
        families: dict[str, list[Change]] = {}
        for run in runs:
            families.setdefault(run.setting.replace(",", ":").partition(":")[0], []).append(run)
        series = [
            Series(label=family, x=[*map(_time, own)], y=[_worst(run, "gravity")[0] for run in own])
            for family, own in families.items()
        ]
        limits = {t.label: t.limit for t in self.targets if t.quantity == "gravity"}
        return Plot(
            name=f"cost-{_slug(name)}",
            title=f"Error against run time on the ground: {name}",
            caption=f"{caption} Lines join one method's variants.",
            timed=True,
            x_label="CPU time (s)",
            y_label="Error of gravity (mGal)",
            x_log=True,
            y_log=True,
            series=exhibits.with_limits(series, limits),
        )

    def _cheapest(self, runs: list[list[Change]], caption: str) -> Table:
        def best(target: Target, level: int, rules_only: bool) -> list[Any]:
            good = [
                (np.mean([*map(_time, own)]), error, own[0].setting)
                for own in zip(*runs, strict=True)
                if (error := max(_worst(run, target.quantity)[level] for run in own))
                <= target.limit
                if not (rules_only and own[0].setting in _RIGOROUS)
            ]
            seconds, error, label = min(good, default=(None, None, "none"))
            unit = "mGal" if target.quantity == "gravity" else "m"
            return [label, None if error is None else f"{error:.1g} {unit}", seconds]

        return Table(
            name="cheapest-methods",
            title="The cheapest method that reaches a target on every terrain",
            caption=f"{caption} The terrains are {', '.join(land.name for land in self.terrains)}; "
            "the error is their worst and the time their mean.",
            timed=True,
            digits=2,
            columns=[
                "Target",
                "Of all methods",
                "Error",
                "Time (s)",
                "Of the classical rules",
                "Error",
                "Time (s)",
            ],
            rows=[
                [
                    f"{target.label}, {where}",
                    *best(target, level, False),
                    *best(target, level, True),
                ]
                for level, where in enumerate(("ground", "flight"))
                for target in self.targets
            ],
        )


def _truth(task: Task) -> Values:
    values = brute_force(true_bodies(task.masses, task.constants), task)  # type: ignore[arg-type]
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
