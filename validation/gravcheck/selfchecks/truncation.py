"""Molodenskii's truncation coefficients against their closed form in many digits."""

from itertools import product

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Case, Context
from gravcheck.catalogue.frozen import frozen
from gravcheck.catalogue.globes import Relative
from gravcheck.scoring.outcome import Check, Outcome, Plot, Series
from gravcheck.truth.truncation import distance_coefficients
from topograv import spectral


class Truncation(Case):
    """The kernels 1/l, 1/l³ and 1/l⁵, which every field of a point mass is made of.

    Attributes:
        depths: Of the source below the point, in metres.
    """

    caps: list[float] = Field(min_length=1)
    depths: list[float] = Field(min_length=1)
    degrees: list[int] = Field(min_length=1)
    tolerance: Relative

    def run(self, context: Context) -> Outcome:
        degrees, checks, curves = sorted({0, *self.degrees}), [], []
        kernels = list(product((1, 3, 5), self.depths))
        powers, depths = np.array(kernels, float).T[:, :, None]
        t = 1 - depths / self.physics.radius

        def kernel(psi: np.ndarray) -> np.ndarray:
            return ((1 - t) ** 2 + 4 * t * np.sin(psi / 2) ** 2) ** (-powers / 2)

        def closed_forms() -> dict[str, list[list[float]]]:
            pairs = [(power, ratio) for (power, _), ratio in zip(kernels, t[:, 0], strict=True)]
            return {
                f"{cap:g}": [distance_coefficients(*pair, cap, degrees) for pair in pairs]
                for cap in self.caps
            }

        truths = frozen(context, closed_forms, {"ratios": t, "caps": self.caps, "degrees": degrees})
        for cap in self.caps:
            found = spectral.truncation_coefficients(kernel, degrees[-1], cap)[:, degrees]
            worst = np.zeros(len(degrees))
            for (power, depth), truth, row in zip(kernels, truths[f"{cap:g}"], found, strict=True):
                name, allowed = f"1/l^{power}, {depth:g} m deep, {cap:g}°", self.tolerance.relative
                ours, true = row / truth[0], truth / truth[0]
                checks.append(Check.against(name, ours, true, allowed, margin=allowed / 2))
                worst = np.maximum(worst, np.abs(ours - true))
            curves.append(Series(label=f"{cap:g}° cap", x=degrees, y=np.maximum(worst, 1e-18)))
        limit = Series(label="tolerance", x=[0, degrees[-1]], y=[allowed] * 2, style="limit")
        plot = Plot(
            name="errors",
            title="The error of the truncation coefficients does not grow with the degree",
            x_label="Degree",
            y_label="Largest error / Q₀",
            y_log=True,
            series=[*curves, limit],
        )
        return Outcome(checks=checks, exhibits=[plot])


KIND = Truncation
