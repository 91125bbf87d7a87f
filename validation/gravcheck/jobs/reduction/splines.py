"""Helmert's band-limited effects from spherical splines, against a harmonic series."""

from typing import Literal

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Staged
from gravcheck.catalogue.frozen import frozen
from gravcheck.catalogue.globes import GLOBE, Relative, Relief, places_in
from gravcheck.jobs.field.task import Values
from gravcheck.jobs.reduction.true_effects import rms
from gravcheck.scoring.outcome import Check, Table
from gravcheck.truth.series import radial_fields, relief_series
from topograv import Points, spectral
from topograv.core.normal import normal_gravity

_UNITS = {"dte": "mGal", "pite": "m"}


Sizes = dict[tuple[str, float], dict[str, tuple[float, float]]]
"""By nodes and depth, the RMS of each true effect and of its error."""


class Splines(Staged[Sizes]):
    """Splines are fitted to samples of a synthetic relief.

    Attributes:
        band: The lowest and highest degree of the effects.
        depths: Of Helmert's layer, in metres.
    """

    relief: Relief
    band: tuple[int, int]
    depths: list[float] = Field(min_length=1)
    nodes: list[Literal["icosahedral", "gauss"]] = Field(min_length=1)
    height: float
    tolerance: Relative

    def measure(self, context: Context) -> Sizes:
        (lowest, highest), constants = self.band, self.physics
        points = Points(*places_in(GLOBE, 20), self.height)
        inputs = {"relief": self.relief.coefficients(), "band": self.band, "depths": self.depths}
        truth = frozen(
            context, lambda: self._series(points), inputs | vars(points) | vars(constants)
        )
        dem = spectral.band_limited_dem(self.relief.coefficients(), highest, powers=3)
        sizes: Sizes = {}
        for nodes in self.nodes:
            for depth in self.depths:
                found = spectral.spline_effects(
                    dem,
                    points,
                    highest,
                    min_degree=lowest,
                    depth=depth,
                    nodes=nodes,
                    quadrature="gauss",
                    constants=constants,
                )
                true = {name: truth[f"{name} {depth:g}"] for name in _UNITS}
                sizes[nodes, depth] = {k: (rms(v), rms(found[k] - v)) for k, v in true.items()}
        return sizes

    def check(self, found: Sizes) -> list[Check]:
        return [
            Check(
                name=f"{name}, {nodes} nodes, layer at {depth:g} m, RMS",
                error=error,
                tolerance=self.tolerance.relative * size,
                unit=_UNITS[name],
                margin=self.tolerance.relative * size / 10,
            )
            for (nodes, depth), sizes in found.items()
            for name, (size, error) in sizes.items()
        ]

    def show(self, found: Sizes) -> list[Table]:
        lowest, highest = self.band
        table = Table(
            name="errors",
            title=f"Splines against harmonics, degrees {lowest} to {highest}",
            columns=["Nodes", "Depth (m)", "DTE (mGal)", "Its error", "PITE (m)", "Its error"],
            caption="Root mean squares over the points.",
            rows=[[*key, *sizes["dte"], *sizes["pite"]] for key, sizes in found.items()],
        )
        return [table]

    def _series(self, points: Points) -> Values:
        constants, truth = self.physics, {}
        for depth in self.depths:
            for interior in (False, True):
                series = relief_series(
                    self.relief.coefficients(),
                    "helmert",
                    self.band[1],
                    powers=3,
                    constants=vars(constants),
                    depth=depth,
                    interior=interior,
                )
                series[:, : self.band[0]] = 0
                height = 0.0 if interior else self.height
                values = radial_fields(series, points.lon, points.lat, height, constants.radius)
                if interior:
                    truth[f"pite {depth:g}"] = values["v"] / normal_gravity(
                        points.lat, 0, constants
                    )
                else:
                    truth[f"dte {depth:g}"] = np.asarray(values["v_u"])
        return truth


KIND = Splines
