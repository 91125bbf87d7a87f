"""From the text on the command line to a solver."""

import importlib
import importlib.util
import sys
from dataclasses import dataclass, is_dataclass
from functools import cache, reduce
from importlib.metadata import entry_points
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from gravcheck.solvers.base import Solver
from gravcheck.solvers.built_in import BUILT_IN
from gravcheck.solvers.command import Command
from topograv.core.choices import choose
from topograv.core.errors import InputError

ENTRY_POINTS = "gravcheck.solvers"

_DECLARED = ("jobs", "fields", "limits", "about")
_SEEDED = {"faulty": "gravcheck.solvers.faults:Faulty"}


def solver_names() -> dict[str, str]:
    """The built-in solvers and those that installed packages register, as ``module:Class``."""
    registered = entry_points(group=ENTRY_POINTS)
    return BUILT_IN | {one.name: one.value for one in registered if one.name not in BUILT_IN}


@dataclass(frozen=True)
class Choice:
    """A solver as the user named it, which a worker process can load.

    Attributes:
        name: ``name``, ``name:option=value``, ``module:Class`` or ``file.py:Class``, where a
            function may stand for the class; or the template of a command.
    """

    name: str
    is_command: bool = False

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
            return choose(self.name, {head: found}, "solver") if options else as_solver(found, head)
        if not options:
            raise InputError(
                f"unknown solver {self.name!r}; give module:Class, file.py:Class "
                f"or one of {', '.join(names)}"
            )
        return as_solver(_imported(self.name), self.name)


def as_solver(found: Any, name: str) -> Solver:
    """A class with ``solve``, built without arguments; an object with it; or a plain function."""
    if not isinstance(found, type) and callable(getattr(found, "solve", None)):
        return found
    if not isinstance(found, type) and callable(found):
        attributes = {key: getattr(found, key) for key in _DECLARED if hasattr(found, key)}
        return SimpleNamespace(solve=found, **attributes)
    if not callable(getattr(found, "solve", None)):
        raise InputError(f"the solver {name} has no method solve(task)")
    try:
        return found()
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
