"""A task as plain files, for a program in any language."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gravcheck.formats import VERSION, make_folder, write_text
from gravcheck.jobs.field import conventions
from gravcheck.jobs.field.task import BODY_COLUMNS, FIELD_UNITS, Task, Terrain
from topograv.core.constants import DEFAULT_CONSTANTS
from topograv.core.grid import Grid
from topograv.core.layers import Layer, VolumeLayer
from topograv.core.raster import Raster
from topograv.masses import as_model

FILES = ("task.json", "dem.nc", "dem.csv", "points.csv", "bodies.csv", "density.nc", "land.nc")


def export(task: Task, folder: Path, about: dict[str, Any] | None = None) -> dict[str, Any]:
    """Write ``task.json``, ``dem.nc``, ``dem.csv``, ``points.csv`` and ``bodies.csv``.

    ``about`` is put at the top of ``task.json``, whose contents are returned.
    """
    make_folder(folder)
    terrain = task.masses if isinstance(task.masses, Terrain) else None
    dem = terrain.dem if terrain else _top_of(task.layers[0])
    lon, lat = np.meshgrid(dem.grid.lon, dem.grid.lat)
    place = ("lon", "lat", "height")
    _write_csv(folder / "dem.csv", place, (lon, lat, dem.values))
    _write_csv(folder / "points.csv", place, vars(task.points).values())
    _write_csv(folder / "bodies.csv", BODY_COLUMNS, task.bodies().T)
    dem.to_xarray().to_netcdf(folder / "dem.nc")
    for name, unit in (("density", "kg m-3"), ("land", "1")):
        if isinstance(grid := getattr(terrain, name, None), Raster):
            grid.to_xarray(name, unit).to_netcdf(folder / f"{name}.nc")
    contents = {
        "schema_version": VERSION,
        **(about or {}),
        "fields": list(task.fields),
        "units": {name: FIELD_UNITS[name].replace("²", "2") for name in task.fields},
        "accuracy": task.accuracy,
        "model": terrain.model if terrain else "layers",
        "cap": task.cap,
        "constants": asdict(task.constants),
        "conventions": conventions.CONVENTIONS,
        "files": {
            "points.csv": f"{len(task.points)} points.",
            "dem.csv": "One cell a row: rows from south to north, each from west to east.",
            "dem.nc": "The same DEM as netCDF.",
            "bodies.csv": conventions.BODIES,
        },
        "topograv": _command(task, terrain) if terrain else None,
        "masses": _masses(task, terrain),
        "dem": {"rows": dem.grid.shape[0], "columns": dem.grid.shape[1], **_edges(dem.grid)},
    }
    write_text(folder / "task.json", _readable(contents) + "\n")
    return contents


def _masses(task: Task, terrain: Terrain | None) -> dict[str, Any]:
    """A DEM's rule in words where that is short, and otherwise the layers themselves."""
    if terrain is None or terrain.rock_equivalent or terrain.model not in conventions.COMPENSATION:
        return {"rule": conventions.LAYERS, "layers": [_layer(layer) for layer in task.layers]}
    constants, grid = task.constants, terrain.dem.grid
    depth = getattr(as_model(terrain.model, terrain.depth), "depth", 0.0)
    if depth is None:
        airy = terrain.model == "airy"
        depth = constants.crust_thickness if airy else constants.compensation_depth
    density = constants.crust_density if terrain.density is None else terrain.density
    return {
        "rule": conventions.TOPOGRAPHY,
        "compensation": conventions.COMPENSATION[terrain.model],
        "depth": None if terrain.model == "topography" else depth,
        "density": _values(density.on(grid) if isinstance(density, Raster) else density),
        "land": False if terrain.land is None else _values(terrain.land.on(grid) != 0),
    }


def _layer(layer: Layer) -> dict[str, Any]:
    keys = ("bottom", "top", "density") if isinstance(layer, VolumeLayer) else ("height", "density")
    values = {key: _values(getattr(layer, key)) for key in keys}
    return {"name": layer.name, **_edges(layer.grid), **values}


def _edges(grid: Grid) -> dict[str, list[float]]:
    return {"lon_edges": grid.lon_edges.tolist(), "lat_edges": grid.lat_edges.tolist()}


def _values(values: ArrayLike) -> Any:
    array = np.asarray(values)
    return array.flat[0].item() if (array == array.flat[0]).all() else array.tolist()


def _top_of(layer: Layer) -> Raster:
    return Raster(layer.grid, layer.top if isinstance(layer, VolumeLayer) else layer.height)


def _command(task: Task, terrain: Terrain) -> list[str]:
    """The arguments with which topograv solves the task, run in its folder."""
    options = {
        "--dem": "dem.nc",
        "--points": "points.csv",
        "--model": terrain.model,
        "--fields": ",".join(task.fields),
        "--accuracy": task.accuracy,
        "--cap": task.cap,
        "--depth": terrain.depth,
        "--density": "density.nc" if isinstance(terrain.density, Raster) else terrain.density,
        "--land": terrain.land and "land.nc",
    }
    words = [str(word) for pair in options.items() if pair[1] is not None for word in pair]
    for name, value in asdict(task.constants).items():
        if value != getattr(DEFAULT_CONSTANTS, name):
            words += ["--constant", f"{name}={value!r}"]
    words += ["--rock-equivalent"] * terrain.rock_equivalent
    return ["topograv", "effect", *words, "--out", "result.csv"]


def _write_csv(path: Path, header: Sequence[str], columns: Iterable[ArrayLike]) -> None:
    rows = zip(*(np.ravel(column).tolist() for column in columns), strict=True)
    lines = [",".join(header), *(",".join(map(repr, row)) for row in rows)]
    write_text(path, "\n".join(lines) + "\n")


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
