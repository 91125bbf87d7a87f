"""The columns of a file of points, before it is known which is which."""

import re
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.io.doubts import doubt, option
from topograv.io.grids.formats import netcdf
from topograv.io.packing import as_file, first_bytes
from topograv.io.text import geosoft
from topograv.io.text.columns import coordinate_order, order_unknown, unnamed
from topograv.io.text.delimited import Sheet, open_sheet
from topograv.io.text.numbers import looks_numeric, parse_columns
from topograv.io.text.opening import CODE_PAGE, TextFile, text_file
from topograv.io.text.spreadsheets import is_spreadsheet, sheet_as_text
from topograv.io.text.totals import total_rows

_GRAVSOFT = ("id", "lat", "lon", "height")


@dataclass(frozen=True, eq=False)
class Listing:
    """Columns of text, or arrays.

    Attributes:
        lines: The line that each row is on, if the file is text.
        delimiter: What divides the cells, if the columns are text.
    """

    header: list[str] | None
    columns: list[Any]
    lines: list[int] | None = None
    delimiter: str | None = None

    def place(self, row: int) -> str:
        """Where a row is, for a message."""
        return f"line {self.lines[row]}" if self.lines else f"point {row + 1}"

    def numbers(self, indices: Mapping[str, int]) -> dict[str, FloatArray]:
        """Some columns as numbers."""
        chosen = {name: self.columns[index] for name, index in indices.items()}
        if self.lines and self.delimiter:
            return parse_columns(chosen, self.lines, commas_divide=self.delimiter == ",")
        for name, values in chosen.items():
            if values.dtype.kind not in "fiu":
                raise InputError(f"the {name} is not a column of numbers")
        return {name: values.astype(float) for name, values in chosen.items()}

    def names(self, values: Sequence[str]) -> list[str]:
        """The header, or names for a table that should hold two coordinates and ``values``."""
        if self.header:
            return self.header
        width, first = len(self.columns), self.columns[0]
        if width < 2 + len(values):
            raise InputError(f"the table's {width} columns are too few for lon, lat and the rest")
        rest = "".join(f",{name}" for name in values)
        if width == 2 + len(values) and all(map(looks_numeric, first)):
            return [*coordinate_order(*self._pair(0), rest), *values]
        if any(re.fullmatch(r"[-+−]?\d*[.,]\d*", cell) for cell in first):
            raise order_unknown(rest)
        return self._gravsoft_names(values)

    def _gravsoft_names(self, values: Sequence[str]) -> list[str]:
        width = len(self.columns)
        listed = [*_GRAVSOFT, *(name for name in values if name not in _GRAVSOFT)]
        example = option("columns", ",".join(listed[:width]))
        refusal = InputError(f"the table has no header; name its columns in order, as in {example}")
        if width < len(listed) or self.delimiter not in (" ", "\t"):
            raise refusal
        lat, lon = (np.abs(column).max() for column in self._pair(1))
        if not (lat <= 90 and lon <= 360):
            raise refusal
        like_degrees = (re.fullmatch(r"-?(0|[1-9]\d{0,2})", cell) for cell in self.columns[0])
        if lon <= 90 or all(match and abs(int(match[0])) <= 360 for match in like_degrees):
            doubt(
                "it has no header and was read as GRAVSOFT's id, latitude, longitude, "
                f"height; confirm or correct that with {example}"
            )
        # With columns to spare, nothing says which of them hold the values.
        names = list(_GRAVSOFT) if width > len(listed) else listed
        return names + unnamed(len(names), width)

    def _pair(self, start: int) -> tuple[FloatArray, FloatArray]:
        first, second = self.numbers({f"column {i + 1}": i for i in (start, start + 1)}).values()
        return first, second


def read_listing(path: Path, encoding: str | None, sheet: str | None, numeric: int) -> Listing:
    """Read any table, of which ``numeric`` columns will be taken as numbers."""
    with ExitStack() as stack:
        path = stack.enter_context(as_file(path))
        if is_spreadsheet(path):
            file = TextFile(stack.enter_context(sheet_as_text(path, sheet)), "utf-8")
        elif sheet is not None:
            raise InputError("it is no workbook, so it has no sheets")
        elif netcdf.is_netcdf(first_bytes(path)):
            return Listing(*netcdf.read_columns(path))
        elif geosoft.recognises((file := text_file(path, encoding)).head()):
            file = TextFile(stack.enter_context(geosoft.as_text(file)), "utf-8", file.guessed)
        return _from_text(open_sheet(file), numeric)


def _from_text(sheet: Sheet, numeric: int) -> Listing:
    # With no column to pass through as text, the cells need not be made at all.
    all_numbers = sheet.header and sheet.width == numeric and not sheet.file.guessed
    if all_numbers and (bare := sheet.bare_numbers()):
        return Listing(sheet.header, list(bare[0].T), bare[1])
    columns, lines = sheet.cells()
    texts = (cell for column in [sheet.header or [], *columns] for cell in column)
    if sheet.file.guessed and (odd := next((text for text in texts if not text.isascii()), None)):
        doubt(
            f"it is not Unicode and was read as {CODE_PAGE}, which gives {odd!r}; "
            f"if that is wrong, name the code page, as in {option('encoding', 'cp1250')}"
        )
    if totals := total_rows(columns):
        listed = ", ".join(str(lines[row]) for row in totals[:10])
        doubt(f"line {listed} was skipped as a total; if it is a station, give it another name")
        kept = np.delete(np.arange(len(lines)), totals).tolist()
        columns, lines = [[cells[i] for i in kept] for cells in columns], [lines[i] for i in kept]
    return Listing(sheet.header, columns, lines, sheet.delimiter)
