"""What topograv raises and warns with."""

import importlib
import warnings
from types import ModuleType


class InputError(ValueError):
    """Input that cannot be used. The message is one line and names the cause."""


class TopogravWarning(UserWarning):
    """A result was computed, but the user should know something about it."""


def warn(message: str) -> None:
    """Issue a :class:`TopogravWarning` from the caller's caller."""
    warnings.warn(message, TopogravWarning, stacklevel=3)


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs {module}; install it with: pip install '.[{extra}]' "
            "in the topograv source folder"
        ) from error
