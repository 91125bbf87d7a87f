"""Printed statistics of far-zone terrain effects over a region."""

from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Section
from gravcheck.catalogue.globes import Earth, statistics
from gravcheck.catalogue.scenes import Window
from gravcheck.published.comparison import Compared, Comparison, PrintedRow, statistics_table
from gravcheck.scoring.outcome import Check, Discrepancy, Maps, Panel, Table
from gravcheck.truth.bodies import Array
from topograv import Constants, Points, Raster, io, spectral
from topograv.core.layers import Layer
from topograv.core.method import Settings
from topograv.effects.quantities import QUANTITIES
from topograv.masses import Topography, as_model, topography
from topograv.reductions.columns import UniformColumns


class FarEffect(PrintedRow):
    """One effect, and its printed ``STATISTICS``.

    Attributes:
        masses: ``compensation`` counts that part alone, with the sign of the topography.
        height: Of the points in metres; without it they are on the ground.
        formula: ``second-order`` is the papers'. The rigorous result is then shown beneath it.
        squares_degree: Makes that formula Novák's, with his degree of the squared heights.
        confirmed: The right mean, where the printed one is wrong for the given ``evidence``.
        mapped: Whether to draw it.
    """

    model: str
    masses: Literal["all", "compensation"] = "all"
    field: Literal["dte", "site", "pite"] = "dte"
    cap: float = 3.0
    height: float | None = None
    formula: Literal["rigorous", "second-order"] = "rigorous"
    squares_degree: int | None = None
    confirmed: float | None = None
    evidence: str = ""
    mapped: bool = False


class FarTable(Section):
    """Rows that were printed together, for one window of the regional dataset."""

    name: str
    title: str
    window: Window
    rows: list[FarEffect] = Field(min_length=1)


class Measured(NamedTuple):
    """A row's statistics, those of the rigorous result if it is another, and its map."""

    table: FarTable
    row: FarEffect
    compared: list[Compared]
    panel: Panel


class FarZoneTable(Comparison[list[Measured]]):
    """The terrain is reckoned from the height of ``dataset`` under each point.

    Attributes:
        stride: Take a point in every so many rows and columns of the dataset.
    """

    earth: Earth
    degree: int
    dataset: str
    stride: int = Field(default=1, ge=1)
    tables: list[FarTable] = Field(min_length=1)

    def measure(self, context: Context) -> list[Measured]:
        smallest = min(row.cap for table in self.tables for row in table.rows)
        far, found = _FarTerrain(self.earth.masses(self.physics), smallest, self.degree), []
        for table in self.tables:
            dem = io.read_raster(io.dataset_path(self.dataset), window=table.window)
            land = topography(Raster(dem.grid, np.maximum(dem.values, 0)), constants=self.physics)
            lon, lat = dem.grid.lon[:: self.stride], dem.grid.lat[:: self.stride]
            ground = Points(lon, lat[:, None], land.surface[:: self.stride, :: self.stride])
            for row in table.rows:
                points = ground if row.height is None else ground.at_height(row.height)
                values, unit, lines = (
                    far.rigorous(row, land, points),
                    QUANTITIES[row.field].unit,
                    [],
                )
                if row.formula == "second-order":
                    lines = [Compared("the same, rigorous", unit, statistics(values), [None] * 4)]
                    values = far.second_order(row, points, ground.height)
                lines.insert(0, Compared(row.label, unit, statistics(values), row.printed))
                grid = np.round(values, 4).reshape(lat.size, lon.size)
                panel = Panel(title=row.label, unit=unit, lon=lon, lat=lat, values=grid)
                found.append(Measured(table, row, lines, panel))
        return found

    def check(self, found: list[Measured]) -> list[Check]:
        checks, limits = [], self.tolerance
        for table, row, ((_, unit, ours, _), *_), _ in found:
            name, (std, mean, low, high), flaw = f"{table.name}, {row.label}", row.printed, None
            checks += limits.by_factor(f"{name}, std over the printed", ours[0], std)
            checks += limits.by_factor(f"{name}, mean over the printed", ours[1], mean)
            checks += limits.by_factor(
                f"{name}, range over the printed", ours[3] - ours[2], high - low
            )
            if row.confirmed is not None:
                mean, flaw = row.confirmed, Discrepancy(printed=mean, evidence=row.evidence)
            if allowed := limits.allowed("Mean", mean):
                checks.append(Check.against(f"{name}, mean", ours[1], mean, allowed, unit, flaw))
        return checks

    def show(self, found: list[Measured]) -> list[Table | Maps]:
        exhibits: list[Table | Maps] = []
        for table in self.tables:
            lines = [line for item in found if item.table is table for line in item.compared]
            exhibits.append(statistics_table(table.name, table.title, lines))
        if panels := [item.panel for item in found if item.row.mapped]:
            exhibits.append(Maps(name="maps", title="Far-zone terrain effects", panels=panels))
        return exhibits


class _FarTerrain:
    """Far zones of the topography and of each compensation, each analysed once."""

    def __init__(self, masses: Topography, cap: float, degree: int) -> None:
        self._masses, self._cap, self._degree = masses, cap, degree
        self._constants: Constants = masses.constants
        self._zones: dict[str | None, spectral.FarZone] = {}

    def rigorous(self, row: FarEffect, region: Topography, points: Points) -> Array:
        """The masses outside the cap, less those of the shell under each point."""
        quantity = QUANTITIES[row.field]
        at = points.at_height(0.0) if quantity.on_geoid else points
        uniform, total = UniformColumns.under(region, points), np.zeros(len(points))
        for part, sign in [(None, 1), (row.model, 1)] if row.masses == "all" else [(row.model, -1)]:
            if part not in self._zones:
                layers = _layers(part, self._masses)
                self._zones[part] = spectral.FarZone(
                    layers, self._cap, degree=self._degree, constants=self._constants
                )
            shell, cap = (
                uniform(_layers(part, region), at, Settings(constants=self._constants, cap=size))
                for size in (None, row.cap)
            )
            far = self._zones[part].fields(at, ("v", "v_u"), cap=row.cap)
            total += sign * (far - shell + cap)[:, quantity.column]
        return total * quantity.factor(at, self._constants)

    def second_order(self, row: FarEffect, points: Points, ground: Array) -> Array:
        """The same by the papers' formulas."""
        heights = Raster(self._masses.grid, self._masses.equivalent_height())
        options = {"ground": ground, "degree": self._degree, "constants": self._constants}
        options["squares_degree"] = row.squares_degree
        effects = spectral.second_order_far_terrain(
            heights, points, row.cap, model=row.model, **options
        )
        return effects[row.field].to_numpy()


def _layers(model: str | None, masses: Topography) -> list[Layer]:
    return list(masses.layers) if model is None else as_model(model).compensation(masses)


KIND = FarZoneTable
