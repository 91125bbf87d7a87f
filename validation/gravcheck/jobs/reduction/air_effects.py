"""The atmosphere's effects over a round plateau, for the standard and its approximations."""

from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Staged, Tolerance
from gravcheck.jobs.reduction.true_effects import ReductionCase
from gravcheck.scoring.outcome import Check, Plot, Series, Table
from gravcheck.truth import closed_forms
from gravcheck.truth.air import standard_air
from gravcheck.truth.bodies import Array
from topograv import Grid, Points, Raster, geoid
from topograv.masses.atmosphere import ATMOSPHERES, FITTED_UP_TO

_UNITS = {"direct": "mGal", "direct_terrain": "mGal", "secondary": "mGal", "primary": "m"}
_HEIGHTS = np.linspace(0, 50_000, 501)


class AirTolerance(Tolerance):
    """``gravity`` is in mGal and ``geoid`` in metres; the other two are relative."""

    gravity: float
    geoid: float
    density: float
    polynomial: float


class AirFindings(NamedTuple):
    """For each atmosphere its effects and its density's relative error, and the true effects."""

    ours: dict[str, Any]
    misfit: dict[str, Array]
    truth: dict[str, float]


class AirEffects(ReductionCase, Staged[AirFindings]):
    """The point is the centre of a plateau on the pole.

    Attributes:
        plateau: Its height in metres.
        angle: Its radius in degrees.
    """

    plateau: float = Field(gt=0)
    angle: float = Field(gt=0)
    tolerance: AirTolerance

    def measure(self, context: Context) -> AirFindings:
        dem = Raster(Grid([0, 180, 360], [90 - self.angle, 90]), self.plateau)
        point, physics = Points(0, 90, self.plateau), self.physics
        ours = {
            name: geoid.atmospheric_effects(point, dem=dem, air=name, constants=physics).iloc[0]
            for name in ATMOSPHERES
        }
        density = standard_air(_HEIGHTS, G=physics.G, radius=physics.radius).density
        misfit = {name: air().density(_HEIGHTS) / density - 1 for name, air in ATMOSPHERES.items()}
        return AirFindings(ours, misfit, self._truth())

    def check(self, found: AirFindings) -> list[Check]:
        (ours, misfit, truth), limits = found, self.tolerance
        limit = {"m": limits.geoid, "mGal": limits.gravity}
        return [
            *(
                Check.against(k, ours["ussa76"][k], truth[k], limit[u], u)
                for k, u in _UNITS.items()
            ),
            Check.against("density of the standard", misfit["ussa76"], 0, limits.density),
            Check.against("density of the polynomial", misfit["polynomial"], 0, limits.polynomial),
        ]

    def show(self, found: AirFindings) -> list[Table | Plot]:
        low, effects = _HEIGHTS <= FITTED_UP_TO, {"truth": found.truth, **found.ours}
        table = Table(
            name="effects",
            title="Atmospheric effects",
            columns=[
                "Air",
                *(f"{key.replace('_', ', ')} ({unit})" for key, unit in _UNITS.items()),
            ],
            rows=[[name, *(row[key] for key in _UNITS)] for name, row in effects.items()],
            digits=5,
        )
        plot = Plot(
            name="density",
            title="The approximations of the air",
            series=[
                Series(label=name, x=_HEIGHTS[low] / 1e3, y=100 * misfit[low], style="line")
                for name, misfit in found.misfit.items()
            ],
            x_label="Height (km)",
            y_label="Error of the density (%)",
        )
        return [table, plot]

    def _truth(self) -> dict[str, float]:
        """A whole shell of air, less the plateau's place as a stack of thin caps."""
        radius, top = self.physics.radius, self.plateau
        physics = {"G": self.physics.G, "radius": radius}
        nodes, weights = np.polynomial.legendre.leggauss(6)
        levels = top * (1 + nodes) / 2
        sheets = standard_air(levels, **physics).density * weights * top / 2

        def sheet(level: float, density: float) -> Array:
            return closed_forms.single_layer_cap([top, 0], level, density, self.angle, **physics)

        missing = sheet(0, float(sheets @ (1 + levels / radius) ** 2)) - sum(
            map(sheet, levels, sheets)
        )
        shell = standard_air([top, 0], **physics)
        potential = shell.potential + missing[:, 0]
        return {
            "direct": 1e5 * (shell.gravity[0] + missing[0, 3]),
            "direct_terrain": 1e5 * missing[0, 3],
            "secondary": 2e5 * potential[0] / (radius + top),
            "primary": potential[1] / self.gamma,
        }


KIND = AirEffects
