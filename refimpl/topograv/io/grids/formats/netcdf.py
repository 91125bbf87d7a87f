"""Reading netCDF, as GMT, GEBCO, NOAA, GDAL and xarray write it."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from topograv.core.arrays import FloatArray, as_floats
from topograv.core.errors import InputError
from topograv.core.raster import EDGE_NAMES
from topograv.io.grids.formats.gdal import says_depth
from topograv.io.grids.formats.grid_mapping import stated_frame
from topograv.io.grids.formats.xyz import axis_labels
from topograv.io.grids.stored import BEYOND, DEGREES, Axis, StoredGrid, choose_variable
from topograv.io.limits import MOST_POINTS, MOST_TEXT_BYTES, check_shape
from topograv.io.packing import open_bytes
from topograv.io.text.headings import heading, length_unit

_PLACEHOLDER = re.compile(r"[xyz1-]|user_[xyz]_unit|unknown|none", re.IGNORECASE)


def is_netcdf(start: bytes) -> bool:
    """Whether a file begins like netCDF, classic or HDF5."""
    return start[:4] in (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


@contextmanager
def open_dataset(path: Path) -> Iterator[Any]:
    """Open a file with netCDF4, unpacking it into memory if it is compressed."""
    import netCDF4

    with path.open("rb") as raw:
        packed = not is_netcdf(raw.read(4))
    memory = None
    if packed:
        with open_bytes(path) as stream:
            if len(memory := stream.read(MOST_TEXT_BYTES // 4)) == MOST_TEXT_BYTES // 4:
                raise InputError("it is too large to unpack in memory; unpack it first")
    try:
        with netCDF4.Dataset(path.absolute(), memory=memory) as dataset:
            _check_length(dataset, len(memory) if memory else path.stat().st_size)
            yield dataset
    except (OSError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"the netCDF file is damaged or cut short ({reason})") from error


@contextmanager
def open_grid(path: Path, variable: str | None, *, heights: bool) -> Iterator[StoredGrid]:
    """Open one of a file's grids."""
    with open_dataset(path) as dataset:
        flat = {"x_range", "y_range", "spacing", "dimension", "z"} <= set(dataset.variables)
        yield _flat_grid(dataset) if flat else _grid(dataset, variable, heights)


def read_columns(path: Path) -> tuple[list[str], list[Any]]:
    """The headings and values of the variables that run along a file's list of points."""
    with open_dataset(path) as dataset:
        lists = [variable for variable in dataset.variables.values() if variable.ndim == 1]
        along = {_role(variable): variable.dimensions for variable in lists}
        if "lon" not in along or along["lon"] != along.get("lat"):
            raise InputError("it holds no list of points: no lon and lat along one dimension")
        lists = [variable for variable in lists if variable.dimensions == along["lon"]]
        if not 0 < lists[0].size <= MOST_POINTS:
            raise InputError(f"it has {lists[0].size:,} points; from 1 to {MOST_POINTS:,} are read")
        names, columns = [], []
        for variable in lists:
            unit = _text(variable, "units") or length_unit(_text(variable, "long_name"))
            unit = unit if heading(variable.name).role else None
            names.append(f"{variable.name} ({unit})" if unit else variable.name)
            values = variable[:]
            columns.append(as_floats(values, "") if np.ma.is_masked(values) else np.asarray(values))
        return names, columns


def _check_length(dataset: Any, size: int) -> None:
    """The library reads zeros past the end of a classic file, so look for that end."""
    if dataset.data_model.startswith("NETCDF3"):
        needed = sum(var.size * var.dtype.itemsize for var in dataset.variables.values())
        if size < needed + 32 * len(dataset.variables):
            raise InputError(
                f"the netCDF file is cut short: its values alone take {needed:,} bytes"
            )


def _grid(dataset: Any, wanted: str | None, heights: bool) -> StoredGrid:
    axes: dict[str, dict[str, Any]] = {"lon": {}, "lat": {}}
    for variable in dataset.variables.values():
        if variable.ndim == 1 and (role := _role(variable)) in axes:
            dimension = variable.dimensions[0]
            if dimension not in axes[role] or variable.name == dimension:
                axes[role][dimension] = variable
    grids = [
        variable
        for variable in dataset.variables.values()
        if variable.ndim > 1 and all(set(variable.dimensions) & set(a) for a in axes.values())
        if heading(variable.name).role not in axes and np.dtype(variable.dtype).kind in "fiu"
    ]
    if not grids:
        raise InputError(
            "found no grid on one-dimensional longitudes and latitudes among its variables "
            f"({', '.join(dataset.variables) or 'none'})"
        )
    names = [grid.name for grid in grids]
    # Where a height is attached to other grids as their coordinate, it is theirs, not the DEM.
    attached = " ".join(_text(grid, "coordinates") for grid in grids).split()
    own = [name for name in names if name not in attached]
    usual = [name for name in own if heights and heading(name).role == "height"]
    grid = grids[choose_variable(names, wanted, usual or own)]
    x, y = (next(axes[role][d] for d in grid.dimensions if d in axes[role]) for role in axes)
    check_shape(y.size, x.size)
    x_at, y_at = (grid.dimensions.index(axis.dimensions[0]) for axis in (x, y))
    for index, (name, size) in enumerate(zip(grid.dimensions, grid.shape, strict=True)):
        if index not in (x_at, y_at) and size != 1:
            raise InputError(f"{grid.name} has {size} layers along {name}; save the one you mean")

    mask = dataset.variables.get("covered") if "covered" in attached else None

    def read(rows: slice, columns: slice) -> np.ndarray:
        block = tuple({x_at: columns, y_at: rows}.get(index, 0) for index in range(grid.ndim))
        values = _unpacked(grid, block)
        if mask is not None and mask.dimensions == grid.dimensions:
            values = np.where(mask[block], as_floats(values, grid.name), BEYOND)
        return values.T if x_at < y_at else values

    (lon, unit), (lat, _) = _labels(x, "lon"), _labels(y, "lat")
    bounds = _bounds(dataset, x, y)
    return StoredGrid(
        lon,
        lat,
        read,
        name=grid.name,
        units=_text(grid, "units")
        or length_unit(_text(grid, "long_name"))
        or length_unit(grid.name),
        bounds=bounds if np.array_equal(lon, x[:]) and np.array_equal(lat, y[:]) else None,
        frame=stated_frame(dataset, grid),
        axis_unit=unit,
        down=says_depth(_text(grid, "positive"), _text(grid, "standard_name")),
        partial=mask is not None,
    )


def _labels(axis: Any, role: str) -> tuple[FloatArray, str | None]:
    """An axis, and its unit from its attributes or its name."""
    named = heading(axis.name)
    unit = _text(axis, "units") or length_unit(_text(axis, "long_name")) or named.unit
    values, found = axis_labels(as_floats(axis[:], axis.name), named._replace(unit=unit), role)
    standard = _text(axis, "standard_name")
    if found in (None, DEGREES) and standard.startswith(("projection_", "grid_")):
        found = f"a {standard}"
    return values, found


def _unpacked(grid: Any, block: tuple) -> np.ndarray:
    """Values with their scale and offset applied in double precision."""
    packing = [
        float(str(np.ravel(getattr(grid, name, default))[0]))
        for name, default in (("scale_factor", 1), ("add_offset", 0))
    ]
    grid.set_auto_scale(hasattr(grid, "_Unsigned") and packing == [1, 0])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of a fill value that does not fit the variable's type
        values = grid[block]
    if packing != [1, 0]:
        if _text(grid, "_Unsigned").lower() == "true":
            values = values.astype(values.dtype.str.replace("i", "u"))
        values = as_floats(values, grid.name) * packing[0] + packing[1]
    return values


def _bounds(dataset: Any, x: Any, y: Any) -> tuple[FloatArray, FloatArray] | None:
    """The cells' edges, where the file has them and the centres would not give them."""
    found = []
    for axis, pair in zip((x, y), EDGE_NAMES, strict=True):
        if (name := _text(axis, "bounds")) in dataset.variables:
            bounds = as_floats(dataset[name][:], name)
        elif set(pair) <= set(dataset.variables):
            bounds = np.column_stack([as_floats(dataset[name][:], name) for name in pair])
        else:
            return None
        if bounds.shape != (axis.size, 2):
            return None
        found.append(bounds)
    # Even cells are better found from their centres, where rounding is undone.
    even = all(len(b) > 1 and np.ptp(np.diff(b)) < 1e-3 * np.abs(np.diff(b)).max() for b in found)
    centred = all(
        np.abs(b.mean(axis=1) - axis[:]).max() < 1e-3 * np.abs(np.diff(b)).max()
        for b, axis in zip(found, (x, y), strict=True)
    )
    return None if even and centred else (found[0], found[1])


def _flat_grid(dataset: Any) -> StoredGrid:
    """The layout of GMT 3 and of the first GEBCO grids: one long list, north row first."""
    z = dataset["z"]
    columns, rows = map(int, dataset["dimension"][:])
    if z.size != rows * columns:
        raise InputError(f"z has {z.size:,} values, not {rows:,} by {columns:,}")
    cells = bool(getattr(z, "node_offset", 0))
    dx, dy = map(float, dataset["spacing"][:])

    def read(chosen: slice, across: slice) -> np.ndarray:
        starts = range(chosen.start * columns, chosen.stop * columns, columns)
        lines = (_unpacked(z, (slice(s + across.start, s + across.stop),)) for s in starts)
        return np.stack([as_floats(line, "z") for line in lines])

    return StoredGrid.regular(
        Axis(float(dataset["x_range"][0]), dx, columns, from_edge=cells),
        Axis(float(dataset["y_range"][1]), -dy, rows, from_edge=cells),
        read,
        name="z",
        units=length_unit(f"z ({_text(z, 'units')})"),
        axis_unit=length_unit(f"x ({_text(dataset['x_range'], 'units')})"),
        down=says_depth(_text(z, "positive"), ""),
    )


def _role(variable: Any) -> str | None:
    """Whether a variable is a longitude or a latitude, by its attributes or else by its name."""
    unit, standard = _text(variable, "units").lower(), _text(variable, "standard_name")
    if variable.name in (name for pair in EDGE_NAMES for name in pair):
        return None
    for role, side, name in (("lon", "e", "longitude"), ("lat", "n", "latitude")):
        if standard == name or unit.replace("s_", "_").startswith(f"degree_{side}"):
            return role
    if standard in ("projection_x_coordinate", "projection_y_coordinate"):
        return "lon" if "_x_" in standard else "lat"
    named = heading(_text(variable, "long_name")).role or heading(variable.name).role
    return named or {"X": "lon", "Y": "lat"}.get(_text(variable, "axis").upper())


def _text(variable: Any, attribute: str) -> str:
    text = str(getattr(variable, attribute, "")).strip()
    return "" if _PLACEHOLDER.fullmatch(text) and attribute == "units" else text
