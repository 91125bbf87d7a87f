"""The rows of sums and means that a spreadsheet's table often ends with."""

import re
from collections.abc import Sequence

from topograv.io.text.numbers import looks_numeric

_TOTAL = re.compile(
    r"((sub|grand)[ -]?)?(totals?|sum|summe|gesamt|totale|totaal|suma|somme|mean|average|avg|median"
    r"|mittel(wert)?|moyenne|count|std ?dev|stdev|minimum|maximum)( ?[:=(].*|\.| of .*| all)?",
    re.IGNORECASE,
)
_EXTREME = re.compile(r"(min|max|std|sd|rms)[.:]?", re.IGNORECASE)

_LAST_ROWS = 12  # how near the end a row must be, unless its label says total


def is_total(row: Sequence[str], *, beside_another: bool = False) -> bool:
    """Whether a row's only text is a word such as ``Total``. ``Max`` counts beside another."""
    words = [cell for cell in row if cell.strip("-") and not looks_numeric(cell)]
    if len(words) != 1:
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
    return sorted(found) if len(found) < count else []
