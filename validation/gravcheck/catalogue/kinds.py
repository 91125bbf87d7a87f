"""From the ``kind`` of a case file to its class.

``kind = "zone-parts"`` names the ``KIND`` of a module ``zone_parts``: the user's own in
``gravcheck.kinds``, or one in any of ``HOMES``.
"""

import importlib
import pkgutil
import re
from functools import cache
from pathlib import Path

from gravcheck import kinds
from gravcheck.catalogue.case import Case
from topograv.core.errors import InputError

HOMES = ("jobs", "studies", "published", "selfchecks")

_PACKAGE = Path(__file__).resolve().parents[1]
_SETS_KIND = re.compile(rb"(?m)^KIND\b")


@cache
def kind_modules() -> dict[str, str]:
    """The module of each kind. The files are searched, since importing them all takes seconds."""
    ours = [
        ".".join(path.relative_to(_PACKAGE.parent).with_suffix("").parts)
        for home in HOMES
        for path in sorted((_PACKAGE / home).rglob("*.py"))
        if _SETS_KIND.search(path.read_bytes())
    ]
    theirs = [module.name for module in pkgutil.iter_modules(kinds.__path__, "gravcheck.kinds.")]
    return {name.rpartition(".")[2].replace("_", "-"): name for name in ours + theirs}


def kind_named(name: str, path: Path) -> type[Case]:
    """The class of the kind that the case file at ``path`` names."""
    kind = name.replace("_", "-")
    if kind not in kind_modules():
        fault = f"unknown kind {kind!r}" if kind else "the key kind is missing"
        raise InputError(f"{path}: {fault}; choose from {', '.join(sorted(kind_modules()))}")
    return importlib.import_module(kind_modules()[kind]).KIND
