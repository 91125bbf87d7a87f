"""The spherical Bouguer cap, exact and simplified, and the single layer it condenses to."""

import numpy as np
from numpy.typing import ArrayLike

from topograv.bodies.axial import AxialField, filled, finite, geocentric, strength
from topograv.core.arrays import FloatArray
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError


def cap_field(
    height: ArrayLike,
    bottom: ArrayLike,
    top: ArrayLike,
    angle: ArrayLike,
    *,
    density: ArrayLike | None = None,
    constants: Constants = DEFAULT_CONSTANTS,
) -> AxialField:
    """The exact field of a cap (Kadlec 2011, eqs. 2.98, 2.106 and 2.116).

    With ℓ the distance to the rim at the radius r′,

        r V = 2πGρ ∫ r′ (ℓ − |r − r′|) dr′,

    which is integrated in closed form, as are its first two derivatives by r.

    Args:
        height: Of the point on the axis, in metres: above, inside or below the body.
        bottom: The height of the lower face, in metres.
        top: That of the upper face. One below the bottom stands for missing mass.
        angle: The cap's radius in degrees: above 0 and at most 180.
        density: In kg/m³, of either sign. The default is the crust's.
        constants: G, and the sphere's radius.

    Returns:
        V, V_u and V_uu in SI units, in the shape of the broadcast arguments.

    Raises:
        InputError: If an argument is not finite or out of its range, or the shapes do not fit.

    Examples:
        >>> from topograv.bodies import cap_field
        >>> round(-1e5 * float(cap_field(1000, 0, 1000, 1.4995).v_u), 2)  # mGal
        113.08
    """
    height, bottom, top, angle = finite(height=height, bottom=bottom, top=top, angle=angle)
    r, psi = geocentric(height, constants), _radians(angle)
    cos, sin = np.cos(psi), np.sin(psi)
    c, b = r * cos, r * sin

    def primitive(d: FloatArray) -> FloatArray:
        """Of r V and its derivatives, at a face that lies d above the point."""
        u = d + 2 * r * np.sin(psi / 2) ** 2  # r′ − r cos ψ
        rim, log, gap = np.hypot(u, b), np.arcsinh(u / b), np.abs(d)
        value = rim**3 / 3 + c * (u * rim + b**2 * log) / 2 - gap**3 / 3 - r * d * gap / 2
        slope = cos * (3 * b**2 * log - u * rim) / 2 - r * np.cos(2 * psi) * rim
        bend = sin**2 * (rim + (b**2 - 3 * c**2) / rim + 3 * c * (log - u / rim))
        return np.array([value, slope + (r + d / 2) * gap, bend + c * cos**2 * u / rim])

    value, slope, bend = primitive(top - height) - primitive(bottom - height)
    bend = bend - 2 * r * filled(height, bottom, top)
    return _over_radius(strength(density, constants), r, value, slope, bend)


def cap_layer_field(
    height: ArrayLike,
    level: ArrayLike,
    angle: ArrayLike,
    *,
    density: ArrayLike,
    constants: Constants = DEFAULT_CONSTANTS,
) -> AxialField:
    """The field of a cap-shaped single layer at the height ``level``.

    r V = 2πGσ r′ (ℓ − |r − r′|); Wichiencharoen (1982, eqs. 40 and 63) has two cases of it.

    Args:
        height: Of the point on the axis, in metres: above, inside or below the body.
        level: The height of the layer, in metres.
        angle: The cap's radius in degrees: above 0 and at most 180.
        density: In kg/m², of either sign.
        constants: G, and the sphere's radius.

    Returns:
        V, V_u and V_uu in SI units, in the shape of the broadcast arguments.

    Raises:
        InputError: If an argument is not finite or out of its range, or the shapes do not fit.
    """
    height, level, angle = finite(height=height, level=level, angle=angle)
    r, source, psi = geocentric(height, constants), geocentric(level, constants), _radians(angle)
    z, versine = height - level, 2 * np.sin(psi / 2) ** 2
    rim = np.sqrt(z**2 + 2 * r * source * versine)
    value = 2 * r * source * versine / (rim + np.abs(z))
    slope = (source * versine - np.where(z >= 0, value, -value)) / rim
    bend = (source * np.sin(psi)) ** 2 / rim**3
    return _over_radius(strength(density, constants) * source, r, value, slope, bend)


def simplified_cap_field(
    height: ArrayLike,
    bottom: ArrayLike,
    top: ArrayLike,
    angle: ArrayLike,
    *,
    density: ArrayLike | None = None,
    constants: Constants = DEFAULT_CONSTANTS,
) -> AxialField:
    """Kadlec's (2011) approximation for caps under 1°: eqs. 2.105, 2.115 and 2.134.

    Those hold on the top face. Elsewhere the cap is taken as the difference of two that end
    at the point's level. The curvature is lost, so the result is close to the plate's.

    Args:
        height: Of the point on the axis, in metres: above, inside or below the body.
        bottom: The height of the lower face, in metres.
        top: That of the upper face. One below the bottom stands for missing mass.
        angle: The cap's radius in degrees: above 0 and at most 180.
        density: In kg/m³, of either sign. The default is the crust's.
        constants: G, and the sphere's radius.

    Returns:
        V, V_u and V_uu in SI units, in the shape of the broadcast arguments.

    Raises:
        InputError: If an argument is not finite or out of its range, or the shapes do not fit.
    """
    height, bottom, top, angle = finite(height=height, bottom=bottom, top=top, angle=angle)
    r, psi = geocentric(height, constants), _radians(angle)
    across = (r * np.sin(psi)) ** 2

    def primitive(d: FloatArray) -> FloatArray:
        rim, log = _rim_and_log(r, d, psi)
        v = d * (rim - np.abs(d)) + np.abs(d) ** 3 / (3 * (r + d)) + across * log
        v_u = 2 * np.abs(d) - rim - (d**2 + across) / rim
        return np.array([v, v_u, d * (3 - (d**2 + (r * psi) ** 2) / rim**2) / rim])

    v, v_u, v_uu = primitive(top - height) - primitive(bottom - height)
    v_uu = v_uu - 4 * filled(height, bottom, top)
    return AxialField.scaled(strength(density, constants) / 2, v, v_u, v_uu)


def small_angle_cap_v_u(
    height: ArrayLike,
    bottom: ArrayLike,
    top: ArrayLike,
    angle: ArrayLike,
    *,
    density: ArrayLike | None = None,
    constants: Constants = DEFAULT_CONSTANTS,
) -> FloatArray:
    """V_u in m/s² at any height, with cos ψ = 1 and sin ψ = ψ (Kadlec 2011, eq. 2.107).

    Args:
        height: Of the point on the axis, in metres: above, inside or below the body.
        bottom: The height of the lower face, in metres.
        top: That of the upper face. One below the bottom stands for missing mass.
        angle: The cap's radius in degrees: above 0 and at most 180.
        density: In kg/m³, of either sign. The default is the crust's.
        constants: G, and the sphere's radius.

    Returns:
        V_u in m/s², in the shape of the broadcast arguments.

    Raises:
        InputError: If an argument is not finite or out of its range, or the shapes do not fit.
    """
    height, bottom, top, angle = finite(height=height, bottom=bottom, top=top, angle=angle)
    r, psi = geocentric(height, constants), _radians(angle)

    def primitive(d: FloatArray) -> FloatArray:
        rim, log = _rim_and_log(r, d, psi)
        outer = 2 * r * psi**2 * log - ((r * psi) ** 2 + d**2) / rim - rim * (1 + 2 * d / r)
        return outer + 2 * np.abs(d) * (1 + d / r) + 2 * (np.abs(d) ** 3 - rim**3) / (3 * r**2)

    return strength(density, constants) / 2 * (primitive(top - height) - primitive(bottom - height))


def _rim_and_log(r: FloatArray, d: FloatArray, psi: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The distance ℓ to the rim of a face that lies d above the point, and ln(ℓ + d)."""
    chords = 4 * r * (r + d) * np.sin(psi / 2) ** 2
    rim = np.sqrt(d**2 + chords)
    return rim, np.log(np.where(d >= 0, rim + d, chords / (rim + np.abs(d))))


def _over_radius(
    factor: FloatArray, r: FloatArray, value: FloatArray, slope: FloatArray, bend: FloatArray
) -> AxialField:
    """The field from r V and its first two derivatives by r."""
    v = value / r
    v_u = (slope - v) / r
    return AxialField.scaled(factor, v, v_u, (bend - 2 * v_u) / r)


def _radians(angle: FloatArray) -> FloatArray:
    if (wild := (angle <= 0) | (angle > 180)).any():
        raise InputError(f"the cap must be above 0° and at most 180°, not {angle[wild][0]:g}°")
    return np.radians(angle)
