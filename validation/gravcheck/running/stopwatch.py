"""Timing work in turn with a fixed kernel."""

import contextlib
import re
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from gravcheck.results.timing import Timing
from gravcheck.running.runner import cpu_seconds
from gravcheck.solvers.command import Command
from gravcheck.solvers.process import Usage
from topograv.core.arrays import FloatArray


def calibration() -> float:
    """The CPU time of the fixed kernel: inverse distances on vectors, then a plain loop.

    A change here needs a new ``CALIBRATION``.
    """
    x, work = _arrays()
    start = time.thread_time()
    for _ in range(600):
        np.multiply(x, x, out=work)
        np.add(work, 1.0, out=work)
        np.sqrt(work, out=work)
        np.divide(x, work, out=work)
    total = 0
    for number in range(200_000):
        total += number & 7
    return max(time.thread_time() - start, 1e-6)


@cache
def _arrays() -> tuple[FloatArray, FloatArray]:
    return np.linspace(0, 1, 16384), np.zeros(16384)


def sampled(work: Callable[[], Usage], count: int) -> Timing:
    """Do some work several times, with the fixed kernel before and after each."""
    fixed, usages = [calibration()], []
    for _ in range(count):
        usages.append(work())
        fixed.append(calibration())
    return Timing(
        seconds=[float(f"{max(usage.seconds, 1e-6):.4g}") for usage in usages],
        calibration=[float(f"{(fixed[i] + fixed[i + 1]) / 2:.4g}") for i in range(count)],
        memory=[round(usage.memory, 1) for usage in usages if usage.memory is not None],
    )


def usage_of(solver: Any, call: Callable[[], object]) -> Usage:
    """What one call of a solver takes.

    A command counts as its own process, without the export of its files. The memory of a Python
    solver is what it adds to this process at its peak.
    """
    with contextlib.suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")  # Linux forgets the peak so far
    before, start = _peak(), cpu_seconds()
    call()
    seconds, after = cpu_seconds() - start, _peak()
    if isinstance(solver, Command):
        return solver.usage
    return Usage(seconds, None if before is None or after is None else max(after - before, 0))


def _peak() -> float | None:
    with contextlib.suppress(OSError):
        if found := re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text()):
            return int(found[1]) * 1024 / 1e6
    return None
