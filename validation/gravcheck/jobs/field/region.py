"""One mass model over a mountain range: maps, statistics, and a sample of them against truth."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Section
from gravcheck.catalogue.scenes import (
    Ground,
    ModelName,
    Window,
    brute_force,
    spread_evenly,
    surface_of,
    true_bodies,
    within,
)
from gravcheck.jobs.field.problem import Problem, Task, Terrain, Trial, Values
from gravcheck.jobs.field.task import FIELD_UNITS
from gravcheck.scoring.outcome import Check, Maps, Outcome, Panel, Plot, Skipped, Table
from gravcheck.truth.bodies import Array, copy_of
from topograv import Points, Raster
from topograv.core.grid import Grid
from topograv.core.raster import as_raster

_MAPPED = {"gravity": "Gravity", "v_uu": "V_zz"}


class Chart(Section):
    """What is mapped, at the centres of cells.

    Attributes:
        heights: The levels besides the ground, in metres.
        nodes: The most nodes along a side of a map.
        sample: How many nodes of each level are checked against the truth.
        compare: Other models, to be shown side by side on the ground.
        headline: Whether that comparison, or else the gravity, goes on the report's front page.
    """

    window: Window
    heights: list[float] = [4_000, 10_000, 250_000]
    nodes: int = Field(default=60, ge=2)
    sample: int = Field(default=4, ge=1)
    compare: list[ModelName] = []
    headline: bool = False


class Region(Problem):
    """The user's own DEM takes the place of the dataset, if it covers the mapped window."""

    ground: Ground
    chart: Chart

    def pose(self, context: Context) -> Task:
        own = context.own_dem()
        terrain = self.ground.terrain(None if own is None else self._cropped(as_raster(own)))
        levels = self._levels(terrain)
        chosen = [level.points[level.sample] for level in levels]
        return self.task(terrain, _joined(chosen))

    def expect(self, context: Context, task: Task) -> Values:
        assert isinstance(task.masses, Terrain)
        return brute_force(true_bodies(task.masses, task.constants), task)

    def illustrate(self, trial: Trial) -> list[Table | Plot | Maps]:
        return []

    def elaborate(self, context: Context, trial: Trial, outcome: Outcome) -> Outcome:
        terrain = trial.task.masses
        assert isinstance(terrain, Terrain)
        levels = self._levels(terrain)
        nodes = _joined([level.points for level in levels])
        task = replace(trial.task, masses=trial.task.layers, points=nodes)
        answer = replace(task, fields=tuple(_MAPPED)).solve("fast")
        ends = np.cumsum([len(level.points) for level in levels])[:-1]
        maps = {name: np.split(values, ends) for name, values in answer.items()}
        sampled = {
            name: np.concatenate([v[level.sample] for v, level in zip(parts, levels, strict=True)])
            for name, parts in maps.items()
        }
        truth = dict(trial.truth) | (
            {"gravity": -trial.truth["v_u"]} if "v_u" in trial.truth else {}
        )
        judged = tuple(name for name in _MAPPED if name in truth)
        checks = self.judge(replace(task, fields=judged), truth, sampled, "on the maps")
        if terrain.model == "vening-meinesz":
            checks += self._integration_alone(trial)

        exhibits: list[Table | Maps] = [
            Maps(
                name=name.replace("_", "-"),
                title=f"{noun} of the model {terrain.model}",
                caption="A level that passes through a mountain is computed inside the rock.",
                headline=self.chart.headline and name == "gravity" and not self.chart.compare,
                panels=[
                    level.panel(level.title, name, values)
                    for level, values in zip(levels, maps[name], strict=True)
                ],
            )
            for name, noun in _MAPPED.items()
        ]
        rows = [
            (f"{noun} ({FIELD_UNITS[name]}), {level.title.lower()}", values)
            for name, noun in _MAPPED.items()
            for level, values in zip(levels, maps[name], strict=True)
        ]
        exhibits.append(_statistics("statistics", "Statistics of the maps", rows))
        if self.chart.compare:
            exhibits += self._comparison(task, terrain, levels[0], maps["gravity"][0])
        return outcome.extended(checks, exhibits, [_describe(terrain.dem.grid)])

    def _integration_alone(self, trial: Trial) -> list[Check]:
        """Hold the integrators to the contract on topograv's own root cells, at two points."""
        ends = trial.task.points[np.array([0, -1])]
        task = replace(trial.task, masses=trial.task.layers, points=ends)
        truth = brute_force(copy_of(task.layers), task)
        contract = self.model_copy(update={"tolerance": type(self.tolerance)()})
        return [
            check
            for method in ("direct", "fast")
            for check in contract.judge(task, truth, task.solve(method), f"{method}, own roots")
        ]

    def _comparison(
        self, task: Task, terrain: Terrain, ground: "_Level", own: Array
    ) -> list[Table | Maps]:
        task = replace(task, points=ground.points, fields=("gravity",))
        found = {terrain.model: own} | {
            model: replace(task, masses=replace(terrain, model=model)).solve("fast")["gravity"]
            for model in self.chart.compare
        }
        heights = ground.panel("Height", "gravity", ground.points.height)
        panels = [heights.model_copy(update={"unit": "m", "scale": "sequential"})]
        panels += [ground.panel(model, "gravity", values) for model, values in found.items()]
        title = "Gravity on the ground, model by model"
        maps = Maps(
            name="models",
            title=title,
            caption="Each map shows the topography together with its compensation.",
            headline=self.chart.headline,
            panels=panels,
        )
        return [maps, _statistics("models-statistics", f"{title} (mGal)", list(found.items()))]

    def _levels(self, terrain: Terrain) -> list["_Level"]:
        grid, chart = terrain.dem.grid, self.chart
        rows, columns = map(np.flatnonzero, within(grid, chart.window))
        extent = np.radians(chart.window[3] - chart.window[2]) * self.physics.radius
        levels = []
        for number, height in enumerate([None, *chart.heights]):
            # Far above the ground a field is smooth, and ten nodes to the height resolve it.
            nodes = min(chart.nodes, max(12, int(10 * extent / max(height or 0, 1))))
            row, column = (_thinned(indices, nodes) for indices in (rows, columns))
            level = surface_of(terrain).values[np.ix_(row, column)] if height is None else height
            shares = spread_evenly(chart.sample, skip=number * chart.sample)
            picks = (shares * (row.size, column.size)).astype(int) @ (column.size, 1)
            title = "On the ground" if height is None else f"At {height / 1000:g} km"
            levels.append(_Level(title, grid.lon[column], grid.lat[row], level, picks))
        return levels

    def _cropped(self, dem: Raster) -> Raster:
        """The part of the user's DEM that lies in the case's window."""
        grid, (west, east, south, north) = dem.grid, self.chart.window
        corners = np.meshgrid([west + 1e-6, east - 1e-6], [south + 1e-6, north - 1e-6])
        if (grid.locate(*corners)[0] < 0).any():
            raise Skipped(
                f"the DEM does not cover {west:g} to {east:g}°E, {south:g} to {north:g}°N; for "
                "another region, use gravcheck study, or name the DEM's file in a case of your own"
            )
        rows, columns = map(np.flatnonzero, within(grid, self.ground.window))
        return dem.window(slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1))


class _Level:
    """The nodes of one map, and those among them that are checked."""

    def __init__(
        self, title: str, lon: Array, lat: Array, height: Array | float, sample: np.ndarray
    ) -> None:
        self.title, self.lon, self.lat, self.sample = title, lon, lat, sample
        self.points = Points(lon, lat[:, None], height)

    def panel(self, title: str, field: str, values: Array) -> Panel:
        return Panel(
            title=title,
            unit=FIELD_UNITS[field],
            lon=self.lon,
            lat=self.lat,
            values=values.reshape(self.lat.size, self.lon.size).round(4),
            scale="diverging" if values.min() < 0 < values.max() else "sequential",
        )


def _thinned(indices: np.ndarray, most: int) -> np.ndarray:
    step = -(-indices.size // most)
    return indices[step // 2 :: step]


def _joined(parts: list[Points]) -> Points:
    return Points(*np.concatenate([[p.lon, p.lat, p.height] for p in parts], axis=1))


def _statistics(name: str, title: str, samples: list[tuple[str, Array]]) -> Table:
    return Table(
        name=name,
        title=title,
        columns=["", "Points", "Minimum", "Maximum", "Mean", "Standard deviation"],
        rows=[[label, v.size, v.min(), v.max(), v.mean(), v.std()] for label, v in samples],
    )


def _describe(grid: Grid) -> str:
    west, east, south, north = grid.bounds
    return (
        f"The DEM has {grid.shape[0]} × {grid.shape[1]} cells of "
        f"{3600 * (north - south) / grid.shape[0]:.4g}″, from {west:.6g} to {east:.6g}°E and "
        f"from {south:.6g} to {north:.6g}°N. No mass lies outside it."
    )


KIND = Region
