"""The Bouguer bodies against the size of the cap: above, inside and below."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.scenes import by_name
from gravcheck.jobs.field.problem import Limits
from gravcheck.scoring.outcome import Plot, Table
from gravcheck.scoring.quantities import Values
from gravcheck.studies import exhibits
from gravcheck.studies.comparisons.comparison import Comparison, Judged, Measured
from gravcheck.studies.variation import Variant
from gravcheck.truth import closed_forms
from topograv import bodies, reductions

_FIELDS = ("v", "v_u", "v_uu")
_ENDLESS = 1e20  # metres: the radius of the cylinder that stands for an infinite plate


class BouguerBodies(Comparison):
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

    def pose(self, context: Context) -> Iterator[Variant | Judged]:
        limit = partial(self.tolerance.of, accuracy="reference")
        for body in ("infinite-plate", "plate", "cap", "shell"):
            ours = partial(self._ours, body, self.caps, self.heights)
            yield Judged(f"{{}} of the {body}", ours, partial(self._truth, body, self.caps), limit)
            for cap in self.caps:
                on_top = partial(self._ours, body, [cap], [self.thickness])
                yield Variant(body, on_top, on_top, cap, body)
        for cap in self.small_caps:
            runs = {
                b: partial(self._ours, b, [cap], self.heights) for b in ("plate", "simplified-cap")
            }
            runs["Kadlec's eq. 2.107"] = partial(self._small_angle, cap)
            for body, run in runs.items():
                yield Variant(f"{body}, {cap:g}°", run, partial(self._truth, "cap", [cap]))

    def show(self, found: Measured) -> list[Plot | Table]:
        plot = exhibits.curves(
            [change for change in found.changes if change.variant.curve],
            lambda change: -change.values["v_u"].item(),
            name="by-cap",
            title=f"Attraction on top of a Bouguer body {self.thickness:g} m thick",
            caption="The plate tends to 2πGρh. The cap goes past that, on to twice as much.",
            x_label="Radius of the body (°)",
            y_label="Attraction (mGal)",
            y_log=False,
        )
        table = exhibits.statistics_table(
            found.curves()[""],
            _FIELDS,
            "Body and its radius",
            ["worst"],
            name="errors",
            title=f"Errors of the stand-ins for a spherical cap {self.thickness:g} m thick",
            caption=f"Over points at the heights {', '.join(f'{h:g}' for h in self.heights)} m.",
        )
        return [plot, table]

    def _ours(self, body: str, caps: list[float], heights: list[float]) -> Values:
        field = partial(reductions.bouguer_field, self.thickness, body=body, height=heights)
        finite = body not in ("infinite-plate", "shell")
        rows = [field(cap=cap if finite else None, constants=self.physics) for cap in caps]
        v, gravity, v_uu = (np.hstack([row[n] for row in rows]) for n in ("v", "gravity", "v_uu"))
        return {"v": v, "v_u": -gravity, "v_uu": v_uu}

    def _small_angle(self, cap: float) -> Values:
        shape = self.heights, 0, self.thickness, cap
        return {"v_u": 1e5 * bodies.small_angle_cap_v_u(*shape, constants=self.physics)}

    def _truth(self, body: str, caps: list[float]) -> Values:
        G, R = self.physics.G, self.physics.radius
        slab = self.heights, 0.0, self.thickness, self.physics.crust_density
        forms = {
            "infinite-plate": lambda _: closed_forms.cylinder(*slab, _ENDLESS, G=G),
            "plate": lambda a: closed_forms.cylinder(*slab, 2 * R * np.sin(np.radians(a) / 2), G=G),
            "cap": lambda a: closed_forms.cap(*slab, a, G=G, radius=R),
            "shell": lambda _: closed_forms.shell(*slab, G=G, radius=R),
        }
        fields = by_name(np.vstack([forms[body](cap) for cap in caps]))
        return {name: fields[name] for name in _FIELDS[body == "infinite-plate" :]}


KIND = BouguerBodies
