"""A smooth synthetic relief, on whose series both space and spectral results must converge."""

from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

import topograv
from gravcheck.catalogue.case import Context, Section, Staged, Tolerance
from gravcheck.catalogue.frozen import frozen
from gravcheck.catalogue.globes import GLOBE, Relief, places_in
from gravcheck.catalogue.scenes import Window
from gravcheck.jobs.field.task import FIELD_UNITS, Values
from gravcheck.jobs.reduction.true_effects import rms
from gravcheck.scoring.outcome import Check, Plot, Series, Table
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


class Errors(NamedTuple):
    """Each field's RMS: of the truth, and of the differences from it."""

    signal: dict[str, float]
    by_degree: list[dict[str, float]]
    by_cell: list[dict[str, float]]
    extrapolated: dict[str, float]


class Synthetic(Staged[Errors]):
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

    def measure(self, context: Context) -> Errors:
        points = topograv.Points(*places_in(self.window, self.count), self.height)
        inputs = {"relief": self.relief.coefficients(), "model": self.model, "powers": self.powers}
        inputs |= {"degree": self.degrees[-1], **vars(points), **vars(self.physics)}
        truth = frozen(context, lambda: self._series(points), inputs)
        by_degree, by_cell = self._spectral(points), [self._space(points, c) for c in self.cells]
        shares = np.linalg.inv(np.vander(np.square(self.cells), increasing=True))[0]
        limit = {name: shares @ np.array([row[name] for row in by_cell]) for name in _FIELDS}

        def errors(result: Values) -> dict[str, float]:
            return {name: rms(result[name] - truth[name]) for name in _FIELDS}

        signal = {name: rms(truth[name]) for name in _FIELDS}
        return Errors(signal, [*map(errors, by_degree)], [*map(errors, by_cell)], errors(limit))

    def check(self, found: Errors) -> list[Check]:
        return [
            Check(
                name=f"{name}, {method}, RMS",
                error=errors[name],
                tolerance=allowed,
                unit=FIELD_UNITS[name],
            )
            for method, errors in (("spectral", found.by_degree[-1]), ("space", found.extrapolated))
            for name, allowed in self.tolerance.limits.items()
        ]

    def show(self, found: Errors) -> list[Table | Plot]:
        signal, by_degree, by_cell, limit = found
        labels = [f"spectral, degree {n}" for n in self.degrees]
        labels += [f"space, {cell:g}′ cells" for cell in self.cells]
        labels += ["space, extrapolated", "the field's own RMS"]
        rows = zip(labels, [*by_degree, *by_cell, limit, signal], strict=True)
        table = Table(
            name="errors",
            title="RMS difference from the independent series",
            columns=["Method", *(f"{name} ({FIELD_UNITS[name]})" for name in _FIELDS)],
            rows=[[label, *row.values()] for label, row in rows],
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
                Series(label="spectral", x=self.degrees, y=[r[name] for r in by_degree]),
                Series(label="space", x=nyquist, y=[r[name] for r in by_cell]),
                Series(
                    label="space, extrapolated", x=nyquist[-1:], y=[limit[name]], style="points"
                ),
                Series(label="tolerance", x=span, y=[allowed, allowed], style="limit"),
            ],
        )
        return [plot, table]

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
