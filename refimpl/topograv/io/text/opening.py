"""Opening a text whatever its encoding."""

import codecs
import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TextIO

from topograv.core.errors import InputError
from topograv.io.doubts import option
from topograv.io.foreign import refuse_foreign
from topograv.io.limits import MOST_TEXT_BYTES
from topograv.io.packing import first_bytes, open_bytes

CODE_PAGE = "cp1252"
"""What text is read as when it is not Unicode and no encoding is named."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_HEAD_LINES = 500


@dataclass(frozen=True)
class TextFile:
    """A text file of known encoding.

    Attributes:
        guessed: Whether the encoding is a guess, since the file is not Unicode.
    """

    path: Path
    encoding: str
    guessed: bool = False

    @contextmanager
    def open(self) -> Iterator[TextIO]:
        """The text, with every kind of line ending turned into a newline."""
        with open_bytes(self.path) as stream:
            try:
                yield io.TextIOWrapper(stream, self.encoding, "replace" if self.guessed else None)
            except UnicodeError as error:
                raise InputError(
                    f"the text is not {self.encoding}; "
                    f"name its encoding, as in {option('encoding', 'cp1250')}"
                ) from error

    def head(self) -> list[str]:
        """The first lines, among which any header is."""
        with self.open() as stream:
            return [line.rstrip("\n") for line in islice(stream, _HEAD_LINES)]


def text_file(path: Path, encoding: str | None = None) -> TextFile:
    """Find a file's encoding, unless it is given. A byte-order mark outranks both."""
    start = first_bytes(path, 4096)
    refuse_foreign(start)
    marked = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    if marked is None and encoding is None and b"\0" in start:
        for offset, name in ((1, "utf-16-le"), (0, "utf-16-be")):
            if start[offset::2].count(0) > len(start) / 4 and b"\0\0\0" not in start:
                marked = name
        if marked is None:
            raise InputError("this is a binary file of no known format")
    unicode = _is_utf8(path)
    if (known := marked or encoding) is None:
        return TextFile(path, "utf-8") if unicode else TextFile(path, CODE_PAGE, guessed=True)
    try:
        "".encode(known)
    except LookupError:
        raise InputError(f"unknown encoding {known!r}") from None
    return TextFile(path, known)


def _is_utf8(path: Path) -> bool:
    """Run through the file once, which also holds it to the limit on size."""
    decoder, valid, size = codecs.getincrementaldecoder("utf-8")(), True, 0
    with open_bytes(path) as stream:
        while True:
            block = stream.read(1 << 22)
            size += len(block)
            if size > MOST_TEXT_BYTES:
                raise InputError(f"text is read up to {MOST_TEXT_BYTES / 1e9:g} GB; use netCDF")
            try:
                decoder.decode(block, final=not block)
            except UnicodeDecodeError:
                valid = False
            if not block:
                return valid
