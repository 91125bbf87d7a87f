"""What the studies of the approximate rules share: running a method on bare layers."""

from collections.abc import Sequence

import numpy as np

from gravcheck.catalogue.case import Tolerance
from gravcheck.scoring.outcome import Check
from gravcheck.truth import newton
from gravcheck.truth.bodies import Array, copy_of
from topograv.core.constants import Constants
from topograv.core.layers import Layer
from topograv.core.method import Settings
from topograv.core.points import Points
from topograv.effects.methods import as_method

Order = float | tuple[float, float]
"""An order of convergence, or the two between which it must lie."""


class OrderTolerance(Tolerance):
    """How far an observed order of convergence may lie from theory's."""

    order: float

    def check(self, name: str, observed: Sequence[float], theory: Order) -> Check:
        """Judge the worst of some observed orders. Having none to judge is a failure."""
        found = np.array(observed if len(observed) else [np.nan])
        nearest = np.clip(found, np.min(theory), np.max(theory))
        return Check.against(name, found, nearest, self.order, margin=self.order / 5)


def order_text(theory: Order) -> str:
    """An order as a table shows it."""
    return " to ".join(f"{order:g}" for order in np.atleast_1d(theory))


def solve(
    method: str,
    layers: Sequence[Layer],
    points: Points,
    constants: Constants,
    accuracy: str = "standard",
    tensor: bool = True,
) -> Array:
    """A method's ten fields in SI units, from one thread."""
    settings = Settings(constants=constants, accuracy=accuracy, tensor=tensor, threads=1)
    return as_method(method)(layers, points, settings)


def true_fields(layers: Sequence[Layer], points: Points, constants: Constants) -> Array:
    """The same by brute force."""
    place = points.lon, points.lat, points.height
    return newton.integrate(copy_of(layers), *place, G=constants.G, radius=constants.radius)
