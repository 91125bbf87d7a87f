"""Residual terrain on a real DEM against brute force, and what radius and resolution do to it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Section
from gravcheck.catalogue.scenes import Ground, Sites, averaged, by_name, points_of, spread_evenly
from gravcheck.jobs.field.task import Terrain, Values
from gravcheck.jobs.job_case import Trial, Variant
from gravcheck.jobs.rtm.rtm_case import RtmCase
from gravcheck.jobs.rtm.task import RtmTask
from gravcheck.scoring.outcome import Outcome, Plot, Series, Table
from gravcheck.truth import newton, residual
from topograv import Raster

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


class RtmRough(RtmCase):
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
    frozen: bool = True

    def pose(self, context: Context) -> RtmTask:
        dem = self.ground.dem()
        blocks = averaged(dem, self.ground.window, self.blocks).on(dem.grid)
        mean = Raster(dem.grid, np.where(np.isnan(blocks), dem.values, blocks))
        points = points_of(self.sites, Terrain(dem))
        on_land = (points.height == dem.highest(points.lon, points.lat)) & (points.height > 0)
        errors = self.misfit * (2 * spread_evenly(len(points))[:, 0] - 1)
        points = points.at_height(points.height + on_land * errors)
        return RtmTask(dem, mean, points, on_land, tuple(self.fields), self.radius, self.physics)

    def frozen_inputs(self, task: RtmTask) -> dict[str, Any]:
        inputs = {"dem": task.dem.values, "mean": self._blocks(task).values, "radius": self.radius}
        return inputs | vars(task.points) | vars(task.dem.grid) | vars(self.physics)

    def topograv_variants(self, context: Context, task: RtmTask) -> Iterator[Variant[RtmTask]]:
        for form in self.forms:
            asked = task.changed(form=form, mean=self._blocks(task))
            for method in self.methods:
                yield Variant((form, method), asked, {"method": method})

    def elaborate(self, context: Context, trial: Trial[RtmTask], outcome: Outcome) -> Outcome:
        exhibits = [] if self.study is None else self._studied(trial.task.dem, self.study)
        parts = [self._parts(trial.task)] if "spherical" in self.forms else []
        return outcome.extended(exhibits=[*exhibits, *parts])

    def _blocks(self, task: RtmTask) -> Raster:
        return averaged(task.dem, self.ground.window, self.blocks)

    def expect(self, context: Context, task: RtmTask) -> Values:
        """For each station the DEM is copied, with the station's cell at its height."""
        dem, mean, points, cap = task.dem, task.mean.values, task.points, task.cap
        grid, physics, rows = dem.grid, self.physics, []
        for lon, lat, height, reset in zip(
            points.lon, points.lat, points.height, task.on_ground, strict=True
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
                    "harmonic", height, level, float(jump), physics.G, physics.radius
                )
            rows.append(row[0])
        return by_name(np.array(rows))

    def _parts(self, task: RtmTask) -> Table:
        parts = ["bouguer", "terrain", "mean_bouguer", "mean_terrain", "correction"]
        task = task.changed(fields=(*(f"gravity_{part}" for part in parts), "gravity"))
        spherical, planar = (task.changed(form=form).solve() for form in ("spherical", "planar"))
        heights = task.points.height, task.mean.highest(task.points.lon, task.points.lat)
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
            rows=np.column_stack([*heights, *spherical.values(), planar["gravity"]]),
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
