"""Printed statistics of far-zone terrain effects over a region."""

from typing import Literal

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Case, Context, Section, Tolerance
from gravcheck.catalogue.globes import STATISTICS, Earth, statistics
from gravcheck.catalogue.scenes import Window
from gravcheck.scoring.outcome import Check, Discrepancy, Maps, Outcome, Panel, Table
from gravcheck.truth.bodies import Array
from topograv import Constants, Points, Raster, io, spectral
from topograv.core.layers import Layer
from topograv.core.method import Settings
from topograv.effects.quantities import QUANTITIES
from topograv.masses import Topography, as_model, topography
from topograv.reductions.columns import UniformColumns


class Row(Section):
    """One effect, and its printed ``STATISTICS``.

    Attributes:
        masses: ``compensation`` counts that part alone, with the sign of the topography.
        height: Of the points in metres; without it they are on the ground.
        formula: ``second-order`` is the papers'. The rigorous result is then shown beneath it.
        squares_degree: Makes that formula Novák's, with his degree of the squared heights.
        confirmed: The right mean, where the printed one is wrong for the given ``evidence``.
        mapped: Whether to draw it.
    """

    label: str
    model: str
    masses: Literal["all", "compensation"] = "all"
    field: Literal["dte", "site", "pite"] = "dte"
    cap: float = 3.0
    height: float | None = None
    formula: Literal["rigorous", "second-order"] = "rigorous"
    squares_degree: int | None = None
    printed: tuple[float, float, float, float]
    confirmed: float | None = None
    evidence: str = ""
    mapped: bool = False


class PrintedTable(Section):
    """Rows that were printed together, for one window of the regional dataset."""

    name: str
    title: str
    window: Window
    rows: list[Row] = Field(min_length=1)


class Agreement(Tolerance):
    """Means must agree to ``relative`` or ``absolute``; or spreads to within a ``factor``."""

    relative: float = 0.0
    absolute: float = 0.0
    factor: float | None = Field(default=None, gt=1)


class FarZoneTable(Case):
    """The terrain is reckoned from the height of ``dataset`` under each point.

    Attributes:
        stride: Take a point in every so many rows and columns of the dataset.
        remark: A note on the outcome.
    """

    earth: Earth
    degree: int
    dataset: str
    stride: int = Field(default=1, ge=1)
    tables: list[PrintedTable] = Field(min_length=1)
    remark: str = ""
    tolerance: Agreement

    def run(self, context: Context) -> Outcome:
        smallest = min(row.cap for table in self.tables for row in table.rows)
        far = _FarTerrain(self.earth.masses(self.physics), smallest, self.degree)
        checks, exhibits, panels = [], [], []
        for table in self.tables:
            dem = io.read_raster(io.dataset_path(self.dataset), window=table.window)
            land = topography(Raster(dem.grid, np.maximum(dem.values, 0)), constants=self.physics)
            lon, lat = dem.grid.lon[:: self.stride], dem.grid.lat[:: self.stride]
            ground = Points(lon, lat[:, None], land.surface[:: self.stride, :: self.stride])
            lines = []
            for row in table.rows:
                points = ground if row.height is None else ground.at_height(row.height)
                values = rigorous = far.rigorous(row, land, points)
                if row.formula == "second-order":
                    values = far.second_order(row, points, ground.height)
                found, unit = statistics(values), QUANTITIES[row.field].unit
                checks += self._judge(f"{table.name}, {row.label}", row, found, unit)
                lines.append([row.label, unit, *np.ravel([np.round(found, 3), row.printed], "F")])
                if values is not rigorous:
                    exact = [x for value in statistics(rigorous) for x in (round(value, 3), None)]
                    lines.append(["the same, rigorous", unit, *exact])
                if row.mapped:
                    grid = np.round(values, 4).reshape(lat.size, lon.size)
                    panels.append(Panel(title=row.label, unit=unit, lon=lon, lat=lat, values=grid))
            headings = [f"{name}{end}" for name in STATISTICS for end in ("", ", printed")]
            columns = ["Effect", "Unit", *headings]
            exhibits.append(Table(name=table.name, title=table.title, columns=columns, rows=lines))
        maps = (
            [Maps(name="maps", title="Far-zone terrain effects", panels=panels)] if panels else []
        )
        notes = [self.remark] if self.remark else []
        return Outcome(checks=checks, exhibits=[*exhibits, *maps], notes=notes)

    def _judge(self, name: str, row: Row, found: list[float], unit: str) -> list[Check]:
        if (factor := self.tolerance.factor) is not None:
            ratios = {
                "std": found[0] / row.printed[0],
                "range": (found[3] - found[2]) / (row.printed[3] - row.printed[2]),
            }
            return [
                Check(
                    name=f"{name}, {key} over the printed",
                    error=max(x, 1 / x),
                    tolerance=factor,
                    value=x,
                )
                for key, x in ratios.items()
            ]
        mean, discrepancy = row.printed[1], None
        if row.confirmed is not None:
            mean, discrepancy = row.confirmed, Discrepancy(printed=mean, evidence=row.evidence)
        allowed = max(self.tolerance.absolute, self.tolerance.relative * abs(mean))
        return [Check.against(f"{name}, mean", found[1], mean, allowed, unit, discrepancy)]


class _FarTerrain:
    """Far zones of the topography and of each compensation, each analysed once."""

    def __init__(self, masses: Topography, cap: float, degree: int) -> None:
        self._masses, self._cap, self._degree = masses, cap, degree
        self._constants: Constants = masses.constants
        self._zones: dict[str | None, spectral.FarZone] = {}

    def rigorous(self, row: Row, region: Topography, points: Points) -> Array:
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

    def second_order(self, row: Row, points: Points, ground: Array) -> Array:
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
