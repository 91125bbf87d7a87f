"""What the bodies of revolution share: their field on the axis, and checks of their input."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import FloatArray, as_floats
from topograv.core.constants import Constants
from topograv.core.errors import InputError


class AxialField(NamedTuple):
    """The potential and its first two derivatives upward, in SI units.

    On a surface where one jumps, it is the limit from above.

    Attributes:
        v: In m²/s².
        v_u: In m/s².
        v_uu: In 1/s².
    """

    v: FloatArray
    v_u: FloatArray
    v_uu: FloatArray

    @classmethod
    def scaled(cls, factor: ArrayLike, *terms: ArrayLike) -> "AxialField":
        """The three terms times a factor, all of one shape."""
        return cls(*np.broadcast_arrays(*(np.multiply(factor, term) for term in terms)))


def finite(**named: ArrayLike) -> list[FloatArray]:
    """The arguments as floats. They must be finite, and broadcast against each other."""
    arrays = [as_floats(values, f"the {name}") for name, values in named.items()]
    for name, array in zip(named, arrays, strict=True):
        if not np.isfinite(array).all():
            raise InputError(f"the {name} must be finite")
    try:
        return list(np.broadcast_arrays(*arrays))
    except ValueError:
        shapes = ", ".join(f"{name} {a.shape}" for name, a in zip(named, arrays, strict=True))
        raise InputError(f"the shapes do not fit each other: {shapes}") from None


def strength(density: ArrayLike | None, constants: Constants) -> FloatArray:
    """2πG times a density, which is the crust's if none is given."""
    (values,) = finite(density=constants.crust_density if density is None else density)
    return 2 * np.pi * constants.G * values


def filled(height: FloatArray, bottom: FloatArray, top: FloatArray) -> FloatArray:
    """1 just above a point that lies in a body, −1 if its top is below its bottom, else 0."""
    return (height >= bottom).astype(float) - (height >= top)


def geocentric(height: FloatArray, constants: Constants) -> FloatArray:
    """The distance from the Earth's centre, which must be positive."""
    if (height <= -constants.radius).any():
        raise InputError(f"a height of {height.min():g} m lies at or past the Earth's centre")
    return constants.radius + height
