"""Writing a file so that it appears whole or not at all, and never in place of an input."""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from topograv.core.errors import InputError


def check_target(path: Path, inputs: Iterable[str | os.PathLike[str]] = ()) -> None:
    """Refuse a place that cannot be written, or that is one of the inputs under any name."""
    target = path.resolve()
    if target.exists():
        if not target.is_file():
            raise InputError(f"cannot write {path}: it is a folder or a device")
        if any(Path(source).exists() and target.samefile(source) for source in inputs):
            raise InputError(f"{path} is an input and will not be overwritten; choose another name")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {path.parent} does not exist")
    if not all(os.access(place, os.W_OK) for place in (target, target.parent) if place.exists()):
        raise InputError(f"cannot write {path}: permission denied")


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a temporary name, whose file takes the place of ``path`` if all goes well."""
    target = path.resolve()
    temporary = target.with_name(f".{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        yield temporary
        temporary.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        temporary.unlink(missing_ok=True)
