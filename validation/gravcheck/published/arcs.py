"""What mass models do to fitted short arcs and to ranges, beside published sizes."""

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Case, Context, Tolerance
from gravcheck.catalogue.globes import Compensated, Earth, model_series
from gravcheck.scoring.outcome import Check, Outcome, Plot, Series, Table
from topograv import satellite, spectral

_AXES = ("along_track", "cross_track", "radial")
_EFFECTS = {"orbit": ("m", 1.0), "range": ("m", 1.0), "range rate": ("µm/s", 1e6)}


class Row(Compensated):
    """A model, and the published size of some of its effects: orbit, range or range rate.

    Attributes:
        missed: Sizes that are published but not reproduced. They are shown and not judged.
    """

    printed: dict[str, float] = {}
    missed: dict[str, float] = {}


class Factor(Tolerance):
    """The factor within which sizes must agree."""

    factor: float = Field(gt=1)


class Arcs(Case):
    """An effect's size is its largest value on an arc, and then the median over the arcs.

    Attributes:
        starts: For each arc, the longitude of its node and its phase past the node, in degrees.
        remark: Why the ``missed`` sizes are not reproduced.
    """

    earth: Earth
    degree: int
    field: str
    height: float
    inclination: float
    starts: list[tuple[float, float]] = Field(min_length=1)
    rows: list[Row] = Field(min_length=1)
    remark: str = ""
    tolerance: Factor

    def run(self, context: Context) -> Outcome:
        series = model_series(self.earth.masses(self.physics), self.rows, self.degree)
        field = spectral.load_potential(self.field)
        arcs = []
        for node, phase in self.starts:
            state = satellite.circular_orbit(self.height, self.inclination, node=node, phase=phase)
            arcs.append(satellite.arc_effects(field, series, state))
        checks, lines = [], []
        for row in self.rows:
            own = [arc.sel(model=row.label) for arc in arcs]
            columns = (_AXES, ["range"], ["range_rate"])
            for (effect, (unit, scale)), names in zip(_EFFECTS.items(), columns, strict=True):
                sizes = [
                    scale * float(np.abs(arc[list(names)].to_array().values).max()) for arc in own
                ]
                size, printed = float(np.median(sizes)), (row.printed | row.missed).get(effect)
                verdict = "missed" if effect in row.missed else ""
                lines.append(
                    [row.label, effect, unit, size, min(sizes), max(sizes), printed, verdict]
                )
                if effect in row.printed:
                    ratio = size / row.printed[effect]
                    checks.append(
                        Check(
                            name=f"{row.label}, {effect} over the printed",
                            error=max(ratio, 1 / ratio),
                            tolerance=self.tolerance.factor,
                            value=ratio,
                        )
                    )
        table = Table(
            name="sizes",
            title=f"The largest effect on each of {len(arcs)} arcs of 30 minutes",
            columns=["Model", "Effect", "Unit", "Median", "Least", "Most", "Printed", "Note"],
            rows=lines,
        )
        plots = [
            Plot(
                name=name.replace("_", "-"),
                title=f"{label} on the first arc",
                x_label="Time (s)",
                y_label=f"{label} ({unit})",
                series=[
                    Series(label=str(model), x=arcs[0].time.values, y=scale * values, style="line")
                    for model, values in zip(series, arcs[0][name].values, strict=True)
                ],
            )
            for name, label, unit, scale in (
                ("radial", "Radial effect", "m", 1.0),
                ("range", "Range effect", "m", 1.0),
                ("range_rate", "Range-rate effect", "µm/s", 1e6),
            )
        ]
        notes = [self.remark] if self.remark else []
        return Outcome(checks=checks, exhibits=[table, *plots], notes=notes)


KIND = Arcs
