"""The dense integrator: the tree, with the far field and the rim shared among close points.

The sphere is divided into boxes a 24th of the cap wide and high, and into districts of 8 by 8
boxes. The masses within a district's width of it are near, and go through the tree for each point.
The rest, which holds the rim, is computed at 125 nodes of each box and interpolated. All of that
is fixed by the cap and the layer, so a point's result does not depend on the other points.

The rim makes the far field slightly rough. Where the interpolant's highest terms show that this
matters, the box is halved, and after that its points take the far field one by one.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import ClassVar

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebval3d, chebvander

from topograv.core.arrays import BoolArray, FloatArray, IntArray
from topograv.core.fields import FIELDS, V_U
from topograv.core.layers import TRAITS, Layer
from topograv.core.method import Settings, ignore_progress
from topograv.core.points import Points
from topograv.integrators.fast import Fast, add_by_tree, in_spatial_order
from topograv.integrators.octree.pool import Pool
from topograv.integrators.tesseroids.cells import Block, Cells, Job, only_upward

_DISTRICTS, _BOXES = 3, 8  # in the cap's radius, and along a district's side
_WIDEST_CAP = 10.0  # degrees; a box is then 46 km high
_BELOW_SEA = 1 / 8  # of the lowest box that holds land
_HALVINGS = 1
_NEAR_LEAF = 3 / 8  # of the cells in a large leaf; so many points repay a deeper tree

_ORDER = 5
_NODES = chebpts1(_ORDER)
_TO_TERMS = np.linalg.inv(chebvander(_NODES, _ORDER - 1))
# What each term counts in the estimate of the error. In height they keep falling, and fast.
_DOUBT = np.zeros((_ORDER,) * 3)
_DOUBT[..., -1], _DOUBT[-1], _DOUBT[:, -1] = 1 / 8, 1, 1
_SHARE = 1.0  # of the tolerance; the estimate adds 61 terms by size, and is several times too high


@dataclass(frozen=True)
class Dense:
    """As accurate as :class:`Fast`, and quicker for a grid of many points with a cap.

    It shares only when the upward pull alone is wanted, at the standard accuracy, within a cap
    of at most 10°. Otherwise it is :class:`Fast`. A lone point costs as much as 125 do there.
    """

    accepts: ClassVar[frozenset[str]] = TRAITS

    def __call__(self, layers: Sequence[Layer], points: Points, settings: Settings) -> FloatArray:
        if not _shares(settings):
            return Fast()(layers, points, settings)
        return in_spatial_order(_add_shared, layers, points, settings)


def points_to_a_box(points: Points, settings: Settings) -> float:
    """How many points would share each far field, on average; 0 if :class:`Dense` shares none."""
    if not _shares(settings) or not len(points):
        return 0.0
    assert settings.cap is not None
    places = _in_boxes(points, settings.cap, settings.constants.radius)[0]
    return len(points) / len(_groups(np.floor(places)))


def _shares(settings: Settings) -> bool:
    return only_upward(settings) and settings.cap is not None and settings.cap <= _WIDEST_CAP


def _in_boxes(points: Points, cap: float, radius: float) -> tuple[FloatArray, FloatArray]:
    """Longitudes, latitudes and heights in units of a box, and those units, one row a point."""
    district = cap / _DISTRICTS
    middle = (np.floor(points.lat / district) + 0.5) * district
    stretch = 1 / np.maximum(np.cos(np.radians(middle)), district / 360)
    sides = np.column_stack(np.broadcast_arrays(stretch, 1.0, math.radians(radius)))
    sides *= district / _BOXES
    places = np.column_stack([(points.lon + 180) % 360 - 180, points.lat, points.height]) / sides
    places[:, 2] += _BELOW_SEA
    return places, sides


def _groups(keys: FloatArray) -> list[IntArray]:
    """The indices of the rows that are equal, each group in the order given."""
    order = np.lexsort(keys.T)
    return np.split(order, 1 + np.flatnonzero(np.diff(keys[order], axis=0).any(axis=1)))


def _add_shared(
    results: FloatArray,
    cells: Cells,
    whole: Block,
    points: Points,
    job: Job,
    threads: int,
    advance: Callable[[int], None],
) -> None:
    """Add one layer's field, district by district."""

    pool = Pool()

    def pull(
        blocks: list[Block], at: Points, report: Callable[[int], None], shrink: float = 1.0
    ) -> FloatArray:
        fields = np.zeros((len(at), len(FIELDS)))
        for block in blocks:
            add_by_tree(fields, cells, block, at, job, threads, report, pool, shrink)
            report = ignore_progress
        report(len(at))
        return fields[:, V_U]

    cap = math.degrees(2 * math.asin(math.sqrt(job.cap_haversine)))
    places, sides = _in_boxes(points, cap, job.radius)
    for members in _groups(np.floor(places[:, :2] / _BOXES)):
        at, side = points[members], sides[members[0]]
        lon, lat = (np.floor(places[members[0], :2] / _BOXES) + 0.5) * _BOXES * side[:2]
        if abs(lat) + cap > 90:  # the boxes would be far from square
            results[members, V_U] += pull([whole], at, advance)
            continue
        near, far = _split(cells, whole, lon, lat, 1.5 * _BOXES * side)
        far_pull = partial(pull, far, report=ignore_progress)
        shared = _interpolated(far_pull, at, places[members], side, _SHARE * job.tolerance.vector)
        results[members, V_U] += shared + pull(near, at, advance, _NEAR_LEAF)


def _split(
    cells: Cells, whole: Block, lon: float, lat: float, reach: FloatArray
) -> tuple[list[Block], list[Block]]:
    """The blocks with mass that come within so many degrees of a place, and all the others."""

    def runs(edges: FloatArray, middle: float, reach: float) -> Iterator[tuple[int, int, bool]]:
        apart = np.abs(((edges[1:] + edges[:-1]) / 2 - middle + 180) % 360 - 180)
        close: BoolArray = apart - np.diff(edges) / 2 < reach
        starts = np.flatnonzero(np.diff(close, prepend=~close[0])).tolist()
        return zip(starts, [*starts[1:], close.size], close[starts].tolist(), strict=True)

    parts: tuple[list[Block], list[Block]] = [], []
    for south, north, level in runs(cells.lat_edges[: whole.end_row + 1], lat, reach[1]):
        columns = runs(cells.lon_edges[: whole.end_column + 1], lon, reach[0])
        for west, east, close in columns if level else [(0, whole.end_column, False)]:
            if cells.density[south:north, west:east].any():
                parts[not close].append(Block(south, north, west, east, whole.low, whole.high))
    return parts


def _interpolated(
    pull: Callable[[Points], FloatArray],
    points: Points,
    places: FloatArray,
    side: FloatArray,
    limit: float,
) -> FloatArray:
    """A smooth pull at the points of one district, from its values at the nodes of their boxes."""
    values, left = np.empty(len(points)), np.arange(len(points))
    lattice = np.array(list(product((_NODES + 1) / 2, repeat=3)))
    for halvings in range(_HALVINGS + 1):
        size = 0.5**halvings
        corners = np.floor(places / size) * size
        boxes = [left[group] for group in _groups(corners[left])]
        nodes = corners[[box[0] for box in boxes], None] + size * lattice - [0, 0, _BELOW_SEA]
        found, rough = pull(Points(*np.moveaxis(nodes * side, -1, 0))), []
        for box, terms in zip(boxes, found.reshape(-1, *_DOUBT.shape), strict=True):
            for _ in range(3):
                terms = (terms[..., None] * _TO_TERMS.T[:, None, None]).sum(axis=0)
            if np.sum(_DOUBT * np.abs(terms)) <= limit:
                x, y, z = ((places[box] - corners[box]) * (2 / size) - 1).T
                values[box] = chebval3d(x, y, z, terms)
            else:
                rough.append(box)
        if not rough:
            return values
        left = np.sort(np.concatenate(rough))
    values[left] = pull(points[left])
    return values
