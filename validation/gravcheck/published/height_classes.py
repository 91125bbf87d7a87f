"""Wichiencharoen's statistics of C − δA′, with C looked up from each block's height."""

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Case, Context, Section, Tolerance
from gravcheck.catalogue.scenes import Ground
from gravcheck.scoring.outcome import Check, Discrepancy, Outcome, Table
from gravcheck.truth.bodies import Array
from topograv import Points, Raster, reductions

_ROUNDING = 1e-6  # mGal


class Row(Section):
    """The printed statistics in mGal for a cap in degrees."""

    cap: float = Field(gt=0, le=180)
    mean: float
    std: float
    max: float


class Share(Tolerance):
    """The share of a printed statistic by which it may be missed."""

    relative: float = Field(gt=0)


class HeightClasses(Case):
    """The table of classes is read both ways, and print is held to follow the lower bounds.

    Attributes:
        heights: The table's heights in metres, ascending.
        corrections: Its terrain corrections in mGal.
    """

    ground: Ground
    heights: list[float] = Field(min_length=2)
    corrections: list[float] = Field(min_length=2)
    rows: list[Row] = Field(min_length=1)
    evidence: str
    tolerance: Share

    def run(self, context: Context) -> Outcome:
        dem = self.ground.dem()
        grid, height = dem.grid, np.maximum(dem.values, 0)
        points = Points(grid.lon, grid.lat[:, None], height)
        index = np.searchsorted(self.heights, points.height)
        checks, lines = [], list[list]()
        for row in self.rows:
            ours = reductions.approximate(
                Raster(grid, height),
                points,
                formula="wichiencharoen-rapp",
                cap=row.cap,
                constants=self.physics,
            )["dte"].to_numpy()
            plate = self._plate_change(points.height, row.cap)
            upper, lower = (
                np.take(self.corrections, i) - plate for i in (index, (index - 1).clip(0))
            )
            for name in ("mean", "std", "max"):
                printed, label = getattr(row, name), f"{name} to {row.cap:g}°"
                value, stated, used = (float(getattr(np, name)(v)) for v in (ours, upper, lower))
                flaw = Discrepancy(printed=printed, evidence=self.evidence)
                limit = self.tolerance.relative * abs(printed)
                checks += [
                    Check.against(label, value, stated, _ROUNDING, "mGal", flaw),
                    Check.against(f"{label}, from lower bounds", used, printed, limit, "mGal"),
                ]
                lines.append([row.cap, name, printed, used, value])
        table = Table(
            name="statistics",
            title=f"C − δA′ over {grid.size} blocks (mGal)",
            columns=[
                "Cap (°)",
                "",
                "Printed",
                "Heights as lower bounds",
                "As upper bounds: topograv",
            ],
            rows=lines,
        )
        return Outcome(checks=checks, exhibits=[table])

    def _plate_change(self, h: Array, cap: float) -> Array:
        """Eq. 65 less eq. 66, in mGal."""
        a = 2 * self.physics.radius * np.sin(np.radians(cap) / 2)
        slant = np.hypot(a, h)
        return (
            2e5 * np.pi * self.physics.G * self.physics.crust_density * (a - slant + h**2 / slant)
        )


KIND = HeightClasses
