"""What is lost by stopping the integration at a cap."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.scenes import Ground, ModelName, Sites, points_of
from gravcheck.catalogue.terrain import Terrain
from gravcheck.jobs.reduction.true_effects import ReductionCase
from gravcheck.scoring.outcome import Plot, Table
from gravcheck.scoring.quantities import Values
from gravcheck.studies import exhibits
from gravcheck.studies.comparisons.comparison import Comparison, Judged, Measured
from gravcheck.studies.setup import UNITS
from gravcheck.studies.variation import Change, Variant
from topograv import Points


class CapRadius(Comparison, ReductionCase):
    """The far-zone part of each effect, which a sum of shell and near zone leaves out.

    Attributes:
        caps: In degrees, ascending.
        judged: The caps at which the first point is checked against the truth.
        enough: For each effect, the size under which a far zone counts as negligible.
    """

    ground: Ground
    sites: list[Sites] = Field(min_length=1)
    models: list[ModelName] = Field(min_length=1)
    caps: list[float] = Field(min_length=2)
    judged: list[float] = Field(min_length=1)
    enough: dict[str, float] = {"dte": 0.1, "pite": 0.01}

    def pose(self, context: Context) -> Iterator[Variant | Judged]:
        base = self.ground.terrain()
        points, nothing = points_of(self.sites, base), {f"{name}_far": 0.0 for name in self.enough}
        for model in self.models:
            terrain = replace(base, model=model)
            runs = {
                c: partial(self.reduce, terrain, points, cap=c) for c in self.caps + self.judged
            }
            yield from (Variant(model, runs[cap], nothing.copy, cap, model) for cap in self.caps)
            for cap in self.judged:
                truth = partial(self._true_far_zone, terrain, points[:1], cap)
                limit = partial(self.limit, terrain=terrain)
                yield Judged(f"{{}}, {model}, beyond {cap:g}°", runs[cap], truth, limit, [0])

    def show(self, found: Measured) -> list[Plot | Table]:
        count = found.changes[0].values["lon"].size
        caption = f"The RMS at {count} points of the terrain beyond the cap, reckoned from the "
        caption += "height under each point, for each mass model."
        plots = [
            exhibits.curves(
                found.changes,
                partial(_far_zone, name),
                {f"{limit:g} {UNITS[name]}": limit},
                name=name,
                title=f"The far zone's share of the {name}",
                caption=caption,
                x_label="Radius of the cap (°)",
                y_label=f"RMS of the far zone ({UNITS[name]})",
            )
            for name, limit in self.enough.items()
        ]
        table = Table(
            name="enough",
            title="The smallest cap beyond which the far zone stays negligible",
            caption=f"{caption} The caps tried are {', '.join(f'{c:g}°' for c in self.caps)}.",
            columns=["Model", *(f"{n} under {e:g} {UNITS[n]}" for n, e in self.enough.items())],
            rows=[
                [model, *(self._smallest(changes, name) for name in self.enough)]
                for model, changes in found.curves().items()
            ],
        )
        return [*plots, table]

    def _true_far_zone(self, terrain: Terrain, points: Points, cap: float) -> Values:
        parts = self.true_parts(terrain, points, cap)
        return {name: values for name, values in parts.items() if name.endswith("_far")}

    def _smallest(self, changes: list[Change], name: str) -> str:
        onward = np.maximum.accumulate([_far_zone(name, change) for change in changes[::-1]])[::-1]
        good = np.compress(onward < self.enough[name], self.caps)
        return f"{good[0]:g}°" if good.size else f"over {self.caps[-1]:g}°"


def _far_zone(name: str, change: Change) -> float:
    return change.statistics(f"{name}_far").rms


KIND = CapRadius
