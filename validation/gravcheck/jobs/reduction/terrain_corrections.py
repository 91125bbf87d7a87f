"""Planar and spherical terrain corrections, each against its own truth and against the other."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.scenes import Ground, Sites, points_of, true_bodies
from gravcheck.jobs.job_case import JobCase, Trial, Variant
from gravcheck.jobs.reduction.task import ReductionTask
from gravcheck.jobs.reduction.true_effects import ReductionCase, rms
from gravcheck.scoring.outcome import Outcome, Plot, Series, Table
from gravcheck.scoring.quantities import Values
from gravcheck.truth import closed_forms, newton, planar
from gravcheck.truth.bodies import Blocks
from topograv import Raster, reductions

_BOTH = ("bouguer", "terrain_correction")


class TerrainCorrections(ReductionCase, JobCase[ReductionTask]):
    """The Bouguer body reaches up to each station.

    Attributes:
        caps: In degrees, ascending. Other programs are given the last.
        geometry: The one that other programs are given; topograv is judged on both.
        judged: How many of the stations are checked against the truth, at every cap.
    """

    task_type = ReductionTask

    ground: Ground
    sites: list[Sites] = Field(min_length=1)
    caps: list[float] = Field(min_length=1)
    geometry: Literal["spherical", "planar"] = "spherical"
    judged: int = Field(default=2, ge=1)

    def pose(self, context: Context) -> ReductionTask:
        terrain = self.ground.terrain()
        points = points_of(self.sites, terrain)
        sample = points[np.unique(np.linspace(0, len(points) - 1, self.judged).astype(int))]
        fields, cap = ("terrain_correction",), self.caps[-1]
        return ReductionTask(terrain, sample, fields, self.physics, cap, geometry=self.geometry)

    def limit_of(self, task: ReductionTask, name: str) -> float:
        return self.limit("dte")

    def topograv_variants(
        self, context: Context, task: ReductionTask
    ) -> Iterator[Variant[ReductionTask]]:
        for cap in self.caps:
            for geometry in ("spherical", "planar"):
                asked = task.changed(fields=_BOTH, cap=cap, geometry=geometry)
                yield Variant((geometry, f"to {cap:g}°"), asked, truth=self.expect(context, asked))

    def elaborate(self, context: Context, trial: Trial[ReductionTask], outcome: Outcome) -> Outcome:
        points = points_of(self.sites, trial.task.terrain)
        task = trial.task.changed(points=points, fields=(*_BOTH, "gravity"))
        slab = reductions.bouguer_field(points.height, constants=self.physics)["gravity"]
        rows = []
        for cap in self.caps:
            round_, flat = (
                task.changed(cap=cap, geometry=g).solve() for g in ("spherical", "planar")
            )
            textbook = slab - flat["terrain_correction"] - round_["gravity"]
            sizes = [rms(flat[name] - round_[name]) for name in task.fields]
            rows.append([cap, rms(round_["terrain_correction"]), *sizes, rms(textbook)])
        return outcome.extended(exhibits=self._by_cap(rows, len(points)))

    def _by_cap(self, rows: list[list[float]], stations: int) -> list[Table | Plot]:
        labels = [
            "Spherical correction",
            "Plate − cap",
            "Planar − spherical correction",
            "Planar − spherical, both together",
            "The same with an infinite plate",
        ]
        table = Table(
            name="planar-and-spherical",
            title=f"Planar against spherical Bouguer reductions: RMS at {stations} stations (mGal)",
            columns=["Cap (°)", *labels],
            rows=rows,
        )
        plot = Plot(
            name="by-cap",
            title="What a flat Earth changes in the Bouguer reduction",
            caption="The last curve pairs the planar correction with the usual 2πGρh.",
            x_label="Cap (°)",
            y_label="RMS (mGal)",
            x_log=True,
            y_log=True,
            series=[
                Series(label=label, x=self.caps, y=values)
                for label, values in zip(labels, np.transpose(rows)[1:], strict=True)
            ],
        )
        return [table, plot] if len(self.caps) > 2 else [table]

    def expect(self, context: Context, task: ReductionTask) -> Values:
        terrain, points, cap = task.terrain, task.points, task.cap or 180
        G, R, blocks = self.physics.G, self.physics.radius, true_bodies(terrain, self.physics)[0]
        assert isinstance(blocks, Blocks)
        density = terrain.density or self.physics.crust_density
        pulls = []
        for lon, lat, height in zip(points.lon, points.lat, points.height, strict=True):
            rock = float(density.sample(lon, lat)) if isinstance(density, Raster) else density
            body = height, min(height, 0), max(height, 0), np.sign(height) * rock
            if task.geometry == "planar":
                slab = closed_forms.cylinder(*body, 2 * R * np.sin(np.radians(cap) / 2), G=G)
                masses = planar.pull(blocks, lon, lat, height, cap, G=G, R=R)
            else:
                slab = closed_forms.cap(*body, cap, G=G, radius=R)
                masses = -newton.integrate([blocks], lon, lat, height, cap=cap, G=G, radius=R)[0, 3]
            pulls.append([-slab[0, 3], masses])
        bouguer, gravity = 1e5 * np.transpose(pulls)
        return {"bouguer": bouguer, "terrain_correction": bouguer - gravity}


KIND = TerrainCorrections
