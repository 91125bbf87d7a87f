"""Printed formulas of Martinec and Vaníček (1994) and Novák (2000), word for word, in mpmath.

The point stands at the centre of a circular plateau with sea level all around, so the integrals
over the sphere become integrals over the distance ψ from the plateau's rim onward.
"""

from collections.abc import Callable
from typing import Any

import mpmath as mp

_DIGITS = 30


def plateau_potential(
    equation: int, height: float, rim: float, cap: float, *, G: float, R: float, rho: float
) -> float:
    """δV on the geoid in m²/s² by eq. 41, 43, 50 or 51 of Martinec and Vaníček. Angles: degrees."""
    with mp.workdps(_DIGITS):
        H, radius = mp.mpf(height), mp.mpf(R)
        tau = H * (1 + H / radius + H**2 / (3 * radius**2))

        def roughness(psi: Any) -> Any:
            l0 = 2 * radius * mp.sin(psi / 2)
            slant, sag = mp.hypot(l0, H), l0**2 / (2 * radius)
            if equation == 51:
                return radius**2 * (mp.log(l0 / (H + slant)) + H / l0)
            if equation == 50:
                log = mp.log((sag + l0) / (sag + H + slant))
                return radius**2 * (2 * (l0 - slant) / radius + log + H / l0)
            column = kernel_m(radius, psi, radius) - kernel_m(radius, psi, radius + H)
            return column + radius**2 * (tau if equation == 41 else H) / l0

        bouguer = {41: 2 + 4 * H / (3 * radius), 43: 2, 50: 2, 51: 1}[equation]
        return float(G * rho * (_over_zone(roughness, rim, cap) - mp.pi * H**2 * bouguer))


def novak_plateau(height: float, rim: float, *, G: float, R: float, rho: float) -> dict[str, float]:
    """Novák's shell and roughness terms in SI units, named by their symbols.

    ``A`` is ∂V/∂r on the ground, ``V`` is on the ground and ``V0`` on the geoid. ``t`` is the
    topography and ``ct`` its condensed layer; ``s`` is the shell and ``r`` the roughness.
    """
    with mp.workdps(_DIGITS):
        H, low = mp.mpf(height), mp.mpf(R)
        top, tau = low + H, H + H**2 / low + H**3 / (3 * low**2)

        def terrain(kernel: Callable[..., Any], r: Any) -> Any:
            return _over_zone(lambda psi: kernel(r, psi, low) - kernel(r, psi, top), rim, 180)

        def condensed(kernel: Callable[..., Any], r: Any) -> Any:
            return -(low**2) * tau * _over_zone(lambda psi: kernel(r, psi, low), rim, 180)

        terms = {
            "Vts": 4 * mp.pi * low**2 * tau / top,  # eq. 4.16
            "V0ts": 4 * mp.pi * H * (low + H / 2),  # eq. 4.17
            "V0s": -2 * mp.pi * H**2 * (1 + 2 * H / (3 * low)),  # eq. 4.25
            "Ats": -4 * mp.pi * (low / top) ** 2 * tau,  # eq. 4.57
            "Atr": terrain(kernel_k, top),  # eq. 4.58
            "Actr": condensed(kernel_j, top),  # eq. 4.61
            "Vtr": terrain(kernel_m, top),  # eq. 4.20
            "Vctr": condensed(kernel_n, top),  # eq. 4.12
            "V0tr": terrain(kernel_m, low),
            "V0ctr": condensed(kernel_n, low),
        }
        return {name: float(G * rho * term) for name, term in terms.items()}


def novak_column(r: float, psi: float, low: float, high: float) -> tuple[float, float]:
    """The kernels M (m²) and K (m) between two radii, at ψ degrees."""
    with mp.workdps(_DIGITS):
        at = mp.mpf(r), mp.radians(psi)
        m, k = (f(*at, mp.mpf(high)) - f(*at, mp.mpf(low)) for f in (kernel_m, kernel_k))
        return float(m), float(k)


def kernel_n(r: Any, psi: Any, xi: Any) -> Any:
    """Newton's kernel (Novák, eq. 4.1)."""
    return 1 / mp.sqrt(r**2 + xi**2 - 2 * r * xi * mp.cos(psi))


def kernel_j(r: Any, psi: Any, xi: Any) -> Any:
    """Its derivative by r (eq. 4.62)."""
    return (xi * mp.cos(psi) - r) * kernel_n(r, psi, xi) ** 3


def kernel_m(r: Any, psi: Any, xi: Any) -> Any:
    """Its radial integral (eq. 4.21, and Martinec and Vaníček's eq. 22)."""
    t, distance = mp.cos(psi), 1 / kernel_n(r, psi, xi)
    return ((xi + 3 * r * t) * distance + r**2 * (3 * t**2 - 1) * mp.log(xi - r * t + distance)) / 2


def kernel_k(r: Any, psi: Any, xi: Any) -> Any:
    """The derivative of that by r (eq. 4.59)."""
    t, n = mp.cos(psi), kernel_n(r, psi, xi)
    log = mp.log(xi - r * t + 1 / n)
    return ((xi**2 + 3 * r**2) * t + r * xi * (1 - 6 * t**2)) * n + r * (3 * t**2 - 1) * log


def _over_zone(kernel: Callable[[Any], Any], start: float, end: float) -> Any:
    """The integral over the solid angle between two distances in degrees."""
    if end <= start:
        return 0
    breaks = [mp.radians(start) * (mp.mpf(end) / start) ** (mp.mpf(k) / 4) for k in range(5)]
    integral = mp.quad(lambda psi: kernel(psi) * mp.sin(psi), breaks, method="gauss-legendre")
    return 2 * mp.pi * integral
