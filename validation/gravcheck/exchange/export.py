"""A task as plain files, for a program in any language."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gravcheck.formats import VERSION, make_folder, write_text
from gravcheck.jobs.task import Content, File, Gridded, Harmonics, JobTask

TASK = "task.json"


def export(
    task: JobTask,
    folder: Path,
    about: Mapping[str, Any] | None = None,
    files: Mapping[str, File] | None = None,
) -> dict[str, Any]:
    """Write ``task.json`` and the task's files, and return the contents of the first.

    Args:
        about: Is put at the top of ``task.json``.
        files: The task's, if they are at hand already.
    """
    make_folder(folder)
    files = task.files() if files is None else files
    for name, file in files.items():
        _write(folder / name, file.content)
    settings = task.settings()
    bulky = {key: value for key, value in settings.items() if isinstance(value, dict)}
    contents = {
        "schema_version": VERSION,
        **(about or {}),
        "job": task.job,
        "fields": list(task.fields),
        "units": {name: _ascii(task.units[name]) for name in task.fields},
        **{key: value for key, value in settings.items() if key not in bulky},
        "constants": asdict(task.constants),
        "conventions": task.conventions() | {"result": _result_rule(task)},
        "files": {name: file.about for name, file in files.items()},
        "example": task.example(),
        **bulky,
    }
    write_text(folder / TASK, _readable(contents) + "\n")
    return contents


def _result_rule(task: JobTask) -> str:
    order = "in the order of the input" if task.ordered else "in any order"
    return (
        f"A CSV file with a header line: {', '.join(task.rows())} and the fields. It has "
        f"{task.size()} rows, {order}. Keep at least 6 decimals of an angle and 2 of a height, "
        "and enough digits of each field for its tolerance."
    )


def _ascii(unit: str) -> str:
    return unit.replace("²", "2").replace("″", "arcsec")


def _write(path: Path, content: Content) -> None:
    if isinstance(content, str):
        write_text(path, content)
    elif isinstance(content, Harmonics):
        write_text(path, _gfc(content, path.stem))
    elif not isinstance(content, Gridded):
        write_text(path, _csv(content))
    elif path.suffix == ".nc":
        content.raster.to_xarray(content.name, content.unit).to_netcdf(path)
    elif path.suffix == ".gri":
        write_text(path, _gravsoft(content))
    else:
        lon, lat = np.meshgrid(content.raster.grid.lon, content.raster.grid.lat)
        write_text(path, _csv({"lon": lon, "lat": lat, content.name: content.raster.values}))


def _csv(columns: Mapping[str, ArrayLike]) -> str:
    rows = zip(*(np.ravel(column).tolist() for column in columns.values()), strict=True)
    return "\n".join([",".join(columns), *(",".join(map(repr, row)) for row in rows)]) + "\n"


def _gravsoft(content: Gridded) -> str:
    """The outer centres and the steps, then the rows from north to south, eight values a line."""
    grid = content.raster.grid
    steps = (np.diff(edges).mean() for edges in (grid.lat_edges, grid.lon_edges))
    lines = [[*grid.lat[[0, -1]], *grid.lon[[0, -1]], *steps]]
    for row in content.raster.values[::-1]:
        lines += [[], *(list(row[start : start + 8]) for start in range(0, row.size, 8))]
    return "".join(" ".join(repr(float(value)) for value in line) + "\n" for line in lines)


def _gfc(model: Harmonics, name: str) -> str:
    degree = model.coefficients.shape[1] - 1
    head = {
        "product_type": "gravity_field",
        "modelname": name,
        "earth_gravity_constant": f"{model.gm:.16e}",
        "radius": f"{model.radius:.16e}",
        "max_degree": degree,
        "errors": "no",
        "norm": "fully_normalized",
        "tide_system": model.tide_system,
    }
    lines = ["begin_of_head", *(f"{key:24}{value}" for key, value in head.items()), "end_of_head"]
    n, m = np.tril_indices(degree + 1)
    rows = zip(n.tolist(), m.tolist(), *model.coefficients[:, n, m].tolist(), strict=True)
    lines += [f"gfc {n:5} {m:5} {c:24.16e} {s:24.16e}" for n, m, c, s in rows]
    return "\n".join(lines) + "\n"


def _readable(value: Any, indent: str = "") -> str:
    """JSON with a line for each key and for each row of numbers."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [f"{json.dumps(key)}: {_readable(item, inner)}" for key, item in value.items()]
        brackets = "{}"
    elif isinstance(value, list) and value and isinstance(value[0], dict | list):
        lines, brackets = [_readable(item, inner) for item in value], "[]"
    else:
        return json.dumps(value)
    return f"{brackets[0]}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{brackets[1]}"
