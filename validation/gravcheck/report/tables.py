"""A table as CSV and as LaTeX."""

import csv
import io
import re

from gravcheck.escaping import for_csv, for_latex
from gravcheck.report.numbers import cells, numeric_columns
from gravcheck.scoring.outcome import Table

_LINE = 105  # characters that fit across a page in small type
_PAGE = 36  # lines of a table that can float


def as_csv(table: Table) -> str:
    """The table with every digit. Text that a spreadsheet would run gets a leading apostrophe."""
    text = io.StringIO()
    rows = [table.columns, *table.rows]
    csv.writer(text, lineterminator="\n").writerows(
        [for_csv(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return text.getvalue()


def as_latex(table: Table, label: str) -> str:
    """A booktabs table. A long one needs ``longtable``, and a wide one ``graphicx``."""
    rows, numeric = cells(table), numeric_columns(table)
    lengths = [max((len(row[i]) for row in rows), default=0) for i in range(len(numeric))]
    words = [max(map(len, heading.split()), default=0) for heading in table.columns]
    widths = _fitted([max(pair) for pair in zip(lengths, words, strict=True)], numeric)
    kinds = [
        "r" if right else "l" if length <= width else f"p{{{0.5 * width:g}em}}"
        for right, length, width in zip(numeric, lengths, widths, strict=True)
    ]
    headings = [
        _stacked(heading, max(width, 12), "r" if right else "l")
        for heading, width, right in zip(table.columns, widths, numeric, strict=True)
    ]
    head = f"\\toprule\n{' & '.join(headings)} \\\\\n\\midrule\n"
    body = "".join(" & ".join(map(for_latex, row)) + " \\\\\n" for row in rows) + "\\bottomrule\n"
    words_above = for_latex(f"{table.title.rstrip('.')}. {table.caption}".strip())
    caption = f"\\caption{{{words_above}}}\\label{{tab:{label.replace('_', '-')}}}"
    columns, total = "".join(kinds), sum(widths) + 2 * len(widths)
    lines = sum(
        max(-(-len(c) // max(w, 1)) for c, w in zip(row, widths, strict=True)) for row in rows
    )
    if lines > _PAGE:
        size = "tiny" if total > 1.2 * _LINE else "scriptsize" if total > 0.9 * _LINE else "small"
        return (
            f"{{\\{size}\n\\begin{{longtable}}{{{columns}}}\n{caption}\\\\\n"
            f"{head}\\endfirsthead\n{head}\\endhead\n{body}\\end{{longtable}}}}\n"
        )
    tabular = f"\\begin{{tabular}}{{{columns}}}\n{head}{body}\\end{{tabular}}"
    if total > 0.7 * _LINE:
        shrunk = "\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi"
        tabular = f"\\resizebox{{{shrunk}}}{{!}}{{{tabular}}}"
    return f"\\begin{{table}}[htbp]\n\\centering\\small\n{caption}\n{tabular}\n\\end{{table}}\n"


def _fitted(widths: list[int], numeric: list[bool]) -> list[int]:
    """Narrow the widest columns of text, which then wrap, until the table fits a line."""
    for most in range(_LINE, 21, -1):
        fitted = [w if right else min(w, most) for w, right in zip(widths, numeric, strict=True)]
        if sum(fitted) + 2 * len(fitted) <= _LINE:
            break
    return fitted


def _stacked(heading: str, width: int, side: str) -> str:
    lines = re.findall(rf"\S.{{0,{width - 1}}}(?=\s|$)|\S+", heading)
    if len(lines) < 2:
        return for_latex(heading)
    stack = "\\\\".join(map(for_latex, lines))
    return f"\\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{stack}\\end{{tabular}}"
