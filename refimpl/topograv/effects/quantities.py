"""What can be asked for: the ten fields, and the quantities derived from them."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from topograv.core.arrays import FloatArray
from topograv.core.choices import require_choice
from topograv.core.constants import Constants
from topograv.core.errors import InputError
from topograv.core.fields import FIELDS, MGAL, UNIT_IN_SI, UNITS, V_E, V_N, V_U, V
from topograv.core.normal import normal_gravity
from topograv.core.points import Points

_ARC_SECOND = math.radians(1 / 3600)
_DIRECTIONS = {"n": "north", "e": "east", "u": "up"}


class Quantity(NamedTuple):
    """One of the ten fields times a factor, at the point or on the sphere beneath it."""

    long_name: str
    unit: str
    column: int
    factor: Callable[[Points, Constants], FloatArray | float]
    on_geoid: bool = False


def _field(column: int) -> Quantity:
    name = FIELDS[column]
    directions = " and ".join(_DIRECTIONS[letter] for letter in name[2:])
    long_name = f"derivative of the potential {directions}" if directions else "potential"
    return Quantity(long_name, UNITS[name], column, lambda *_: 1 / UNIT_IN_SI[name])


def _bruns(points: Points, constants: Constants) -> FloatArray:
    return 1 / normal_gravity(points.lat, points.height, constants)


def _deflection(points: Points, constants: Constants) -> FloatArray:
    return -_bruns(points, constants) / _ARC_SECOND


def _secondary(points: Points, constants: Constants) -> FloatArray:
    return 2 / (constants.radius + points.height) / MGAL


QUANTITIES = {name: _field(column) for column, name in enumerate(FIELDS)} | {
    "gravity": Quantity("downward attraction", "mGal", V_U, lambda *_: -1 / MGAL),
    "height_anomaly": Quantity("height anomaly", "m", V, _bruns),
    "xi": Quantity("deflection of the vertical, north-south", "arcsec", V_N, _deflection),
    "eta": Quantity("deflection of the vertical, east-west", "arcsec", V_E, _deflection),
    "dte": Quantity("direct topographic effect", "mGal", V_U, lambda *_: 1 / MGAL),
    "pite": Quantity("primary indirect topographic effect", "m", V, _bruns, on_geoid=True),
    "site": Quantity("secondary indirect topographic effect", "mGal", V, _secondary),
}


def as_quantities(fields: str | Iterable[str]) -> dict[str, Quantity]:
    """The quantities in a list of names, or in one text with commas; ``all`` is the ten fields."""
    listed = fields.split(",") if isinstance(fields, str) else fields
    names: list[str] = []
    for name in filter(None, (str(name).strip() for name in listed)):
        names += {"all": FIELDS, "deflections": ("xi", "eta")}.get(name, [name])
    if not names:
        raise InputError(f"no field was asked for; choose from {', '.join(QUANTITIES)}")
    for name in names:
        require_choice(name, QUANTITIES, "field")
    return {name: QUANTITIES[name] for name in names}
