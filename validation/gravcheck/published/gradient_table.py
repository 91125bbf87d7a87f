"""Printed statistics of V_zz at satellite height over a region, with maps."""

import numpy as np
import xarray as xr
from pydantic import Field

import topograv
from gravcheck.catalogue.case import Case, Context, Section
from gravcheck.catalogue.globes import (
    STATISTICS,
    Absolute,
    Compensated,
    Earth,
    model_series,
    statistics,
)
from gravcheck.catalogue.scenes import Window
from gravcheck.scoring.outcome import Check, Maps, Outcome, Panel, Table
from topograv.spectral.potential import Potential


class Row(Compensated):
    """A model, and its printed ``STATISTICS`` in E.

    Attributes:
        relative: A share of each printed value that is allowed where it exceeds the tolerance.
    """

    printed: tuple[float, float, float, float]
    relative: float = Field(default=0.0, ge=0)


class Map(Section):
    """One panel for each pair of a row's label and a field, on a grid with a step in degrees."""

    name: str
    title: str
    window: Window
    step: float = Field(gt=0)
    panels: list[tuple[str, str]] = Field(min_length=1)
    headline: bool = False


class GradientTable(Case):
    """The statistics are those of a grid over ``window``, with a ``step`` in degrees."""

    earth: Earth
    degree: int
    height: float
    window: Window
    step: float = Field(gt=0)
    rows: list[Row] = Field(min_length=1)
    maps: list[Map] = []
    tolerance: Absolute

    def run(self, context: Context) -> Outcome:
        series = model_series(self.earth.masses(self.physics), self.rows, self.degree)
        checks = []
        lines: list[list[str | float]] = []
        for row in self.rows:
            grid = self._grid(series[row.label], "v_uu", self.window, self.step)
            found = statistics(grid.values)
            lines.append([row.label])
            for name, value, printed in zip(STATISTICS, found, row.printed, strict=True):
                allowed = max(self.tolerance.absolute, row.relative * abs(printed))
                checks.append(Check.against(f"{row.label}, {name}", value, printed, allowed, "E"))
                lines[-1] += [round(value, 3), printed]
        table = Table(
            name="statistics",
            title=f"V_zz at {self.height / 1000:g} km, in E",
            columns=[
                "Model",
                *(f"{name}{end}" for name in STATISTICS for end in ("", ", printed")),
            ],
            rows=lines,
        )
        return Outcome(checks=checks, exhibits=[table, *(self._map(m, series) for m in self.maps)])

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
