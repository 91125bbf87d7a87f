"""The ``topograv`` command."""

import importlib
import pkgutil
import sys

import typer

from topograv.cli import commands
from topograv.cli.console import new_app, run


def make_app(first_word: str = "") -> typer.Typer:
    """The application. If the first word names a command, the others are not even imported."""
    app = new_app(
        "topograv", "Gravitational effects of topographic, isostatic and condensed masses."
    )
    modules = {m.name.replace("_", "-"): m.name for m in pkgutil.iter_modules(commands.__path__)}
    for name in [first_word] if first_word in modules else modules:
        app.command(name)(importlib.import_module(f"{commands.__name__}.{modules[name]}").command)
    return app


def main() -> None:
    """Run the command line."""
    run(make_app(*sys.argv[1:2]), "topograv")
