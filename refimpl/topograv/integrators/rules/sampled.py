"""What the rules share that sample a cell at nodes, and so fail close to it."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cache

import numpy as np

from topograv.core.choices import require_choice
from topograv.core.errors import InputError
from topograv.core.layers import Layer
from topograv.integrators.rules.prisms import sum_prisms
from topograv.integrators.rules.rule import CellRule, Pass
from topograv.integrators.rules.sweep import Zone

_HIGHEST_ORDER = 32


@dataclass(frozen=True, kw_only=True)
class SampledRule(CellRule):
    """A rule that is singular on its nodes, where it gives NaN.

    Attributes:
        own_cell: What stands for a cell whose body holds or touches the point: the ``same``
            body as for any other, a ``prism``, or ``nothing``.
    """

    own_cell: str = "same"

    def __post_init__(self) -> None:
        require_choice(self.own_cell, ("same", "prism", "nothing"), f"own_cell of {self.name}")

    @abstractmethod
    def samples(self, layer: Layer, zone: Zone) -> list[Pass]:
        """One pass for each of the rule's nodes."""

    def passes(self, layer: Layer, zone: Zone, sphere: float) -> list[Pass]:
        others = zone._replace(own=self.own_cell != "same")
        own = [Pass(sum_prisms, others._replace(inner=True))] if self.own_cell == "prism" else []
        return self.samples(layer, others) + own


def require_order(order: int, name: str) -> None:
    """Refuse a number of nodes that makes no rule, or one that would never finish."""
    if not (isinstance(order, int | np.integer) and 1 <= order <= _HIGHEST_ORDER):
        raise InputError(
            f"the order of {name} must be a whole number from 1 to {_HIGHEST_ORDER}, not {order}"
        )


@cache
def gauss_legendre(order: int) -> tuple[tuple[float, float], ...]:
    """The nodes between 0 and 1, each with its weight."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return tuple(zip(((nodes + 1) / 2).tolist(), (weights / 2).tolist(), strict=True))
