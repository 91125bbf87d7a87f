"""Radial mass lines in the place of the cells: one each, or the nodes of a quadrature."""

from dataclasses import dataclass
from itertools import product
from typing import ClassVar

from topograv.bodies.kernels.mass_line import mass_line
from topograv.bodies.kernels.ten import Ten
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import Lanes
from topograv.core.layers import Layer, SurfaceLayer
from topograv.integrators.rules.nodes import sum_point_masses
from topograv.integrators.rules.pair import Pair, footprint, haversine, node_vertical
from topograv.integrators.rules.rule import Pass
from topograv.integrators.rules.sampled import SampledRule, gauss_legendre, require_order
from topograv.integrators.rules.sweep import Node, Sweep, Zone, sweep


@dataclass(frozen=True, kw_only=True)
class MassLine(SampledRule):
    """A line through each cell's centre, integrated in closed form (Makhloof 2007, §4.1.2).

    A condensed cell is a point mass (eqs. 4.91 to 4.108). A cell whose body holds or touches
    the point is a prism, as §4.1.2.2 asks; ``own_cell="same"`` keeps its line, as in §5.2.1.
    """

    name: ClassVar[str] = "mass-line"
    own_cell: str = "prism"

    def samples(self, layer: Layer, zone: Zone) -> list[Pass]:
        return _lines(layer, zone, 1)


@dataclass(frozen=True, kw_only=True)
class Radial(SampledRule):
    """Tesseroids exact in r, by quadrature in φ and λ: Kadlec's (2011, §2.3.9) TMV method.

    The paper leaves the quadrature open; here it is Gauss-Legendre's. A condensed cell is a
    point mass at each node. The cell that holds the point gets the same nodes, unless
    ``own_cell`` says otherwise.

    Attributes:
        order: The number of nodes along each horizontal side, from 1 to 32.
    """

    name: ClassVar[str] = "radial"
    order: int = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        require_order(self.order, self.name)

    def samples(self, layer: Layer, zone: Zone) -> list[Pass]:
        return _lines(layer, zone, self.order)


def _lines(layer: Layer, zone: Zone, order: int) -> list[Pass]:
    summed = sum_point_masses if isinstance(layer, SurfaceLayer) else _sum_mass_lines
    return [
        Pass(summed, zone, Node(north, east, weight=a * b))
        for (north, a), (east, b) in product(gauss_legendre(order), repeat=2)
    ]


@inlined
def _mass_line(pair: Pair) -> tuple[Lanes, Ten]:
    station = pair.station
    radius = station.sphere + station.height
    start = pair.bottom - station.height + 2 * radius * haversine(pair)
    field = mass_line(radius, node_vertical(pair), start, pair.top - pair.bottom)
    return footprint(pair), field


@inner_kernel
def _sum_mass_lines(task: Sweep) -> None:
    sweep(_mass_line, task)
