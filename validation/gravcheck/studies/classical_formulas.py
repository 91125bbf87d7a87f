"""Every classical formula for Helmert's second condensation, measured on real terrain."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.scenes import Ground, Sites, points_of, true_bodies
from gravcheck.jobs.field.task import Terrain
from gravcheck.jobs.reduction.true_effects import UNITS, ReductionCase, rms
from gravcheck.scoring.outcome import Check, Outcome, Table
from gravcheck.truth import planar, tabulated
from gravcheck.truth.bodies import Array, Blocks
from topograv import Points, Raster, reductions

_QUADRATURE = 1e-5  # of the shell's term: what the formulas' integrals are good to


class ClassicalFormulas(ReductionCase):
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

    def run(self, context: Context) -> Outcome:
        dem = self.ground.dem()
        terrain = self.ground.terrain(Raster(dem.grid, np.maximum(dem.values, 0)))
        terrain = replace(terrain, model="helmert2")
        points = points_of(self.sites, terrain)
        truth = self.true_effects(self.bodies(terrain), points)
        lateral = isinstance(terrain.density, Raster)
        ours = {
            name: reductions.approximate(
                terrain.dem,
                points,
                formula=name,
                cap=self.cap if formula.capped else None,
                density=terrain.density if formula.lateral or not lateral else None,
                constants=self.physics,
            )
            for name, formula in reductions.FORMULAS.items()
            if name not in self.omit
        }
        checks = self.compare(self.reduce(terrain, points, parts=False), truth, "rigorous")
        exact = {"martinec-32": truth["pite"]}
        if not lateral:
            exact |= {"martinec-38": truth["pite"]} | self._as_defined(terrain, points)
        limit = _QUADRATURE * np.abs(self.true_column(terrain, points, 180)["pite"]).max()
        checks += [
            Check.against(f"pite, {name}", ours[name]["pite"].to_numpy(), values, limit, "m")
            for name, values in exact.items()
            if name in ours
        ]
        tables = [self._errors(name, ours, truth[name]) for name in ("pite", "dte")]
        return Outcome(checks=checks, exhibits=[*tables])

    def _as_defined(self, terrain: Terrain, points: Points) -> dict[str, Array]:
        """What eqs. 41 and 51 should give: a whole shell or plate, and the roughness in the cap."""
        G, R, rho = self.physics.G, self.physics.radius, self.physics.crust_density
        within = self.true_effects(self.bodies(terrain), points.at_height(0), self.cap)["pite"]
        shell, cap = (self.true_column(terrain, points, a)["pite"] for a in (180, self.cap))
        blocks, flat = true_bodies(terrain, self.physics)[0], []
        assert isinstance(blocks, Blocks)
        for lon, lat in zip(points.lon, points.lat, strict=True):
            height = float(terrain.dem.sample(lon, lat))
            plate = tabulated.condensation_change(height, self.cap, "plate", G=G, R=R, rho=rho)
            beyond = -np.pi * G * rho * height**2 - plate["potential"]
            flat.append(
                planar.condensation_potential(blocks, lon, lat, self.cap, G=G, R=R) + beyond
            )
        return {"martinec-41": within + shell - cap, "heck-51": np.array(flat) / self.gamma}

    def _errors(self, effect: str, ours: dict, truth: Array) -> Table:
        errors = {name: result[effect] - truth for name, result in ours.items() if effect in result}
        rows = [
            [name, *np.round([error.mean(), rms(error), error.abs().max()], 5)]
            for name, error in sorted(errors.items(), key=lambda item: rms(item[1]))
        ]
        return Table(
            name=effect,
            title=f"Error of the classical formulas in the {effect.upper()} ({UNITS[effect]})",
            caption=f"{self.title}, at {truth.size} points, with a cap of {self.cap:g}°. The true "
            f"effect has an RMS of {rms(truth):.3g} {UNITS[effect]}.",
            headline=self.headline and effect == "pite",
            columns=["Formula", "Mean", "RMS", "Largest"],
            rows=rows,
        )


KIND = ClassicalFormulas
