"""Finding case files and reading them."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from gravcheck.catalogue.case import Case
from gravcheck.catalogue.kinds import kind_named
from gravcheck.formats import read_text, read_toml, validated
from gravcheck.results.records import Family
from topograv.core.choices import require_choice
from topograv.core.errors import InputError

SUITES = ("quick", "full")

_PACKAGE = Path(__file__).resolve().parents[1]
CASES = _PACKAGE / "_cases" if (_PACKAGE / "_cases").is_dir() else _PACKAGE.parents[1] / "cases"
"""The folder of the cases that come with gravcheck."""


@dataclass(frozen=True)
class Entry:
    """A case's id and its file."""

    id: str
    path: Path

    def family(self) -> Family:
        """The title and the text in the ``README.txt`` of the case's family, if there is one."""
        folder = self.path.parents[max(self.id.count("/") - 1, 0)]
        if not (folder / "README.txt").is_file():
            return Family(title=folder.name)
        title, _, text = read_text(folder / "README.txt").strip().partition("\n")
        return Family(title=title.strip(), text=text.strip())

    def load(self) -> Case:
        """Read the file, refusing a malformed one in one line."""
        data = read_toml(self.path)
        return validated(kind_named(str(data.get("kind", "")), self.path), data, self.path)


def select(patterns: Sequence[str] = (), *, suite: str | None = None) -> list[Entry]:
    """The cases that the patterns name, in the order of their ids.

    Args:
        patterns: Each is an id, a family, a glob such as ``shell/*``, or the path of a case
            file or of a folder of them. None at all names the whole catalogue.
        suite: ``quick`` leaves out the cases that belong to ``full`` alone.
    """
    catalogue = _under(CASES)
    found = {} if patterns else {entry.id: entry for entry in catalogue}
    for pattern in patterns:
        for entry in _matches(pattern, catalogue):
            if found.setdefault(entry.id, entry) != entry:
                raise InputError(f"{entry.path} and {found[entry.id].path} have the same id")
    entries = [found[key] for key in sorted(found)]
    if suite is not None:
        require_choice(suite, SUITES, "suite")
    if suite == "quick":
        entries = [entry for entry in entries if entry.load().suite == "quick"]
        if not entries:
            raise InputError("none of these cases is in the quick suite; use --suite full")
    return entries


def select_one(pattern: str) -> Entry:
    """The single case that a pattern names."""
    entries = select([pattern])
    if len(entries) > 1:
        raise InputError(f"{pattern} names {len(entries)} cases; give one, such as {entries[0].id}")
    return entries[0]


def _matches(pattern: str, catalogue: list[Entry]) -> list[Entry]:
    path, name = Path(pattern), pattern.rstrip("/")
    if path.suffix == ".toml" and path.is_file():
        return [_entry(path.resolve(), path.resolve().parent)]
    # A folder that merely shares a family's name, such as that of an export, hides nothing.
    if path.is_dir() and (own := _under(path.resolve())):
        return own
    exact = [entry for entry in catalogue if entry.id == name]
    globs = (name, f"{name}/*")
    if matched := exact or [e for e in catalogue if any(fnmatchcase(e.id, g) for g in globs)]:
        return matched
    names = {part for entry in catalogue for part in (entry.id, entry.id.split("/")[0])}
    close = difflib.get_close_matches(name, names, n=1)
    hint = f"did you mean {close[0]}?" if close else "gravcheck list shows them all"
    raise InputError(f"no case or case file matches {pattern!r}; {hint}")


def _under(folder: Path) -> list[Entry]:
    return [_entry(path, folder) for path in sorted(folder.rglob("*.toml")) if path.is_file()]


def _entry(path: Path, folder: Path) -> Entry:
    """An id is the path below the folder; a file right in it has the folder as its family."""
    if path.is_relative_to(CASES):
        folder = CASES
    elif path.parent == folder:
        folder = folder.parent
    return Entry(path.relative_to(folder).with_suffix("").as_posix(), path)
