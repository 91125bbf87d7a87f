"""Reading tables of points."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.io.doubts import naming, option
from topograv.io.grids.projected import projected_error, to_geographic
from topograv.io.points.heights import above_geoid
from topograv.io.points.listing import Listing, read_listing
from topograv.io.table import Table
from topograv.io.text.columns import apply_names, in_degrees, require_column
from topograv.io.text.headings import find_column, heading
from topograv.io.units import required_factor
from topograv.io.voids import VOID_CODES

if TYPE_CHECKING:
    import pandas as pd

_UNITS = {"lon": "degrees_east", "lat": "degrees_north", "height": "m"}
_NOUNS = {"lon": "longitude", "lat": "latitude"}


def read_points(path: str | os.PathLike[str], **options: Any) -> "pd.DataFrame":
    """Read a table of points as a DataFrame. The options are those of :func:`read_table`."""
    return read_table(path, **options).to_pandas()


def read_table(
    path: str | os.PathLike[str],
    *,
    columns: str | Sequence[str] | None = None,
    required: Sequence[str] = ("lon", "lat", "height"),
    units: str | None = None,
    encoding: str | None = None,
    crs: str | None = None,
    ellipsoidal: str | os.PathLike[str] | None = None,
) -> Table:
    """Read points from delimited text or netCDF.

    The coordinates come back as ``lon`` and ``lat`` in degrees and ``height`` in metres. Other
    columns keep their headings and their text.

    Args:
        columns: The columns in order, as ``id,lat,lon,height``, or the headings of some, as
            ``height=H``.
        required: The columns that must be there. They are read as numbers.
        units: The unit of the heights, if it is not the metre and the heading does not say.
        encoding: The code page of a text that is not Unicode.
        crs: The map projection of the coordinates, such as ``EPSG:32613``.
        ellipsoidal: If the heights are above the ellipsoid, the geoid that converts them:
            ``egm96`` or a grid file.
    """
    path = Path(path)
    wanted = list(dict.fromkeys(["lon", "lat", *required]))
    with naming(path):
        listing = read_listing(path, encoding, len(wanted))
        if columns is None:
            names, assigned = listing.names(wanted[2:]), dict[str, int]()
        else:
            names, assigned = apply_names(listing.header, len(listing.columns), columns)
        if "height" in wanted and "height" not in assigned:
            assigned |= _ellipsoidal_column(names, converting=ellipsoidal is not None)
        indices = {name: require_column(names, assigned, name) for name in wanted}
        numbers = listing.numbers(indices)
        declared = {name: heading(names[index]).unit for name, index in indices.items()}
        numbers |= _coordinates(numbers, declared, crs)
        if "height" in numbers:
            numbers["height"] *= required_factor(units or declared["height"] or "m")
        _check_values(numbers, listing)
    table = _assembled(names, listing.columns, indices, numbers)
    return table if ellipsoidal is None else above_geoid(table, ellipsoidal)


def _ellipsoidal_column(names: list[str], *, converting: bool) -> dict[str, int]:
    """Take a column of ellipsoidal heights for the height, if they are to be converted."""
    index = find_column(names, "ellipsoidal")
    if index is None:
        return {}
    if converting:
        return {"height": index}
    if find_column(names, "height") is None:
        raise InputError(
            f"{names[index]!r} is above the ellipsoid, but a DEM is above the geoid; "
            f"convert it with {option('ellipsoidal', 'egm96')}"
        )
    return {}


def _coordinates(
    numbers: dict[str, FloatArray], declared: dict[str, str], crs: str | None
) -> dict[str, FloatArray]:
    x, y = numbers["lon"], numbers["lat"]
    if crs is not None:
        return dict(zip(("lon", "lat"), to_geographic(x, y, crs), strict=True))
    lon = in_degrees(x, declared["lon"])
    lat = in_degrees(y, declared["lat"])
    if lon is None or lat is None:
        raise projected_error(f"the coordinates are in {declared['lon' if lon is None else 'lat']}")
    if (np.abs(lon) > 720).all() or (np.abs(lat) > 720).all():
        raise projected_error(f"coordinates such as {lon[0]:.9g}, {lat[0]:.9g} are not degrees")
    return {"lon": lon, "lat": lat}


def _check_values(numbers: dict[str, FloatArray], listing: Listing) -> None:
    for name, values in numbers.items():
        limit = {"lon": 720, "lat": 90}.get(name, 1e30)
        bad = ~(np.abs(values) <= limit)
        if name == "height":
            bad |= np.isin(values, VOID_CODES) & (values < 0)  # the others are heights of flight
        if bad.any():
            row, noun = int(np.argmax(bad)), _NOUNS.get(name, name)
            place = listing.place(row)
            if np.isnan(values[row]):
                raise InputError(f"{place} has no {noun}")
            fault = f"outside ±{limit}°" if name in _NOUNS else "which marks a void"
            raise InputError(f"{place} has a {noun} of {values[row]:g}, {fault}")


def _assembled(
    names: list[str], cells: list[Any], indices: dict[str, int], numbers: dict[str, FloatArray]
) -> Table:
    """All columns in the file's order, each under a name of its own."""
    roles = {index: name for name, index in indices.items()}
    columns: dict[str, np.ndarray] = {}
    for index, (name, values) in enumerate(zip(names, cells, strict=True)):
        if index in roles:
            columns[roles[index]] = numbers[roles[index]]
            continue
        name = name or f"column{index + 1}"
        while name in columns or name in indices:
            name += "_input"
        columns[name] = values if isinstance(values, np.ndarray) else np.array(values, object)
    return Table(columns, {name: unit for name, unit in _UNITS.items() if name in indices})
