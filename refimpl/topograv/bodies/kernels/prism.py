"""A right rectangular prism, and a rectangle that carries a surface density.

The closed forms are those of Mader (1951) and Nagy et al. (2000), as in Makhloof (2007, eqs.
4.4 to 4.14 and 4.26 to 4.35), regrouped into one logarithm an edge and one solid angle a face.
Far away they would still lose two digits for each tenfold distance, so there the same integral
is taken by Gauss-Legendre quadrature of an order that is good to 1e-12. That choice is made for
all eight lanes together, so they should hold neighbours.

On a horizontal face the value is the limit from above, and on a wall the mean of the two sides.
On an edge it is a finite stand-in (see :mod:`topograv.bodies.kernels.segment`), which adds up to
the true field wherever the sum of the bodies has no edge.
"""

import math
from typing import TypeAlias

import numpy as np

from topograv.bodies.kernels.lanes import arctan, sign
from topograv.bodies.kernels.point_mass import point_mass
from topograv.bodies.kernels.segment import inverse_cube_integral, inverse_distance_integral
from topograv.bodies.kernels.ten import Ten, accumulate, nothing
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import Lanes, any_negative, if_zero, larger, spread, sqrt

Span: TypeAlias = tuple[Lanes, Lanes, Lanes]
"""Along one axis: the offsets from the point to the two faces, and the side between them."""

Four: TypeAlias = tuple[Lanes, Lanes, Lanes, Lanes]
"""One value for each corner of a rectangle: (low, low), (low, high), (high, low), (high, high)."""

_MOST_NODES = 32
_NODES, _WEIGHTS = np.zeros((2, 7, 6))
for _count in range(1, 7):
    _NODES[_count, :_count], _WEIGHTS[_count, :_count] = np.polynomial.legendre.leggauss(_count)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2


@inner_kernel
def prism(x: Span, y: Span, z: Span) -> Ten:
    """∭ dv / l and its derivatives."""
    distance = _distance(x, y, z)
    nx, ny, nz = _order(x[2], distance), _order(y[2], distance), _order(z[2], distance)
    if nx * ny * nz <= _MOST_NODES:
        return _quadrature(x, y, z, nx, ny, nz, x[2] * y[2] * z[2])
    below, above = _corners(x, y, z[0]), _corners(x, y, z[1])
    south, north = (
        (below[0], above[0], below[1], above[1]),
        (below[2], above[2], below[3], above[3]),
    )
    west, east = (below[0], above[0], below[2], above[2]), (below[1], above[1], below[3], above[3])
    along_x, along_y = _edges(x, y, z, south, north), _edges(y, x, z, west, east)
    along_z = _edges(z, x, y, below, above)

    close = any_negative(4 * distance - (x[2] + y[2] + z[2]))
    s_angle, n_angle = (
        _solid_angle(y, z, x[0], south, close),
        _solid_angle(y, z, x[1], north, close),
    )
    w_angle, e_angle = _solid_angle(x, z, y[0], west, close), _solid_angle(x, z, y[1], east, close)
    b_angle, t_angle = (
        _level_angle(x, y, z[0], below, close),
        _level_angle(x, y, z[1], above, close),
    )

    # ∬ dA / l over each face
    s_face = _rim(y, along_z[0], along_z[1]) + _rim(z, along_y[0], along_y[1]) - x[0] * s_angle
    n_face = _rim(y, along_z[2], along_z[3]) + _rim(z, along_y[2], along_y[3]) - x[1] * n_angle
    w_face = _rim(x, along_z[0], along_z[2]) + _rim(z, along_x[0], along_x[1]) - y[0] * w_angle
    e_face = _rim(x, along_z[1], along_z[3]) + _rim(z, along_x[2], along_x[3]) - y[1] * e_angle
    b_face = _rim(x, along_y[0], along_y[2]) + _rim(y, along_x[0], along_x[2]) - z[0] * b_angle
    t_face = _rim(x, along_y[1], along_y[3]) + _rim(y, along_x[1], along_x[3]) - z[1] * t_angle
    return (
        (_rim(x, s_face, n_face) + _rim(y, w_face, e_face) + _rim(z, b_face, t_face)) * 0.5,
        s_face - n_face,
        w_face - e_face,
        b_face - t_face,
        s_angle - n_angle,
        w_angle - e_angle,
        b_angle - t_angle,
        _alternating(along_z),
        _alternating(along_y),
        _alternating(along_x),
    )


@inner_kernel
def rectangle(x: Span, y: Span, z: Lanes) -> Ten:
    """∬ dA / l and its derivatives, for a level rectangle at the offset ``z``."""
    level = z, z, spread(0.0)
    distance = _distance(x, y, level)
    nx, ny = _order(x[2], distance), _order(y[2], distance)
    if nx * ny <= _MOST_NODES:
        return _quadrature(x, y, level, nx, ny, 1, x[2] * y[2])
    r = _corners(x, y, z)
    south, south_cube = _side(y, x[0], z, r[0], r[1])
    north, north_cube = _side(y, x[1], z, r[2], r[3])
    west, west_cube = _side(x, y[0], z, r[0], r[2])
    east, east_cube = _side(x, y[1], z, r[1], r[3])
    angle = _level_angle(x, y, z, r, any_negative(4 * distance - (x[2] + y[2])))
    v_xx, v_yy = 0.0 - _rim(x, south_cube, north_cube), 0.0 - _rim(y, west_cube, east_cube)
    return (
        _rim(x, south, north) + _rim(y, west, east) - z * angle,
        south - north,
        west - east,
        angle,
        v_xx,
        v_yy,
        0.0 - v_xx - v_yy,
        _alternating((_inverse(r[0]), _inverse(r[1]), _inverse(r[2]), _inverse(r[3]))),
        z * (south_cube - north_cube),
        z * (west_cube - east_cube),
    )


@inlined
def _distance(x: Span, y: Span, z: Span) -> Lanes:
    """From the point to the nearest part of the body."""
    north, east, up = _gap(x), _gap(y), _gap(z)
    return sqrt(north * north + east * east + up * up)


@inlined
def _gap(span: Span) -> Lanes:
    return larger(larger(span[0], 0.0 - span[1]), 0.0)


@inlined
def _order(side: Lanes, distance: Lanes) -> int:
    """The number of nodes that integrates along a side to 1e-12, or too many to be used."""
    for order, ratio in ((1, 1e6), (2, 600.0), (3, 60.0), (4, 20.0), (6, 5.0)):
        if not any_negative(distance - ratio * side):
            return order
    return _MOST_NODES + 1


@inner_kernel
def _quadrature(x: Span, y: Span, z: Span, nx: int, ny: int, nz: int, size: Lanes) -> Ten:
    total = nothing()
    for i in range(nx):
        north = x[0] + x[2] * _NODES[nx, i]
        for j in range(ny):
            east = y[0] + y[2] * _NODES[ny, j]
            share = size * _WEIGHTS[nx, i] * _WEIGHTS[ny, j]
            for k in range(nz):
                field = point_mass(north, east, z[0] + z[2] * _NODES[nz, k])
                total = accumulate(total, share * _WEIGHTS[nz, k], field)
    return total


@inlined
def _corners(x: Span, y: Span, z: Lanes) -> Four:
    south, north = x[0] * x[0] + z * z, x[1] * x[1] + z * z
    west, east = y[0] * y[0], y[1] * y[1]
    return (
        sqrt(south + west),
        sqrt(south + east),
        sqrt(north + west),
        sqrt(north + east),
    )


@inner_kernel
def _edges(t: Span, u: Span, v: Span, first: Four, last: Four) -> Four:
    """∫ dt / l along the four parallel edges."""
    start, end, length = t
    u0, u1, v0, v1 = u[0] * u[0], u[1] * u[1], v[0] * v[0], v[1] * v[1]
    return (
        inverse_distance_integral(start, end, length, u0 + v0, first[0], last[0]),
        inverse_distance_integral(start, end, length, u0 + v1, first[1], last[1]),
        inverse_distance_integral(start, end, length, u1 + v0, first[2], last[2]),
        inverse_distance_integral(start, end, length, u1 + v1, first[3], last[3]),
    )


@inlined
def _side(t: Span, u: Lanes, z: Lanes, first: Lanes, last: Lanes) -> tuple[Lanes, Lanes]:
    """∫ dt / l and ∫ dt / l³ along one side of a rectangle."""
    across = u * u + z * z
    return (
        inverse_distance_integral(t[0], t[1], t[2], across, first, last),
        inverse_cube_integral(t[0], t[1], t[2], across, first, last),
    )


@inner_kernel
def _solid_angle(u: Span, v: Span, w: Lanes, r: Four, close: bool) -> Lanes:
    """∬ w dA / l³ over a face at the offset ``w``. In its plane, the mean of both sides: zero."""
    if close:
        south = arctan(u[0] * v[1], w * r[1]) - arctan(u[0] * v[0], w * r[0])
        north = arctan(u[1] * v[1], w * r[3]) - arctan(u[1] * v[0], w * r[2])
        return if_zero(w, 0.0, north - south)
    # Farther out those four cancel. Each half of the face is a triangle of corners a, b, c with
    # tan(Ω/2) = a·(b × c) / (abc + (a·b)c + (a·c)b + (b·c)a), and the two tangents are added.
    uu, vv, ww = u[0] * u[1], v[0] * v[1], w * w
    diagonal = r[0] * r[3] + uu + vv + ww
    one = diagonal * r[1] + (u[0] * u[0] + vv + ww) * r[3] + (uu + v[1] * v[1] + ww) * r[0]
    other = diagonal * r[2] + (uu + v[0] * v[0] + ww) * r[3] + (u[1] * u[1] + vv + ww) * r[0]
    volume = w * u[2] * v[2]
    return 2 * arctan(volume * (one + other), one * other - volume * volume)


@inlined
def _level_angle(x: Span, y: Span, z: Lanes, r: Four, close: bool) -> Lanes:
    """The solid angle of a horizontal face. In its plane, the limit from above."""
    in_plane = -math.pi / 2 * (sign(x[1]) - sign(x[0])) * (sign(y[1]) - sign(y[0]))
    return if_zero(z, in_plane, _solid_angle(x, y, z, r, close))


@inlined
def _rim(span: Span, low: Lanes, high: Lanes) -> Lanes:
    return span[1] * high - span[0] * low


@inlined
def _alternating(values: Four) -> Lanes:
    return (values[3] - values[2]) - (values[1] - values[0])


@inlined
def _inverse(distance: Lanes) -> Lanes:
    return if_zero(distance, 0.0, 1 / distance)
