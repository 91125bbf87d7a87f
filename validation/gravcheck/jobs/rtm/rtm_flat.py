"""Flat terrain above and below a flat mean surface, where every variant has a closed form."""

import math
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from gravcheck.catalogue.case import Case, Context
from gravcheck.catalogue.scenes import by_name
from gravcheck.jobs.field.problem import Limits
from gravcheck.jobs.field.task import FIELD_UNITS, Values
from gravcheck.scoring.outcome import Check, Outcome, Plot, Series
from gravcheck.truth import closed_forms, residual
from gravcheck.truth.bodies import FIELDS, Array
from topograv import Grid, Points, Raster


class RtmFlat(Case):
    """A station on terrain of each of ``heights``, under or over a mean surface at ``mean``.

    Attributes:
        arc: The radius in arc minutes.
        variants: Values of ``below_mean``.
    """

    form: str = "layer"
    mean: float = Field(ge=0)
    heights: list[float] = Field(min_length=1)
    arc: float = Field(gt=0, le=60)
    variants: list[str] = Field(min_length=1)
    headline: bool = False
    tolerance: Limits = Limits()

    @model_validator(mode="after")
    def _on_land(self) -> Self:
        if min(self.heights) < 0:
            raise ValueError("the heights must not be negative")
        return self

    def run(self, context: Context) -> Outcome:
        checks, curves = [], {}
        for variant in self.variants:
            curves[variant] = found = self._computed(variant)
            truths = self._truths(variant)
            for ending, truth in truths.items():
                checks += [
                    Check.against(
                        f"{name}{ending}, {variant}",
                        found[name + ending],
                        truth[name],
                        self.tolerance.of(name, "standard"),
                        FIELD_UNITS[name],
                    )
                    for name in (("v", "v_u", "v_uu") if ending else FIELDS)
                ]
        plots = [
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
            if self.form == "layer" and {"newton", "harmonic"} <= curves.keys()
        ]
        return Outcome(checks=checks, exhibits=plots)  # type: ignore[arg-type]

    def _computed(self, variant: str) -> Values:
        import pandas as pd

        from topograv.reductions.rtm.api import rtm

        half = self.arc / 60
        grid = Grid.regular(
            15 - 2 * half, 15 + 2 * half, 50 - 1.5 * half, 50 + 1.5 * half, (21, 25)
        )
        frames = [
            rtm(
                Raster(grid, height),
                Raster(Grid.regular(*grid.bounds, (2, 3)), self.mean),
                Points(15 + half / 37, 50 - half / 53, height),
                radius=self._reach / 1000,
                fields=FIELDS,
                below_mean=variant,
                form=self.form,
                constants=self.physics,
            )
            for height in self.heights
        ]
        return {name: column.to_numpy() for name, column in pd.concat(frames).items()}

    @property
    def _reach(self) -> float:
        return math.radians(self.arc / 60) * self.physics.radius

    def _truths(self, variant: str) -> dict[str, Values]:
        """The total and the parts, by the endings of their names."""
        physics = self.physics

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
        return {ending: by_name(values) for ending, values in rows.items()}


KIND = RtmFlat
