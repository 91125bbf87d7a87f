"""SRTM tiles: a square degree of big-endian 16-bit nodes, north row first."""

import math
import re
from pathlib import Path

import numpy as np

from topograv.core.errors import InputError
from topograv.io.grids.stored import DEGREES, Axis, StoredGrid, from_array
from topograv.io.packing import open_bytes

_LARGEST = 2 * 10_801**2  # bytes in a tile at a third of a second


def read(path: Path) -> StoredGrid:
    """Read a tile, whose name gives its south-west corner."""
    corner = re.search(r"([NS])(\d\d)([EW])(\d\d\d)", path.name.upper())
    if corner is None:
        raise InputError("only its name places an SRTM tile; name it like N27E086.hgt")
    south = int(corner[2]) * (1 if corner[1] == "N" else -1)
    west = int(corner[4]) * (1 if corner[3] == "E" else -1)
    with open_bytes(path) as stream:
        content = stream.read(_LARGEST + 1)
    side = math.isqrt(len(content) // 2)
    if side < 2 or len(content) != 2 * side**2:
        raise InputError(f"{len(content):,} bytes are no square tile of 16-bit heights")
    step = 1 / (side - 1)
    values = np.frombuffer(content, ">i2").reshape(side, side)
    return StoredGrid.regular(
        Axis(west, step, side),
        Axis(south + 1, -step, side),
        from_array(values),
        units="m",
        axis_unit=DEGREES,
    )
