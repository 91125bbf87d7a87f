"""A program in any language, started without a shell on the exported files."""

import os
import re
import shlex
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from gravcheck.exchange.answers import read_answer
from gravcheck.exchange.export import TASK, export
from gravcheck.jobs.task import RESULT, JobTask
from gravcheck.scoring.quantities import Values
from gravcheck.solvers.base import SolverFailed, Unsupported, exit_phrase
from gravcheck.solvers.process import Usage, run_program
from topograv.core.errors import InputError

_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_DECLINED = 77  # the exit status with which a test says "skipped" to Automake and Meson


class Command:
    """A template such as ``./mine {task} {dem_csv} {points} {out}``.

    It is split into words before the placeholders are filled, so a value is never read as
    anything but one argument. If it writes no ``{out}``, its standard output is the result.

    Attributes:
        folder: Where it runs, if not in the current one.
        usage: What its last run took.
    """

    def __init__(self, template: str, folder: Path | None = None) -> None:
        self.folder, self.usage = folder, Usage(0.0)
        try:
            self.words = shlex.split(
                template.replace("\\", "\\\\") if os.name == "nt" else template
            )
        except ValueError as error:
            raise InputError(f"the command cannot be split into words: {error}") from None
        program = "".join(self.words[:1])
        if shutil.which(folder / program if folder and os.sep in program else program) is None:
            raise InputError(f"the command names no program that can be run: {template!r}")
        self.placeholders = set(_PLACEHOLDER.findall(template))

    def require_placeholders(self, tasks: Iterable[JobTask]) -> None:
        """Refuse a placeholder that none of some tasks can fill."""
        known: dict[str, str] = {}
        for task in tasks:
            known |= _values(task, task.files(), Path())
            if self.placeholders <= known.keys():
                return
        if known:
            unknown = min(self.placeholders - known.keys())
            raise InputError(f"unknown placeholder {unknown!r}; choose from {', '.join(known)}")

    def solve(self, task: JobTask) -> Values:
        with tempfile.TemporaryDirectory() as scratch:
            folder, files = Path(scratch), task.files()
            values = _values(task, files, folder)
            if lacking := self.placeholders - values.keys():
                raise Unsupported(f"this task has no {{{min(lacking)}}}")
            export(task, folder, files=files)
            self._run(values, folder)
            printed, result = folder / "stdout", folder / RESULT
            if not result.exists() and not printed.stat().st_size:
                raise SolverFailed(f"{self.words[0]} wrote no result")
            try:
                return read_answer(result if result.exists() else printed, task)
            except InputError as error:
                raise SolverFailed(str(error).replace(scratch + os.sep, "")) from None

    def run(self) -> None:
        """Run a command that has no placeholders, and so needs no task."""
        if self.placeholders:
            raise InputError(f"{{{min(self.placeholders)}}} needs a case to fill it; add --case")
        with tempfile.TemporaryDirectory() as scratch:
            self._run({}, Path(scratch))

    def _run(self, values: Mapping[str, str], scratch: Path) -> None:
        words = [_PLACEHOLDER.sub(lambda key: values[key[1]], word) for word in self.words]
        status, said, self.usage = run_program(words, scratch, self.folder)
        if status == _DECLINED:
            raise Unsupported(said or f"{words[0]} declines this task")
        if status:
            raise SolverFailed(f"{words[0]} {exit_phrase(status)}. {said}".strip())


def _values(task: JobTask, files: Mapping[str, Any], folder: Path) -> dict[str, str]:
    """Each placeholder's value. ``dem.csv`` is ``{dem_csv}``, and ``{dem}`` if it comes first."""
    values = {"dir": folder, "task": folder / TASK, "out": folder / RESULT}
    for path in (folder / name for name in files):
        values.setdefault(path.stem, path)
        values[f"{path.stem}_{path.suffix[1:]}"] = path
    settings = task.settings()
    if "cap" in settings:
        settings["cap"] = settings["cap"] or 180
    settings |= {"job": task.job, "fields": ",".join(task.fields)}
    plain = {key: value for key, value in settings.items() if isinstance(value, str | int | float)}
    return {key: str(value) for key, value in (plain | values).items()}
