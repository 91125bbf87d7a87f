"""How much the reductions change when a mass model is replaced by a variant of it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Section
from gravcheck.catalogue.scenes import Ground, Window, within
from gravcheck.catalogue.terrain import Terrain
from gravcheck.jobs.reduction.true_effects import ReductionCase, lattice, nodes
from gravcheck.scoring.outcome import Maps, Plot, Table
from gravcheck.studies import exhibits
from gravcheck.studies.comparisons.comparison import Comparison, Judged, Measured
from gravcheck.studies.setup import Setup
from gravcheck.studies.variation import Variant
from topograv import Raster

_EFFECTS = ("dte", "pite", "site")


class Rocks(Section):
    """A synthetic density: a chessboard of smooth highs and lows about the crust's.

    Attributes:
        amplitude: As a share of the crust's density.
        wavelength: In degrees, both ways.
    """

    amplitude: float = Field(gt=0, lt=1)
    wavelength: float = Field(gt=0)


class StandIn(Section):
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


class ModelVariants(Comparison, ReductionCase):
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
    variants: list[StandIn] = Field(min_length=1)
    axis: str | None = None
    mapped: Literal["dte", "pite", "site"] | None = None

    def pose(self, context: Context) -> Iterator[Variant | Judged]:
        base = self.ground.terrain()
        points = nodes(lattice(base, *within(base.dem.grid, self.window), self.side))
        models: dict[str, Terrain] = {}
        pairs = []
        for variant in self.variants:
            rigorous = replace(base, model=variant.instead_of or base.model)
            label, reference = variant.model, rigorous.model
            if variant.depth is not None:
                label += f" at {variant.depth / 1000:g} km"
            if rocks := variant.rocks:
                rigorous = replace(rigorous, density=self._density(base, rocks))
                reference += f" with ±{rocks.amplitude:.0%} over {rocks.wavelength:g}°"
            models.setdefault(label, replace(base, model=variant.model, depth=variant.depth))
            models.setdefault(reference, rigorous)
            pairs.append((label, reference, variant.at or 0.0))
        runs = {
            key: Setup.on(model, points, _EFFECTS, self.physics) for key, model in models.items()
        }
        summit = np.array([np.argmax(points.height)])
        for label, terrain in models.items():
            truth = partial(self.true_effects, self.bodies(terrain), points[summit])
            limit = partial(self.limit, terrain=terrain)
            yield Judged(f"{{}}, {label}", runs[label], truth, limit, summit)
        for label, reference, at in pairs:
            yield Variant(f"{label} less {reference}", runs[label], runs[reference], at)

    def show(self, found: Measured) -> list[Table | Plot | Maps]:
        changes, setup = found.changes, found.changes[0].variant.ours
        assert isinstance(setup, Setup)
        caption = f"One mass model less another, at {len(setup.points)} points on the ground."
        about = {"title": self.title, "caption": caption}
        sizes = ("rms", "worst")
        shown: list[Table | Plot | Maps] = [
            exhibits.statistics_table(
                changes, _EFFECTS, "Models", sizes, name="differences", **about
            )
        ]
        if self.axis:
            each = {exhibits.heading(n): lambda c, n=n: c.statistics(n).rms for n in _EFFECTS}
            axes = {"x_label": self.axis, "y_label": "RMS difference", "x_log": False}
            shown.append(exhibits.curves(changes, each, name="by-parameter", **axes, **about))  # type: ignore[arg-type]
        if self.mapped:
            about |= {"name": "differences-mapped", "title": f"{self.title}: the {self.mapped}"}
            shown.append(exhibits.error_maps(changes[:3], self.mapped, setup.points, **about))
        return shown

    def _density(self, terrain: Terrain, rocks: Rocks) -> Raster:
        grid = terrain.dem.grid
        waves = (np.sin(2 * np.pi * axis / rocks.wavelength) for axis in (grid.lat, grid.lon))
        return Raster(grid, self.physics.crust_density * (1 + rocks.amplitude * np.outer(*waves)))


KIND = ModelVariants
