"""Degree variances of the Earth's relief: by power of height, by quadrature and by model."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Section, Staged
from gravcheck.catalogue.globes import Compensated, Earth, model_series
from gravcheck.scoring.outcome import Check, Plot, Series, Table
from gravcheck.truth.bodies import Array
from topograv import spectral


class Finding(Section):
    """A published remark, as bounds on the mean ratio of two spectra over some degrees.

    A spectrum is a model's label, ``EGM96``, ``power 1`` to ``power 3``, or a quadrature.
    """

    remark: str
    ratio: tuple[str, str]
    degrees: tuple[int, int]
    between: tuple[float, float]


class Spectra(Staged[Any]):
    """The mean of ratios is the geometric one."""

    earth: Earth
    degree: int = Field(le=360)
    models: list[Compensated] = Field(min_length=1)
    findings: list[Finding] = Field(min_length=1)

    def measure(self, context: Context) -> Any:
        constants = self.physics
        masses = self.earth.masses(constants)
        by_model = model_series(masses, self.models, self.degree)
        by_model["EGM96"] = spectral.load_potential("egm96", max_degree=self.degree)
        rock = masses.rock_equivalent().layers
        terms = spectral.coefficients_by_power(rock, self.degree, 3, constants=constants)
        by_power = {f"power {k}": term for k, term in enumerate(terms, 1)}
        by_rule = {
            rule: spectral.coefficients(
                rock, self.degree, powers=1, quadrature=rule, constants=constants
            )
            for rule in ("simple", "gauss")
        }
        return spectral.degree_variances(by_model | by_power | by_rule, radius=constants.radius)

    def check(self, found: Any) -> list[Check]:
        checks = []
        for finding in self.findings:
            (upper, lower), (first, last) = finding.ratio, finding.degrees
            mean = float(np.log10(found[upper] / found[lower]).loc[first:last].mean())
            low, high = np.log10(finding.between)
            name = f"log₁₀ of {upper} over {lower}, degrees {first} to {last}"
            checks.append(Check.against(name, mean, (low + high) / 2, (high - low) / 2))
        return checks

    def show(self, found: Any) -> list[Plot | Table]:
        table = Table(
            name="findings",
            title="The published remarks, and the mean ratios of degree variances",
            columns=["Remark", "Ratio", "From degree", "To degree", "Found", "Least", "Most"],
            rows=[
                [
                    one.remark,
                    " / ".join(one.ratio),
                    *one.degrees,
                    10 ** (check.value or 0),
                    *one.between,
                ]
                for one, check in zip(self.findings, self.check(found), strict=True)
            ],
        )
        models = found[[*(entry.label for entry in self.models), "EGM96"]]
        powers = found[["power 1", "power 2", "power 3"]]
        return [
            _plot("by-model", "Degree variances of the mass models and of EGM96", models),
            _plot("by-power", "Degree variances of the topography's powers", powers),
            table,
        ]


def _plot(name: str, title: str, spectra: Mapping[str, Array]) -> Plot:
    series = [
        Series(label=label, x=np.arange(2, len(values)), y=np.asarray(values)[2:], style="line")
        for label, values in spectra.items()
    ]
    return Plot(
        name=name,
        title=title,
        headline=name == "by-model",
        x_label="Degree",
        y_label="Σ (C̄² + S̄²) on the sphere R",
        y_log=True,
        series=series,
    )


KIND = Spectra
