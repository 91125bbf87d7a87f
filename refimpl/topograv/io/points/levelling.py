"""Which columns of a table of GNSS/levelling give the observed geoid."""

import re
from collections.abc import Sequence

from topograv.core.errors import InputError
from topograv.io.doubts import option
from topograv.io.text.headings import heading
from topograv.io.units import factor

GEOID_HEADINGS = ("geoid", "geoidheight", "undulation", "geoidundulation", "n")
HEIGHT_ANOMALY_HEADINGS = ("heightanomaly", "quasigeoid", "zeta", "ζ")


def observed_columns(names: Sequence[str]) -> list[str]:
    """The columns of the two heights h and H, or else the one that holds h − H.

    The heights come first, since beside them ``N`` is often a model's, and ``n`` a row's number.
    """
    found = _two_heights(names) or difference_columns(names)
    if not found:
        raise InputError(
            f"none of the columns {', '.join(names)} gives h − H; name it geoid or height_anomaly, "
            f"or say which are the two heights with {option('columns', 'h=NAME,H=NAME')}"
        )
    if len(found) > 1 and not _two_heights(names):
        raise InputError(f"both {found[0]} and {found[1]} could be h − H; keep only one")
    for name in found:
        if (unit := heading(name).unit) and factor(unit) != 1:
            raise InputError(f"h − H must be in metres, but the column {name} is not")
    return found


def _two_heights(names: Sequence[str]) -> list[str]:
    def having(word: str) -> list[str]:
        named = (name for name in names if re.search(word, name.lower()))
        return [name for name in named if re.search("height|ht|hgt|elev|alt|^h_", name.lower())]

    letters = [[n for n in names if heading(n).key == "h" and n.strip()[0] == h] for h in "hH"]
    roles = [[n for n in names if heading(n).role == role] for role in ("ellipsoidal", "height")]
    words = [having("ellips|geodetic|gnss|gps"), having("ortho|level|normal")]
    upper, lower = (
        next((way[side] for way in ways if len(way[side]) == 1), [])
        for side, ways in enumerate([(roles, words, letters), (letters, words, roles)])
    )
    if [len(way) for way in letters] == [1, 1]:
        upper, lower = letters
    return upper + lower if upper and lower and upper != lower else []


def difference_columns(names: Sequence[str]) -> list[str]:
    """The columns that are named like h − H."""
    found = [
        name for name in names if heading(name).key in GEOID_HEADINGS + HEIGHT_ANOMALY_HEADINGS
    ]
    return [name for name in found if name != "n"] or found
