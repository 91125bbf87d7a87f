"""GRAVSOFT grids: south, north, west, east and the two steps, then the nodes, north row first."""

from contextlib import suppress
from itertools import islice

import numpy as np

from topograv.core.errors import InputError
from topograv.core.rounding import header_step
from topograv.io.crs import Frame, as_frame
from topograv.io.doubts import doubt
from topograv.io.grids.stored import Axis, StoredGrid, from_array
from topograv.io.limits import check_cells, check_shape
from topograv.io.text.numbers import FORTRAN, read_numbers
from topograv.io.text.opening import TextFile

_UNKNOWN = 9999.0  # and all above it
_UTM_DATUMS = {1: 32600, 2: 23000, 3: 26700}  # WGS84, ED50 and NAD27, as EPSG's code less the zone


def recognises(head: list[str]) -> bool:
    """Whether a text begins with a label whose steps divide its region."""
    return _label(head) is not None


def read(file: TextFile) -> StoredGrid:
    """Read a file's first grid; others may follow it."""
    label = _label(file.head())
    assert label is not None
    lon, lat, length = label
    check_shape(lat.count, lon.count)
    check_cells(lat.count, lon.count)
    utm = abs(lat.origin) > 100  # such a label goes on with an ellipsoid and a zone
    count = lat.count * lon.count + 2 * utm
    with file.open() as stream:
        list(islice(stream, length))
        values = read_numbers(stream, count)
        rest = [line for line in islice(stream, 20) if line.strip(" \t\n\x1a")]
    if values.size == (lat.count - 1) * (lon.count - 1) > 1 and lon.origin >= -90:
        return _pagravf(lat, lon, values)
    if values.size != count or (rest and not recognises(rest)):
        found = f"{values.size:,}" if values.size < count else "more"
        raise InputError(f"the GRAVSOFT label promises {count:,} values, but there are {found}")
    nodes = values[2 * utm :].reshape(lat.count, lon.count)[::-1]
    nodes[nodes >= _UNKNOWN] = np.nan
    frame = Frame()
    if utm and values[0] in _UTM_DATUMS and values[1] in range(1, 61):
        with suppress(InputError):
            frame = as_frame(f"EPSG:{_UTM_DATUMS[values[0]] + int(values[1])}")
    return StoredGrid.regular(lon, lat, from_array(nodes), frame=frame)


def _pagravf(first: Axis, second: Axis, values: np.ndarray) -> StoredGrid:
    """PAGravf's label looks the same, but has longitudes first and bounds the cells' edges."""
    doubt(
        "it has too few values for GRAVSOFT, and was read as a PAGravf grid: a label of west, "
        "east, south, north and the steps, then rows of cells from the south"
    )
    lon, lat = (Axis(axis.origin, axis.step, axis.count - 1, True) for axis in (first, second))
    return StoredGrid.regular(lon, lat, from_array(values.reshape(lat.count, lon.count)))


def _label(head: list[str]) -> tuple[Axis, Axis, int] | None:
    """The two axes and the number of lines that the label takes: one, or one of 4 and one of 2."""
    lines = [(n, line.translate(FORTRAN).split()) for n, line in enumerate(head) if line.strip()]
    used = lines[:1] if lines and len(lines[0][1]) == 6 else lines[:2]
    if [len(words) for _, words in used] not in ([6], [4, 2]):
        return None
    try:
        numbers = [float(word) for _, words in used for word in words]
    except ValueError:
        return None
    south, north, west, east, lat_step, lon_step = numbers
    if not (np.abs(numbers).max() < 1e9 and min(lat_step, lon_step) > 1e-9):
        return None
    lon = _axis(west, east + 360 * (east < west), lon_step)
    lat = _axis(south, north, lat_step)
    return (lon, lat, used[-1][0] + 1) if lon and lat else None


def _axis(first: float, last: float, step: float) -> Axis | None:
    meant = header_step(step)
    steps = (last - first) / meant
    if steps < 0 or abs(steps - round(steps)) > 0.2:
        return None
    if meant == step and round(steps):  # a step of no usual size is known best from the ends
        meant = (last - first) / round(steps)
    return Axis(first, meant, round(steps) + 1)
