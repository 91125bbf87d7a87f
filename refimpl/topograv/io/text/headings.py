"""What the heading of a column, or the name of a variable, says it holds."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from topograv.core.errors import InputError
from topograv.io.doubts import option
from topograv.io.units import factor

# For each role, sets of names from the most telling to the least.
_NAMES = {
    "lon": ("lon", "longitude long lng lons longitudes lambda λ glon", "x", "easting east"),
    "lat": ("lat", "latitude lats latitudes phi φ ϕ glat", "y", "northing north"),
    "height": (
        "height",
        "h heights elevation elev ele altitude alt hgt ht orthometricheight heightorthometric "
        "orthoheight hortho horth normalheight topo topography dem",
        "z",
    ),
    "ellipsoidal": (
        "hell hellip hellipsoid hellipsoidal ellh ellheight heightell hae ellipsoidheight "
        "ellipsoidalheight heightellipsoidal",
    ),
}
_RANKS = {
    name: (role, rank)
    for role, sets in _NAMES.items()
    for rank, names in enumerate(sets)
    for name in names.split()
}
_BRACKETED = re.compile(r"(.+?)\s*[(\[]\s*(.*?)\s*[)\]]")
_NOISE = {"in", "decimal", "dec", "wgs84", "grs80", "etrs89", "nad83", "geodetic", "asl", "msl"}
_DEGREES = re.compile(r"(decimal|dec)?(deg(ree)?s?|dd|°|º|)(e|east|n|north)?|wgs84|dms")


class Heading(NamedTuple):
    """A heading taken apart: ``Elevation (ft)`` has the key ``elevation`` and the unit ``ft``."""

    key: str
    unit: str

    @property
    def role(self) -> str | None:
        """``lon``, ``lat``, ``height``, ``ellipsoidal`` (a height), or None."""
        return _RANKS.get(self.key, (None, 0))[0]


def heading(text: str) -> Heading:
    """Take a heading apart, ignoring case, spaces and punctuation."""
    text, unit = text.strip().lower(), ""
    if bracketed := _BRACKETED.fullmatch(text):
        text, unit = bracketed.groups()
        if unit.startswith("ell"):
            text, unit = text + " ellipsoidal", ""
    words = re.findall(r"[^\W_]+", text)
    words = words[:1] + [word for word in words[1:] if word not in _NOISE]
    while len(words) > 1 and is_unit(words[-1]):
        unit = words.pop()
    return Heading("".join(words), "" if unit in _NOISE else unit)


def length_unit(text: str) -> str | None:
    """The unit of length that a heading ends with, if it does."""
    unit = heading(text).unit
    return unit if factor(unit) else None


def is_unit(text: str) -> bool:
    """Whether a text is a unit of length or of angle."""
    return factor(text) is not None or is_degrees(text) or text in ("rad", "radian", "radians")


def is_degrees(unit: str) -> bool:
    """Whether a unit means degrees to the east or north; no unit does too."""
    return _DEGREES.fullmatch(re.sub(r"[\s_.,]", "", unit.lower())) is not None


def find_column(names: Sequence[str], wanted: str) -> int | None:
    """The index of the one column with a role, or with a name; None if there is none."""
    if names.count(wanted) == 1:
        return names.index(wanted)
    keys = [heading(name).key for name in names]
    if wanted in _NAMES:
        ranks = {i: _RANKS[k][1] for i, k in enumerate(keys) if _RANKS.get(k, "?")[0] == wanted}
    else:
        ranks = {i: 0 for i, key in enumerate(keys) if key == heading(wanted).key}
    best = [index for index, rank in ranks.items() if rank == min(ranks.values())]
    if len(best) > 1:
        first, second = (names[index] for index in best[:2])
        if first == second:
            raise InputError(f"two columns are named {first!r}")
        raise InputError(
            f"both {first!r} and {second!r} could be the {wanted}; "
            f"choose with {option('columns', f'{wanted}={first}')} or {wanted}={second}"
        )
    return best[0] if best else None
