"""Bilinear ground whose faces are plane, against another program's polyhedron."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.scenes import Ground, Sites, by_name, points_of
from gravcheck.catalogue.terrain import Shape, Terrain
from gravcheck.jobs.field.problem import Problem, Task, Values
from gravcheck.truth.real_earth.ground import Dem, ground_of
from gravcheck.truth.real_earth.polyhedron import polyhedron_fields
from topograv import Raster


class Polyhedron(Problem):
    """Synthetic ground: the sum of a DEM's middle row and its middle column, which has no twist.

    Attributes:
        ground: Only its heights are used.
        lowest: The height in metres that the ground's lowest point is given.
        parts: The facets along each side of a half cell.
    """

    ground: Ground
    earth: Shape
    lowest: float = Field(gt=0)
    parts: int = Field(ge=1)
    sites: list[Sites] = Field(min_length=1)

    @model_validator(mode="after")
    def _is_a_polyhedron(self) -> Self:
        if self.earth.ground != "bilinear" or self.earth.density_gradient or self.cap is not None:
            raise ValueError("a polyhedron needs bilinear ground, one density and no cap")
        return self

    def pose(self, context: Context) -> Task:
        terrain = self.earth.of(Terrain(self._dem()))
        return self.task(terrain, points_of(self.sites, terrain))

    def expect(self, context: Context, task: Task) -> Values:
        context.require_extra("polyhedral_gravity", "peers")
        dem, at, physics = self._dem(), task.points, self.physics
        ground = ground_of(Dem(dem.grid.lon_edges, dem.grid.lat_edges, dem.values), "bilinear")
        place, figure = (at.lon, at.lat, at.height), self.earth.figure(physics)
        fields = polyhedron_fields(ground, place, figure, self.parts)
        return by_name(physics.G * physics.crust_density * fields)

    def _dem(self) -> Raster:
        dem = self.ground.dem()
        row, column = np.array(dem.grid.shape) // 2
        heights = np.add.outer(dem.values[:, column], dem.values[row])
        return Raster(dem.grid, heights - heights.min() + self.lowest)


KIND = Polyhedron
