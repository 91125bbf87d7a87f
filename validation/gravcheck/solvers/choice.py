"""From the text on the command line to a solver."""

import importlib
import importlib.util
import sys
from dataclasses import dataclass, is_dataclass
from functools import cache, reduce
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from gravcheck.running.workers import Lost, in_workers
from gravcheck.solvers.base import Solver
from gravcheck.solvers.command import Command
from topograv.core.choices import choose
from topograv.core.errors import InputError

ENTRY_POINTS = "gravcheck.solvers"

_LOADING = 120.0  # seconds
_BUILT_IN = {
    "topograv": "gravcheck.solvers.reference:Topograv",
    "harmonica": "gravcheck.solvers.harmonica_tesseroids:Tesseroids",
    "harmonica-best": "gravcheck.solvers.harmonica_tesseroids:BestTesseroids",
    "harmonica-prisms": "gravcheck.solvers.harmonica_prisms:Prisms",
    "harmonica-prisms-best": "gravcheck.solvers.harmonica_prisms:BestPrisms",
    "pyshtools": "gravcheck.solvers.shtools:Harmonics",
    "pyshtools-best": "gravcheck.solvers.shtools:BestHarmonics",
}
_SEEDED = {"faulty": "gravcheck.solvers.faults:Faulty"}


def solver_names() -> dict[str, str]:
    """The built-in solvers and those that installed packages register, as ``module:Class``."""
    registered = entry_points(group=ENTRY_POINTS)
    return _BUILT_IN | {one.name: one.value for one in registered if one.name not in _BUILT_IN}


@dataclass(frozen=True)
class Choice:
    """A solver as the user named it, which a worker process can load.

    Attributes:
        name: ``name``, ``name:option=value``, ``module:Class`` or ``file.py:Class``; or the
            template of a command.
    """

    name: str
    is_command: bool = False

    def check(self) -> None:
        """Load the solver once in another process, so that even a crash on import is one line."""
        for _, fault in in_workers(_fault_of, [self], 1, _LOADING):
            if isinstance(fault, Lost):
                raise InputError(f"the solver {self.name} cannot be loaded: {fault.message}")
            if fault:
                raise InputError(fault)

    def load(self) -> Solver:
        """Build the solver, or say in one line why that cannot be done."""
        if self.is_command:
            return Command(self.name)
        names = solver_names() | _SEEDED
        head, _, options = self.name.partition(":")
        if head in names and (not options or "=" in options):
            found = _imported(names[head])
            if options and not is_dataclass(found):
                raise InputError(f"the solver {head} takes no options, but got {options!r}")
            return choose(self.name, {head: found}, "solver") if options else _built(found, head)
        if not options:
            raise InputError(
                f"unknown solver {self.name!r}; give module:Class, file.py:Class "
                f"or one of {', '.join(names)}"
            )
        return _built(_imported(self.name), self.name)


def _fault_of(choice: Choice) -> str:
    try:
        choice.load()
    except InputError as fault:
        return str(fault)
    return ""


def _built(kind: Any, name: str) -> Solver:
    if not callable(getattr(kind, "solve", None)):
        raise InputError(f"the solver {name} has no method solve(task)")
    try:
        return kind()
    except Exception as error:
        raise InputError(f"the solver {name} cannot be built: {error!r}") from error


@cache
def _imported(target: str) -> Any:
    home, _, attribute = target.rpartition(":")
    folder = Path(home).resolve().parent if home.endswith(".py") else Path.cwd()
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    try:
        module = _from_file(Path(home)) if home.endswith(".py") else importlib.import_module(home)
        return reduce(getattr, attribute.split("."), module)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        fault = f"{type(error).__name__}: {error}"
        raise InputError(f"the solver {target} cannot be loaded: {fault}") from error


def _from_file(path: Path) -> Any:
    spec: Any = importlib.util.spec_from_file_location(f"_gravcheck_solver_{path.stem}", path)
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
