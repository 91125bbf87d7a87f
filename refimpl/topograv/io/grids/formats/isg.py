"""The text format of the International Service for the Geoid, versions 1.0 to 2.0."""

import datetime
import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from topograv.core.errors import InputError
from topograv.io.crs import Frame, as_frame
from topograv.io.grids.formats.xyz import gridded
from topograv.io.grids.stored import DEGREES, Axis, StoredGrid, from_array
from topograv.io.limits import check_cells, check_shape
from topograv.io.text.numbers import read_numbers
from topograv.io.text.opening import TextFile

_ENTRY = re.compile(r"\s*([A-Za-z][\w ]*?)\s*[:=]\s*(.*?)\s*")
_ANGLE = re.compile(r"(-?)(?:([\d.]+)[^\d.'\"]+)?(?:([\d.]+)'\s*)?(?:([\d.]+)(?:\"|''))?")
_VOID = -9999.0
_UNSTATED = "---"


def recognises(head: list[str]) -> bool:
    """Whether a text has an ISG header, which an ICGEM header resembles."""
    entries = _header(head)[0]
    return "isg format" in entries or {"nrows", "ncols", "lat min"} <= set(entries)


def read(file: TextFile) -> StoredGrid:
    """Read a grid, or sparse data that lie on one."""
    entries, length = _header(file.head())
    projected = entries.get("coord type", "").lower() == "projected"
    rows, columns = (int(_number(entries, key)) for key in ("nrows", "ncols"))
    check_shape(rows, columns)
    check_cells(rows, columns)
    sparse = entries.get("data format", "").lower() == "sparse"
    with file.open() as stream:
        lines = islice(stream, length, None)
        if sparse:
            words = [word for line in lines for word in line.replace("\x1a", "").split()]
            values = np.array([_value(word, "a value") for word in words])
        else:
            list(islice(stream, length))
            values = read_numbers(stream, rows * columns + 1)
    if values.size != rows * columns or (sparse and columns != 3):
        found = f"{values.size:,}" if values.size < rows * columns else "more"
        raise InputError(
            f"the ISG header promises {rows * columns:,} values, but there are {found}"
        )
    values, order = values.reshape(rows, columns), entries.get("data ordering", "").lower()
    if sparse:
        first = 0 if order.startswith(("lon", "east")) else 1
        stored = gridded(values[:, first], values[:, 1 - first], values[:, 2])
    else:
        east, north = ("east", "north") if projected else ("lon", "lat")
        values = values[:: 1 if "s-to-n" in order else -1, :: -1 if "e-to-w" in order else 1]
        axes = _axis(entries, east, columns), _axis(entries, north, rows)
        stored = StoredGrid.regular(*axes, from_array(values))
    code = entries.get("epsg code", "")
    frame = as_frame(f"EPSG:{code}") if code.isdecimal() else Frame()
    if not projected and frame.map_unit:
        frame = Frame()
    return replace(
        stored,
        name="height_anomaly" if "quasi" in entries.get("data type", "").lower() else "geoid",
        units=entries.get("data units", entries.get("units", "m")),
        void=_number(entries, "nodata") if "nodata" in entries else None,
        frame=Frame(frame.name, frame.horizontal, frame.map_unit),
        axis_unit=entries.get("coord units", "meters") if projected else DEGREES,
    )


def _header(head: list[str]) -> tuple[dict[str, str], int]:
    """The entries that have a value, and the number of lines before the data."""
    marks = {line.strip()[:11].lower(): n for n, line in enumerate(head)}
    if "end_of_head" not in marks:
        return {}, 0
    found = map(_ENTRY.fullmatch, head[marks.get("begin_of_he", 0) : marks["end_of_head"]])
    entries = {" ".join(e[1].lower().split()): e[2] for e in found if e and e[2].strip("-")}
    return entries, marks["end_of_head"] + 1


def _number(entries: dict[str, str], key: str) -> float:
    return _value(entries.get(key, ""), f"the header's {key}")


def _value(text: str, what: str) -> float:
    """A number, or degrees, minutes and seconds."""
    text = text.replace(",", ".")
    try:
        if text.endswith(("'", '"', "°")) and (angle := _ANGLE.fullmatch(text)):
            sign, *parts = angle.groups("0")
            size = sum(float(part) / 60**n for n, part in enumerate(parts))
            return -size if sign else size
        if abs(number := float(text)) < 1e30:
            return number
    except ValueError:
        pass
    raise InputError(f"{what} in the ISG file is no number: {text[:40]!r}")


def _axis(entries: dict[str, str], name: str, count: int) -> Axis:
    """The limits are the outer nodes, or the outer edges of the cells; the step tells which."""
    low, high, step = (_number(entries, k) for k in (f"{name} min", f"{name} max", f"delta {name}"))
    span = high - low + 360 * (name == "lon" and high < low)
    steps = span / step if step > 0 else np.nan
    if not count - 1.4 < steps < count + 0.4:
        raise InputError(
            f"in the ISG header, the limits and the step of {name} do not give {count}"
        )
    cells = steps > count - 0.5
    return Axis(low, span / (count - 1 + cells) if span else step, count, from_edge=cells)


def write(
    path: Path, lon: Axis, lat: Axis, values: np.ndarray, unit: str, settings: Mapping[str, Any]
) -> None:
    """Write version 2.0, from values that run from south to north. The limits are nodes."""
    kinds = {"geoid": "geoid", "height_anomaly": "quasi-geoid"}
    words = {
        "model name": settings.get("model_name", "topograv"),
        "model year": _UNSTATED,
        "model type": _UNSTATED,
        "data type": kinds.get(settings["variable"], _UNSTATED),
        "data units": "meters" if unit in ("", "m") else unit,
        "data format": "grid",
        "data ordering": "N-to-S, W-to-E",
        "ref ellipsoid": settings.get("ellipsoid", _UNSTATED),
        "ref frame": _UNSTATED,
        "height datum": _UNSTATED,
        "tide system": str(settings.get("tide_system", _UNSTATED)).replace("_", "-"),
        "coord type": "geodetic",
        "coord units": "deg",
        "map projection": _UNSTATED,
        "EPSG code": _UNSTATED,
    }
    numbers = {}
    for name, axis in (("lat", lat), ("lon", lon)):
        numbers[f"{name} min"] = f"{axis.origin:.12f}"
        numbers[f"{name} max"] = f"{axis.origin + (axis.count - 1) * axis.step:.12f}"
    numbers |= {"delta lat": f"{lat.step:.15f}", "delta lon": f"{lon.step:.15f}"}
    numbers |= {"nrows": str(lat.count), "ncols": str(lon.count), "nodata": f"{_VOID:.4f}"}
    numbers |= {"creation date": f"{datetime.date.today():%d/%m/%Y}", "ISG format": "2.0"}
    lines = [f"{key:<15}: {text}" for key, text in words.items()]
    lines += [f"{key:<15}= {text:>11}" for key, text in numbers.items()]
    header = "\n".join(["begin_of_head ".ljust(62, "="), *lines, "end_of_head ".ljust(62, "=")])
    rows = np.where(np.isnan(values), _VOID, values)[::-1]
    np.savetxt(path, rows, "%12.6f", header=header, comments="", encoding="utf-8")
