"""The whole geoid chain on a synthetic Earth whose geoid is known by construction."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from pydantic import Field, TypeAdapter

from gravcheck.catalogue.case import Context, Tolerance
from gravcheck.jobs.geoid.campaign import Campaign, scattered
from gravcheck.jobs.geoid.left_out_terms import switched_off
from gravcheck.jobs.geoid.task import GeoidTask
from gravcheck.jobs.grids import GridCase, rms
from gravcheck.jobs.job_case import Trial, Variant
from gravcheck.jobs.task import Harmonics
from gravcheck.scoring.outcome import Check, Maps, Outcome, Plot, Table
from gravcheck.scoring.quantities import Values
from gravcheck.truth.bodies import Array
from gravcheck.truth.synthetic_earth import AXIS, GM, SyntheticEarth, mean_tide
from topograv import Raster, geoid

_TIDE_FREE = 4.1736e-9  # what EGM2008's tide-free C20 exceeds its zero-tide one by
_FOLLOWED = {"G": "G", "crust_density": "density", "water_density": "water"}
_GIVEN = "as given"


class GeoidTolerance(Tolerance):
    """``rms`` is in metres; ``theory`` is the share by which a prediction may be missed.

    Attributes:
        sigmas: If given, the propagated noise is added to ``rms`` in quadrature, raised by this
            many standard errors of its sample.
    """

    rms: float
    theory: float = 0.0
    sigmas: float | None = Field(default=None, gt=0)


class GeoidLoop(GridCase[GeoidTask]):
    """Synthetic gravity, DEM and global model in; the geoid and the height anomaly judged.

    Attributes:
        changes: The key ``variants``: named changes to the recipe, each judged like the recipe.
        switches: Terms to leave out in turn, or ``continuation``; for Helmert's second method
            on a ground grid.
        from_config: Whether topograv is also judged on the exported files and their config.
    """

    task_type = GeoidTask
    earth: SyntheticEarth
    campaign: Campaign
    recipe: geoid.Recipe
    changes: dict[str, dict[str, Any]] = Field(default={}, alias="variants")
    switches: list[str] = []
    from_config: bool = False
    headline: bool = False
    tolerance: GeoidTolerance

    def pose(self, context: Context) -> GeoidTask:
        earth, campaign, fine = self._earth(), self.campaign, self.campaign.dem_grid()
        coefficients = earth.coefficients(campaign.model_degree)
        coefficients[0, 2, 0] += _TIDE_FREE
        return GeoidTask(
            gravity=campaign.measure(earth),
            dem=Raster(fine, earth.height(fine.lon, fine.lat[:, None])),
            model=Harmonics(coefficients, GM, AXIS, "tide_free"),
            nodes=campaign.nodes(self.region),
            survey=campaign.survey(),
            recipe=replace(self.recipe, tide_system="mean-tide", w0=earth.w0),
            constants=replace(self.physics, **{k: getattr(earth, v) for k, v in _FOLLOWED.items()}),
            flight=campaign.flight,
            noise=campaign.noise,
        )

    def expect(self, context: Context, task: GeoidTask) -> Values:
        lon, lat = task.rows().values()
        return {"geoid": self._zeta(lon, lat, False), "height_anomaly": self._zeta(lon, lat, True)}

    def limit_of(self, task: GeoidTask, name: str) -> float:
        if self.tolerance.sigmas is None:
            return self.tolerance.rms
        noise, spread = self.campaign.propagated(task.nodes, self.recipe)
        return float(np.hypot(self.tolerance.rms, noise * (1 + self.tolerance.sigmas * spread)))

    def judge(self, task: GeoidTask, truth: Values, answer: Values, label: str = "") -> list[Check]:
        return [
            self.statistic(task, name, rms(answer[name] - truth[name]), f"RMS of {name}", label)
            for name in task.fields
            if name in answer
        ]

    def topograv_variants(self, context: Context, task: GeoidTask) -> Iterator[Variant[GeoidTask]]:
        yield Variant((_GIVEN,), task)
        if self.from_config:
            yield Variant(("from a config file",), task, {"from_config": True})
        for name, changes in self.changes.items():
            recipe = TypeAdapter(geoid.Recipe).validate_python(asdict(task.recipe) | changes)
            yield Variant((name,), task.changed(recipe=recipe))
        for seed in range(2, self.campaign.seeds + 1):
            gravity = self.campaign.measure(self._earth(), seed)
            yield Variant((f"seed {seed}",), task.changed(gravity=gravity))

    def illustrate(self, trial: Trial[GeoidTask]) -> list[Table | Plot | Maps]:
        rows = []
        for (label,), name in ((key, name) for key in trial.answers for name in trial.task.fields):
            error = 1e3 * trial.errors(label, name)
            figures = np.round([rms(error), error.mean(), np.abs(error).max()], 2)
            rows.append([label, name.replace("_", " "), *figures])
        columns = ["Recipe", "Quantity", "RMS (mm)", "Mean (mm)", "Largest (mm)"]
        caption = "Computed minus true. No bias or tilt is removed."
        table = Table(name="errors", title="Errors", caption=caption, columns=columns, rows=rows)
        return [*super().illustrate(trial), table]

    def elaborate(self, context: Context, trial: Trial[GeoidTask], outcome: Outcome) -> Outcome:
        outcome = outcome.extended([*self._at_benchmarks(trial), *self._scatter(trial)])
        if not self.switches:
            return outcome
        checks, table, plots = switched_off(
            trial.task, self._earth(), trial.truth["geoid"], self.switches, self.tolerance.theory
        )
        return outcome.extended(
            checks, [table.model_copy(update={"headline": self.headline}), *plots]
        )

    def _earth(self) -> SyntheticEarth:
        """The case's Earth, with those of its numbers that the constants set."""
        changes: Any = {v: self.constants[k] for k, v in _FOLLOWED.items() if k in self.constants}
        return replace(self.earth, **changes) if changes else self.earth

    def _zeta(self, lon: Array, lat: Array, on_ground: bool) -> Array:
        earth = self._earth()
        height = on_ground * np.maximum(earth.height(lon, lat), 0)
        return earth.observe(lon, lat, height).height_anomaly + mean_tide(lat)

    def _at_benchmarks(self, trial: Trial[GeoidTask]) -> Iterator[Check]:
        import pandas as pd

        task, random = trial.task, np.random.default_rng([self.earth.seed, 3])
        lon, lat = scattered(random, task.region, self.campaign.benchmarks)
        benchmarks = pd.DataFrame({"lon": lon, "lat": lat, "zeta": self._zeta(lon, lat, True)})
        for (label,), answer in trial.answers.items():
            zeta = Raster(task.nodes, answer["height_anomaly"].reshape(task.nodes.shape))
            error = rms(geoid.compare_with_gnss(zeta.to_xarray(), benchmarks).points["difference"])
            yield self.statistic(task, "height_anomaly", error, "RMS of GNSS/levelling", label)

    def _scatter(self, trial: Trial[GeoidTask]) -> Iterator[Check]:
        """The seeds differ in their noise alone, so their scatter is what became of it."""
        if (seeds := self.campaign.seeds) > 1:
            labels = [_GIVEN, *(f"seed {seed}" for seed in range(2, seeds + 1))]
            found = rms(np.std([trial.answers[key,]["geoid"] for key in labels], axis=0, ddof=1))
            noise, spread = self.campaign.propagated(trial.task.nodes, self.recipe)
            share = (
                self.tolerance.theory + (self.tolerance.sigmas or 0) * spread / (seeds - 1) ** 0.5
            )
            name = "scatter of the geoid over the seeds, against propagated noise"
            yield Check.against(name, found, noise, share * noise, "m")


KIND = GeoidLoop
