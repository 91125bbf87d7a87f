"""``gravcheck data``: the outside data that some cases need."""

from typing import TYPE_CHECKING, Annotated

import typer

from gravcheck.cli.shared import say
from topograv.core.choices import require_choice
from topograv.core.errors import InputError

if TYPE_CHECKING:
    from gravcheck.outside.sources import DataSet

Names = Annotated[
    list[str] | None,
    typer.Argument(metavar="[SET]...", help="Such as auvergne. [default: all]", show_default=False),
]
Fetch = Annotated[
    bool,
    typer.Option("--fetch", help="Download the public files that are missing, into your cache."),
]
Mirror = Annotated[
    str | None,
    typer.Option(metavar="URL", help="Fetch URL/SET/FILE in place of each file's own address."),
]


def data(names: Names = None, fetch: Fetch = False, mirror: Mirror = None) -> None:
    """List the outside data with its terms and what is missing; fetch it only if asked."""
    from gravcheck.catalogue.finding import select
    from gravcheck.formats import read_text
    from gravcheck.outside import sources

    if mirror is not None and not fetch:
        raise InputError("--mirror goes with --fetch")
    for name in names or ():
        require_choice(name, sources.data_sets(), "data set")
    texts = {entry.id: read_text(entry.path) for entry in select()}
    failures, fetchable = [], []
    for name in dict.fromkeys(names or sources.data_sets()):
        known = sources.data_sets()[name]
        files = [f"{name}/{file}" for file in (*known.fetched, *known.supplied)]
        cases = [case for case, text in texts.items() if any(file in text for file in files)]
        say(f"{name}: {known.title}\n  credit: {known.credit}\n  terms:  {known.terms}")
        say(f"  cases:  {', '.join(cases) or 'none'}")
        if fetch:
            failures += _fetch(name, known, mirror)
        if not _show_files(name, known):
            fetchable.append(name)
        say("")
    say(f"Looked in {' and '.join(map(str, sources.folders()))}, under SET/FILE.")
    say("A DEM that you supply may have any ending, or be a folder of tiles of that name.")
    if failures:
        more = f" (and {len(failures) - 1} more files failed)" if failures[1:] else ""
        raise InputError(f"{failures[0]}{more}; run the command again to fetch what is missing")
    if fetchable and not fetch:
        say(f"To accept the terms and download: gravcheck data {' '.join(fetchable)} --fetch")


def _state(relative: str, digest: str) -> str:
    from gravcheck.formats import sha256
    from gravcheck.outside.sources import find

    path = find(relative)
    return "missing" if path is None else "present" if sha256(path) == digest else "altered"


def _show_files(name: str, known: "DataSet") -> bool:
    """Say how each file stands. Returns whether all the public ones are there, unaltered."""
    from gravcheck.outside.sources import find

    states = {
        file: _state(f"{name}/{file}", public.sha256) for file, public in known.fetched.items()
    }
    for file, state in states.items():
        where = f": {find(f'{name}/{file}')} has another hash" if state == "altered" else ""
        say(f"  {state:8}{file}{where}")
    for file, wanted in known.supplied.items():
        found = find(f"{name}/{file}")
        say(f"  present {found.name}" if found else f"  missing {file}: supply {wanted}")
    return all(state == "present" for state in states.values())


def _fetch(name: str, known: "DataSet", mirror: str | None) -> list[str]:
    """Complete a set in the cache, unless it is whole already. Returns what went wrong."""
    from gravcheck.outside.fetching import fetch
    from gravcheck.outside.sources import cache_folder

    files = {f"{name}/{file}": public for file, public in known.fetched.items()}
    if all(_state(relative, public.sha256) == "present" for relative, public in files.items()):
        return []
    failures = []
    for relative, public in files.items():
        url = f"{mirror.rstrip('/')}/{relative}" if mirror else public.url
        try:
            fetch(public, cache_folder() / relative, url)
        except InputError as error:
            failures.append(str(error))
            say(f"  failed  {relative}")
    return failures


COMMANDS = {"data": data}
