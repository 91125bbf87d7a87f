"""Coordinate reference systems: what one says of places and of heights, through pyproj."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.io.doubts import doubt, option
from topograv.io.units import factor

WGS84 = "EPSG:4326"

SAME_PLACE = 5.0
"""Metres within which a datum counts as WGS84, as NAD83, ETRS89 and GDA94 do."""

METRES_PER_DEGREE = 111_195.0

_LONGEST_DEFINITION = 100_000  # characters


@dataclass(frozen=True)
class Frame:
    """What a reference system states. The default states nothing.

    Attributes:
        name: For messages.
        horizontal: The definition of the two horizontal coordinates.
        map_unit: The metres in a unit of those, if they are projected.
        height_unit: The metres in a unit of the third coordinate.
        down: Whether that is a depth.
        ellipsoidal: Whether it is a height above the ellipsoid.
    """

    name: str = ""
    horizontal: str | None = None
    map_unit: float | None = None
    height_unit: float | None = None
    down: bool = False
    ellipsoidal: bool = False

    def over(self, other: "Frame") -> "Frame":
        """This frame, completed by another where it states nothing."""
        flat = self if self.horizontal else other
        upright = self if self.height_unit else other
        return replace(upright, name=flat.name, horizontal=flat.horizontal, map_unit=flat.map_unit)

    def to_geographic(self, x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
        """WGS84 longitudes and latitudes in degrees; not finite where there are none."""
        return self._converted(x, y, "FORWARD")

    def from_geographic(self, lon: FloatArray, lat: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The inverse of :meth:`to_geographic`."""
        return self._converted(lon, lat, "INVERSE")

    def _converted(self, x: Any, y: Any, direction: str) -> tuple[FloatArray, FloatArray]:
        x, y = (np.array(values, float) for values in np.broadcast_arrays(x, y))
        if self.horizontal not in (None, WGS84):
            # pyproj takes an array of one element for a number.
            flat = (np.append(values, values.flat[0]) for values in (x, y))
            found = _transformer(self.horizontal).transform(*flat, direction=direction)
            x, y = (np.where(np.isfinite(v), v, np.nan)[:-1].reshape(x.shape) for v in found)
        return x, y

    def check_place(self, x: float, y: float) -> None:
        """Warn if a place is far from where the system is used, or its datum cannot be shifted."""
        if self.horizontal in (None, WGS84):
            return
        crs, transformer = _parsed(self.horizontal), _transformer(self.horizontal)
        lon, lat = transformer.transform(x, y)
        if self.map_unit and (area := crs.area_of_use):
            width = (area.east - area.west) % 360 or 360
            beside = (lon - area.west + 10) % 360 > width + 20 and abs(lat) < 80
            if beside or not area.south - 10 < lat < area.north + 10:
                doubt(
                    f"{x:.9g}, {y:.9g} is at lon {lon:.4g}°, lat {lat:.4g}°, far from where "
                    f"{self.name} is used; check the projection, the unit, and that the "
                    "easting comes first"
                )
        modern = abs(crs.ellipsoid.semi_major_metre - 6_378_137) < 2
        unshifted = "ballpark" in transformer.description.lower()
        if unshifted and not (modern or crs.ellipsoid.inverse_flattening == 0):
            doubt(
                f"no shift from the datum of {self.name} to WGS84 is known, so places may "
                f"be hundreds of metres off; name a datum that has one with {option('crs', 'CODE')}"
            )

    def check_heights(self, unit_is_known: bool) -> None:
        """Warn if a map is in feet and nothing says what its heights are in."""
        if self.map_unit and abs(self.map_unit - 0.3048) < 1e-3 and not unit_is_known:
            feet = "ft" if self.map_unit == 0.3048 else "us-ft"
            doubt(
                f"{self.name} is in feet, but the heights name no unit and were taken as metres; "
                f"confirm with {option('units', 'm')} or correct with {option('units', feet)}"
            )


@lru_cache(maxsize=64)
def as_frame(definition: str | None) -> Frame:
    """Take apart an EPSG code, a PROJ string or WKT. It may be compound, or only vertical."""
    if definition is None:
        return Frame()
    if definition == WGS84:
        return Frame(WGS84, WGS84)
    crs, frame = _parsed(definition), Frame()
    for part in crs.sub_crs_list or [crs]:
        for axis in part.axis_info:
            if axis.direction in ("up", "down"):
                unit, down = axis.unit_conversion_factor, axis.direction == "down"
                frame = Frame("", None, None, unit, down, not part.is_vertical).over(frame)
        if part.is_geocentric:
            raise InputError(f"{part.name} is geocentric; give longitudes and latitudes")
        if part.is_geographic or part.is_projected:
            flat = part.to_2d() if len(part.axis_info) > 2 else part
            code = flat.to_epsg(min_confidence=90)
            name = f"EPSG:{code}" if code else flat.name
            unit = flat.axis_info[0].unit_conversion_factor if flat.is_projected else None
            frame = Frame(name, name if code else flat.to_wkt(), unit).over(frame)
    return frame


def frame_beside(path: Path) -> Frame:
    """What a ``.prj`` file beside a file states, as WKT or in ArcInfo's older keywords."""
    names = (path.with_suffix(ending) for ending in (".prj", ".PRJ"))
    if (sidecar := next((name for name in names if name.is_file()), None)) is None:
        return Frame()
    from topograv.io.text.opening import text_file

    with text_file(sidecar).open() as stream:
        text = stream.read(_LONGEST_DEFINITION).strip()
    keys = dict(re.findall(r"^\s*(\w+)[ \t]+(\S+)", text.lower(), re.MULTILINE))
    try:
        if "projection" not in keys:
            return as_frame(text)
        upright = Frame(height_unit=factor(keys.get("zunits", "")))
        if keys["projection"] == "geographic" and keys.get("datum", "wgs84") in ("wgs84", "nad83"):
            return upright.over(as_frame(WGS84))
        from topograv.io.grids.formats.gdal import from_arcinfo

        return upright.over(as_frame(from_arcinfo(text)))
    except InputError:
        doubt(f"{sidecar.name} is no reference system that can be read, and was ignored")
        return Frame()


def metres_apart(lon: Any, lat: Any, other_lon: Any, other_lat: Any) -> FloatArray:
    """The rough distance between places that are close to each other."""
    east = ((np.subtract(lon, other_lon) + 180) % 360 - 180) * np.cos(np.radians(lat))
    return METRES_PER_DEGREE * np.hypot(east, np.subtract(lat, other_lat))


def projected_error(evidence: str) -> InputError:
    """The refusal of coordinates that are not longitude and latitude."""
    return InputError(
        f"{evidence}; if this is a projected file, convert its projection by naming it, "
        f"as in {option('crs', 'EPSG:32613')}"
    )


@lru_cache(maxsize=64)
def _parsed(definition: str) -> Any:
    import pyproj

    try:
        return pyproj.CRS.from_user_input(definition)
    except (pyproj.exceptions.CRSError, RecursionError):
        shown = " ".join(definition[:60].split())
        raise InputError(f"unknown projection {shown!r}; give a code such as EPSG:32613") from None


@lru_cache(maxsize=64)
def _transformer(definition: str) -> Any:
    import pyproj

    crs = _parsed(definition)
    on_earth = abs(crs.ellipsoid.semi_major_metre / 6_378_137 - 1) < 0.005
    target = WGS84 if on_earth else crs.geodetic_crs
    # PROJ would rather shift by nothing than by parameters that were found for a nearby area.
    for unshifted in (False, True):
        with suppress(pyproj.exceptions.ProjError):
            return pyproj.Transformer.from_crs(
                crs, target, always_xy=True, allow_ballpark=unshifted
            )
    raise InputError(f"{crs.name} cannot be turned into longitude and latitude")
