"""Published statistics of a reduction over a region, recomputed from another DEM."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Section, Tolerance
from gravcheck.catalogue.scenes import Ground, ModelName, Window, averaged, within
from gravcheck.jobs.field.task import Terrain
from gravcheck.jobs.reduction.true_effects import UNITS, ReductionCase, lattice, nodes
from gravcheck.scoring.outcome import Check, Outcome, Skipped, Table
from gravcheck.truth.bodies import Array
from topograv import Points, Raster, reductions
from topograv.core.raster import as_raster

_STATISTICS: dict[str, Callable[[Array], Any]] = {
    "std": np.std,
    "mean": np.mean,
    "min": np.min,
    "max": np.max,
}


class Row(Section):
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


class Factor(Tolerance):
    """How many times too large or too small a statistic may be."""

    factor: float = Field(gt=1)


class PrintedStatistics(ReductionCase):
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
    rows: list[Row] = Field(min_length=1)
    tolerance: Factor

    def run(self, context: Context) -> Outcome:
        base = self.ground.terrain(self._dem(context))
        surface = lattice(base, *within(base.dem.grid, self.window), self.side)
        checks, lines = [], list[list]()
        for row in self.rows:
            values, line = self._values(base, row, nodes(surface, row.height)), [row.label]
            for name, statistic in _STATISTICS.items():
                ours, printed = float(statistic(values)), getattr(row, name)
                line.append(f"{ours:.4g}" if printed is None else f"{ours:.4g} ({printed:g})")
                if printed:
                    checks.append(self._check(f"{name}, {row.label}", ours, printed))
            lines.append(line)
        effect, _, part = self.field.partition("_")
        table = Table(
            name="statistics",
            title=f"The {'near-zone ' if part else ''}{effect.upper()} ({UNITS[effect]})",
            caption=f"Ours at {surface.grid.size} points, with the printed value in brackets.",
            columns=["", "Standard deviation", "Mean", "Minimum", "Maximum"],
            rows=lines,
        )
        return Outcome(checks=checks, exhibits=[table])

    def _values(self, base: Terrain, row: Row, points: Points) -> Array:
        options: dict[str, Any] = {"cap": row.cap or self.cap, "fields": self.field.split("_")[0]}
        if row.formula is None:
            result = self.reduce(replace(base, model=row.model, depth=row.depth), points, **options)
        else:
            land = Raster(base.dem.grid, np.maximum(base.dem.values, 0))
            options |= {"formula": row.formula, "constants": self.physics}
            result = reductions.approximate(land, points, **options)
        return result[self.field].to_numpy()

    def _check(self, name: str, ours: float, printed: float) -> Check:
        error = max(ours / printed, printed / ours) if ours * printed > 0 else np.inf
        limit = self.tolerance.factor
        return Check(
            name=name, error=error, tolerance=limit, unit="times", value=ours, truth=printed
        )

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
