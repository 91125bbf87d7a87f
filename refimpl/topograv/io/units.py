"""The units that files declare or users name."""

import re

from topograv.core.errors import InputError
from topograv.io.doubts import option

_LENGTHS = {
    r"m|met(er|re)s?|m(asl|amsl|msl)|gpm": 1.0,
    r"km|kilomet(er|re)s?": 1000.0,
    r"dm|decimet(er|re)s?": 0.1,
    r"cm|centimet(er|re)s?": 0.01,
    r"mm|millimet(er|re)s?": 0.001,
    r"ft|feet|foot|internationalf(oo|ee)t": 0.3048,
    r"usf(oo|ee)?t|f(oo|ee)?tus|(us)?surveyf(oo|ee)t": 1200 / 3937,
    r"fathoms?": 1.8288,
}
_DENSITIES = {r"kg(per)?m3": 1.0, r"g(per)?(cm3|cc)|tm3": 1000.0}
_GRAVITIES = {
    r"m(illi)?gals?": 1.0,
    r"(u|micro)gals?": 1e-3,
    r"gals?": 1e3,
    r"ms2": 1e5,
    r"gu|ums2": 0.1,
    r"nms2": 1e-4,
}
_KNOWN = {
    "height": (_LENGTHS, "m", "km or ft"),
    "density": (_DENSITIES, "kg/m3", "g/cm3"),
    "gravity": (_GRAVITIES, "mGal", "uGal"),
}
_PLAIN = str.maketrans("²³µμ", "23uu")


def factor(unit: str, quantity: str = "height") -> float | None:
    """What turns a height into m, a density into kg/m³ or a gravity into mGal; None if unknown."""
    text = re.split(r" (?:above|below|relative)", unit.lower())[0]
    text = re.sub(r"[^a-z0-9]", "", text.translate(_PLAIN))
    table = _KNOWN[quantity][0]
    return next((value for form, value in table.items() if re.fullmatch(form, text)), None)


def required_factor(unit: str, quantity: str = "height") -> float:
    """The same, refusing an unknown unit."""
    if (value := factor(unit, quantity)) is None:
        _, usual, others = _KNOWN[quantity]
        raise InputError(
            f"{unit!r} is no known unit of {quantity}; "
            f"name the unit with {option('units', usual)} (or {others})"
        )
    return value
