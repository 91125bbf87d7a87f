"""One of topograv's methods on bare layers, and the brute force beside it."""

from collections.abc import Sequence

from gravcheck.truth import newton
from gravcheck.truth.bodies import Array, copy_of
from topograv.core.constants import Constants
from topograv.core.layers import Layer
from topograv.core.method import Settings
from topograv.core.points import Points
from topograv.effects.methods import as_method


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
