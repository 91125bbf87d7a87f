"""Which columns of a table of points hold the place and the height, where several might."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from topograv.core.errors import InputError
from topograv.io.doubts import doubt, option
from topograv.io.points.listing import Listing
from topograv.io.text.angles import NOUNS, SIDES, angle_form
from topograv.io.text.columns import require_column
from topograv.io.text.headings import find_column, heading, two_could_serve

_STEMS = {"lon": "(lon|long|longitude|lng)", "lat": "(lat|latitude)"}
_PARTS = {"minutes": "(m|mm|min|mins|minutes?|['′])", "seconds": '(s|ss|sec|secs|seconds?|["″])'}
_HEMISPHERE = re.compile(
    r"(lat|latitude|lon|long|longitude)?(nors|eorw|ns|sn|ew|we|hem\w*|dir\w*|ref|side|sign|h|)\d?"
)
_SIDE_WORD = re.compile(r"(n|s|north|south)?(e|w|east|west)?")
_GROUND = re.compile(r"dem|dtm|dsm|topo|topography")
_HEIGHT_WORD = re.compile(r"height|hgt|alt|elev|(^|_|gps|gnss|baro)(ht|h|z)(_|$)")
_CARRIER = re.compile(r"fl(igh|y|t)|gps|gnss|sensor|aircraft|plane|baro|radar|laser|bird|drape|obs")
_FLIGHT = re.compile(r"(flight|flying|sensor|aircraft)[\W_]*(height|alt|elev)", re.IGNORECASE)
_QUALITY = re.compile(r"err|sig|std|sd(_|$)|acc|unc|rms|flag|source|src|code|type|datum|unit|diff")


class Coordinate(NamedTuple):
    """The columns that make up a longitude or a latitude."""

    degrees: int
    minutes: int | None = None
    seconds: int | None = None
    hemisphere: int | None = None

    @property
    def columns(self) -> list[int]:
        """Those that are there."""
        return [index for index in self if index is not None]


def coordinate_columns(
    names: Sequence[str], assigned: dict[str, int], listing: Listing, *, projected: bool
) -> dict[str, Coordinate]:
    """Find ``lon`` and ``lat``. With a projection, eastings and northings come before degrees."""
    found = {}
    for role in NOUNS:
        split = _split_angles(names, role)
        parts = {index for angle in split.values() for index in angle.columns[1:]}
        taken = parts | {index for name, index in assigned.items() if name != role}
        free = ["" if index in taken else name for index, name in enumerate(names)]
        index = assigned.get(role)
        if index is None:
            index = _best(free, role, split, listing, projected)
        found[role] = split.get(index, Coordinate(index))
    if heading(names[found["lon"].degrees]).is_geographic or not projected:
        found = _with_hemispheres(found, names, listing)
    return found


def _squeezed(name: str) -> str:
    return re.sub(r"[\s_.()\[\]/-]", "", name.lower())


def _split_angles(names: Sequence[str], role: str) -> dict[int, Coordinate]:
    """The columns of degrees that have one of minutes with them."""
    words = list(map(_squeezed, names))
    if any(re.fullmatch(_STEMS[role] + "max", word) for word in words):
        return {}

    def part(kind: str, after: int | None) -> int | None:
        named = [
            i for i, word in enumerate(words) if re.fullmatch(_STEMS[role] + _PARTS[kind], word)
        ]
        following = "" if after is None else "".join(words[after + 1 : after + 2])
        if after is not None and re.fullmatch(_PARTS[kind] + r"\d?", following):
            return after + 1
        return named[0] if named and after is not None else None

    split = {}
    for index, name in enumerate(names):
        named = heading(name)
        if named.role == role and named.is_geographic and angle_form(named.unit):
            minutes = part("minutes", index)
            if minutes not in (None, index):
                split[index] = Coordinate(index, minutes, part("seconds", minutes))
    for angle in list(split.values()):
        for index in angle.columns[1:]:
            split.pop(index, None)
    # Of several columns of degrees, the minutes belong to the one that they follow.
    before = [index for index, angle in split.items() if angle.minutes == index + 1]
    return {index: split[index] for index in before or split}


def _best(
    names: list[str], role: str, split: dict[int, Coordinate], listing: Listing, projected: bool
) -> int:
    def rank(index: int) -> tuple:
        named = heading(names[index])
        form = angle_form(named.unit)
        in_parts = index in split or (form is not None and form.parts > 1)
        return named.is_geographic == projected, in_parts, names[index] != role, named.key in "xy"

    candidates = [index for index, name in enumerate(names) if heading(name).role == role]
    if not candidates:
        return require_column(names, {}, role)
    # Without a projection, x and y may be degrees, but eastings and northings are not.
    order = rank if projected else lambda index: (*rank(index)[:3], not rank(index)[3])
    best = [index for index in candidates if order(index) == min(map(order, candidates))]
    return _only(best, names, role, listing)


def _only(indices: list[int], names: Sequence[str], role: str, listing: Listing) -> int:
    """The first of some columns, if the others only repeat it under another name."""
    first = indices[0]
    for other in indices[1:]:
        same = list(listing.columns[first]) == list(listing.columns[other])
        if not (same and heading(names[first]).unit == heading(names[other]).unit):
            raise two_could_serve(names[first], names[other], role)
    return first


def _with_hemispheres(
    found: dict[str, Coordinate], names: Sequence[str], listing: Listing
) -> dict[str, Coordinate]:
    """Add the columns of N or S and of E or W that are named so, or follow both coordinates."""
    named, beside = {}, {}
    for role, angle in found.items():
        for index, cells in enumerate(listing.columns):
            if _holds_sides(cells, role):
                if max(angle.columns) + 1 == index:
                    beside[role] = index
                if _HEMISPHERE.fullmatch(_squeezed(names[index])):
                    named[role] = index
    if len(named | beside) == 2:
        named = beside | named
    for role in beside.keys() - named.keys():
        if any(side_of(cell, role) == SIDES[role][1] for cell in listing.columns[beside[role]]):
            doubt(
                f"the column {names[beside[role]]} was not taken as a hemisphere; "
                f"if it is, name it {SIDES[role].upper()}"
            )
    return {role: angle._replace(hemisphere=named.get(role)) for role, angle in found.items()}


def side_of(cell: object, role: str) -> str | None:
    """The letter of a cell's hemisphere: empty if the cell is, and None if it holds other text."""
    if not isinstance(cell, str) or not (words := _SIDE_WORD.fullmatch(_squeezed(cell))):
        return None
    return (words[1 if role == "lat" else 2] or "")[:1] or (None if words[0] else "")


def _holds_sides(cells: Sequence[object], role: str) -> bool:
    """Whether most of a column's first cells name a hemisphere."""
    sides = [side_of(cell, role) for cell in cells[:200]]
    if role == "lon" and any(str(cell).upper() == "O" for cell in cells[:200]):  # east, or west
        return all(str(cell).upper() in "EWO" for cell in cells[:200])
    return sum(map(bool, sides)) >= max(sides.count(None), 1)


def height_column(
    names: Sequence[str], used: Sequence[int], listing: Listing, *, converting: bool
) -> int:
    """The points' own height, which is not that of the ground under a flight.

    Args:
        used: The columns that hold something else.
        converting: Whether heights above the ellipsoid are wanted.
    """
    free = ["" if index in used else name for index, name in enumerate(names)]
    above_ellipsoid = find_column(free, "ellipsoidal")
    if converting and above_ellipsoid is not None:
        return above_ellipsoid
    if free.count("height") == 1:
        for name in filter(_FLIGHT.match, free):
            doubt(
                f"'height' was used, not {name!r}; choose with {option('columns', 'height=NAME')}"
            )
        return free.index("height")
    keys = {i: heading(name).key for i, name in enumerate(free) if heading(name).role == "height"}
    ground = [index for index, key in keys.items() if _GROUND.fullmatch(key)]
    own = [index for index in keys if index not in ground]
    if {"x", "y"} <= {heading(name).key for name in free}:  # then z is the third of those
        own = [index for index in own if keys[index] != "z"] or own
    own = [index for index in own if keys[index] == "height"] or own
    if not own and above_ellipsoid is not None:
        raise InputError(
            f"{names[above_ellipsoid]!r} is above the ellipsoid, but a DEM is above the geoid; "
            f"convert it with {option('ellipsoidal', 'egm96')}"
        )
    if not keys:
        return require_column(free, {}, "height")
    words = {i: re.sub(r"\W+", "_", name.lower()) for i, name in enumerate(free) if i not in keys}
    rivals = [
        index
        for index, word in words.items()
        if _HEIGHT_WORD.search(word) and not _QUALITY.search(word) and index != above_ellipsoid
        if _CARRIER.search(word) or not own
    ]
    return _only(rivals + (own or ground), names, "height", listing)
