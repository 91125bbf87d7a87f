"""Printed statistics of V_zz at satellite height over a region, with maps."""

from typing import Literal

import numpy as np
import xarray as xr
from pydantic import Field

import topograv
from gravcheck.catalogue.case import Context, Section
from gravcheck.catalogue.globes import STATISTICS, Compensated, Earth, model_series, statistics
from gravcheck.catalogue.scenes import Window
from gravcheck.published.comparison import Compared, Comparison, PrintedRow, statistics_table
from gravcheck.scoring.outcome import Check, Maps, Panel, Table
from topograv.spectral.potential import Potential


class PrintedGradients(Compensated, PrintedRow):
    """A model, and its printed ``STATISTICS`` in E.

    Attributes:
        relative: A share of each printed value that is allowed where it exceeds the tolerance.
        missed: The statistics that miss the tolerance. They are shown, and reported as missed.
    """

    missed: list[Literal["Std", "Mean", "Min", "Max"]] = []
    relative: float = Field(default=0.0, ge=0)


class Map(Section):
    """One panel for each pair of a row's label and a field, on a grid with a step in degrees."""

    name: str
    title: str
    window: Window
    step: float = Field(gt=0)
    panels: list[tuple[str, str]] = Field(min_length=1)
    headline: bool = False


Found = tuple[dict[str, Potential], list[Compared]]


class GradientTable(Comparison[Found]):
    """The statistics are those of a grid over ``window``, with a ``step`` in degrees."""

    earth: Earth
    degree: int
    height: float
    window: Window
    step: float = Field(gt=0)
    rows: list[PrintedGradients] = Field(min_length=1)
    maps: list[Map] = []

    def measure(self, context: Context) -> Found:
        series, lines = model_series(self.earth.masses(self.physics), self.rows, self.degree), []
        for row in self.rows:
            grid = self._grid(series[row.label], "v_uu", self.window, self.step)
            lines.append(Compared(row.label, "E", statistics(grid.values), row.printed))
        return series, lines

    def check(self, found: Found) -> list[Check]:
        return [check for check, missed in self._compared(found) if not missed]

    def show(self, found: Found) -> list[Table | Maps]:
        table = statistics_table("statistics", f"V_zz at {self.height / 1000:g} km", found[1])
        return [table, *(self._map(wanted, found[0]) for wanted in self.maps)]

    def unreproduced(self, found: Found) -> str:
        pairs = self._compared(found)
        misses = [f"{c.name} is {c.value:.4f} for {c.truth:g}" for c, missed in pairs if missed]
        count = f"{len(misses)} of the {len(pairs)} values miss the tolerance: {'; '.join(misses)}."
        return f"{count if misses else ''} {self.not_reproduced}".strip()

    def _compared(self, found: Found) -> list[tuple[Check, bool]]:
        """Each statistic against print, and whether it is a known miss."""
        pairs = []
        for row, line in zip(self.rows, found[1], strict=True):
            for name, value, printed in zip(STATISTICS, line.ours, row.printed, strict=True):
                allowed = max(self.tolerance.allowed(name, printed), row.relative * abs(printed))
                check = Check.against(f"{row.label}, {name}", value, printed, allowed, "E")
                pairs.append((check, name in row.missed and not check.passed))
        return pairs

    def _grid(self, potential: Potential, field: str, window: Window, step: float) -> xr.DataArray:
        region = topograv.Region(*window, spacing=step, height=self.height)
        return topograv.synthesize(potential, region, field, constants=self.physics)[field]

    def _map(self, wanted: Map, series: dict[str, Potential]) -> Maps:
        panels = []
        for label, field in wanted.panels:
            grid = self._grid(series[label], field, wanted.window, wanted.step)
            axes = {"lon": grid.lon.values, "lat": grid.lat.values}
            values = np.round(grid.values, 4)
            panels.append(Panel(title=f"{label}, {field}", unit=grid.units, values=values, **axes))
        return Maps(name=wanted.name, title=wanted.title, headline=wanted.headline, panels=panels)


KIND = GradientTable
