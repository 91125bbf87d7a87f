"""How much the reductions change when a mass model is replaced by a variant of it."""

from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Section
from gravcheck.catalogue.scenes import Ground, Window, within
from gravcheck.jobs.field.task import Terrain
from gravcheck.jobs.reduction.true_effects import UNITS, ReductionCase, lattice, nodes, rms
from gravcheck.scoring.outcome import Check, Maps, Outcome, Panel, Plot, Series, Table
from topograv import Points, Raster


class Rocks(Section):
    """A synthetic density: a chessboard of smooth highs and lows about the crust's.

    Attributes:
        amplitude: As a share of the crust's density.
        wavelength: In degrees, both ways.
    """

    amplitude: float = Field(gt=0, lt=1)
    wavelength: float = Field(gt=0)


class Variant(Section):
    """A model, as ``--model`` names it, in the place of another.

    Attributes:
        instead_of: The rigorous model. The default is the ground's.
        rocks: The density that the rigorous model has, and the variant ignores.
        at: Its place on the axis of the plot.
    """

    model: str
    depth: float | None = None
    instead_of: str | None = None
    rocks: Rocks | None = None
    at: float | None = None


class ModelVariants(ReductionCase):
    """Differences over a lattice on the ground. Each model is judged at one of its points.

    Attributes:
        window: The lattice's.
        side: The most points along a side of it.
        axis: The label of the plot's axis, if the variants form a sequence.
        mapped: The effect of which the differences are mapped.
    """

    ground: Ground
    window: Window
    side: int = Field(default=18, ge=2)
    variants: list[Variant] = Field(min_length=1)
    axis: str | None = None
    mapped: Literal["dte", "pite", "site"] | None = None

    def run(self, context: Context) -> Outcome:
        base = self.ground.terrain()
        surface = lattice(base, *within(base.dem.grid, self.window), self.side)
        points, checks = nodes(surface), list[Check]()
        results: dict[str, dict] = {}

        def effects(label: str, terrain: Terrain) -> dict:
            if label not in results:
                results[label] = self.reduce(terrain, points, parts=False)
                checks.extend(self._judged(label, terrain, points, results[label]))
            return results[label]

        changes = {}
        for variant in self.variants:
            rigorous = replace(base, model=variant.instead_of or base.model)
            label, reference = variant.model, rigorous.model
            if variant.depth is not None:
                label += f" at {variant.depth / 1000:g} km"
            if variant.rocks:
                rigorous = replace(rigorous, density=self._density(base, variant.rocks))
                reference += (
                    f" with ±{variant.rocks.amplitude:.0%} over {variant.rocks.wavelength:g}°"
                )
            ours = effects(label, replace(base, model=variant.model, depth=variant.depth))
            other = effects(reference, rigorous)
            changes[label, reference] = {n: (ours[n] - other[n]).to_numpy() for n in UNITS}
        return Outcome(checks=checks, exhibits=self._exhibits(changes, surface))

    def _judged(self, label: str, terrain: Terrain, points: Points, ours: dict) -> list[Check]:
        summit = np.array([np.argmax(points.height)])
        truth = self.true_effects(self.bodies(terrain), points[summit])
        return self.compare({n: ours[n].to_numpy()[summit] for n in UNITS}, truth, label, terrain)

    def _density(self, terrain: Terrain, rocks: Rocks) -> Raster:
        grid = terrain.dem.grid
        waves = (np.sin(2 * np.pi * axis / rocks.wavelength) for axis in (grid.lat, grid.lon))
        return Raster(grid, self.physics.crust_density * (1 + rocks.amplitude * np.outer(*waves)))

    def _exhibits(self, changes: dict, surface: Raster) -> list[Table | Plot | Maps]:
        heads = [
            f"{size} {n.upper()} ({u})" for n, u in UNITS.items() for size in ("RMS", "Largest")
        ]
        rows = [
            [*pair, *(f(change[n]) for n in UNITS for f in (rms, lambda d: np.abs(d).max()))]
            for pair, change in changes.items()
        ]
        exhibits: list[Table | Plot | Maps] = [
            Table(
                name="differences",
                title=f"Differences at {surface.grid.size} points on the ground",
                columns=["Model", "In place of", *heads],
                rows=rows,
                digits=3,
            )
        ]
        if self.axis:
            at = [variant.at or 0.0 for variant in self.variants]
            series = [
                Series(label=f"{n.upper()} ({u})", x=at, y=[rms(c[n]) for c in changes.values()])
                for n, u in UNITS.items()
            ]
            plot = Plot(
                name="by-parameter",
                title=self.title,
                x_label=self.axis,
                y_label="RMS difference",
                y_log=True,
                series=series,
            )
            exhibits.append(plot)
        if self.mapped:
            grid = surface.grid
            panels = [
                Panel(
                    title=reference,
                    unit=UNITS[self.mapped],
                    lon=grid.lon,
                    lat=grid.lat,
                    values=change[self.mapped].reshape(grid.shape).round(5),
                )
                for (_, reference), change in list(changes.items())[:3]
            ]
            title = f"Error of the {self.mapped.upper()}"
            exhibits.append(Maps(name="differences-mapped", title=title, panels=panels))
        return exhibits


KIND = ModelVariants
