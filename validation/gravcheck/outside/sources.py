"""What outside data there is, and where this computer keeps it."""

import os
import tomllib
from functools import cache
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict

from gravcheck.formats import read_text

VARIABLE = "GRAVCHECK_DATA"
"""The environment variable that names a folder to look in before the cache."""


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Fetched(_Table):
    """A public file, with its SHA-256."""

    url: str
    sha256: str


class Supplied(_Table):
    """A file that the user provides. With ``covers``, W/E/S/N in degrees, it is any such DEM."""

    what: str
    covers: tuple[float, float, float, float] | None = None

    def __str__(self) -> str:
        if self.covers is None:
            return self.what
        return f"{self.what}, over {'/'.join(f'{side:g}' for side in self.covers)}"


class DataSet(_Table):
    """The files of one folder, by name, with whom to credit and the terms of their use."""

    title: str
    credit: str
    terms: str
    fetched: dict[str, Fetched] = {}
    supplied: dict[str, Supplied] = {}


class _Sources(_Table):
    version: Literal[1]
    sets: dict[str, DataSet]


@cache
def data_sets() -> dict[str, DataSet]:
    """Each set, by the name of its folder."""
    return _Sources(**tomllib.loads(read_text(Path(__file__).with_name("sources.toml")))).sets


def cache_folder() -> Path:
    """The user's cache, into which ``gravcheck data --fetch`` puts files."""
    import pooch

    return Path(pooch.os_cache("gravcheck"))


def folders() -> list[Path]:
    """Where outside data is looked for, in order."""
    own = os.environ.get(VARIABLE)
    return [*([Path(own)] if own else []), cache_folder()]


def supplied(relative: str) -> Supplied | None:
    """What the user is to provide as ``SET/FILE``, if that cannot be fetched."""
    name, _, file = relative.partition("/")
    return data_sets()[name].supplied.get(file) if name in data_sets() else None


def find(relative: str) -> Path | None:
    """The file ``SET/FILE``. A supplied DEM may have any ending, or be a folder of tiles."""
    entry = supplied(relative)
    for folder in folders():
        if (path := folder / relative).exists():
            return path
        if entry is not None and entry.covers is not None:
            others = [path.with_suffix(""), *sorted(path.parent.glob(f"{path.stem}.*"))]
            for other in others:
                if other.exists() and not other.name.endswith(_SIDECARS):
                    return other
    return None


_SIDECARS = (".hdr", ".prj", ".xml", ".json", ".tfw", ".ovr", ".txt", ".stx")


def how_to_get(relative: str, source: str) -> str:
    """Why a case is skipped without ``SET/FILE``, and what would let it run."""
    name, _, file = relative.partition("/")
    needed = f"needs ${VARIABLE}/{relative}"
    if entry := supplied(relative):
        return f"{needed}: {entry}; gravcheck data {name} says where to put it"
    if name in data_sets() and file in data_sets()[name].fetched:
        return f"{needed}, from {source}; gravcheck data {name} --fetch gets it"
    return f"{needed}, from {source}"
