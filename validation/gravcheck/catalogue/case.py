"""What every case file says, whatever its kind."""

import importlib.util
import re
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Generic, Literal, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from gravcheck.outside import sources
from gravcheck.results.records import OWN_DEM
from gravcheck.scoring.outcome import Check, Maps, Outcome, Plot, Skipped, Table
from topograv.core.choices import require_choice
from topograv.core.constants import Constants
from topograv.core.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

F = TypeVar("F")


def require_constants(constants: Mapping[str, float]) -> None:
    """Refuse a constant that is unknown, or that has no possible value."""
    for name in constants:
        require_choice(name, [known.name for known in fields(Constants)], "constant")
    Constants(**constants)


class Section(BaseModel):
    """A table of a case file. Unknown keys are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True)


class Truth(Section):
    """Where a case's answer comes from. Kinds subclass it to say how to get it.

    Attributes:
        source: The method or the publication, in a sentence.
        cite: Keys of the bibliography.
    """

    kind: Literal[
        "closed-form",
        "quadrature",
        "published",
        "other-program",
        "measurement",
        "cross-check",
        "baseline",
    ]
    source: str = Field(min_length=1)
    cite: list[str] = []


class Tolerance(Section):
    """Why the limits are what they are. Kinds subclass it to hold the limits."""

    reason: str = Field(min_length=1)


@dataclass(frozen=True)
class Context:
    """What the runner gives a case.

    Attributes:
        path: The case's file. Frozen truths lie beside it.
        dem: The user's own DEM, for the regional cases; see :meth:`own_dem`.
        inputs: The outside files that the case has asked for so far, by name.
        freezing: Whether frozen truths are to be computed and stored anew.
        constants: Those that the user set. The case's own ``physics`` already has them.
        tolerances: Those that the user set, by field or by group.
    """

    path: Path
    dem: Path | None = None
    inputs: dict[str, Path] = field(default_factory=dict, compare=False)
    freezing: bool = False
    constants: Mapping[str, float] = field(default_factory=dict, compare=False)
    tolerances: Mapping[str, float] = field(default_factory=dict, compare=False)

    def own_dem(self) -> "xr.DataArray | None":
        """The DEM that the user gave in place of a regional case's own, if any."""
        if self.dem is None:
            return None
        from topograv import io

        self.inputs[OWN_DEM] = self.dem
        try:
            return io.read_grid(self.dem)
        except InputError as error:
            if '="' not in str(error):
                raise
            advice = "gravcheck has no such option: convert the file with topograv.io first"
            raise InputError(f"{error}; {advice}") from None

    def outside_data(self, relative: str, source: str) -> Path:
        """A file under ``$GRAVCHECK_DATA`` or in the cache; without it the case is skipped."""
        if (path := sources.find(relative)) is None:
            raise Skipped(sources.how_to_get(relative, source))
        if path.is_dir():
            self.inputs.update({f"{relative}/{p.name}": p for p in path.iterdir() if p.is_file()})
        else:
            self.inputs[relative] = path
        return path

    def require_extra(self, module: str, extra: str) -> None:
        """Skip the case unless an optional dependency is installed."""
        if importlib.util.find_spec(module) is None:
            raise Skipped(f"needs {module}: pip install '.[{extra}]'")


class Case(Section):
    """The base of every kind. A case's id is its path under ``cases/``, without ``.toml``.

    Attributes:
        version: The version of the file format.
        constants: Those of ``topograv.Constants`` that differ from the defaults.
        covers: The sections of the five papers that it tests, such as ``makhloof2007:3.3.1``.
    """

    version: Literal[1]
    kind: str
    title: str
    description: str
    suite: Literal["quick", "full"] = "quick"
    covers: list[str] = []
    constants: dict[str, float] = {}
    truth: Truth
    tolerance: Tolerance

    @field_validator("constants")
    @classmethod
    def _usable_constants(cls, constants: dict[str, float]) -> dict[str, float]:
        require_constants(constants)
        return constants

    @property
    def physics(self) -> Constants:
        """The case's constants, with the defaults filled in."""
        return Constants(**self.constants)

    @classmethod
    def job_name(cls) -> str | None:
        """The job that the kind belongs to: by default, that of the package that holds it."""
        home = re.match(r"gravcheck\.jobs\.(\w+)\.", cls.__module__)
        return home[1] if home else None

    @abstractmethod
    def run(self, context: Context) -> Outcome:
        """Compute, and compare with the truth."""


class Staged(Case, Generic[F]):
    """A case with no task for other programs. It measures, then checks, then shows."""

    @abstractmethod
    def measure(self, context: Context) -> F:
        """Compute all that is to be checked or shown."""

    @abstractmethod
    def check(self, found: F) -> Sequence[Check]:
        """Compare it with the truth."""

    def show(self, found: F) -> Sequence[Table | Plot | Maps]:
        """Its tables and figures."""
        return []

    def remark(self, found: F) -> Sequence[str]:
        """The notes on it."""
        return []

    def unreproduced(self, found: F) -> str:
        """Why a printed result is only shown beside ours, if it is."""
        return ""

    def run(self, context: Context) -> Outcome:
        found = self.measure(context)
        return Outcome(
            checks=list(self.check(found)),
            exhibits=list(self.show(found)),
            notes=list(self.remark(found)),
            not_reproduced=self.unreproduced(found),
        )


class BrunsCase(Case):
    """A case with one normal gravity, so that the judge needs no ellipsoid."""

    @model_validator(mode="after")
    def _has_normal_gravity(self) -> Self:
        if "normal_gravity" not in self.constants:
            raise ValueError("this kind needs normal_gravity among its constants")
        return self

    @property
    def gamma(self) -> float:
        """The γ of Bruns' formula."""
        return self.constants["normal_gravity"]
