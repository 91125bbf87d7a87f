"""ESRI ASCII grids: lines of key and value, then the cells, north row first."""

import re
from itertools import islice

from topograv.core.errors import InputError
from topograv.io.grids.stored import Axis, StoredGrid, from_array
from topograv.io.limits import check_cells, check_shape
from topograv.io.text.numbers import read_numbers
from topograv.io.text.opening import TextFile

_ENTRY = re.compile(
    r"\s*(?:(n(?:cols|rows)|[xy]llc(?:orner|enter)|cellsize|d[xy]|nodata_value)\s+(\S+)\s*)?",
    re.IGNORECASE,
)


def recognises(head: list[str]) -> bool:
    """Whether a text begins with this header."""
    return {"ncols", "nrows"} <= set(_header(head)[0])


def read(file: TextFile) -> StoredGrid:
    """Read a grid."""
    entries, length = _header(file.head())

    def number(*keys: str) -> float:
        key = next((key for key in keys if key in entries), keys[0])
        try:
            return float(entries[key].replace(",", "."))
        except (KeyError, ValueError):
            raise InputError(f"the ESRI header has no number for {key}") from None

    if not (entries["nrows"] + entries["ncols"]).isdecimal():
        raise InputError("nrows and ncols in the ESRI header must be whole numbers")
    rows, columns = int(entries["nrows"]), int(entries["ncols"])
    check_shape(rows, columns)
    check_cells(rows, columns)
    with file.open() as stream:
        list(islice(stream, length))
        values = read_numbers(stream, rows * columns + 1)
    if values.size != rows * columns:
        found = f"{values.size:,}" if values.size < rows * columns else "more"
        raise InputError(f"the header promises {rows * columns:,} values, but there are {found}")
    x, y = (
        Axis(number(f"{a}llcorner", f"{a}llcenter"), number("cellsize", f"d{a}"), count, edge)
        for a, count in (("x", columns), ("y", rows))
        for edge in [f"{a}llcorner" in entries]
    )
    return StoredGrid.regular(
        x,
        y,
        from_array(values.reshape(rows, columns)[::-1]),
        void=number("nodata_value") if "nodata_value" in entries else None,
    )


def _header(head: list[str]) -> tuple[dict[str, str], int]:
    """The entries, and the number of lines they take."""
    entries: dict[str, str] = {}
    for length, line in enumerate(head):
        if (entry := _ENTRY.fullmatch(line)) is None:
            return entries, length
        if entry[1]:
            entries[entry[1].lower()] = entry[2]
    return entries, len(head)
