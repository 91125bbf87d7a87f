"""A program's releases, one small file each: its errors, its times and its memory."""

import hashlib
import json
import re
import tomllib
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path

from packaging.version import InvalidVersion, Version
from pydantic import ConfigDict

from gravcheck.formats import VERSION, read_json, validated, write_text
from gravcheck.results.records import CaseResult, Results
from gravcheck.results.timing import CALIBRATION, Timing
from gravcheck.scoring.outcome import Record
from topograv.core.errors import InputError

_PROSE = ("title", "description", "covers", "suite", "truth", "tolerance")


class CaseError(Record):
    """How a case ended in one release.

    Attributes:
        question: A hash of what was asked. Errors with different ones cannot be compared.
        check: The one that used most of its tolerance; ``error``, ``tolerance`` and ``unit``
            are its own.
        seconds: The CPU time of the run, for information only.
    """

    job: str | None = None
    status: str
    question: str
    check: str
    error: float
    tolerance: float
    unit: str = ""
    seconds: float = 0.0


class Workload(Timing):
    """The samples of a kernel, a whole job or a case, with a hash of what was asked."""

    job: str
    question: str


class Release(Record):
    """One release of a program, as measured.

    Attributes:
        program: The solver.
        machine: Its kind: the processor and the system, and no name.
        calibration: The version of the kernel that the times are divided by.
        unjudged: For each case that gave no error to record, how it ended.
    """

    model_config = ConfigDict(extra="ignore")

    schema_version: int = VERSION
    release: str
    recorded: str
    program: str
    commit: str | None = None
    machine: str
    calibration: int = CALIBRATION
    versions: dict[str, str] = {}
    cases: dict[str, CaseError]
    unjudged: dict[str, str] = {}
    workloads: dict[str, Workload] = {}

    @classmethod
    def of(cls, results: Results, name: str, jobs: Mapping[str, str | None]) -> "Release":
        """Keep the worst error and the samples of each case of a run; ``jobs`` are by id."""
        if not re.fullmatch(r"\w[\w.+-]*", name):
            raise InputError(f"a release's name is a file's name too, such as 1.2.0, not {name!r}")
        cases, workloads = {}, {}
        for case in results.cases:
            if (worst := case.worst) is None:
                continue
            job, asked = jobs.get(case.id), _question(case)
            cases[case.id] = CaseError(
                job=job,
                status=case.status,
                question=asked,
                check=worst.name,
                error=_short(worst.error),
                tolerance=_short(worst.tolerance),
                unit=worst.unit,
                seconds=_short(case.seconds),
            )
            if case.timing and job:
                workloads[case.id] = Workload(job=job, question=asked, **dict(case.timing))
        if not cases:
            raise InputError("no case of this run was judged, so there is nothing to record")
        return cls(
            release=name,
            recorded=datetime.now(UTC).isoformat(timespec="milliseconds"),
            # A command's template holds the paths of the machine that it ran on.
            program=re.sub(r"[^\s'\"=]*[/\\]", "", results.solver),
            machine=machine_kind(results.hardware),
            versions={key: value for key, value in results.versions.items() if key != "commit"},
            cases=cases,
            unjudged={case.id: case.label for case in results.cases if not case.checks},
            workloads=workloads,
        )

    def write(self, folder: Path, replace: bool = False) -> Path:
        """Write ``<release>.json``, with a line for each case and each workload."""
        path = folder / f"{self.release}.json"
        if path.exists() and not replace:
            raise InputError(f"{path} exists; choose another name, or add --replace")
        lines = []
        for key, value in json.loads(self.model_dump_json(exclude_none=True)).items():
            text = json.dumps(value, ensure_ascii=False)
            if key in ("cases", "workloads") and value:
                rows = (json.dumps({k: v}, ensure_ascii=False)[1:-1] for k, v in value.items())
                text = "{\n  " + ",\n  ".join(rows) + "\n }"
            lines.append(f' "{key}": {text}')
        write_text(path, "{\n" + ",\n".join(lines) + "\n}\n")
        return path


def read_history(folder: Path) -> list[Release]:
    """The releases in a folder: by version if every name is one, and otherwise as recorded."""
    releases = [validated(Release, read_json(path), path) for path in folder.glob("*.json")]
    try:
        return sorted(releases, key=lambda release: Version(release.release))
    except InvalidVersion:
        return sorted(releases, key=lambda release: release.recorded)


def machine_kind(hardware: Mapping[str, str | int]) -> str:
    """What must be equal for two machines' times to be compared."""
    return ", ".join(str(hardware.get(key, "unknown")) for key in ("processor", "system"))


def fingerprint(*parts: object) -> str:
    """A short hash of some plain values."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:8]


def _question(case: CaseResult) -> str:
    try:
        keys = {k: v for k, v in tomllib.loads(case.definition).items() if k not in _PROSE}
    except tomllib.TOMLDecodeError:
        keys = {}
    return fingerprint(keys, case.constants, case.inputs, sorted(c.name for c in case.checks))


def _short(value: float) -> float:
    return float(f"{value:.4g}")
