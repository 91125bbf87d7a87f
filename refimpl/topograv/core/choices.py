"""Choosing a model or a method by a text such as ``airy:form=planar``."""

import dataclasses
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, TypeVar, get_args, get_type_hints

from topograv.core.errors import InputError

T = TypeVar("T")


def require_choice(value: str, choices: Collection[str], what: str) -> None:
    """Refuse a value that is not among the choices."""
    if value not in choices:
        raise InputError(f"unknown {what} {value!r}; choose from {', '.join(choices)}")


def choose(text: str, classes: Mapping[str, Callable[..., T]], what: str) -> T:
    """Build the dataclass that ``name`` or ``name:option=value,option=value`` describes."""
    name, _, listed = text.strip().partition(":")
    require_choice(name, classes, what)
    return build(classes[name], filter(None, listed.split(",")), "option", name)


def build(kind: Callable[..., T], items: Iterable[str], noun: str, owner: str) -> T:
    """Build a dataclass from texts of the form ``name=value``."""
    hints = get_type_hints(kind)
    known = [field.name for field in dataclasses.fields(kind) if field.init]  # type: ignore[arg-type]
    values = {}
    for item in items:
        key, _, value = (part.strip() for part in item.partition("="))
        key = key.replace("-", "_")
        if not known:
            raise InputError(f"{owner} takes no {noun}s, but got {item!r}")
        require_choice(key, known, f"{noun} of {owner}")
        values[key] = _parse(value, hints[key], f"the {noun} {key} of {owner}")
    return kind(**values)


def describe(choice: Any, name: str) -> str:
    """Return the text from which :func:`choose` builds this dataclass again."""
    changed = [
        f"{field.name}={getattr(choice, field.name)}"
        for field in dataclasses.fields(choice)
        if field.init and getattr(choice, field.name) != field.default
    ]
    return f"{name}:{','.join(changed)}" if changed else name


def _parse(value: str, hint: Any, what: str) -> Any:
    accepted = get_args(hint) or (hint,)
    if type(None) in accepted and value.lower() == "none":
        return None
    if bool in accepted:
        require_choice(value.lower(), ("true", "false"), f"value of {what}")
        return value.lower() == "true"
    for number, noun in ((float, "a number"), (int, "a whole number")):
        if number in accepted:
            try:
                return number(value)
            except ValueError:
                raise InputError(f"{what} must be {noun}, not {value!r}") from None
    return value
