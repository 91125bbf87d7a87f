"""Text in rows and columns: where the header is, what divides the cells, and the cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, repeat

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.io.doubts import doubt
from topograv.io.limits import MOST_POINTS
from topograv.io.text.floats import from_text
from topograv.io.text.headings import heading, is_unit
from topograv.io.text.numbers import looks_numeric, parse_columns
from topograv.io.text.opening import TextFile
from topograv.io.text.totals import is_total
from topograv.io.units import factor

_SPACES = " "
_DELIMITERS = (";", "\t", ",", "|", _SPACES)
# A spreadsheet's #VALUE!, #N/A or #### in the first of a row's cells begins no comment.
_FAILED_CELL = r"(?:#[^\s,;|a-z]+[!?]|#N/[AD]|#NV|#{3,}(?! ))[,;\t| ]+[-+#\d]"
_COMMENT = re.compile(rf"\s*(?!{_FAILED_CELL})(#+|%+|!|//)")
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_BRACKETS = re.compile(r"(?<!\s)\s*([(\[][^()\[\]]*[)\]])")
_BLOCK = 1 << 18  # characters that are split at once


@dataclass(frozen=True)
class Sheet:
    """A text file's table.

    Attributes:
        header: The columns' headings, or None if the file has none.
        start: The number of lines before the first row.
        width: The number of columns.
    """

    file: TextFile
    delimiter: str
    header: list[str] | None
    start: int
    width: int

    def cells(self) -> tuple[list[Sequence[str]], list[int]]:
        """The text of each column, and the line that each row is on."""
        if (plain := self._plain_cells()) is not None:
            return plain
        rows, lines = [], []
        for line, row in self._rows():
            if len(row) != self.width:
                row = self._fitted(row, line)
            rows.append(row)
            lines.append(line)
            if len(rows) > MOST_POINTS:
                raise InputError(f"the table has more rows than the limit of {MOST_POINTS:,}")
        if not rows:
            raise InputError("the table has a header but no rows")
        return list(zip(*rows, strict=True)), lines

    def numbers(self, columns: dict[str, int]) -> dict[str, FloatArray]:
        """Some columns as numbers, with little time and memory if the file is a clean one."""
        delimiter = None if self.delimiter == _SPACES else self.delimiter
        try:
            with self.file.open() as stream:
                table = np.loadtxt(stream, delimiter=delimiter, skiprows=self.start, ndmin=2)
            if table.shape[1] == self.width:
                return {name: table[:, index] for name, index in columns.items()}
        except ValueError:
            pass  # the careful way below reads the file, or says which line is at fault
        cells, lines = self.cells()
        chosen = {name: cells[index] for name, index in columns.items()}
        return parse_columns(chosen, lines, commas_divide=self.delimiter == ",")

    def bare_numbers(self) -> tuple[FloatArray, list[int]] | None:
        """The whole table and the line that each row is on, if it holds nothing but numbers."""
        tables: list[FloatArray] = []
        lines: list[int] = []
        for text, span in self._blocks():
            if (table := from_text(text, len(span), self.width, self.delimiter)) is None:
                return None
            tables.append(table)
            lines += span
            if len(lines) > MOST_POINTS:
                return None
        return (np.concatenate(tables), lines) if lines else None

    def _plain_cells(self) -> tuple[list[Sequence[str]], list[int]] | None:
        """What :meth:`cells` gives, or None if any line needs to be looked at alone."""
        columns: list[list[str]] = [[] for _ in range(self.width)]
        lines: list[int] = []
        for text, span in self._blocks():
            block = _split_block(text, self.delimiter, self.width)
            lines += span
            if block is None or len(lines) > MOST_POINTS:
                return None
            if self.header and self.header[0] in block[0]:
                return None
            for column, cells in zip(columns, block, strict=True):
                column += cells
        return (list(columns), lines) if lines else None

    def _blocks(self) -> Iterator[tuple[str, range]]:
        """Many rows at a time, less any blank lines at their end, and the lines they are on."""
        with self.file.open() as stream:
            line = 1 + sum(1 for _ in islice(stream, self.start))
            while text := stream.read(_BLOCK) + stream.readline():
                rows = text.rstrip("\n")
                end = line + rows.count("\n")
                yield rows, range(line, end + 1)
                line = end + len(text) - len(rows)

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        line, previous, commented = self.start, self.start, []

        def uncommented(stream: Iterator[str]) -> Iterator[str]:
            nonlocal line
            for text in islice(stream, self.start, None):
                line += 1
                if not _COMMENT.match(text):
                    yield text.replace("\x1a", "")
                elif self._is_named_row(text):
                    commented.append(line)

        with self.file.open() as stream:
            texts = uncommented(stream)
            if self.delimiter == _SPACES:
                rows: Iterator[list[str]] = (_split(text, _SPACES) for text in texts)
            else:
                rows = csv.reader(texts, delimiter=self.delimiter, skipinitialspace=True)
            try:
                for row in rows:
                    if line > previous + 1:
                        self._check_quotes(row, previous + 1)
                    row, previous = [cell.strip() for cell in row], line
                    if "".join(row).strip("-=") and row != self.header:
                        yield line, row
            except csv.Error as error:
                raise InputError(f"line {line}: {error}") from error
        if commented:
            doubt(
                f"line {commented[0]} was skipped as a comment; "
                "if it is a station, put its name in double quotes"
            )

    def _check_quotes(self, row: list[str], line: int) -> None:
        """Refuse a quoted cell that has swallowed the rows below it."""
        inner = (text for cell in row for text in cell.split("\n")[1:])
        if any(_is_row(text, self.delimiter, self.width) for text in inner):
            raise InputError(f"line {line} opens a double quote that it does not close")

    def _is_named_row(self, comment: str) -> bool:
        """Whether a comment could be a row whose name begins with the comment's mark."""
        row = _split(comment, self.delimiter)
        named = self.header is not None and heading(self.header[0]).role is None
        return named and len(row) == self.width and sum(map(looks_numeric, row[1:])) >= 2

    def _fitted(self, row: list[str], line: int) -> list[str]:
        """A row with empty cells dropped from its end, or added to it, where that is safe."""
        filled = [cell for cell in row if cell]
        if len(row) < self.width and is_total(row):
            return row + [""] * (self.width - len(row))
        if len(row) > self.width:
            if not any(row[self.width :]):
                return row[: self.width]
            if self.delimiter == "\t" and len(filled) == self.width:
                return filled
        elif self.header and self.delimiter != _SPACES and len(row) > 2:
            roles = [heading(name).role for name in self.header[len(row) :]]
            if not any(roles):
                return row + [""] * (self.width - len(row))
        hint = ""
        if len(row) > self.width and self.delimiter in (",", _SPACES):
            hint = f"; put a cell that holds a {self.delimiter!r} in double quotes"
        raise InputError(f"line {line} has {len(row)} cells, but the table has {self.width}{hint}")


def open_sheet(file: TextFile) -> Sheet:
    """Find the table in a file, below any title, comments and blank lines."""
    lines = file.head()
    named = None
    for number, line in enumerate(lines):
        commented = _COMMENT.match(line)
        if found := _named_header(line[commented.end() :] if commented else line):
            named = (number, *found, bool(commented))
        elif not commented and named and _is_row(line, named[1], len(named[2])):
            break
    else:
        if named and not named[3]:
            rest = [line for line in lines[named[0] + 1 :] if not _COMMENT.match(line)]
            if not any(line.strip(" \t,;") for line in rest):
                raise InputError("the table has a header but no rows")
        else:
            return _unnamed(file, lines)
    number, delimiter, header, _ = named
    below = [cell.strip("()[]") for cell in _split(lines[number + 1], delimiter)]
    if len(below) == len(header) and all(
        unit and (is_unit(unit.lower()) or unit in "NSEW")
        for name, unit in zip(header, below, strict=True)
        if heading(name).role
    ):
        pairs = zip(header, below, strict=True)
        header = [f"{name} ({unit})" if _takes(name, unit) else name for name, unit in pairs]
        number += 1
    return Sheet(file, delimiter, header, number + 1, len(header))


def _takes(name: str, unit: str) -> bool:
    """Whether a unit in the row under a heading is one that is converted."""
    return bool(heading(name).role or factor(unit, "gravity") not in (None, 1))


def _named_header(line: str) -> tuple[str, list[str]] | None:
    """The delimiter and the headings, if a line names both a longitude and a latitude."""
    if len(line) > 100_000:
        return None
    for delimiter in _DELIMITERS:
        text = _BRACKETS.sub(_joined, line) if delimiter == _SPACES else line
        cells = _trimmed(_split(text, delimiter))
        if {"lon", "lat"} <= {heading(cell).role for cell in cells}:
            aligned = delimiter == "\t" and "\t\t" in line.strip()
            return delimiter, list(filter(None, cells)) if aligned else cells
    return None


def _joined(brackets: re.Match) -> str:
    """A unit such as `` (deg S)``, without the spaces that would make it a column."""
    return "_".join(brackets[1].split())


def _is_row(line: str, delimiter: str, width: int) -> bool:
    cells = _split(line, delimiter)
    return len(_trimmed(cells)) <= width <= len(cells) and sum(map(looks_numeric, cells)) >= 2


def _unnamed(file: TextFile, lines: list[str]) -> Sheet:
    """The table of a file in which no line names the coordinates."""
    texts = [(n, line) for n, line in enumerate(lines) if line.strip() and not _COMMENT.match(line)]
    sample = [line for _, line in texts[-20:]]

    def score(delimiter: str) -> float:
        rows = [_trimmed(_split(line, delimiter)) for line in sample]
        counts = [(sum(map(looks_numeric, row)), len(row)) for row in rows]
        return sum(numeric**2 / size for numeric, size in counts if numeric >= 2)

    delimiter = max((_SPACES, *_DELIMITERS), key=score)
    rows = {number: _trimmed(_split(line, delimiter)) for number, line in texts}
    numeric = {n: sum(map(looks_numeric, row)) for n, row in rows.items()}
    shapes = [(len(rows[n]), count) for n, count in numeric.items() if count >= 2]
    if not shapes:
        raise InputError("found no table of numbers in it")
    width, count = max(reversed(shapes), key=shapes.count)
    start = next(n for n in rows if numeric[n] >= max(2, min(count, len(rows[n])) - 1))
    above = [row for n, row in rows.items() if n < start and row][-1:]
    is_header = above and len(above[0]) == width and not any(map(looks_numeric, above[0]))
    return Sheet(file, delimiter, above[0] if is_header else None, start, width)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter != _SPACES:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:
            return [line]
        return [cell.strip() for cell in cells]
    line = line.partition(" # ")[0]
    if '"' not in line:
        return line.split()
    return [quoted or bare for quoted, bare in _WORD.findall(line)]


def _split_block(text: str, delimiter: str, width: int) -> list[list[str]] | None:
    """The columns of some lines, if all are full rows without quotes, comments or rules."""
    if any(mark in text for mark in ('"', "#", "%", "!", "//", "\x1a", "\0")):
        return None
    marked = text.replace("\n", f"{delimiter}\0{delimiter}")
    cells = (
        marked.split() if delimiter == _SPACES else list(map(str.strip, marked.split(delimiter)))
    )
    breaks = text.count("\n")
    if len(cells) != breaks * (width + 1) + width or cells[width :: width + 1] != ["\0"] * breaks:
        return None
    columns = [cells[index :: width + 1] for index in range(width)]
    filled = (all(map(str.strip, column, repeat("-="))) for column in columns)
    return columns if any(filled) else None


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells = cells[:-1]
    return cells
