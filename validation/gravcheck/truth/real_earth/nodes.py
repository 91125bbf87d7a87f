"""Gauss's nodes in boxes, placed so that no rule reaches across a cap's rim or the shore.

A box that either crosses is cut into strips of latitude in which the crossing is a smooth
function of the latitude. Each parallel then ends on the rim, and is parted at the shore.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyroots, polytrim

from gravcheck.truth.bodies import Array
from gravcheck.truth.real_earth.boxes import Boxes, Settled, Viewpoint, in_batches
from gravcheck.truth.real_earth.normals import NODES, WEIGHTS
from gravcheck.truth.real_earth.solids import power_form

_BATCH = 40_000  # nodes
_CUT_ORDER = 14
_THINNEST = 1e-8  # of its box: a strip beside a latitude where a crossing is singular
_NOWHERE = 1e30


class Nodes(NamedTuple):
    """Offsets and weights in radians, as arrays ``[box, parallel, meridian]`` that broadcast."""

    boxes: Boxes
    u: Array
    w: Array
    area: Array


def nodes_of(settled: Settled, point: Viewpoint) -> Iterator[Nodes]:
    """The nodes of all the boxes, in batches."""
    crossed = settled.on_rim | settled.on_shore
    orders = np.column_stack([settled.along, settled.across])
    for code in np.unique(orders[~crossed] @ [100, 1]):
        along, across = divmod(int(code), 100)
        chosen = settled.boxes[~crossed & (orders == [along, across]).all(axis=1)]
        for boxes in in_batches(chosen, _BATCH // (along * across)):
            west, east, south, north = boxes.sides.T[..., None, None]
            w, across_weights = _rule(south, north, across, axis=1)
            u, along_weights = _rule(west, east, along, axis=2)
            yield Nodes(boxes, u, w, across_weights * along_weights)
    for along in np.unique(settled.along[crossed]):
        strips = _strips(settled.boxes[crossed & (settled.along == along)], point)
        for boxes in in_batches(strips, _BATCH // (along * _CUT_ORDER)):
            south, north = boxes.sides.T[2:, :, None, None]
            w, across_weights = _rule(south, north, _CUT_ORDER, axis=1)
            for start, end in pairwise(_ends(boxes, w, point)):
                if (start < end).any():
                    u, along_weights = _rule(start, end, along, axis=2)
                    yield Nodes(boxes, u, w, across_weights * along_weights)


def _rule(start: Array, end: Array, order: int, axis: int) -> tuple[Array, Array]:
    shape = (order, 1) if axis == 1 else (order,)
    nodes, weights = (table[order, :order].reshape(shape) for table in (NODES, WEIGHTS))
    return start + (end - start) * nodes, (end - start) * weights


def _ends(boxes: Boxes, w: Array, point: Viewpoint) -> list[Array]:
    """Where parallels enter the box and the cap, cross the shore up to twice, and leave."""
    west, east = boxes.sides.T[:2, :, None, None]
    reach = np.full(w.shape, np.pi)
    if point.cap < 180:
        cap = math.radians(point.cap)
        room = np.maximum(np.sin((cap + w) / 2) * np.sin((cap - w) / 2), 0)
        share = room / np.maximum(point.cosine * point.parallel(w), 1e-300)
        reach = 2 * np.arcsin(np.sqrt(np.minimum(share, 1)))
    start, end = np.clip(-reach, west, east), np.clip(reach, west, east)
    if boxes.solid.shore is None:
        return [start, end]
    shore = [
        boxes.spots(u, w, point).through(boxes.solid.shore) for u in (west, (west + east) / 2, east)
    ]
    crossings = np.sort(np.clip(west + (east - west) * _zeros(shore), start, end), axis=0)
    return [start, *crossings, end]


def _strips(boxes: Boxes, point: Viewpoint) -> Boxes:
    """Strips that end where a curve enters its box, and shrink towards its singular latitudes."""
    south, north = boxes.sides.T[2:]
    (rim_turns, rim_entries), (shore_turns, shore_entries) = (
        _rim(boxes, point),
        _shore(boxes, point),
    )
    ends = np.real([south, north, *rim_entries, *rim_turns, *shore_entries, *shore_turns])
    cuts = np.sort(np.clip(ends, south, north), axis=0)
    step, owner = np.nonzero(np.diff(cuts, axis=0) > 0)
    low, high = cuts[step, owner], cuts[step + 1, owner]

    middles = _ends(boxes[owner], (low + high)[:, None, None] / 2, point)
    start, *crossings, end = np.squeeze(middles, axis=(2, 3))
    on_rim = (start > boxes.sides[owner, 0]) | (end < boxes.sides[owner, 1])
    on_shore = np.any([(start < u) & (u < end) for u in crossings], axis=0)
    turns = np.array(
        [np.full(owner.size, _NOWHERE)]
        + [np.where(on_rim, turn[owner], _NOWHERE) for turn in rim_turns]
        + [np.where(on_shore, turn[owner], _NOWHERE) for turn in shore_turns]
    )
    index = np.flatnonzero(start < end)
    low, high, thinnest = low[index], high[index], _THINNEST * (north - south)[owner]
    while True:
        clear = np.abs(turns[:, index] - np.clip(turns[:, index].real, low, high)).min(axis=0)
        (halved,) = np.nonzero(high - low > np.maximum(1.01 * clear, thinnest[index]))
        if not halved.size:
            strips = boxes[owner[index]]
            return replace(strips, sides=np.column_stack([strips.sides[:, :2], low, high]))
        middle = (low + high)[halved] / 2
        index, low = np.append(index, index[halved]), np.append(low, middle)
        high = np.append(high, high[halved])
        high[halved] = middle


def _rim(boxes: Boxes, point: Viewpoint) -> tuple[list[Array], list[Array]]:
    """The latitudes at which the rim turns back, and at which it crosses each box's meridians."""
    if point.cap == 180:
        return [], []
    cap, lat = math.radians(point.cap), math.radians(point.lat)
    turns = (-cap, cap, math.pi - cap - 2 * lat, cap - math.pi - 2 * lat)
    entries = []
    for u in boxes.sides.T[:2]:
        miss = np.arcsin(point.cosine * np.abs(np.sin(u)))
        room = np.sin((cap + miss) / 2) * np.sin((cap - miss) / 2) / np.cos(miss)
        foot = np.arctan2(point.sine, point.cosine * np.cos(u)) - lat
        half = 2 * np.arcsin(np.sqrt(np.clip(room, 0, 1)))
        for w in (foot - half, foot + half):
            wrapped = w - 2 * np.pi * np.round(w / (2 * np.pi))
            entries.append(np.where((room > 0) & (room < 1), wrapped, _NOWHERE))
    return [np.full(len(boxes), turn) for turn in turns], entries


def _shore(boxes: Boxes, point: Viewpoint) -> tuple[list[Array], list[Array]]:
    """The same for the shore. It turns where a parallel's two crossings meet, in complex too."""
    if boxes.solid.shore is None:
        return [], []
    south, north = boxes.sides.T[2:]
    samples = boxes.samples(point).through(boxes.solid.shore).T  # [meridian, parallel, box]
    entries = np.concatenate([_zeros(samples[0]), _zeros(samples[2])])
    turns = np.full((4, len(boxes)), _NOWHERE, complex)
    for box, (c, b, a) in enumerate(power_form(power_form(samples).swapaxes(0, 1)).T):
        discriminant = np.convolve(b, b) - 4 * np.convolve(a, c)
        roots = polyroots(polytrim(discriminant, 1e-10 * np.abs(discriminant).max()))
        turns[: roots.size, box] = roots
    return list(south + (north - south) * turns), list(south + (north - south) * entries)


def _zeros(values: Sequence[Array] | Array) -> Array:
    """The real zeros of the parabola with three values at 0, ½ and 1; far off if it has none."""
    c, b, a = power_form(values)
    with np.errstate(all="ignore"):
        q = -(b + np.copysign(np.sqrt(b * b - 4 * a * c), b)) / 2
        return np.nan_to_num([q / a, c / q], nan=_NOWHERE, posinf=_NOWHERE, neginf=_NOWHERE)
