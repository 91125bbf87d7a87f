"""Residual terrain on a real DEM against brute force, and what radius and resolution do to it."""

import math
from typing import Any

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Case, Context, Section
from gravcheck.catalogue.frozen import frozen
from gravcheck.catalogue.scenes import Ground, Sites, averaged, by_name, points_of, spread_evenly
from gravcheck.jobs.field.problem import Limits
from gravcheck.jobs.field.task import FIELD_UNITS, Terrain, Values
from gravcheck.scoring.outcome import Check, Outcome, Plot, Series, Table
from gravcheck.truth import newton, residual
from gravcheck.truth.bodies import FIELDS
from topograv import Points, Raster

_STUDIED = {"gravity": "mGal", "height_anomaly": "mm", "xi": "″", "v_uu": "E"}


class Study(Section):
    """Departures from the largest radius and from the finest DEM, at ground stations.

    Attributes:
        radii: In kilometres, ascending.
        cells: Coarser cells in arc minutes.
        smoothing: The filter that makes the mean surface.
    """

    sites: Sites
    radii: list[float] = Field(min_length=2)
    cells: list[float] = Field(min_length=1)
    smoothing: str


class RtmRough(Case):
    """The mean surface is the DEM averaged into flat blocks, so that the judge can build it too.

    Attributes:
        blocks: Their size in arc minutes.
        radius: In kilometres.
        misfit: Stations on land are put up to this many metres off their cell's top.
    """

    ground: Ground
    sites: list[Sites] = Field(min_length=1)
    blocks: float = Field(gt=0)
    radius: float = Field(gt=0)
    misfit: float = Field(default=0, ge=0, le=50)
    forms: list[str] = ["layer"]
    methods: list[str] = ["auto"]
    study: Study | None = None
    tolerance: Limits = Limits()

    def run(self, context: Context) -> Outcome:
        from topograv.reductions.rtm.api import rtm

        dem = self.ground.dem()
        blocks = averaged(dem, self.ground.window, self.blocks)
        points = points_of(self.sites, Terrain(dem))
        on_land = (points.height == dem.highest(points.lon, points.lat)) & (points.height > 0)
        errors = self.misfit * (2 * spread_evenly(len(points))[:, 0] - 1)
        points = points.at_height(points.height + on_land * errors)
        inputs = {"dem": dem.values, "mean": blocks.values, "radius": self.radius}
        inputs |= vars(points) | vars(dem.grid) | vars(self.physics)
        truth = frozen(context, lambda: self._truth(dem, blocks, points, on_land), inputs)

        checks = []
        options: dict[str, Any] = {"interpolation": "nearest", "constants": self.physics}
        for form in self.forms:
            for method in self.methods:
                found = rtm(
                    dem,
                    blocks,
                    points,
                    radius=self.radius,
                    fields=FIELDS,
                    form=form,
                    method=method,
                    **options,
                )
                checks += [
                    Check.against(
                        f"{name}, {form}, {method}",
                        found[name].to_numpy(),
                        truth[name],
                        self.tolerance.of(name, "standard"),
                        FIELD_UNITS[name],
                    )
                    for name in FIELDS
                ]
        exhibits = [] if self.study is None else self._studied(dem, self.study)
        if "spherical" in self.forms:
            exhibits.append(self._parts(dem, blocks, points, options))
        return Outcome(checks=checks, exhibits=exhibits)  # type: ignore[arg-type]

    def _truth(self, dem: Raster, blocks: Raster, points: Points, on_land: np.ndarray) -> Values:
        """For each station the DEM is copied, with the station's cell at its height."""
        grid, physics, rows = dem.grid, self.physics, []
        mean = np.where(np.isnan(blocks.on(grid)), dem.values, blocks.on(grid))
        cap = math.degrees(1000 * self.radius / physics.radius)
        for lon, lat, height, reset in zip(
            points.lon, points.lat, points.height, on_land, strict=True
        ):
            heights, cell = dem.values.copy(), grid.locate(lon, lat)
            heights[cell] = height if reset else heights[cell]
            bodies = residual.residual_bodies(
                grid.lon_edges, grid.lat_edges, heights, mean, vars(physics)
            )
            row = newton.integrate(
                bodies, lon, lat, height, cap=cap, G=physics.G, radius=physics.radius
            )
            water = physics.water_density * (mean[cell] < 0)
            for level, jump in ((mean[cell], physics.crust_density - water), (0.0, water)):
                row += residual.continuation(
                    "harmonic", height, level, jump, physics.G, physics.radius
                )
            rows.append(row[0])
        return by_name(np.array(rows))

    def _parts(self, dem: Raster, mean: Raster, points: Points, options: dict[str, Any]) -> Table:
        from topograv.reductions.rtm.api import rtm

        spherical, planar = (
            rtm(dem, mean, points, radius=self.radius, fields="gravity", form=form, **options)
            for form in ("spherical", "planar")
        )
        parts = ["bouguer", "terrain", "mean_bouguer", "mean_terrain", "correction"]
        names = [*(f"gravity_{part}" for part in parts), "gravity"]
        shown = spherical[["height", "mean_height", *names]].assign(planar=planar["gravity"])
        return Table(
            name="parts",
            title="Kadlec's four parts of gravity, in mGal",
            caption="The spherical form, and beside it the total of the planar form.",
            columns=[
                "Height (m)",
                "Mean surface (m)",
                *(part.replace("_", " ").capitalize() for part in parts),
                "Total",
                "Planar total",
            ],
            rows=shown.to_numpy(),
        )

    def _studied(self, dem: Raster, study: Study) -> list[Table | Plot]:
        from topograv.reductions.rtm import filtered_surface
        from topograv.reductions.rtm.api import rtm

        mean = filtered_surface(dem, study.smoothing, constants=self.physics)
        stations = points_of([study.sites], Terrain(dem))

        def field(heights: Raster, radius: float, mode: str = "cell") -> np.ndarray:
            options: dict[str, Any] = {"stations": mode, "constants": self.physics}
            found = rtm(heights, mean, stations, radius=radius, fields=_STUDIED, **options)
            return np.asarray(found[list(_STUDIED)]) * (1, 1000, 1, 1)

        def rms(values: np.ndarray) -> np.ndarray:
            return np.sqrt(np.mean(values**2, axis=0))

        by_radius = [field(dem, radius) for radius in study.radii]
        cut = np.array([rms(values - by_radius[-1]) for values in by_radius[:-1]])
        finest, sizes = field(dem, self.radius), [60 * size for size in study.cells]
        coarse = [averaged(dem, self.ground.window, size) for size in study.cells]
        lost = {
            mode: np.array([rms(field(heights, self.radius, mode) - finest) for heights in coarse])
            for mode in ("cell", "keep", "move")
        }
        rows = [[f"The signal, at a radius of {study.radii[-1]:g} km", *rms(by_radius[-1])]]
        rows += [[f"Radius {r:g} km", *row] for r, row in zip(study.radii[:-1], cut, strict=True)]
        rows += [[f"Cells of {s:g}″", *row] for s, row in zip(sizes, lost["cell"], strict=True)]
        table = Table(
            name="radius-and-resolution",
            title=f"What a smaller radius or a coarser DEM loses, RMS at {len(stations)} stations",
            caption=f"A radius is compared with {study.radii[-1]:g} km, and a DEM with the finest "
            f"at {self.radius:g} km. The mean surface is {study.smoothing}.",
            columns=["", *(f"{name} ({unit})" for name, unit in _STUDIED.items())],
            rows=rows,
        )
        radii = Plot(
            name="radius",
            title="Error against the radius",
            caption=f"The RMS departure from a radius of {study.radii[-1]:g} km.",
            x_label="Radius (km)",
            y_label="RMS, in the unit of each curve",
            x_log=True,
            y_log=True,
            series=[
                Series(label=f"{name} ({unit})", x=study.radii[:-1], y=values)
                for (name, unit), values in zip(_STUDIED.items(), cut.T, strict=True)
            ],
        )
        cells = Plot(
            name="resolution",
            title="Error in gravity against the DEM's resolution",
            caption="The RMS departure from the finest DEM, for each way to treat the stations.",
            x_label="Cell size (″)",
            y_label="RMS (mGal)",
            x_log=True,
            y_log=True,
            series=[Series(label=mode, x=sizes, y=values[:, 0]) for mode, values in lost.items()],
        )
        return [table, radii, cells]


KIND = RtmRough
