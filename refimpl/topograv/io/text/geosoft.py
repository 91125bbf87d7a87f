"""Geosoft XYZ: comments after a slash, rows such as ``Line 10`` between the data, and ``*``."""

import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from topograv.io.packing import scratch
from topograv.io.text.headings import heading
from topograv.io.text.opening import TextFile

_LINE = re.compile(r"\s*(?:line|tie|base|test|trend|special|random)\s+([\w.:-]+)\s*", re.IGNORECASE)
_WORDS = re.compile(r"[^\s,]+")


def recognises(head: list[str]) -> bool:
    """Whether a text has Geosoft's comments, or begins with its mark of a survey line."""
    lines = [line for line in head if line.strip()]
    others = [line for line in lines if not line.startswith("/")]
    if any(";" in line for line in others) or not others:
        return False
    commented = lines[0].startswith("/") and not lines[0].startswith("//")
    return commented or (bool(_LINE.fullmatch(others[0])) and len(others) > 1)


@contextmanager
def as_text(file: TextFile) -> Iterator[Path]:
    """A CSV file with the same lines. Under a header, a last column ``line`` names the line."""
    head = file.head()
    first = next((n for n, line in enumerate(head) if _is_row(line)), 0)
    width, header = len(_WORDS.findall(head[first])), None
    best = (False, False)
    for number, line in enumerate(head[:first]):
        words = _WORDS.findall(line.lstrip("/")) if line.startswith("/") else []
        names_places = {"lon", "lat"} <= {heading(word).role for word in words}
        fits = len(words) == width and all(word.strip("=-") for word in words)
        if (names_places or fits) and (names_places, fits) >= best:
            header, best = (number, words), (names_places, fits)
    has_lines = header is not None and any(map(_LINE.fullmatch, head))
    with scratch("survey.csv") as copy:
        with file.open() as stream, copy.open("w", encoding="utf-8", newline="") as target:
            writer, name = csv.writer(target), ""
            for number, line in enumerate(stream):
                if header and number == header[0]:
                    writer.writerow([*header[1], *["line"] * has_lines])
                elif _is_row(line):
                    cells = ["" if word == "*" else word for word in _WORDS.findall(line)]
                    writer.writerow([*cells, *[name] * has_lines])
                else:
                    name = mark[1] if (mark := _LINE.fullmatch(line)) else name
                    writer.writerow([])
        yield copy


def _is_row(line: str) -> bool:
    return bool(line.strip(" \t\n\x1a")) and not (line.startswith("/") or _LINE.fullmatch(line))
