"""The ``topograv`` command."""

import importlib
import pkgutil

import typer

from topograv.cli import commands
from topograv.cli.console import run

app = typer.Typer(
    help="Gravitational effects of topographic, isostatic and condensed masses.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from topograv import __version__

        typer.echo(f"topograv {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    pass


for _module in pkgutil.iter_modules(commands.__path__):
    _command = importlib.import_module(f"{commands.__name__}.{_module.name}").command
    app.command(_module.name.replace("_", "-"))(_command)


def main() -> None:
    """Run the command line."""
    run(app, "topograv")
