"""Newton's integral of solids on a sphere or an ellipsoid, on, in and above them.

The masses on each normal are integrated by :mod:`.normals`, and the normals are summed by
Gauss's rule on boxes that shrink towards the point. Nothing is replaced by a simpler body.

* Inside the masses a square needle about the point's own normal is left out. It is so thin that
  it acts like an endless one: it adds −2πGρ to each horizontal second derivative, and on a wall
  it pulls a little sideways.
* On a face a field is its limit from above. The patches that touch the point are seen from a
  few heights over it, and their field is extrapolated down. If that does not converge the point
  lies on a crease or an edge, where the tensor is unbounded.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.polynomial import chebyshev
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from gravcheck.truth.bodies import NEWTON, UNIT_IN_SI, Array
from gravcheck.truth.real_earth.boxes import Boxes, Viewpoint, settle
from gravcheck.truth.real_earth.figure import SPHERE, Figure
from gravcheck.truth.real_earth.solids import Solid

_ON_FACE = 1e-7  # metres
_NEEDLE = 2e-5  # its half-width, over the distance to whatever else is near
_LIFTS, _LOWEST_LIFT = np.array([1 / 200, 1 / 6]), 1 / 4000  # over that same distance
_ROOMIEST = 5000.0  # metres
_UNSETTLED = 1e-4 * UNIT_IN_SI / NEWTON  # a change by which a limit counts as not reached
_SIDEWAYS, _HORIZONTAL, _TENSOR = slice(1, 3), slice(4, 6), slice(4, 10)


def integrate(
    solids: Iterable[Solid],
    lon: ArrayLike,
    lat: ArrayLike,
    height: ArrayLike,
    *,
    figure: Figure = SPHERE,
    cap: float | None = None,
    G: float = NEWTON,
) -> Array:
    """The ten fields along north, east and the normal.

    They are good to about 1e-12 of each solid's own field, and the tensor on or in the masses
    to about 1e-6 E.

    Args:
        solids: The masses.
        lon: Longitudes in degrees. At a pole they say which way is north.
        lat: Geodetic latitudes in degrees, from −90 to 90.
        height: Metres along the normal. A point within 0.1 µm of a face lies on it.
        figure: The sphere or ellipsoid that the masses and the points refer to.
        cap: Only masses whose normal lies within this many degrees of a point's count; up to 180.
        G: Newton's constant in m³/(kg s²).

    Returns:
        One row a point, in SI units. On a face a field is the limit from above, and on a wall
        the mean of the two sides. On a crease or an edge the tensor is NaN, and so is the pull
        across a step in a single layer.
    """
    solids, rows = list(solids), []
    places = np.stack(np.broadcast_arrays(lon, lat, height), axis=-1, dtype=float)
    for x, y, h in places.reshape(-1, 3).tolist():
        y = math.copysign(90, y) if abs(y) >= 90 - 1e-12 else y
        rows.append(_at_point(solids, Viewpoint(x, y, h, cap or 180, figure)))
    return G * np.reshape(rows, (-1, 10))


def _at_point(solids: Sequence[Solid], point: Viewpoint) -> Array:
    total = np.zeros(10)
    faced: list[Boxes] = []
    others: list[Boxes] = []
    for solid in solids:
        boxes = Boxes.of(solid, point)
        meets = (boxes.sides[:, ::2] <= 0) & (boxes.sides[:, 1::2] >= 0)
        touching = meets[:, 1] & (meets[:, 0] | (point.cosine == 0))
        total += _sum(boxes[~touching], point)
        if len(near := boxes[touching]):
            on_face = (np.abs(_own_column(near, point)[:2] - point.height) <= _ON_FACE).any()
            (faced if on_face else others).append(near)
    return total + _around(others, point) + (_from_above(faced, point) if faced else 0)


def _sum(boxes: Boxes, point: Viewpoint) -> Array:
    """The fields over G of boxes that the point does not touch."""
    from gravcheck.truth.real_earth.nodes import nodes_of  # numba is slow to import
    from gravcheck.truth.real_earth.normals import sum_normals

    total, solid = np.zeros(10), boxes.solid
    if not len(boxes):
        return total
    place = point.sine, point.cosine, point.height, point.lift
    figure = float(point.figure.axis), float(point.figure.eccentricity_squared)
    for nodes in nodes_of(settle(boxes, point), point):
        columns = solid.at(nodes.boxes.spots(nodes.u, nodes.w, point))
        u, w, area = (np.broadcast_to(a, columns.shape[1:]).flatten() for a in nodes[1:])
        columns = np.ascontiguousarray(columns.reshape(len(columns), -1).T)
        total += sum_normals(u, w, area, columns, solid.is_sheet, place, figure)
    return total


def _own_column(near: Boxes, point: Viewpoint) -> Array:
    """What each box that touches the point has on the point's own normal."""
    u = np.clip(0, near.sides[:, 0], near.sides[:, 1])[:, None, None]
    return near.solid.at(near.spots(u, np.zeros_like(u), point))[..., 0, 0]


def _room(touching: Sequence[Boxes], point: Viewpoint) -> float:
    """Metres to the nearest face, side, rim or axis that does not run through the point."""
    r = point.figure.axis + point.height
    lengths = [np.array([_ROOMIEST, r * math.radians(point.cap), r * point.cosine])]
    for near in touching:
        faces = np.abs(_own_column(near, point)[:2] - point.height - point.lift)
        lengths.append(faces[faces > (0 if point.lift else _ON_FACE)])
        lengths.append((np.abs(near.sides) * r * [point.cosine, point.cosine, 1, 1]).ravel())
    found = np.concatenate(lengths)
    return float(found[found > 0].min())


def _around(touching: Sequence[Boxes], point: Viewpoint) -> Array:
    """The fields of the boxes that touch the normal of a point that lies on none of their faces."""
    total, harmonics, largest = np.zeros(10), np.zeros(3, complex), 0.0
    along, across = np.add(point.figure.curvature_radii(point.lat), point.height)
    size = _NEEDLE * _room(touching, point)
    reach = np.repeat([size / (across * point.cosine) if point.cosine else 4.0, size / along], 2)
    for near in touching:
        near = near.cut(0, 0.0).cut(2, 0.0)
        faces = _own_column(near, point)[:2] - point.height - point.lift
        inside = faces[0] * faces[1] < 0
        total += _sum(near[~inside], point)
        if not len(pieces := near[inside]):
            continue
        for side in (0, 2):
            pieces = pieces.cut(side, -reach[side]).cut(side, reach[side])
        inner = (np.abs(pieces.sides) - reach).max(axis=1) <= 0
        total += _sum(pieces[~inner], point)
        start, end, *terms = _own_column(pieces[inner], point)
        density = np.sign(end - start) * polyval(point.height + point.lift, terms)
        first, last = _azimuths(pieces[inner], point)
        turned = [(np.exp(m * last) - np.exp(m * first)) / m for m in (1j, 2j)]
        harmonics += np.array([last - first, *turned]) @ density
        largest = max(largest, np.abs(density).max())
    pull = 2 * size * (math.pi / 4 + math.log(2) / 2 if point.cosine else 1) * harmonics[1]
    total[_SIDEWAYS] += pull.real, pull.imag
    total[_HORIZONTAL] -= harmonics[0].real
    if abs(harmonics[2]) > 1e-9 * largest:  # an upright edge
        total[_TENSOR] = np.nan
    return total


def _azimuths(needle: Boxes, point: Viewpoint) -> tuple[Array, Array]:
    """The sector that each piece of the needle fills: a quadrant, or at a pole a wedge."""
    west, east, south, north = needle.sides.T
    if point.cosine == 0:
        return (np.pi - east, np.pi - west) if point.lat > 0 else (west, east)
    middle = np.arctan2(np.sign(west + east), np.sign(south + north))
    return middle - np.pi / 4, middle + np.pi / 4


def _from_above(faced: Sequence[Boxes], point: Viewpoint) -> Array:
    """The limit of :func:`_around` as the point comes down on a face."""
    room = _room(faced, point)

    def seen(lifts: Array) -> Array:
        return np.array([_around(faced, point._replace(lift=lift)) for lift in lifts])

    low, high = room * _LIFTS
    if low > _ON_FACE and all(near.sides.all() for near in faced):
        nodes = chebyshev.chebpts1(11)
        rows = seen((high + low + (high - low) * nodes) / 2)
        if np.isfinite(rows).all():
            series = chebyshev.chebfit(nodes, rows, nodes.size - 1)
            if (np.abs(series[-1]) < _UNSETTLED).all():
                return chebyshev.chebval((low + high) / (low - high), series)
    # Where patches meet, each power of the lift comes with a logarithm too.
    rows = seen(max(room * _LOWEST_LIFT, 2 * _ON_FACE) * 2.0 ** np.arange(8))
    for growth in (2, 2, 4, 4, 8, 8):
        rows = (growth * rows[:-1] - rows[1:]) / (growth - 1)
    unsettled = ~(np.abs(rows[1] - rows[0]) < _UNSETTLED)
    unsettled[_TENSOR] = unsettled[_TENSOR].any()
    return np.where(unsettled, np.nan, rows[0])
