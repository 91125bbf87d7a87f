"""Spherical harmonic coefficients as text: ICGEM's ``.gfc``, or bare lines of n, m, C, S."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.io.doubts import about, doubt
from topograv.io.harmonics.epochs import KEYS, Epoch, at_epoch
from topograv.io.limits import HIGHEST_DEGREE
from topograv.io.packing import as_file
from topograv.io.text.numbers import FORTRAN
from topograv.io.text.opening import TextFile, text_file

_ROW = re.compile(r"\s*(gfct?\s+)?\d+[\s,]+\d+([\s,]+[-+]?[\d.]+([eEdD][-+]?\d+)?){2}")
_LAST_ORDER = 2159  # EGM2008 and its like go on in degree, but not in order
_BLOCK = 100_000  # lines parsed at once


@dataclass(frozen=True, eq=False)
class CoefficientFile:
    """What a file holds.

    Attributes:
        header: The value of each key above the coefficients.
        values: ``[0, n, m]`` is C and ``[1, n, m]`` is S, fully normalised.
        errors: Their standard deviations, if the file has any.
        has_degree_zero: Whether the file lists that degree.
    """

    header: dict[str, str]
    values: FloatArray
    errors: FloatArray | None
    has_degree_zero: bool

    def number(self, *keys: str) -> float | None:
        """The number under the first of these keys that the header has."""
        key = next((key for key in keys if key in self.header), None)
        try:
            return None if key is None else float(self.header[key].translate(FORTRAN))
        except ValueError:
            raise InputError(f"the header's {key} is not a number") from None


class PublishedSeries(np.ndarray):
    """Coefficients from a file, which like all published ones are in geocentric latitude."""

    latitudes = "geocentric"

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if array.ndim == 0 else array.view(PublishedSeries)


def read_coefficients(path: str | os.PathLike[str], *, max_degree: int | None = None) -> FloatArray:
    """Read the spherical harmonic coefficients of any quantity.

    Args:
        path: An ICGEM file, or lines of degree, order, C and S. It may be packed.
        max_degree: The highest degree to keep, from 0 to 10,800. The default is all.

    Returns:
        ``[0, n, m]`` is C and ``[1, n, m]`` is S, fully normalised, in the file's unit.

    Raises:
        InputError: If the file is damaged, lists a term twice, or ends below ``max_degree``.
    """
    with about(path), as_file(Path(path)) as file:
        return read_file(file, max_degree).values.view(PublishedSeries)


def read_file(path: Path, max_degree: int | None, epoch: Epoch | None = None) -> CoefficientFile:
    """Read the header, and the coefficients up to a degree."""
    file = text_file(path)
    header, start, width = _header(file)
    blocks, highest = [], -1
    intervals = header.get("format", "").lower() == "icgem2.0"
    for block in _blocks(file, start, width, epoch, intervals):
        highest = max(highest, int(block[:, 0].max()))
        if max_degree is None and highest > HIGHEST_DEGREE:
            raise InputError(
                f"degree {highest} is above the limit of {HIGHEST_DEGREE}; "
                "ask for a lower maximum degree"
            )
        blocks.append(block if max_degree is None else block[block[:, 0] <= max_degree])
    promised = header.get("max_degree", "")
    if promised.isdecimal() and highest < min(int(promised), max_degree or int(promised)):
        raise InputError(f"it ends at degree {highest}, but its header promises {promised}")
    rows = np.concatenate(blocks)
    size = checked_degree(max_degree, highest) + 1
    degree, order = rows[:, 0].astype(int), rows[:, 1].astype(int)
    counts = np.bincount(degree * size + order, minlength=1)
    if counts.max() > 1:
        twice = divmod(int(np.argmax(counts)), size)
        raise InputError(f"degree {twice[0]}, order {twice[1]} is listed more than once")
    _warn_of_gaps(degree, size)
    if header.get("norm", "").lower().startswith("unnorm"):
        rows[:, 2:] *= _normalisation(degree, order)[:, None]
    arrays = np.zeros((width - 2, size, size))
    arrays[:, degree, order] = rows[:, 2:].T
    errors = arrays[2:] if arrays[2:].any() else None
    return CoefficientFile(header, arrays[:2], errors, bool(counts[0]))


def checked_degree(wanted: int | None, available: int) -> int:
    """The degree to load a model to."""
    if wanted is not None and not 0 <= wanted <= min(available, HIGHEST_DEGREE):
        highest = min(available, HIGHEST_DEGREE)
        raise InputError(f"degree {wanted} was asked for, but the model can be read to {highest}")
    return available if wanted is None else wanted


def _warn_of_gaps(degree: np.ndarray, size: int) -> None:
    """Tell a model that was cut short from a few terms given on purpose."""
    orders = np.minimum(np.arange(size), _LAST_ORDER) + 1
    missing = np.maximum(orders - np.bincount(degree, minlength=size), 0)[2:].sum()
    if missing and degree.size > 2 * size:
        doubt(f"it may be cut short: it lacks {missing} of its terms, which were taken as 0")


def _header(file: TextFile) -> tuple[dict[str, str], int, int]:
    """The header's entries, the number of its lines, and the number of columns to read."""
    with file.open() as stream:
        lines = list(islice(stream, 5000))
    marks = {line.split()[0][:11]: n for n, line in enumerate(lines) if line.strip()}
    below = range(marks.get("end_of_head", -1) + 1, len(lines))
    start = next((n for n in below if _ROW.match(lines[n])), None)
    if start is None:
        raise InputError("found no lines of degree, order, C and S in it")
    entries = (line.split() for line in lines[marks.get("begin_of_he", 0) : start])
    header = {words[0].lower(): words[1] for words in entries if len(words) > 1}
    times = 2 if header.get("format", "").lower() == "icgem2.0" else 0
    rows = [line for line in lines[start:] if _ROW.match(line)]
    counts = (len(_numbers(line).split()) - times * ("gfct" in line) for line in rows)
    has_errors = min(counts) >= 6 and header.get("errors") != "no"
    return header, start, 6 if has_errors else 4


def _blocks(
    file: TextFile, start: int, width: int, epoch: Epoch | None, intervals: bool
) -> Iterator[FloatArray]:
    varying = []
    with file.open() as stream:
        numbered = enumerate(islice(stream, start, None), start + 1)
        while block := list(islice(numbered, _BLOCK)):
            static = [(n, line) for n, line in block if not line.lstrip().startswith(KEYS)]
            if len(static) < len(block):
                varying += [(n, line) for n, line in block if line.lstrip().startswith(KEYS)]
            if kept := [(n, text) for n, line in static if (text := _numbers(line))]:
                yield _parsed(kept, width)
    if varying and (rows := at_epoch(varying, width, epoch, intervals=intervals)).size:
        yield rows


def _numbers(line: str) -> str:
    text = line.partition("#")[0].strip(" \t\n\x1a").removeprefix("gfc").removeprefix("t")
    return text.replace("D", "e").replace("d", "e").replace(",", " ")


def _parsed(lines: list[tuple[int, str]], width: int) -> FloatArray:
    """Parse numbered lines, halving them until the one at fault is found."""
    try:
        rows = np.loadtxt([text for _, text in lines], usecols=range(width), ndmin=2)
        degree, order = rows[:, 0], rows[:, 1]
        whole = np.isfinite(rows).all() and (rows[:, :2] % 1 == 0).all()
        if whole and ((order >= 0) & (order <= degree)).all():
            return rows
    except ValueError:
        pass
    if len(lines) == 1:
        raise InputError(f"line {lines[0][0]} is not a degree, an order up to it, and coefficients")
    half = len(lines) // 2
    return np.concatenate([_parsed(lines[:half], width), _parsed(lines[half:], width)])


def _normalisation(degree: np.ndarray, order: np.ndarray) -> FloatArray:
    """What turns unnormalised coefficients into fully normalised ones."""
    from scipy.special import gammaln

    ratio = np.exp((gammaln(degree + order + 1) - gammaln(degree - order + 1)) / 2)
    return ratio / np.sqrt((2 - (order == 0)) * (2 * degree + 1))
