"""NOAA's GTX: a 40-byte header and big-endian 32-bit nodes, south row first."""

import struct
from pathlib import Path

import numpy as np

from topograv.core.errors import InputError
from topograv.io.grids.stored import DEGREES, Axis, StoredGrid, from_array
from topograv.io.limits import check_cells, check_shape
from topograv.io.packing import open_bytes

_HEADER = struct.Struct(">4d2i")  # south, west, the two steps, rows, columns
_VOID = np.float32(-88.8888)


def read(path: Path) -> StoredGrid:
    """Read a grid of heights in metres."""
    with open_bytes(path) as stream:
        header = stream.read(_HEADER.size)
        if len(header) < _HEADER.size:
            raise InputError("the GTX file ends inside its header")
        south, west, lat_step, lon_step, rows, columns = _HEADER.unpack(header)
        check_shape(rows, columns)
        if stream.seek(0, 2) != _HEADER.size + 4 * rows * columns:
            raise InputError(f"its length does not fit its header's {rows:,} by {columns:,} nodes")
        if path.stat().st_size == stream.tell():
            values: np.ndarray = np.memmap(path, ">f4", "r", _HEADER.size, (rows, columns))
        else:
            check_cells(rows, columns)
            stream.seek(_HEADER.size)
            values = np.frombuffer(stream.read(), ">f4").reshape(rows, columns)
    lon, lat = Axis(west, lon_step, columns), Axis(south, lat_step, rows)
    return StoredGrid.regular(
        lon, lat, from_array(values), units="m", axis_unit=DEGREES, void=float(_VOID)
    )


def write(path: Path, lon: Axis, lat: Axis, values: np.ndarray) -> None:
    """Write values that run from south to north."""
    header = _HEADER.pack(lat.origin, lon.origin, lat.step, lon.step, lat.count, lon.count)
    path.write_bytes(header + np.where(np.isnan(values), _VOID, values).astype(">f4").tobytes())
