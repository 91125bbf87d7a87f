"""Shells, caps and cylinders, cut into cells and judged by their closed forms."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from gravcheck.catalogue.case import Context, Section
from gravcheck.catalogue.scenes import ModelName, Sites, Window, by_name, points_of, spread_evenly
from gravcheck.jobs.field.problem import Problem, Task, Terrain, Trial, Values
from gravcheck.jobs.field.task import FIELD_UNITS
from gravcheck.scoring.outcome import Check, Maps, Outcome, Plot, Series, Table
from gravcheck.truth import closed_forms, models
from gravcheck.truth.bodies import Array, Blocks, Body, Sheet
from topograv import Grid, InputError, Points, Raster, SurfaceLayer, VolumeLayer
from topograv.core.layers import Layer


class Cells(Section):
    """The grid that the body is cut into.

    Attributes:
        shape: Rows and columns.
        uneven: Whether their widths differ, by up to twentyfold.
    """

    window: Window = (-180, 180, -90, 90)
    shape: tuple[int, int]
    uneven: bool = False

    def grid(self) -> Grid:
        """The cells."""
        if not self.uneven:
            return Grid.regular(*self.window, self.shape)
        edges = []
        for axis, count in enumerate(self.shape[::-1]):
            steps = np.cumsum(np.append(0, 20 ** spread_evenly(count)[:, axis]))
            edges.append(np.interp(steps, steps[[0, -1]], self.window[2 * axis : 2 * axis + 2]))
        return Grid(*edges)


class Uniform(Section):
    """A DEM of one height, and its mass model."""

    height: float
    model: ModelName = "topography"
    depth: float | None = None
    density: float | None = None


class Slab(Section):
    """A layer between two heights; where they are equal, a single layer.

    Attributes:
        density: In kg/m³, or in kg/m² for a single layer.
        cut: Whether to part it into two layers, at a different height in every cell.
    """

    bottom: float
    top: float
    density: float
    cut: bool = False

    def layers(self, grid: Grid) -> list[Layer]:
        """The slab on a grid."""
        if self.bottom == self.top:
            return [SurfaceLayer(grid, self.top, self.density)]
        levels: list[float | Array] = [self.bottom, self.top]
        if self.cut:
            shares = spread_evenly(grid.size)[:, 0].reshape(grid.shape)
            levels.insert(1, self.bottom + (self.top - self.bottom) * shares)
        return [VolumeLayer(grid, bottom, top, self.density) for bottom, top in pairwise(levels)]


class Refinement(Section):
    """The error in one field at one point, as the cells shrink.

    Attributes:
        point: Longitude, latitude and height.
        shapes: Rows and columns of each grid.
        rivals: Approximate rules that are shown for comparison, and not judged.
    """

    field: str = "v_u"
    point: tuple[float, float, float]
    shapes: list[tuple[int, int]] = Field(min_length=2)
    rivals: list[str] = []


class Axial(Problem):
    """A body of revolution, given as ``uniform`` terrain or as ``slabs``.

    Attributes:
        body: A ``shell`` needs a global grid. The other two are cut out by ``cap``, or else
            are a grid around a pole with the points on its axis.
        headline: Whether the error against height goes on the report's front page.
    """

    body: Literal["shell", "cap", "cylinder"]
    cells: Cells
    uniform: Uniform | None = None
    slabs: list[Slab] = []
    sites: list[Sites] = Field(min_length=1)
    refinement: Refinement | None = None
    headline: bool = False

    @model_validator(mode="after")
    def _one_body(self) -> Self:
        if (self.uniform is None) == (not self.slabs):
            raise ValueError("give either uniform or slabs")
        if self.uniform and self.uniform.model == "vening-meinesz" and self.body != "shell":
            raise ValueError("Vening Meinesz's model has a closed form only for a shell")
        if self.body == "cylinder" and any(slab.bottom == slab.top for slab in self.slabs):
            raise ValueError("a cylinder needs a thickness")
        return self

    def pose(self, context: Context) -> Task:
        grid = self.cells.grid()
        top = self.uniform.height if self.uniform else max(slab.top for slab in self.slabs)
        return self.task(self._masses(grid), points_of(self.sites, Terrain(Raster(grid, top))))

    def expect(self, context: Context, task: Task) -> Values:
        angle = self._angle(task.points)
        parts = [self._closed_form(part, angle, task.points) for part in self._parts()]
        return by_name(np.sum(parts, axis=0))

    def illustrate(self, trial: Trial) -> list[Table | Plot | Maps]:
        return [self.error_by_height(trial, self.headline), true_values(trial)]

    def elaborate(self, context: Context, trial: Trial, outcome: Outcome) -> Outcome:
        if (study := self.refinement) is None:
            return outcome
        name, unit = study.field, FIELD_UNITS[study.field]
        task = replace(trial.task, points=Points(*study.point), fields=(name,))
        truth = self.expect(context, task)[name][0]
        grids = [Grid.regular(*self.cells.window, shape) for shape in study.shapes]
        sizes = [np.radians(np.diff(grid.lat_edges)[0]) * self.physics.radius for grid in grids]
        limit = self.tolerance.of(name, task.accuracy)
        checks, series = [], []
        for method in self.methods + study.rivals:
            found = [replace(task, masses=self._masses(g)).solve(method)[name][0] for g in grids]
            series.append(Series(label=method, x=sizes, y=np.abs(np.subtract(found, truth))))
            if method in self.methods:
                label = f"{name}, {method}, on every grid"
                checks.append(Check.against(label, found, truth, limit, unit))
        series.append(Series(label="tolerance", x=sizes, y=[limit] * len(sizes), style="limit"))
        plot = Plot(
            name="error-by-resolution",
            title="Error against resolution",
            caption=f"The error in {name} at a height of {study.point[2]:g} m. The body stays "
            "the same, so a rigorous method has nothing to gain from smaller cells.",
            x_label="Cell size from south to north (m)",
            y_label=f"Error ({unit})",
            x_log=True,
            y_log=True,
            series=series,
        )
        return outcome.extended(checks, [plot], [])

    def _masses(self, grid: Grid) -> Terrain | list[Layer]:
        if (uniform := self.uniform) is None:
            return [layer for slab in self.slabs for layer in slab.layers(grid)]
        return Terrain(Raster(grid, uniform.height), uniform.model, uniform.depth, uniform.density)

    def _parts(self) -> list[Body]:
        """The concentric parts of the body, each as one cell."""
        sphere = (-180, 180), (-90, 90)
        if (uniform := self.uniform) is None:
            return [
                Sheet(*sphere, slab.top, slab.density)
                if slab.bottom == slab.top
                else Blocks(*sphere, slab.bottom, slab.top, slab.density)
                for slab in self.slabs
            ]
        model = "airy" if uniform.model == "vening-meinesz" else uniform.model  # nothing bends
        options = {"depth": uniform.depth, "density": uniform.density, "constants": self.constants}
        return models.bodies_of(model, *sphere, uniform.height, **options)  # type: ignore[arg-type]

    def _angle(self, points: Points) -> float:
        """The body's radius in degrees, once it is sure that the points lie on its axis."""
        grid = self.cells.grid()
        room = grid.distance_to_border(points.lon, points.lat)
        if self.body == "shell":
            if grid.is_global and self.cap is None:
                return 180.0
        elif self.cap is not None:
            if room.min() >= self.cap:
                return self.cap
        elif grid.wraps and np.allclose(room, np.ptp(grid.lat_edges), rtol=1e-15, atol=0):
            return float(room[0])
        raise InputError(f"these cells, points and cap do not make a {self.body} on its axis")

    def _closed_form(self, part: Body, angle: float, points: Points) -> Array:
        G, radius = self.physics.G, self.physics.radius
        density = np.asarray(part.density).item()
        if isinstance(part, Sheet):
            return closed_forms.single_layer_cap(
                points.height, part.height, density, angle, G=G, radius=radius
            )
        slab = np.asarray(part.bottom).item(), np.asarray(part.top).item(), density
        if self.body == "cylinder":
            reach = math.radians(angle) * (radius + (slab[0] + slab[1]) / 2)
            return closed_forms.cylinder(points.height, *slab, reach, G=G)
        if self.body == "cap":
            return closed_forms.cap(points.height, *slab, angle, G=G, radius=radius)
        return closed_forms.shell(points.height, *slab, G=G, radius=radius)


def true_values(trial: Trial, *varying: str) -> Table:
    """A closed form's radial fields at each height, and at each value of other coordinates."""
    names = (*varying, "height")
    coordinates = np.column_stack([getattr(trial.task.points, name) for name in names])
    places, first = np.unique(coordinates, axis=0, return_index=True)
    shown = [name for name in ("v", "v_u", "v_uu") if name in trial.truth]
    return Table(
        name="true-values",
        title="The closed form",
        columns=[
            *(f"{name} (°)" for name in varying),
            "Height (m)",
            *(f"{name} ({FIELD_UNITS[name]})" for name in shown),
        ],
        rows=np.column_stack([places, *(trial.truth[name][first] for name in shown)]),
    )


KIND = Axial
