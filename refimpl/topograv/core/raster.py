"""Values on cells, and their exchange with xarray."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import FloatArray, as_floats
from topograv.core.axes import Cells, cells_from_bounds, cells_from_centres, is_even
from topograv.core.errors import InputError
from topograv.core.grid import Grid

if TYPE_CHECKING:
    import xarray as xr

RasterLike: TypeAlias = "Raster | xr.DataArray"

LON_NAMES = ("lon", "longitude", "long", "x")
LAT_NAMES = ("lat", "latitude", "y")
EDGE_NAMES = (("west", "east"), ("south", "north"))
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

        See :func:`cells_from_centres` for how the cells follow from them.
        """
        lon, lat = as_floats(lon, "longitudes"), as_floats(lat, "latitudes")
        array = as_floats(values, "a raster's values")
        if lon.ndim != 1 or lat.ndim != 1 or array.shape != (lat.size, lon.size):
            raise InputError(
                f"values of shape {array.shape} do not fit {lat.size} latitudes "
                f"by {lon.size} longitudes"
            )
        return cls._arranged(cells_from_centres(lon, lat), array)

    @classmethod
    def _arranged(cls, cells: Cells, values: FloatArray) -> Self:
        return cls(cells.grid, values[np.ix_(cells.rows, cells.columns)])

    @classmethod
    def from_xarray(cls, array: "xr.DataArray") -> Self:
        """Build from an array whose two dimensions are longitude and latitude in degrees."""
        lon, lat = _dimension(array, LON_NAMES), _dimension(array, LAT_NAMES)
        spare = [name for name in array.dims if name not in (lon, lat)]
        if any(array.sizes[name] > 1 for name in spare):
            raise InputError(f"a grid has only longitude and latitude, not {array.dims}")
        array = array.squeeze(spare).transpose(lat, lon)
        if all(name in array.coords for pair in EDGE_NAMES for name in pair):
            bounds = (np.column_stack([array[name].values for name in pair]) for pair in EDGE_NAMES)
            return cls._arranged(cells_from_bounds(*bounds), as_floats(array.values, "a grid"))
        return cls.from_centres(array[lon].values, array[lat].values, array.values)

    def to_xarray(self, name: str = "height", units: str = "m") -> "xr.DataArray":
        """Label the values with ``lat`` and ``lon``.

        Where those alone would not give the cells back, the coordinates ``west``, ``east``,
        ``south`` and ``north`` carry the edges.
        """
        import xarray as xr

        grid = self.grid
        lat_edges = _past_the_poles(grid.lat_edges)
        lat = np.clip((lat_edges[:-1] + lat_edges[1:]) / 2, -90, 90)
        coords: dict[str, tuple] = {
            "lat": ("lat", lat, LAT_ATTRS),
            "lon": ("lon", grid.lon, LON_ATTRS),
        }
        if min(grid.shape) < 2 or not (is_even(grid.lon_edges) and is_even(lat_edges)):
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


def is_grid(data: object) -> TypeGuard[RasterLike]:
    """Whether this is a :class:`Raster` or an xarray grid, rather than a table or plain numbers."""
    return isinstance(data, Raster) or hasattr(data, "coords")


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


def _past_the_poles(lat_edges: FloatArray) -> FloatArray:
    """The edges, with a half row at a pole made whole, so that its centre is the pole."""
    edges = lat_edges.copy()
    if edges.size > 3:
        for end, second, third in ((0, 1, 2), (-1, -2, -3)):
            outer, inner = edges[end] - edges[second], edges[second] - edges[third]
            if abs(edges[end]) == 90 and abs(2 * outer - inner) < 1e-11:
                edges[end] += outer
    return edges
