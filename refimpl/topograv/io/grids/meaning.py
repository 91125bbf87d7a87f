"""What a grid's numbers mean, from what its file states and what the user says."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from topograv.core.arrays import FloatArray, as_floats
from topograv.core.choices import require_choice
from topograv.core.errors import InputError
from topograv.io.crs import SAME_PLACE, Frame, as_frame, metres_apart, projected_error
from topograv.io.doubts import Shared, doubt, option
from topograv.io.grids.stored import BEYOND, DEGREES, StoredGrid
from topograv.io.units import factor, required_factor

UNITS = {"height": "m", "density": "kg m-3", "other": None}


@dataclass(frozen=True, kw_only=True)
class GridOptions:
    """The options of :func:`topograv.io.read_raster` that do not choose a part of the grid."""

    quantity: str = "height"
    variable: str | None = None
    columns: str | Sequence[str] | None = None
    units: str | None = None
    voids: float | str | None = None
    crs: str | None = None
    nodata: float | str | None = None
    positive: str | None = None

    def __post_init__(self) -> None:
        require_choice(self.quantity, UNITS, "quantity")
        if self.positive is not None:
            require_choice(self.positive, ("up", "down"), "positive direction")


def understood(stored: StoredGrid, options: GridOptions) -> StoredGrid:
    """The grid with its frame settled, and values in SI units, upwards, with NaN in the voids.

    Its ``units`` stay None if nothing names them.
    """
    frame = _frame(stored, options.crs)
    scale, unit = _scale(stored, frame, options)
    is_height = options.quantity == "height"
    down = stored.down or (is_height and frame.down)
    if options.positive is not None and not (down and isinstance(options.positive, Shared)):
        down = options.positive == "down"
    code = np.nan if options.nodata is None else _number(options.nodata)

    def read(rows: slice, columns: slice) -> FloatArray:
        values = as_floats(stored.read(rows, columns), "the grid's values")
        void = stored.is_void(values)
        if not np.isnan(code):
            void |= (values == code) | (values == np.float32(code))
        found = np.where(void, np.nan, values) if void.any() else values
        if down or scale != 1:
            found = found * (-scale if down else scale) + 0.0
        if stored.partial:
            found[values == BEYOND] = BEYOND
        return found

    stretch = _stretch(stored, frame)
    return replace(
        stored,
        x=stored.x * stretch,
        y=stored.y * stretch,
        bounds=stored.bounds and (stored.bounds[0] * stretch, stored.bounds[1] * stretch),
        read=read,
        units=unit,
        void=None,
        frame=frame,
        axis_unit=None,
        down=down,
    )


def _number(nodata: float | str) -> float:
    try:
        return float(nodata)
    except ValueError:
        raise InputError(f"the value that marks a void must be a number, not {nodata!r}") from None


def _frame(stored: StoredGrid, crs: str | None) -> Frame:
    own, given = stored.frame, as_frame(None if crs is None else str(crs))
    stated = own.horizontal is not None
    could_be_degrees = stored.fits_degrees and stored.axis_unit in (None, DEGREES)
    says_degrees = could_be_degrees and (not own.map_unit if stated else bool(stored.axis_unit))
    if given.horizontal is None:
        return own.over(given) if isinstance(crs, Shared) else given.over(own)
    agrees = stated and _agree(own, given, stored)
    if isinstance(crs, Shared) and not agrees:
        if stated or could_be_degrees == bool(given.map_unit):
            return own
    elif given.map_unit and says_degrees:
        raise InputError(
            f"its coordinates are degrees, which do not fit {given.name}; "
            f"leave out {option('crs', given.name)}"
        )
    elif stated and not agrees:
        doubt(f"it states {own.name}, but was read as {given.name}, as asked")
    elif given.map_unit and could_be_degrees and not stated:
        doubt(f"its coordinates could be degrees, but were read as those of {given.name}, as asked")
    return given.over(own)


def _agree(one: Frame, other: Frame, stored: StoredGrid) -> bool:
    x, y = stored.x[:1], stored.y[:1]
    return bool(metres_apart(*one.to_geographic(x, y), *other.to_geographic(x, y))[0] < SAME_PLACE)


def _stretch(stored: StoredGrid, frame: Frame) -> float:
    """What turns the coordinates into the frame's unit."""
    unit = stored.axis_unit
    if frame.map_unit:
        return map_stretch(unit, frame.map_unit)
    if unit not in (None, DEGREES) and frame.horizontal is None:
        raise projected_error(f"its coordinates are in {unit}")
    if (unit and factor(unit)) or not stored.fits_degrees:
        x, y = stored.x[-1], stored.y[-1]
        raise projected_error(f"coordinates such as {x:.9g}, {y:.9g} are not degrees")
    return 1.0


def map_stretch(unit: str | None, map_unit: float) -> float:
    """What turns coordinates in a stated unit into a map's. Plain feet are the map's own feet."""
    ratio = (factor(unit or "") or map_unit) / map_unit
    return 1.0 if abs(ratio - 1) < 1e-4 else ratio


def _scale(stored: StoredGrid, frame: Frame, options: GridOptions) -> tuple[float, str | None]:
    """What turns the values into their usual unit, and that unit."""
    quantity, unit = options.quantity, options.units or stored.units
    if quantity == "other":
        metres = factor(unit) if unit else None
        return (metres, "m") if metres else (1.0, unit)
    scale = factor(stored.units, quantity) if stored.units else None
    if quantity == "height" and frame.height_unit:
        if scale is None or frame.height_unit != stored.frame.height_unit:
            scale = frame.height_unit
        elif abs(scale / frame.height_unit - 1) > 1e-4 and not options.units:
            raise InputError(
                f"its values are in {stored.units}, but its reference system has another unit of "
                f"height; name the right one, as in {option('units', 'm')}"
            )
    if options.units:
        asked = required_factor(options.units, quantity)
        if scale is None or not isinstance(options.units, Shared):
            scale = asked
        elif abs(scale / asked - 1) > 1e-4:
            flag = option("units", options.units)
            doubt(f"it keeps the unit that it states; to overrule that, give {flag} for each file")
    elif scale is None and unit:
        scale = required_factor(unit, quantity)
    return (1.0, None) if scale is None else (scale, UNITS[quantity])
