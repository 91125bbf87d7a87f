"""Values on cells, and their exchange with xarray."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import FloatArray, as_floats
from topograv.core.axes import cell_edges, longitude_order
from topograv.core.errors import InputError
from topograv.core.grid import Grid

if TYPE_CHECKING:
    import xarray as xr

RasterLike: TypeAlias = "Raster | xr.DataArray"

LON_NAMES = ("lon", "longitude", "long", "x")
LAT_NAMES = ("lat", "latitude", "y")
LON_ATTRS = {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east"}
LAT_ATTRS = {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north"}


@dataclass(frozen=True, eq=False)
class Raster:
    """One value for each cell of a grid, constant across the cell. Voids are NaN."""

    grid: Grid
    values: FloatArray

    def __init__(self, grid: Grid, values: ArrayLike) -> None:
        array = as_floats(values, "a raster's values")
        if array.ndim and array.shape != grid.shape:
            raise InputError(f"values of shape {array.shape} do not fit {grid.shape} cells")
        object.__setattr__(self, "grid", grid)
        object.__setattr__(self, "values", np.broadcast_to(array, grid.shape))

    @classmethod
    def from_centres(cls, lon: ArrayLike, lat: ArrayLike, values: ArrayLike) -> Self:
        """Build from ``values[lat, lon]`` and the coordinates of the cells' centres.

        The coordinates may come in any order. A column repeated after 360° counts once, and
        a row centred on a pole ends at the pole.
        """
        lon, lat = as_floats(lon, "longitudes"), as_floats(lat, "latitudes")
        array = as_floats(values, "a raster's values")
        if lon.ndim != 1 or lat.ndim != 1 or array.shape != (lat.size, lon.size):
            raise InputError(
                f"values of shape {array.shape} do not fit {lat.size} latitudes "
                f"by {lon.size} longitudes"
            )
        if array.size == 0:
            raise InputError("the grid has no cells")
        for name, axis, limit in (("latitude", lat, 90 + 1e-5), ("longitude", lon, 720)):
            if not (wild := ~(np.abs(axis) <= limit)).any():
                continue
            raise InputError(f"the grid has a {name} of {axis[wild][0]:g}°, which is impossible")
        rows = np.argsort(lat, kind="stable")
        columns, lon = longitude_order(lon)
        if lon.size > 2 and abs(lon[-1] - lon[0] - 360) < (lon[1] - lon[0]) / 4:
            columns, lon = columns[:-1], lon[:-1]
        lon_edges = cell_edges(lon, "longitude")
        if abs(lon_edges[-1] - lon_edges[0] - 360) < (lon[1] - lon[0]) / 4:
            lon_edges = lon_edges[0] + (lon_edges - lon_edges[0]) * (360 / np.ptp(lon_edges))
        grid = Grid(lon_edges, np.clip(cell_edges(lat[rows], "latitude"), -90, 90))
        return cls(grid, array[np.ix_(rows, columns)])

    @classmethod
    def from_xarray(cls, array: "xr.DataArray") -> Self:
        """Build from an array whose two dimensions are longitude and latitude in degrees."""
        lon, lat = _dimension(array, LON_NAMES), _dimension(array, LAT_NAMES)
        spare = [name for name in array.dims if name not in (lon, lat)]
        if any(array.sizes[name] > 1 for name in spare):
            raise InputError(f"a grid has only longitude and latitude, not {array.dims}")
        array = array.squeeze(spare).transpose(lat, lon)
        if all(name in array.coords for name in ("west", "east", "south", "north")):
            array = array.sortby([lat, lon])
            lon_edges = np.append(array["west"].values, array["east"].values[-1])
            lat_edges = np.append(array["south"].values, array["north"].values[-1])
            return cls(Grid(lon_edges, lat_edges), array.values)
        return cls.from_centres(array[lon].values, array[lat].values, array.values)

    def to_xarray(self, name: str = "height", units: str = "m") -> "xr.DataArray":
        """Label the values with ``lat`` and ``lon``.

        Where those alone would not give the cells back, the coordinates ``west``, ``east``,
        ``south`` and ``north`` carry the edges.
        """
        import xarray as xr

        grid = self.grid
        coords: dict[str, tuple] = {
            "lat": ("lat", grid.lat, LAT_ATTRS),
            "lon": ("lon", grid.lon, LON_ATTRS),
        }
        if not all(_is_even(edges) for edges in (grid.lon_edges, grid.lat_edges)):
            coords |= {
                "west": ("lon", grid.lon_edges[:-1]),
                "east": ("lon", grid.lon_edges[1:]),
                "south": ("lat", grid.lat_edges[:-1]),
                "north": ("lat", grid.lat_edges[1:]),
            }
        return xr.DataArray(
            np.array(self.values), coords, ("lat", "lon"), name=name, attrs={"units": units}
        )

    def window(self, rows: slice, columns: slice) -> "Raster":
        """Some consecutive rows and columns."""
        return Raster(self.grid.window(rows, columns), self.values[rows, columns])

    def sample(
        self, lon: ArrayLike, lat: ArrayLike, *, east: bool = True, north: bool = True
    ) -> FloatArray:
        """The value of the cell that holds each point, NaN outside; see :meth:`Grid.locate`."""
        row, column = self.grid.locate(lon, lat, east=east, north=north)
        return np.where(row >= 0, self.values[row, column], np.nan)

    def highest(self, lon: ArrayLike, lat: ArrayLike) -> FloatArray:
        """The largest value among the cells that each point touches, NaN outside."""
        sides = (False, True)
        touched = [self.sample(lon, lat, east=e, north=n) for e in sides for n in sides]
        return np.fmax.reduce(touched)

    def on(self, grid: Grid) -> FloatArray:
        """The values at the centres of another grid's cells, NaN where it lies outside."""
        if grid == self.grid:
            return self.values
        row, _ = self.grid.locate(self.grid.lon[0], grid.lat)
        _, column = self.grid.locate(grid.lon, self.grid.lat[0])
        inside = np.outer(row >= 0, column >= 0)
        return np.where(inside, self.values[np.ix_(row, column)], np.nan)


def as_raster(data: RasterLike, name: str = "the DEM") -> Raster:
    """Accept a :class:`Raster` or a labelled xarray grid."""
    if isinstance(data, Raster):
        return data
    if hasattr(data, "data_vars"):
        variables = [array for array in data.data_vars.values() if array.ndim >= 2]
        if len(variables) != 1:
            raise InputError(f"{name} is a dataset of {len(variables)} grids; pass one of them")
        data = variables[0]
    if not hasattr(data, "coords"):
        raise InputError(
            f"{name} must be an xarray.DataArray or a Raster, not {type(data).__name__}; "
            "for plain arrays use Raster.from_centres(lon, lat, values)"
        )
    return Raster.from_xarray(data)


def _dimension(array: "xr.DataArray", names: tuple[str, ...]) -> str:
    for dimension in map(str, array.dims):
        if dimension.lower() in names and dimension in array.coords:
            return dimension
    raise InputError(f"the grid needs a coordinate named {names[0]}, but has {array.dims}")


def _is_even(edges: FloatArray) -> bool:
    return edges.size > 2 and bool(np.ptp(np.diff(edges)) < 1e-11)
