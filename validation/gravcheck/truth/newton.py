"""The brute-force truth: Newton's integral summed in three dimensions, for any point.

A hole a nanometre wide is left around a point that touches the masses, and
:mod:`gravcheck.truth.cubature` integrates everything else. Such a hole holds no potential
and no pull. It adds −4πGρ to the trace of the tensor, shared out by its symmetry, and the
densities around it say whether the point lies on a face, a wall or an edge.
"""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from gravcheck.truth import closed_forms
from gravcheck.truth.bodies import NEWTON, RADIUS, Array, Body, Sheet

_ON_EDGE = 1e-12  # degrees within which a point lies on a meridian or a parallel
_HOLE = 1e-9  # metres from the point to the hole's sides
_NEAR_SHEET = 1000.0  # metres within which a single layer's tensor would drown in rounding
_HARMONICS = 32
_V_N, _V_E, _V_U, _DIAGONAL, _V_UU, _TENSOR = 1, 2, 3, slice(4, 7), 6, slice(4, 10)


def integrate(
    bodies: Iterable[Body],
    lon: ArrayLike,
    lat: ArrayLike,
    height: ArrayLike,
    *,
    cap: float | None = None,
    G: float = NEWTON,
    radius: float = RADIUS,
) -> Array:
    """The ten fields in SI units, one row a point, to about 1e-12 of each body's own field.

    On a horizontal face a field is the limit from above, and on a wall the mean of the two
    sides. On an edge the tensor is NaN, and so is the pull across a step in a single layer.

    Args:
        bodies: The masses.
        lon: Longitudes in degrees. At a pole they say which way is north.
        lat: Latitudes in degrees.
        height: Metres above the sphere.
        cap: Only masses within this many degrees of a point count.
        G: Newton's constant.
        radius: The sphere's radius in metres.
    """
    cells = [_Cells.of(body) for body in bodies]
    points = np.stack(np.broadcast_arrays(lon, lat, height), axis=-1).reshape(-1, 3)
    angle = 180.0 if cap is None else cap
    rows = [_at_point(cells, *map(float, point), angle, radius) for point in points]  # type: ignore[call-arg]
    return G * np.reshape(rows, (-1, 10))


@dataclass(frozen=True)
class _Cells:
    """A body as full arrays. Massless cells extend a single layer over the whole sphere."""

    lon: Array
    lat: Array
    bottom: Array
    top: Array
    density: Array
    is_sheet: bool

    @classmethod
    def of(cls, body: Body) -> "_Cells":
        lon, lat = np.asarray(body.lon_edges, float), np.asarray(body.lat_edges, float)
        shape = (lat.size - 1, lon.size - 1)
        density = np.broadcast_to(np.asarray(body.density, float), shape)
        if not isinstance(body, Sheet):
            bottom, top = (np.broadcast_to(h, shape).astype(float) for h in (body.bottom, body.top))
            if (top < bottom).any():
                raise ValueError("a block's top lies below its bottom")
            return cls(lon, lat, bottom, top, density, False)
        density = np.pad(density, ((1, 1), (0, 1)))
        level = np.broadcast_to(float(body.height), density.shape)
        return cls(np.append(lon, lon[0] + 360), np.r_[-90, lat, 90], level, level, density, True)

    def boxes(self, lon: float, lat: float, height: float, cap: float) -> tuple[Array, Array]:
        """The cells as offsets from a point, cut at the opposite meridian, and their densities."""
        nearest = round((self.lon[0] + self.lon[-1] - 2 * lon) / 720)
        shifted = self.lon - (lon + 360 * np.arange(nearest - 1, nearest + 2))[:, None]
        u = np.radians(_snapped(np.clip(shifted, -180, 180), _ON_EDGE))
        w = np.radians(_snapped(self.lat - lat, _ON_EDGE))
        turn, column = np.nonzero(np.diff(u) > 0)
        (row,) = np.nonzero((np.diff(w) > 0) & (np.maximum(w[:-1], -w[1:]) < math.radians(cap)))
        chosen = np.ix_(row, column)
        boxes = np.empty((row.size, column.size, 6))
        boxes[..., 0], boxes[..., 1] = u[turn, column], u[turn, column + 1]
        boxes[..., 2], boxes[..., 3] = w[row, None], w[row + 1, None]
        boxes[..., 4] = _snapped(self.bottom[chosen] - height, 2 * _HOLE)
        boxes[..., 5] = _snapped(self.top[chosen] - height, 2 * _HOLE)
        return boxes.reshape(-1, 6), self.density[chosen].ravel()


@dataclass
class _Hole:
    """The density around the point: its harmonics in azimuth, above and below.

    A face changes only the mean. A wall through the point adds odd harmonics, the same above
    and below. Anything else is an edge.
    """

    above: np.ndarray = field(default_factory=lambda: np.zeros(_HARMONICS, complex))
    below: np.ndarray = field(default_factory=lambda: np.zeros(_HARMONICS, complex))
    largest: float = 0.0

    def add(self, piece: Array, density: float, lat: float) -> None:
        if abs(lat) == 90:
            start, end = (math.pi - piece[1], math.pi - piece[0]) if lat > 0 else piece[:2]
        else:
            middle = math.atan2(np.sign(piece[0] + piece[1]), np.sign(piece[2] + piece[3]))
            start, end = middle - math.pi / 4, middle + math.pi / 4
        m = np.arange(1, _HARMONICS)
        turned = (np.exp(1j * m * end) - np.exp(1j * m * start)) / (1j * m)
        half = self.below if piece[4] < 0 else self.above
        half += density * np.append(end - start, turned) / (2 * math.pi)
        self.largest = max(self.largest, abs(density))

    def differs(self, *harmonics: complex) -> bool:
        return max(map(abs, harmonics)) > 1e-11 * self.largest


def _at_point(
    bodies: list[_Cells], lon: float, lat: float, height: float, cap: float, radius: float
) -> Array:
    from gravcheck.truth.cubature import integrate_boxes

    lat = math.copysign(90, lat) if abs(lat) >= 90 - _ON_EDGE else lat
    r, cosine = radius + height, math.sin(math.radians(90 - abs(lat)))
    place = (r, math.sin(math.radians(lat)), cosine, math.radians(cap))
    size = _HOLE * (cosine or 1)
    reach = np.array([size / (r * cosine) if cosine else 4.0, size / r, size])
    total, in_volume, in_sheet = np.zeros(10), _Hole(), _Hole()
    for body in bodies:
        boxes, density = body.boxes(lon, lat, height, cap)
        meets = (boxes[:, ::2] < reach) & (boxes[:, 1::2] > -reach)
        if body.is_sheet and abs(level := boxes[0, 4]) < _NEAR_SHEET:
            # The density under the point goes into a uniform cap, which has a closed form.
            uniform = density[np.argmax(meets[:, :2].all(axis=1))]
            total += closed_forms.single_layer_cap(0, level, uniform, cap, G=1, radius=r)[0]
            density = density - uniform
        present = (density != 0) & (body.is_sheet | (boxes[:, 5] > boxes[:, 4]))
        touched = present & meets.all(axis=1)
        total += integrate_boxes(boxes[present & ~touched], density[present & ~touched], place)
        for box, own in zip(boxes[touched], density[touched], strict=True):
            pieces = _carved(box, reach)
            inner = (np.abs(pieces) <= reach.repeat(2)).all(axis=1)
            total += integrate_boxes(pieces[~inner], np.full((~inner).sum(), own), place)
            for piece in pieces[inner]:
                (in_sheet if body.is_sheet else in_volume).add(piece, own, lat)
    _fill_volume(total, in_volume, at_pole=cosine == 0)
    _fill_sheet(total, in_sheet)
    return total


def _fill_volume(total: Array, hole: _Hole, *, at_pole: bool) -> None:
    """Add the tensor of the hole: a cube, or at a pole a cylinder as tall as it is wide."""
    vertical = 1 - math.sqrt(0.5) if at_pole else 1 / 3
    shares = np.array([(1 - vertical) / 2, (1 - vertical) / 2, vertical])
    total[_DIAGONAL] -= 2 * math.pi * (hole.above[0] + hole.below[0]).real * shares
    total[_V_UU] -= 2 * math.pi * (hole.above[0] - hole.below[0]).real  # to the limit from above
    if hole.differs(*(hole.above - hole.below)[1:], *hole.above[2::2]):
        total[_TENSOR] = np.nan


def _fill_sheet(total: Array, hole: _Hole) -> None:
    """Add what a step in a single layer does at the point."""
    mean, step = hole.above[:2]
    total[_V_U] -= 2 * math.pi * mean.real
    for component, part in ((_V_N, step.real), (_V_E, step.imag)):
        if hole.differs(part):
            total[component] = np.nan
    if hole.differs(*hole.above[1:]):
        total[_TENSOR] = np.nan


def _carved(box: Array, reach: Array) -> Array:
    """A box cut along the hole's sides and through the point."""
    sides = []
    for (low, high), size in zip(box.reshape(3, 2), reach, strict=True):
        cuts = [low, *(cut for cut in (-size, 0.0, size) if low < cut < high), high]
        sides.append(list(itertools.pairwise(cuts)))
    return np.array(list(itertools.product(*sides))).reshape(-1, 6)


def _snapped(offsets: Array, within: float) -> Array:
    return np.where(np.abs(offsets) <= within, 0.0, offsets)
