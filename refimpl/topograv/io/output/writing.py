"""Writing results."""

import csv
import io
import json
import os
import sys
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from topograv import __version__
from topograv.core.errors import InputError, warn
from topograv.io.grids.formats import gdal, geotiff, gtx, isg
from topograv.io.grids.stored import Axis
from topograv.io.output.atomic import atomic_path, check_target
from topograv.io.output.cf import write_netcdf
from topograv.io.output.labelled import Labelled, labelled, plain
from topograv.io.packing import STANDARD_STREAM
from topograv.io.points.passing import guarded
from topograv.io.text.floats import to_text

SIDECAR_VERSION = 1

_FORMATS = {
    ".csv": "CSV",
    ".nc": "netCDF",
    ".nc4": "netCDF",
    ".grd": "netCDF",
    ".tif": "GeoTIFF",
    ".tiff": "GeoTIFF",
    ".gtx": "GTX",
    ".isg": "ISG",
}
_IMAGES = ("GeoTIFF", "GTX", "ISG")
_PICTURES = (".png", ".pdf", ".svg", ".jpg")
_BLOCK = 8192  # rows of a CSV file that are turned into text at once


def write(
    result: Any,
    path: str | os.PathLike[str],
    *,
    inputs: Iterable[str | os.PathLike[str]] = (),
    plot: str | os.PathLike[str] | None = None,
) -> None:
    """Write a result in the format that the file's ending names.

    Args:
        result: A DataFrame, Dataset, DataArray or Table. Its ``attrs`` are recorded as its
            settings: in the file, or for CSV, GTX and ISG in ``NAME.json`` beside it.
        path: ``.csv`` keeps every digit, ``.nc`` is CF netCDF, and ``.tif``, ``.gtx`` and
            ``.isg`` take grids. ``-`` is CSV on standard output, without the settings.
        inputs: Files that must not be overwritten.
        plot: A ``.png``, ``.pdf``, ``.svg`` or ``.jpg`` file to draw maps of the result in.

    Raises:
        InputError: If the format cannot hold the result, or the file is an input or cannot be
            written. An older file is then left as it was.

    Examples:
        >>> import pandas as pd
        >>> write(pd.DataFrame({"lon": [10.5], "lat": [46.0], "gravity": [-12.25]}), "-")
        lon,lat,gravity
        10.5,46.0,-12.25
    """
    path, data = Path(path), labelled(result)
    kind = check_output(path, inputs=inputs, plot=plot, gridded=bool(data.grids))
    data = replace(data, settings={"source": f"topograv {__version__}"} | data.settings)
    if is_standard_output(path):
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        _write_csv(sys.stdout, data)
        sys.stdout.flush()
    else:
        _write_file(path, data, kind)
    if plot is not None:
        from topograv.io.output.maps import draw_maps

        with atomic_path(Path(plot)) as temporary:
            draw_maps(data, temporary)


def is_standard_output(path: Path) -> bool:
    """Whether a name stands for standard output."""
    return path.as_posix() in (STANDARD_STREAM, "/dev/stdout")


def _write_file(path: Path, data: Labelled, kind: str) -> None:
    with ExitStack() as stack:
        temporary = stack.enter_context(atomic_path(path))
        if kind == "CSV":
            with temporary.open("w", encoding="utf-8", newline="") as stream:
                _write_csv(stream, data)
        elif kind == "netCDF":
            write_netcdf(temporary, data)
        else:
            _write_image(temporary, data, kind)
        if (sidecar := _sidecar(path)) is not None:
            _write_settings(stack.enter_context(atomic_path(sidecar)), data)


def check_output(
    path: Path,
    *,
    inputs: Iterable[str | os.PathLike[str]] = (),
    plot: str | os.PathLike[str] | None = None,
    gridded: bool = True,
) -> str:
    """Refuse, before any work is done, what :func:`write` would refuse. Returns the format."""
    piped = is_standard_output(path)
    if (kind := "CSV" if piped else _FORMATS.get(path.suffix.lower())) is None:
        raise InputError(
            f"cannot tell a format from {path}; end it in .csv, .nc, .tif, .gtx or .isg"
        )
    if kind in _IMAGES and not gridded:
        raise InputError(f"{kind} holds only grids; write points to .csv or .nc")
    if kind == "GeoTIFF":
        gdal.library()
    if plot is not None and Path(plot).suffix.lower() not in _PICTURES:
        raise InputError(f"cannot draw in {plot}; end it in one of {', '.join(_PICTURES)}")
    inputs = list(inputs)
    for target in filter(None, [plot] if piped else [path, _sidecar(path), plot]):
        check_target(Path(target), inputs)
    return kind


def _sidecar(path: Path) -> Path | None:
    """Where the settings go if the format has no room for them."""
    roomless = _FORMATS[path.suffix.lower()] in ("CSV", "GTX", "ISG")
    return path.with_name(f"{path.name}.json") if roomless else None


def _write_settings(path: Path, data: Labelled) -> None:
    units = {name: v.attrs["units"] for name, v in data.variables.items() if "units" in v.attrs}
    record = {"schema_version": SIDECAR_VERSION, "units": units, "settings": data.settings}
    text = json.dumps(record, indent=2, default=_for_json, ensure_ascii=False)
    path.write_text(text + "\n", encoding="utf-8", errors="replace")


def _for_json(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)


def _write_csv(stream: TextIO, data: Labelled) -> None:
    columns = data.columns()
    csv.writer(stream, lineterminator="\n").writerow(map(guarded, columns))
    for start in range(0, max(map(len, columns.values()), default=0), _BLOCK):
        _write_rows(stream, [column[start : start + _BLOCK] for column in columns.values()])


def _write_rows(stream: TextIO, columns: list[np.ndarray]) -> None:
    floats = [column.dtype in (np.float32, np.float64) for column in columns]
    if all(floats):
        stream.write(to_text(np.column_stack(columns)) + "\n")
    elif not floats[0] and any(str(name).startswith(("#", "%", "!", "//")) for name in columns[0]):
        # A name that begins like a comment is quoted, or the row would be skipped as one.
        writer = csv.writer(stream, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
        writer.writerows(zip(*(map(guarded, column.tolist()) for column in columns), strict=True))
    else:
        cells = [
            to_text(column[:, None]).split() if is_float else map(guarded, column.tolist())
            for column, is_float in zip(columns, floats, strict=True)
        ]
        csv.writer(stream, lineterminator="\n").writerows(zip(*cells, strict=True))


def _write_image(path: Path, data: Labelled, kind: str) -> None:
    lon, lat = (data.variables[name].values.astype(float) for name in ("lon", "lat"))
    order = np.ix_(np.argsort(lat), np.argsort(lon))
    axes = _even_axis(np.sort(lon), kind), _even_axis(np.sort(lat), kind)
    bands = {name: (g.values[order], g.attrs.get("units", "")) for name, g in data.grids.items()}
    # Beside other grids, the height only says where they are, so it comes last.
    bands = dict(sorted(bands.items(), key=lambda band: band[0] == "height"))
    if kind == "GeoTIFF":
        geotiff.write(path, *axes, bands, {k: plain(v) for k, v in data.settings.items()})
        return
    name = "geoid" if "geoid" in bands else next(iter(bands))
    if len(fields := [band for band in bands if band != "height"]) > 1 and name != "geoid":
        warn(f"{kind} holds one grid, so of {', '.join(fields)} only {name} was written")
    data.settings["variable"] = name
    if kind == "GTX":
        gtx.write(path, *axes, bands[name][0])
    else:
        isg.write(path, *axes, *bands[name], data.settings)


def _even_axis(labels: np.ndarray, kind: str) -> Axis:
    steps = np.diff(labels)
    if steps.size == 0 or np.ptp(steps) > 1e-6 * steps.max():
        raise InputError(f"{kind} needs two or more evenly spaced rows and columns; write .nc")
    return Axis(labels[0], (labels[-1] - labels[0]) / steps.size, labels.size)
