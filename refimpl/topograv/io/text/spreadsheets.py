"""Excel and OpenDocument workbooks, whose sheet is then read like any other table."""

import csv
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from topograv.core.errors import InputError
from topograv.io.doubts import note, option
from topograv.io.packing import scratch
from topograv.io.text.headings import heading

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_HEADER_ROWS = 500


def is_spreadsheet(path: Path) -> bool:
    """Whether a file is xlsx, xlsb, xls or ods."""
    with path.open("rb") as raw:
        start = raw.read(100)
    if not (start.startswith(b"PK\x03\x04") and zipfile.is_zipfile(path)):
        return start.startswith(_OLD_OFFICE)
    with zipfile.ZipFile(path) as archive:
        return b".spreadsheet" in start or any(n.startswith("xl/") for n in archive.namelist())


@contextmanager
def sheet_as_text(path: Path, sheet: str | None) -> Iterator[Path]:
    """A CSV file of one sheet, line for row: the named one, or the only one with coordinates."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with path.open("rb") as raw:
            book = CalamineWorkbook.from_filelike(raw)
        if sheet is not None and sheet not in book.sheet_names:
            raise InputError(f"it has no sheet {sheet!r}, only {', '.join(book.sheet_names)}")
        names = book.sheet_names if sheet is None else [sheet]
        sheets = {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in names}
    except CalamineError as error:
        raise InputError(f"this office file is no workbook, or is damaged ({error})") from error
    filled = [name for name, rows in sheets.items() if rows]
    likely = [
        name for name in filled if any(map(_is_header, sheets[name][:_HEADER_ROWS]))
    ] or filled
    if not likely:
        raise InputError("the workbook is empty")
    if len(likely) > 1:
        example = option("sheet", likely[0])
        raise InputError(f"the sheets {', '.join(likely)} could serve; choose one, as in {example}")
    if len(filled) > 1:
        note(f"the sheet {likely[0]}")
    rows = [list(map(_text, row)) for row in sheets[likely[0]]]
    margin = min((next(i for i, c in enumerate(row) if c) for row in rows if any(row)), default=0)
    with scratch("sheet.csv") as copy:
        with copy.open("w", encoding="utf-8", newline="") as stream:
            for row in rows:  # a name that begins like a comment is quoted
                odd = row[margin].startswith(("#", "%", "!", "/"))
                quoting: Any = csv.QUOTE_ALL if odd else csv.QUOTE_MINIMAL
                csv.writer(stream, quoting=quoting).writerow(row[margin:])
        yield copy


def _is_header(row: list[Any]) -> bool:
    return {"lon", "lat"} <= {heading(cell).role for cell in row if isinstance(cell, str)}


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return " ".join(str(cell).split())
