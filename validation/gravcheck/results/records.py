"""The contents of ``results.json``."""

from collections import Counter
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import ConfigDict, model_validator

from gravcheck.formats import VERSION, read_json, validated, write_text
from gravcheck.results.timing import Timing
from gravcheck.scoring.outcome import AnyExhibit, Check, Record

Status = Literal["pass", "fail", "skipped", "known-discrepancy", "not-reproduced"]
STATUSES: tuple[Status, ...] = ("pass", "known-discrepancy", "not-reproduced", "skipped", "fail")

OWN_DEM = "--dem"
"""The name under which a result lists the user's own DEM among its inputs."""

MISS = "A miss:"
"""How a note begins if it tells of a missed target."""

Cause = Literal["error", "bad-input", "crashed", "timed-out", "missing-field", "unsupported"]


class Source(Record):
    """Where a case's truth comes from."""

    kind: str
    source: str
    cite: list[str] = []


class CaseResult(Record):
    """How one case ended.

    Attributes:
        cause: Why it gave no full answer, if it did not.
        message: The same in words, or why it was skipped.
        definition: The text of its file.
        exportable: Whether any solver can be given it.
        job: The job that it belongs to, if any.
        constants: Those that the user set in place of the case's.
        tolerances: Those that the user set in place of the case's, by field or by group.
        inputs: The SHA-256 of each outside file that it read.
        seconds: CPU time, compilation included.
        timing: The samples of a solver's own time and memory.
    """

    model_config = ConfigDict(extra="ignore")

    id: str
    status: Status
    cause: Cause | None = None
    message: str = ""
    title: str = ""
    description: str = ""
    kind: str = ""
    suite: str = "quick"
    truth: Source | None = None
    tolerance_reason: str = ""
    covers: list[str] = []
    exportable: bool = False
    job: str | None = None
    constants: dict[str, float] = {}
    tolerances: dict[str, float] = {}
    checks: list[Check] = []
    exhibits: list[AnyExhibit] = []
    notes: list[str] = []
    warnings: list[str] = []
    definition: str = ""
    inputs: dict[str, str] = {}
    seconds: float = 0.0
    timing: Timing | None = None

    @property
    def family(self) -> str:
        """The first part of the id."""
        return self.id.split("/")[0]

    @property
    def label(self) -> str:
        """The cause where there is one, and otherwise the status."""
        return self.cause if self.cause and self.cause != "error" else self.status

    @property
    def summary(self) -> str:
        """In one line, why the case ended as it did."""
        failed = [str(check) for check in self.checks if not check.passed]
        return "; ".join(filter(None, [self.message, *failed])) or str(self.worst or "")

    @property
    def misses(self) -> list[str]:
        """The notes on targets that were missed, and that no check holds the case to."""
        return [note.removeprefix(MISS).strip() for note in self.notes if note.startswith(MISS)]

    @property
    def worst(self) -> Check | None:
        """The check that uses most of its tolerance."""
        return max(self.checks, key=lambda check: check.share, default=None)


class Family(Record):
    """What a folder of cases is about, from the ``README.txt`` in it."""

    title: str
    text: str = ""


class Results(Record):
    """A run: what is needed to repeat it, and its cases.

    Attributes:
        command: The arguments that repeat it.
        data: The SHA-256 of each dataset and outside file.
    """

    model_config = ConfigDict(extra="ignore")

    schema_version: int = VERSION
    created: str = ""
    command: list[str] = []
    solver: str = "topograv"
    suite: str | None = None
    versions: dict[str, str] = {}
    hardware: dict[str, str | int] = {}
    data: dict[str, str] = {}
    families: dict[str, Family] = {}
    cases: list[CaseResult]

    @model_validator(mode="after")
    def _unique_ids(self) -> Self:
        if twice := [key for key, count in Counter(c.id for c in self.cases).items() if count > 1]:
            raise ValueError(f"the case {twice[0]} occurs twice")
        return self

    @classmethod
    def read(cls, path: Path) -> "Results":
        """Read a results file or a baseline, or the ``results.json`` in a folder."""
        path = results_file(path)
        return validated(cls, read_json(path), path)

    def write(self, path: Path) -> None:
        """Write strict JSON: NaN and infinities are the strings ``NaN`` and ``Infinity``."""
        write_text(path, self.model_dump_json() + "\n")

    @property
    def judged(self) -> bool:
        """Whether any case was compared with anything. A run in which none was is no success."""
        return any(case.checks or case.status != "skipped" for case in self.cases)

    def tally(self) -> str:
        """How many cases ended each way, in words."""
        counts = Counter(case.status for case in self.cases)
        return ", ".join(f"{counts[status]} {status}" for status in STATUSES if counts[status])


class Supplement(Record):
    """Exhibits from outside a run, such as ``benchmarks.json`` and ``leaderboard.json``."""

    model_config = ConfigDict(extra="ignore")

    schema_version: int = VERSION
    command: list[str] = []
    hardware: dict[str, Any] | str = ""
    versions: dict[str, str] = {}
    exhibits: list[AnyExhibit]

    @classmethod
    def read(cls, path: Path) -> "Supplement":
        """Read a file, refusing a malformed one in one line."""
        return validated(cls, read_json(path), path)


def results_file(path: Path) -> Path:
    """A file, or the ``results.json`` in a folder."""
    return path / "results.json" if path.is_dir() else path


def verdict(checks: list[Check]) -> Status:
    """The status that a case's checks give it."""
    if not checks or not all(check.passed for check in checks):
        return "fail"
    return "known-discrepancy" if any(check.discrepancy for check in checks) else "pass"
