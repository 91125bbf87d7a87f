"""Novák's shell terms, roughness integrals and radial kernels, at the centre of a round plateau."""

import numpy as np
from pydantic import Field

import topograv
from gravcheck.catalogue.case import Context, Section, Staged
from gravcheck.jobs.field.task import Terrain
from gravcheck.jobs.reduction.true_effects import ReductionCase
from gravcheck.scoring.outcome import Check, Table
from gravcheck.truth import axisymmetric
from topograv import Grid, Points, Raster, VolumeLayer

_SLIM = 1e-4  # degrees: a column so slim is a line, to a few parts in 1e9 at 1°
_KERNEL_SHARE = 1e-7


class Line(Section):
    """A column at ``distance`` degrees from the point, between two heights in metres."""

    distance: float = Field(ge=1, le=80)
    bottom: float
    top: float


class RoughnessTerms(ReductionCase, Staged[list[Check]]):
    """The plateau's rim is the cap's, so all the roughness is in the far zone."""

    height: float = Field(gt=0)
    cap: float = Field(gt=0, lt=180)
    lines: list[Line] = []

    def measure(self, context: Context) -> list[Check]:
        physics, top = self.physics, self.physics.radius + self.height
        terms = axisymmetric.novak_plateau(
            self.height, self.cap, G=physics.G, R=physics.radius, rho=physics.crust_density
        )
        scale = {"dte": 1e5, "pite": 1 / self.gamma, "site": 2e5 / top}
        symbols = {"dte": "A", "pite": "V0", "site": "V"}
        dem = Raster(Grid([0, 360], [-90, 90 - self.cap, 90]), [[0.0], [self.height]])
        checks = []
        for model in ("topography", "helmert2"):
            ours = self.reduce(Terrain(dem, model), Points(0, 90, self.height), cap=self.cap)
            truth = {}
            for name, symbol in symbols.items():
                shell, far = terms[f"{symbol}ts"], terms[f"{symbol}tr"]
                if model == "helmert2":  # eqs. 4.22, 4.25 and 4.64
                    shell, far = terms.get(f"{symbol}s", 0.0), far - terms[f"{symbol}ctr"]
                for part, value in (("shell", shell), ("near", 0.0), ("far", far)):
                    truth[f"{name}_{part}"] = np.array(value * scale[name])
            checks += self.compare(ours, truth, model)
        for line in self.lines:
            checks += self._kernels(line)
        return checks

    def check(self, found: list[Check]) -> list[Check]:
        return found

    def show(self, found: list[Check]) -> list[Table]:
        table = Table(
            name="values",
            title="The printed formulas, evaluated, and topograv",
            columns=["Quantity", "Unit", "Formula", "topograv"],
            rows=[[c.name, c.unit, c.truth, c.value] for c in found if c.truth],
            digits=9,
        )
        return [table]

    def _kernels(self, line: Line) -> list[Check]:
        """The rule ``mass-line`` on one slim cell, for a unit of Gρ and of solid angle."""
        physics, half = self.physics, np.array([-_SLIM, _SLIM]) / 2
        layer = VolumeLayer(Grid(half, line.distance + half), line.bottom, line.top, 1000.0)
        point = Points(0, 0, self.height)
        ours = topograv.field(layer, point, "v,v_u", method="mass-line", constants=physics)
        mass = physics.G * 1000 * layer.grid.solid_angles().item()
        radii = (physics.radius + h for h in (line.bottom, line.top))
        truths = axisymmetric.novak_column(physics.radius + self.height, line.distance, *radii)
        where = f"at {line.distance:g}°, from {line.bottom:g} to {line.top:g} m"
        return [
            Check.against(f"{name} {where}", value / mass, true, _KERNEL_SHARE * abs(true), unit)
            for (name, value, unit), true in zip(
                (("kernel M", ours["v"], "m²"), ("kernel K", ours["v_u"] * 1e-5, "m")),
                truths,
                strict=True,
            )
        ]


KIND = RoughnessTerms
