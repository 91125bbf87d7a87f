"""What every job's task has: fields, rows, input files and the rules in words."""

import importlib
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import asdict, fields, is_dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from gravcheck.scoring.quantities import Values
from topograv.core.arrays import FloatArray
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.raster import Raster

JOBS = ("field", "reduction", "rtm", "coefficients", "synthesis", "stokes", "continuation", "geoid")

LIMITS = {
    "flat-earth": "The task is planar, or too small or too near the equator to show the sphere",
    "above-masses": "No point lies on or in the masses",
    "no-cap": "No circle around the point cuts the masses",
    "no-single-layers": "All masses have a thickness",
    "sphere": "Nothing lies on an ellipsoid",
    "blocks": "The ground is flat-topped blocks",
    "no-graded-density": "The density does not change with height inside a body",
}
"""The limits that a program can have, each with what it asks of a task."""

RESULT = "result.csv"


class Unsupported(Exception):
    """Raised by a solver for a task that it is not meant for. The case is skipped."""


class Gridded(NamedTuple):
    """A grid with the name and the unit of its values, for ``.nc``, ``.gri`` or ``.csv``."""

    raster: Raster
    name: str
    unit: str


class Harmonics(NamedTuple):
    """Fully normalised coefficients as ``[C or S, degree, order]``, for ``.gfc``."""

    coefficients: FloatArray
    gm: float
    radius: float
    tide_system: str = "tide_free"


Content: TypeAlias = Gridded | Harmonics | Mapping[str, ArrayLike] | str


class File(NamedTuple):
    """An input file, and a sentence on it. Named columns become CSV, and text stays as it is."""

    content: Content
    about: str


class JobTask(ABC):
    """One question to a solver. It holds no answer. Each job's task is a frozen dataclass.

    Attributes:
        job: One of ``JOBS``.
        units: Every field that the job knows, with its unit as a reader writes it.
        ordered: Whether a result file must keep the order of :meth:`rows`, and hold no others.
        fields: The fields that are asked for: the result's value columns.
    """

    job: ClassVar[str]
    units: ClassVar[Mapping[str, str]]
    ordered: ClassVar[bool] = True
    fields: tuple[str, ...]
    constants: Constants

    @abstractmethod
    def rows(self) -> Mapping[str, ArrayLike]:
        """The result's key columns, such as ``lon``, ``lat`` and ``height``."""

    @abstractmethod
    def files(self) -> dict[str, File]:
        """The input files by name. The first with each stem is a command's ``{stem}``."""

    @abstractmethod
    def settings(self) -> dict[str, Any]:
        """The job's own part of ``task.json``. Each text or number is a placeholder too."""

    @abstractmethod
    def conventions(self) -> dict[str, str]:
        """The rules in words: all that an outsider needs besides the files and the settings."""

    @abstractmethod
    def example(self) -> list[str]:
        """The words of a topograv command that, run among the files, writes ``result.csv``."""

    def exceeds(self) -> set[str]:
        """The ``LIMITS`` that keep a program from attempting this task."""
        return {"flat-earth"}

    def hints(self, truth: Values, answer: Values, field: str) -> list[str]:
        """Sentences on a wrong field, for faults that only this job knows."""
        return []

    def smallest(self) -> Self:
        """A cheap task of the same sort, with which a solver is warmed up before it is timed."""
        return self

    def changed(self, **changes: Any) -> Self:
        """A copy with some attributes replaced."""
        return replace(self, **changes)  # type: ignore[type-var]

    def size(self) -> int:
        """The number of rows."""
        return int(np.size(next(iter(self.rows().values()))))

    def inputs(self) -> dict[str, Any]:
        """Every text, number and array that the true answer depends on, by name."""
        own = {part.name: getattr(self, part.name) for part in fields(self)}  # type: ignore[arg-type]
        return flattened(own | {"fields": ",".join(self.fields)})

    def solve(self, method: str | None = None, **options: Any) -> dict[str, FloatArray]:
        """topograv's answer, from the module of ``gravcheck.solvers.reference`` for this job."""
        adapter = importlib.import_module(f"gravcheck.solvers.reference.{self.job}")
        result = adapter.solve(self, **options, **({} if method is None else {"method": method}))
        return {name: np.asarray(result[name], float).ravel() for name in self.fields}

    def command(self, name: str, options: Mapping[str, Any]) -> list[str]:
        """A topograv command with the task's constants.

        An option of None or False is left out, and one with a list is repeated.
        """
        words = ["topograv", name]
        for flag, value in options.items():
            for item in value if isinstance(value, list) else [value]:
                if item is not None and item is not False:
                    words += [flag] if item is True else [flag, str(item)]
        for key, value in asdict(self.constants).items():
            if value != getattr(DEFAULT_CONSTANTS, key):
                words += ["--constant", f"{key}={value!r}"]
        return [*words, "--out", RESULT]


def grid_files(stem: str, grid: Gridded, about: str) -> dict[str, File]:
    """A grid as netCDF, as CSV and, if its steps are even, as a GRAVSOFT grid."""
    files = {
        f"{stem}.nc": File(grid, about),
        f"{stem}.csv": File(
            grid, "The same, one cell a row: from south to north, each row from west to east."
        ),
    }
    steps = np.diff(grid.raster.grid.lon_edges), np.diff(grid.raster.grid.lat_edges)
    # GRAVSOFT reads 9999 and more as unknown.
    if all(np.ptp(step) <= 1e-9 * step[0] for step in steps) and grid.raster.values.max() < 9999:
        files[f"{stem}.gri"] = File(grid, "The same as a GRAVSOFT grid.")
    return files


def flattened(values: Mapping[str, Any]) -> dict[str, Any]:
    """Values by name, with each dataclass and named tuple taken apart into ``name.part``.

    So is a tuple of dataclasses. A part called ``name`` is left out. So is an empty tuple, so that
    a new attribute with that default changes no fingerprint.
    """
    found: dict[str, Any] = {}
    for name, value in values.items():
        if is_dataclass(value) or hasattr(value, "_asdict"):
            parts = vars(value) if is_dataclass(value) else value._asdict()
            found |= flattened({f"{name}.{k}": v for k, v in parts.items() if k != "name"})
        elif isinstance(value, tuple) and all(map(is_dataclass, value)):
            found |= flattened({f"{name}.{k}": part for k, part in enumerate(value, 1)})
        else:
            found[name] = value
    return found
