"""What mass models do to fitted short arcs and to ranges, beside published sizes."""

from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.globes import Compensated, Earth, model_series
from gravcheck.published.comparison import Comparison
from gravcheck.scoring.outcome import Check, Plot, Series, Table
from topograv import satellite, spectral

_EFFECTS = {
    "orbit": (["along_track", "cross_track", "radial"], "m", 1.0),
    "range": (["range"], "m", 1.0),
    "range rate": (["range_rate"], "µm/s", 1e6),
}
_TIME = "range over its rate"


class PrintedSizes(Compensated):
    """A model, and the published size of some of its effects: orbit, range or range rate.

    Attributes:
        missed: Sizes that are published, and that no tolerance applies to.
    """

    printed: dict[str, float] = {}
    missed: dict[str, float] = {}


class Flown(NamedTuple):
    """Each arc's effects, and for each model and effect its largest value on each arc."""

    arcs: list[Any]
    sizes: dict[tuple[str, str], list[float]]


class Arcs(Comparison[Flown]):
    """An effect's size is its largest value on an arc, and then the median over the arcs.

    Attributes:
        starts: For each arc, the longitude of its node and its phase past the node, in degrees.
    """

    earth: Earth
    degree: int
    field: str
    height: float
    inclination: float
    starts: list[tuple[float, float]] = Field(min_length=1)
    rows: list[PrintedSizes] = Field(min_length=1)

    def measure(self, context: Context) -> Flown:
        series = model_series(self.earth.masses(self.physics), self.rows, self.degree)
        field, arcs, sizes = spectral.load_potential(self.field), [], {}
        for node, phase in self.starts:
            state = satellite.circular_orbit(self.height, self.inclination, node=node, phase=phase)
            arcs.append(satellite.arc_effects(field, series, state))
        for label in series:
            for effect, (names, _, scale) in _EFFECTS.items():
                own = [arc.sel(model=label)[names].to_array().values for arc in arcs]
                sizes[label, effect] = [scale * float(np.abs(values).max()) for values in own]
            times = 1e6 * np.divide(sizes[label, "range"], sizes[label, "range rate"])
            sizes[label, _TIME] = times.tolist()
        return Flown(arcs, sizes)

    def check(self, found: Flown) -> list[Check]:
        checks = []
        for row in self.rows:
            for effect, printed in row.printed.items():
                size = float(np.median(found.sizes[row.label, effect]))
                name = f"{row.label}, {effect} over the printed"
                checks += self.tolerance.by_factor(name, size, printed)
        return checks

    def show(self, found: Flown) -> list[Table | Plot]:
        units, lines = {effect: unit for effect, (_, unit, _) in _EFFECTS.items()}, []
        for row in self.rows:
            printed = row.printed | row.missed
            if {"range", "range rate"} <= printed.keys():
                printed[_TIME] = 1e6 * printed["range"] / printed["range rate"]
            for effect, unit in (units | {_TIME: "s"}).items():
                sizes = np.percentile(found.sizes[row.label, effect], [50, 0, 100])
                lines.append([row.label, effect, unit, *sizes, printed.get(effect)])
        table = Table(
            name="sizes",
            title=f"The largest effect on each of {len(found.arcs)} arcs of 30 minutes",
            columns=["Model", "Effect", "Unit", "Median", "Least", "Most", "Printed"],
            rows=lines,
            digits=3,
        )
        first = found.arcs[0]
        plots = [
            Plot(
                name=name.replace("_", "-"),
                title=f"{label} on the first arc",
                x_label="Time (s)",
                y_label=f"{label} ({unit})",
                series=[
                    Series(label=row.label, x=first.time.values, y=scale * values, style="line")
                    for row, values in zip(self.rows, first[name].values, strict=True)
                ],
            )
            for name, label, unit, scale in (
                ("radial", "Radial effect", "m", 1.0),
                ("range", "Range effect", "m", 1.0),
                ("range_rate", "Range-rate effect", "µm/s", 1e6),
            )
        ]
        return [table, *plots]


KIND = Arcs
