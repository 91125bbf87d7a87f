"""Reading another program's result, and making sure that it answers the points asked."""

import csv
import re
from pathlib import Path

import numpy as np

from gravcheck.formats import read_text
from gravcheck.jobs.field.task import FIELD_UNITS
from topograv.core.arrays import BoolArray, FloatArray
from topograv.core.errors import InputError
from topograv.core.points import Points

_PLACE = ("lon", "lat", "height")
_ALIASES = {"longitude": "lon", "latitude": "lat"}
_DEGREES, _METRES = 1e-6, 0.006  # what six and two decimals can lose, with room to spare


class WrongRows(Exception):
    """A result that can be read, but whose rows are not the task's points."""


def read_answer(path: Path, points: Points) -> dict[str, FloatArray]:
    """The fields in a result file. An empty cell, NaN or Fortran's stars become NaN.

    Raises:
        InputError: The file is no table of lon, lat, height and fields.
        WrongRows: A row is missing, extra or out of place.
    """
    columns = _read_columns(path)
    _match_rows([columns.pop(name) for name in _PLACE], points)
    return columns


def _read_columns(path: Path) -> dict[str, FloatArray]:
    if path.suffix.lower() in (".nc", ".xlsx", ".mat", ".tif"):
        raise InputError(f"{path}: a result must be CSV, with lon, lat, height and the fields")
    lines = [(n, line) for n, line in enumerate(read_text(path).splitlines(), 1) if line.strip()]
    # NumPy and MATLAB write the header as a comment.
    heads = [i for i, (_, line) in enumerate(lines) if {*_PLACE} <= {*_names(line.lstrip("#% "))}]
    if not heads or any(line.lstrip()[0] not in "#%" for _, line in lines[: heads[0]]):
        raise InputError(f"{path}: needs a header line that names lon, lat, height and the fields")
    header = lines[heads[0]][1].lstrip("#% ")
    names, separator = _names(header), _separator(header)
    wanted = [name for name in names if name in (*_PLACE, *FIELD_UNITS)]
    if twice := [name for name in wanted if wanted.count(name) > 1]:
        raise InputError(f"{path}: has two columns named {twice[0]}")
    columns: dict[str, list[float]] = {name: [] for name in wanted}
    for number, line in lines[heads[0] + 1 :]:
        if line.lstrip()[0] in "#%":
            continue
        cells = _split(line, separator)
        if len(cells) != len(names):
            raise InputError(f"{path}, line {number}: has {len(cells)} values, not {len(names)}")
        for name, values in columns.items():
            values.append(_number(cells[names.index(name)], f"{path}, line {number}: {name}"))
    return {name: np.array(values) for name, values in columns.items()}


def _separator(header: str) -> str | None:
    return next((mark for mark in ";\t," if mark in header), None)


def _split(line: str, separator: str | None) -> list[str]:
    if separator is None:
        return line.split()
    return next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True))


def _names(header: str) -> list[str]:
    """The columns' names, without a unit in brackets."""
    header = re.sub(r" *[(\[][^)\]]*[)\]]", "", header)
    names = [name.strip("\"' ").lower() for name in _split(header, _separator(header))]
    return [_ALIASES.get(name, name) for name in names]


def _number(cell: str, what: str) -> float:
    text = cell.strip().lower().replace("−", "-")
    if text.strip("*") in ("", "na", "#n/a"):
        return np.nan
    try:
        return float(re.sub(r"(?<=[\d.])(d|(?=[+-]\d{3}$))", "e", text.replace(",", ".")))
    except ValueError:
        raise InputError(f"{what} is {cell.strip()!r}, which is no number") from None


def _match_rows(given: list[FloatArray], points: Points) -> None:
    lon, lat, height = given
    count = min(lon.size, len(points))

    def at(rows: slice | int, asked: Points) -> BoolArray:
        with np.errstate(invalid="ignore"):
            turn = (lon[rows] - asked.lon + 180) % 360 - 180
        apart = np.maximum(np.abs(turn), np.abs(lat[rows] - asked.lat))
        return (apart <= _DEGREES) & (np.abs(height[rows] - asked.height) <= _METRES)

    faults = []
    if lon.size != len(points):
        faults.append(f"the result has {lon.size} rows for {len(points)} points")
    if (misplaced := ~at(slice(count), points[:count])).any():
        row = int(np.argmax(misplaced))
        found, asked = (
            ", ".join(f"{axis[row]:.10g}" for axis in axes)
            for axes in (given, vars(points).values())
        )
        faults.append(f"row {row + 1} is at ({found}), but point {row + 1} is at ({asked})")
        if (others := at(row, points)).any():
            faults.append(f"that row belongs to point {np.argmax(others) + 1}: keep the order")
    if faults:
        raise WrongRows("; ".join(faults))
