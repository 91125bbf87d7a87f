"""What every case file says, whatever its kind."""

import importlib.util
import os
from abc import abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from gravcheck.outcome import Outcome, Skipped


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
        "closed-form", "quadrature", "published", "other-program", "measurement", "cross-check"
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
    """

    path: Path

    def outside_data(self, relative: str, source: str) -> Path:
        """A file under ``$GRAVCHECK_DATA``; without it the case is skipped, naming the source."""
        folder = os.environ.get("GRAVCHECK_DATA")
        if not folder or not (Path(folder) / relative).exists():
            raise Skipped(f"needs $GRAVCHECK_DATA/{relative}, from {source}")
        return Path(folder) / relative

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

    @abstractmethod
    def run(self, context: Context) -> Outcome:
        """Compute, and compare with the truth."""
