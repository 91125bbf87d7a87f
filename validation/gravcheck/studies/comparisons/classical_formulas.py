"""Every classical formula for Helmert's second condensation, measured on real terrain."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.scenes import Ground, Sites, points_of, true_bodies
from gravcheck.catalogue.terrain import Terrain
from gravcheck.jobs.reduction.true_effects import ReductionCase
from gravcheck.scoring.outcome import Table
from gravcheck.scoring.quantities import Values
from gravcheck.studies import exhibits
from gravcheck.studies.comparisons.comparison import Comparison, Judged, Measured
from gravcheck.studies.setup import UNITS, Setup
from gravcheck.studies.variation import Run, Variant, rms
from gravcheck.truth import planar, tabulated
from gravcheck.truth.bodies import Blocks
from topograv import Points, Raster, reductions

_QUADRATURE = 1e-5  # of the shell's term: what the formulas' integrals are good to


class ClassicalFormulas(Comparison, ReductionCase):
    """The truth is the field of the whole window, without the masses below sea level.

    Attributes:
        cap: In degrees, for the formulas that have one. It must lie within the window.
        omit: Formulas that do not apply to this DEM.
    """

    ground: Ground
    sites: list[Sites] = Field(min_length=1)
    cap: float = Field(gt=0, le=180)
    omit: list[str] = []
    headline: bool = False

    def pose(self, context: Context) -> Iterator[Variant | Judged]:
        dem = self.ground.dem()
        terrain = self.ground.terrain(Raster(dem.grid, np.maximum(dem.values, 0)))
        terrain = replace(terrain, model="helmert2")
        points = points_of(self.sites, terrain)
        truth = cache(partial(self.true_effects, self.bodies(terrain), points))
        rigorous = Setup.on(terrain, points, ("dte", "pite", "site"), self.physics)
        yield Judged("{}, rigorous", rigorous, truth, self.limit)
        exact: dict[str, Run] = {"martinec-32": lambda: {"pite": truth()["pite"]}}
        if not isinstance(terrain.density, Raster):
            exact["martinec-38"] = exact["martinec-32"]
            exact["martinec-41"] = partial(self._shell_and_cap, terrain, points)
            exact["heck-51"] = partial(self._plate_and_cap, terrain, points)
        limit = _QUADRATURE * np.abs(self.true_column(terrain, points, 180)["pite"]).max()
        for name in (name for name in reductions.FORMULAS if name not in self.omit):
            ours = rigorous.but(formula=name, cap=self.cap)
            yield Variant(name, ours, truth)
            if name in exact:
                yield Judged(f"{{}}, {name}", ours, exact[name], lambda _: limit)

    def show(self, found: Measured) -> list[Table]:
        truth = found.bench.run(found.changes[0].variant.against)
        return [
            exhibits.statistics_table(
                sorted(given, key=lambda change: change.statistics(effect).rms),
                [effect],
                "Formula",
                name=effect,
                title=f"Error of the classical formulas in the {effect}",
                caption=f"{self.title}, at {truth[effect].size} points, with a cap of "
                f"{self.cap:g}°. The true effect is {rms(truth[effect]):.3g} {UNITS[effect]} RMS.",
                headline=self.headline and effect == "pite",
            )
            for effect in ("pite", "dte")
            for given in [[change for change in found.changes if effect in change.errors]]
        ]

    def _shell_and_cap(self, terrain: Terrain, points: Points) -> Values:
        """What eq. 41 should give: a whole shell, and the roughness in the cap."""
        within = self.true_effects(self.bodies(terrain), points.at_height(0), self.cap)["pite"]
        shell, cap = (self.true_column(terrain, points, a)["pite"] for a in (180, self.cap))
        return {"pite": within + shell - cap}

    def _plate_and_cap(self, terrain: Terrain, points: Points) -> Values:
        """What eq. 51 should give: the same on the plane."""
        G, R, rho = self.physics.G, self.physics.radius, self.physics.crust_density
        blocks, flat = true_bodies(terrain, self.physics)[0], []
        assert isinstance(blocks, Blocks)
        for lon, lat in zip(points.lon, points.lat, strict=True):
            height = float(terrain.dem.sample(lon, lat))
            plate = tabulated.condensation_change(height, self.cap, "plate", G=G, R=R, rho=rho)
            within = planar.condensation_potential(blocks, lon, lat, self.cap, G=G, R=R)
            flat.append(within - np.pi * G * rho * height**2 - plate["potential"])
        return {"pite": np.array(flat) / self.gamma}


KIND = ClassicalFormulas
