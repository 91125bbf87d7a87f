"""A slim radial column whose density is a quadratic in the height, as the air's nearly is.

The point lies at the radius r, and the column runs from r₁ to r₂ at the spherical distance ψ.
Novák (2000, appendices A.4 and A.5) closes its radial integrals,

    Nₖ = ∫ ξᵏ⁺¹/l dξ   and   Jₖ = ∂Nₖ/∂r,   for k = 1, 2, 3.

Here every difference between the two ends is formed before it is rounded, so that a thin column
keeps its digits. Nₖ is homogeneous of degree k + 1 in the three radii, so Euler's theorem gives
Jₖ from it; that equals eqs. A.26 to A.28.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from topograv.bodies.axial import finite, geocentric
from topograv.core.arrays import FloatArray, as_floats
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError


class ColumnTerms(NamedTuple):
    """A potential and its derivative upward at the point, per steradian of the column."""

    v: FloatArray
    v_u: FloatArray


def column_kernels(
    height: ArrayLike,
    distance: ArrayLike,
    bottom: ArrayLike,
    top: ArrayLike,
    *,
    constants: Constants = DEFAULT_CONSTANTS,
) -> ColumnTerms:
    """Novák's closed kernels (eqs. A.21 to A.23 and A.26 to A.28).

    Args:
        height: Of the point, in metres above the sphere.
        distance: Of the column, in degrees: above 0 and at most 180.
        bottom: The height of its lower end in metres.
        top: That of its upper end. One below the bottom stands for missing mass.
        constants: The sphere's radius.

    Returns:
        N₁, N₂ and N₃ (m², m³ and m⁴) along the first axis of ``v``, and J₁, J₂ and J₃ (m, m² and
        m³) along that of ``v_u``.

    Raises:
        InputError: If an argument is not finite, or out of its range.
    """
    height, distance, bottom, top = finite(height=height, distance=distance, bottom=bottom, top=top)
    if (wild := (distance <= 0) | (distance > 180)).any():
        raise InputError(
            f"the distance must be above 0° and at most 180°, not {distance[wild][0]:g}°"
        )
    r, r1, r2 = (geocentric(level, constants) for level in (height, bottom, top))
    psi, rise = np.radians(distance), top - bottom
    t, offset = np.cos(psi), r * np.sin(psi)
    u1, u2 = (end - height + 2 * r * np.sin(psi / 2) ** 2 for end in (bottom, top))  # ξ − r cos ψ
    l1, l2 = np.hypot(u1, offset), np.hypot(u2, offset)
    longer = rise * (u1 + u2) / (l1 + l2)

    # ln(u + l) is ln(offset²) − ln(l − u), which is the form that keeps its digits where u < 0.
    side = np.where(u1 + u2 < 0, -1.0, 1.0)
    first = np.where(side * u1 < 0, offset**2 / (l1 + np.abs(u1)), l1 + np.abs(u1))
    second = np.where(side * u2 < 0, offset**2 / (l2 + np.abs(u2)), l2 + np.abs(u2))
    x = np.sign(rise) * np.log1p(np.abs(side * rise + longer) / np.minimum(first, second))

    def grown(power: int) -> FloatArray:
        """r₂ᵖ − r₁ᵖ."""
        return rise * sum(r1**k * r2 ** (power - 1 - k) for k in range(power))

    d0, d1, d2, d3 = (grown(power) * l2 + r1**power * longer for power in range(4))  # [ξᵖ l]
    n1 = (d1 + 3 * r * t * d0 + r**2 * (3 * t**2 - 1) * x) / 2
    n2 = 2 * d2 + 5 * r * t * d1 + r**2 * (15 * t**2 - 4) * d0 + 3 * r**3 * t * (5 * t**2 - 3) * x
    n3 = 6 * d3 + 14 * r * t * d2 + r**2 * (35 * t**2 - 9) * d1
    n3 += 5 * r**3 * t * (21 * t**2 - 11) * d0 + 3 * r**4 * (35 * t**4 - 30 * t**2 + 3) * x
    kernels = [n1, n2 / 6, n3 / 24]
    slopes = [
        ((power - 1) * kernel - (grown(power) - r1**power * longer / l1) / l2) / r
        for power, kernel in enumerate(kernels, 3)
    ]
    return ColumnTerms(np.array(kernels), np.array(slopes))


def column_field(
    height: ArrayLike,
    distance: ArrayLike,
    bottom: ArrayLike,
    top: ArrayLike,
    *,
    density: ArrayLike,
    constants: Constants = DEFAULT_CONSTANTS,
) -> ColumnTerms:
    """The field of a column of the density ρ₀ + αh + βh² (Novák 2000, eqs. 4.100 and 4.112).

    The factors 1/2, 1/6 and 1/24 belong to the kernels, and are taken once. The air's three terms
    cancel to 1e-5 of each, which leaves the result some nine digits.

    Args:
        height: Of the point, in metres above the sphere.
        distance: Of the column, in degrees: above 0 and at most 180.
        bottom: The height of its lower end in metres.
        top: That of its upper end. One below the bottom stands for missing mass.
        density: ρ₀, α and β, in kg/m³, kg/m⁴ and kg/m⁵.
        constants: G and the sphere's radius.

    Returns:
        ``v`` in m²/s² and ``v_u`` in m/s², each per steradian.

    Raises:
        InputError: If an argument is not finite, or out of its range.

    Examples:
        >>> from topograv.bodies import column_field
        >>> air = 1.2227, -1.1436e-4, 3.4057e-9
        >>> round(float(column_field(3000, 1.0, 0, 3000, density=air).v), 1)
        77.6
    """
    terms, radius = as_floats(density, "the density"), constants.radius
    if terms.shape != (3,) or not np.isfinite(terms).all():
        raise InputError("the density needs three finite numbers: ρ₀, α and β")
    rho, alpha, beta = terms
    by_radius = [rho - alpha * radius + beta * radius**2, alpha - 2 * beta * radius, beta]
    kernels = column_kernels(height, distance, bottom, top, constants=constants)
    return ColumnTerms(*(constants.G * np.tensordot(by_radius, part, 1) for part in kernels))
