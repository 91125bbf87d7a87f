"""The ground that a DEM stands for: blocks, bilinear or smooth, stated from the definitions.

Either continuous ground is a product of one rule along each axis, and at most a parabola within
a patch. So its values on the patches' edges and middles describe it exactly.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike

from gravcheck.truth.bodies import Array
from gravcheck.truth.real_earth.solids import Indices, Spots

GROUNDS = ("blocks", "bilinear", "smooth")

_SAME = 1e-11  # degrees within which two edges are one


@dataclass(frozen=True, eq=False)
class Dem:
    """Heights in metres, ``[row, column]`` with the south row first, between edges in degrees.

    Attributes:
        density: Of the rock at height 0 in kg/m³, for all cells or for each. None is the crust's.
        land: Where a negative height is dry.
    """

    lon_edges: Array
    lat_edges: Array
    heights: Array
    density: ArrayLike | None = None
    land: ArrayLike = False

    @property
    def wraps(self) -> bool:
        """Whether the rows go all the way round."""
        return abs(self.lon_edges[-1] - self.lon_edges[0] - 360) < 1e-9

    def covers(self, lon: Array, lat: Array) -> np.ndarray:
        """Which places lie inside, given in degrees."""
        west, east, south, north = *self.lon_edges[[0, -1]], *self.lat_edges[[0, -1]]
        return ((lon - west) % 360 <= east - west) & (south <= lat) & (lat <= north)


@dataclass(frozen=True, eq=False)
class Ground:
    """A DEM's ground on patches that each lie within one cell.

    Attributes:
        rows: The DEM's row for each row of patches, and ``columns`` likewise.
        kept: Which patches no finer DEM covers.
        lattice: The heights on the patches' edges and middles; None for blocks.
    """

    dem: Dem
    lon_edges: Array
    lat_edges: Array
    rows: Indices
    columns: Indices
    kept: np.ndarray
    lattice: Array | None

    def of_cells(self, values: ArrayLike, spots: Spots) -> Array:
        """What the DEM's cells have at some spots."""
        cells = np.broadcast_to(values, self.dem.heights.shape)
        return cells[self.rows[spots.row], self.columns[spots.column]]

    def height(self, spots: Spots) -> Array:
        """The ground's height in metres; 0 under a finer DEM."""
        flat = self.lattice is None
        own = self.of_cells(self.dem.heights, spots) if flat else spots.through(self.lattice)  # type: ignore[arg-type]
        return own * self.kept[spots.row, spots.column]

    def spots(self, lon: ArrayLike, lat: ArrayLike) -> Spots:
        """Places inside the DEM, given in degrees."""
        west = self.lon_edges[0]
        lon, lat = np.broadcast_arrays(lon, lat)
        column, east = _locate(self.lon_edges, lon - 360 * np.floor((lon - west) / 360))
        row, north = _locate(self.lat_edges, lat)
        return Spots(row, column, east, north, lat)


def ground_of(dem: Dem, shape: str = "blocks", finer: Sequence[Dem] = ()) -> Ground:
    """Shape a DEM's ground on its own grid, and then take out what finer DEMs cover.

    Args:
        dem: The heights.
        shape: ``blocks`` are flat. ``bilinear`` runs through the heights at the cells' centres,
            and is level across the outer half cells. ``smooth`` is the quadratic spline with
            knots on the cells' edges whose mean over each cell's area is its height.
        finer: The DEMs that are nested in this one.

    Raises:
        ValueError: If the shape is none of ``GROUNDS``.
    """
    if shape not in GROUNDS:
        raise ValueError(f"no independent statement of the ground {shape!r}")
    west = dem.lon_edges[0]
    meridians = [
        west + (x - west) % 360 for d in finer if not d.wraps for x in d.lon_edges[[0, -1]]
    ]
    parallels = [y for d in finer for y in d.lat_edges[[0, -1]]]
    if shape == "bilinear":
        meridians += list(_middles(dem.lon_edges))
        parallels += list(_middles(dem.lat_edges))
    lon, lat = _with_cuts(dem.lon_edges, meridians), _with_cuts(dem.lat_edges, parallels)
    x, y = _middles(lon), _middles(lat)
    kept = np.ones((y.size, x.size), bool)
    for other in finer:
        kept &= ~other.covers(x, y[:, None])
    lattice = None
    if shape != "blocks":
        rule = _bilinear if shape == "bilinear" else _smooth
        lattice = rule(dem.lon_edges, dem.heights.T, _doubled(lon), dem.wraps, False)
        lattice = rule(dem.lat_edges, lattice.T, _doubled(lat), False, True)
    cells = _locate(dem.lat_edges, y)[0], _locate(dem.lon_edges, x)[0]
    return Ground(dem, lon, lat, *cells, kept, lattice)


def band_rule(lat_edges: Array, order: int = 8) -> tuple[Array, Array]:
    """Shares of the way north across a band, and weights ``[band, share]`` of its area's mean."""
    nodes, weights = leggauss(order)
    shares = (1 + nodes) / 2
    weights = weights * np.cos(
        np.radians(lat_edges[:-1, None] + np.diff(lat_edges)[:, None] * shares)
    )
    return shares, weights / weights.sum(axis=1, keepdims=True)


def _bilinear(edges: Array, values: Array, at: Array, wraps: bool, _: bool) -> Array:
    period = 360 if wraps else None
    return np.transpose([np.interp(at, _middles(edges), line, period=period) for line in values.T])


def _smooth(edges: Array, values: Array, at: Array, wraps: bool, is_latitude: bool) -> Array:
    """Solve for the spline's values on the edges and middles, and read it at some places."""
    from scipy.sparse import lil_array
    from scipy.sparse.linalg import splu

    count, width = edges.size - 1, np.diff(edges) / np.diff(edges).mean()
    means = np.tile([1 / 6, 4 / 6, 1 / 6], (count, 1))
    if is_latitude:
        shares, weights = band_rule(edges, 16)
        means = weights @ _lagrange(shares)
    first, last, bend = np.array([[-3, 4, -1], [1, -4, 3], [1, -2, 1]])
    system: Any = lil_array((2 * count + 1,) * 2)
    for cell in range(count):
        system[2 * cell + 1, 2 * cell : 2 * cell + 3] = means[cell]
        if cell > 0:  # the slope is continuous
            system[[2 * cell], 2 * cell - 2 : 2 * cell + 1] += last / width[cell - 1]
            system[[2 * cell], 2 * cell : 2 * cell + 3] -= first / width[cell]
    if wraps:
        system[0, [0, -1]] = 1, -1
        system[[-1], -3:] += last / width[-1]
        system[[-1], :3] -= first / width[0]
    else:  # straight in the outer cells, but level at a pole, and level if there is one cell
        poles = is_latitude & (np.abs(edges[[0, -1]]) == 90)
        system[0, :3] = first if poles[0] or count == 1 else bend
        system[-1, -3:] = last if poles[1] or count == 1 else bend
    wanted = np.zeros((2 * count + 1, values.shape[1]))
    wanted[1::2] = values
    solved = splu(system.tocsc()).solve(wanted)
    cells, share = _locate(edges, at)
    return np.einsum("ik,ikj->ij", _lagrange(share), solved[2 * cells[:, None] + np.arange(3)])


def _lagrange(x: Array) -> Array:
    """The weights of the values at 0, ½ and 1."""
    return np.column_stack([(1 - x) * (1 - 2 * x), 4 * x * (1 - x), x * (2 * x - 1)])


def _locate(edges: Array, at: Array) -> tuple[Indices, Array]:
    index = np.clip(np.searchsorted(edges, at, side="right") - 1, 0, edges.size - 2)
    return index, (at - edges[index]) / np.diff(edges)[index]


def _with_cuts(edges: Array, cuts: Sequence[float]) -> Array:
    for cut in cuts:
        if edges[0] < cut < edges[-1] and np.abs(edges - cut).min() > _SAME:
            edges = np.insert(edges, np.searchsorted(edges, cut), cut)
    return edges


def _middles(edges: Array) -> Array:
    return (edges[:-1] + edges[1:]) / 2


def _doubled(edges: Array) -> Array:
    return np.insert(edges, np.arange(1, edges.size), _middles(edges))
