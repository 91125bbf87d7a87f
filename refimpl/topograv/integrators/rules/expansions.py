"""Each cell expanded to second order about its centre, as a prism or as a tesseroid."""

from dataclasses import dataclass
from typing import ClassVar

from topograv.bodies.kernels.multipole import macmillan, taylor_tesseroid
from topograv.bodies.kernels.ten import Ten
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import Lanes
from topograv.core.layers import Layer
from topograv.integrators.rules.pair import (
    Pair,
    extent,
    node_height,
    offset_in_cell_frame,
    sides,
    to_point_frame,
)
from topograv.integrators.rules.rule import Pass
from topograv.integrators.rules.sampled import SampledRule
from topograv.integrators.rules.sweep import Sweep, Zone, sweep


@dataclass(frozen=True, kw_only=True)
class MacMillan(SampledRule):
    """MacMillan's (1930) series for the tilted prisms of ``prism`` (Makhloof 2007, eq. 4.15).

    The series diverges close to a cell. It is used even for the cell that holds the point,
    unless ``own_cell`` says otherwise.
    """

    name: ClassVar[str] = "macmillan"

    def samples(self, layer: Layer, zone: Zone) -> list[Pass]:
        return [Pass(_sum_macmillan, zone)]


@dataclass(frozen=True, kw_only=True)
class Taylor(SampledRule):
    """Tesseroids with the integrand expanded to second order (Heck and Seitz 2007).

    The series diverges close to a cell. It is used even for the cell that holds the point,
    unless ``own_cell`` says otherwise.
    """

    name: ClassVar[str] = "taylor"

    def samples(self, layer: Layer, zone: Zone) -> list[Pass]:
        return [Pass(_sum_taylor, zone)]


@inlined
def _macmillan(pair: Pair) -> tuple[Lanes, Ten]:
    height = node_height(pair)
    radius = pair.station.sphere + height
    field = macmillan(offset_in_cell_frame(pair, height), sides(pair, radius))
    return extent(pair, radius), to_point_frame(field, pair)


@inlined
def _taylor(pair: Pair) -> tuple[Lanes, Ten]:
    height = node_height(pair)
    radius = pair.station.sphere + height
    offset = offset_in_cell_frame(pair, height)
    field = taylor_tesseroid(offset, sides(pair, radius), radius, pair.sin_lat / pair.cos_lat)
    return extent(pair, radius), to_point_frame(field, pair)


@inner_kernel
def _sum_macmillan(task: Sweep) -> None:
    sweep(_macmillan, task)


@inner_kernel
def _sum_taylor(task: Sweep) -> None:
    sweep(_taylor, task)
