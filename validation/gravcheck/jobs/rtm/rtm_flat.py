"""Flat terrain above and below a flat mean surface, where every variant has a closed form."""

import math
from collections.abc import Iterator
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.scenes import by_name
from gravcheck.jobs.field.task import FIELD_UNITS, Values
from gravcheck.jobs.job_case import Trial, Variant
from gravcheck.jobs.rtm.rtm_case import RtmCase
from gravcheck.jobs.rtm.task import PARTS, RtmTask
from gravcheck.scoring.outcome import Maps, Plot, Series, Table
from gravcheck.truth import closed_forms, residual
from gravcheck.truth.bodies import Array
from topograv import Grid, Points, Raster


class RtmFlat(RtmCase):
    """A station on terrain of each of ``heights``, under or over a mean surface at ``mean``.

    Attributes:
        arc: The radius in arc minutes.
        variants: Values of ``below_mean``. Other programs are given the first.
    """

    form: str = "layer"
    mean: float = Field(ge=0)
    heights: list[float] = Field(min_length=1)
    arc: float = Field(gt=0, le=60)
    variants: list[str] = Field(min_length=1)
    headline: bool = False

    @model_validator(mode="after")
    def _on_land(self) -> Self:
        if min(self.heights) < 0:
            raise ValueError("the heights must not be negative")
        return self

    def pose(self, context: Context) -> RtmTask:
        """One plateau for each height, side by side, and too wide to see its neighbours."""
        half, count = self.arc / 60, len(self.heights)
        window = 15 - 2 * half, 15 + (4 * count - 2) * half, 50 - 1.5 * half, 50 + 1.5 * half
        grid = Grid.regular(*window, (21, 25 * count))
        dem = Raster(grid, np.tile(np.repeat(self.heights, 25), (21, 1)))
        points = Points(15 + half / 37 + 4 * half * np.arange(count), 50 - half / 53, self.heights)
        return RtmTask(
            dem,
            Raster(grid, self.mean),
            points,
            np.ones(count, bool),
            tuple(self.fields),
            self._reach / 1000,
            self.physics,
            self.variants[0],
            self.form,
        )

    def topograv_variants(self, context: Context, task: RtmTask) -> Iterator[Variant[RtmTask]]:
        parted = [name for name in ("v", "v_u", "v_uu") if name in task.fields]
        parts = [name + part for part in PARTS for name in parted if self.form != "layer"]
        for variant in self.variants:
            asked = task.changed(below_mean=variant, fields=(*task.fields, *parts))
            yield Variant((variant,), asked, truth=self.truth_of(context, asked))

    def illustrate(self, trial: Trial[RtmTask]) -> list[Table | Plot | Maps]:
        curves = {variant: answer for (variant,), answer in trial.answers.items()}
        return [
            Plot(
                name=name.replace("_", "-"),
                title=f"{name} of a flat residual layer",
                caption=f"The mean surface lies at {self.mean:g} m, and the radius is "
                f"{self.arc:g}′. Below it newton and harmonic part; above it they are the same.",
                headline=self.headline and name == "v_u",
                x_label="Height of the terrain and the station (m)",
                y_label=f"{name} ({FIELD_UNITS[name]})",
                series=[
                    Series(label=variant, x=self.heights, y=curves[variant][name])
                    for variant in ("newton", "harmonic")
                ],
            )
            for name in ("v", "v_u", "v_uu")
            if self.form == "layer"
            and {"newton", "harmonic"} <= curves.keys()
            and name in trial.truth
        ]

    @property
    def _reach(self) -> float:
        return math.radians(self.arc / 60) * self.physics.radius

    def expect(self, context: Context, task: RtmTask) -> Values:
        physics, variant = self.physics, task.below_mean

        def body(height: float, top: float) -> Array:
            slab = height, 0.0, top, physics.crust_density
            if self.form == "planar":
                return closed_forms.cylinder(*slab, self._reach, G=physics.G)[0]
            return closed_forms.cap(*slab, self.arc / 60, G=physics.G, radius=physics.radius)[0]

        own = np.array([body(height, height) for height in self.heights])
        mean = np.array([body(height, self.mean) for height in self.heights])
        correction = residual.continuation(
            variant, self.heights, self.mean, physics.crust_density, physics.G, physics.radius
        )
        rows = {"": own - mean + correction}
        if self.form != "layer":
            rows |= {"_bouguer": own, "_mean_bouguer": mean, "_correction": correction}
            rows |= {"_terrain": 0 * own, "_mean_terrain": 0 * own}
        return {
            name + ending: column
            for ending, values in rows.items()
            for name, column in by_name(values).items()
        }


KIND = RtmFlat
