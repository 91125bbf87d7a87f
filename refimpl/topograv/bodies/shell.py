"""The spherical Bouguer shell, and the single layer it condenses to."""

import numpy as np
from numpy.typing import ArrayLike

from topograv.bodies.axial import AxialField, filled, finite, geocentric, strength
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.layers import column_volume


def shell_field(
    height: ArrayLike,
    bottom: ArrayLike,
    top: ArrayLike,
    *,
    density: ArrayLike | None = None,
    constants: Constants = DEFAULT_CONSTANTS,
) -> AxialField:
    """The field of a shell (Kadlec 2011, eqs. 2.135 to 2.157).

    The part below the point acts as a mass at the centre. The part above it, from r₁ to r₂,
    adds the constant potential 2πGρ (r₂² − r₁²).

    Args:
        height: Of the point on the axis, in metres: above, inside or below the body.
        bottom: The height of the lower face, in metres.
        top: That of the upper face. One below the bottom stands for missing mass.
        density: In kg/m³, of either sign. The default is the crust's.
        constants: G, and the sphere's radius.

    Returns:
        V, V_u and V_uu in SI units, in the shape of the broadcast arguments.

    Raises:
        InputError: If an argument is not finite or out of its range, or the shapes do not fit.

    Examples:
        >>> from topograv.bodies import shell_field
        >>> round(-1e5 * float(shell_field(1000, 0, 1000).v_u), 2)  # mGal
        223.9
    """
    height, bottom, top = finite(height=height, bottom=bottom, top=top)
    r, radius = geocentric(height, constants), constants.radius
    below = column_volume(np.minimum(bottom, height), np.minimum(top, height), radius)
    low, high = np.maximum(bottom, height), np.maximum(top, height)
    above = (high - low) * (radius + (low + high) / 2)
    v_uu = 2 * below / r**3 - filled(height, bottom, top)
    factor = 2 * strength(density, constants)
    return AxialField.scaled(factor, below / r + above, -below / r**2, v_uu)


def shell_layer_field(
    height: ArrayLike,
    level: ArrayLike,
    *,
    density: ArrayLike,
    constants: Constants = DEFAULT_CONSTANTS,
) -> AxialField:
    """The field of a uniform single layer on the sphere at the height ``level``.

    V = 4πGσ r′²/max(r, r′) (Martinec and Vaníček 1994, eq. 27).

    Args:
        height: Of the point on the axis, in metres: above, inside or below the body.
        level: The height of the layer, in metres.
        density: In kg/m², of either sign.
        constants: G, and the sphere's radius.

    Returns:
        V, V_u and V_uu in SI units, in the shape of the broadcast arguments.

    Raises:
        InputError: If an argument is not finite or out of its range, or the shapes do not fit.
    """
    height, level = finite(height=height, level=level)
    r, source = geocentric(height, constants), geocentric(level, constants)
    v, outside = source**2 / np.maximum(r, source), height >= level
    factor = 2 * strength(density, constants)
    return AxialField.scaled(factor, v, -v / r * outside, 2 * v / r**2 * outside)
