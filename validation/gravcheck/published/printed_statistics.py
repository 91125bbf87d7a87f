"""Published statistics of a reduction over a region, recomputed from another DEM."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Section
from gravcheck.catalogue.globes import STATISTICS, statistics
from gravcheck.catalogue.scenes import Ground, ModelName, Window, averaged, within
from gravcheck.jobs.field.task import Terrain
from gravcheck.jobs.reduction.true_effects import UNITS, ReductionCase, lattice, nodes
from gravcheck.published.comparison import Compared, Comparison, statistics_table
from gravcheck.scoring.outcome import Check, Skipped, Table
from gravcheck.truth.bodies import Array
from topograv import Points, Raster, reductions
from topograv.core.raster import as_raster


class PrintedEffect(Section):
    """A model or a classical formula, and those of its statistics that are printed.

    Attributes:
        cap: In degrees, if it is not the case's.
        height: Of the points in metres. The default is the ground.
    """

    model: ModelName = "helmert2"
    depth: float | None = None
    formula: str | None = None
    cap: float | None = None
    height: float | None = None
    std: float | None = None
    mean: float | None = None
    min: float | None = None
    max: float | None = None

    @property
    def label(self) -> str:
        """What sets the row apart."""
        depth = f" at {self.depth / 1000:g} km" if self.depth else ""
        cap = f" to {self.cap:g}°" if self.cap else ""
        level = "" if self.height is None else f", {self.height / 1000:g} km up"
        return f"{self.formula or self.model}{depth}{cap}{level}"


class Outside(Section):
    """A finer DEM under ``$GRAVCHECK_DATA``: an npz file with ``z``, ``lat`` and ``lon``.

    It is averaged into the ground's window, in cells of ``cell`` arc minutes.
    """

    file: str
    source: str
    cell: float = Field(gt=0)


class PrintedStatistics(Comparison[list[Compared]], ReductionCase):
    """The user's own DEM takes the place of the case's, if it covers the ground's window.

    Attributes:
        field: An effect or its near-zone part.
        window: That of the points.
        side: The most points along a side of it.
    """

    ground: Ground
    outside: Outside | None = None
    field: Literal["dte", "pite", "site", "dte_near", "pite_near", "site_near"]
    window: Window
    side: int = Field(default=36, ge=2)
    cap: float | None = Field(default=None, gt=0, le=180)
    rows: list[PrintedEffect] = Field(min_length=1)

    def measure(self, context: Context) -> list[Compared]:
        base, unit, found = (
            self.ground.terrain(self._dem(context)),
            UNITS[self.field.split("_")[0]],
            [],
        )
        surface = lattice(base, *within(base.dem.grid, self.window), self.side)
        for row in self.rows:
            ours = statistics(self._values(base, row, nodes(surface, row.height)))
            found.append(Compared(row.label, unit, ours, (row.std, row.mean, row.min, row.max)))
        return found

    def check(self, found: list[Compared]) -> list[Check]:
        return [
            check
            for row in found
            for name, ours, printed in zip(STATISTICS, row.ours, row.printed, strict=True)
            if printed
            for check in self.tolerance.by_factor(f"{name.lower()}, {row.label}", ours, printed)
        ]

    def show(self, found: list[Compared]) -> list[Table]:
        effect, _, part = self.field.partition("_")
        title = f"The {'near-zone ' if part else ''}{effect.upper()}"
        return [statistics_table("statistics", title, found)]

    def _values(self, base: Terrain, row: PrintedEffect, points: Points) -> Array:
        options: dict[str, Any] = {"cap": row.cap or self.cap, "fields": self.field.split("_")[0]}
        if row.formula is None:
            result = self.reduce(replace(base, model=row.model, depth=row.depth), points, **options)
        else:
            land = Raster(base.dem.grid, np.maximum(base.dem.values, 0))
            options |= {"formula": row.formula, "constants": self.physics}
            result = reductions.approximate(land, points, **options)
        return result[self.field].to_numpy()

    def _dem(self, context: Context) -> Raster:
        if (own := context.own_dem()) is not None:
            dem, (west, east, south, north) = as_raster(own), self.window
            clearance = dem.grid.distance_to_border(*np.meshgrid([west, east], [south, north]))
            if clearance.min() < (self.cap or 0):
                raise Skipped(f"the DEM does not reach {self.cap or 0:g}° past {list(self.window)}")
            return dem
        if self.outside is None:
            return self.ground.dem()
        with np.load(context.outside_data(self.outside.file, self.outside.source)) as stored:
            fine = Raster.from_centres(stored["lon"], stored["lat"], stored["z"])
        return averaged(fine, self.ground.window, self.outside.cell)


KIND = PrintedStatistics
