"""Numbers as people and programs write them."""

import re
from collections.abc import Mapping, Sequence
from typing import TextIO

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.io.text.floats import from_text

_MISSING = frozenset(["", "na", "n/a", "#n/a", "nan", "null", "none", "-"])
_NUMBER = re.compile(r"[-+−]?(\d[\d.,]*|[.,]\d+)([eEdD][-+]?\d+)?°?[NSEW]?|nan", re.IGNORECASE)
_GROUPS = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_SPACED_GROUPS = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
_FIGURE = r"(\d+(?:\.\d*)?)"
_ANGLE = re.compile(
    rf"([NSEW]?) *([-+]?){_FIGURE} *[°º:d ]? *(?:(?<![\d.]){_FIGURE} *['′’:m ]? *)?"
    rf"(?:(?<![\d.]){_FIGURE} *(?:[\"″”]|'')?)? *([NSEW]?)"
)
_HEMISPHERES = {"lon": "EW", "lat": "NS"}
FORTRAN = str.maketrans("Dd", "ee")
"""Turns 1.5D+03 into what Python reads."""


def looks_numeric(cell: str) -> bool:
    """Whether a cell is written like a number, with either decimal mark."""
    return _NUMBER.fullmatch(cell) is not None


def parse_columns(
    columns: Mapping[str, Sequence[str]], lines: Sequence[int], *, commas_divide: bool
) -> dict[str, FloatArray]:
    """Turn columns of text into numbers, with NaN for an empty cell.

    The columns share one decimal mark. Those named ``lon`` and ``lat`` may hold degrees,
    minutes and seconds, and a hemisphere.

    Args:
        lines: The line of the file that each row is on, for messages.
        commas_divide: Whether the file's cells are separated by commas.
    """
    parsed = {}
    for name, cells in columns.items():
        if (values := from_text("\n".join(cells), len(cells), 1)) is None:
            break
        parsed[name] = values[:, 0]
    else:
        return parsed
    mark = _decimal_mark(columns, commas_divide)
    for name, cells in columns.items():
        joined = "".join(cells)
        try:
            if "_" in joined or (mark == "," and "." in joined):
                raise ValueError
            plain = [cell.replace(",", ".") for cell in cells] if mark == "," else cells
            parsed[name] = np.array(list(map(float, plain)))
        except ValueError:
            rows = zip(cells, lines, strict=True)
            parsed[name] = np.array([_parse(cell, mark, name, line) for cell, line in rows])
    return parsed


def read_numbers(stream: TextIO, count: int) -> FloatArray:
    """The next ``count`` numbers, or as many as there are, however they are spread over lines.

    Any others on the last line read are returned too.
    """
    blocks, total = [np.empty(0)], 0
    while total < count and (lines := stream.readlines(min(1 << 22, count - total))):
        words = "".join(lines).translate(FORTRAN).replace(",", ".").replace("\x1a", "").split()
        try:
            blocks.append(np.array(words, dtype=float))
        except ValueError:
            word = next((word for word in words if not _is_float(word)), "")
            raise InputError(f"{word[:40]!r} among the grid's values is not a number") from None
        total += len(words)
    return np.concatenate(blocks)


def _is_float(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True


def _decimal_mark(columns: Mapping[str, Sequence[str]], commas_divide: bool) -> str:
    """The mark of the first number that cannot be read as grouped in thousands."""
    if not any("," in "".join(cells) for cells in columns.values()):
        return "."
    for name, cells in columns.items():
        for cell in cells:
            if (last := max(cell.rfind("."), cell.rfind(","))) < 0:
                continue
            if name in _HEMISPHERES or not _GROUPS[cell[last]].fullmatch(cell):
                return cell[last]
    return "." if commas_divide else ","


def _parse(cell: str, mark: str, name: str, line: int) -> float:
    if cell.lower() in _MISSING:
        return np.nan
    text = cell.replace("−", "-").replace("–", "-")
    other = "," if mark == "." else "."
    if name not in _HEMISPHERES:
        text = _SPACED_GROUPS.sub("", text)
    if other in text:
        whole, marked, fraction = text.partition(mark)
        if not (marked and _GROUPS[other].fullmatch(whole)):
            raise InputError(
                f"line {line}: the {name} {cell!r} is ambiguous where the decimal mark is "
                f"{mark!r}; write all numbers with one mark and without thousands separators"
            )
        text = whole.replace(other, "") + mark + fraction
    text = text.replace(",", ".")
    if name in _HEMISPHERES and re.fullmatch(r"[-+]?\d+d\d+", text):
        raise InputError(
            f"line {line}: the {name} {cell!r} may be degrees and minutes, or have an exponent; "
            "end the minutes with m, or give the exponent a sign"
        )
    if "_" not in text and _is_float(number := text.translate(FORTRAN)):
        return float(number)
    if name in _HEMISPHERES and (angle := _ANGLE.fullmatch(text)):
        before, sign, degrees, minutes, seconds, after = angle.groups("0")
        side = before + after
        valid = side in ("", *_HEMISPHERES[name]) and not (side and sign)
        if valid and float(minutes) < 60 and float(seconds) < 60:
            value = float(degrees) + float(minutes) / 60 + float(seconds) / 3600
            return -value if sign == "-" or side in ("S", "W") else value
    raise InputError(f"line {line}: the {name} {cell[:40]!r} is not a number")
