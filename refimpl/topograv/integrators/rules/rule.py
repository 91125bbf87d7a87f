"""What the cell-by-cell rules share: their passes over the layers, and the cap."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import in_threads
from topograv.core.errors import warn
from topograv.core.fields import FIELDS
from topograv.core.layers import Layer
from topograv.core.method import Settings
from topograv.core.points import Points
from topograv.integrators.rules.sweep import Kernel, Node, Sweep, Zone, new_scratch
from topograv.integrators.tesseroids.cells import Cells, check_depths, pack
from topograv.integrators.tesseroids.edges import mark_unbounded

_POLAR_CELLS = 3
_PAIRS_PER_TASK = 2_000_000  # cells times points times passes


class Pass(NamedTuple):
    """One sum over the cells of a zone."""

    kernel: Kernel
    zone: Zone
    node: Node = Node()


@dataclass(frozen=True, kw_only=True)
class CellRule(ABC):
    """A rule that puts a simpler body in the place of each cell, and never splits one.

    A cell on a cap's rim keeps its body, with the share of its mass that lies inside.
    On an edge of the masses the tensor is NaN, as it is in every method.
    """

    name: ClassVar[str]
    has_prisms: ClassVar[bool] = False

    @abstractmethod
    def passes(self, layer: Layer, zone: Zone, sphere: float) -> list[Pass]:
        """The sums that together give the field of a zone of a layer."""

    def __call__(self, layers: Sequence[Layer], points: Points, settings: Settings) -> FloatArray:
        check_depths(layers, points, settings.constants.radius)
        warn_of_narrow_cap(self.name, layers, settings.cap)
        if self.has_prisms:
            _warn_near_poles(self.name, layers, points)
        results = self.total(layers, points, settings)
        mark_unbounded(results, layers, points)
        return results

    def total(self, layers: Sequence[Layer], points: Points, settings: Settings) -> FloatArray:
        """The bare sum over the cells, without checks or warnings."""
        sphere, cap = float(settings.constants.radius), settings.cap
        zone = Zone() if cap is None or cap >= 180 else Zone(cap=haversine_of(math.radians(cap)))
        plan = []
        for layer in layers:
            passes = self.passes(layer, zone, sphere)
            if (packed := pack(layer, widest=360)) is None:
                continue
            cells = packed[0]
            plan.append((cells, [step for step in passes if _has_work(step.zone, cells, points)]))
        table = np.column_stack([points.lon, points.lat, points.height])
        results = np.zeros((len(points), len(FIELDS)))

        def work(part: slice) -> None:
            for cells, passes in plan:
                scratch = new_scratch(cells)
                for kernel, zone, node in passes:
                    kernel(Sweep(cells, table[part], node, zone, sphere, results[part], *scratch))

        pairs = sum(cells.density.size * len(passes) for cells, passes in plan)
        chunk = int(np.clip(_PAIRS_PER_TASK // max(pairs, 1), 1, 256))
        in_threads(work, len(points), chunk, settings.threads, settings.advance)
        return results * settings.constants.G


def _warn_near_poles(name: str, layers: Sequence[Layer], points: Points) -> None:
    near = np.zeros(len(points), bool)
    for layer in layers:
        # With cells so wide that this takes in the middle latitudes, the pole is not the trouble.
        circle = 90 - min(_POLAR_CELLS * cell_size(layer), 10.0)
        _, _, south, north = layer.grid.bounds
        near |= (np.minimum(points.lat, north) > circle) | (np.maximum(points.lat, south) < -circle)
    if near.any():
        warn(
            f"the prisms of the rule {name} overlap near a pole, and are far off at "
            f"{points.describe(near)}; the methods direct and fast are right there"
        )


def _has_work(zone: Zone, cells: Cells, points: Points) -> bool:
    """False for a pass over the points' own cells if all points clear the layer.

    Its kernel then need not be compiled.
    """
    if not zone.inner or zone.near >= 0:
        return True
    return bool(((points.height >= cells.bottom.min()) & (points.height <= cells.top.max())).any())


def haversine_of(angle: float) -> float:
    """The distance of a :class:`Zone` that reaches out to an angle in radians.

    It is a hair wide, so that centres exactly on the rim count alike on all sides.
    """
    return math.sin(min(angle, math.pi) / 2) ** 2 * (1 + 1e-9)


def cell_size(layer: Layer) -> float:
    """The usual north-south side of a layer's cells, in degrees."""
    return float(np.median(np.diff(layer.grid.lat_edges)))


def warn_of_narrow_cap(name: str, layers: Sequence[Layer], cap: float | None) -> None:
    """Shares of whole cells make no circle of a cap that is narrower than they are."""
    widest = max(map(cell_size, layers), default=0.0)
    if cap is not None and cap < widest:
        warn(
            f"the rule {name} cannot resolve a cap of {cap:g}°, which is narrower than cells "
            f"of {widest:g}°; the methods direct and fast can"
        )
