"""The ``topograv`` command."""

import importlib
import pkgutil

from topograv.cli import commands
from topograv.cli.console import new_app, run

app = new_app("topograv", "Gravitational effects of topographic, isostatic and condensed masses.")


for _module in pkgutil.iter_modules(commands.__path__):
    _command = importlib.import_module(f"{commands.__name__}.{_module.name}").command
    app.command(_module.name.replace("_", "-"))(_command)


def main() -> None:
    """Run the command line."""
    run(app, "topograv")
