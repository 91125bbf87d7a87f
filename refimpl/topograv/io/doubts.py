"""What a file leaves open, the option that settles it, and what the reader says about it.

The message names the option as the caller knows it: ``columns=`` in Python, and
``--dem-columns`` on the command line.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from topograv.core.errors import InputError, warn

_flag: ContextVar[str | None] = ContextVar("flag", default=None)
_file: ContextVar[str] = ContextVar("file", default="the file")
_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)

_UNPREFIXED = ("ellipsoidal",)


class Shared(str):
    """An option's value that was given once for several files. It yields to what a file states."""


@contextmanager
def _setting(variable: ContextVar, value: Any) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def flags_of(flag: str | None) -> AbstractContextManager[None]:
    """Within this block, options are named as the flags that accompany ``flag``."""
    return _setting(_flag, flag)


def current_flag() -> str | None:
    """The flag that :func:`flags_of` has set, if any."""
    return _flag.get()


def notes_to(listener: Callable[[str], None] | None) -> AbstractContextManager[None]:
    """Within this block, the readers tell ``listener`` how they understood each file."""
    return _setting(_listener, listener)


def option(name: str, example: str) -> str:
    """How to give a reader's option a value."""
    if (flag := _flag.get()) is None:
        return f'{name}="{example}"'
    shown = f'"{example}"' if set(example) & set(" ()[]") else example
    return f"--{name} {shown}" if name in _UNPREFIXED else f"{flag}-{name} {shown}"


def note(message: str) -> None:
    """Say how the file that is being read was understood, if anybody listens."""
    if (listener := _listener.get()) is not None:
        listener(f"{_file.get()}: {message}")


def doubt(message: str) -> None:
    """Warn about the file that is being read."""
    warn(f"{_file.get()}: {message}")


@contextmanager
def about(name: object) -> Iterator[None]:
    """Begin every refusal, warning and note with a file's name."""
    try:
        with _setting(_file, str(name)):
            yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except (OSError, EOFError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{name}: cannot be read: {reason}") from error


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """The same as :func:`about`, and refuse what is not an ordinary file."""
    with about(path):
        require_file(path)
        yield


def require_file(path: Path) -> None:
    """Refuse a folder, a pipe, and a file that is absent."""
    if path.is_dir():
        raise InputError("this is a folder, not a file")
    if not path.exists():
        raise InputError("there is no such file")
    if not path.is_file():
        raise InputError("a pipe or device cannot be read; save its content to a file")
