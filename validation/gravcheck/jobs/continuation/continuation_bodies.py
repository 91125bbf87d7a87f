"""The downward continuation of the gravity of buried masses, from a flight or from the ground."""

from collections.abc import Iterator
from typing import Self

import numpy as np
from pydantic import Field, model_validator
from scipy import fft

from gravcheck.catalogue.case import Context, Tolerance
from gravcheck.catalogue.scenes import Window
from gravcheck.jobs.continuation.task import ContinuationTask
from gravcheck.jobs.grids import GridCase, even_grid, nodes_within, rms
from gravcheck.jobs.job_case import Trial, Variant
from gravcheck.scoring.outcome import Check, Outcome
from gravcheck.scoring.quantities import Values
from gravcheck.truth.synthetic_masses import BuriedBodies
from gravcheck.truth.synthetic_noise import tikhonov, wavenumbers
from topograv import Raster, geoid


class ContinuationTolerance(Tolerance):
    """``absolute`` is the largest error in mGal. With noise, the RMS error may be ``factor`` times
    what theory expects of the best Tikhonov filter."""

    absolute: float = Field(gt=0)
    factor: float = Field(default=1.0, ge=1)


class ContinuationBodies(GridCase[ContinuationTask]):
    """The ``spacing`` is in arc minutes.

    Attributes:
        height: Of the data, in metres.
        hills: Rows of longitude, latitude, height in metres and width in degrees, added to it.
        noise: White, in mGal. topograv is judged on each of some ``seeds`` of it.
    """

    task_type = ContinuationTask
    bodies: BuriedBodies
    window: Window
    spacing: float = Field(gt=0)
    height: float = Field(default=0.0, ge=0)
    hills: list[tuple[float, float, float, float]] = []
    noise: float = Field(default=0.0, ge=0)
    seeds: int = Field(default=1, ge=1)
    tolerance: ContinuationTolerance

    @model_validator(mode="after")
    def _level_if_noisy(self) -> Self:
        if self.noise and self.hills:
            raise ValueError("noise is propagated from one height only, so it allows no hills")
        return self

    def pose(self, context: Context, seed: int = 1) -> ContinuationTask:
        grid = even_grid(self.window, self.spacing)
        lon, lat, height = grid.lon, grid.lat[:, None], np.full(grid.shape, self.height)
        for x, y, summit, width in self.hills:
            arc = np.hypot((lon - x) * np.cos(np.radians(y)), lat - y)
            height += summit * np.exp(-((arc / width) ** 2) / 2)
        anomaly = self.bodies.at(lon, lat, height, self.physics.radius)["anomaly"]
        anomaly += np.random.RandomState(seed).normal(0, self.noise, grid.shape)
        return ContinuationTask(
            gravity=Raster(grid, anomaly),
            height=Raster(grid, height),
            nodes=nodes_within(grid, self.region),
            noise=self.noise,
            constants=self.physics,
        )

    def expect(self, context: Context, task: ContinuationTask) -> Values:
        field = self.bodies.at(**task.rows(), height=0.0, radius=self.physics.radius)
        return {"gravity": field["anomaly"]}

    def limit_of(self, task: ContinuationTask, name: str) -> float:
        if not self.noise:
            return self.tolerance.absolute
        return self.tolerance.factor * min(self._expected(task)[:-1])

    def judge(
        self, task: ContinuationTask, truth: Values, answer: Values, label: str = ""
    ) -> list[Check]:
        largest = [] if self.noise else super().judge(task, truth, answer, label)
        error = rms(answer["gravity"] - truth["gravity"])
        return [self.statistic(task, "gravity", error, "RMS of gravity", label), *largest]

    def topograv_variants(self, context: Context, task: ContinuationTask) -> Iterator[Variant]:
        for seed in range(1, self.seeds + 1):
            yield Variant((f"seed {seed}",) if self.noise else (), self.pose(context, seed))

    def elaborate(self, context: Context, trial: Trial, outcome: Outcome) -> Outcome:
        """The way up, from the true field on the sphere to the data without their noise; and
        topograv's choice of the filter, against the best that there is."""
        task = self.model_copy(update={"noise": 0.0}).pose(context)
        raised = geoid.continue_upward(
            self._on_the_sphere(task), task.height, constants=self.physics
        )
        pair = Raster.from_xarray(raised).on(task.nodes), task.gravity.on(task.nodes)
        checks = [Check.against("upward", *pair, self.tolerance.absolute, "mGal")]
        if self.noise:
            error = rms([trial.errors(*key, "gravity") for key in trial.answers])
            name, limit = "RMS over the seeds, against Wiener's filter", self._expected(task)[-1]
            checks.append(Check.against(name, error, 0, self.tolerance.factor * limit, "mGal"))
        return outcome.extended(checks)

    def _expected(self, task: ContinuationTask) -> list[float]:
        """The RMS errors of many Tikhonov filters, and last of Wiener's for the true spectrum."""
        grid, spectrum = task.gravity.grid, fft.dctn(self._on_the_sphere(task).values, norm="ortho")
        wavenumber = wavenumbers(grid.bounds, grid.shape, self.physics.radius)
        band = np.unique(np.rint(60 * wavenumber / wavenumber.max()).ravel(), return_inverse=True)[
            1
        ]
        power = (np.bincount(band, spectrum.ravel() ** 2) / np.bincount(band))[band].reshape(
            grid.shape
        )
        damping, errors = np.exp(-self.height * wavenumber), []
        gains = [tikhonov(damping, alpha) for alpha in np.geomspace(1e-4, 1, 25)]
        for gain in [*gains, damping * power / (damping**2 * power + self.noise**2)]:
            lost = Raster(grid, fft.idctn((1 - gain * damping) * spectrum, norm="ortho"))
            errors.append(float(np.hypot(rms(lost.on(task.nodes)), self.noise * rms(gain))))
        return errors

    def _on_the_sphere(self, task: ContinuationTask) -> Raster:
        grid = task.gravity.grid
        field = self.bodies.at(grid.lon, grid.lat[:, None], 0.0, self.physics.radius)
        return Raster(grid, field["anomaly"])


KIND = ContinuationBodies
