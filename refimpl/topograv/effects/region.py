"""Points on a regular grid."""

import math
import re
from dataclasses import KW_ONLY, dataclass

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.choices import require_choice
from topograv.core.errors import InputError
from topograv.io.limits import MOST_POINTS

_PER_DEGREE = {"": 1, "d": 1, "°": 1, "m": 60, "'": 60, "′": 60, "s": 3600, '"': 3600, "″": 3600}


@dataclass(frozen=True)
class Region:
    """A grid of computation points, with its bounds in degrees.

    Attributes:
        west, east: Degrees east, at most 360 apart. They may lie across the date line.
        south, north: Degrees north, ascending and within ±90.
        spacing: Degrees, or a text such as ``1m`` (arc minutes) or ``30s`` (arc seconds).
        height: Metres above the sphere, ``surface`` for the ground, or ``geoid`` for 0.
        registration: With ``node`` the outer points lie on the bounds; with ``cell`` the
            points are the centres of the cells that fill them.

    Raises:
        InputError: If a bound is out of range, or the region has too many points.

    Examples:
        >>> Region(10, 11, 45, 46, spacing="30m").lon
        array([10. , 10.5, 11. ])
    """

    west: float
    east: float
    south: float
    north: float
    _: KW_ONLY
    spacing: float | str
    height: float | str = "surface"
    registration: str = "node"

    def __post_init__(self) -> None:
        require_choice(self.registration, ("node", "cell"), "registration")
        if not -90 <= self.south <= self.north <= 90:
            raise InputError(
                f"the region runs from latitude {self.south:g}° to {self.north:g}°; "
                "give west/east/south/north, with latitudes ascending and within ±90°"
            )
        if not abs(self.east - self.west) <= 360:
            raise InputError(f"the region spans more than 360°: {self.west:g}° to {self.east:g}°")
        if self._east - self.west > 180 and self.east < self.west:
            raise InputError(
                f"the region's west, {self.west:g}°, lies east of its east, {self.east:g}°; to go "
                f"the long way round, give the east as {self._east:g}"
            )
        step = parse_angle(self.spacing)
        count = ((self._east - self.west) / step + 1) * ((self.north - self.south) / step + 1)
        if count > MOST_POINTS:
            raise InputError(f"the region has {count:.3g} points; the limit is {MOST_POINTS:,}")

    @property
    def _east(self) -> float:
        return self.east if self.east >= self.west else self.east + 360

    @property
    def lon(self) -> FloatArray:
        """The points' longitudes. They run on past the date line."""
        return self._axis(self.west, self._east, "longitude")

    @property
    def lat(self) -> FloatArray:
        """The points' latitudes."""
        return self._axis(self.south, self.north, "latitude")

    @property
    def level(self) -> float | None:
        """The points' height in metres, or None where they follow the surface."""
        if self.height in ("surface", "geoid"):
            return None if self.height == "surface" else 0.0
        try:
            return float(self.height)
        except ValueError:
            raise InputError(
                f"the height must be surface, geoid or metres, not {self.height!r}"
            ) from None

    def _axis(self, start: float, end: float, name: str) -> FloatArray:
        steps = (end - start) / parse_angle(self.spacing)
        count = round(steps)
        if abs(steps - count) > 0.02 or (count == 0 and self.registration == "cell"):
            raise InputError(
                f"the spacing {self.spacing} goes {steps:.4g} times into the region's span in "
                f"{name}; make that a whole number"
            )
        nodes = np.linspace(start, end, count + 1)
        return nodes if self.registration == "node" else (nodes[:-1] + nodes[1:]) / 2


def parse_angle(angle: float | str) -> float:
    """A positive angle in degrees, from a number or a text such as ``5m`` or ``30s``."""
    found = re.fullmatch(r"\s*([\d.]+(?:[eE][-+]?\d+)?)\s*(\D?)\s*", str(angle))
    try:
        degrees = float(found[1]) / _PER_DEGREE[found[2]] if found else math.nan
    except (KeyError, ValueError):
        degrees = math.nan
    if not 0 < degrees <= 360:
        raise InputError(
            f"cannot use {angle!r} as an angle; give positive degrees, or arc minutes as 1m, "
            "or arc seconds as 30s"
        )
    return degrees


def parse_bounds(text: str) -> tuple[float, float, float, float]:
    """West, east, south and north from ``W/E/S/N``."""
    try:
        west, east, south, north = map(float, text.split("/"))
    except ValueError:
        raise InputError(f"the region must be four numbers, W/E/S/N, not {text!r}") from None
    return west, east, south, north
