"""The ways in which a heading says that its longitudes or latitudes are written."""

import re
from typing import NamedTuple

import numpy as np

from topograv.core.arrays import BoolArray, FloatArray
from topograv.core.errors import InputError
from topograv.io.doubts import doubt, option

NOUNS = {"lon": "longitude", "lat": "latitude"}
SIDES = {"lon": "ew", "lat": "ns"}
"""The letters of the positive and of the negative hemisphere."""

_SIDE = re.compile(
    r"(north|south|east|west|(?<![a-z])[nsew]|(?<=deg)[new]|(?<=degree)[new]|(?<=degrees)[nsew])\W*$"
)
_FILLER = re.compile(r"[\W_º]|decimal|dec|positive|wgs84|grs80|etrs89|nad83")
_SCALES = {
    r"(deg(ree)?s?|d+)?": 1.0,
    r"rad(ian)?s?": 180 / np.pi,
    r"gons?|grads|gradians?": 0.9,
    r"arcmin(ute)?s?": 1 / 60,
    r"arcsec(ond)?s?": 1 / 3600,
}
_PACKINGS = {r"d+m+s+|degminsec": 3, r"d+m+|degmin": 2}


class AngleForm(NamedTuple):
    """How an angle is written.

    Attributes:
        scale: The degrees in one of its units.
        parts: 2 or 3 if degrees and minutes, or also seconds, are packed into one number.
        side: The letter of the hemisphere in which it is positive, if that is said.
    """

    scale: float = 1.0
    parts: int = 1
    side: str = ""


def angle_form(unit: str) -> AngleForm | None:
    """Understand a unit such as ``deg S`` or ``ddmmss``; None if it is not one of angle."""
    text = unit.lower().replace("positive", "").strip()
    trials = [(text, "")]
    if side := _SIDE.search(text):
        trials.append((text[: side.start()], side[1][0]))
    for rest, letter in trials:
        rest = _FILLER.sub("", rest)
        for form, parts in _PACKINGS.items():
            if re.fullmatch(form, rest):
                return AngleForm(1.0, parts, letter)
        if side and not letter:
            continue
        for form, scale in _SCALES.items():
            if re.fullmatch(form, rest):
                return AngleForm(scale, 1, letter)
    return None


def in_degrees(
    values: FloatArray, unit: str, role: str, packed: BoolArray | bool = True
) -> FloatArray | None:
    """Longitudes or latitudes in degrees to the east or north; None if the unit is no angle.

    Args:
        packed: Which values were one bare number, and not written with signs for their parts.
    """
    if (form := angle_form(unit)) is None:
        return None
    if form.side not in SIDES[role]:
        raise InputError(f"the {NOUNS[role]} cannot be in {unit}; are the columns swapped?")
    if form.parts > 1:
        values = np.where(packed, _unpacked(np.where(packed, values, 0), form, role), values)
    if form.side == SIDES[role][1]:
        if (values > 0).any():
            values = -values
        elif (values < 0).any():
            doubt(
                f"the {NOUNS[role]}s are negative under the heading {unit.upper()}; they were "
                f"taken to lie in the {'west' if role == 'lon' else 'south'}"
            )
    return values * form.scale if form.scale != 1 else values


def _unpacked(values: FloatArray, form: AngleForm, role: str) -> FloatArray:
    """From DDMMSS.s or DDMM.m, or if all are small enough for it, from DD.MMSSs or DD.MMm."""
    size = np.abs(values)
    if not (size > (360 if role == "lon" else 90)).any():
        size = np.round(size * 100 ** (form.parts - 1), 7)
    degrees, rest = np.divmod(size, 100 ** (form.parts - 1))
    minutes, seconds = np.divmod(rest, 100) if form.parts == 3 else (rest, 0 * rest)
    if (bad := (minutes >= 60) | (seconds >= 60)).any():
        raise InputError(
            f"the {NOUNS[role]} {values[bad][0]:.10g} has 60 or more minutes or seconds; if these "
            f"are decimal degrees, say so with {option('columns', f'{role}=NAME (deg)')}"
        )
    return np.copysign(degrees + minutes / 60 + seconds / 3600, values)


def seem_packed(lon: FloatArray, lat: FloatArray) -> bool:
    """Whether so many digits fit DD.MMSS that decimal degrees would do so by 1 chance in 10⁶."""
    sizes = np.minimum(np.abs(np.concatenate([lon[:1000], lat[:1000]])), 720)
    digits = np.round(sizes * 1e4, 6) % 1e4
    minutes, seconds = np.divmod(digits, 100)
    return minutes.max() < 60 and 45 < seconds.max() < 60 and np.unique(seconds // 1).size >= 28
