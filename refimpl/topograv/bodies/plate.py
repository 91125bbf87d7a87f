"""The Bouguer plate on a flat Earth, limited or infinite, and the sheet it condenses to."""

import numpy as np
from numpy.typing import ArrayLike

from topograv.bodies.axial import AxialField, filled, finite, strength
from topograv.core.arrays import FloatArray
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError


def plate_field(
    height: ArrayLike,
    bottom: ArrayLike,
    top: ArrayLike,
    radius: ArrayLike,
    *,
    density: ArrayLike | None = None,
    constants: Constants = DEFAULT_CONSTANTS,
) -> AxialField:
    """The field on the axis of a cylinder (Kadlec 2011, eqs. 2.53, 2.60 and 2.72).

    With z the height of a face above the point and ℓ² = a² + z², between the two faces,

        V = πGρ [z(ℓ − |z|) + a² asinh(z/a)],   V_u = −2πGρ [ℓ − |z|],   V_uu = 2πGρ [z/ℓ],

    with 4πGρ less in V_uu inside. On a face, ℓ is the √(a² + b²) of Wichiencharoen's (1982) eq. 15.

    Args:
        height: Of the point on the axis, in metres: above, inside or below the body.
        bottom: The height of the lower face, in metres.
        top: That of the upper face. One below the bottom stands for missing mass.
        radius: The body's radius in metres, above 0.
        density: In kg/m³, of either sign. The default is the crust's.
        constants: They give G.

    Returns:
        V, V_u and V_uu in SI units, in the shape of the broadcast arguments.

    Raises:
        InputError: If an argument is not finite or out of its range, or the shapes do not fit.

    Examples:
        >>> from topograv.bodies import plate_field
        >>> round(-1e5 * float(plate_field(1000, 0, 1000, 10_000).v_u), 2)  # mGal
        106.38
    """
    height, bottom, top, a = finite(height=height, bottom=bottom, top=top, radius=radius)
    _require_positive(a)

    def primitive(z: FloatArray) -> FloatArray:
        slant = np.hypot(a, z)
        excess = a**2 / (slant + np.abs(z))  # ℓ − |z|
        # ℓ − |z| − a keeps the digits that the two faces of a wide plate share.
        rise = z**2 / (slant + a) - np.abs(z)
        return np.array([(z * excess + a**2 * np.arcsinh(z / a)) / 2, -rise, z / slant])

    v, v_u, v_uu = primitive(top - height) - primitive(bottom - height)
    v_uu = v_uu - 2 * filled(height, bottom, top)
    return AxialField.scaled(strength(density, constants), v, v_u, v_uu)


def infinite_plate_field(
    height: ArrayLike,
    bottom: ArrayLike,
    top: ArrayLike,
    *,
    density: ArrayLike | None = None,
    constants: Constants = DEFAULT_CONSTANTS,
) -> AxialField:
    """The field of an infinite plate (Kadlec 2011, eqs. 2.76, 2.77, 2.82 and 2.83).

    V_u is −2πGρ times the thickness below the point less that above it. V is infinite.

    Args:
        height: Of the point on the axis, in metres: above, inside or below the body.
        bottom: The height of the lower face, in metres.
        top: That of the upper face. One below the bottom stands for missing mass.
        density: In kg/m³, of either sign. The default is the crust's.
        constants: They give G.

    Returns:
        V, V_u and V_uu in SI units, in the shape of the broadcast arguments.

    Raises:
        InputError: If an argument is not finite or out of its range, or the shapes do not fit.
    """
    height, bottom, top = finite(height=height, bottom=bottom, top=top)
    factor = strength(density, constants)
    v_u = np.abs(height - top) - np.abs(height - bottom)
    field = AxialField.scaled(factor, top - bottom, v_u, -2 * filled(height, bottom, top))
    return field._replace(v=_unbounded(field.v))


def disc_field(
    height: ArrayLike,
    level: ArrayLike,
    radius: ArrayLike,
    *,
    density: ArrayLike,
    constants: Constants = DEFAULT_CONSTANTS,
) -> AxialField:
    """The field on the axis of a disc at the height ``level``.

    At z above it, V = 2πGσ (√(a² + z²) − |z|) (Wichiencharoen 1982, eqs. 14 and 66).

    Args:
        height: Of the point on the axis, in metres: above, inside or below the body.
        level: The height of the layer, in metres.
        radius: The body's radius in metres, above 0.
        density: In kg/m², of either sign.
        constants: They give G.

    Returns:
        V, V_u and V_uu in SI units, in the shape of the broadcast arguments.

    Raises:
        InputError: If an argument is not finite or out of its range, or the shapes do not fit.
    """
    height, level, a = finite(height=height, level=level, radius=radius)
    _require_positive(a)
    z = height - level
    slant = np.hypot(a, z)
    excess = a**2 / (slant + np.abs(z))
    v_u = np.where(z >= 0, -excess, excess) / slant
    return AxialField.scaled(strength(density, constants), excess, v_u, a**2 / slant**3)


def infinite_sheet_field(
    height: ArrayLike,
    level: ArrayLike,
    *,
    density: ArrayLike,
    constants: Constants = DEFAULT_CONSTANTS,
) -> AxialField:
    """The field of an infinite sheet at the height ``level``: 2πGσ towards it. V is infinite.

    Args:
        height: Of the point on the axis, in metres: above, inside or below the body.
        level: The height of the layer, in metres.
        density: In kg/m², of either sign.
        constants: They give G.

    Returns:
        V, V_u and V_uu in SI units, in the shape of the broadcast arguments.

    Raises:
        InputError: If an argument is not finite or out of its range, or the shapes do not fit.
    """
    height, level = finite(height=height, level=level)
    field = AxialField.scaled(strength(density, constants), 1, np.where(height >= level, -1, 1), 0)
    return field._replace(v=_unbounded(field.v))


def _unbounded(mass: FloatArray) -> FloatArray:
    return np.where(mass == 0, 0, np.copysign(np.inf, mass))


def _require_positive(radius: FloatArray) -> None:
    if (radius <= 0).any():
        raise InputError(f"the radius must be positive, not {radius.min():g} m")
