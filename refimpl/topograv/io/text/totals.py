"""The rows of sums and means that a spreadsheet's table often ends with."""

import re
from collections.abc import Sequence
from contextlib import suppress
from math import isclose

from topograv.io.text.numbers import looks_numeric

_TOTAL = re.compile(
    r"((sub|grand)[ -]?)?(totals?|sum|summe|gesamt|totale|totaal|suma|somme|mean|average|avg|median"
    r"|mittel(wert)?|moyenne|count|std ?dev|stdev|minimum|maximum)( ?[:=(].*|\.| of .*| all)?",
    re.IGNORECASE,
)
_EXTREME = re.compile(r"(min|max|std|sd|rms)[.:]?", re.IGNORECASE)

_LAST_ROWS = 12  # how near the end a row must be, unless its label says total


def is_total(row: Sequence[str], *, beside_another: bool = False) -> bool:
    """Whether a row's label is a word such as ``Total``. ``Max`` counts beside another."""
    words = [cell for cell in row if cell.strip("-") and not looks_numeric(cell)]
    if not words or (len(words) > 1 and "total" not in words[0].lower()):
        return False
    return bool(_TOTAL.fullmatch(words[0]) or (beside_another and _EXTREME.fullmatch(words[0])))


def total_rows(columns: Sequence[Sequence[str]]) -> list[int]:
    """The rows that sum up others: a block at the table's end, and subtotals anywhere."""
    count, found = len(columns[0]), set()
    for cells in columns:
        if "total" in "".join(cells).lower():
            marked = (row for row, cell in enumerate(cells) if "total" in cell.lower())
            found |= {row for row in marked if is_total([column[row] for column in columns])}
    block = []
    for row in range(count - 1, max(count - 1 - _LAST_ROWS, 0), -1):
        if not is_total(cells := [column[row] for column in columns], beside_another=True):
            break
        block.append((row, is_total(cells)))
    if len(block) > 1 or any(plain for _, plain in block):
        found |= {row for row, _ in block}
    if not found and _is_bare_total(columns):
        found.add(count - 1)
    return sorted(found) if len(found) < count else []


def _is_bare_total(columns: Sequence[Sequence[str]]) -> bool:
    """Whether the last row alone has no label, and holds the sums or the means of the others."""
    if len(columns[0]) < 3 or not any(not cells[-1] and all(cells[:-1]) for cells in columns):
        return False
    agreeing = 0
    for cells in columns:
        with suppress(ValueError):
            *above, last = (float(cell.replace(",", ".")) for cell in cells)
            totals = sum(above), sum(above) / len(above)
            agreeing += len(set(above)) > 1 and any(isclose(last, t, rel_tol=1e-6) for t in totals)
    return agreeing >= 3
