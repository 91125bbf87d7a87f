"""The Bouguer bodies against the size of the cap: above, inside and below."""

from typing import Any

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Case, Context
from gravcheck.jobs.field.problem import Limits
from gravcheck.jobs.field.task import FIELD_UNITS
from gravcheck.scoring.outcome import Check, Outcome, Plot, Series, Table
from gravcheck.truth import closed_forms
from gravcheck.truth.bodies import UNIT_IN_SI, Array
from topograv import bodies, reductions

_FIELDS, _COLUMNS = ("v", "v_u", "v_uu"), [0, 3, 6]
_ENDLESS = 1e20  # metres: the radius of the cylinder that stands for an infinite plate


class BouguerBodies(Case):
    """Exact bodies are checked; the simplified caps are measured.

    Attributes:
        thickness: In metres.
        heights: Of the points, in metres.
        caps: In degrees, ascending.
        small_caps: Those at which the simplified forms are measured.
    """

    thickness: float = Field(gt=0)
    heights: list[float] = Field(min_length=1)
    caps: list[float] = Field(min_length=2)
    small_caps: list[float] = Field(min_length=1)
    tolerance: Limits

    def run(self, context: Context) -> Outcome:
        checks, curves = [], []
        for body in ("infinite-plate", "plate", "cap", "shell"):
            caps = self.caps if body in ("plate", "cap") else [None]
            ours = np.array([self._ours(body, cap, self.heights) for cap in caps])
            truth = np.array([self._truth(body, cap) for cap in caps])
            checks += [
                Check.against(
                    f"{name} of the {body}",
                    ours[..., index],
                    truth[..., index],
                    self.tolerance.of(name, "reference"),
                    FIELD_UNITS[name],
                )
                for index, name in enumerate(_FIELDS)
                if (body, name) != ("infinite-plate", "v")
            ]
            on_top = [-self._ours(body, cap, [self.thickness])[0, 1] for cap in caps]
            y = np.broadcast_to(on_top, len(self.caps)).tolist()
            style: Any = "points" if body == "plate" else "line"  # the cap would hide a line
            curves.append(Series(label=body, x=self.caps, y=y, style=style))
        plot = Plot(
            name="by-cap",
            title=f"Attraction on top of a Bouguer body {self.thickness:g} m thick",
            caption="The plate tends to 2πGρh. The cap goes past that, on to twice as much.",
            x_label="Cap (°)",
            y_label="Attraction (mGal)",
            x_log=True,
            series=curves,
        )
        return Outcome(checks=checks, exhibits=[plot, self._errors()])

    def _ours(self, body: str, cap: float | None, heights: list[float]) -> Array:
        field = reductions.bouguer_field(
            self.thickness, body=body, cap=cap, height=heights, constants=self.physics
        )
        return np.column_stack([field["v"], -field["gravity"], field["v_uu"]])

    def _truth(self, body: str, cap: float | None) -> Array:
        G, R = self.physics.G, self.physics.radius
        slab = self.heights, 0.0, self.thickness, self.physics.crust_density
        if body.endswith("plate"):
            reach = _ENDLESS if cap is None else 2 * R * np.sin(np.radians(cap) / 2)
            rows = closed_forms.cylinder(*slab, reach, G=G)
        elif cap is None:
            rows = closed_forms.shell(*slab, G=G, radius=R)
        else:
            rows = closed_forms.cap(*slab, cap, G=G, radius=R)
        return (rows / UNIT_IN_SI)[:, _COLUMNS]

    def _errors(self) -> Table:
        rows: list[list] = []
        for cap in self.small_caps:
            truth = self._truth("cap", cap)
            for body in ("plate", "simplified-cap"):
                errors = np.abs(self._ours(body, cap, self.heights) - truth).max(axis=0)
                rows.append([cap, body, *errors])
            shape = self.heights, 0, self.thickness, cap
            v_u = 1e5 * bodies.small_angle_cap_v_u(*shape, constants=self.physics)
            rows.append([cap, "Kadlec's eq. 2.107", None, np.abs(v_u - truth[:, 1]).max(), None])
        return Table(
            name="errors",
            title="Largest error of each stand-in for the cap",
            caption=f"Over the heights {', '.join(f'{h:g}' for h in self.heights)} m.",
            columns=["Cap (°)", "Body", *(f"{name} ({FIELD_UNITS[name]})" for name in _FIELDS)],
            rows=rows,
        )


KIND = BouguerBodies
