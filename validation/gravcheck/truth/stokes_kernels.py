"""Stokes' and Hotine's kernels and their integrals, straight from the definitions.

topograv integrates inside the cap and subtracts from the known spectrum. Here the integrals
run outside the cap, and Hotine's kernel is summed from its series.
"""

import mpmath as mp
import numpy as np
from numpy.typing import NDArray
from scipy.special import eval_legendre, roots_legendre


def _outside(cap: float) -> tuple[NDArray, NDArray]:
    nodes, weights = roots_legendre(300)
    half = (np.pi - np.radians(cap)) / 2
    psi = np.pi - half * (1 + nodes)
    return psi, half * weights * np.sin(psi)


def _spheroidal(psi: NDArray, degree: int) -> NDArray:
    sine, x = np.sin(psi / 2), np.cos(psi)
    stokes = 1 + 1 / sine - 6 * sine - 5 * x - 3 * x * np.log(sine * (1 + sine))
    return stokes - sum((2 * n + 1) / (n - 1) * eval_legendre(n, x) for n in range(2, degree + 1))


def _modification(cap: float, degree: int) -> NDArray:
    """Novák (2000), eqs. 6.4 to 6.6."""
    (psi, weights), n = _outside(cap), np.arange(degree + 1)
    legendre = eval_legendre(n[:, None], np.cos(psi))
    paul = (legendre * weights) @ legendre.T
    return np.linalg.solve(paul * (n + 0.5), legendre @ (weights * _spheroidal(psi, degree)))


def _modified(psi: NDArray, cap: float, degree: int) -> NDArray:
    n = np.arange(degree + 1)
    change = (n + 0.5) * _modification(cap, degree) @ eval_legendre(n[:, None], np.cos(psi))
    return _spheroidal(psi, degree) - change


def modification(*, cap: float, degree: int, n: int) -> float:
    """Molodenskii's tₙ."""
    return float(_modification(cap, degree)[n])


def modified_kernel(*, cap: float, degree: int, distance: float) -> float:
    """The modified spheroidal kernel at a distance in degrees."""
    return float(_modified(np.radians([distance]), cap, degree)[0])


def modified_truncation(*, cap: float, degree: int, n: int) -> float:
    """Its truncation coefficient (Novák 2000, eq. 6.20)."""
    psi, weights = _outside(cap)
    return float(weights @ (_modified(psi, cap, degree) * eval_legendre(n, np.cos(psi))))


def modified_cap_integral(*, cap: float, degree: int) -> float:
    """∫ K sin ψ dψ over the cap, which is −t₀ because nothing of degree 0 lies outside."""
    return -modification(cap=cap, degree=degree, n=0)


def truncation(*, cap: float, n: int) -> float:
    """The spherical kernel's truncation coefficient."""
    psi, weights = _outside(cap)
    return float(weights @ (_spheroidal(psi, 1) * eval_legendre(n, np.cos(psi))))


def hotine_kernel(*, distance: float) -> float:
    """Σ (2n + 1)/(n + 1) Pₙ from n = 2, by the generating function of the Pₙ."""
    x = mp.cos(mp.radians(distance))

    def generating(t: mp.mpf) -> mp.mpf:
        return 1 / mp.sqrt(1 - 2 * t * x + t**2)

    return float(2 * generating(mp.mpf(1)) - mp.quad(generating, [0, 0.9, 1]) - 1 - 1.5 * x)
