"""Truncation coefficients of powers of the distance, in closed form with mpmath.

With u = sin²(ψ/2), the squared distance from the unit sphere to one of radius t is a + b u, and
Pₙ is a polynomial in u with whole coefficients. So Qₙ is a finite sum of elementary integrals.
Its terms cancel by up to 5.83ⁿ, which the working precision covers.
"""

from collections.abc import Sequence

import mpmath


def distance_coefficients(
    power: int, ratio: float, cap: float, degrees: Sequence[int]
) -> list[float]:
    """∫ Pₙ(cos ψ) sin ψ / lᵖᵒʷᵉʳ dψ from ``cap`` degrees to π; l² = 1 + t² − 2 t cos ψ, t = ratio.

    The power is odd and the ratio between 0.5 and 2, where the recurrence below is stable.
    """
    with mpmath.workdps(int(0.8 * max(degrees)) + 50):
        t, p = mpmath.mpf(ratio), mpmath.mpf(power) / 2
        a, b, u = (1 - t) ** 2, 4 * t, mpmath.sin(mpmath.radians(cap) / 2) ** 2
        # Jₖ = ∫ uᵏ (a + b u)⁻ᵖ du, from the derivative of uᵏ (a + b u)¹⁻ᵖ.
        at_antipode, at_rim = (a + b) ** (1 - p), (a + b * u) ** (1 - p)
        moments, last = [], mpmath.mpf(0)
        for k in range(max(degrees) + 1):
            last = (at_antipode - at_rim - k * a * last) / (b * (k + 1 - p))
            moments.append(last)
            at_rim *= u
        results = []
        for n in degrees:
            total, factor = mpmath.mpf(0), 1
            for k in range(n + 1):
                total += factor * moments[k]
                factor = -factor * (n - k) * (n + k + 1) // (k + 1) ** 2
            results.append(float(2 * total))
    return results
