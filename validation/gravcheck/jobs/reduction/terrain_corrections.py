"""Planar and spherical terrain corrections, each against its own truth and against the other."""

from typing import Any

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.scenes import Ground, Sites, points_of, true_bodies
from gravcheck.jobs.field.task import Terrain
from gravcheck.jobs.reduction.true_effects import ReductionCase, rms
from gravcheck.scoring.outcome import Check, Outcome, Plot, Series, Table
from gravcheck.truth import closed_forms, newton, planar
from gravcheck.truth.bodies import Array, Blocks
from topograv import Points, Raster, reductions

_GEOMETRIES = ("spherical", "planar")


class TerrainCorrections(ReductionCase):
    """The Bouguer body reaches up to each station.

    Attributes:
        caps: In degrees, ascending.
        judged: How many of the stations are checked against the truth, at every cap.
    """

    ground: Ground
    sites: list[Sites] = Field(min_length=1)
    caps: list[float] = Field(min_length=1)
    judged: int = Field(default=2, ge=1)

    def run(self, context: Context) -> Outcome:
        terrain = self.ground.terrain()
        points = points_of(self.sites, terrain)
        sample = np.unique(np.linspace(0, len(points) - 1, self.judged).astype(int))
        checks, rows = [], list[list]()
        for cap in self.caps:
            ours = {
                geometry: self._ours(terrain, points, cap, geometry) for geometry in _GEOMETRIES
            }
            for geometry, result in ours.items():
                truth = self._truth(terrain, points[sample], cap, geometry)
                checks += [
                    Check.against(
                        f"{name}, {geometry}, to {cap:g}°",
                        result[name].to_numpy()[sample],
                        values,
                        self.limit("dte"),
                        "mGal",
                    )
                    for name, values in truth.items()
                ]
            round_, flat = ours.values()
            names = ("bouguer", "terrain_correction", "gravity")
            slab = reductions.bouguer_field(points.height, constants=self.physics)["gravity"]
            textbook = slab - flat["terrain_correction"] - round_["gravity"]
            sizes = [rms(flat[name] - round_[name]) for name in names]
            rows.append([cap, rms(round_["terrain_correction"]), *sizes, rms(textbook)])
        labels = [
            "Spherical correction",
            "Plate − cap",
            "Planar − spherical correction",
            "Planar − spherical, both together",
            "The same with an infinite plate",
        ]
        table = Table(
            name="planar-and-spherical",
            title=f"RMS over {len(points)} stations (mGal)",
            columns=["Cap (°)", *labels],
            rows=rows,
        )
        plot = Plot(
            name="by-cap",
            title="What a flat Earth changes in the Bouguer reduction",
            caption="The last curve pairs the planar correction with the usual 2πGρh.",
            x_label="Cap (°)",
            y_label="RMS (mGal)",
            x_log=True,
            y_log=True,
            series=[
                Series(label=label, x=self.caps, y=values)
                for label, values in zip(labels, np.transpose(rows)[1:], strict=True)
            ],
        )
        return Outcome(checks=checks, exhibits=[table, plot] if len(self.caps) > 2 else [table])

    def _ours(self, terrain: Terrain, points: Points, cap: float, geometry: str) -> Any:
        masses = {"density": terrain.density, "land": terrain.land, "constants": self.physics}
        return reductions.terrain_correction(
            terrain.dem, points, cap=cap, geometry=geometry, stations="keep", **masses
        )

    def _truth(
        self, terrain: Terrain, points: Points, cap: float, geometry: str
    ) -> dict[str, Array]:
        G, R, blocks = self.physics.G, self.physics.radius, true_bodies(terrain, self.physics)[0]
        assert isinstance(blocks, Blocks)
        density = terrain.density or self.physics.crust_density
        pulls = []
        for lon, lat, height in zip(points.lon, points.lat, points.height, strict=True):
            rock = float(density.sample(lon, lat)) if isinstance(density, Raster) else density
            body = height, min(height, 0), max(height, 0), np.sign(height) * rock
            if geometry == "planar":
                slab = closed_forms.cylinder(*body, 2 * R * np.sin(np.radians(cap) / 2), G=G)
                masses = planar.pull(blocks, lon, lat, height, cap, G=G, R=R)
            else:
                slab = closed_forms.cap(*body, cap, G=G, radius=R)
                masses = -newton.integrate([blocks], lon, lat, height, cap=cap, G=G, radius=R)[0, 3]
            pulls.append([-slab[0, 3], masses])
        bouguer, gravity = 1e5 * np.transpose(pulls)
        return {"bouguer": bouguer, "terrain_correction": bouguer - gravity}


KIND = TerrainCorrections
