"""Reading tables of points."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError, warn
from topograv.io import columns as naming_columns
from topograv.io.delimited import Sheet, open_sheet
from topograv.io.doubts import naming, option
from topograv.io.formats import netcdf
from topograv.io.headings import find_column, heading
from topograv.io.numbers import looks_numeric, parse_columns
from topograv.io.projected import projected_error, to_geographic
from topograv.io.table import Table
from topograv.io.text import CODE_PAGE, first_bytes, text_file
from topograv.io.units import required_factor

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
        sheet, lines = None, None
        header: list[str] | None
        if netcdf.is_netcdf(first_bytes(path)):
            header, cells = netcdf.read_columns(path)
        else:
            sheet = open_sheet(text_file(path, encoding))
            header, (cells, lines) = sheet.header, sheet.cells()
            _warn_of_code_page(sheet, cells)
        if columns is not None:
            names, assigned = naming_columns.apply_names(header, len(cells), columns)
        else:
            assert header or (sheet and lines)
            names, assigned = header or _infer_names(sheet, cells, lines, wanted), {}
        if "height" in wanted and "height" not in assigned:
            assigned |= _ellipsoidal_column(names, converting=ellipsoidal is not None)
        indices = {name: naming_columns.require_column(names, assigned, name) for name in wanted}
        numbers = _numbers({name: cells[index] for name, index in indices.items()}, sheet, lines)
        declared = {name: heading(names[index]).unit for name, index in indices.items()}
        numbers |= _coordinates(numbers, declared, crs)
        if "height" in numbers:
            numbers["height"] = numbers["height"] * required_factor(
                units or declared["height"] or "m"
            )
        _check_values(numbers, lines)
    table = _assembled(names, cells, indices, numbers)
    if ellipsoidal is None:
        return table
    from topograv.io.heights import above_geoid

    return above_geoid(table, ellipsoidal)


def _numbers(
    cells: dict[str, Any], sheet: Sheet | None, lines: list[int] | None
) -> dict[str, FloatArray]:
    if sheet and lines:
        return parse_columns(cells, lines, commas_divide=sheet.delimiter == ",")
    for name, values in cells.items():
        if values.dtype.kind not in "fiu":
            raise InputError(f"the {name} is not a column of numbers")
    return {name: values.astype(float) for name, values in cells.items()}


def _infer_names(sheet: Any, cells: list[Any], lines: Any, wanted: list[str]) -> list[str]:
    """Name the columns of a table without a header: coordinates and values, or GRAVSOFT's."""
    width, rest = len(cells), "".join(f",{name}" for name in wanted[2:])
    if width < len(wanted):
        raise InputError(f"the table has {width} columns, too few for {', '.join(wanted)}")

    def coordinates(start: int) -> list[FloatArray]:
        pair = {f"column {index + 1}": cells[index] for index in (start, start + 1)}
        return list(_numbers(pair, sheet, lines).values())

    if width == len(wanted) and all(map(looks_numeric, cells[0])):
        first, second = coordinates(0)
        return [*naming_columns.coordinate_order(first, second, rest), *wanted[2:]]
    if any(re.fullmatch(r"[-+−]?\d*[.,]\d*", cell) for cell in cells[0]):
        raise naming_columns.order_unknown(rest)
    listed = ["id", "lat", "lon", "height", *(name for name in wanted[2:] if name != "height")]
    example = option("columns", ",".join(listed[:width]))
    lat, lon = (np.abs(column).max() for column in coordinates(1)) if width > 3 else (999, 999)
    if not (sheet.spaced and lat <= 90 and lon <= 360 and len(listed) <= width):
        raise InputError(f"the table has no header; name its columns in order, as in {example}")
    could_be_degrees = all(re.fullmatch(r"-?(0|[1-3]?[1-9]?\d|[1-3]0\d)", c) for c in cells[0])
    if lon <= 90 or could_be_degrees:
        warn(
            f"{sheet.file.path} has no header and was read as GRAVSOFT's id, latitude, "
            f"longitude, height; confirm or correct that with {example}"
        )
    names = listed[:4] if width > len(listed) else listed
    return names + naming_columns.unnamed(len(names), width)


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
    lon = naming_columns.in_degrees(x, declared["lon"])
    lat = naming_columns.in_degrees(y, declared["lat"])
    if lon is None or lat is None:
        raise projected_error(f"the coordinates are in {declared['lon' if lon is None else 'lat']}")
    if (np.abs(lon) > 720).all() or (np.abs(lat) > 720).all():
        raise projected_error(f"coordinates such as {lon[0]:.9g}, {lat[0]:.9g} are not degrees")
    return {"lon": lon, "lat": lat}


def _check_values(numbers: dict[str, FloatArray], lines: list[int] | None) -> None:
    for name, values in numbers.items():
        limit = {"lon": 720, "lat": 90}.get(name, 1e30)
        bad = ~(np.abs(values) <= limit)
        if name == "height":
            bad |= np.isin(values, (-32768, -99999))
        if bad.any():
            row, noun = int(np.argmax(bad)), _NOUNS.get(name, name)
            place = f"line {lines[row]}" if lines else f"point {row + 1}"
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


def _warn_of_code_page(sheet: Sheet, cells: list[Any]) -> None:
    texts = (cell for column in [sheet.header or [], *cells] for cell in column)
    if sheet.file.guessed and (odd := next((t for t in texts if not t.isascii()), None)):
        warn(
            f"{sheet.file.path} is not Unicode and was read as {CODE_PAGE}, which gives {odd!r}; "
            f"if that is wrong, name the code page, as in {option('encoding', 'cp1250')}"
        )
