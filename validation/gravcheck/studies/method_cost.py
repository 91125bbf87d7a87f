"""Every method's error against its run time, and the cheapest that reaches a target."""

import time
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Case, Context, Section
from gravcheck.catalogue.frozen import frozen
from gravcheck.catalogue.scenes import Ground, Sites, brute_force, points_of, true_bodies
from gravcheck.jobs.field.task import Task, Terrain
from gravcheck.scoring.outcome import Check, Outcome, Plot, Series, Table
from gravcheck.studies.bare_rules import solve
from topograv.core.fields import MGAL, V_U, V
from topograv.core.layers import Layer
from topograv.core.method import TOLERANCES
from topograv.core.points import Points

_GAMMA = 9.81  # m/s², which turns a potential into a height
_LONG_ENOUGH = 0.05  # CPU seconds of a run that is scaled up to the whole job
_RIGOROUS = ("direct", "fast")


class Landscape(Ground):
    """A terrain with a name, and the height in metres of a flight over it."""

    name: str = Field(pattern=r"^[A-Za-z][A-Za-z ]*$")
    flight: float


class Target(Section):
    """An error not to exceed: of gravity in mGal, or of the height anomaly in metres."""

    label: str
    quantity: Literal["gravity", "height"]
    limit: float = Field(gt=0)


class _Run(NamedTuple):
    """One method on one terrain. Each error is a pair: on the ground, and in flight."""

    method: str
    accuracy: str
    seconds: float
    gravity: Sequence[float]
    height: Sequence[float]

    @property
    def label(self) -> str:
        return self.method if self.accuracy == "standard" else f"{self.method}, {self.accuracy}"


class MethodCost(Case):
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

    def run(self, context: Context) -> Outcome:
        runs = {land.name: self._runs(context, land) for land in self.terrains}
        checks = [
            check
            for name, found in runs.items()
            for run in found
            if run.method in _RIGOROUS
            for check in _promises(name, run)
        ]
        plots = [self._plot(name, found, name == next(iter(runs))) for name, found in runs.items()]
        tables = [self._table(name, found) for name, found in runs.items()]
        return Outcome(checks=checks, exhibits=[*plots, *tables, self._cheapest(runs)])

    def _runs(self, context: Context, land: Landscape) -> list[_Run]:
        terrain, constants = land.terrain(), self.physics
        sites = Sites(
            places="scattered", count=self.judged, above_ground=[0], heights=[land.flight]
        )
        task = Task(terrain, points_of([sites], terrain), ("v", "v_u"), constants=constants)

        def compute() -> dict:
            values = brute_force(true_bodies(terrain, constants), task)
            return {name: values[name] for name in task.fields}

        truth = frozen(context, compute, task.inputs(), _slug(land.name))
        choices = [(rule, "standard") for rule in self.rules]
        choices += [(method, accuracy) for method in _RIGOROUS for accuracy in TOLERANCES]
        runs = []
        for method, accuracy in choices:
            found = solve(method, task.layers, task.points, constants, accuracy, tensor=False)
            misses = found[:, V_U] / MGAL - truth["v_u"], (found[:, V] - truth["v"]) / _GAMMA
            gravity, height = np.abs(misses).reshape(2, 2, -1).max(axis=2).tolist()
            seconds = self._seconds(method, accuracy, task.layers, terrain)
            runs.append(_Run(method, accuracy, seconds, gravity, height))
        return runs

    def _seconds(self, method: str, accuracy: str, layers: list[Layer], terrain: Terrain) -> float:
        """The job's CPU time. All but the fast method are linear in the points, and are scaled."""
        job = points_of([Sites(places="scattered", count=self.job, above_ground=[0])], terrain)

        def timed(points: Points) -> float:
            start = time.process_time()
            solve(method, layers, points, self.physics, accuracy, tensor=False)
            return time.process_time() - start

        if method == "fast":
            return timed(job)
        first = timed(job[:1])
        count = min(self.job, 1 + int(np.ceil(_LONG_ENOUGH / max(first, 1e-4))))
        each = max(timed(job[:count]) - first, 0) / max(count - 1, 1)
        return first + each * (self.job - 1)

    def _plot(self, name: str, runs: list[_Run], headline: bool) -> Plot:
        families: dict[str, list[_Run]] = {}
        for run in runs:
            families.setdefault(run.method.partition(":")[0], []).append(run)
        span = [min(run.seconds for run in runs), max(run.seconds for run in runs)]
        limits = [
            Series(label=target.label, x=span, y=[target.limit] * 2, style="limit")
            for target in self.targets
            if target.quantity == "gravity"
        ]
        return Plot(
            name=f"cost-{_slug(name)}",
            title=f"Error against run time on the ground: {name}",
            caption=f"The largest error at {self.judged} scattered points. Lines join one "
            "method's variants, which the table lists.",
            headline=headline,
            timed=True,
            x_label=f"CPU time for {self.job} points (s)",
            y_label="Error of gravity (mGal)",
            x_log=True,
            y_log=True,
            series=[
                Series(label=family, x=[r.seconds for r in own], y=[r.gravity[0] for r in own])
                for family, own in families.items()
            ]
            + limits,
        )

    def _table(self, name: str, runs: list[_Run]) -> Table:
        return Table(
            name=f"errors-{_slug(name)}",
            title=f"Run time and largest errors: {name}",
            timed=True,
            digits=2,
            columns=[
                "Method",
                f"{self.job} points (s)",
                "Gravity, ground (mGal)",
                "Gravity, flight (mGal)",
                "Height anomaly, ground (m)",
                "Height anomaly, flight (m)",
            ],
            rows=[[run.label, run.seconds, *run.gravity, *run.height] for run in runs],
        )

    def _cheapest(self, runs: dict[str, list[_Run]]) -> Table:
        def best(among: list[_Run], target: Target, level: int) -> str:
            good = [run for run in among if getattr(run, target.quantity)[level] <= target.limit]
            run = min(good, key=lambda run: run.seconds, default=None)
            return "none" if run is None else f"{run.label} ({run.seconds:.2g} s)"

        rows: list[list] = []
        for land in self.terrains:
            found = runs[land.name]
            rules = [run for run in found if run.method not in _RIGOROUS]
            for level, where in enumerate(("on the ground", f"at {land.flight / 1000:g} km")):
                for among, which in ((found, "all"), (rules, "rules")):
                    winners = [best(among, target, level) for target in self.targets]
                    rows.append([land.name, where, which, *winners])
        return Table(
            name="cheapest-methods",
            title="The cheapest method that reaches each target",
            caption=f"By CPU time for {self.job} ground points on this machine, among all methods "
            f"and among the classical rules alone. The error is the largest at {self.judged} "
            "points, so a rule that only just passes may miss elsewhere.",
            timed=True,
            columns=["Terrain", "Points", "Among", *(target.label for target in self.targets)],
            rows=rows,
        )


def _promises(terrain: str, run: _Run) -> list[Check]:
    """The rigorous methods against the accuracy that they were asked for."""
    promise, name = TOLERANCES[run.accuracy], f"{terrain}, {run.method}, {run.accuracy}"
    errors = (
        ("v", np.max(run.height) * _GAMMA, promise.potential, "m²/s²"),
        ("v_u", np.max(run.gravity), promise.vector / MGAL, "mGal"),
    )
    return [
        Check(name=f"{name}: {key}", error=error, tolerance=limit, unit=unit, accuracy=run.accuracy)
        for key, error, limit, unit in errors
    ]


def _slug(name: str) -> str:
    return name.lower().replace(" ", "-")


KIND = MethodCost
