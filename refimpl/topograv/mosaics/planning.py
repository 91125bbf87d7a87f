"""Cutting a job's points into units of work, and choosing each one's window."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from topograv.core.arrays import IntArray
from topograv.core.points import Points
from topograv.mosaics.blocks import UNIT_BLOCKS, Blocks, Box, Span


class Plan(NamedTuple):
    """A unit before its summary is known.

    Attributes:
        members: The indices of its points.
        extent: The box around those.
        window: The box whose cells it reads.
        span: The same in blocks, or None if the window holds all that the points' caps reach.
    """

    members: IntArray
    extent: Box
    window: Box
    span: Span | None


def plan_units(
    blocks: Blocks, points: Points, reach: float | None, most_points: int, most_cells: int
) -> list[Plan]:
    """Units for points with unwrapped longitudes, which need the DEMs within ``reach`` degrees."""
    columns, rows = blocks.locate(points.lon, points.lat)

    def divided(span: Span, members: IntArray) -> Iterator[IntArray]:
        if blocks.fits(span, UNIT_BLOCKS) and members.size <= most_points:
            yield members
        elif not (quarters := span.quarters()) or quarters == [span]:
            yield from np.array_split(members, math.ceil(members.size / most_points))
        else:
            column, row = columns[members], rows[members]
            for part in quarters:
                inside = (column >= part.west) & (column < part.east)
                if (inside := inside & (row >= part.south) & (row < part.north)).any():
                    yield from divided(part, members[inside])

    plans = []
    for members in divided(blocks.whole, np.arange(len(points))):
        lon, lat = points.lon[members], points.lat[members]
        extent = Box.around(lon, lat)
        if reach is not None and reach < 90:
            caps = _caps(extent, reach)
            if blocks.count(caps) <= most_cells:
                plans.append(Plan(members, extent, caps, None))
                continue
        span = _window(blocks, columns[members], rows[members])
        plans.append(Plan(members, extent, blocks.box(span), span))
    return plans


def _caps(extent: Box, reach: float) -> Box:
    """The box that holds a cap about every place in another."""
    farthest = max(abs(extent.south), abs(extent.north))
    if farthest + reach >= 90:
        return extent.widened(180, reach)
    sine = math.sin(math.radians(reach)) / math.cos(math.radians(farthest))
    return extent.widened(math.degrees(math.asin(sine)), reach)


def _window(blocks: Blocks, columns: IntArray, rows: IntArray) -> Span:
    """The points' blocks and one more on each side, or two where blocks are narrow."""
    held = Span(int(columns.min()), int(columns.max()) + 1, int(rows.min()), int(rows.max()) + 1)
    width, height = (
        np.diff(edges).max() for edges in (blocks.grid.lon_edges, blocks.grid.lat_edges)
    )
    beside = 1 if width * blocks.box(held).cosines[0] > 0.82 * height else 2
    _, last_column, _, last_row = blocks.whole
    west, east = max(held.west - beside, 0), min(held.east + beside, last_column)
    return Span(west, east, max(held.south - 1, 0), min(held.north + 1, last_row))
