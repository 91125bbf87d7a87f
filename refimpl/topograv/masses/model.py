"""What a mass model is: the topography, and something that compensates it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, wraps
from typing import ClassVar, TypeAlias, TypeVar

from topograv.core.constants import Constants
from topograv.core.errors import InputError, warn
from topograv.core.layers import Layer
from topograv.masses.columns import Topography

M = TypeVar("M", bound="Model")
Compensation: TypeAlias = Callable[[M, Topography], list[Layer]]


@dataclass(frozen=True, kw_only=True)
class Model:
    """The topography alone, and the base of every compensated model.

    Compensating masses carry their sign, so the field of :meth:`layers` is δV.
    """

    name: ClassVar[str] = "topography"

    def compensation(self, topography: Topography) -> list[Layer]:
        """The layers that balance the topography's mass."""
        return []

    def spread(self, constants: Constants) -> float:
        """How many degrees away from a column its compensation can lie."""
        return 0.0

    def layers(self, topography: Topography) -> list[Layer]:
        """The topography together with its compensation."""
        return [*topography.layers, *self.compensation(topography)]


def pointwise(compensation: Compensation[M]) -> Compensation[M]:
    """Make a model's compensation of blocks serve every vertical under sloping ground too.

    It must depend on each column alone, and smoothly on its height on either side of sea level.
    """

    @wraps(compensation)
    def everywhere(self: M, topography: Topography) -> list[Layer]:
        return topography.pointwise(partial(compensation, self))

    return everywhere


def checked_depth(depth: float | None, default: float, topography: Topography) -> float:
    """A model's own depth in metres, or the default where it has none."""
    depth = default if depth is None else depth
    if not 0 <= depth < topography.constants.radius:
        raise InputError(f"the depth must lie between 0 and the Earth's radius, not {depth:g} m")
    if 0 < depth < 1e-4 * topography.constants.radius:
        warn(f"the depth is only {depth:g} m; depths are given in metres, not kilometres")
    return depth
