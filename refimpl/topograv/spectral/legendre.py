"""Legendre polynomials, and the Legendre coefficients of isotropic kernels over a zone."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.io.limits import HIGHEST_DEGREE

Kernel: TypeAlias = Callable[[FloatArray], FloatArray]
"""A function of spherical distances in radians. It may return several kernels, as rows."""

_MOST_POWERS = 200
_PANEL_NODES = 32
_PANEL_PHASE = 44.0  # radians of an oscillation that one panel integrates to rounding
_WIDEST_PANEL = 0.5
_NARROWEST_PANEL = 1e-17


def checked_degree(degree: int) -> int:
    """Refuse a degree that is not a whole number from 0 up."""
    if not isinstance(degree, int | np.integer) or degree < 0:
        raise InputError(f"the degree must be a whole number from 0 up, not {degree}")
    if degree > HIGHEST_DEGREE:
        raise InputError(
            f"the degree {degree} is above {HIGHEST_DEGREE}, the highest that is taken"
        )
    return int(degree)


def checked_powers(powers: int | None) -> None:
    """Refuse a number of powers of height that is not from 1 to 200. None is all that matter."""
    if powers is not None and powers < 1:
        raise InputError(f"at least one power of height is needed, not {powers}")
    if powers is not None and powers > _MOST_POWERS:
        raise InputError(f"at most {_MOST_POWERS} powers of height can be kept, not {powers}")


def legendre_polynomials(degree: int, x: ArrayLike, *, order: int = 0) -> FloatArray:
    """Pₙ(x) for n = 0 to ``degree``, along a new first axis.

    With an ``order`` m they are the unnormalised functions (1 − x²)^(m/2) dᵐPₙ/dxᵐ, which
    overflow unless m is small.

    Args:
        degree: From 0.
        x: From −1 to 1.
        order: m, from 0.

    Returns:
        The array ``[n, ...]``.

    Raises:
        InputError: If the degree is out of range.
    """
    x = np.asarray(x, float)
    table = np.zeros((checked_degree(degree) + 1, *x.shape))
    if order <= degree:
        table[order] = math.prod(range(1, 2 * order, 2)) * ((1 - x) * (1 + x)) ** (order / 2)
    for n in range(order, degree):
        before = (n + order) * table[n - 1] if n > order else 0
        table[n + 1] = ((2 * n + 1) * x * table[n] - before) / (n + 1 - order)
    return table


def zone_quadrature(degree: int, start: float, end: float = 180.0) -> tuple[FloatArray, FloatArray]:
    """Nodes ψ in radians and weights for ∫ f(ψ) sin ψ dψ between two distances in degrees.

    The rule is exact to rounding where f is a polynomial in cos ψ of the given degree, times
    a function whose only singularity is at ψ = 0. Its Gauss panels shrink towards there.

    Args:
        degree: From 0.
        start: Degrees, from 0.
        end: Degrees, from ``start`` to 180.

    Returns:
        The nodes and the weights.

    Raises:
        InputError: If the degree or the zone is out of range.
    """
    if not 0 <= start <= end <= 180:
        raise InputError(f"a zone must lie between 0° and 180°, not from {start:g}° to {end:g}°")
    widest = min(_WIDEST_PANEL, _PANEL_PHASE / (checked_degree(degree) + 2))
    edges, last = [math.radians(start)], math.radians(end)
    while edges[-1] < last:
        width = min(max(2 * edges[-1], _NARROWEST_PANEL), widest)
        edges.append(min(edges[-1] + width, last))
    nodes, weights = leggauss(_PANEL_NODES)
    half = np.diff(edges)[:, None] / 2
    psi = (np.array(edges[:-1])[:, None] + half * (1 + nodes)).ravel()
    return psi, (half * weights).ravel() * np.sin(psi)


def truncation_coefficients(
    kernel: Kernel,
    degree: int,
    cap: float,
    *,
    end: float = 180.0,
    order: int = 0,
    kernel_degree: int = 0,
) -> FloatArray:
    """Molodenskii's Qₙ = ∫ K(ψ) Pₙ(cos ψ) sin ψ dψ from the cap outward, for n = 0 to ``degree``.

    The integral of K f over the unit sphere outside the cap is then 2π Σ Qₙ fₙ, where fₙ is
    the part of f of degree n (Makhloof 2007, section 4.2.2). Each Qₙ is a quadrature, not a
    step of a recurrence, so errors do not grow with the degree.

    Args:
        kernel: K, of ψ in radians. It must be smooth in the zone, but may be singular at 0.
        degree: The highest degree.
        cap: The inner radius of the zone in degrees; 0 gives the kernel's whole spectrum.
        end: The outer radius of the zone in degrees.
        order: Use the associated functions of :func:`legendre_polynomials` in place of Pₙ.
        kernel_degree: The highest degree that a modification has put into the kernel.

    Returns:
        The coefficients along the last axis.

    Raises:
        InputError: If the degree or the zone is out of range.
    """
    psi, weights = zone_quadrature(degree + kernel_degree, cap, end)
    return (kernel(psi) * weights) @ legendre_polynomials(degree, np.cos(psi), order=order).T
