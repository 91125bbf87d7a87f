"""Martinec and Vaníček's formulas for the indirect effect, at the centre of a round plateau."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Section, Staged
from gravcheck.catalogue.tolerances import Relative
from gravcheck.jobs.reduction.true_effects import ReductionCase
from gravcheck.scoring.outcome import Check, Discrepancy, Plot, Series, Table
from gravcheck.truth import axisymmetric, tabulated
from topograv import Grid, Raster, reductions

Name = Literal["martinec-41", "martinec-43", "martinec-50", "heck-51"]


class Claim(Section):
    """An accuracy in metres that a paper states for a formula, and why it does not hold."""

    formula: Name
    cap: float
    accuracy: float
    evidence: str


Curves = Mapping[Name, list[float]]
"""The indirect effect by each formula, in metres, for each cap."""


class Plateau(ReductionCase, Staged[Curves]):
    """The plateau is one cell around the pole, with sea level beyond it.

    Attributes:
        height: In metres.
        radius: The plateau's, in degrees. At 180 it is a shell.
        caps: The radii in degrees to which the formulas integrate.
        tolerance: A share of each value, or of the shell's term if that is larger.
    """

    height: float = Field(gt=0)
    radius: float = Field(gt=0, le=180)
    formulas: list[Name] = Field(min_length=1)
    caps: list[float] = Field(min_length=1)
    claims: list[Claim] = []
    headline: bool = False
    tolerance: Relative

    def measure(self, context: Context) -> Curves:
        return {name: [self._ours(name, cap) for cap in self.caps] for name in self.formulas}

    def check(self, found: Curves) -> list[Check]:
        true = self._exact(self.radius)
        rigorous = reductions.reduce(self._dem(), self._point(), constants=self.physics)
        checks = self.compare(rigorous, {"pite": true, "pite_shell": self._exact(180)}, "rigorous")
        for name in ("martinec-32", "martinec-38"):
            checks.append(self._check(name, self._ours(name, None), true))
        for name, values in found.items():
            for cap, value in zip(self.caps, values, strict=True):
                checks.append(self._check(f"{name} to {cap:g}°", value, self._printed(name, cap)))
        for claim in self.claims:
            at = claim.formula, claim.cap
            name = f"error of {claim.formula} to {claim.cap:g}°"
            check = self._check(name, abs(self._ours(*at) - true), abs(self._printed(*at) - true))
            flaw = Discrepancy(printed=claim.accuracy, evidence=claim.evidence)
            refuted = (check.truth or 0) > claim.accuracy
            checks.append(check.model_copy(update={"discrepancy": flaw if refuted else None}))

        return checks

    def show(self, found: Curves) -> list[Table | Plot]:
        true = self._exact(self.radius)
        table = Table(
            name="indirect-effect",
            title="The indirect effect at the centre (m)",
            caption=f"The true value is {true:.7f} m.",
            columns=["Cap (°)", *found],
            rows=np.round([self.caps, *found.values()], 4).T.tolist(),
            digits=8,
        )
        errors = [
            Series(label=name, x=self.caps, y=np.abs(np.subtract(values, true)).clip(1e-4).tolist())
            for name, values in found.items()
        ]
        plot = Plot(
            name="error-by-cap",
            title=f"Error of the indirect effect on a plateau of {self.height:g} m",
            caption=f"Its radius is {self.radius:g}°. Errors under 0.1 mm are drawn at 0.1 mm.",
            headline=self.headline,
            x_label="Cap (°)",
            y_label="Error (m)",
            x_log=True,
            y_log=True,
            series=[
                *errors,
                Series(label="1 cm", x=self.caps, y=[0.01] * len(self.caps), style="limit"),
            ],
        )
        return [table, plot] if self.radius < 180 else [table]

    def _dem(self) -> Raster:
        heights = [[0.0], [self.height]] if self.radius < 180 else [[self.height]]
        return Raster(Grid([0, 360], np.unique([-90, 90 - self.radius, 90])), heights)

    def _point(self) -> tuple[float, float, float]:
        return 0.0, 90.0, self.height

    def _ours(self, formula: str, cap: float | None) -> float:
        where = self._dem(), self._point()
        result = reductions.approximate(*where, formula=formula, cap=cap, constants=self.physics)
        return float(result["pite"].iloc[0])

    def _physics(self) -> dict[str, float]:
        return {"G": self.physics.G, "R": self.physics.radius, "rho": self.physics.crust_density}

    def _exact(self, radius: float) -> float:
        change = tabulated.condensation_change(self.height, radius, "cap", **self._physics())
        return change["potential"] / self.gamma

    def _printed(self, formula: str, cap: float) -> float:
        equation, physics = int(formula[-2:]), self._physics()
        change = axisymmetric.plateau_potential(equation, self.height, self.radius, cap, **physics)
        return change / self.gamma

    def _check(self, name: str, value: float, truth: float) -> Check:
        limit = self.tolerance.relative * max(abs(truth), abs(self._exact(180)))
        return Check.against(name, value, truth, limit, "m")


KIND = Plateau
