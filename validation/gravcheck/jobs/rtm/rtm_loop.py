"""A closed loop: a degree-limited field plus residual terrain must give the whole field."""

import math
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Staged, Tolerance
from gravcheck.catalogue.frozen import frozen
from gravcheck.catalogue.scenes import Ground, Sites, brute_force, points_of, true_bodies
from gravcheck.jobs.field.task import FIELD_UNITS, Task, Terrain, Values
from gravcheck.jobs.reduction.true_effects import rms
from gravcheck.results.records import MISS
from gravcheck.scoring.outcome import Check, Plot, Series, Table
from topograv import Grid, Raster
from topograv.core.arrays import FloatArray

_FIELDS = ("v", "v_n", "v_e", "v_u", "v_uu")


class Share(Tolerance):
    """The part of the omitted signal's RMS that may be left in each field."""

    share: dict[Literal["v", "v_n", "v_e", "v_u", "v_uu"], float] = Field(min_length=1)


class Closure(NamedTuple):
    """What the model omits, the error by variant, and each station's depth below the mean."""

    omitted: Values
    errors: dict[str, dict[str, FloatArray]]
    depth: FloatArray


class RtmLoop(Staged[Closure]):
    """The only masses are one range, tapered to nothing at the border of its window.

    Attributes:
        base: The height in metres that is taken off before tapering.
        taper: The width in degrees of the cosine taper.
        degree: Of the model and of the mean surface.
        radius: In kilometres.
        variants: The values of ``below_mean`` to rank. The first is judged.
        tilted: The fields for which ``harmonic-slope`` is judged instead.
    """

    ground: Ground
    sites: Sites
    base: float
    taper: float = Field(gt=0)
    degree: int = Field(ge=2)
    radius: float = Field(gt=0)
    variants: list[str] = Field(min_length=1)
    tilted: list[str] = []
    headline: bool = False
    tolerance: Share

    def measure(self, context: Context) -> Closure:
        from topograv.reductions.rtm.api import rtm

        dem = self._tapered()
        task = Task(
            Terrain(dem), points_of([self.sites], Terrain(dem)), _FIELDS, None, self.physics
        )
        bodies = true_bodies(Terrain(dem), self.physics)
        truth = frozen(context, lambda: brute_force(bodies, task), task.inputs())
        padded = self._padded(dem)
        model, mean = self._band_limited(task, dem, padded)
        omitted = {name: truth[name] - model[name] for name in _FIELDS}

        errors = {"the model alone": {name: -values for name, values in omitted.items()}}
        options: dict[str, Any] = {"fields": _FIELDS, "land": True, "constants": self.physics}
        for variant in self.variants:
            found = rtm(
                padded, mean, task.points, radius=self.radius, below_mean=variant, **options
            )
            errors[variant] = {name: found[name].to_numpy() - omitted[name] for name in _FIELDS}
        return Closure(omitted, errors, found["mean_height"].to_numpy() - task.points.height)

    def check(self, found: Closure) -> list[Check]:
        return [
            self._held(found, name, "harmonic-slope" if name in self.tilted else self.variants[0])
            for name in self.tolerance.share
        ]

    def remark(self, found: Closure) -> list[str]:
        first, judged = self.variants[0], self.tolerance.share
        return [
            f"{MISS} {first} does not correct {name}, and leaves {check.error:.2f} {check.unit} "
            f"RMS against a target of {check.tolerance:.2f}."
            for name in judged
            if name in self.tilted and not (check := self._held(found, name, first)).passed
        ]

    def _held(self, found: Closure, name: Any, variant: str) -> Check:
        return Check(
            name=f"RMS of {name}, {variant}",
            error=rms(found.errors[variant][name]),
            tolerance=self.tolerance.share[name] * rms(found.omitted[name]),
            unit=FIELD_UNITS[name],
        )

    def show(self, found: Closure) -> list[Table | Plot]:
        (_, errors, depth), variant = found, self.variants[-1]
        ranked = sorted(errors, key=lambda label: rms(errors[label]["v_u"][depth > 0]))
        rows = [[label, *(rms(errors[label][n][depth > 0]) for n in _FIELDS)] for label in ranked]
        rows.append(
            [
                "any, above the mean surface",
                *(rms(errors[variant][n][depth <= 0]) for n in _FIELDS),
            ]
        )
        table = Table(
            name="ranking",
            title=f"The true error at the {int((depth > 0).sum())} stations below the mean surface",
            caption=f"RMS, ranked by gravity. The last row is for the {int((depth <= 0).sum())} "
            "others, which no correction touches.",
            columns=["below_mean", *(f"{name} ({FIELD_UNITS[name]})" for name in _FIELDS)],
            rows=rows,
        )
        plot = Plot(
            name="error-by-depth",
            title="The true error of a global model plus residual terrain",
            caption=f"Known masses, their field to degree {self.degree}, and RTM out to "
            f"{self.radius:g} km. The plain integral fails below the mean surface.",
            headline=self.headline,
            x_label="Height of the station above the mean surface (m)",
            y_label="Error in gravity (mGal)",
            series=[
                Series(label=label, x=-depth, y=-errors[label]["v_u"], style="points")
                for label in dict.fromkeys(["the model alone", self.variants[-1], self.variants[0]])
            ],
        )
        return [table, plot]

    def _tapered(self) -> Raster:
        dem = self.ground.dem()
        west, east, south, north = dem.grid.bounds
        lon, lat = dem.grid.lon, dem.grid.lat
        inside = np.minimum(lat - south, north - lat), np.minimum(lon - west, east - lon)
        rows, columns = (np.sin(np.pi / 2 * np.minimum(d / self.taper, 1)) ** 2 for d in inside)
        heights = np.maximum(dem.values - self.base, 0) * np.outer(rows, columns)
        return Raster(dem.grid, heights.round(2))

    def _padded(self, dem: Raster) -> Raster:
        """With flat ground out to the radius, since the mean surface ripples on past the range."""
        west, east, south, north = dem.grid.bounds
        reach = math.degrees(1000 * self.radius / self.physics.radius)
        steps = np.array([north - south, east - west]) / dem.grid.shape
        reaches = reach, reach / math.cos(math.radians(max(north, -south) + reach))
        pads = np.ceil(reaches / steps).astype(int)
        up, across = pads * steps
        heights = np.pad(dem.values, pads[:, None].repeat(2, axis=1))
        window = west - across, east + across, south - up, north + up
        return Raster(Grid.regular(*window, heights.shape), heights)

    def _band_limited(self, task: Task, dem: Raster, padded: Raster) -> tuple[Values, Any]:
        """The masses' field and their heights, both up to the degree."""
        from topograv.effects.synthesis import synthesize
        from topograv.reductions.rtm import harmonic_surface
        from topograv.spectral.analysis import analyse
        from topograv.spectral.expansion import coefficients

        series = coefficients(task.layers, self.degree, tolerance=1e-4, constants=self.physics)
        cut = replace(series, limit=None)  # a finite sum, which is meant to hold on the ground
        field = synthesize(cut, task.points, _FIELDS, constants=self.physics)
        mean = harmonic_surface(analyse(dem, self.degree), None, padded)
        return {name: field[name].to_numpy() for name in _FIELDS}, mean


KIND = RtmLoop
