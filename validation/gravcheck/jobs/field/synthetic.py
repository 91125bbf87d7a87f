"""A smooth synthetic relief, on whose series both space and spectral results must converge."""

from typing import Literal

import numpy as np
from pydantic import Field

import topograv
from gravcheck.catalogue.case import Case, Context, Section, Tolerance
from gravcheck.catalogue.frozen import frozen
from gravcheck.catalogue.globes import GLOBE, Relief, places_in
from gravcheck.catalogue.scenes import Window
from gravcheck.jobs.field.task import FIELD_UNITS, Values
from gravcheck.jobs.reduction.true_effects import rms
from gravcheck.scoring.outcome import Check, Outcome, Plot, Series, Table
from gravcheck.truth.series import radial_fields, relief_series
from topograv import spectral
from topograv.masses import as_model, nest, topography

_FIELDS = ("v", "v_u", "v_uu")
_TRUE_MODELS = {"topography": "topography", "helmert2": "helmert", "airy": "airy"}


class RmsLimits(Tolerance):
    """The largest RMS error of each field that is judged, in its unit."""

    limits: dict[Literal["v", "v_u", "v_uu"], float] = Field(min_length=1)


class Refinement(Section):
    """A window around the points whose cells are ``factor`` times smaller than the globe's."""

    window: Window
    factor: int = Field(gt=1)


class Synthetic(Case):
    """Points at one height, spread over a window.

    Attributes:
        degrees: At which the spectral result is cut off. The last is judged, and is the truth's.
        powers: Of height, in the truth.
        cells: The sides of the global cells in arc minutes. Flat blocks miss a smooth surface
            by a series in the square of their side, so the results are extrapolated to side 0.
    """

    relief: Relief
    model: Literal["topography", "helmert2", "airy"] = "topography"
    height: float
    window: Window
    count: int = Field(ge=1)
    degrees: list[int] = Field(min_length=1)
    powers: int = Field(ge=1)
    cells: list[float] = Field(min_length=2)
    refinements: list[Refinement] = []
    headline: bool = False
    tolerance: RmsLimits

    def run(self, context: Context) -> Outcome:
        points = topograv.Points(*places_in(self.window, self.count), self.height)
        inputs = {"relief": self.relief.coefficients(), "model": self.model, "powers": self.powers}
        inputs |= {"degree": self.degrees[-1], **vars(points), **vars(self.physics)}
        truth = frozen(context, lambda: self._series(points), inputs)
        by_degree, by_cell = self._spectral(points), [self._space(points, c) for c in self.cells]
        shares = np.linalg.inv(np.vander(np.square(self.cells), increasing=True))[0]
        limit = {name: shares @ np.array([row[name] for row in by_cell]) for name in _FIELDS}
        rows = {
            f"spectral, degree {n}": row for n, row in zip(self.degrees, by_degree, strict=True)
        }
        rows |= {f"space, {c:g}′ cells": row for c, row in zip(self.cells, by_cell, strict=True)}
        rows["space, extrapolated"] = limit

        def error(result: Values, name: str) -> float:
            return rms(result[name] - truth[name])

        checks = [
            Check(
                name=f"{name}, {method}, RMS",
                error=error(result, name),
                tolerance=allowed,
                unit=FIELD_UNITS[name],
            )
            for method, result in (("spectral", by_degree[-1]), ("space", limit))
            for name, allowed in self.tolerance.limits.items()
        ]
        table = Table(
            name="errors",
            title="RMS difference from the independent series",
            columns=["Method", *(f"{name} ({FIELD_UNITS[name]})" for name in _FIELDS)],
            rows=[[label, *(error(row, name) for name in _FIELDS)] for label, row in rows.items()]
            + [["the field's own RMS", *(rms(truth[name]) for name in _FIELDS)]],
        )
        name, allowed = next(iter(self.tolerance.limits.items()))
        nyquist = [10_800 / cell for cell in self.cells]
        span = [min(self.degrees + nyquist), max(self.degrees + nyquist)]
        plot = Plot(
            name="convergence",
            title=f"Convergence on a synthetic relief of degree {self.relief.degree}",
            caption=f"{name} at {self.height / 1000:g} km, against an independent series.",
            headline=self.headline,
            x_label="Degree, or 180° / global cell",
            y_label=f"RMS error ({FIELD_UNITS[name]})",
            y_log=True,
            series=[
                Series(label="spectral", x=self.degrees, y=[error(r, name) for r in by_degree]),
                Series(label="space", x=nyquist, y=[error(r, name) for r in by_cell]),
                Series(
                    label="space, extrapolated",
                    x=nyquist[-1:],
                    y=[error(limit, name)],
                    style="points",
                ),
                Series(label="tolerance", x=span, y=[allowed, allowed], style="limit"),
            ],
        )
        return Outcome(checks=checks, exhibits=[plot, table])

    def _series(self, points: topograv.Points) -> Values:
        constants = self.physics
        series = relief_series(
            self.relief.coefficients(),
            _TRUE_MODELS[self.model],
            self.degrees[-1],
            powers=self.powers,
            constants=vars(constants),
            depth=constants.crust_thickness if self.model == "airy" else 0.0,
        )
        return radial_fields(series, points.lon, points.lat, self.height, constants.radius)

    def _spectral(self, points: topograv.Points) -> list[Values]:
        constants, highest = self.physics, self.degrees[-1]
        dem = spectral.band_limited_dem(self.relief.coefficients(), highest)
        series = spectral.model_coefficients(
            dem, highest, model=self.model, land=True, quadrature="gauss", constants=constants
        )
        return [
            topograv.synthesize(series, points, _FIELDS, max_degree=n, constants=constants)
            for n in self.degrees
        ]

    def _space(self, points: topograv.Points, cell: float) -> Values:
        levels = [(GLOBE, cell)] + [(part.window, cell / part.factor) for part in self.refinements]
        constants = self.physics
        parts = [topography(self.relief.blocks(*x), land=True, constants=constants) for x in levels]
        layers = nest(parts).layers(as_model(self.model))
        return topograv.field(
            layers, points, _FIELDS, method="direct", accuracy="reference", constants=constants
        )


KIND = Synthetic
