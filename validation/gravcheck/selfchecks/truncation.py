"""Molodenskii's truncation coefficients against their closed form in many digits."""

from itertools import product

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Staged
from gravcheck.catalogue.frozen import frozen
from gravcheck.catalogue.tolerances import Relative
from gravcheck.scoring.outcome import Check, Plot, Series
from gravcheck.truth.bodies import Array
from gravcheck.truth.truncation import distance_coefficients
from topograv import spectral

Found = dict[float, Array]
"""For each cap, ``[ours or true, kernel, degree]`` over the true Q₀."""


class Truncation(Staged[Found]):
    """The kernels 1/l, 1/l³ and 1/l⁵, which every field of a point mass is made of.

    Attributes:
        depths: Of the source below the point, in metres.
    """

    caps: list[float] = Field(min_length=1)
    depths: list[float] = Field(min_length=1)
    degrees: list[int] = Field(min_length=1)
    tolerance: Relative

    def measure(self, context: Context) -> Found:
        degrees, found = sorted({0, *self.degrees}), {}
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
            ours = spectral.truncation_coefficients(kernel, degrees[-1], cap)[:, degrees]
            found[cap] = np.array([ours, truths[f"{cap:g}"]]) / truths[f"{cap:g}"][:, :1]
        return found

    def check(self, found: Found) -> list[Check]:
        allowed = self.tolerance.relative
        return [
            Check.against(
                f"1/l^{power}, {depth:g} m deep, {cap:g}°", ours, true, allowed, margin=allowed / 2
            )
            for cap, sides in found.items()
            for (power, depth), ours, true in zip(
                product((1, 3, 5), self.depths), *sides, strict=True
            )
        ]

    def show(self, found: Found) -> list[Plot]:
        degrees, allowed = sorted({0, *self.degrees}), self.tolerance.relative
        curves = [
            Series(
                label=f"{cap:g}° cap", x=degrees, y=np.abs(ours - true).max(axis=0, initial=1e-18)
            )
            for cap, (ours, true) in found.items()
        ]
        limit = Series(label="tolerance", x=[0, degrees[-1]], y=[allowed] * 2, style="limit")
        plot = Plot(
            name="errors",
            title="The error of the truncation coefficients does not grow with the degree",
            x_label="Degree",
            y_label="Largest error / Q₀",
            y_log=True,
            series=[*curves, limit],
        )
        return [plot]


KIND = Truncation
