"""A program in any language, started without a shell on the exported files."""

import os
import re
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

from gravcheck.exchange.answers import read_answer
from gravcheck.exchange.export import export
from gravcheck.jobs.field.task import Task, Values
from gravcheck.running.workers import exit_phrase
from gravcheck.solvers.base import SolverFailed
from topograv.core.choices import require_choice
from topograv.core.errors import InputError

_FILES = {
    "dir": "",
    "task": "task.json",
    "dem": "dem.nc",
    "dem_csv": "dem.csv",
    "points": "points.csv",
    "bodies": "bodies.csv",
    "out": "result.csv",
}
_SETTINGS = ("fields", "model", "accuracy", "cap")
_PLACEHOLDER = re.compile(r"\{(\w+)\}")


class Command:
    """A template such as ``./mine {task} {dem_csv} {points} {out}``.

    It is split into words before the placeholders are filled, so a value is never read as
    anything but one argument. If it writes no ``{out}``, its standard output is the result.
    """

    def __init__(self, template: str) -> None:
        try:
            self.words = shlex.split(
                template.replace("\\", "\\\\") if os.name == "nt" else template
            )
        except ValueError as error:
            raise InputError(f"the command cannot be split into words: {error}") from None
        if not self.words or shutil.which(self.words[0]) is None:
            raise InputError(f"the command names no program that can be run: {template!r}")
        for name in _PLACEHOLDER.findall(template):
            require_choice(name, (*_FILES, *_SETTINGS), "placeholder")

    def solve(self, task: Task) -> Values:
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            described = export(task, folder)
            values = {key: str(folder / name) for key, name in _FILES.items()} | {
                "fields": ",".join(task.fields),
                "model": described["model"],
                "accuracy": task.accuracy,
                "cap": str(task.cap or 180),
            }
            words = [_PLACEHOLDER.sub(lambda key: values[key[1]], word) for word in self.words]
            printed, complaints, result = folder / "stdout", folder / "stderr", Path(values["out"])
            with printed.open("wb") as out, complaints.open("wb") as err:
                ended = subprocess.run(words, stdin=subprocess.DEVNULL, stdout=out, stderr=err)
            if ended.returncode:
                last = " ".join(complaints.read_text("utf-8", "replace")[-300:].split())
                raise SolverFailed(f"{words[0]} {exit_phrase(ended.returncode)}. {last}".strip())
            if not result.exists() and not printed.stat().st_size:
                raise SolverFailed(f"{words[0]} wrote no result")
            try:
                return read_answer(result if result.exists() else printed, task.points)
            except InputError as error:
                raise SolverFailed(str(error).replace(scratch + os.sep, "")) from None
