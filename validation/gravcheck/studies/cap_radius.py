"""What is lost by stopping the integration at a cap."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.scenes import Ground, ModelName, Sites, points_of
from gravcheck.jobs.reduction.true_effects import UNITS, ReductionCase, rms
from gravcheck.scoring.outcome import Outcome, Plot, Series, Table


class CapRadius(ReductionCase):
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

    def run(self, context: Context) -> Outcome:
        base = self.ground.terrain()
        points, checks, sizes = points_of(self.sites, base), [], {}
        for model in self.models:
            terrain = replace(base, model=model)
            ours = {
                cap: self.reduce(terrain, points, cap=cap) for cap in {*self.caps, *self.judged}
            }
            for name in self.enough:
                sizes[name, model] = [rms(ours[cap][f"{name}_far"]) for cap in self.caps]
            for cap in self.judged:
                truth = self.true_parts(terrain, points[:1], cap)
                far = {name: values for name, values in truth.items() if name.endswith("_far")}
                checks += self.compare(ours[cap][:1], far, f"{model}, beyond {cap:g}°")

        plots = [
            Plot(
                name=name,
                title=f"The far zone's share of the {name.upper()}",
                caption=f"RMS over {len(points)} points of the terrain beyond the cap, reckoned "
                "from the height under the point.",
                x_label="Cap (°)",
                y_label=f"RMS ({UNITS[name]})",
                x_log=True,
                y_log=True,
                series=[
                    *(Series(label=m, x=self.caps, y=sizes[name, m]) for m in self.models),
                    Series(
                        label=f"{limit:g} {UNITS[name]}",
                        x=[self.caps[0], self.caps[-1]],
                        y=[limit, limit],
                        style="limit",
                    ),
                ],
            )
            for name, limit in self.enough.items()
        ]
        table = Table(
            name="enough",
            title="The smallest of these caps beyond which the far zone stays negligible",
            columns=[
                "Model",
                *(f"{n.upper()} under {e:g} {UNITS[n]}" for n, e in self.enough.items()),
            ],
            rows=[
                [model, *(self._smallest(sizes[n, model], e) for n, e in self.enough.items())]
                for model in self.models
            ],
        )
        return Outcome(checks=checks, exhibits=[*plots, table])

    def _smallest(self, sizes: list[float], enough: float) -> str:
        onward = np.maximum.accumulate(sizes[::-1])[::-1]
        good = [cap for cap, size in zip(self.caps, onward, strict=True) if size < enough]
        return f"{good[0]:g}°" if good else f"over {self.caps[-1]:g}°"


KIND = CapRadius
