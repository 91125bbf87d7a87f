"""Numbers as a reader wants to see them."""

import math
from collections.abc import Sequence
from decimal import Decimal

from gravcheck.scoring.outcome import Table

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_ROUNDED = 9  # a number with at most this many digits was typed or rounded by someone


def number(value: float | None, digits: int = 3) -> str:
    """A number to some significant digits, as 0.0123, 45678 or 1.2×10⁻⁷."""
    if value is None:
        return ""
    if math.isnan(value):
        return "NaN"
    sign, size = "−" if value < 0 else "", abs(value)
    if math.isinf(size):
        return f"{sign}∞"
    if size == 0 or isinstance(value, int):
        return f"{sign}{int(size)}"
    digits = min(digits, _digits_of(size))
    mantissa, exponent = f"{size:.{digits - 1}e}".split("e")
    if -3 <= int(exponent) < 7:
        return f"{sign}{size:.{max(digits - 1 - int(exponent), 0)}f}"
    power = power_of_ten(int(exponent))
    return sign + (power if mantissa == "1" else f"{mantissa}×{power}")


def power_of_ten(exponent: int) -> str:
    """Such as 10⁻⁷."""
    return "10" + str(exponent).translate(_RAISED)


def resolved(value: float | None, tolerance: float) -> str:
    """A value with enough digits to show a tenth of its tolerance."""
    if not value or not math.isfinite(value) or not 0 < tolerance < math.inf:
        return number(value, 12)
    return number(value, min(max(math.ceil(math.log10(abs(value) / tolerance)) + 2, 3), 15))


def beside(value: float, printed: float) -> str:
    """A value with one digit more than the printed one that it is compared with."""
    return number(value, max(_digits_of(printed) + 1, 3))


def cells(table: Table) -> list[list[str]]:
    """A table as text. Computed values get as many digits as the printed ones beside them."""
    rows = []
    for row in table.rows:
        counts = [_digits_of(c) for c in row if isinstance(c, float) and math.isfinite(c)]
        digits = max([table.digits, *(count for count in counts if count <= _ROUNDED)])
        rows.append([c if isinstance(c, str) else number(c, _shown(c, digits, table)) for c in row])
    return rows


def numeric_columns(table: Table) -> list[bool]:
    """Whether each column holds mostly numbers, and so is set flush right."""
    columns = (
        [row[i] for row in table.rows if row[i] is not None] for i in range(len(table.columns))
    )
    return [
        2 * sum(not isinstance(cell, str) for cell in column) >= len(column) for column in columns
    ]


def counted(count: int, noun: str) -> str:
    """``1 case`` or ``2 cases``."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def listed(items: Sequence[str]) -> str:
    """``a``, ``a and b``, or ``a, b and c``."""
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def _shown(cell: float | None, digits: int, table: Table) -> int:
    """A tiny computed number is an error, of which three digits are plenty."""
    tiny = cell is not None and abs(cell) < 1e-3 and _digits_of(cell) > _ROUNDED
    return 3 if tiny and digits == table.digits == 4 else digits


def _digits_of(value: float) -> int:
    return len(Decimal(repr(float(value))).normalize().as_tuple().digits)
