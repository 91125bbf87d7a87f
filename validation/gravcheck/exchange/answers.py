"""Reading another program's result, and making sure that it answers the rows asked."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from gravcheck.formats import read_text
from gravcheck.jobs.task import JobTask
from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError

_ALIASES = {"longitude": "lon", "latitude": "lat", "degree": "n", "l": "n", "order": "m"}
# What six decimals of an angle and two of any other key can lose, with room to spare.
_DEGREES, _OTHER = 1e-6, 0.006
_GRIDS = (".nc", ".gri", ".tif", ".gtx", ".isg", ".grd")


class WrongRows(Exception):
    """A result that can be read, but whose rows are not the task's."""


def read_answer(path: Path, task: JobTask) -> dict[str, FloatArray]:
    """The fields in a result file. An empty cell, NaN or Fortran's stars become NaN.

    Raises:
        InputError: The file is no table of the task's key columns and fields.
        WrongRows: A row is missing, extra or out of place.
    """
    keys = {name: np.ravel(column) for name, column in task.rows().items()}
    suffix = path.suffix.lower()
    if suffix in _GRIDS and list(keys) == ["lon", "lat"] and len(task.fields) == 1:
        columns = _read_grid(path, task.fields[0])
    elif suffix in (*_GRIDS, ".xlsx", ".mat", ".gfc"):
        raise InputError(f"{path}: this result must be CSV, with {', '.join(keys)} and the fields")
    else:
        columns = _read_columns(path, list(keys), list(task.units))
    given = np.column_stack([columns.pop(name) for name in keys])
    asked = np.column_stack(list(keys.values())).astype(float)
    order = (_in_order if task.ordered else _in_any_order)(list(keys), given, asked)
    return {name: values[order] for name, values in columns.items()}


def _read_grid(path: Path, field: str) -> dict[str, FloatArray]:
    from topograv import io

    grid = io.read_grid(path, quantity="other").transpose("lat", "lon")
    lon, lat = np.meshgrid(grid.lon, grid.lat)
    return {"lon": lon.ravel(), "lat": lat.ravel(), field: np.ravel(grid)}


def _read_columns(path: Path, keys: list[str], fields: list[str]) -> dict[str, FloatArray]:
    known = {name.lower(): name for name in (*keys, *fields)}

    def named(line: str) -> list[str]:
        names = _names(line.lstrip("#% "))
        return [known.get(name) or known.get(_ALIASES.get(name, ""), "") for name in names]

    lines = [(n, line) for n, line in enumerate(read_text(path).splitlines(), 1) if line.strip()]
    # NumPy and MATLAB write the header as a comment.
    for head, (_, header) in enumerate(lines, 1):  # noqa: B007
        if {*keys} <= {*named(header)} or header.lstrip()[0] not in "#%":
            break
    if not lines or not {*keys} <= {*(names := named(header))}:
        raise InputError(f"{path}: needs a header line that names {', '.join(keys)} and the fields")
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise InputError(f"{path}: has two columns named {twice[0]}")
    separator = _separator(header)
    columns: dict[str, list[float]] = {name: [] for name in names if name}
    for number, line in lines[head:]:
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
    return [name.strip("\"' ").lower() for name in _split(header, _separator(header))]


def _number(cell: str, what: str) -> float:
    text = cell.strip().lower().replace("−", "-")
    if text.strip("*") in ("", "na", "#n/a"):
        return np.nan
    try:
        return float(re.sub(r"(?<=[\d.])(d|(?=[+-]\d{3}$))", "e", text.replace(",", ".")))
    except ValueError:
        raise InputError(f"{what} is {cell.strip()!r}, which is no number") from None


def _scaled(keys: Sequence[str], rows: FloatArray) -> FloatArray:
    """Rows as places that lie within 1 of each other, on every axis, if they are the same."""
    axes = []
    for name, values in zip(
        keys, np.nan_to_num(rows, nan=1e9, posinf=1e9, neginf=1e9).T, strict=True
    ):
        if name == "lon":
            turn = np.radians(values)
            axes += [
                np.degrees(f(turn)) / _DEGREES + 1e9 * (values == 1e9) for f in (np.cos, np.sin)
            ]
        else:
            axes.append(values / (_DEGREES if name == "lat" else _OTHER))
    return np.column_stack(axes)


def _place(row: FloatArray) -> str:
    return f"({', '.join(f'{value:.10g}' for value in row)})"


def _in_order(keys: Sequence[str], given: FloatArray, asked: FloatArray) -> np.ndarray:
    count, theirs, ours = min(len(given), len(asked)), _scaled(keys, given), _scaled(keys, asked)
    faults = []
    if len(given) != len(asked):
        faults.append(f"the result has {len(given)} rows for {len(asked)} points")
    if (misplaced := (np.abs(theirs[:count] - ours[:count]) > 1).any(axis=1)).any():
        row = int(np.argmax(misplaced))
        faults.append(
            f"row {row + 1} is at {_place(given[row])}, "
            f"but point {row + 1} is at {_place(asked[row])}"
        )
        if (others := (np.abs(theirs[row] - ours) <= 1).all(axis=1)).any():
            faults.append(f"that row belongs to point {np.argmax(others) + 1}: keep the order")
    if faults:
        raise WrongRows("; ".join(faults))
    return np.arange(count)


def _in_any_order(keys: Sequence[str], given: FloatArray, asked: FloatArray) -> np.ndarray:
    """The result's row for each that is asked. Rows that nobody asked for are left out."""
    from scipy.spatial import KDTree

    apart, rows = KDTree(_scaled(keys, given)).query(_scaled(keys, asked), k=2, p=np.inf)
    for wrong, fault in ((apart[:, 0] > 1, "no row"), (apart[:, 1] <= 1, "several rows")):
        if wrong.any():
            raise WrongRows(
                f"the result has {fault} for {wrong.sum()} of the {len(asked)} that are asked, "
                f"first for {', '.join(keys)} = {_place(asked[np.argmax(wrong)])}"
            )
    return rows[:, 0]
