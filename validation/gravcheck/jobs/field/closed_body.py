"""An ellipsoid, a graded shell and a cone, posed as DEMs and judged by their closed forms."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.scenes import Sites, by_name, points_of
from gravcheck.catalogue.terrain import Shape, Terrain
from gravcheck.jobs.field.axial import Cells, true_values
from gravcheck.jobs.field.problem import Problem, Task, Trial, Values
from gravcheck.scoring.outcome import Maps, Plot, Table
from gravcheck.truth.bodies import Array
from gravcheck.truth.real_earth import closed_forms
from gravcheck.truth.real_earth.figure import Figure
from gravcheck.truth.real_earth.ground import band_rule
from topograv import Grid, InputError, Raster


class ClosedBody(Problem):
    """A body of revolution about the Earth's axis.

    Attributes:
        body: A ``shell`` of even height covers the globe. So does an ``ellipsoid``, which is what
            a homogeneous one has outside the figure. A ``cone`` stands on the sphere's North Pole.
        height: In metres: of the shell, of the cone's top, or of the ellipsoid at the poles.
        equator: The ellipsoid's height there, in metres.
    """

    body: Literal["shell", "ellipsoid", "cone"]
    earth: Shape
    cells: Cells
    height: float = Field(gt=0)
    equator: float = Field(default=0, ge=0)
    sites: list[Sites] = Field(min_length=1)

    @model_validator(mode="after")
    def _has_a_closed_form(self) -> Self:
        grid, earth = self.cells.grid(), self.earth
        needs = {
            "shell": ("a global grid", grid.is_global),
            "ellipsoid": (
                "a global grid, smooth ground and no density gradient",
                grid.is_global and earth.ground == "smooth" and not earth.density_gradient,
            ),
            "cone": (
                "bilinear ground on the sphere, in two or more rings around the North Pole",
                (earth.ground, earth.geometry) == ("bilinear", "spherical")
                and (grid.wraps and grid.bounds[3] == 90 and grid.shape[0] > 1),
            ),
        }
        if not needs[self.body][1] or self.cap is not None:
            raise ValueError(f"the {self.body} needs {needs[self.body][0]}, and takes no cap")
        return self

    def pose(self, context: Context) -> Task:
        grid = self.cells.grid()
        terrain = self.earth.of(Terrain(Raster(grid, self._heights(grid))))
        return self.task(terrain, points_of(self.sites, terrain))

    def expect(self, context: Context, task: Task) -> Values:
        at, G, figure = task.points, self.physics.G, self.earth.figure(self.physics)
        density = [self.physics.crust_density, *self.earth.density_gradient]
        if self.body == "shell":
            shell = 0.0, self.height, density
            return by_name(closed_forms.graded_shell(at.lat, at.height, *shell, figure=figure, G=G))
        if self.body == "ellipsoid":
            whole, core = (
                closed_forms.homogeneous_ellipsoid(
                    at.lon, at.lat, at.height, axes, density[0], figure=figure, G=G
                )
                for axes in (self._axes(figure), figure.axes)
            )
            return by_name(whole - core)
        if (at.lat != 90).any():
            raise InputError("the cone has a closed form only on its axis, at latitude 90")
        foot, top = 90 - self.cells.grid().lat[[0, -1]]
        cone = self.height, (top, foot), density
        return by_name(closed_forms.cone(at.height, *cone, G=G, radius=figure.axis))

    def illustrate(self, trial: Trial) -> list[Table | Plot | Maps]:
        return [self.error_by_height(trial), true_values(trial, "lat")]

    def _axes(self, figure: Figure) -> tuple[float, float]:
        return figure.axes[0] + self.equator, figure.axes[1] + self.height

    def _heights(self, grid: Grid) -> Array:
        rows = np.full(grid.shape[0], self.height)
        if self.body == "cone":
            rows *= (grid.lat - grid.lat[0]) / np.ptp(grid.lat)
        elif self.body == "ellipsoid":
            figure, (shares, weights) = self.earth.figure(self.physics), band_rule(grid.lat_edges)
            lat = grid.lat_edges[:-1, None] + np.diff(grid.lat_edges)[:, None] * shares
            rows = (weights * closed_forms.ellipsoid_height(lat, self._axes(figure), figure)).sum(1)
        return np.repeat(rows[:, None], grid.shape[1], axis=1)


KIND = ClosedBody
