"""DTE, PITE and SITE in their shell, near-zone and far-zone parts, on real terrain."""

from dataclasses import replace

from pydantic import Field

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.scenes import Ground, ModelName, Sites, points_of
from gravcheck.jobs.reduction.true_effects import UNITS, ReductionCase
from gravcheck.scoring.outcome import Outcome, Table


class ZoneParts(ReductionCase):
    """Every part against brute force, for each model.

    Attributes:
        far: Another DEM for the masses beyond the cap.
        cap: In degrees.
    """

    ground: Ground
    far: Ground | None = None
    models: list[ModelName] = Field(min_length=1)
    cap: float = Field(gt=0, le=180)
    sites: list[Sites] = Field(min_length=1)

    def run(self, context: Context) -> Outcome:
        near, far = self.ground.terrain(), self.far.terrain() if self.far else None
        points, checks, rows = points_of(self.sites, near), [], []
        for model in self.models:
            terrain, distant = (
                replace(near, model=model),
                replace(far, model=model) if far else None,
            )
            ours = self.reduce(terrain, points, cap=self.cap, far_dem=far and far.dem)
            truth = self.true_parts(terrain, points, self.cap, distant)
            checks += self.compare(ours, truth, model, terrain)
            rows += [
                [model, f"{name.upper()} ({unit})"]
                + [round(ours[name + part].iloc[0], 4) for part in ("_shell", "_near", "_far", "")]
                for name, unit in UNITS.items()
            ]
        table = Table(
            name="parts",
            title="The parts at the first point",
            caption=f"At {points.lon[0]:.4f}°E, {points.lat[0]:.4f}°N, {points.height[0]:g} m, "
            f"with a near zone of {self.cap:g}°.",
            columns=["Model", "Effect", "Shell", "Near zone", "Far zone", "Sum"],
            rows=rows,
            digits=9,
        )
        return Outcome(checks=checks, exhibits=[table])


KIND = ZoneParts
