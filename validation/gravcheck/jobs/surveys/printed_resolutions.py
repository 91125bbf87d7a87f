"""A paper's regional statistics from DEMs of several resolutions, to see what a miss is due to."""

from functools import cache
from typing import Any, Literal

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Section, Staged, Tolerance
from gravcheck.catalogue.globes import Earth
from gravcheck.catalogue.scenes import Ground, Window, averaged
from gravcheck.jobs.surveys.samples import SuppliedDem
from gravcheck.results.records import MISS
from gravcheck.scoring.outcome import Check, Table
from topograv import Points, Raster, reductions

_BLOCK = 5 / 60  # degrees
_Found = dict[tuple[str, float], list[float]]


class Effect(Section):
    """A column of ``reduce``, less that of the model ``less``; on the ground, or at a ``height``.

    Attributes:
        printed: Its standard deviation, mean, minimum and maximum.
        miss: How it misses print at the paper's resolution. It is then shown and not checked.
    """

    label: str
    field: Literal["dte_near", "dte_far"] = "dte_near"
    model: str
    less: str | None = None
    height: float | None = None
    printed: tuple[float, float, float, float]
    miss: str | None = None


class Limits(Tolerance):
    """At the paper's own resolution: a share of each standard deviation and mean, or mGal."""

    relative: float | None = None
    absolute: float = 0.0


class PrintedResolutions(Staged[_Found]):
    """The fine DEM is averaged to each size of cell, and nested in ``ground``.

    Attributes:
        fine_window: The part of the fine DEM that is used.
        cells: The sizes in arc seconds, of which ``own_cell`` is nearest to the paper's.
        window: That of the points, of which there are ``side`` along each side.
        samples: If over 1, each value is the mean of this many squared, across a block of 5′.
        earth: The heights of the far zone.
    """

    dem: SuppliedDem
    fine_window: Window
    ground: Ground
    cells: list[float] = Field(min_length=1)
    own_cell: float
    window: Window
    side: int = Field(ge=2)
    samples: int = Field(default=1, ge=1)
    cap: float = Field(gt=0)
    earth: Earth | None = None
    rows: list[Effect] = Field(min_length=1)
    not_reproduced: str = ""
    tolerance: Limits

    @classmethod
    def job_name(cls) -> str:
        return "reduction"

    def measure(self, context: Context) -> _Found:
        fine, outer = self.dem.load(context), self.ground.dem()
        found: _Found = {}
        globe = self.earth and self.earth.masses(self.physics)
        for cell in self.cells:
            dem = averaged(fine, self.fine_window, cell / 60)
            found |= self._at_resolution(dem, outer, globe, cell)
        return found

    def _at_resolution(self, dem: Raster, outer: Raster, globe: Any, cell: float) -> _Found:
        west, east, south, north = self.window
        along = (np.arange(self.side) + 0.5)[:, None] / self.side
        across = _BLOCK * ((np.arange(self.samples) + 0.5) / self.samples - 0.5)
        lon, lat = west + (east - west) * along + across, south + (north - south) * along + across
        row, column = dem.grid.locate(lon[None, :, None, :], lat[:, None, :, None])
        ground = Points(dem.grid.lon[column], dem.grid.lat[row], dem.values[row, column])
        # The bundled DEM is finer than the coarsest cells, and must not take their place.
        around = outer if cell <= 300 else averaged(outer, self.ground.window, cell / 60)

        @cache
        def effect(field: str, model: str, height: float | None) -> Any:
            points = ground if height is None else ground.at_height(height)
            options: dict[str, Any] = {
                "cap": self.cap,
                "far_dem": around,
                "constants": self.physics,
            }
            if field == "dte_far":
                options |= {"far_dem": globe, "far_degree": 360}
            result = reductions.reduce([dem, around], points, model=model, fields="dte", **options)
            return result[field].to_numpy().reshape(self.side**2, -1).mean(axis=1)

        found = {}
        for wanted in self.rows:
            values = effect(wanted.field, wanted.model, wanted.height)
            if wanted.less is not None:
                values = values - effect(wanted.field, wanted.less, wanted.height)
            found[wanted.label, cell] = [values.std(), values.mean(), values.min(), values.max()]
        return found

    def check(self, found: _Found) -> list[Check]:
        if (share := self.tolerance.relative) is None:
            return []
        return [
            Check.against(
                f"{name}, {row.label}",
                found[row.label, self.own_cell][index],
                row.printed[index],
                max(share * abs(row.printed[index]), self.tolerance.absolute),
                "mGal",
            )
            for row in self.rows
            if row.miss is None
            for index, name in enumerate(("standard deviation", "mean"))
        ]

    def show(self, found: _Found) -> list[Table]:
        lines = []
        for row in self.rows:
            for cell in self.cells:
                size = f"{cell / 60:g}′" if cell >= 60 else f"{cell:g}″"
                lines.append([row.label, size, *np.round(found[row.label, cell], 3)])
            lines.append([row.label, "printed", *row.printed])
        columns = ["Row", "Cells", "Standard deviation", "Mean", "Minimum", "Maximum"]
        title = "The statistics against the DEM's resolution (mGal)"
        return [Table(name="statistics", title=title, columns=columns, rows=lines)]

    def remark(self, found: _Found) -> list[str]:
        return [f"{MISS} {row.label}. {row.miss}" for row in self.rows if row.miss]

    def unreproduced(self, found: _Found) -> str:
        return self.not_reproduced


KIND = PrintedResolutions
