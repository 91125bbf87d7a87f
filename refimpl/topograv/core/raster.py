"""Values on cells, and their exchange with xarray."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import BoolArray, FloatArray, as_floats
from topograv.core.axes import Arrangement, cells_from_bounds, cells_from_centres, is_even
from topograv.core.coverage import distance_to_gap
from topograv.core.errors import InputError, warn
from topograv.core.grid import Grid

if TYPE_CHECKING:
    import xarray as xr

RasterLike: TypeAlias = "Raster | xr.DataArray"

LON_NAMES = ("lon", "longitude", "long", "x")
LAT_NAMES = ("lat", "latitude", "y")
EDGE_NAMES = (("west", "east"), ("south", "north"))
LON_ATTRS = {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east"}
LAT_ATTRS = {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north"}

_TELLING = ("units", "long_name", "standard_name")
_MEANING = ("units", "positive", "standard_name")
_NO_METRES = re.compile(
    r"^(km|kilomet(er|re)s?|(US survey )?(ft|f(oo|ee)t)) |\bdown\b|sea_floor_depth"
)
_NO_DEGREES = re.compile(r"\b(k?m|(kilo)?met(er|re)s?|ft|f(oo|ee)t|projection_[xy]_coordinate)\b")


@dataclass(frozen=True, eq=False)
class Raster:
    """One value for each cell of a grid, constant across the cell. Voids are NaN.

    Args:
        grid: The cells.
        values: A number, or an array of the grid's shape with the south row first.
        covered: Which cells the data reach, if not all: a projected DEM leaves out its grid's
            corners, and a mosaic its missing tiles. A DEM has the height 0 in the others, and a
            coarser DEM of a nest takes their place. The attribute is None if all are covered.

    Raises:
        InputError: If an array does not fit the grid.

    Examples:
        >>> raster = Raster(Grid.regular(10, 12, 45, 46, (1, 2)), [[900, 1200]])
        >>> float(raster.sample(11.5, 45.5))
        1200.0
    """

    grid: Grid
    values: FloatArray
    covered: BoolArray | None

    def __init__(self, grid: Grid, values: ArrayLike, covered: ArrayLike | None = None) -> None:
        array = as_floats(values, "a raster's values")
        if array.ndim and array.shape != grid.shape:
            raise InputError(f"values of shape {array.shape} do not fit {grid.shape} cells")
        object.__setattr__(self, "grid", grid)
        object.__setattr__(self, "values", np.broadcast_to(array, grid.shape))
        mask = None if covered is None else np.asarray(covered, bool)
        if mask is not None and mask.shape != grid.shape:
            raise InputError(f"a mask of shape {mask.shape} does not fit {grid.shape} cells")
        object.__setattr__(self, "covered", None if mask is None or mask.all() else mask)

    @classmethod
    def from_centres(cls, lon: ArrayLike, lat: ArrayLike, values: ArrayLike) -> Self:
        """Build from ``values[lat, lon]`` and the coordinates of the cells' centres.

        Coordinates that are even but for their rounding give even cells; others give edges
        halfway between neighbours.

        Args:
            lon: Degrees within ±720, in any order.
            lat: Degrees within ±90, in any order.
            values: One row for each latitude, in any unit.

        Returns:
            The raster, ordered from south to north and from west to east.

        Raises:
            InputError: If the shapes differ, or a coordinate is repeated or missing.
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
    def _arranged(cls, cells: Arrangement, values: FloatArray) -> Self:
        return cls(cells.grid, values[np.ix_(cells.rows, cells.columns)])

    @classmethod
    def from_xarray(cls, array: "xr.DataArray") -> Self:
        """Build from a labelled array.

        Args:
            array: Its two dimensions are longitude and latitude in degrees. The coordinates
                that :meth:`to_xarray` adds are understood.

        Returns:
            The raster.

        Raises:
            InputError: If it has other dimensions, or coordinates that are not degrees.
        """
        lon, lat = _dimension(array, LON_NAMES), _dimension(array, LAT_NAMES)
        spare = [name for name in array.dims if name not in (lon, lat)]
        if any(array.sizes[name] > 1 for name in spare):
            raise InputError(f"a grid has only longitude and latitude, not {array.dims}")
        array = array.squeeze(spare).transpose(lat, lon)
        stated = " ".join(str(array.attrs.get(key, "")) for key in _MEANING)
        if said := _NO_METRES.search(stated):
            warn(
                f"the grid says {said[0].strip()!r}, but is taken as it stands, as metres upwards; "
                "convert it, or read its file with topograv.io.read_grid"
            )
        if "covered" in array.coords:
            mask = array["covered"].broadcast_like(array).transpose(lat, lon).values
            bare = array.drop_vars("covered")
            raster = cls.from_xarray(bare)
            return cls(raster.grid, raster.values, cls.from_xarray(bare.copy(data=mask)).values)
        if all(name in array.coords for pair in EDGE_NAMES for name in pair):
            bounds = (np.column_stack([array[name].values for name in pair]) for pair in EDGE_NAMES)
            return cls._arranged(cells_from_bounds(*bounds), as_floats(array.values, "a grid"))
        return cls.from_centres(array[lon].values, array[lat].values, array.values)

    def to_xarray(self, name: str = "height", units: str = "m") -> "xr.DataArray":
        """Label the values with ``lat`` and ``lon``.

        Where those alone would not give the cells back, the coordinates ``west``, ``east``,
        ``south`` and ``north`` carry the edges. ``covered`` is a coordinate too, if it is set.

        Args:
            name: The array's name.
            units: Its attribute ``units``.

        Returns:
            A copy of the values on ascending coordinates in degrees.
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
        if self.covered is not None:
            coords["covered"] = (("lat", "lon"), self.covered)
        return xr.DataArray(
            np.array(self.values), coords, ("lat", "lon"), name=name, attrs={"units": units}
        )

    def window(self, rows: slice, columns: slice) -> "Raster":
        """Cut out a part.

        Args:
            rows: Consecutive rows, counted from the south.
            columns: Consecutive columns, counted from the west.

        Returns:
            A raster that shares its values with this one.
        """
        covered = None if self.covered is None else self.covered[rows, columns]
        return Raster(self.grid.window(rows, columns), self.values[rows, columns], covered)

    def distance_to_border(self, lon: ArrayLike, lat: ArrayLike) -> FloatArray:
        """How far the data reach around some points.

        Args:
            lon: Degrees east.
            lat: Degrees north, within ±90.

        Returns:
            The radius in degrees of the largest cap about each point that holds only covered
            cells: 0 for a point outside them, and infinite for a whole globe.
        """
        return distance_to_gap(self.grid, self.covered, lon, lat)

    def sample(
        self, lon: ArrayLike, lat: ArrayLike, *, east: bool = True, north: bool = True
    ) -> FloatArray:
        """Look up the cell that holds each point.

        Args:
            lon: Degrees east.
            lat: Degrees north, within ±90.
            east: Whether a point on a meridian between two cells takes the eastern one.
            north: Whether a point on a parallel between two cells takes the northern one.

        Returns:
            The cells' values, and NaN outside the grid.
        """
        row, column = self.grid.locate(lon, lat, east=east, north=north)
        return np.where(row >= 0, self.values[row, column], np.nan)

    def highest(self, lon: ArrayLike, lat: ArrayLike) -> FloatArray:
        """Look up all the cells that each point touches.

        Args:
            lon: Degrees east.
            lat: Degrees north, within ±90.

        Returns:
            The largest of their values, and NaN outside the grid.
        """
        sides = (False, True)
        touched = [self.sample(lon, lat, east=e, north=n) for e in sides for n in sides]
        return np.fmax.reduce(touched)

    def on(self, grid: Grid) -> FloatArray:
        """Sample at the centres of another grid's cells.

        Args:
            grid: The other cells.

        Returns:
            An array of that grid's shape, with NaN where it lies outside.
        """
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
            attrs = array[dimension].attrs
            if said := _NO_DEGREES.search(" ".join(str(attrs.get(key, "")) for key in _TELLING)):
                raise InputError(
                    f"the grid's {dimension} is not in degrees, but says {said[0]!r}; "
                    "read its file with topograv.io.read_grid, which converts a projection"
                )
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
