"""Newton's integral along normals of the ellipsoid, which are straight lines.

On a normal the mass per metre is ρ(h) (M + h) (N + h) cos φ dφ dλ, a polynomial in h. With t
measured along it from the foot of the perpendicular p that the point drops on it, the ten fields
need only ∫ tᵏ/ℓⁿ dt for ℓ² = p² + t² and n = 1, 3 and 5. Close to the point those come from
their recurrences, and farther off, where the recurrences lose digits, from Gauss's rule.
"""

import math

import numba
import numpy as np

from gravcheck.truth.bodies import Array

HIGHEST_ORDER = 20

NODES, WEIGHTS = np.zeros((2, HIGHEST_ORDER + 1, HIGHEST_ORDER))
"""Gauss's rules on [0, 1], one row an order."""
for _order in range(1, HIGHEST_ORDER + 1):
    _x, _w = np.polynomial.legendre.leggauss(_order)
    NODES[_order, :_order], WEIGHTS[_order, :_order] = (1 + _x) / 2, _w / 2

_compiled = numba.njit(cache=True, nogil=True, error_model="numpy")


@_compiled
def _add_closed(
    mass: Array, p2: float, a: float, b: float, sign: float, table: Array, sums: Array
) -> None:
    """Add the six integrals over 0 ≤ a ≤ sign·t ≤ b. ``mass`` has the coefficients in t."""
    la, lb = math.sqrt(p2 + a * a), math.sqrt(p2 + b * b)
    longer = (b - a) * (b + a) / (la + lb)
    table[0, 0], table[0, 1] = math.log1p((b - a + longer) / (a + la)), longer
    table[1, 0] = (b - a) * (b + a) / (la * lb * (b * la + a * lb))
    table[1, 1] = longer / (la * lb)
    table[2, 0] = table[1, 0] * ((1 / la**2 + 1 / lb**2) / 2 + p2 * table[1, 0] ** 2 / 6)
    table[2, 1] = table[1, 1] * (1 / la**2 + 1 / (la * lb) + 1 / lb**2) / 3
    for k in range(2, mass.size + 2):
        table[0, k] = (b * lb - a * la - (k - 1) * p2 * table[0, k - 2]) / k
        table[1, k] = table[0, k - 2] - p2 * table[1, k - 2]
        table[2, k] = table[1, k - 2] - p2 * table[2, k - 2]
        la, lb = la * a, lb * b
    parity = 1.0
    for k in range(mass.size):
        share = parity * mass[k]
        sums[0] += share * table[0, k]
        sums[1] += share * table[1, k]
        sums[2] += share * table[1, k + 1] * sign
        sums[3] += share * table[2, k]
        sums[4] += share * table[2, k + 1] * sign
        sums[5] += share * table[2, k + 2]
        parity *= sign


@_compiled
def _add_point(mass: float, p2: float, t: float, sums: Array) -> None:
    """Add a point's share of ∫ 1/ℓ, 1/ℓ³, t/ℓ³, 1/ℓ⁵, t/ℓ⁵ and t²/ℓ⁵."""
    inverse_square = 1 / (p2 + t * t)
    first = mass * math.sqrt(inverse_square)
    third = first * inverse_square
    fifth = third * inverse_square
    for k, value in enumerate((first, third, third * t, fifth, fifth * t, fifth * t * t)):
        sums[k] += value


@_compiled
def _about(origin: float, density: Array, along: float, across: float, mass: Array) -> None:
    """Fill ``mass`` with ρ(h) (M + h) (N + h) in powers of h − origin."""
    mass[:] = 0.0
    for k in range(density.size):
        mass[k] = density[k]
    for low in range(density.size - 1):
        for k in range(density.size - 2, low - 1, -1):
            mass[k] += origin * mass[k + 1]
    for radius in (along + origin, across + origin):
        for k in range(mass.size - 1, 0, -1):
            mass[k] = radius * mass[k] + mass[k - 1]
        mass[0] *= radius


@_compiled
def sum_normals(
    u: Array,
    w: Array,
    area: Array,
    columns: Array,
    is_sheet: bool,
    place: tuple[float, float, float, float],
    figure: tuple[float, float],
) -> Array:
    """The ten fields, divided by G, of the masses on some normals.

    Args:
        u: Each normal's longitude less the point's, in radians.
        w: Likewise its latitude.
        area: Its weight dφ dλ.
        columns: For each, the start and end in metres, and the density's coefficients.
        is_sheet: Whether the masses are a single layer at the start.
        place: The sine and cosine of the point's latitude, its height, and a small lift that
            is kept apart from the height so that it is not rounded.
        figure: The equatorial radius and e².
    """
    sine0, cosine0, height, lift = place
    axis, e2 = figure
    root0 = math.sqrt(1 - e2 * sine0**2)
    terms = columns.shape[1]
    total, lost, sums = np.zeros(10), np.zeros(10), np.zeros(6)
    mass, table = np.zeros(terms), np.zeros((3, terms + 2))
    for i in range(u.size):
        ahead, sag = math.sin(w[i]), 2 * math.sin(w[i] / 2) ** 2
        rise = cosine0 * ahead - sine0 * sag
        sine, cosine = sine0 + rise, max(cosine0 * (1 - sag) - sine0 * ahead, 0.0)
        turned = 2 * cosine * math.sin(u[i] / 2) ** 2
        nn, ne, drop = ahead + sine0 * turned, cosine * math.sin(u[i]), sag + cosine0 * turned
        nu = 1 - drop
        root = math.sqrt(1 - e2 * sine**2)
        across, along = axis / root, axis * (1 - e2) / root**3
        wider = axis * e2 * rise * (sine + sine0) / (root * root0 * (root + root0))
        sunk = e2 * (wider * sine + axis / root0 * rise)  # the normal's crossing of the axis
        reach = across + height + lift
        pn, pe, pu = reach * nn - sunk * cosine0, reach * ne, wider - reach * drop - sunk * sine0
        level = pn * nn + pe * ne + pu * nu  # t at the point's height
        pn, pe, pu = pn - level * nn, pe - level * ne, pu - level * nu
        p2 = pn * pn + pe * pe + pu * pu
        start, end, density = columns[i, 0], columns[i, 1], columns[i, 2:]
        low, length = min(start, end), abs(end - start)
        a, b = low - height - lift + level, max(start, end) - height - lift + level
        weight = area[i] * cosine * (-1 if end < start else 1)
        distance = math.sqrt(p2 + max(a, -b, 0.0) ** 2)
        sums[:] = 0.0
        if is_sheet:
            _add_point(density[0] * (along + start) * (across + start), p2, a, sums)
        elif length == 0:
            continue
        elif distance < length:
            _about(height + lift - level, density, along, across, mass)
            if b > 0:
                _add_closed(mass, p2, max(a, 0.0), b, 1.0, table, sums)
            if a < 0:
                _add_closed(mass, p2, max(-b, 0.0), -a, -1.0, table, sums)
        else:
            _about(low, density, along, across, mass)
            order = math.ceil(16 / math.asinh(2 * distance / length)) + (terms - 1) // 2
            order = min(order, HIGHEST_ORDER)
            for j in range(order):
                step, value = length * NODES[order, j], 0.0
                for k in range(terms - 1, -1, -1):
                    value = value * step + mass[k]
                _add_point(value * length * WEIGHTS[order, j], p2, a + step, sums)
        first, third, pull, pp, pt, tt = sums[0], sums[1], sums[2], sums[3], sums[4], sums[5]
        fields = (
            first,
            third * pn + pull * nn,
            third * pe + pull * ne,
            third * pu + pull * nu,
            3 * (pp * pn * pn + 2 * pt * pn * nn + tt * nn * nn) - third,
            3 * (pp * pe * pe + 2 * pt * pe * ne + tt * ne * ne) - third,
            3 * (pp * pu * pu + 2 * pt * pu * nu + tt * nu * nu) - third,
            3 * (pp * pn * pe + pt * (pn * ne + pe * nn) + tt * nn * ne),
            3 * (pp * pn * pu + pt * (pn * nu + pu * nn) + tt * nn * nu),
            3 * (pp * pe * pu + pt * (pe * nu + pu * ne) + tt * ne * nu),
        )
        for k in range(10):  # Kahan's sum: a single layer's tensor is a small difference
            term = weight * fields[k] - lost[k]
            grown = total[k] + term
            lost[k], total[k] = (grown - total[k]) - term, grown
    return total
