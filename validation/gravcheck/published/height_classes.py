"""Wichiencharoen's statistics of C − δA′, with C looked up from each block's height."""

from typing import NamedTuple

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Section
from gravcheck.catalogue.scenes import Ground
from gravcheck.published.comparison import Comparison
from gravcheck.scoring.outcome import Check, Discrepancy, Table
from gravcheck.truth.bodies import Array
from topograv import Points, Raster, reductions

_ROUNDING = 1e-6  # mGal


class PrintedForCap(Section):
    """The printed statistics in mGal for a cap in degrees."""

    cap: float = Field(gt=0, le=180)
    mean: float
    std: float
    max: float


class Readings(NamedTuple):
    """One statistic: as printed, with the heights as lower and as upper bounds, and topograv's."""

    name: str
    printed: float
    lower: float
    upper: float
    ours: float


class HeightClasses(Comparison[list[Readings]]):
    """The table of classes is read both ways. topograv must give the reading by upper bounds.

    Attributes:
        heights: The table's heights in metres, ascending.
        corrections: Its terrain corrections in mGal.
        evidence: Why print is held to follow the lower bounds, if it is.
    """

    ground: Ground
    heights: list[float] = Field(min_length=2)
    corrections: list[float] = Field(min_length=2)
    rows: list[PrintedForCap] = Field(min_length=1)
    evidence: str = ""

    def measure(self, context: Context) -> list[Readings]:
        dem = self.ground.dem()
        grid, height = dem.grid, np.maximum(dem.values, 0)
        points = Points(grid.lon, grid.lat[:, None], height)
        index = np.searchsorted(self.heights, points.height)
        found = []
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
                values = (float(getattr(np, name)(v)) for v in (lower, upper, ours))
                found.append(Readings(f"{name} to {row.cap:g}°", getattr(row, name), *values))
        return found

    def check(self, found: list[Readings]) -> list[Check]:
        checks = []
        for name, printed, lower, upper, ours in found:
            flaw = Discrepancy(printed=printed, evidence=self.evidence) if self.evidence else None
            checks.append(Check.against(name, ours, upper, _ROUNDING, "mGal", flaw))
            if limit := self.tolerance.allowed(name, printed):
                label = f"{name}, from lower bounds"
                checks.append(Check.against(label, lower, printed, limit, "mGal"))
        return checks

    def show(self, found: list[Readings]) -> list[Table]:
        columns = ["Statistic", "Printed", "Heights as lower bounds", "As upper bounds", "topograv"]
        return [Table(name="statistics", title="C − δA′ (mGal)", columns=columns, rows=found)]

    def _plate_change(self, h: Array, cap: float) -> Array:
        """Eq. 65 less eq. 66, in mGal."""
        a = 2 * self.physics.radius * np.sin(np.radians(cap) / 2)
        slant = np.hypot(a, h)
        return (
            2e5 * np.pi * self.physics.G * self.physics.crust_density * (a - slant + h**2 / slant)
        )


KIND = HeightClasses
