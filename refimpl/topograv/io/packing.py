"""Getting at a file's bytes, whether it is packed, in an archive, or comes through a pipe."""

import bz2
import gzip
import lzma
import re
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from topograv.core.errors import InputError
from topograv.io.doubts import require_file
from topograv.io.limits import MOST_TEXT_BYTES

STANDARD_STREAM = "-"
"""The name of standard input, and of standard output."""

PACKED_ENDINGS = (".gz", ".xz", ".bz2", ".zip")

_STREAMS: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"\xfd7zXZ": lzma, rb"BZh\d1AY": bz2}
_ZIP = b"PK\x03\x04"
_DAMAGE = (zlib.error, lzma.LZMAError, zipfile.BadZipFile, gzip.BadGzipFile, EOFError)


@contextmanager
def scratch(name: str) -> Iterator[Path]:
    """A name in a folder that is removed afterwards."""
    with tempfile.TemporaryDirectory(prefix="topograv-") as folder:
        yield Path(folder) / name


@contextmanager
def as_file(path: Path) -> Iterator[Path]:
    """The file itself, or a copy of what a pipe or standard input holds, to be read twice."""
    if str(path) == STANDARD_STREAM:
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("nothing is piped into standard input")
        with scratch("input") as copy:
            yield _copied(sys.stdin.buffer, copy)
    elif path.is_fifo():
        with scratch("input") as copy, path.open("rb") as stream:
            yield _copied(stream, copy)
    else:
        require_file(path)
        yield path


@contextmanager
def open_bytes(path: Path) -> Iterator[IO[bytes]]:
    """The bytes of a file, which may be packed by gzip, xz or bzip2, or alone in a zip archive."""
    with path.open("rb") as raw, _refusing_damage():
        magic = raw.peek(8)[:8]
        if library := next((lib for mark, lib in _STREAMS.items() if re.match(mark, magic)), None):
            yield library.open(raw)
        elif magic.startswith(_ZIP):
            archive = zipfile.ZipFile(raw)
            members = _members(archive)
            if _is_document(members):
                raise InputError("this is a spreadsheet or document; save it as CSV")
            if len(members) != 1:
                raise InputError(f"the archive holds {len(members)} files; unpack it first")
            yield archive.open(members[0])
        else:
            yield raw


def first_bytes(path: Path, count: int = 8) -> bytes:
    """The start of a file's content, by which its format is known."""
    with open_bytes(path) as stream:
        start = stream.read(count)
    if not start:
        raise InputError("the file is empty")
    return start


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """The file itself, or if it is packed a plain copy, for a library that cannot unpack."""
    with path.open("rb") as raw:
        magic = raw.read(8)
    if not any(re.match(mark, magic) for mark in (*_STREAMS, _ZIP)):
        yield path
        return
    name = path.stem if path.suffix.lower() in PACKED_ENDINGS else path.name
    with scratch(name) as copy:
        with open_bytes(path) as stream:
            _copied(stream, copy)
        yield copy


def is_archive(path: Path) -> bool:
    """Whether a file is a zip archive of other files, and not an office document."""
    with path.open("rb") as raw, _refusing_damage():
        return raw.read(4) == _ZIP and not _is_document(_members(zipfile.ZipFile(raw)))


@contextmanager
def extracted(path: Path) -> Iterator[list[Path]]:
    """The files of a zip archive, in a folder that is removed afterwards."""
    with scratch("archive") as folder:
        with _refusing_damage(), zipfile.ZipFile(path) as archive:
            members = _members(archive)
            _check_size(sum(member.file_size for member in members))
            files = [Path(archive.extract(member, folder)) for member in members]
        yield files


def _members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """The files, less those that macOS adds."""
    files = [member for member in archive.infolist() if not member.is_dir()]
    if any(member.flag_bits & 1 for member in files):
        raise InputError("the archive has a password; unpack it first")
    return [file for file in files if not re.search(r"^__MACOSX/|\.DS_Store$", file.filename)]


def _is_document(members: list[zipfile.ZipInfo]) -> bool:
    return any(member.filename in ("[Content_Types].xml", "mimetype") for member in members)


def _copied(stream: IO[bytes], path: Path) -> Path:
    with path.open("wb") as copy:
        while block := stream.read(1 << 22):
            copy.write(block)
            _check_size(copy.tell())
    return path


def _check_size(size: int) -> None:
    if size > MOST_TEXT_BYTES:
        raise InputError(f"it holds more than {MOST_TEXT_BYTES / 1e9:g} GB; save it as plain files")


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise InputError(f"the archive is damaged or cut short: {error}") from error
    except NotImplementedError as error:
        raise InputError(f"the archive cannot be opened ({error}); unpack it first") from error
