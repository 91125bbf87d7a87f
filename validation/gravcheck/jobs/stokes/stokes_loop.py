"""Stokes' integral on a synthetic field whose geoid is known (Novák 2000, section 6.4)."""

from typing import Any

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import BrunsCase, Context, Section, Tolerance
from gravcheck.catalogue.scenes import Window, within
from gravcheck.scoring.outcome import Check, Maps, Outcome, Panel, Table
from gravcheck.truth.synthetic_field import Array, synthesis, zonal_waves
from topograv import Grid, Raster, geoid, io
from topograv.spectral import Potential

_LOWEST_MODEL_DEGREE = 9  # above the normal field's last significant term


class SyntheticField(Section):
    """EGM96, continued with geoid degree variances that fall as a power of the degree.

    Attributes:
        printed: The minimum, maximum, mean and standard deviation that a paper found, in metres.
    """

    name: str
    decay: float = Field(gt=1)
    seed: int
    printed: tuple[float, float, float, float]


class LoopTolerance(Tolerance):
    """``std`` and ``agreement`` are in metres; ``factor`` is for the printed figures."""

    std: float
    agreement: float
    factor: float


class StokesLoop(BrunsCase):
    """Gravity on a grid in, the geoid above the kernel's degree out."""

    window: Window
    region: Window
    spacing: float = Field(gt=0, description="arc minutes")
    degree: int
    cap: float
    kernel_degree: int = Field(ge=_LOWEST_MODEL_DEGREE)
    fields: list[SyntheticField] = Field(min_length=1)
    tolerance: LoopTolerance

    def run(self, context: Context) -> Outcome:
        west, east, south, north = self.window
        shape = (round(60 * span / self.spacing) for span in (north - south, east - west))
        grid = Grid.regular(*self.window, (next(shape), next(shape)))
        inner = np.ix_(*within(grid, self.region))
        radius, gamma = self.physics.radius, self.gamma
        model = radius * io.load_model("egm96").coeffs  # metres of geoid
        model[:, : self.kernel_degree + 1] = 0
        potential = Potential.from_array(model, gm=gamma * radius, radius=radius)
        n = np.arange(self.degree + 1.0)
        weights = np.array([np.ones(n.size), 1e5 * gamma * (n - 1) / radius])
        long_waves = synthesis(model, weights[:, : model.shape[1]], grid.lon, grid.lat)

        checks, rows, panels = [], [], []
        for field in self.fields:
            variances = _continued(model, n, field.decay)
            truth, gravity = long_waves + zonal_waves(
                variances, weights, grid.lon, grid.lat, field.seed
            )
            errors = {}
            for label, options in _VARIANTS.items():
                errors[label] = (
                    self._solve(Raster(grid, gravity), potential, **options) - truth[inner]
                )
                rows.append([field.name, label, *_millimetres(errors[label])])
            short = Raster(grid, gravity - long_waves[1])
            restored = self._cap(short, "molodenskii").values + (long_waves[0] - truth)[inner]
            rows.append([field.name, "EGM96 removed and restored", *_millimetres(restored)])
            rows.append([field.name, "printed", *(1e3 * np.array(field.printed))])
            best, thesis = errors["default"], errors["midpoint rule, far zone to degree 120"]
            ratio = np.std(thesis) / field.printed[3]
            checks += [
                Check.against(
                    f"standard deviation, {field.name}", np.std(best), 0, self.tolerance.std, "m"
                ),
                Check.against(
                    f"standard deviation by remove and restore, {field.name}",
                    np.std(restored),
                    0,
                    self.tolerance.std,
                    "m",
                ),
                Check.against(f"mean, {field.name}", np.mean(best), 0, self.tolerance.std, "m"),
                Check(
                    name=f"the thesis' method in magnitude, {field.name}",
                    error=max(ratio, 1 / ratio),
                    tolerance=self.tolerance.factor,
                    unit="times",
                ),
            ]
        direct = self._solve(Raster(grid, gravity), potential, summation="direct") - truth[inner]
        name = "direct sum against FFT (cross-check)"
        checks.append(
            Check.against(name, np.abs(direct - best).max(), 0, self.tolerance.agreement, "m")
        )
        axes = {"lon": grid.lon[inner[1].ravel()], "lat": grid.lat[inner[0].ravel()]}
        for title, error in (("The thesis' method", thesis), ("Default", best)):
            panels.append(Panel(title=title, unit="mm", values=1e3 * error, **axes))
        columns = ["Field", "Method", "Min (mm)", "Max (mm)", "Mean (mm)", "Std (mm)"]
        title = "Error of Stokes' integration"
        return Outcome(
            checks=checks,
            exhibits=[
                Maps(
                    name="error-maps", title=f"{title}, {field.name}", panels=panels, headline=True
                ),
                Table(name="errors", title=title, columns=columns, rows=rows),
            ],
        )

    def _solve(
        self,
        gravity: Raster,
        model: Potential,
        form: str = "molodenskii",
        far_degree: int | None = None,
        **options: str,
    ) -> Array:
        near = self._cap(gravity, form, **options)
        far = geoid.far_zone(
            model, self._kernel(form), near, max_degree=far_degree, constants=self.physics
        )
        return near.values + far.values

    def _kernel(self, form: str) -> Any:
        return geoid.StokesKernel(cap=self.cap, form=form, degree=self.kernel_degree)

    def _cap(self, gravity: Raster, form: str, **options: str) -> Any:
        return geoid.cap_integral(
            gravity, self._kernel(form), region=self.region, constants=self.physics, **options
        )


_VARIANTS: dict[str, dict] = {
    "default": {},
    "spheroidal kernel": {"form": "spheroidal"},
    "spherical kernel": {"form": "spherical"},
    "far zone to degree 120": {"far_degree": 120},
    "midpoint rule, far zone to degree 120": {"rule": "midpoint", "far_degree": 120},
}


def _continued(model: Array, n: Array, decay: float) -> Array:
    last = model.shape[1] - 1
    variance = np.sum(model[:, last - 10 :] ** 2) / 11
    return np.where(n > last, variance * (last / np.maximum(n, 1)) ** decay, 0)


def _millimetres(error: Array) -> list[float]:
    return [round(1e3 * float(f(error)), 2) for f in (np.min, np.max, np.mean, np.std)]


KIND = StokesLoop
