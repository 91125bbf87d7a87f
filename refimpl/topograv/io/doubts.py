"""What a file leaves open, and the option that settles it.

The message names the option as the caller knows it: ``columns=`` in Python, and
``--dem-columns`` on the command line.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from topograv.core.errors import InputError

_flag: ContextVar[str | None] = ContextVar("flag", default=None)

_UNPREFIXED = ("ellipsoidal",)


@contextmanager
def flags_of(flag: str) -> Iterator[None]:
    """Within this block, options are named as the flags that accompany ``flag``."""
    token = _flag.set(flag)
    try:
        yield
    finally:
        _flag.reset(token)


def option(name: str, example: str) -> str:
    """How to give a reader's option a value."""
    if (flag := _flag.get()) is None:
        return f'{name}="{example}"'
    shown = f'"{example}"' if " " in example else example
    return f"--{name} {shown}" if name in _UNPREFIXED else f"{flag}-{name} {shown}"


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Begin the message of any refusal with the file's name, and refuse a file that is absent."""
    try:
        if path.is_dir():
            raise InputError("this is a folder, not a file")
        if not path.exists():
            raise InputError("there is no such file")
        if not path.is_file():
            raise InputError("a pipe or device cannot be read; save its content to a file")
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (OSError, EOFError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read: {reason}") from error
