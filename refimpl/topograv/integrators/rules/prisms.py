"""Prisms in the place of the cells, on the sphere or on a flat Earth."""

from dataclasses import dataclass
from typing import ClassVar

from topograv.bodies.kernels.prism import prism, rectangle
from topograv.bodies.kernels.ten import Ten, pick
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import Lanes, any_negative, if_negative, spread
from topograv.core.layers import Layer
from topograv.integrators.rules.pair import (
    Pair,
    aside,
    node_height,
    offset_in_cell_frame,
    sides,
    to_point_frame,
)
from topograv.integrators.rules.rule import CellRule, Pass
from topograv.integrators.rules.sweep import Sweep, Zone, sweep


@dataclass(frozen=True, kw_only=True)
class Prism(CellRule):
    """Prisms that stand on the sphere, each along its own vertical (Makhloof 2007, §4.1.1).

    A prism has its cell's sides at mid-height, r Δφ, r cos φ Δλ and Δr, and so its mass to
    second order. A condensed cell is a rectangle (eqs. 4.26 to 4.35). The field is turned into
    the point's frame (eq. 4.19). The cells on the point's vertical are not tilted, so a point
    on the ground lies on their top.
    """

    name: ClassVar[str] = "prism"
    has_prisms: ClassVar[bool] = True

    def passes(self, layer: Layer, zone: Zone, sphere: float) -> list[Pass]:
        return [Pass(sum_prisms, zone)]


@dataclass(frozen=True, kw_only=True)
class FlatPrism(CellRule):
    """Prisms on a flat Earth (Nagy et al. 2000; Kadlec 2011, §2.3.11).

    The plane is the equal-area map about the point: R Δφ to the north, R cos φ Δλ to the east,
    with φ of the cell's row. That map is no use within some cells of a pole. The cell that
    holds the point is a prism like the others.
    """

    name: ClassVar[str] = "flat-prism"
    has_prisms: ClassVar[bool] = True

    def passes(self, layer: Layer, zone: Zone, sphere: float) -> list[Pass]:
        return [Pass(_sum_flat_prisms, zone)]


@inlined
def _upright(pair: Pair, radius: Lanes) -> Ten:
    """A prism along the point's own vertical, with the sides that the cell has at a radius."""
    row, column, height, across = pair.row, pair.column, pair.station.height, radius * pair.cos_lat
    x = radius * row.start, radius * row.end, radius * row.width
    y = across * column.start, across * column.end, across * column.width
    if pair.single:
        return rectangle(x, y, pair.top - height)
    return prism(x, y, (pair.bottom - height, pair.top - height, pair.top - pair.bottom))


@inlined
def _flat_prism(pair: Pair) -> tuple[float, Ten]:
    return 1.0, _upright(pair, spread(pair.station.sphere))


@inlined
def _tilted_prism(pair: Pair) -> tuple[float, Ten]:
    radius = pair.station.sphere + node_height(pair)
    north, east, up = offset_in_cell_frame(pair, pair.bottom)
    length, width, thickness = sides(pair, radius)
    x = north - 0.5 * length, north + 0.5 * length, length
    y = east - 0.5 * width, east + 0.5 * width, width
    field = rectangle(x, y, up) if pair.single else prism(x, y, (up, up + thickness, thickness))
    field = to_point_frame(field, pair)
    if any_negative(if_negative(aside(pair), 1.0, -1.0)):
        field = pick(aside(pair), field, _upright(pair, radius))
    return 1.0, field


@inner_kernel
def sum_prisms(task: Sweep) -> None:
    """The kernel of :class:`Prism`, which other rules use near the point."""
    sweep(_tilted_prism, task)


@inner_kernel
def _sum_flat_prisms(task: Sweep) -> None:
    sweep(_flat_prism, task)
