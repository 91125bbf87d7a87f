"""Published statistics of the near-zone direct effect, recomputed from another DEM."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from gravcheck.case import Context, Section, Tolerance
from gravcheck.outcome import Check, Outcome, Skipped, Table
from gravcheck.reduced import ReductionCase, lattice, nodes
from gravcheck.scenes import Ground, ModelName, Window, averaged, within
from topograv import Raster
from topograv.core.raster import as_raster

_STATISTICS = {"std": np.std, "mean": np.mean, "min": np.min, "max": np.max}


class Row(Section):
    """A model at a height in metres, and the printed statistics in mGal."""

    model: ModelName
    depth: float | None = None
    height: float
    std: float
    mean: float
    min: float
    max: float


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


class NearZoneTable(ReductionCase):
    """The user's own DEM takes the place of the case's, if it covers the ground's window.

    Attributes:
        window: That of the points.
        side: The most points along a side of it.
    """

    ground: Ground
    outside: Outside | None = None
    window: Window
    side: int = Field(default=36, ge=2)
    cap: float = Field(gt=0, le=180)
    rows: list[Row] = Field(min_length=1)
    tolerance: Factor

    def run(self, context: Context) -> Outcome:
        base = self.ground.terrain(self._dem(context))
        surface = lattice(base, *within(base.dem.grid, self.window), self.side)
        checks, lines = [], []
        for row in self.rows:
            terrain = replace(base, model=row.model, depth=row.depth)
            points = nodes(surface, row.height)
            values = self.reduce(terrain, points, cap=self.cap, fields="dte")["dte_near"]
            label = row.model + (f" at {row.depth / 1000:g} km" if row.depth else "")
            line: list = [label, row.height / 1000]
            for name, statistic in _STATISTICS.items():
                ours, printed = float(statistic(values.to_numpy())), getattr(row, name)
                ratio = ours / printed
                checks.append(
                    Check(
                        name=f"{name}, {label}, {row.height / 1000:g} km up",
                        error=max(ratio, 1 / ratio) if ratio > 0 else np.inf,
                        tolerance=self.tolerance.factor,
                        unit="times",
                        value=ours,
                        truth=printed,
                    )
                )
                line.append(f"{ours:.2f} ({printed:.2f})")
            lines.append(line)
        table = Table(
            name="statistics",
            title="The near-zone direct effect (mGal)",
            caption=f"Ours at {surface.grid.size} points, with the printed value in brackets.",
            columns=["Model", "Height (km)", "Standard deviation", "Mean", "Minimum", "Maximum"],
            rows=lines,
        )
        return Outcome(checks=checks, exhibits=[table])

    def _dem(self, context: Context) -> Raster:
        if (own := context.own_dem()) is not None:
            dem, (west, east, south, north) = as_raster(own), self.window
            clearance = dem.grid.distance_to_border(*np.meshgrid([west, east], [south, north]))
            if clearance.min() < self.cap:
                raise Skipped(f"the DEM does not reach {self.cap:g}° past {list(self.window)}")
            return dem
        if self.outside is None:
            return self.ground.dem()
        with np.load(context.outside_data(self.outside.file, self.outside.source)) as stored:
            fine = Raster.from_centres(stored["lon"], stored["lat"], stored["z"])
        return averaged(fine, self.ground.window, self.outside.cell)


KIND = NearZoneTable
