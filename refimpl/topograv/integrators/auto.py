"""Choosing between the direct and the fast integrator."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from topograv.core.arrays import FloatArray
from topograv.core.layers import TRAITS, Layer
from topograv.core.method import Settings
from topograv.core.points import Points
from topograv.integrators.direct import Direct
from topograv.integrators.fast import Fast
from topograv.integrators.octree.dense import Dense, points_to_a_box

# Below any of these a tree costs more to grow than it saves.
_FEWEST_POINTS = 16
_FEWEST_CELLS = 2_000
_FEWEST_PAIRS = 2_000_000

_FEWEST_TO_A_BOX = 300  # points, where a far field costs as much as 125 or a few times that


@dataclass(frozen=True)
class Auto:
    """Whichever of :class:`Direct`, :class:`Fast` and :class:`Dense` is expected to be quicker."""

    accepts: ClassVar[frozenset[str]] = TRAITS

    def choose(
        self, layers: Sequence[Layer], points: Points, settings: Settings
    ) -> Direct | Fast | Dense:
        """The integrator for a job.

        Args:
            layers: The masses.
            points: All the points of the job, since their number and their spacing decide.
            settings: The cap, the accuracy and the fields that are wanted.

        Returns:
            A method that keeps the same accuracy as the other two.
        """
        cells = max((_cells_in_reach(layer, settings.cap) for layer in layers), default=0)
        count = len(points)
        if count < _FEWEST_POINTS or cells < _FEWEST_CELLS or count * cells < _FEWEST_PAIRS:
            return Direct()
        return Dense() if points_to_a_box(points, settings) >= _FEWEST_TO_A_BOX else Fast()

    def __call__(self, layers: Sequence[Layer], points: Points, settings: Settings) -> FloatArray:
        return self.choose(layers, points, settings)(layers, points, settings)


def _cells_in_reach(layer: Layer, cap: float | None) -> float:
    if cap is None:
        return layer.grid.size
    west, east, south, north = map(math.radians, layer.grid.bounds)
    covered = (east - west) * (math.sin(north) - math.sin(south))
    return layer.grid.size * min(1, 4 * math.pi * math.sin(math.radians(cap) / 2) ** 2 / covered)
