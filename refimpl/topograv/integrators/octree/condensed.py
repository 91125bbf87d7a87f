"""Lattices in single precision, which is enough for the upward pull alone.

The header is followed by the x, y and z of the first radius. Then come, for every sixteen radii,
theirs less those, and their masses by height.
"""

import math

import numpy as np

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import (
    SINGLES,
    WIDTH,
    folded,
    load,
    spread,
    spread_singles,
    sqrt,
    store,
)
from topograv.core.fields import V_U
from topograv.integrators.octree.lattices import (
    _AXIS,
    _E2,
    _HEADER,
    _LEVELS,
    _LOW,
    _RADII,
    _THICKNESS,
)
from topograv.integrators.tesseroids.gauss import MOST_NODES, NODES
from topograv.integrators.tesseroids.geometry import RADIANS, Station
from topograv.integrators.tesseroids.sums import add

_BODY = _HEADER + WIDTH


@inlined
def condense(pool: FloatArray, source: int, end: int, start: int) -> int:
    """Copy the lattice between two places of the pool to a third, and return where it ends."""
    first, singles, to = source + _HEADER, pool.view(np.float32), 2 * (start + _BODY)
    store(pool, start, load(pool, source))
    for k in range(3):
        pool[start + _HEADER + k] = pool[first + k * WIDTH]
    size = WIDTH * (3 + int(pool[source + _LEVELS]))
    for group in range(first, end, 2 * size):
        for at in range(0, size, WIDTH):
            origin = pool[first + at] if at < 3 * WIDTH else 0.0
            store(singles, to, load(pool, group + at) - origin)
            second = load(pool, group + size + at) - origin if group + size < end else spread(0.0)
            store(singles, to + WIDTH, second)
            to += SINGLES
    return to // 2


@inner_kernel
def add_condensed(
    sums: FloatArray, scratch: FloatArray, pool: FloatArray, starts: IntArray, station: Station
) -> None:
    """Add the upward pull of some lattices, on the sphere or on the ellipsoid that they name.

    The masses lie on normals, as in :func:`topograv.integrators.normals.lines.normal_at`.
    """
    if len(starts) == 0:
        return
    singles, heights, total = pool.view(np.float32), scratch[0].view(np.float32), spread(0.0)
    lon, e2 = station.lon * RADIANS, pool[starts[0] + _E2]
    own = station.cos_lat * math.cos(lon), station.cos_lat * math.sin(lon), station.sin_lat
    inverse = 1.0 / (1.0 - e2 * station.sin_lat * station.sin_lat)
    across = pool[starts[0] + _AXIS] * math.sqrt(inverse)
    r = across + station.height
    for start in starts:
        header, at = pool[np.uint64(start) :], 2 * (start + _BODY)
        levels, upward = int(header[_LEVELS]), spread_singles(0.0)
        for k in range(0, levels, WIDTH):
            rise = header[_THICKNESS] * load(NODES, levels * MOST_NODES + k)
            store(heights, k, (header[_LOW] - station.height) + rise)
        way = header[_HEADER] - own[0], header[_HEADER + 1] - own[1], header[_HEADER + 2] - own[2]
        for _ in range(0, int(header[_RADII]), SINGLES):
            x, y = load(singles, at) + way[0], load(singles, at + SINGLES) + way[1]
            z, at = load(singles, at + 2 * SINGLES) + way[2], at + 3 * SINGLES
            chord2 = x * x + y * y + z * z
            shift, cosine = (0.5 * r) * chord2, 1.0 - 0.5 * chord2
            up = shift * (-1.0 - cosine)
            s2 = -r * up
            if e2:
                sin_lat = station.sin_lat + z
                e = (e2 * inverse) * z * (sin_lat + station.sin_lat)
                growth = e * (1 / 2 + e * (3 / 8 + e * (5 / 16 + e * (35 / 128))))
                sink = (across * e2) * (growth * sin_lat + z)
                ahead = shift - sink * sin_lat
                up = 0.0 - shift - sink * station.sin_lat - ahead * cosine
                s2 = (2.0 * r) * (shift - sink * z) + (sink - ahead) * (sink + ahead)
                shift = ahead + across * growth
            m_l3 = mz_l3 = spread_singles(0.0)
            for k in range(levels):
                along = shift + heights[k]
                l2 = s2 + along * along
                pull = load(singles, at) / (l2 * sqrt(l2))
                m_l3, mz_l3, at = m_l3 + pull, mz_l3 + pull * along, at + SINGLES
            upward += up * m_l3 + cosine * mz_l3
        total += folded(upward)
    add(sums, V_U, total)
