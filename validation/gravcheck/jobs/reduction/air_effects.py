"""The atmosphere's effects over a round plateau, for the standard and its approximations."""

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Tolerance
from gravcheck.jobs.reduction.true_effects import ReductionCase
from gravcheck.scoring.outcome import Check, Outcome, Plot, Series, Table
from gravcheck.truth import closed_forms
from gravcheck.truth.air import standard_air
from gravcheck.truth.bodies import Array
from topograv import Grid, Points, Raster, geoid
from topograv.masses.atmosphere import ATMOSPHERES, FITTED_UP_TO

_UNITS = {"direct": "mGal", "direct_terrain": "mGal", "secondary": "mGal", "primary": "m"}


class AirTolerance(Tolerance):
    """``gravity`` is in mGal and ``geoid`` in metres; the other two are relative."""

    gravity: float
    geoid: float
    density: float
    polynomial: float


class AirEffects(ReductionCase):
    """The point is the centre of a plateau on the pole.

    Attributes:
        plateau: Its height in metres.
        angle: Its radius in degrees.
    """

    plateau: float = Field(gt=0)
    angle: float = Field(gt=0)
    tolerance: AirTolerance

    def run(self, context: Context) -> Outcome:
        dem = Raster(Grid([0, 180, 360], [90 - self.angle, 90]), self.plateau)
        point, truth, limits = Points(0, 90, self.plateau), self._truth(), self.tolerance
        ours = {
            name: geoid.atmospheric_effects(point, dem=dem, air=name, constants=self.physics).iloc[
                0
            ]
            for name in ATMOSPHERES
        }
        checks = [
            Check.against(
                key,
                ours["ussa76"][key],
                truth[key],
                limits.geoid if unit == "m" else limits.gravity,
                unit,
            )
            for key, unit in _UNITS.items()
        ]
        height = np.linspace(0, 50_000, 501)
        density = standard_air(height, G=self.physics.G, radius=self.physics.radius).density
        misfit = {name: kind().density(height) / density - 1 for name, kind in ATMOSPHERES.items()}
        low = height <= FITTED_UP_TO
        checks += [
            Check.against("density of the standard", misfit["ussa76"], 0, limits.density),
            Check.against("density of the polynomial", misfit["polynomial"], 0, limits.polynomial),
        ]
        curves = [
            Series(label=k, x=height[low] / 1e3, y=100 * v[low], style="line")
            for k, v in misfit.items()
        ]
        rows = [
            [name, *(row[key] for key in _UNITS)] for name, row in {"truth": truth, **ours}.items()
        ]
        columns = ["Air", *(f"{key.replace('_', ', ')} ({unit})" for key, unit in _UNITS.items())]
        return Outcome(
            checks=checks,
            exhibits=[
                Table(
                    name="effects",
                    title="Atmospheric effects",
                    columns=columns,
                    rows=rows,
                    digits=5,
                ),
                Plot(
                    name="density",
                    title="The approximations of the air",
                    series=curves,
                    x_label="height (km)",
                    y_label="error of the density (%)",
                ),
            ],
        )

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
