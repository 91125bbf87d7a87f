"""Closed-form radial integrals of Newton's kernel, from which a column's field is built.

The point lies at the radius r. A source lies at the radius s = r + z and the spherical
distance ψ, given as hav = sin²(ψ/2), so that l² = z² + 4 r s hav and t = cos ψ. Per unit of Gρ,

    K = ∫ s²/l ds            is the potential of a mass line, per steradian, and
    C = ∫ K sin ψ dψ         from 0 to ψ, that of a cap's sector, per radian of azimuth.

K is the primitive of Martinec and Vaníček (1994, eq. 19). Both are homogeneous of degree 2 in
the radii, so Euler's theorem gives their radial derivatives from the values at the two faces.
Nothing here subtracts radii, and C is returned divided by hav, which it contains as a factor;
that keeps every digit as ψ goes to 0. A point level with a face counts as above it.
"""

from typing import NamedTuple

from topograv.core.compiled.elementary import inverse_sqrt, log
from topograv.core.compiled.jit import inlined
from topograv.core.compiled.simd import Lanes, if_negative, magnitude


class Radial(NamedTuple):
    """K with its derivatives by r and t, and C/hav with its first two derivatives by r."""

    k: Lanes
    k_r: Lanes
    k_t: Lanes
    c: Lanes
    c_r: Lanes
    c_rr: Lanes


@inlined
def _face(r: float, z: Lanes, hav: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """l, 1/l, (l − |z|)/(r hav), and the derivative by r of a single layer's C/hav.

    That C/hav itself is s times the third.
    """
    s = r + z
    square = z * z + (4.0 * r * s) * hav
    inverse = inverse_sqrt(square)
    distance = square * inverse
    excess = (4.0 * s) / (distance + magnitude(z))
    side = if_negative(0.0 - z, 1.0, -1.0)
    return distance, inverse, excess, s * excess * inverse * (side - 0.5 * hav * excess)


@inlined
def layer_sector(r: float, z: Lanes, hav: Lanes) -> Radial:
    """The integrals for a single layer z above the point, per unit of Gσ."""
    s = r + z
    _, inverse, excess, c_r = _face(r, z, hav)
    k = s * s * inverse
    cubed = k * inverse * inverse
    c_rr = (4.0 * s * (1.0 - hav) * cubed - 2.0 * c_r) * (1.0 / r)
    return Radial(k, cubed * (z - 2.0 * s * hav), r * s * cubed, s * excess, c_r, c_rr)


@inlined
def column_sector(r: float, z1: Lanes, z2: Lanes, hav: Lanes, tensor: bool) -> Radial:
    """The integrals for the masses from z1 up to z2 above the point.

    The derivatives of K are left out unless ``tensor`` is set.
    """
    s1, s2, per_r = r + z1, r + z2, 1.0 / r
    l1, inverse1, excess1, c1_r = _face(r, z1, hav)
    l2, inverse2, excess2, c2_r = _face(r, z2, hav)

    # Along the source's radius, u is the way from the foot of the perpendicular p.
    t = 1.0 - 2.0 * hav
    foot = r * t
    p2_per_hav = 4.0 * r * r * (1.0 - hav)
    p2 = p2_per_hav * hav
    u1, u2 = z1 + 2.0 * r * hav, z2 + 2.0 * r * hav

    # ln(u + l) between the faces, where u + l = p²/(l − u) is the stable form for u < 0.
    sum1, sum2 = magnitude(u1) + l1, magnitude(u2) + l2
    above = if_negative(u2, sum1, if_negative(u1, sum1 * sum2, sum2))
    below = if_negative(u2, sum2, if_negative(u1, p2, sum1))
    logarithm = log(above / below)

    k = 0.5 * ((s2 + 3.0 * foot) * l2 - (s1 + 3.0 * foot) * l1)
    k += (foot * foot - 0.5 * p2) * logarithm
    c = _cap_terms(r, z2, l2, u2, excess2) - _cap_terms(r, z1, l1, u1, excess1)
    c += 0.5 * t * p2_per_hav * logarithm
    c_r = (2.0 * c - (s2 * s2 * excess2 - s1 * s1 * excess1)) * per_r
    c_rr = (c_r - (s2 * c2_r - s1 * c1_r)) * per_r
    if not tensor:
        return Radial(k, k, k, c, c_r, c_rr)

    k_r = (2.0 * k - (s2 * s2 * s2 * inverse2 - s1 * s1 * s1 * inverse1)) * per_r
    # ∫ du/l³ = u/(p² l), with u/l = ±(1 − p²/(l (l + |u|))) so that p may vanish.
    steep = if_negative(u2, -1.0, 1.0) * inverse2 / sum2
    steep = if_negative(u1, -1.0, 1.0) * inverse1 / sum1 - steep
    steep += if_negative(u2, 0.0, if_negative(u1, 2.0 / p2, 0.0))
    k_t = l2 - l1 + (p2 - 3.0 * foot * foot) * (inverse2 - inverse1)
    k_t += 3.0 * foot * (logarithm - (u2 * inverse2 - u1 * inverse1)) + foot * foot * foot * steep
    return Radial(k, k_r, r * k_t, c, c_r, c_rr)


@inlined
def _cap_terms(r: float, z: Lanes, distance: Lanes, u: Lanes, excess: Lanes) -> Lanes:
    """The primitive of C/hav at one face, less its logarithm."""
    squares = distance * (distance + magnitude(z)) + z * z
    return excess * (squares * (1.0 / 3.0) + 0.5 * r * z) + (r - u) * distance
