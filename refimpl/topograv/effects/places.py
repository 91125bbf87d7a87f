"""The forms in which users give points, and the labelled form in which each gets its results."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.core.points import Points
from topograv.core.raster import LAT_ATTRS, LAT_NAMES, LON_ATTRS, LON_NAMES
from topograv.effects.region import Region
from topograv.io.table import Table, names_for_inputs

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

PointsLike: TypeAlias = (
    "Points | Region | Table | pd.DataFrame | xr.DataArray | xr.Dataset | Mapping[str, Any] | tuple"
)
Labelled: TypeAlias = "pd.DataFrame | xr.Dataset"
Ground: TypeAlias = Callable[[FloatArray, FloatArray], FloatArray]

_COORDINATES = ("lon", "lat", "height")
_COORDINATE_UNITS = {"lon": "degrees_east", "lat": "degrees_north", "height": "m"}


class Column(NamedTuple):
    """One result for each point."""

    values: FloatArray
    unit: str
    long_name: str


class Places(NamedTuple):
    """Points, and the function that turns their results and settings into a labelled object."""

    points: Points
    label: Callable[[Mapping[str, Column], Mapping[str, Any]], Any]


def as_places(given: PointsLike, ground: Ground | None = None) -> Places:
    """Accept any form of points. ``ground`` gives the height of a region's ``surface``."""
    if isinstance(given, Region):
        return _from_region(given, ground)
    if isinstance(given, Table):
        return _from_table(given)
    if hasattr(given, "coords"):
        return _from_xarray(given)
    if isinstance(given, tuple | list) and len(given) == len(_COORDINATES):
        given = Points(*given)
    if isinstance(given, Points):
        given = {name: getattr(given, name) for name in _COORDINATES}
    if hasattr(given, "keys"):
        return _from_columns(given)
    raise InputError(
        "points must be a table with the columns lon, lat and height, a tuple of those three, "
        f"a grid of heights or a Region, not {type(given).__name__}"
    )


def region_table(region: Region, ground: Ground | None) -> Table:
    """A region's points, row by row from the south."""
    lon, lat = np.meshgrid(region.lon, region.lat)
    if region.level is not None:
        points = Points(lon, lat, region.level)
    elif ground is not None:
        points = Points(lon, lat, ground(lon, lat))
    else:
        raise InputError("there is no DEM to give the surface; give the region a height in metres")
    columns = {name: getattr(points, name) for name in _COORDINATES}
    return Table(columns, dict(_COORDINATE_UNITS), shape=(region.lat.size, region.lon.size))


def _from_table(table: Table) -> Places:
    def label(results: Mapping[str, Column], settings: Mapping[str, Any]) -> Table:
        return table.with_columns(
            {name: column.values for name, column in results.items()},
            {name: column.unit for name, column in results.items()},
            settings,
            {name: column.long_name for name, column in results.items()},
        )

    return Places(table.points, label)


def _from_columns(table: Any) -> Places:
    if missing := [name for name in _COORDINATES if name not in table]:
        raise InputError(f"the points have no column {missing[0]!r}; they have {list(table)}")
    points = Points(*(table[name] for name in _COORDINATES))

    def label(results: Mapping[str, Column], settings: Mapping[str, Any]) -> "pd.DataFrame":
        import pandas as pd

        frame = table
        if not isinstance(table, pd.DataFrame):
            frame = pd.DataFrame({**table, **{key: getattr(points, key) for key in _COORDINATES}})
        renamed = names_for_inputs(frame.columns, results)
        own_units = frame.attrs.get("units", {})
        units = _COORDINATE_UNITS | {renamed.get(k, k): unit for k, unit in own_units.items()}
        frame = frame.rename(columns=renamed).assign(
            **{name: column.values for name, column in results.items()}
        )
        units |= {name: column.unit for name, column in results.items()}
        frame.attrs = {**settings, "units": units}
        return frame

    return Places(points, label)


def _from_region(region: Region, ground: Ground | None) -> Places:
    import xarray as xr

    heights = region_table(region, ground).points.height.reshape(region.lat.size, region.lon.size)
    coords = {"lat": ("lat", region.lat, LAT_ATTRS), "lon": ("lon", region.lon, LON_ATTRS)}
    return _from_xarray(xr.DataArray(heights, coords, ("lat", "lon")))


def _from_xarray(given: Any) -> Places:
    """A DataArray holds the heights; a Dataset has them as ``height``."""
    import xarray as xr

    dataset = given if isinstance(given, xr.Dataset) else given.to_dataset(name="height")
    found = []
    for names in (("height",), LAT_NAMES, LON_NAMES):
        matches = [name for name in dataset.variables if str(name).lower() in names]
        if not matches:
            raise InputError(f"the points have no {names[0]}; they have {list(dataset.variables)}")
        found.append(dataset[matches[0]])
    height, lat, lon = xr.broadcast(*found)

    def label(results: Mapping[str, Column], settings: Mapping[str, Any]) -> "xr.Dataset":
        labelled = dataset.assign(height=dataset["height"].assign_attrs(units="m"))
        labelled = labelled.rename(names_for_inputs(labelled.variables, results))
        for name, (values, unit, long_name) in results.items():
            attrs = {"units": unit, "long_name": long_name}
            labelled[name] = (height.dims, values.reshape(height.shape), attrs)
        labelled.attrs = dict(settings)
        return labelled

    return Places(Points(lon.values, lat.values, height.values), label)
