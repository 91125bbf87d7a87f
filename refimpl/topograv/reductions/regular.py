"""What Helmert's second condensation changes on flat terrain (Wichiencharoen 1982, chapter 2).

A change is the topography's field minus that of its condensed layer: δV on the geoid, and the
downward attraction δA on the ground. The DTE is −δA. All is in SI units, angles in degrees.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from topograv.bodies.axial import AxialField
from topograv.bodies.cap import cap_field, cap_layer_field
from topograv.bodies.plate import disc_field, plate_field
from topograv.core.arrays import FloatArray
from topograv.core.constants import Constants
from topograv.core.layers import column_volume

Values: TypeAlias = FloatArray | float

SERIES = ((3, -1 / 6), (5, 3 / 40), (7, -15 / 336))
"""Powers of h/ℓ₀ and their factors in V₂, V₃ and V₄ (eqs. 49 to 51): asinh x − x."""


class Change(NamedTuple):
    """δV on the geoid and δA on the ground."""

    potential: FloatArray
    attraction: FloatArray


def plate_radius(angle: Values, constants: Constants) -> FloatArray:
    """The radius of the disc that has a cap's area (eq. 42)."""
    return 2 * constants.radius * np.sin(np.radians(angle) / 2)


def shell_change(height: Values, angle: Values, density: Values, constants: Constants) -> Change:
    """A whole shell, whatever the angle (eqs. 23, 25 and 27)."""
    flat, none = grushinsky_change(height, angle, density, constants)
    return Change(flat * (2 + 4 * height / (3 * constants.radius)), none)


def grushinsky_change(
    height: Values, angle: Values, density: Values, constants: Constants
) -> Change:
    """An infinite plate, whatever the angle: δV = −πGρh² (eq. 44) and δA = 0."""
    potential = -np.pi * constants.G * density * np.square(height)
    return Change(potential, np.zeros_like(potential))


def plate_change(height: Values, angle: Values, density: Values, constants: Constants) -> Change:
    """A cylinder with the cap's area (eqs. 41 to 43, 65 and 66)."""
    radius = plate_radius(angle, constants)
    body = partial(plate_field, bottom=0, top=height, radius=radius, density=density)
    layer = partial(disc_field, level=0, radius=radius, density=density * height)
    return _difference(body, layer, height, constants)


def cap_change(height: Values, angle: Values, density: Values, constants: Constants) -> Change:
    """A cap, condensed into a layer of the same mass."""
    condensed = column_volume(0.0, height, constants.radius) / constants.radius**2
    return _cap_over_layer(height, condensed, angle, density, constants)


def baeschlin_change(
    height: Values, angle: Values, density: Values, constants: Constants
) -> Change:
    """A cap and a layer of density ρh, which is too light (eqs. 36 to 40 and 61 to 64, mended)."""
    return _cap_over_layer(height, height, angle, density, constants)


BODIES: dict[str, Callable[[Values, Values, Values, Constants], Change]] = {
    "shell": shell_change,
    "cap": cap_change,
    "baeschlin": baeschlin_change,
    "plate": plate_change,
    "grushinsky": grushinsky_change,
}


def _cap_over_layer(
    height: Values, condensed: Values, angle: Values, density: Values, constants: Constants
) -> Change:
    body = partial(cap_field, bottom=0, top=height, angle=angle, density=density)
    layer = partial(cap_layer_field, level=0, angle=angle, density=density * condensed)
    return _difference(body, layer, height, constants)


def _difference(
    body: Callable[..., AxialField],
    layer: Callable[..., AxialField],
    height: Values,
    constants: Constants,
) -> Change:
    potential = body(0, constants=constants).v - layer(0, constants=constants).v
    attraction = layer(height, constants=constants).v_u - body(height, constants=constants).v_u
    return Change(potential, attraction)
