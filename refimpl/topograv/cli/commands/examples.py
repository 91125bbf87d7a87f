"""``topograv examples``."""

from pathlib import Path
from typing import Annotated

import typer

from topograv.core.errors import InputError

_PACKAGE = Path(__file__).resolve().parents[2]


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where they go.")] = Path(
        "examples"
    ),
) -> None:
    """Copy the manual's example files into a folder."""
    homes = _PACKAGE / "_examples", _PACKAGE.parents[1] / "docs" / "examples"
    home = next(filter(Path.is_dir, homes))
    files = {folder / path.name: path.read_bytes() for path in home.iterdir() if path.is_file()}
    for target, contents in files.items():
        if target.exists() and target.read_bytes() != contents:
            raise InputError(
                f"{target} differs from the example and would be lost; name another folder"
            )
    folder.mkdir(parents=True, exist_ok=True)
    for target, contents in files.items():
        target.write_bytes(contents)
