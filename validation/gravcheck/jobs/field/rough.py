"""Real terrain against the brute-force integral of masses that the judge builds itself."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from gravcheck.catalogue.case import Context, Section
from gravcheck.catalogue.frozen import frozen
from gravcheck.catalogue.scenes import (
    Ground,
    Sites,
    averaged,
    brute_force,
    by_name,
    points_of,
    true_bodies,
)
from gravcheck.catalogue.terrain import RealTerrain, Shape
from gravcheck.jobs.field.problem import Problem, Task, Terrain, Trial, Values
from gravcheck.jobs.field.task import FIELD_UNITS
from gravcheck.jobs.field.unbounded import unbounded_checks
from gravcheck.scoring.outcome import Check, Maps, Outcome, Panel, Plot, Series, Table


class Coarsening(Section):
    """The same terrain and sites on coarser DEMs, each with a truth of its own.

    Attributes:
        cells: Their sizes in arc minutes.
        rivals: Approximate rules that are shown for comparison, and not judged.
    """

    field: str = "v_u"
    cells: list[float] = Field(min_length=1)
    rivals: list[str] = []


class Rough(Problem):
    """A window of a dataset, seen from groups of sites.

    Attributes:
        earth: The figure, the shape of the ground and the density's gradient.
        finer: DEMs to nest in that of ``ground``. The sites are spread over the finest.
        show_map: Whether to draw the DEM and the error at each site.
        headline: Whether its last figure goes on the report's front page.
    """

    ground: Ground
    earth: Shape | None = None
    finer: list[Ground] = []
    sites: list[Sites] = Field(min_length=1)
    coarsening: Coarsening | None = None
    show_map: bool = False
    headline: bool = False

    @model_validator(mode="after")
    def _parts_go_together(self) -> Self:
        if self.coarsening and (self.earth or self.finer):
            raise ValueError("coarsening goes with neither earth nor finer")
        if any(
            part.model_fields_set - {"dataset", "file", "window", "cell"} for part in self.finer
        ):
            raise ValueError("a finer DEM takes its model and its densities from ground")
        return self

    def pose(self, context: Context) -> Task:
        terrain = self.ground.terrain()
        if self.earth or self.finer:
            terrain = (self.earth or Shape()).of(terrain, [part.dem() for part in self.finer])
        return self.task(terrain, points_of(self.sites, terrain))

    def expect(self, context: Context, task: Task) -> Values:
        if isinstance(task.masses, RealTerrain):
            return by_name(task.masses.true_fields(task.points, task.cap, task.constants))
        return brute_force(true_bodies(_terrain(task), task.constants), task)

    def illustrate(self, trial: Trial) -> list[Table | Plot | Maps]:
        by_height = self.error_by_height(trial, self.headline and self.coarsening is None)
        return [self._map(trial), by_height] if self.show_map else [by_height]

    def elaborate(self, context: Context, trial: Trial, outcome: Outcome) -> Outcome:
        outcome = outcome.extended(unbounded_checks(trial), [], [])
        if self.coarsening is None:
            return outcome
        return outcome.extended(*self._coarsened(context, trial, self.coarsening), [])

    def _map(self, trial: Trial) -> Maps:
        dem, points = _terrain(trial.task).dem, trial.task.points
        name = "v_u" if "v_u" in trial.truth else self.fields[0]
        method, unit, grid = self.methods[0], FIELD_UNITS[name], dem.grid
        step = -(-max(grid.shape) // 140)
        heights = Panel(
            title="Height",
            unit="m",
            lon=grid.lon[::step],
            lat=grid.lat[::step],
            values=dem.values[::step, ::step],
            scale="sequential",
        )
        accuracy = self.accuracies[0]
        errors = 100 * trial.errors(method, accuracy, name) / self.tolerance.of(name, accuracy)
        place: dict[str, Any] = {"lon": points.lon, "lat": points.lat}
        panels = [
            heights,
            Panel(
                title=f"True {name}",
                unit=unit,
                values=trial.truth[name],
                scale="sequential",
                **place,
            ),
            Panel(title=f"Error of {method}", unit="% of the tolerance", values=errors, **place),
        ]
        return Maps(name="sites", title="The terrain and the points", panels=panels)

    def _coarsened(
        self, context: Context, trial: Trial, study: Coarsening
    ) -> tuple[list[Check], list[Plot]]:
        name, unit, dem = study.field, FIELD_UNITS[study.field], _terrain(trial.task).dem
        tasks = [replace(trial.task, fields=(name,))]
        lon, lat = trial.task.points.lon, trial.task.points.lat
        above = trial.task.points.height - dem.highest(lon, lat)
        for minutes in study.cells:
            coarse = averaged(dem, self.ground.window, minutes)
            points = trial.task.points.at_height(coarse.highest(lon, lat) + above)
            tasks.append(replace(tasks[0], masses=self.ground.terrain(coarse), points=points))

        def compute() -> Values:
            return {name: np.array([self.expect(context, task)[name] for task in tasks[1:]])}

        inputs = tasks[0].inputs() | {"cells": study.cells}
        stored = frozen(context, compute, inputs, "coarser") if self.frozen else compute()
        truths = np.vstack([trial.truth[name], stored[name]])
        sizes = [3600 * np.diff(dem.grid.lat_edges).mean(), *(60 * size for size in study.cells)]
        limit = self.tolerance.of(name, self.accuracies[0])
        lost = np.abs(truths[1:] - truths[0]).max(axis=1)
        checks, series = [], [Series(label="lost by averaging the DEM", x=sizes[1:], y=lost)]
        for method in self.methods + study.rivals:
            found = np.array([task.solve(method)[name] for task in tasks])
            series.append(Series(label=method, x=sizes, y=np.abs(found - truths).max(axis=1)))
            if method in self.methods:
                label = f"{name}, {method}, on every DEM"
                checks.append(Check.against(label, found, truths, limit, unit))
        series.append(Series(label="tolerance", x=sizes, y=[limit] * len(sizes), style="limit"))
        plot = Plot(
            name="error-by-resolution",
            title="Error against the DEM's resolution",
            caption=f"The largest error in {name} against the true field of the same DEM. Also "
            "shown is how far that true field departs from the finest DEM's, with each point "
            "kept at its height above the ground.",
            headline=self.headline,
            x_label="Cell size (″)",
            y_label=f"Largest error ({unit})",
            x_log=True,
            y_log=True,
            series=series,
        )
        return checks, [plot]


def _terrain(task: Task) -> Terrain:
    assert isinstance(task.masses, Terrain)
    return task.masses


KIND = Rough
