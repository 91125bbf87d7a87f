"""The ``gravcheck`` command. Each module here lists its commands in ``COMMANDS``."""

import importlib
import pkgutil

from topograv.cli.console import new_app, run

_FIRST = ("running", "outsiders", "gating")

app = new_app("gravcheck", "Judge any program against cases whose answers are known.")

for _module in dict.fromkeys([*_FIRST, *(found.name for found in pkgutil.iter_modules(__path__))]):
    _commands = getattr(importlib.import_module(f"{__name__}.{_module}"), "COMMANDS", {})
    for _name, _command in _commands.items():
        app.command(_name)(_command)


def main() -> None:
    """Run the command line."""
    run(app, "gravcheck")
