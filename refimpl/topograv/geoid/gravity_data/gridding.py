"""From scattered gravity to a grid, through an anomaly that is smooth enough to interpolate."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial import KDTree

from topograv.core.arrays import FloatArray
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.earth import Earth, Gradient
from topograv.core.ellipsoid import Ellipsoid
from topograv.core.errors import InputError
from topograv.core.fields import MGAL
from topograv.core.grid import Grid
from topograv.core.method import Settings
from topograv.core.points import Points
from topograv.effects.places import as_places
from topograv.geoid.gravity_data.anomalies import require_anomalies
from topograv.geoid.gravity_data.terrain import Terrain
from topograv.geoid.lattice import Bounds, describe_bounds, labelled, nodes_of, steps_of
from topograv.masses import Model, as_model
from topograv.masses.columns import CellValues
from topograv.masses.nested import Dems, as_nest
from topograv.reductions.tables import column
from topograv.spectral.nodes import unit_vectors

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

MOST_NODES = 25_000_000

_NEIGHBOURS = 24
_HALF_AT = 1.678  # (1 + x) exp(−x) is ½ here
_CHUNK = 2000


@dataclass(frozen=True, kw_only=True)
class Collocation:
    """Least-squares prediction from the nearest stations, about their own mean.

    The covariance is the second-order Markov model. Stations that share a cell are averaged.

    Args:
        correlation_length: The distance in metres at which the covariance has halved.
        noise: The stations' standard error in mGal.
        max_gap: A node further than this many metres from every station is a gap. None takes
            the correlation length or 1.5 cells, whichever is more.

    Raises:
        InputError: If a value is not positive.
    """

    correlation_length: float = 20_000.0
    noise: float = 0.5
    max_gap: float | None = None

    def __post_init__(self) -> None:
        for name in ("correlation_length", "noise", "max_gap"):
            if (value := getattr(self, name)) is not None and not 0 < value < np.inf:
                raise InputError(f"the gridding's {name} must be positive, not {value:g}")

    def __call__(
        self, stations: Points, values: FloatArray, grid: Grid, radius: float
    ) -> tuple[FloatArray, FloatArray]:
        """The values and the stations' heights, predicted at the nodes. Gaps have no value."""
        position, data, count = _cell_means(stations, values, grid)
        if count.size < 3:
            raise InputError(f"gridding needs stations in at least 3 cells, not in {count.size}")
        nodes = unit_vectors(*(axis.ravel() for axis in nodes_of(grid)))
        distance, nearest = KDTree(position).query(nodes, min(_NEIGHBOURS, count.size))
        scale = _HALF_AT * radius / self.correlation_length
        noise = self.noise**2 / max(float(np.var(values)), self.noise**2) / count
        result = np.empty((2, grid.size))
        for start in range(0, grid.size, _CHUNK):
            part = slice(start, start + _CHUNK)
            near = nearest[part]
            offsets = (position[near] - nodes[part, None]) * scale
            weights = _weights(offsets, noise[near])
            result[:, part] = np.sum(weights * data[:, near], axis=-1)
        max_gap = self.max_gap or max(self.correlation_length, 1.5 * radius * max(steps_of(grid)))
        result[0, distance[:, 0] * radius > max_gap] = np.nan
        height = np.clip(result[1], stations.height.min(), stations.height.max())
        return result[0].reshape(grid.shape), height.reshape(grid.shape)


def gridded(
    stations: Points,
    values: FloatArray,
    grid: Grid,
    terrain: Terrain,
    collocation: Collocation,
    *,
    airborne: bool,
) -> tuple[FloatArray, FloatArray]:
    """Gravity in mGal at a grid's nodes, and the heights that it belongs to.

    The masses' attraction is removed at the stations and restored at the nodes, which stand on
    the DEM or, if ``airborne``, at the flight's height.
    """
    effect = terrain.at if airborne else terrain.on_ground
    smooth = values + effect(stations).gradient / MGAL
    predicted, height = collocation(stations, smooth, grid, terrain.settings.constants.radius)
    lon, lat = nodes_of(grid)
    if not airborne:
        height = terrain.ground(lon, lat)
    attraction = effect(Points(lon, lat, height)).gradient.reshape(grid.shape)
    return predicted - attraction / MGAL, height


def grid_gravity(
    stations: "pd.DataFrame",
    dem: Dems,
    *,
    region: Bounds,
    spacing: float,
    through: str | Model = "helmert1",
    collocation: Collocation = Collocation(),
    density: "CellValues | None" = None,
    land: "CellValues | None" = None,
    geometry: str = "spherical",
    ellipsoid: str | Ellipsoid | None = None,
    ground: str = "blocks",
    density_gradient: Gradient = (),
    constants: Constants = DEFAULT_CONSTANTS,
) -> "xr.DataArray":
    """Free-air anomalies on the ground at a grid's nodes, in mGal; NaN in the data's gaps.

    Free-air anomalies follow every hill, so they are not interpolated themselves.

    Args:
        stations: The columns lon, lat, height and ``anomaly``, free-air, in mGal.
        dem: Heights in metres, or a list to nest. It must cover the stations and the region.
        region: West, east, south and north of the nodes.
        spacing: Of the nodes, in degrees.
        through: The mass model that makes the smooth anomaly. ``topography`` makes it the
            complete Bouguer anomaly.
        collocation: How to interpolate.
        density: Of the rock, in kg/m³.
        land: Where a negative height is dry land.
        geometry: ``spherical`` or ``ellipsoidal``.
        ellipsoid: ``GRS80`` or ``WGS84``, for the ellipsoidal geometry.
        ground: ``blocks``, ``bilinear`` or ``smooth``.
        density_gradient: B or (B, C), for a density of ``density`` + B h + C h² at h metres.
        constants: G, the radius and the densities.

    Returns:
        The grid ``anomaly``.

    Raises:
        InputError: If the DEM leaves out a station or a node, or under three cells have stations.
    """
    points, values = as_places(stations).points, column(stations, "anomaly")
    require_anomalies(values, points)
    grid = node_grid(region, spacing)
    earth = Earth(geometry, ellipsoid, ground, density_gradient)
    masses = as_nest(dem, density, land, False, constants, earth)
    settings = Settings(constants=constants, tensor=False)
    terrain = Terrain(masses, masses.layers(as_model(through)), settings)
    anomaly, _ = gridded(points, values, grid, terrain, collocation, airborne=False)
    return labelled(grid, anomaly, "anomaly", "mGal")


def node_grid(region: Bounds, spacing: float, margin: tuple[float, float] = (0, 0)) -> Grid:
    """Nodes from a region's south-west corner on, with a margin in longitude and latitude."""
    west, east, south, north = region
    if not 0 < spacing < 90:
        raise InputError(f"the spacing must be a positive number of degrees, not {spacing:g}")
    if not north > south:
        raise InputError(f"the region {describe_bounds(region)} is not west/east/south/north")
    edges = []
    for start, span, extra in (
        (west, (east - west) % 360, margin[0]),
        (south, north - south, margin[1]),
    ):
        before = int(np.ceil(extra / spacing))
        edges.append((start, before, int(span / spacing + 1e-6) + 2 * before + 1))
    if edges[0][2] * edges[1][2] > MOST_NODES:
        raise InputError(f"a spacing of {spacing:g}° gives more than {MOST_NODES:,} nodes")
    return Grid(
        *(start + spacing * (np.arange(n + 1) - before - 0.5) for start, before, n in edges)
    )


def _cell_means(
    stations: Points, values: FloatArray, grid: Grid
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """For each cell with stations, on or off the grid: their position, data and count."""
    steps = np.degrees(steps_of(grid))
    east = (stations.lon - grid.lon_edges[0]) % 360
    cell = np.floor(np.column_stack([stations.lat - grid.lat_edges[0], east]) / steps)
    _, index, count = np.unique(cell, axis=0, return_inverse=True, return_counts=True)
    columns = (*unit_vectors(stations.lon, stations.lat).T, values, stations.height)
    means = np.array([np.bincount(index.ravel(), weights) for weights in columns]) / count
    return means[:3].T, means[3:], count.astype(float)


def _weights(offsets: FloatArray, noise: FloatArray) -> FloatArray:
    """Ordinary kriging's weights for stations at scaled offsets from each node."""
    nodes, count, _ = offsets.shape
    squares = np.sum(offsets**2, axis=-1)
    apart = squares[:, :, None] + squares[:, None] - 2 * offsets @ offsets.transpose(0, 2, 1)
    matrix = np.ones((nodes, count + 1, count + 1))
    matrix[:, :count, :count] = _covariance(apart) + noise[:, None] * np.eye(count)
    matrix[:, count, count] = 0
    right = np.ones((nodes, count + 1, 1))
    right[:, :count, 0] = _covariance(squares)
    return np.linalg.solve(matrix, right)[:, :count, 0]


def _covariance(squared_distance: FloatArray) -> FloatArray:
    distance = np.sqrt(np.maximum(squared_distance, 0))
    return (1 + distance) * np.exp(-distance)
