"""The frame of a command line: its version, and errors and warnings as single lines."""

import atexit
import gc
import sys
import warnings
from typing import Any, NoReturn

import typer

from topograv import __version__
from topograv.cli.repeats import CheckingGroup
from topograv.core.errors import InputError, TopogravWarning

BAD_INPUT = 2


def new_app(name: str, summary: str) -> typer.Typer:
    """An application with plain help and ``--version``, but no commands yet.

    Its commands warn of a flag that is given twice with two values, unless it takes several.
    """
    app = typer.Typer(
        cls=CheckingGroup,
        help=summary,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )

    def show_version(wanted: bool) -> None:
        if wanted:
            typer.echo(f"{name} {__version__}")
            raise typer.Exit

    @app.callback()
    def options(
        version: bool = typer.Option(
            False, "--version", callback=show_version, is_eager=True, help="Show the version."
        ),
    ) -> None:
        pass

    return app


def run(app: typer.Typer, name: str) -> NoReturn:
    """Run an application. Bad input ends it with one line and exit status 2."""
    # Collecting the libraries' objects as they are imported, and again at the end, would take
    # a fifth of a small job's time.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    show_other = warnings.showwarning

    def show_warning(message: Warning | str, category: type[Warning], *rest: Any) -> None:
        if issubclass(category, TopogravWarning):
            print(f"{name}: warning: {message}", file=sys.stderr)
        else:
            show_other(message, category, *rest)

    warnings.showwarning = show_warning  # type: ignore[assignment]
    try:
        status = app(sys.argv[1:] or ["--help"], prog_name=name, standalone_mode=False)
    except InputError as error:
        _fail(name, str(error))
    except OSError as error:
        _fail(name, f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except MemoryError as error:
        _fail(name, f"the job does not fit in memory; make it smaller. {error}")
    except typer.Abort:
        sys.exit(130)
    except Exception as error:
        if not hasattr(error, "format_message"):  # typer keeps its usage errors' class private
            raise
        _fail(name, error.format_message())
    sys.exit(status if isinstance(status, int) else 0)


def _fail(name: str, message: str) -> NoReturn:
    print(f"{name}: error: {' '.join(message.split())}", file=sys.stderr)
    sys.exit(BAD_INPUT)
