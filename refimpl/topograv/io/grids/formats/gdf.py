"""ICGEM grids: a header of keys and values, then a line for each node."""

from dataclasses import replace

from topograv.core.errors import InputError
from topograv.io.grids.formats.xyz import gridded
from topograv.io.grids.stored import DEGREES, StoredGrid, choose_variable
from topograv.io.text.delimited import Sheet
from topograv.io.text.opening import TextFile


def recognises(head: list[str]) -> bool:
    """Whether a text has an ICGEM header."""
    return any(line.lstrip().startswith("end_of_head") for line in head)


def read(file: TextFile, variable: str | None) -> StoredGrid:
    """Read the functional, which is the last column, or the column named ``variable``."""
    lines = [line.split() for line in file.head()]
    end = next(n for n, words in enumerate(lines) if words and words[0].startswith("end_of_head"))
    entries = {words[0].lower(): words[1] for words in lines[:end] if len(words) > 1}
    first = next(filter(None, lines[end + 1 :]), [])
    if len(first) < 3 or first[0].startswith("gfc"):
        raise InputError("this ICGEM file holds no grid")
    layout = entries.get("grid_format", "long_lat_value").lower()
    if not layout.startswith(("long_lat", "lat_lon")):
        raise InputError(f"unknown grid_format {layout!r}")
    names = ["height"] * (len(first) - 3) + [entries.get("functional", "value")]
    chosen = choose_variable(names, variable, names[-1:])
    lon = 0 if layout.startswith("long") else 1
    sheet = Sheet(file, " ", None, end + 1, len(first))
    numbers = sheet.numbers({"lon": lon, "lat": 1 - lon, "value": 2 + chosen})
    try:
        gap = float(entries.get("gapvalue", "nan"))
    except ValueError:
        raise InputError("the header's gapvalue is not a number") from None
    unit = entries.get("unit") if chosen == len(names) - 1 else "m"
    return replace(gridded(**numbers), name=names[chosen], units=unit, void=gap, axis_unit=DEGREES)
