"""The text of the columns that only pass through, on its way in and out."""

import re
from collections.abc import Sequence

from topograv.io.text.headings import heading
from topograv.io.text.numbers import looks_numeric

_WITH_COMMA = re.compile(r"[-+−]?(\d+|[1-9]\d{0,2}([. \u00a0\u202f']\d{3})+)(,\d+)?([eE][-+]?\d+)?")
_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}(,\d{3})?")
_LABELS = ("id", "name", "station", "point", "site", "code", "line")
_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def passed_in(name: str, cells: Sequence[str], *, decimal_comma: bool) -> Sequence[str]:
    """A column's text, with a decimal point in numbers, and without :func:`guarded`'s marks.

    Args:
        decimal_comma: Whether the coordinates have one, so that 1,234 is not above a thousand.
    """
    joined = "".join(cells)
    if "'" in joined:
        cells = [c[1:] if c[:1] == "'" and guarded(c[1:]) == c else c for c in cells]
    if "," not in joined or heading(name).key in _LABELS:
        return cells
    filled = [cell for cell in cells if any(map(str.isdigit, cell))]
    if not all(map(_WITH_COMMA.fullmatch, filled)):
        return cells
    if not decimal_comma and all(map(_THOUSANDS.fullmatch, filled)):
        return cells
    plain = str.maketrans(",−", ".-", ". \u00a0\u202f'")
    return [cell.translate(plain) if _WITH_COMMA.fullmatch(cell) else cell for cell in cells]


def guarded(cell: object) -> object:
    """A text that a spreadsheet would run as a formula, behind the apostrophe that stops it."""
    is_formula = isinstance(cell, str) and cell.startswith(_FORMULA) and cell.strip("-+") != ""
    return f"'{cell}" if is_formula and not looks_numeric(str(cell)) else cell
