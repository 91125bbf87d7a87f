"""How a case file names a piece of real terrain, and the points to look at it from."""

from typing import Annotated, Literal, Protocol, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from gravcheck.catalogue.case import Section
from gravcheck.catalogue.terrain import RealTerrain, Terrain
from gravcheck.scoring.quantities import Values
from gravcheck.truth import models, newton
from gravcheck.truth.bodies import FIELDS, UNIT_IN_SI, Array, Body
from gravcheck.user_files import UserFile
from topograv.cli.files import GridFile, PointsFile
from topograv.core.constants import Constants
from topograv.core.errors import InputError
from topograv.core.grid import Grid
from topograv.core.points import Points
from topograv.core.raster import Raster, as_raster


def _ordered(window: tuple[float, float, float, float]) -> tuple[float, float, float, float]:
    west, east, south, north = window
    if not (west < east <= west + 360 and -90 <= south < north <= 90):
        raise ValueError("must be [west, east, south, north] in degrees, each pair ascending")
    return window


Window = Annotated[tuple[float, float, float, float], AfterValidator(_ordered)]
ModelName = Literal[
    "topography", "helmert2", "helmert1", "airy", "pratt", "airy-pratt", "vening-meinesz"
]


class Ground(Section):
    """A window of a dataset or of the user's own DEM, and the mass model built on it.

    Attributes:
        dataset: The name of a DEM that comes with topograv.
        file: In its place, any grid that ``--dem`` reads.
        window: West, east, south and north. Every cell that overlaps it is kept. A ``file``
            needs none.
        cell: Average the heights into cells of this many arc minutes.
        density: The rock's, in kg/m³. A pair is the range of a synthetic density that
            changes from each cell to the next.
        dry: The window in which negative heights are land.
    """

    dataset: str = ""
    file: UserFile | None = None
    window: Window = (-180, 180, -90, 90)
    cell: float | None = Field(default=None, gt=0)
    model: ModelName = "topography"
    depth: float | None = None
    density: float | tuple[float, float] | None = None
    dry: Window | None = None
    rock_equivalent: bool = False

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if bool(self.dataset) == (self.file is not None):
            raise ValueError("needs either dataset, or file with the path of your own DEM")
        if "window" not in self.model_fields_set and (self.dataset or self.cell):
            raise ValueError("the key window is missing")
        return self

    def dem(self) -> Raster:
        """The heights."""
        from topograv import io

        if self.file is None:
            dem = as_raster(io.load_dataset(self.dataset, window=self.window))
        else:
            grid = self.file.opened(GridFile, "--dem")
            if "window" in self.model_fields_set:
                grid.options["window"] = "/".join(map(repr, self.window))
            dem = grid.load()
        return dem if self.cell is None else averaged(dem, self.window, self.cell)

    def terrain(self, dem: Raster | None = None) -> Terrain:
        """The masses, on this window or on another DEM."""
        dem = self.dem() if dem is None else dem
        grid, density, land = dem.grid, self.density, None
        if self.dry is not None:
            land = Raster(grid, np.outer(*within(grid, self.dry)))
        rock: float | Raster | None
        if isinstance(density, tuple):
            shares = spread_evenly(grid.size)[:, 0].reshape(grid.shape)
            rock = Raster(grid, np.round(density[0] + (density[1] - density[0]) * shares))
        else:
            rock = density
        return Terrain(dem, self.model, self.depth, rock, land, self.rock_equivalent)


class Sites(Section):
    """Some verticals, and the heights to visit on each.

    Attributes:
        places: A list of ``[lon, lat]``, or where in the cells to put ``count`` places that
            are spread over the DEM. ``summits`` and ``pits`` are the centres of its highest and
            lowest cells.
        file: In place of ``places``, any table that ``--points`` reads. Its stations keep their
            own heights unless others are given, and ``count`` thins them evenly.
        within: Keep to this window.
        above_ground: Metres above the land or the sea; on a wall, above its higher side.
        heights: Metres above the sphere.
    """

    places: (
        Literal["centres", "scattered", "walls", "corners", "summits", "pits"]
        | list[tuple[float, float]]
    ) = []
    file: UserFile | None = None
    count: int = Field(default=1, ge=1)
    within: Window | None = None
    above_ground: list[float] = []
    heights: list[float] = []

    @model_validator(mode="after")
    def _has_heights(self) -> Self:
        if self.file is not None and self.places:
            raise ValueError("takes places or file, not both")
        if self.file is None and not (self.places and (self.above_ground or self.heights)):
            raise ValueError("needs places, and above_ground or heights; or a file of stations")
        return self

    def stations(self) -> Points:
        """The points of ``file``. They lie at height 0 if the case gives them other heights."""
        assert self.file is not None
        needed = ("lon", "lat") if self.above_ground or self.heights else ("lon", "lat", "height")
        columns = self.file.opened(PointsFile, "--points").load(needed).columns
        points = Points(
            columns["lon"], columns["lat"], columns["height"] if "height" in needed else 0
        )
        west, east, south, north = self.within or (-180, 180, -90, 90)
        inside = (south <= points.lat) & (points.lat <= north)
        kept = np.flatnonzero(inside & ((points.lon - west) % 360 <= east - west))
        if not kept.size:
            raise InputError(f"{self.file.file} has no station within {[west, east, south, north]}")
        if "count" in self.model_fields_set and self.count < kept.size:
            kept = kept[np.linspace(0, kept.size - 1, self.count).round().astype(int)]
        return points[kept]

    def verticals(self, dem: Raster) -> tuple[Array, Array]:
        """Longitudes and latitudes."""
        if self.file is not None:
            stations = self.stations()
            return stations.lon, stations.lat
        if isinstance(self.places, list):
            return np.array(self.places)[:, 0], np.array(self.places)[:, 1]
        grid = dem.grid
        rows, columns = map(np.flatnonzero, within(grid, self.within or grid.bounds))
        if not (rows.size and columns.size):
            raise InputError(f"no cell of the DEM lies within {self.within}")
        shares = spread_evenly(self.count, skip=sum(map(ord, self.places)))
        row, north = np.divmod(shares[:, 0] * rows.size, 1)
        column, east = np.divmod(shares[:, 1] * columns.size, 1)
        if self.places in ("summits", "pits"):
            heights = dem.values[np.ix_(rows, columns)] * (-1 if self.places == "summits" else 1)
            order = np.argsort(heights, axis=None, kind="stable")[: self.count]
            row, column = np.unravel_index(order, heights.shape)
            east, north = east[: order.size], north[: order.size]
        if self.places == "walls":
            east[::2], north[1::2] = 0, 0
        elif self.places != "scattered":
            east[:] = north[:] = 0.0 if self.places == "corners" else 0.5
        row, column = rows[row.astype(int)], columns[column.astype(int)]
        return (
            grid.lon_edges[column] + east * np.diff(grid.lon_edges)[column],
            grid.lat_edges[row] + north * np.diff(grid.lat_edges)[row],
        )


def points_of(sites: list[Sites], terrain: Terrain) -> Points:
    """All the points of some groups of sites. In a nest they are spread over the finest DEM."""
    rows = []
    for group in sites:
        if isinstance(terrain, RealTerrain):
            lon, lat = group.verticals((*terrain.finer, terrain.dem)[0])
            ground = terrain.surface(lon, lat)
        else:
            lon, lat = group.verticals(terrain.dem)
            ground = np.nan_to_num(surface_of(terrain).highest(lon, lat))
        levels = [ground + offset for offset in group.above_ground] + list(group.heights)
        levels = levels or [group.stations().height]
        rows += [np.broadcast_arrays(lon, lat, level) for level in levels]
    return Points(*np.concatenate(rows, axis=1))


def surface_of(terrain: Terrain) -> Raster:
    """The height of the land or the sea."""
    heights, dry = terrain.dem.values, terrain.land is not None and terrain.land.values != 0
    return Raster(terrain.dem.grid, np.where(dry, heights, np.maximum(heights, 0)))


def true_bodies(terrain: Terrain, constants: Constants) -> list[Body]:
    """The masses of a terrain, as the judge states them."""
    if isinstance(terrain, RealTerrain):
        raise TypeError("blocks on a sphere cannot say a RealTerrain; take its true_fields")
    grid, density = terrain.dem.grid, terrain.density
    return models.bodies_of(
        terrain.model,
        grid.lon_edges,
        grid.lat_edges,
        terrain.dem.values,
        depth=terrain.depth,
        density=density.values if isinstance(density, Raster) else density,
        land=terrain.land is not None and terrain.land.values != 0,
        rock_equivalent=terrain.rock_equivalent,
        constants=vars(constants),
    )


class Asked(Protocol):
    """Where a task wants its fields, and with which cap and constants."""

    @property
    def points(self) -> Points: ...
    @property
    def cap(self) -> float | None: ...
    @property
    def constants(self) -> Constants: ...


def brute_force(bodies: list[Body], task: Asked) -> Values:
    """The true fields of some bodies at a task's points, with its cap and constants."""
    points, constants = task.points, task.constants
    place = points.lon, points.lat, points.height
    return by_name(
        newton.integrate(bodies, *place, cap=task.cap, G=constants.G, radius=constants.radius)
    )


def by_name(rows: Array) -> Values:
    """A truth's columns by name, in the units that users see."""
    return dict(zip(FIELDS, (rows / UNIT_IN_SI).T, strict=True))


def averaged(dem: Raster, window: Window, minutes: float) -> Raster:
    """The mean height in each cell of a coarser grid that fills a window."""
    west, east, south, north = window
    counts = 60 * (north - south) / minutes, 60 * (east - west) / minutes
    if not np.allclose(counts, np.round(counts)):
        raise InputError(f"cells of {minutes:g}′ do not fill the window {list(window)}")
    grid = Grid.regular(*window, (round(counts[0]), round(counts[1])))
    row, _ = grid.locate(grid.lon[0], dem.grid.lat)
    _, column = grid.locate(dem.grid.lon, grid.lat[0])
    kept = np.outer(row >= 0, column >= 0)
    cell = np.add.outer(row * grid.shape[1], column)[kept]
    sums, members = (np.bincount(cell, weights, grid.size) for weights in (dem.values[kept], None))
    if not members.all():
        raise InputError(f"the DEM is coarser than {minutes:g}′, or does not fill {list(window)}")
    return Raster(grid, (sums / members).reshape(grid.shape))


def within(grid: Grid, window: Window) -> tuple[np.ndarray, np.ndarray]:
    """Masks of the rows and of the columns whose centres lie in a window."""
    west, east, south, north = window
    return (south <= grid.lat) & (grid.lat <= north), (grid.lon - west) % 360 <= east - west


def spread_evenly(count: int, skip: int = 0) -> Array:
    """Pairs that fill the unit square without a pattern, and are the same on every machine."""
    steps = np.array([754_877_666, 569_840_291])  # 1e9 over the plastic number and its square
    return np.outer(np.arange(skip + 1, skip + count + 1), steps) % 10**9 / 1e9
