"""A DEM as tiles, computed in units of work, against the brute-force integral of the whole."""

import tempfile
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import Field

import topograv
from gravcheck.catalogue.case import Context, Staged
from gravcheck.catalogue.scenes import Ground, Sites, brute_force, points_of, true_bodies
from gravcheck.jobs.field.problem import Limits, Task, Values
from gravcheck.jobs.field.task import FIELD_UNITS
from gravcheck.scoring.outcome import Check
from topograv import FIELDS, io


class _Found(NamedTuple):
    answer: Values
    truth: Values
    units: int


class InUnits(Staged[_Found]):
    """Terrain that is written as tiles, of which a unit of work holds only a small window.

    Attributes:
        tile: The cells along a tile's side.
        window_cells: The cells in a unit's window. The rest comes from the summary.
        cap: In degrees.
    """

    ground: Ground
    sites: list[Sites] = Field(min_length=1)
    tile: int = Field(ge=2)
    window_cells: int = Field(ge=144)
    cap: float | None = Field(default=None, gt=0, le=180)
    tolerance: Limits = Limits()

    def measure(self, context: Context) -> _Found:
        terrain = self.ground.terrain()
        task = Task(terrain, points_of(self.sites, terrain), FIELDS, self.cap, self.physics)
        keywords: dict[str, Any] = terrain.keywords() | {
            "fields": FIELDS,
            "cap": self.cap,
            "threads": 1,
        }
        dem = terrain.dem
        del keywords["dem"]
        with tempfile.TemporaryDirectory() as folder:
            for row, column in product(*(range(0, count, self.tile) for count in dem.grid.shape)):
                tile = dem.window(slice(row, row + self.tile), slice(column, column + self.tile))
                io.write(tile.to_xarray(), Path(folder, f"{row}-{column}.nc"))
            with io.Mosaic(folder) as mosaic:
                keywords |= {"window_cells": self.window_cells, "constants": self.physics}
                result = topograv.by_units(topograv.effect, mosaic, task.points, **keywords)
        truth = brute_force(true_bodies(terrain, self.physics), task)
        answer = {name: result[name].to_numpy() for name in FIELDS}
        return _Found(answer, truth, result.attrs["units_of_work"])

    def check(self, found: _Found) -> list[Check]:
        return [
            Check.against(
                name,
                values,
                found.truth[name],
                self.tolerance.of(name, "standard"),
                FIELD_UNITS[name],
            )
            for name, values in found.answer.items()
        ]

    def remark(self, found: _Found) -> list[str]:
        return [f"The points fell into {found.units} units of work."]


KIND = InUnits
