"""Reading tables of points."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.core.fields import FIELDS
from topograv.io.crs import Frame, as_frame, frame_beside
from topograv.io.doubts import about, doubt, note, option
from topograv.io.points.choosing import coordinate_columns, height_column
from topograv.io.points.heights import above_geoid
from topograv.io.points.listing import Listing, read_listing
from topograv.io.points.passing import passed_in
from topograv.io.points.places import places
from topograv.io.table import Table
from topograv.io.text.angles import NOUNS
from topograv.io.text.columns import apply_names, require_column
from topograv.io.text.headings import heading
from topograv.io.units import factor, required_factor
from topograv.io.voids import missing_values

if TYPE_CHECKING:
    import pandas as pd

_UNITS = {"lon": "degrees_east", "lat": "degrees_north", "height": "m"}


def read_points(path: str | os.PathLike[str], **options: Any) -> "pd.DataFrame":
    """Read a table of points for pandas.

    Args:
        path: A file, or ``-`` for standard input.
        **options: Those of :func:`read_table`.

    Returns:
        ``lon`` and ``lat`` in degrees, ``height`` in metres, and the other columns as text.

    Raises:
        InputError: If the file cannot be read, or leaves open something that an option settles.

    Examples:
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "stations.csv")
        ...     _ = path.write_text("Latitude (deg S);Longitude;Elevation (ft)\\n36,5;146,5;1000")
        ...     read_points(path).to_dict("records")
        [{'lat': -36.5, 'lon': 146.5, 'height': 304.8}]
    """
    return read_table(path, **options).to_pandas()


def read_table(
    path: str | os.PathLike[str],
    *,
    columns: str | Sequence[str] | None = None,
    required: Sequence[str] | Callable[[list[str] | None], Sequence[str]] = (
        "lon",
        "lat",
        "height",
    ),
    units: str | None = None,
    encoding: str | None = None,
    crs: str | None = None,
    ellipsoidal: str | os.PathLike[str] | None = None,
    sheet: str | None = None,
) -> Table:
    """Read points from delimited text, Geosoft XYZ, a workbook or netCDF.

    Args:
        path: A file or a pipe, or ``-`` for standard input.
        columns: The columns in order, as ``id,lat,lon,height``, or the headings of some, as
            ``height=H``. A unit may follow, as in ``lat=B (dms)``.
        required: The columns that must be there. They are read as numbers. A function is given
            the headings, or None if there are none, and returns those columns. With
            ``east`` and ``north`` among them, the table needs no ``lon`` and ``lat``.
        units: The unit of the heights, if it is not the metre and the heading does not say.
        encoding: The code page of a text that is not Unicode.
        crs: The reference system of the coordinates, such as ``EPSG:32613``. A compound one
            also gives the unit of the heights.
        ellipsoidal: If the heights are above the ellipsoid, the geoid that converts them:
            ``egm96`` or a grid file.
        sheet: The name of a workbook's sheet, if several hold coordinates.

    Returns:
        Up to 20 million rows, with ``lon`` and ``lat`` in WGS84 degrees, ``height`` in metres,
        and a required gravity in mGal. Other columns keep their headings and their text.

    Raises:
        InputError: If the file cannot be read, or leaves open something that an option settles.
    """
    with about("standard input" if str(path) == "-" else path):
        numeric = 0 if callable(required) else len({"lon", "lat", *required})
        listing = read_listing(Path(path), encoding, sheet, numeric)
        names, assigned = listing.header, dict[str, int]()
        if columns is not None:
            names, assigned = apply_names(listing.header, len(listing.columns), columns)
        if callable(required):
            roles = {
                index: name for name, index in assigned.items() if "=" in "".join(columns or "")
            }
            required = required(names and [roles.get(i, name) for i, name in enumerate(names)])
            assigned = {k: i for k, i in assigned.items() if k in (*NOUNS, *required)}
        values = [name for name in dict.fromkeys(required) if name not in NOUNS]
        names = names or listing.names(values)

        frame = as_frame(None if crs is None else str(crs))
        chosen = coordinate_columns(names, assigned, listing, projected=bool(frame.map_unit))
        if crs is None and not heading(names[chosen["lon"].degrees]).is_geographic:
            frame = frame_beside(Path(path))
        if all(names[angle.degrees] in values for angle in chosen.values()):
            chosen, assigned = {}, {k: i for k, i in assigned.items() if k not in NOUNS}
        indices = {role: angle.degrees for role, angle in chosen.items()}
        used = [*assigned.values(), *(i for angle in chosen.values() for i in angle.columns)]
        for name in values:
            if name == "height" and name not in assigned:
                converting = ellipsoidal is not None
                indices[name] = height_column(names, used, listing, converting=converting)
            else:
                indices[name] = require_column(names, assigned | indices, name)

        numbers = listing.numbers(indices)
        _refuse_voids({name: numbers[name] for name in values if name not in FIELDS}, listing)
        numbers |= places(numbers, chosen, names, listing, frame) if chosen else {}
        for name in values:
            declared = heading(names[indices[name]]).unit
            if name == "height":
                numbers[name] *= _height_factor(units or declared, frame, ellipsoidal is not None)
            elif not heading(name).unit:  # the column loses its heading, and so its unit
                numbers[name] *= factor(declared, "gravity") or factor(declared) or 1.0
        _check_values(numbers, listing)
        sources = {k: chosen[k].columns if k in chosen else [i] for k, i in indices.items()}
        _say_columns(sources, names, assigned, guessed=columns is None and not listing.header)
    table = _assembled(names, listing, indices, numbers)
    return table if ellipsoidal is None else above_geoid(table, ellipsoidal)


def _height_factor(unit: str | None, frame: Frame, converting: bool) -> float:
    frame.check_heights(bool(unit or frame.height_unit))
    if frame.ellipsoidal and not converting:
        remedy = option("ellipsoidal", "egm96")
        doubt(f"the reference system has heights above the ellipsoid; convert them with {remedy}")
    return (required_factor(unit) if unit else frame.height_unit or 1.0) * (-1 if frame.down else 1)


def _refuse_voids(numbers: dict[str, FloatArray], listing: Listing) -> None:
    for name, values in numbers.items():
        if (void := missing_values(values, is_height=name == "height")).any():
            row = int(np.argmax(void))
            raise InputError(
                f"{listing.place(row)} has a {name} of {values[row]:g}, which marks a void; "
                "give the value, or remove the row"
            )


def _check_values(numbers: dict[str, FloatArray], listing: Listing) -> None:
    for name, values in numbers.items():
        limit = {"lon": 720, "lat": 90}.get(name, 1e30)
        if (bad := ~(np.abs(values) <= limit)).any():
            row, noun = int(np.argmax(bad)), NOUNS.get(name, name)
            place = listing.place(row)
            if np.isnan(values[row]):
                raise InputError(f"{place} has no {noun}")
            fault = f"outside ±{limit}°" if name in NOUNS else "which marks a void"
            raise InputError(f"{place} has a {noun} of {values[row]:g}, {fault}")


def _say_columns(
    sources: dict[str, list[int]], names: list[str], assigned: dict[str, int], *, guessed: bool
) -> None:
    """Tell which columns were used, unless the headings or the user leave no choice."""

    def is_plain(name: str, role: str) -> bool:
        return name in (role, f"{role} ({_UNITS.get(role)})")

    used = {index for indices in sources.values() for index in indices}
    unused = [n for i, n in enumerate(names) if i not in used and heading(n).role in sources]
    rivalled = {heading(name).role for name in unused}
    if not any(role in sources for role in NOUNS):
        return
    plain = all(
        len(indices) == 1
        and (role in assigned or (is_plain(names[indices[0]], role) and role not in rivalled))
        for role, indices in sources.items()
    )
    if guessed or not plain:
        shown = [f"column {i + 1}" if guessed else repr(name) for i, name in enumerate(names)]
        told = {k: at for k, at in sources.items() if k in _UNITS or names[at[0]] != k}
        found = (f"{role} from {' and '.join(shown[i] for i in at)}" for role, at in told.items())
        note(", ".join(found) + (f"; not {', '.join(map(repr, unused))}" if unused else ""))


def _assembled(
    names: list[str], listing: Listing, indices: dict[str, int], numbers: dict[str, FloatArray]
) -> Table:
    """All columns in the file's order, each under a name of its own."""
    roles = {index: name for name, index in indices.items()}
    texts = [listing.columns[index][:1000] for index in roles] if listing.delimiter else []
    has_comma = any("," in "".join(cells) for cells in texts) or listing.delimiter == ";"
    columns: dict[str, np.ndarray] = {}
    for index, (name, values) in enumerate(zip(names, listing.columns, strict=True)):
        if index in roles:
            columns[roles[index]] = numbers[roles[index]]
            continue
        name = name or f"column{index + 1}"
        while name in columns or name in indices:
            name += "_input"
        if not isinstance(values, np.ndarray):
            values = np.array(passed_in(name, values, decimal_comma=has_comma), object)
        columns[name] = values
    return Table(columns, {name: unit for name, unit in _UNITS.items() if name in indices})
