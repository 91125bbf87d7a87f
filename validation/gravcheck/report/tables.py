"""A table as CSV and as LaTeX, and cut into blocks that fit a page."""

import csv
import io
import re
from typing import NamedTuple

from gravcheck.escaping import for_csv, for_latex
from gravcheck.report.numbers import cells, numeric_columns
from gravcheck.scoring.outcome import Table

_LINE = 104  # characters that fit across a page in small type
_GAP = 2  # characters between two columns
_NARROWEST = 18  # characters to which a column of text may be wrapped
_PAGE = 36  # lines of a table that can float


class Block(NamedTuple):
    """Some of a table's columns, as text.

    Attributes:
        numeric: Which columns are set flush right.
        widths: The characters that each column gets. Longer text wraps.
    """

    headings: list[str]
    rows: list[list[str]]
    numeric: list[bool]
    widths: list[int]

    @property
    def width(self) -> int:
        """In characters."""
        return _across(self.widths)


def blocks(table: Table) -> list[Block]:
    """The table whole if it fits across a page, or else in parts that repeat its first column."""
    rows, numeric = cells(table), numeric_columns(table)
    full, least = [], []
    for index, heading in enumerate(table.columns):
        texts = [row[index] for row in rows]
        head = max(min(len(heading), 10), _longest_word([heading]))
        full.append(max([head, *map(len, texts)]))
        wrapped = max(head, min(_longest_word(texts), 2 * _NARROWEST), _NARROWEST)
        least.append(full[-1] if numeric[index] else min(full[-1], wrapped))
    for count in range(1, max(len(full), 2)):
        size = max(-(-(len(full) - 1) // count), 1)
        starts = range(1, max(len(full), 2), size)
        groups = [[0, *range(start, min(start + size, len(full)))] for start in starts]
        if all(_across([least[i] for i in group]) <= _LINE for group in groups):
            break
    return [
        Block(
            [table.columns[i] for i in group],
            [[row[i] for i in group] for row in rows],
            [numeric[i] for i in group],
            _fitted([full[i] for i in group], [least[i] for i in group]),
        )
        for group in groups
        if full
    ]


def as_csv(table: Table) -> str:
    """The table with every digit. Text that a spreadsheet would run gets a leading apostrophe."""
    text = io.StringIO()
    rows = [table.columns, *table.rows]
    csv.writer(text, lineterminator="\n").writerows(
        [for_csv(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return text.getvalue()


def as_latex(table: Table, caption: str, label: str) -> str:
    """A booktabs table for each block. A long one needs ``longtable``, a wide one ``graphicx``."""
    first = f"\\caption{{{for_latex(caption)}}}\\label{{tab:{label.replace('_', '-')}}}"
    further = f"\\caption{{{for_latex(table.title.rstrip('.'))} (continued).}}"
    return "".join(_set(block, further if n else first) for n, block in enumerate(blocks(table)))


def _set(block: Block, caption: str) -> str:
    kinds, headings = [], []
    for index, (right, width) in enumerate(zip(block.numeric, block.widths, strict=True)):
        wraps = any(len(row[index]) > width for row in block.rows)
        kinds.append("r" if right else f"p{{{0.5 * width:g}em}}" if wraps else "l")
        headings.append(_stacked(block.headings[index], width, "r" if right else "l"))

    def line(row: list[str]) -> str:
        starts = ("\\raggedright " * kind.startswith("p") for kind in kinds)
        texts = (start + for_latex(cell) for start, cell in zip(starts, row, strict=True))
        return " & ".join(texts) + " \\tabularnewline\n"

    head = f"\\toprule\n{' & '.join(headings)} \\\\\n\\midrule\n"
    body, columns = "".join(map(line, block.rows)) + "\\bottomrule\n", "".join(kinds)
    lines = sum(
        max(-(-len(c) // max(w, 1)) for c, w in zip(row, block.widths, strict=True))
        for row in block.rows
    )
    if lines > _PAGE:
        size = "footnotesize" if block.width > 0.85 * _LINE else "small"
        return (
            f"{{\\{size}\\setlength{{\\tabcolsep}}{{4pt}}\n\\begin{{longtable}}{{{columns}}}\n"
            f"{caption}\\\\\n{head}\\endfirsthead\n{head}\\endhead\n{body}\\end{{longtable}}}}\n"
        )
    tabular = f"\\begin{{tabular}}{{{columns}}}\n{head}{body}\\end{{tabular}}"
    if block.width > 0.6 * _LINE:  # a journal's page may be narrower than ours
        shrunk = "\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi"
        tabular = f"\\resizebox{{{shrunk}}}{{!}}{{{tabular}}}"
    return f"\\begin{{table}}[htbp]\n\\centering\\small\n{caption}\n{tabular}\n\\end{{table}}\n"


def _across(widths: list[int]) -> int:
    return sum(widths) + _GAP * len(widths)


def _longest_word(texts: list[str]) -> int:
    return max((len(word) for text in texts for word in text.split()), default=0)


def _fitted(full: list[int], least: list[int]) -> list[int]:
    """Narrow the widest columns of text, which then wrap, until the block fits a line."""
    for most in range(_LINE, 0, -1):
        fitted = [max(min(wide, most), narrow) for wide, narrow in zip(full, least, strict=True)]
        if _across(fitted) <= _LINE:
            break
    return fitted


def _stacked(heading: str, width: int, side: str) -> str:
    lines = re.findall(rf"\S.{{0,{max(width, 1) - 1}}}(?=\s|$)|\S+", heading)
    if len(lines) < 2:
        return for_latex(heading)
    stack = "\\\\".join(map(for_latex, lines))
    return f"\\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{stack}\\end{{tabular}}"
