"""Rectangles of longitude and latitude, halved until Gauss's rule converges on each.

Their sides are offsets from the computation point in radians, so that nothing near the point
is the difference of two large numbers.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gravcheck.truth.bodies import Array
from gravcheck.truth.real_earth.figure import Figure
from gravcheck.truth.real_earth.solids import Indices, Solid, Spots

_ON_EDGE = 1e-12  # degrees within which a point lies on a meridian or a parallel
_LOG_ERROR = math.log(1e13)  # each box is integrated to about this part of its own field
_LOG_ERROR_OF_A_SHEET = math.log(1e16)  # whose tensor is a small difference of large parts
_NEAREST = 1.5  # half-widths between the point and a box
_WIDEST = 0.3  # radians
_WHERE_RIM_MEETS_SHORE = 1 / 64  # of a patch's side
_AWASH = 1e-10  # metres of ground on the other side of sea level that make no shore
_MOST_HALVINGS = 200
_TO_HULL = np.array([[1, 0, 0], [-0.5, 2, -0.5], [0, 0, 1]])


class Viewpoint(NamedTuple):
    """A computation point and its cap's radius, in degrees and metres.

    Attributes:
        lift: Metres above ``height``, kept apart from it so that they are not rounded.
    """

    lon: float
    lat: float
    height: float
    cap: float
    figure: Figure
    lift: float = 0.0

    @property
    def sine(self) -> float:
        """The sine of the latitude."""
        return math.sin(math.radians(self.lat))

    @property
    def cosine(self) -> float:
        """The cosine of the latitude, which is exactly 0 at a pole."""
        return math.sin(math.radians(90 - abs(self.lat)))

    def parallel(self, w: Array) -> Array:
        """The cosine of the latitude that lies ``w`` radians north of the point."""
        return np.maximum(self.cosine * np.cos(w) - self.sine * np.sin(w), 0)


@dataclass(frozen=True, eq=False)
class Boxes:
    """Parts of a solid's patches.

    Attributes:
        sides: ``[box, west or east or south or north]``.
        whole: The same of the patch that each lies in.
    """

    solid: Solid
    row: Indices
    column: Indices
    sides: Array
    whole: Array

    @classmethod
    def of(cls, solid: Solid, point: Viewpoint) -> "Boxes":
        """The patches that a cap may reach, cut at the meridian opposite the point."""
        lon = solid.lon_edges
        nearest = round((lon[0] + lon[-1] - 2 * point.lon) / 720)
        shifted = lon - (point.lon + 360 * np.arange(nearest - 1, nearest + 2))[:, None]
        u, w = (
            np.radians(np.where(np.abs(offsets) <= _ON_EDGE, 0.0, offsets))
            for offsets in (shifted, solid.lat_edges - point.lat)
        )
        turn, columns = np.nonzero(np.diff(np.clip(u, -np.pi, np.pi)) > 0)
        reached = np.maximum(w[:-1], -w[1:]) < math.radians(point.cap)
        rows = np.flatnonzero(reached & (np.diff(w) > 0))
        row = rows.repeat(columns.size)
        turn, column = np.tile(turn, rows.size), np.tile(columns, rows.size)
        whole = np.column_stack([u[turn, column], u[turn, column + 1], w[row], w[row + 1]])
        return cls(solid, row, column, np.clip(whole, -np.pi, np.pi), whole)

    def __len__(self) -> int:
        return self.row.size

    def __getitem__(self, chosen: np.ndarray | slice) -> "Boxes":
        parts = (self.row, self.column, self.sides, self.whole)
        return Boxes(self.solid, *(part[chosen] for part in parts))  # type: ignore[arg-type]

    def spots(self, u: Array, w: Array, point: Viewpoint) -> Spots:
        """Places in the boxes, from offsets ``[box, any, any]``."""
        west, east, south, north = self.whole.T[..., None, None]
        shares = (u - west) / (east - west), (w - south) / (north - south)
        patch = self.row[:, None, None], self.column[:, None, None]
        return Spots(*patch, *shares, point.lat + np.degrees(w))

    def samples(self, point: Viewpoint) -> Spots:
        """Three by three spots in each box, from side to side."""
        west, east, south, north = self.sides.T
        u, w = np.linspace(west, east, 3, axis=1), np.linspace(south, north, 3, axis=1)
        return self.spots(u[:, None], w[..., None], point)

    def cut(self, side: int, at: Array | float) -> "Boxes":
        """Each box parted along a meridian (side 0) or a parallel (2), if that runs through it."""
        at = np.broadcast_to(at, len(self))
        parted = np.flatnonzero((self.sides[:, side] < at) & (at < self.sides[:, side + 1]))
        both = self[np.append(np.arange(len(self)), parted)]
        both.sides[parted, side + 1] = both.sides[len(self) :, side] = at[parted]
        return both


class Settled(NamedTuple):
    """Boxes with the orders that they need, and whether the cap's rim or the shore may cross."""

    boxes: Boxes
    along: Indices
    across: Indices
    on_rim: np.ndarray
    on_shore: np.ndarray


def settle(boxes: Boxes, point: Viewpoint) -> Settled:
    """Halve boxes until the point is well clear of each. Those outside the cap are dropped."""
    done, log_error = [], _LOG_ERROR_OF_A_SHEET if boxes.solid.is_sheet else _LOG_ERROR
    for halvings in itertools.count():
        if halvings > _MOST_HALVINGS:
            raise ValueError("the point touches a box")
        crowding, on_rim, on_shore, wanted = _survey(boxes, point)
        worst = crowding.max(axis=0)
        fine = wanted & (worst * _NEAREST <= 1)
        orders = np.ceil(log_error / 2 / np.arcsinh(1 / crowding[:, fine])).astype(np.intp) + 1
        along, across = np.maximum(orders, 3)
        done.append(Settled(boxes[fine], along, across, on_rim[fine], on_shore[fine]))
        boxes, crowding = boxes[wanted & ~fine], crowding[:, wanted & ~fine]
        if not len(boxes):
            break
        halved = crowding > 0.6 * crowding.max(axis=0)
        boxes = _halved(boxes, halved[0], halved[1])
    arrays = (np.concatenate(parts) for parts in list(zip(*done, strict=True))[1:])
    return Settled(_joined([part.boxes for part in done]), *arrays)


def in_batches(boxes: Boxes, size: int) -> Iterator[Boxes]:
    """The boxes, a number at a time."""
    return (boxes[first : first + size] for first in range(0, len(boxes), size))


def _survey(boxes: Boxes, point: Viewpoint) -> tuple[Array, np.ndarray, np.ndarray, np.ndarray]:
    """Each box's two half-widths over its distance, what crosses it, and whether it counts."""
    west, east, south, north = boxes.sides.T
    middle, half_u, half_w = (south + north) / 2, (east - west) / 2, (north - south) / 2
    parallel = point.parallel(middle)
    arcs = np.array([half_u * np.minimum(parallel + half_w, 1), half_w])
    haversine = np.sin(middle / 2) ** 2 + point.cosine * parallel * np.sin((west + east) / 4) ** 2
    angle = 2 * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
    beyond = angle - (math.radians(point.cap) if point.cap < 180 else math.inf)
    on_rim = np.abs(beyond) <= arcs.sum(axis=0)

    samples = boxes.samples(point)
    columns = boxes.solid.at(samples)
    faces = _hull(columns[:2] - point.height - point.lift)
    low, high = faces.min(axis=(0, 2, 3)), faces.max(axis=(0, 2, 3))
    on_shore = np.zeros(len(boxes), bool)
    if boxes.solid.shore is not None:
        shore = _hull(samples.through(boxes.solid.shore))
        on_shore = np.minimum(-shore.min(axis=(1, 2)), shore.max(axis=(1, 2))) > _AWASH
    filled = boxes.solid.is_sheet | (columns[0] != columns[1]).any(axis=(1, 2))
    wanted = (on_rim | (beyond < 0)) & filled & columns[2:].any(axis=(0, 2, 3))

    r = point.figure.axis + point.height
    lengths, widths = (r + np.maximum(high, 0)) * arcs, np.array([half_u, half_w])
    chord = 2 * np.sqrt(r * (r + low)) * np.sin(np.maximum(angle - np.hypot(*arcs), 0) / 2)

    def crowded(halves: Array, heights: Array) -> Array:
        clear = np.maximum(np.maximum(heights.min(axis=(1, 2)), -heights.max(axis=(1, 2))), 0)
        return halves / np.maximum(np.hypot(chord, clear), 1e-3 * halves.max(axis=0))

    # A normal's integral is singular where it runs through the point, and where an end meets it.
    crowding = crowded(lengths, np.concatenate(faces, axis=1))
    for face in faces:
        climbs = [np.abs(np.diff(face, axis=k)).max(axis=(1, 2)) for k in (2, 1)]
        crowding = np.maximum(crowding, crowded(np.hypot(lengths, climbs), face))
    crowding += widths
    crowding[2 * widths > _WIDEST] = 1e4
    # Where the rim meets the shore, the integral along a parallel has a kink that is not sought.
    large = 2 * widths > _WHERE_RIM_MEETS_SHORE * np.diff(boxes.whole).T[::2]
    crowding[large & on_rim & on_shore] = 1e4
    return crowding, on_rim, on_shore, wanted


def _hull(samples: Array) -> Array:
    """Bézier's control values of the biquadratic through 3 × 3 samples. They enclose it."""
    return _TO_HULL @ samples @ _TO_HULL.T


def _halved(boxes: Boxes, along: np.ndarray, across: np.ndarray) -> Boxes:
    parallel = np.where(across, boxes.sides[:, 2:].mean(axis=1), np.inf)
    meridian = np.where(along, boxes.sides[:, :2].mean(axis=1), np.inf)
    return boxes.cut(0, meridian).cut(2, np.append(parallel, parallel[along]))


def _joined(parts: Sequence[Boxes]) -> Boxes:
    names = ("row", "column", "sides", "whole")
    arrays = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
    return replace(parts[0], **arrays)  # type: ignore[arg-type]
