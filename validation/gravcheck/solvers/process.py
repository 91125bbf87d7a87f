"""Running a program, and learning its CPU time and its peak of memory."""

import os
import re
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

# A child's peak starts from its parent's size, so a small process stands between.
_LAUNCHER = """
import os, sys
_, status, used = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
seconds = used.ru_utime + used.ru_stime
with open(sys.argv[1], "w") as out:
    print(os.waitstatus_to_exitcode(status), seconds, used.ru_maxrss, file=out)
"""
_OWN_TIME = re.compile(r"(?m)^gravcheck-seconds: *(\d+\.?\d*(?:[eE][-+]?\d+)?)\s*$")


class Usage(NamedTuple):
    """CPU seconds, and the peak of resident memory in MB where it is known."""

    seconds: float
    memory: float | None = None


class Ended(NamedTuple):
    """A program's exit status, the end of what it said on standard error, and what it used."""

    status: int
    said: str
    usage: Usage


def run_program(words: Sequence[str], scratch: Path, folder: Path | None = None) -> Ended:
    """Run a program in a folder, without a shell. Its output goes to ``scratch / "stdout"``.

    A program that says ``gravcheck-seconds: 1.23`` on standard error is taken at its word, so
    that it can time a kernel without its own start.
    """
    report, launcher = scratch / "usage", []
    if hasattr(os, "wait4"):
        launcher = [sys.executable, "-I", "-S", "-c", _LAUNCHER, str(report)]
    start = time.perf_counter()
    with (scratch / "stdout").open("wb") as out, (scratch / "stderr").open("wb") as err:
        status = subprocess.run(
            [*launcher, *words], stdin=subprocess.DEVNULL, stdout=out, stderr=err, cwd=folder
        ).returncode
    usage = Usage(time.perf_counter() - start)
    if launcher and not status:
        code, seconds, peak = report.read_text().split()
        unit = 1 if sys.platform == "darwin" else 1024
        status, usage = int(code), Usage(float(seconds), int(peak) * unit / 1e6)
    said = (scratch / "stderr").read_text("utf-8", "replace")
    if own := _OWN_TIME.findall(said):
        usage = usage._replace(seconds=float(own[-1]))
    return Ended(status, " ".join(said[-300:].split()), usage)
