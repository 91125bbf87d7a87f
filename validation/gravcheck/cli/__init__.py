"""The ``gravcheck`` command."""

import typer

import topograv
from gravcheck.cli import gating, outsiders, running
from topograv.cli.console import run

app = typer.Typer(
    help="Judge any program against cases whose answers are known.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"gravcheck {topograv.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    pass


app.command("list")(running.list_cases)
app.command()(running.run)
app.command("report")(running.report_again)
app.command()(outsiders.export)
app.command()(outsiders.score)
app.command()(outsiders.leaderboard)
app.command()(gating.compare)
app.command()(gating.accept)
app.command()(running.freeze)


def main() -> None:
    """Run the command line."""
    run(app, "gravcheck")
