"""Point masses in the place of the cells: one each, or the nodes of a Gauss-Legendre rule."""

from dataclasses import dataclass
from itertools import product
from typing import ClassVar

from topograv.bodies.kernels.point_mass import point_mass
from topograv.bodies.kernels.ten import Ten
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import Lanes
from topograv.core.layers import Layer, SurfaceLayer
from topograv.integrators.rules.pair import Pair, extent, haversine, node_height, node_vertical
from topograv.integrators.rules.rule import Pass
from topograv.integrators.rules.sampled import SampledRule, gauss_legendre, require_order
from topograv.integrators.rules.sweep import Node, Sweep, Zone, sweep


@dataclass(frozen=True, kw_only=True)
class PointMass(SampledRule):
    """The mass ρ r² cos φ Δr Δφ Δλ at each cell's centre (Heck and Seitz 2007).

    The cell that holds the point is a point mass too, unless ``own_cell`` says otherwise.
    """

    name: ClassVar[str] = "point-mass"

    def samples(self, layer: Layer, zone: Zone) -> list[Pass]:
        return [Pass(sum_point_masses, zone)]


@dataclass(frozen=True, kw_only=True)
class Gauss(SampledRule):
    """Gauss-Legendre quadrature of one fixed order in r, φ and λ (Wild-Pfeiffer 2008).

    No cell is split, however near. The cell that holds the point gets the same nodes, unless
    ``own_cell`` says otherwise.

    Attributes:
        order: The number of nodes along each side, from 1 to 32.
    """

    name: ClassVar[str] = "gauss"
    order: int = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        require_order(self.order, self.name)

    def samples(self, layer: Layer, zone: Zone) -> list[Pass]:
        side = gauss_legendre(self.order)
        levels = gauss_legendre(1) if isinstance(layer, SurfaceLayer) else side
        return [
            Pass(sum_point_masses, zone, Node(north, east, up, a * b * c))
            for (north, a), (east, b), (up, c) in product(side, side, levels)
        ]


@inlined
def _point_mass(pair: Pair) -> tuple[Lanes, Ten]:
    height = node_height(pair)
    radius = pair.station.sphere + height
    north, east, _ = node_vertical(pair)
    up = height - pair.station.height - 2 * radius * haversine(pair)
    return extent(pair, radius), point_mass(radius * north, radius * east, up)


@inner_kernel
def sum_point_masses(task: Sweep) -> None:
    """One point mass a cell, at the task's node."""
    sweep(_point_mass, task)
