"""The terms of an ICGEM model that vary in time, in the formats 1.0 and 2.0.

A coefficient is gfct + trnd (t − t₀) + Σ [acos cos 2π(t − t₀)/p + asin sin 2π(t − t₀)/p], with
times in years. In 2.0 each line ends with the interval t₀ ≤ t < t₁ in which it holds. In 1.0
only ``gfct`` has a time. Periodic terms end with their period p.
"""

import datetime
import math
import re
from collections.abc import Sequence

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.io.doubts import doubt, option
from topograv.io.text.numbers import FORTRAN

KEYS = ("gfct", "trnd", "dot", "acos", "asin")

Epoch = str | float | datetime.date


def as_year(epoch: Epoch) -> float:
    """A decimal year from one, from an ISO 8601 date, or from ICGEM's yyyymmdd.hhmm."""
    text = str(epoch).strip()
    try:
        if re.fullmatch(r"\d{4}(\.\d*)?", text):
            return float(text)
        if packed := re.fullmatch(r"(\d{8})(?:\.(\d{0,4})0*)?", text):
            clock = (packed[2] or "").ljust(4, "0")
            time = datetime.datetime.strptime(packed[1], "%Y%m%d")
            time += datetime.timedelta(hours=int(clock[:2]), minutes=int(clock[2:]))
        else:
            time = datetime.datetime.fromisoformat(text)
            time = (time - (time.utcoffset() or datetime.timedelta())).replace(tzinfo=None)
        start, end = (datetime.datetime(time.year + n, 1, 1) for n in (0, 1))
    except ValueError:
        raise InputError(
            f"an epoch is a date such as 2010-06-30, or a year; not {text!r}"
        ) from None
    return time.year + (time - start) / (end - start)


def at_epoch(
    lines: Sequence[tuple[int, str]], width: int, epoch: Epoch | None, *, intervals: bool
) -> FloatArray:
    """Rows of degree, order, C, S and their errors, from numbered lines that begin with a key.

    Args:
        intervals: Whether the file has the format 2.0.
    """
    terms = [_term(number, line, width, intervals) for number, line in lines]
    bases = [term for term in terms if term[0] == "gfct"]
    if epoch is None:
        if len({tuple(values[:2]) for _, values, _ in bases}) < len(bases):
            first, last = min(t[0] for *_, t in bases), max(t[1] for *_, t in bases)
            raise InputError(
                f"it holds a model for each of several periods from {first:.6g} to {last:.6g}; "
                f"choose the time, as in {option('epoch', f'{(first + last) / 2:.1f}')}"
            )
        if len(bases) < len(terms):
            doubt(
                "it varies in time, and is read at its reference epoch without periodic terms; "
                f"choose a time with {option('epoch', 'DATE')}"
            )
        return np.array([values for _, values, _ in bases]).reshape(-1, width)
    year = as_year(epoch)
    rows, starts = {}, {}
    for _, values, (start, end, _) in bases:
        if not intervals or start <= year < end:
            rows[tuple(values[:2])], starts[tuple(values[:2])] = values, start
    for key, values, (start, end, period) in terms:
        index = tuple(values[:2])
        if index not in rows:
            raise InputError(f"it has no degree {index[0]:g}, order {index[1]:g} for {year:.6g}")
        if key != "gfct" and (not intervals or start <= year < end):
            years = year - (start if intervals else starts[index])
            wave = {"acos": math.cos, "asin": math.sin}.get(key)
            rows[index][2:4] += values[2:4] * (
                wave(2 * math.pi * years / period) if wave else years
            )
    if not np.isfinite(found := np.array(list(rows.values()))).all():
        raise InputError("a term that varies in time has no reference epoch")
    return found


def _term(
    number: int, line: str, width: int, intervals: bool
) -> tuple[str, FloatArray, tuple[float, float, float]]:
    """A line's key, its numbers, and its start, end and period."""
    key, *words = line.partition("#")[0].replace(",", " ").split()
    start = end = period = math.nan
    try:
        if key in ("acos", "asin"):
            period = float(words.pop().translate(FORTRAN))
        if intervals:
            end, start = as_year(words.pop()), as_year(words.pop())
        elif key == "gfct" and len(words) % 2:
            start = as_year(words.pop())
        values = np.array([*(w.translate(FORTRAN) for w in words), 0, 0][:width], float)
        whole = len(words) >= 4 and np.isfinite(values).all() and not (values[:2] % 1).any()
        if whole and 0 <= values[1] <= values[0] and period != 0:
            return key, values, (start, end, period)
    except (ValueError, IndexError):
        pass
    raise InputError(f"line {number} is not a degree, an order, coefficients and their times")
