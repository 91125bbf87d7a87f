"""Prisms near the point, and tesseroids beyond."""

import math
from dataclasses import dataclass
from typing import ClassVar

from topograv.core.choices import choose
from topograv.core.errors import InputError
from topograv.core.layers import Layer
from topograv.integrators.rules.expansions import MacMillan, Taylor
from topograv.integrators.rules.lines import MassLine, Radial
from topograv.integrators.rules.nodes import Gauss, PointMass
from topograv.integrators.rules.prisms import sum_prisms
from topograv.integrators.rules.rule import CellRule, Pass, cell_size, haversine_of
from topograv.integrators.rules.sampled import SampledRule
from topograv.integrators.rules.sweep import Zone

SAMPLED_RULES: dict[str, type[SampledRule]] = {
    rule.name: rule for rule in (MacMillan, PointMass, MassLine, Radial, Taylor, Gauss)
}

_NEAR_CELLS = 3


@dataclass(frozen=True, kw_only=True)
class PrismTesseroid(CellRule):
    """The rule ``prism`` near the point and another beyond (Tsoulis et al. 2009; Kadlec 2011).

    The cells on the point's vertical are always prisms. The near zone takes whole cells, by
    their centres.

    Attributes:
        radius: The near zone's radius in metres on the sphere. Kadlec gives none; the default
            is three times the north-south side of each layer's cells.
        far: The rule beyond it, such as ``taylor`` or ``radial:order=3``.
    """

    name: ClassVar[str] = "prism-tesseroid"
    has_prisms: ClassVar[bool] = True
    radius: float | None = None
    far: str = "radial"

    def __post_init__(self) -> None:
        self._far_rule()
        if self.radius is not None and not self.radius >= 0:
            raise InputError(f"the radius of {self.name} must be 0 m or more, not {self.radius:g}")

    def passes(self, layer: Layer, zone: Zone, sphere: float) -> list[Pass]:
        default = _NEAR_CELLS * math.radians(cell_size(layer))
        angle = default if self.radius is None else self.radius / sphere
        far = zone._replace(near=haversine_of(angle))
        return [Pass(sum_prisms, far._replace(inner=True)), *self._far_rule().samples(layer, far)]

    def _far_rule(self) -> SampledRule:
        return choose(self.far, SAMPLED_RULES, f"far rule of {self.name}")
