"""Heights that are unlikely to mean what they were taken for."""

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.io.doubts import Shared, doubt, note, option
from topograv.io.grids.meaning import GridOptions
from topograv.io.grids.stored import StoredGrid

_LOWEST_BESIDE_FILL = 100.0  # metres; real ground at 0 has lower ground than this beside it


def check_heights(heights: FloatArray, stored: StoredGrid, options: GridOptions) -> None:
    """Warn of, or refuse, a doubtful unit, direction or filling. Cells without data are NaN."""
    sample = heights.flat[:: max(heights.size // 10_000, 1)]
    if (sample := sample[np.isfinite(sample)]).size == 0:
        return
    if stored.units is None:
        _check_unit(heights)
    elif isinstance(options.units, Shared):
        note(f"heights of {sample.min():.0f} to {sample.max():.0f} m")
    if options.positive is None and np.median(sample) > 0:
        _check_direction(stored)
    if options.nodata is None and (sample == 0).any():
        _check_corners(sample, stored)


def _check_unit(heights: FloatArray) -> None:
    low, high = np.fmin.reduce(heights, axis=None), np.fmax.reduce(heights, axis=None)
    if heights.size < 100 or not high - low > 0.3:
        return
    for unit, suspect in (("ft", 9000 < high < 30_000), ("km", max(high, -low) < 11)):
        if suspect and np.unique(heights.flat[:: heights.size // 100]).size > 20:
            doubt(
                f"it names no unit, and its heights of {low:g} to {high:g} were taken as metres; "
                f"confirm with {option('units', 'm')} or correct with {option('units', unit)}"
            )


def _check_direction(stored: StoredGrid) -> None:
    """For a grid that came out as mostly land."""
    up, down = option("positive", "up"), option("positive", "down")
    if stored.down:
        doubt(
            "it says that it holds depths, but most are negative and became land; "
            f"confirm with {down} or correct with {up}"
        )
    elif "depth" in stored.name.lower():
        raise InputError(
            f"{stored.name!r} is mostly positive, which as a height is land; "
            f"say {down} if these are depths, or else {up}"
        )


def _check_corners(sample: FloatArray, stored: StoredGrid) -> None:
    """A DEM that was warped without a code for voids touches its four sides and is 0 between."""
    rows, columns = stored.y.size, stored.x.size
    if min(rows, columns) < 20 or (sample[sample != 0] < _LOWEST_BESIDE_FILL).any():
        return
    ends = [(slice(0, 2), slice(count - 2, count)) for count in (rows, columns)]
    if any(np.any(stored.read(down, across)) for down in ends[0] for across in ends[1]):
        return
    sides = [(down, slice(0, columns)) for down in ends[0]]
    sides += [(slice(0, rows), across) for across in ends[1]]
    if all(np.any(stored.read(*side)) for side in sides):
        doubt(
            "its corners hold 0 beside high ground, and were taken as terrain; if they have no "
            f"data, say {option('nodata', '0')} {option('voids', 'empty')}, "
            f"or else {option('nodata', 'nan')}"
        )
