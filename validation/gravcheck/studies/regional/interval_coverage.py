"""Whether a study's interval holds the truth as often as it claims."""

from typing import NamedTuple

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Staged, Tolerance
from gravcheck.catalogue.frozen import frozen
from gravcheck.catalogue.scenes import Ground, Sites, brute_force, points_of, true_bodies
from gravcheck.jobs.field.task import Task
from gravcheck.scoring.outcome import Check, Plot, Series, Table
from gravcheck.studies import dems as grids
from gravcheck.studies.regional.budget import Budget
from gravcheck.studies.regional.plan import Plan
from gravcheck.studies.regional.survey import Survey
from gravcheck.studies.regional.uncertainty import uncertainties
from gravcheck.studies.regional.unresolved import COVERAGE
from gravcheck.studies.setup import UNITS
from gravcheck.studies.variation import Bench, rms
from topograv.core.arrays import FloatArray
from topograv.io.table import Table as PointTable
from topograv.reductions.reach import cap_of


class _Limits(Tolerance):
    """On the share of all stations, on that of a third of them, and on log₂ of stated over true."""

    share: float
    third: float
    size: float


class _Trial(NamedTuple):
    field: str
    cells: str
    errors: FloatArray
    standard: FloatArray
    interval: FloatArray

    @property
    def shares(self) -> list[float]:
        """Of all stations, and of the thirds with the narrowest, middle and widest intervals."""
        inside = (np.abs(self.errors) <= self.interval)[np.argsort(self.interval, kind="stable")]
        return [float(part.mean()) for part in (inside, *np.array_split(inside, 3))]


class IntervalCoverage(Staged[list[_Trial]]):
    """A study is given a coarsened DEM, and the DEM that it came from gives the truth.

    Attributes:
        radius: In kilometres.
        coarsening: How many times as wide the cells are that each study is given.
    """

    ground: Ground
    sites: list[Sites] = Field(min_length=1)
    radius: float = Field(gt=0)
    fields: list[str] = Field(min_length=1)
    coarsening: list[int] = Field(min_length=1)
    tolerance: _Limits

    def measure(self, context: Context) -> list[_Trial]:
        terrain, constants = self.ground.terrain(), self.physics
        points, cap = points_of(self.sites, terrain), cap_of(self.radius, constants)
        task = Task(terrain, points, tuple(self.fields), cap, constants)

        def compute() -> dict[str, FloatArray]:
            values = brute_force(true_bodies(terrain, constants), task)
            return {name: values[name] for name in self.fields}

        truth, trials = frozen(context, compute, task.inputs()), []
        keys = {"job": "field", "fields": self.fields, "radius": self.radius}
        plan = Plan.model_validate({"dem": self.ground.file or self.ground.dataset} | keys)
        for factor in self.coarsening:
            dems, bench = (grids.coarsened(terrain.dem, factor),), Bench()
            survey = Survey.of(plan, dems, PointTable(vars(points)), constants=constants, threads=1)
            for name, found in uncertainties(survey, bench, Budget()).items():
                errors = bench.run(survey.sloped[1])[name] - truth[name]
                trials.append(
                    _Trial(name, grids.sizes(dems), errors, found.standard, found.interval)
                )
        return trials

    def check(self, found: list[_Trial]) -> list[Check]:
        checks, limits = [], self.tolerance
        for trial in found:
            name, (whole, *thirds) = f"{trial.field}, {trial.cells}", trial.shares
            size, station = np.log2(rms(trial.standard) / rms(trial.errors)), 3 / trial.errors.size
            checks += [
                Check.against(f"{name}: share", whole, COVERAGE, limits.share, margin=station),
                Check.against(
                    f"{name}: thirds", thirds, COVERAGE, limits.third, margin=3 * station
                ),
                Check.against(f"{name}: size", size, 0, limits.size),
            ]
        return checks

    def show(self, found: list[_Trial]) -> list[Plot | Table]:
        count = found[0].errors.size
        caption = (
            f"At {count} stations, on DEMs that were averaged from the one that gives the truth."
        )
        shares = 100 * np.arange(1, count + 1) / count
        series = [
            Series(
                label=f"{t.field}, {t.cells}",
                x=np.sort(np.abs(t.errors) / t.interval),
                y=shares,
                style="line",
            )
            for t in found
        ]
        claim = Series(label="the claim", x=[0, 1, 1], y=[100 * COVERAGE] * 2 + [0], style="limit")
        thirds = (f"Held, {which} third (%)" for which in ("narrowest", "middle", "widest"))
        return [
            Plot(
                name="coverage",
                title="True errors against the stated interval",
                caption=f"{caption} A curve through the corner holds what is claimed.",
                x_label="Size of the error / half-width of the interval",
                y_label="Share of the stations (%)",
                series=[*series, claim],
            ),
            Table(
                name="shares",
                title=f"How often the {100 * COVERAGE:.0f} % interval holds the truth",
                caption=f"{caption} The thirds are by the interval's width.",
                digits=3,
                columns=["Field", "Cells", "True RMS", "Stated RMS", "Held (%)", *thirds],
                rows=[
                    [
                        f"{t.field} ({UNITS[t.field]})",
                        t.cells,
                        rms(t.errors),
                        rms(t.standard),
                        *np.multiply(100, t.shares),
                    ]
                    for t in found
                ],
            ),
        ]


KIND = IntervalCoverage
