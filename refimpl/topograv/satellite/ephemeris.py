"""Tables of a satellite's Earth-fixed positions."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from topograv.core.arrays import FloatArray, as_floats
from topograv.core.errors import InputError, warn

if TYPE_CHECKING:
    import pandas as pd

_AXES = ["x", "y", "z"]
_TIME_NAMES = ("time", "timestamp", "epoch", "utc", "datetime")
_LOWEST = 6.3e6  # metres from the centre; in kilometres that is far beyond the Moon


def read_orbit(path: str | os.PathLike[str], *, columns: str | None = None) -> "pd.DataFrame":
    """Read delimited text with the columns ``x``, ``y``, ``z`` and, optionally, ``time``.

    The positions are Earth-fixed, in metres or kilometres, and come back in metres. Times are
    ISO 8601 dates or seconds. Rows keep their order, and other columns their text.

    Args:
        path: The file.
        columns: The first columns of a file without a header, such as ``time,x,y,z``.

    Returns:
        The table.

    Raises:
        InputError: If a column is missing, a value cannot be read, or a position is underground.
    """
    import pandas as pd

    from topograv.io.doubts import naming
    from topograv.io.text.delimited import open_sheet
    from topograv.io.text.opening import text_file

    with naming(Path(path)):
        sheet = open_sheet(text_file(Path(path), None))
        cells, lines = sheet.cells()
        names = [name.strip() for name in columns.split(",")] if columns else sheet.header or []
        names = [*names, *(f"column{index + 1}" for index in range(len(names), len(cells)))]
        known = dict.fromkeys(_TIME_NAMES, "time") | {axis: axis for axis in _AXES}
        names = [known.get(name.lower().split(" ")[0].split("_")[0], name) for name in names]
        if len(names) != len(cells) or len(set(names)) < len(names) or set(_AXES) - set(names):
            raise InputError(
                f"an orbit needs one column each named x, y and z, but its {len(cells)} columns "
                f"are {', '.join(names)}; name them with --orbit-columns"
            )
        orbit = pd.DataFrame(dict(zip(names, cells, strict=True)))
        for name in [*_AXES, "time"] if "time" in names else _AXES:
            values = pd.to_numeric(orbit[name], errors="coerce")
            if name == "time" and values.isna().all():
                dates = pd.to_datetime(orbit[name], format="ISO8601", utc=True, errors="coerce")
                values = dates.dt.tz_localize(None)
            if values.isna().any():
                row = int(np.argmax(values.isna()))
                raise InputError(f"line {lines[row]}: cannot read the {name} {orbit[name][row]!r}")
            orbit[name] = values
        if np.linalg.norm(orbit[_AXES].to_numpy(float), axis=1).max(initial=0) < _LOWEST / 10:
            orbit[_AXES] *= 1000.0
        earth_fixed(orbit)
    _warn_if_inertial(orbit)
    orbit.attrs["units"] = dict.fromkeys(_AXES, "m")
    return orbit


def earth_fixed(orbit: "pd.DataFrame") -> FloatArray:
    """The positions as rows, checked to be metres and outside the Earth."""
    if missing := [axis for axis in _AXES if axis not in orbit]:
        raise InputError(f"the orbit has no column {missing[0]!r}; it has {list(orbit)}")
    positions = as_floats(orbit[_AXES], "the orbit's positions")
    radii = np.linalg.norm(positions, axis=1)
    if (bad := ~(np.isfinite(radii) & (radii >= _LOWEST))).any():
        row = int(np.argmax(bad))
        raise InputError(f"position {row + 1} lies {radii[row]:g} m from the Earth's centre")
    return positions


def _warn_if_inertial(orbit: "pd.DataFrame") -> None:
    """Seen from the Earth an inclined orbit's plane turns, by a radian in under four hours."""
    if "time" not in orbit or len(orbit) < 10:
        return
    span = np.ptp(orbit["time"].to_numpy())
    seconds = span / np.timedelta64(1, "s") if span.dtype.kind == "m" else span
    _, spread, axes = np.linalg.svd(earth_fixed(orbit), full_matrices=False)
    if seconds > 3 * 3600 and spread[2] < 0.03 * spread[0] and abs(axes[2, 2]) < 0.9:
        warn("the orbit stays in one plane, so its positions seem inertial, not Earth-fixed")
