"""One tesseroid, or one cell of a single layer, in multi-precision arithmetic.

Only the potential is integrated. Seen from the point, the body is a fan of sectors of caps,
so V = (1/2π) ∮ V_cap(ψ) dα around its outline, with the closed form of the cap that reaches
the outline at the azimuth α. All derivatives are differences of V over a nanometre, taken in
Cartesian space with 80 digits. No formula for a derivative can be wrong, since there is none.
"""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import mpmath as mp
import numpy as np
from numpy.typing import ArrayLike

from gravcheck.truth.bodies import NEWTON, RADIUS, Array, Blocks, Body, Sheet
from gravcheck.truth.closed_forms import cap_potential, layer_cap_potential

_DIGITS = 80
_STEP = 2.0**-30  # metres
_RULE = np.polynomial.legendre.leggauss(16)

_AXES = [(1, 0, 0), (0, 1, 0), (0, 0, 1)]
_DIAGONALS = [(1, 1, 0), (1, 0, 1), (0, 1, 1)]


def integrate(
    body: Body,
    lon: ArrayLike,
    lat: ArrayLike,
    height: ArrayLike,
    *,
    G: float = NEWTON,
    radius: float = RADIUS,
) -> Array:
    """The ten fields of a body of one cell in SI units, one row a point; about a second each.

    On a horizontal face a field is the limit from above, and on a wall the mean of the two
    sides. On an edge the tensor is NaN, and so is the pull across the rim of a single layer.
    """
    if any(np.size(edges) != 2 or np.ptp(edges) > 45 for edges in (body.lon_edges, body.lat_edges)):
        raise ValueError("the multi-precision truth takes one cell, at most 45° on a side")
    points = np.stack(np.broadcast_arrays(lon, lat, height), axis=-1).reshape(-1, 3)
    with mp.workdps(_DIGITS):
        rows = [_at_point(body, tuple(map(float, point)), radius) for point in points]
    return G * np.asarray(body.density).item() * np.array(rows)


def _at_point(body: Body, point: tuple[float, ...], radius: float) -> Array:
    lon, lat, height = point
    (west, east), (south, north) = np.asarray(body.lon_edges), np.asarray(body.lat_edges)
    given = (body.bottom, body.top) if isinstance(body, Blocks) else (body.height, body.height)
    bottom, top = (float(np.asarray(h).item()) for h in given)
    r, r1, r2 = (mp.mpf(radius) + h for h in (height, bottom, top))
    outline = list(_outline((west, east, south, north), lon, lat, radius))
    far_side = all(node[2] < 0 for node, _ in outline)
    lift = 2 * _STEP if height in (bottom, top) else 0

    def cap(at: Any, psi: Any) -> Any:
        if isinstance(body, Sheet):
            return layer_cap_potential(at, r1, psi, 1 if at > r1 else -1)
        return cap_potential(at, r1, r2, psi, min(max(at, r1), r2))

    def potential(shift: ArrayLike) -> Any:
        x, y, z = (float(steps) * _STEP for steps in np.asarray(shift))
        place = [mp.mpf(x), mp.mpf(y), r + z + lift]
        at = mp.norm(place)
        axis = [part / at for part in place]
        # The azimuth is singular at the antipode too, so sectors start there for a far body.
        total, start = 0, cap(at, +mp.pi) if far_side else 0
        for node, swept in outline:
            cosine = mp.fdot(axis, node)
            total += (cap(at, mp.acos(cosine)) - start) * mp.fdot(axis, swept) / (1 - cosine**2)
        return total

    centre = potential((0, 0, 0))
    pairs = [(potential(way), potential(np.negative(way))) for way in _AXES + _DIAGONALS]
    slopes = [(ahead - behind) / (2 * _STEP) for ahead, behind in pairs[:3]]
    bends = [(ahead + behind - 2 * centre) / _STEP**2 for ahead, behind in pairs]
    mixed = [
        (bend - bends[i] - bends[j]) / 2
        for bend, (i, j) in zip(bends[3:], itertools.combinations(range(3), 2), strict=True)
    ]
    row = np.array([centre, *slopes, *bends[:3], *mixed], float)

    along = (lon - west) % 360
    if south <= lat <= north and bottom <= height <= top and along <= east - west:
        on_parallel, on_meridian = lat in (south, north), along in (0, east - west)
        if on_parallel + on_meridian + (height in (bottom, top)) > 1:
            row[4:] = np.nan
        if isinstance(body, Sheet):
            row[1:3] = np.where([on_parallel, on_meridian], np.nan, row[1:3])
    return row


def _outline(
    bounds: tuple[float, float, float, float], lon: float, lat: float, radius: float
) -> Iterator[tuple[list[Any], list[Any]]]:
    """Quadrature nodes q on the outline, each with q × dq, in the point's north, east and up."""
    west, east, south, north = map(float, bounds)
    lon_near = lon + 360 * round((west + east - 2 * lon) / 720)
    cos_lat, sin_lat = mp.cos_sin(mp.radians(lat))

    def local(x: Any, y: Any, z: Any) -> list[Any]:
        return [cos_lat * z - sin_lat * x, y, cos_lat * x + sin_lat * z]

    finest = math.degrees(_STEP / radius) / 4
    for fixed, sense in ((south, 1), (north, -1)):
        if abs(fixed) == 90:
            continue
        c, s = mp.cos_sin(mp.radians(fixed))
        gap = max(abs(fixed - lat), finest)
        for at, weight in _graded(west, east, lon_near, gap):
            cos_u, sin_u = mp.cos_sin(mp.radians(at - lon))
            swept = local(-s * cos_u, -s * sin_u, c)
            yield local(c * cos_u, c * sin_u, s), [sense * weight * c * part for part in swept]
    for fixed, sense in ((east, 1), (west, -1)):
        cos_u, sin_u = mp.cos_sin(mp.radians(mp.mpf(fixed) - lon))
        foot = mp.degrees(mp.atan2(sin_lat, cos_lat * cos_u))
        gap = max(float(mp.degrees(abs(cos_lat * sin_u))), finest)
        for at, weight in _graded(south, north, foot, gap):
            c, s = mp.cos_sin(mp.radians(at))
            swept = local(sin_u, -cos_u, 0)
            yield local(c * cos_u, c * sin_u, s), [sense * weight * part for part in swept]


def _graded(start: Any, end: Any, nearest: Any, gap: float) -> Iterator[tuple[Any, Any]]:
    """Nodes in degrees and weights in radians, on panels that shrink towards ``nearest``."""
    start, end = mp.mpf(start), mp.mpf(end)
    distance = mp.hypot(gap, max(start - nearest, nearest - end, 0))
    if end - start > min(1.5 * distance, 10):
        middle = (start + end) / 2
        yield from _graded(start, middle, nearest, gap)
        yield from _graded(middle, end, nearest, gap)
        return
    for node, weight in zip(*_RULE, strict=True):
        yield (start + end + (end - start) * node) / 2, mp.radians(end - start) / 2 * weight
