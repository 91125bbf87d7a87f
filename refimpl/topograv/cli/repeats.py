"""Flags that are given twice. The parser alone would keep the last value and say nothing.

Scripts append a flag to override an earlier one, so a repeat is no error.
"""

import copy
from collections.abc import Sequence
from typing import Any

import typer.core

from topograv.core.errors import warn

_JOINED = ("--fields",)  # lists with commas, whose order and repeats mean nothing


class CheckingGroup(typer.core.TyperGroup):
    """A set of commands, none of which loses the value of a repeated flag in silence."""

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        """Find the command that the first word names, and check the words that follow."""
        name, command, words = super().resolve_command(ctx, args)
        if command is not None and not hasattr(command, "commands"):
            words = _without_loss(command, words, ctx)
        return name, command, words


def _without_loss(command: Any, words: list[str], parent: Any) -> list[str]:
    """The words with repeated lists joined. Of any other flag, a warning names what is lost."""
    twin = copy.copy(command)
    twin.params = [copy.copy(parameter) for parameter in command.params]
    flags = [p for p in command.params if p.param_type_name == "option" and not p.count]
    for parameter in twin.params:
        parameter.multiple = parameter.param_type_name == "option"
    context = twin.context_class(twin, parent=parent, **twin.context_settings)
    given, _, _ = twin.make_parser(context).parse_args(list(words))
    end = words.index("--") if "--" in words else len(words)
    for flag in flags:
        listed, name = given.get(flag.name), max(flag.opts, key=len)
        values = listed if isinstance(listed, list) else []
        if flag.multiple and "=" in (flag.metavar or ""):
            keys = [value.partition("=")[0].strip().replace("-", "_") for value in values]
            for key in dict.fromkeys(keys):
                _warn_of_loss(name, [v for k, v in zip(keys, values, strict=True) if k == key])
        elif name in _JOINED and not flag.multiple and len(set(values)) > 1:
            words = [*words[:end], name, ",".join(values), *words[end:]]
        elif flag.secondary_opts and len(set(values)) > 1:
            warn(f"{name} and {flag.secondary_opts[0]} contradict each other; the last one counts")
        elif not flag.multiple:
            _warn_of_loss(name, values)
    return words


def _warn_of_loss(flag: str, values: Sequence[str]) -> None:
    if lost := [value for value in dict.fromkeys(values) if value != values[-1]]:
        warn(
            f"{flag} was given more than once: only the last, {values[-1]}, counts, and not "
            f"{' or '.join(lost)}; give it once"
        )
