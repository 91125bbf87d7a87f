"""What the heading of a column, or the name of a variable, says it holds."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from topograv.core.errors import InputError
from topograv.io.doubts import option
from topograv.io.text.angles import SIDES, angle_form
from topograv.io.units import factor

# For each role, sets of names from the most telling to the least.
_NAMES = {
    "lon": (
        "lon",
        "longitude long lng lons longitudes lambda λ glon",
        "x",
        "easting east utme utmx",
    ),
    "lat": ("lat", "latitude lats latitudes phi φ ϕ glat", "y", "northing north utmn utmy"),
    "height": (
        "height",
        "h heights elevation elev ele altitude alt hgt ht orthometricheight heightorthometric "
        "orthoheight hortho horth normalheight topo topography dem",
        "z",
    ),
    "ellipsoidal": (
        "hell hellip hellipsoid hellipsoidal ellh ellheight heightell hae ellipsoidheight "
        "ellipsoidalheight heightellipsoidal ellipsoidht ellipht ellht geodeticheight",
    ),
    "gravity": (
        "gravity",
        "gobs obsg observedgravity obsgravity obsgrav gravityobs gravobs absolutegravity grav",
        "g",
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
_GLUED = re.compile(r"^(lat|latitude|lon|long|longitude)(?=(d|dd|deg|dec|dms)$)")
_COMPASS = ("north", "south", "east", "west")


class Heading(NamedTuple):
    """A heading taken apart: ``Elevation (ft)`` has the key ``elevation`` and the unit ``ft``."""

    key: str
    unit: str

    @property
    def role(self) -> str | None:
        """``lon``, ``lat``, ``height``, ``ellipsoidal`` (a height), or None."""
        role = _RANKS.get(self.key, (None, 0))[0]
        return None if role == "gravity" else role

    @property
    def is_geographic(self) -> bool:
        """Whether it names a longitude or a latitude, and not an x or an easting."""
        return self.role in SIDES and _RANKS[self.key][1] < 2


def heading(text: str) -> Heading:
    """Take a heading apart, ignoring case, spaces and punctuation."""
    text, unit = re.sub(r"(?<=[Dd]eg)S\b", " S", text.strip()).lower(), ""
    if bracketed := _BRACKETED.fullmatch(text):
        text, unit = bracketed.groups()
        if unit.startswith("ell"):
            text, unit = text + " ellipsoidal", ""
    words = re.findall(r"[^\W_]+", text)
    words = words[:1] + [word for word in words[1:] if word not in _NOISE]
    if len(words) == 2 and words[0] in _COMPASS and Heading(words[1], "").is_geographic:
        words.reverse()
    words[:1] = _GLUED.sub(r"\1 ", words[0]).split() if words else []
    if words and (first := Heading(words[0], "")).is_geographic:
        rest = " ".join(filter(None, [*words[1:], "" if unit in _NOISE else unit]))
        if (form := angle_form(rest)) and form.side in SIDES[first.role or ""]:
            return Heading(first.key, rest)
    while len(words) > 1 and is_unit(words[-1]):
        unit = words.pop()
    return Heading("".join(words), "" if unit in _NOISE else unit)


def length_unit(text: str) -> str | None:
    """The unit of length that a heading ends with, if it does."""
    unit = heading(text).unit
    return unit if factor(unit) else None


def is_unit(text: str) -> bool:
    """Whether a text is a unit of length, of gravity or of angle. Nothing at all is one too."""
    known = factor(text) or factor(text, "gravity")
    return bool(known) or (len(text) != 1 and angle_form(text) is not None) or text in "°º"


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
        raise two_could_serve(names[best[0]], names[best[1]], wanted)
    return best[0] if best else None


def two_could_serve(first: str, second: str, wanted: str) -> InputError:
    """The question which of two columns is meant."""
    if first == second:
        return InputError(f"two columns are named {first!r}")
    return InputError(
        f"both {first!r} and {second!r} could be the {wanted}; "
        f"choose with {option('columns', f'{wanted}={first}')} or {wanted}={second}"
    )
