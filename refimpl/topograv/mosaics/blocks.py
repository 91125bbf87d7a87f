"""The DEMs' region cut into blocks, and a quadtree over those."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.grid import Grid, with_cuts

UNIT_BLOCKS = 16
"""The blocks' worth of cells in a unit of work."""

_WIDEST = 20.0  # degrees along a side of a node that is summarised or is a unit


class Box(NamedTuple):
    """A region between meridians and parallels, in degrees."""

    west: float
    east: float
    south: float
    north: float

    @classmethod
    def around(cls, lon: FloatArray, lat: FloatArray) -> Self:
        """The least that holds some places, whose longitudes do not jump."""
        return cls(float(lon.min()), float(lon.max()), float(lat.min()), float(lat.max()))

    @property
    def cosines(self) -> tuple[float, float]:
        """The least and the largest cosine of its latitudes."""
        ends = math.cos(math.radians(self.south)), math.cos(math.radians(self.north))
        return min(ends), 1.0 if self.south < 0 < self.north else max(ends)

    @property
    def side(self) -> float:
        """The longer of its sides, in radians of a great circle."""
        return math.radians(max(self.north - self.south, (self.east - self.west) * self.cosines[1]))

    def widened(self, lon: float, lat: float) -> "Box":
        """With so many degrees more on each side, up to the whole globe."""
        lon = min(lon, (360 - self.east + self.west) / 2)
        south, north = max(self.south - lat, -90), min(self.north + lat, 90)
        return Box(self.west - lon, self.east + lon, south, north)

    def angles_to(self, other: "Box") -> tuple[float, float]:
        """Bounds, in radians, of the angle between a place in this box and one in another."""
        apart = abs(((self.west + self.east - other.west - other.east) / 2 + 180) % 360 - 180)
        widths = (self.east - self.west + other.east - other.west) / 2
        along = max(apart - widths, 0), min(apart + widths, 180)
        gaps = self.south - other.north, other.south - self.north
        across = max(*gaps, 0), -min(gaps)
        least, most = (
            _haversine(across[k]) + self.cosines[k] * other.cosines[k] * _haversine(along[k])
            for k in (0, 1)
        )
        return 2 * math.asin(min(least, 1) ** 0.5), 2 * math.asin(min(most, 1) ** 0.5)


def _haversine(degrees: float) -> float:
    return math.sin(math.radians(degrees) / 2) ** 2


class Span(NamedTuple):
    """A rectangle of blocks, from its first column and row up to but without the last."""

    west: int
    east: int
    south: int
    north: int

    def without(self, other: "Span") -> list["Span"]:
        """The rectangles that are left when another is cut out."""
        west, east = max(self.west, other.west), min(self.east, other.east)
        south, north = max(self.south, other.south), min(self.north, other.north)
        if west >= east or south >= north:
            return [self]
        parts = (
            self._replace(north=south),
            self._replace(south=north),
            Span(self.west, west, south, north),
            Span(east, self.east, south, north),
        )
        return [part for part in parts if part.west < part.east and part.south < part.north]

    def quarters(self) -> list["Span"]:
        """Its children in the quadtree, which cuts at multiples of powers of two."""
        half = 1 << (max(self.east - self.west, self.north - self.south) - 1).bit_length() >> 1
        columns = sorted({self.west, min(self.west + half, self.east), self.east})
        rows = sorted({self.south, min(self.south + half, self.north), self.north})
        return [
            Span(*columns[j : j + 2], *rows[i : i + 2])
            for i in range(len(rows) - 1)
            for j in range(len(columns) - 1)
        ]


@dataclass(frozen=True, eq=False)
class Blocks:
    """Nearly square blocks that follow the cells of the finest DEM and cover all DEMs.

    Attributes:
        grid: One cell a block.
        size: The finest DEM's cells in a block.
        count: Gives the cells of all DEMs in a box.
    """

    grid: Grid
    size: int
    count: Callable[[Box], int]

    @classmethod
    def over(cls, grids: Sequence[Grid], size: int, count: Callable[[Box], int]) -> Self:
        """For some DEMs' grids."""
        finest = min(grids, key=lambda grid: math.prod(steps_of(grid)))
        (lon_step, lat_step), (west, east, south, north) = steps_of(finest), finest.bounds
        narrowing = lon_step * max(math.cos(math.radians((south + north) / 2)), 0.2) / lat_step
        width = lon_step * max(round((size / narrowing) ** 0.5), 1)
        height = lat_step * max(round((size * narrowing) ** 0.5), 1)
        bounds = np.array([grid.bounds for grid in grids])
        bounds[:, :2] -= 360 * np.round((bounds[:, :2].mean(1) - (west + east) / 2) / 360)[:, None]
        first, last = bounds[:, 0].min(), bounds[:, 1].max()
        if last - first > 359:  # the seam is put as far as can be from the finest DEM
            first = west - width * ((360 - east + west) / 2 // width)
            last = first + 360
        lon = _edges(first, last, west, min(width, _WIDEST))
        anchor = finest.lat_edges[1] - lat_step  # a row on the pole is half a cell
        lat = _edges(bounds[:, 2].min(), bounds[:, 3].max(), anchor, min(height, _WIDEST))
        return cls(Grid(lon, lat), size, count)

    @property
    def whole(self) -> Span:
        """The root of the quadtree."""
        return Span(0, self.grid.shape[1], 0, self.grid.shape[0])

    def box(self, span: Span) -> Box:
        """Where some blocks lie."""
        lon, lat = self.grid.lon_edges, self.grid.lat_edges
        return Box(*map(float, (lon[span.west], lon[span.east], lat[span.south], lat[span.north])))

    def fits(self, span: Span, blocks: int) -> bool:
        """Whether a node is a single block, or is not wide and has about so many blocks' cells."""
        if span.east - span.west == span.north - span.south == 1:
            return True
        box = self.box(span)
        narrow = max(box.east - box.west, box.north - box.south) <= _WIDEST
        return narrow and self.count(box) <= 1.3 * blocks * self.size

    def nodes(self, span: Span, blocks: int) -> Iterator[Span]:
        """The largest nodes under one that :meth:`fits` accepts."""
        if self.fits(span, blocks):
            yield span
        else:
            for quarter in span.quarters():
                yield from self.nodes(quarter, blocks)

    def unwrapped(self, lon: FloatArray) -> FloatArray:
        """Longitudes in the blocks' convention."""
        return lon - 360 * np.round((lon - self.grid.lon_edges[[0, -1]].mean()) / 360)

    def locate(self, lon: FloatArray, lat: FloatArray) -> tuple[IntArray, IntArray]:
        """The column and the row of the block that holds each unwrapped place, or is next to it."""
        columns = np.searchsorted(self.grid.lon_edges[1:-1], lon, side="right")
        return columns, np.searchsorted(self.grid.lat_edges[1:-1], lat, side="right")

    def merged(self, spans: Sequence[Span], most: int) -> list[Span]:
        """The same blocks in fewer rectangles, each of at most so many cells."""
        for start, end, across in ((0, 1, slice(2, 4)), (2, 3, slice(0, 2))):
            joined: list[Span] = []
            for span in sorted(spans, key=lambda span: (span[across], span[start])):
                if (
                    joined
                    and (last := joined[-1])[across] == span[across]
                    and last[end] == span[start]
                ):
                    both = last._replace(**{Span._fields[end]: span[end]})
                    if self.count(self.box(both)) <= most:
                        joined[-1] = both
                        continue
                joined.append(span)
            spans = joined
        return list(spans)


def steps_of(grid: Grid) -> tuple[float, float]:
    """The usual width and height of a grid's cells, in degrees."""
    inner = (edges[1:-1] if edges.size > 3 else edges for edges in (grid.lon_edges, grid.lat_edges))
    lon, lat = (float(edges[-1] - edges[0]) / (edges.size - 1) for edges in inner)
    return lon, lat


def _edges(low: float, high: float, anchor: float, step: float) -> FloatArray:
    """Even edges through an anchor, cut off at both ends."""
    cuts = anchor + step * np.arange((low - anchor) // step, (high - anchor) // step + 1)
    return with_cuts(np.array([low, high]), cuts[(cuts > low + 1e-9) & (cuts < high - 1e-9)])
