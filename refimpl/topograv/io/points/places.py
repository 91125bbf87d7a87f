"""From the columns of a place to longitudes and latitudes in WGS84 degrees."""

import re
from collections.abc import Sequence

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.io.crs import SAME_PLACE, Frame, metres_apart, projected_error
from topograv.io.doubts import doubt, option
from topograv.io.grids.meaning import map_stretch
from topograv.io.points.choosing import Coordinate, side_of
from topograv.io.points.listing import Listing
from topograv.io.text.angles import NOUNS, SIDES, angle_form, in_degrees, seem_packed
from topograv.io.text.headings import heading
from topograv.io.units import factor

_BARE = re.compile(r"[NSEW]? *[-+−]?[\d.,]+ *[NSEW]?")


def places(
    numbers: dict[str, FloatArray],
    chosen: dict[str, Coordinate],
    names: Sequence[str],
    listing: Listing,
    frame: Frame,
) -> dict[str, FloatArray]:
    """``lon`` and ``lat`` from the numbers in the main column of each."""
    headings = {role: heading(names[angle.degrees]) for role, angle in chosen.items()}
    x, y = numbers["lon"], numbers["lat"]
    small = bool((np.abs(x) <= 360).all() and (np.abs(y) <= 90).all())
    if frame.map_unit:
        if small and headings["lon"].is_geographic and not factor(headings["lon"].unit):
            raise InputError(
                f"{names[chosen['lon'].degrees]} and {names[chosen['lat'].degrees]} are degrees, "
                f"which do not fit {frame.name}; leave out {option('crs', frame.name)}"
            )
        if small and not headings["lon"].unit:
            doubt(f"the coordinates could be degrees, but were read as {frame.name}, as asked")
        x, y = (numbers[r] * map_stretch(headings[r].unit, frame.map_unit) for r in NOUNS)
        return _converted(x, y, frame, listing)
    found = []
    for role, angle in chosen.items():
        unit = headings[role].unit
        if frame.horizontal and not factor(unit) and not _is_sexagesimal_or_sided(unit):
            unit = ""  # the reference system has its own unit, and a heading may name the datum
        found.append(_angle(numbers[role], unit, role, angle, listing))
    lon, lat = found
    if (np.abs(lon) > 720).all() or (np.abs(lat) > 720).all():
        error = projected_error(f"coordinates such as {lon[0]:.9g}, {lat[0]:.9g} are not degrees")
        packed = option("columns", "lon=NAME (ddmmss),lat=NAME (ddmmss)")
        raise InputError(f"{error}; for packed minutes and seconds, say {packed}")
    if headings["lon"].key == "easting" and not (headings["lon"].unit or frame.horizontal):
        doubt(f"eastings were taken as degrees; if they are not, say {option('crs', 'CODE')}")
    if not headings["lon"].unit and len(chosen["lon"].columns) == 1 and seem_packed(lon, lat):
        advice = option("columns", "lon=NAME (dms),lat=NAME (dms)")
        doubt(f"its decimal degrees look like DD.MMSS; say {advice}, or (deg) to confirm them")
    return _converted(lon, lat, frame, listing) if frame.horizontal else {"lon": lon, "lat": lat}


def _is_sexagesimal_or_sided(unit: str) -> bool:
    return (form := angle_form(unit)) is not None and (form.parts > 1 or bool(form.side))


def _angle(
    values: FloatArray, unit: str, role: str, angle: Coordinate, listing: Listing
) -> FloatArray:
    cells = listing.columns[angle.degrees]
    if angle.minutes is not None:
        values = _with_minutes(values, role, angle, listing)
    form = angle_form(unit)
    bare: np.ndarray | bool = angle.minutes is None
    if form and form.parts > 1 and bare and listing.delimiter:
        bare = np.array([_BARE.fullmatch(cell) is not None for cell in cells])
    if (degrees := in_degrees(values, unit, role, bare)) is None:
        raise projected_error(f"the coordinates are in {unit}")
    if angle.hemisphere is None:
        return degrees
    sides = [side_of(cell, role) for cell in listing.columns[angle.hemisphere]]
    negative = np.array([side == SIDES[role][1] for side in sides])
    for row, side in enumerate(sides):
        if side is None or (not side and degrees[row] > 0 and negative.any()):
            letters = " or ".join(SIDES[role].upper())
            raise InputError(f"{listing.place(row)} does not say {letters} for its {NOUNS[role]}")
    return np.where(negative, -np.abs(degrees), degrees)


def _with_minutes(values: FloatArray, role: str, angle: Coordinate, listing: Listing) -> FloatArray:
    """The sign is that of the degrees, which may be −0, or else of the first part that is not 0."""
    indices = {"minutes": angle.minutes, "seconds": angle.seconds}
    parts = listing.numbers({f"{role} {k}": i for k, i in indices.items() if i is not None})
    whole = np.nan_to_num(values) % 1 == 0
    if not whole.all():  # decimal degrees, with their minutes given again beside them
        minutes = next(iter(parts.values()))
        if (np.abs(np.abs(values) % 1 * 60 - np.abs(minutes)) < 1.01).all():
            return values
    cells = listing.columns[angle.degrees]
    negative = np.signbit(values) | [str(cell).startswith(("-", "−")) for cell in cells]
    total = np.abs(values)
    for power, (name, part) in enumerate(parts.items(), start=1):
        if (bad := ~((np.abs(part) <= 60) & whole)).any():
            raise InputError(
                f"{listing.place(int(np.argmax(bad)))} needs whole degrees and {name} up to 60; "
                "if that column holds something else, rename it"
            )
        negative |= (total == 0) & (part < 0)
        total = total + np.abs(part) / 60**power
    return np.where(negative, -total, total)


def _converted(
    x: FloatArray, y: FloatArray, frame: Frame, listing: Listing
) -> dict[str, FloatArray]:
    lon, lat = frame.to_geographic(x, y)
    given = np.isfinite(x) & np.isfinite(y)
    if (lost := given & np.isnan(lon)).any():
        place = listing.place(int(np.argmax(lost)))
        raise InputError(f"the coordinates of {place} do not fit {frame.name}")
    if given.any():
        frame.check_place(float(x[given][0]), float(y[given][0]))
    if not frame.map_unit and not (metres_apart(lon, lat, x, y) > SAME_PLACE).any():
        lon, lat = x, y
    return {"lon": lon, "lat": lat}
