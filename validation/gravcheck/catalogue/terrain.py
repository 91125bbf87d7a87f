"""Masses as a DEM and a model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np
from pydantic import FiniteFloat, model_validator

from gravcheck.catalogue.case import Section
from gravcheck.truth.bodies import Array
from gravcheck.truth.real_earth.figure import ELLIPSOIDS, Figure
from gravcheck.truth.real_earth.ground import Dem, ground_of
from gravcheck.truth.real_earth.integral import integrate
from gravcheck.truth.real_earth.models import solids_of
from topograv.core.constants import Constants
from topograv.core.earth import Earth
from topograv.core.layers import Layer
from topograv.core.points import Points
from topograv.core.raster import Raster
from topograv.masses import as_model, topography
from topograv.masses.nested import as_nest


@dataclass(frozen=True, eq=False)
class Terrain:
    """Masses as ``topograv effect`` takes them: a DEM, a model and its options."""

    dem: Raster
    model: str = "topography"
    depth: float | None = None
    density: float | Raster | None = None
    land: Raster | None = None
    rock_equivalent: bool = False

    def layers(self, constants: Constants) -> list[Layer]:
        """The topography and its compensation."""
        masses = topography(self.dem, density=self.density, land=self.land, constants=constants)
        if self.rock_equivalent:
            masses = masses.rock_equivalent()
        return as_model(self.model, self.depth).layers(masses)

    def keywords(self) -> dict[str, Any]:
        """The arguments with which ``topograv.effect`` builds the same masses."""
        return dict(vars(self))


@dataclass(frozen=True, eq=False)
class RealTerrain(Terrain):
    """A terrain that is more than one DEM of even blocks on a sphere.

    The attributes are the keywords of ``topograv.effect``, but for the last.

    Attributes:
        finer: DEMs that are nested in ``dem``, the finest first.
    """

    geometry: str = "spherical"
    ellipsoid: str | None = None
    ground: str = "blocks"
    density_gradient: tuple[float, ...] = ()
    finer: tuple[Raster, ...] = ()

    def layers(self, constants: Constants) -> list[Layer]:
        earth = Earth(self.geometry, self.ellipsoid, self.ground, self.density_gradient)
        options = self.density, self.land, self.rock_equivalent, constants, earth
        return as_nest([*self.finer, self.dem], *options).layers(as_model(self.model, self.depth))

    def keywords(self) -> dict[str, Any]:
        own = {key: value for key, value in vars(self).items() if key != "finer"}
        return own | {"dem": [*self.finer, self.dem]}

    def figure(self, constants: Constants) -> Figure:
        """What the heights are measured from, as the judge states it."""
        return _figure(self.geometry, self.ellipsoid, constants)

    def true_fields(self, points: Points, cap: float | None, constants: Constants) -> Array:
        """The ten fields in SI units, of masses that the judge builds itself."""
        figure = self.figure(constants)
        solids = solids_of(
            self.model,
            self._levels(),
            figure,
            ground=self.ground,
            gradient=self.density_gradient,
            depth=self.depth,
            rock_equivalent=self.rock_equivalent,
            constants=vars(constants),
        )
        place = points.lon, points.lat, points.height
        return integrate(solids, *place, figure=figure, cap=cap, G=constants.G)

    def surface(self, lon: Array, lat: Array) -> Array:
        """The true height of the land or the sea in metres; on a wall, the higher side's."""
        found = np.zeros(np.shape(lon))
        for dem, level in zip([self.dem, *self.finer[::-1]], self._levels()[::-1], strict=True):
            ground = ground_of(level, self.ground)
            spots = ground.spots(lon, lat)
            height = dem.highest(lon, lat) if self.ground == "blocks" else ground.height(spots)
            height = np.where(ground.of_cells(level.land, spots), height, np.maximum(height, 0))
            found = np.where(level.covers(lon, lat), height, found)
        return found

    def _levels(self) -> list[Dem]:
        return [
            Dem(
                dem.grid.lon_edges,
                dem.grid.lat_edges,
                dem.values,
                self.density.on(dem.grid) if isinstance(self.density, Raster) else self.density,
                self.land is not None and self.land.on(dem.grid) != 0,
            )
            for dem in (*self.finer, self.dem)
        ]


class Shape(Section):
    """The table ``[earth]`` of a case file, whose keys are the flags of ``topograv effect``."""

    geometry: Literal["spherical", "ellipsoidal"] = "spherical"
    ellipsoid: Literal["GRS80", "WGS84"] | None = None
    ground: Literal["blocks", "bilinear", "smooth"] = "blocks"
    density_gradient: tuple[FiniteFloat, ...] = ()

    @model_validator(mode="after")
    def _uses_its_ellipsoid(self) -> Self:
        if self.ellipsoid is not None and self.geometry == "spherical":
            raise ValueError('an ellipsoid needs geometry = "ellipsoidal"')
        return self

    def figure(self, constants: Constants) -> Figure:
        """That of the terrains in this shape."""
        return _figure(self.geometry, self.ellipsoid, constants)

    def of(self, terrain: Terrain, finer: Sequence[Raster] = ()) -> RealTerrain:
        """A terrain in this shape, with any finer DEMs nested in it."""
        ordered = sorted(finer, key=lambda dem: dem.grid.largest_step)
        return replace(RealTerrain(**vars(terrain)), **self.model_dump(), finer=tuple(ordered))


def _figure(geometry: str, ellipsoid: str | None, constants: Constants) -> Figure:
    return Figure(constants.radius) if geometry == "spherical" else ELLIPSOIDS[ellipsoid or "GRS80"]
