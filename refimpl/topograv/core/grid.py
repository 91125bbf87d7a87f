"""Cells bounded by meridians and parallels."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import BoolArray, FloatArray, IntArray, as_floats
from topograv.core.errors import InputError

ON_EDGE = 1e-12
"""Degrees (0.1 µm) within which a point counts as lying on a cell's edge."""

_CLOSED = 1e-9  # degrees by which a span may miss 360° and still close the circle


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows of cells from south to north, columns from west to east.

    The edges are in degrees, ascending, and need not be evenly spaced. Longitudes run on
    past 180° or 360° where the grid crosses them, and span at most 360°.

    Args:
        lon_edges: Two or more meridians, in degrees east.
        lat_edges: Two or more parallels, in degrees north, within ±90.

    Raises:
        InputError: If the edges do not ascend, pass a pole or span more than the circle.

    Examples:
        >>> Grid([10, 11, 13], [45, 46]).shape
        (1, 2)
    """

    lon_edges: FloatArray
    lat_edges: FloatArray

    def __init__(self, lon_edges: ArrayLike, lat_edges: ArrayLike) -> None:
        lon, lat = _checked_edges(lon_edges, "longitude"), _checked_edges(lat_edges, "latitude")
        if max(-lat[0], lat[-1]) > 90 + _CLOSED:
            raise InputError(f"cells reach from latitude {lat[0]:g}° to {lat[-1]:g}°, past a pole")
        if lon[-1] - lon[0] > 360 + _CLOSED:
            raise InputError(f"cells span {lon[-1] - lon[0]:g}° of longitude, so some overlap")
        if lon[-1] - lon[0] > 360 - _CLOSED:
            lon[-1] = lon[0] + 360
        at_pole = np.abs(lat) > 90 - _CLOSED
        lat[at_pole] = np.copysign(90, lat[at_pole])
        object.__setattr__(self, "lon_edges", lon)
        object.__setattr__(self, "lat_edges", lat)

    @classmethod
    def regular(
        cls, west: float, east: float, south: float, north: float, shape: tuple[int, int]
    ) -> Self:
        """Cut a region into ``shape = (rows, columns)`` equal steps."""
        return cls(np.linspace(west, east, shape[1] + 1), np.linspace(south, north, shape[0] + 1))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Grid)
            and self.shape == other.shape
            and np.allclose(self.lon_edges, other.lon_edges, rtol=0, atol=ON_EDGE)
            and np.allclose(self.lat_edges, other.lat_edges, rtol=0, atol=ON_EDGE)
        )

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        return self.lat_edges.size - 1, self.lon_edges.size - 1

    @property
    def size(self) -> int:
        """The number of cells."""
        return self.shape[0] * self.shape[1]

    @property
    def lon(self) -> FloatArray:
        """Longitudes of the cells' centres."""
        return (self.lon_edges[:-1] + self.lon_edges[1:]) / 2

    @property
    def lat(self) -> FloatArray:
        """Latitudes of the cells' centres."""
        return (self.lat_edges[:-1] + self.lat_edges[1:]) / 2

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, east, south and north."""
        lon, lat = self.lon_edges, self.lat_edges
        return float(lon[0]), float(lon[-1]), float(lat[0]), float(lat[-1])

    @property
    def largest_step(self) -> float:
        """The longest side of any cell, in degrees of longitude or latitude."""
        return float(max(np.diff(self.lon_edges).max(), np.diff(self.lat_edges).max()))

    @property
    def wraps(self) -> bool:
        """Whether the rows close around the globe."""
        return bool(self.lon_edges[-1] - self.lon_edges[0] > 360 - _CLOSED)

    @property
    def is_global(self) -> bool:
        """Whether the cells cover the whole sphere."""
        return self.wraps and self.bounds[2:] == (-90, 90)

    def solid_angles(self) -> FloatArray:
        """Each cell's area on the unit sphere."""
        half_height = np.radians(np.diff(self.lat_edges)) / 2
        bands = 2 * np.cos(np.radians(self.lat)) * np.sin(half_height)
        return np.outer(bands, np.radians(np.diff(self.lon_edges)))

    def window(self, rows: slice, columns: slice) -> "Grid":
        """The grid of some consecutive rows and columns."""
        south, north, _ = rows.indices(self.shape[0])
        west, east, _ = columns.indices(self.shape[1])
        return Grid(self.lon_edges[west : east + 1], self.lat_edges[south : north + 1])

    def cut_by(self, other: "Grid") -> "Grid":
        """The same region, with those edges of another grid added that cross it."""
        return self.cut_at(other.lon_edges, other.lat_edges)

    def cut_at(self, lon: ArrayLike, lat: ArrayLike) -> "Grid":
        """The same region, cut along those of some meridians and parallels that cross it."""
        lon = np.asarray(lon, float)
        lon = lon - 360 * np.floor((lon - self.lon_edges[0]) / 360)
        return Grid(with_cuts(self.lon_edges, lon), with_cuts(self.lat_edges, lat))

    def no_taller_than(self, degrees: float) -> "Grid":
        """The same cells, with any taller row cut into equal ones."""
        steps = np.diff(self.lat_edges)
        tall = zip(self.lat_edges[:-1][steps > degrees], steps[steps > degrees], strict=True)
        cuts = [np.linspace(lat, lat + step, int(step / degrees) + 2) for lat, step in tall]
        return self.cut_at([], np.concatenate([[], *cuts]))

    def locate(
        self, lon: ArrayLike, lat: ArrayLike, *, east: bool = True, north: bool = True
    ) -> tuple[IntArray, IntArray]:
        """Row and column of the cell that holds each point; both are −1 outside the grid.

        A point on an edge goes to the cell on the side that ``east`` and ``north`` name.
        """
        lon, lat = np.broadcast_arrays(np.asarray(lon, float), np.asarray(lat, float))
        lon = lon + (ON_EDGE if east else -ON_EDGE)
        lon = lon - 360 * np.floor((lon - self.lon_edges[0]) / 360)
        lat = np.clip(lat + (ON_EDGE if north else -ON_EDGE), -90 + ON_EDGE, 90 - ON_EDGE)
        row = np.searchsorted(self.lat_edges, lat, side="right") - 1
        column = np.searchsorted(self.lon_edges, lon, side="right") - 1
        if self.wraps:
            column = column % self.shape[1]
        inside = (row >= 0) & (row < self.shape[0]) & (column >= 0) & (column < self.shape[1])
        return np.where(inside, row, -1), np.where(inside, column, -1)

    def on_line(self, lon: ArrayLike, lat: ArrayLike) -> BoolArray:
        """Whether places in degrees lie on the edge of a cell."""
        sides = (False, True)
        cells = np.array([self.locate(lon, lat, east=e, north=n) for e in sides for n in sides])
        return (cells != cells[0]).any(axis=(0, 1))

    def distance_to_border(self, lon: ArrayLike, lat: ArrayLike) -> FloatArray:
        """Radius in degrees of the largest cap about each point that the grid covers.

        It is 0 for a point outside the grid, and infinite for a global grid.
        """
        lon, lat = np.broadcast_arrays(np.asarray(lon, float), np.asarray(lat, float))
        west, east, south, north = self.bounds
        distance = np.full(lat.shape, np.inf)
        if south > -90:
            distance = np.minimum(distance, lat - south)
        if north < 90:
            distance = np.minimum(distance, north - lat)
        if not self.wraps:
            along = (lon - west) % 360
            to_side = np.radians(np.clip(np.minimum(along, east - west - along), 0, 90))
            to_side = np.degrees(np.arcsin(np.cos(np.radians(lat)) * np.sin(to_side)))
            distance = np.minimum(distance, to_side)
        return np.maximum(distance, 0)

    def per_cell(self, values: ArrayLike, name: str) -> FloatArray:
        """One finite value for each cell, from a number or an array of the grid's shape."""
        array = as_floats(values, name)
        if array.ndim and array.shape != self.shape:
            raise InputError(f"{name} has shape {array.shape}, but the grid has {self.shape} cells")
        void = np.broadcast_to(~np.isfinite(array), self.shape)
        if void.any():
            raise InputError(f"{name} has a void (no finite value) in {self.describe_cells(void)}")
        return np.broadcast_to(array, self.shape)

    def describe_cells(self, chosen: ArrayLike) -> str:
        """Say, for a message, how many cells a mask picks and where the first lies."""
        count = int(np.count_nonzero(chosen))
        row, column = np.unravel_index(np.argmax(chosen), self.shape)
        place = f"at lon {self.lon[column]:.7g}°, lat {self.lat[row]:.7g}°"
        return f"1 cell, {place}" if count == 1 else f"{count} cells, the first {place}"


def describe_extent(grid: Grid) -> str:
    """W/E/S/N, as a result's settings record it."""
    return "/".join(f"{side:.10g}" for side in grid.bounds)


def with_cuts(edges: FloatArray, cuts: ArrayLike) -> FloatArray:
    """Ascending edges with the cuts that fall between them, except those that are there already."""
    cuts = np.unique(cuts)
    cuts = cuts[(cuts > edges[0]) & (cuts < edges[-1])]
    cuts = cuts[np.diff(cuts, prepend=-np.inf) > 4 * ON_EDGE]
    place = np.searchsorted(edges, cuts)
    new = np.minimum(cuts - edges[place - 1], edges[place] - cuts) > 4 * ON_EDGE
    return np.insert(edges, place[new], cuts[new])


def _checked_edges(values: ArrayLike, name: str) -> FloatArray:
    edges = as_floats(values, f"{name} edges").copy()
    if edges.ndim != 1 or edges.size < 2:
        raise InputError(f"a grid needs a list of at least two {name} edges")
    if not (np.isfinite(edges).all() and (np.diff(edges) > 0).all()):
        raise InputError(f"{name} edges must be finite and ascending")
    return edges
