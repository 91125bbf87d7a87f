"""From the ``kind`` of a case file to its class.

``kind = "zone-parts"`` names the ``KIND`` of a module ``zone_parts`` in one of ``HOMES``.
"""

import importlib
import re
from functools import cache
from pathlib import Path

from gravcheck.catalogue.case import Case
from topograv.core.errors import InputError

HOMES = ("jobs", "studies", "published", "selfchecks", "kinds")

_PACKAGE = Path(__file__).resolve().parents[1]
_SETS_KIND = re.compile(rb"(?m)^\s*KIND\b")


@cache
def _modules() -> dict[str, str]:
    """The module of each kind. The files are searched, since importing them all takes seconds."""
    return {
        path.stem.replace("_", "-"): ".".join(path.relative_to(_PACKAGE).with_suffix("").parts)
        for home in HOMES
        for path in sorted((_PACKAGE / home).rglob("*.py"))
        if _SETS_KIND.search(path.read_bytes())
    }


def kind_named(name: str, path: Path) -> type[Case]:
    """The class of the kind that the case file at ``path`` names."""
    kind = name.replace("_", "-")
    if kind not in _modules():
        fault = f"unknown kind {kind!r}" if kind else "the key kind is missing"
        raise InputError(f"{path}: {fault}; choose from {', '.join(sorted(_modules()))}")
    return importlib.import_module(f"gravcheck.{_modules()[kind]}").KIND
