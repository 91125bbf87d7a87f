"""Running the cases, cheapest first, against the faults that each one reaches."""

import gc
import multiprocessing
import resource
import sys
import time
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import _lru_cache_wrapper, cache
from pathlib import Path
from typing import Any

import numpy as np
from numba.core import event

from audit.switch import COUNTING, REAL, SEEN, TABLE

_SIZE = Path("/proc/self/statm")
_MOST_ALIKE = 6  # cases of one kind that a fault is tried with
_MORE_MEMORY = 4 << 30  # bytes beyond what the process has; a fault can ask for any amount


@dataclass
class Trial:
    """What became of one fault.

    Attributes:
        verdict: ``check`` if a check failed, ``error`` if the case raised, crashed or hung, and
            empty if the fault survives.
        cases: The cases that were run with it. The last one gave the verdict.
        kinds: How many of them were of each kind, not counting the definitions.
        evaluated: The bits of ``SEEN`` over all the cases.
        moved: The most that it changed a check's error, as a share of the tolerance.
    """

    verdict: str = ""
    cases: list[str] = field(default_factory=list)
    kinds: Counter[str] = field(default_factory=Counter)
    evaluated: int = 0
    moved: float = 0.0
    seconds: float = 0.0

    @property
    def counting(self) -> bool:
        """Whether its expression turned out to give only whole numbers, texts or lists."""
        return self.evaluated == COUNTING


def observed(case: str) -> tuple[Any, np.ndarray]:
    """A case's result with no fault on, and the ``SEEN`` bits that it sets."""
    TABLE[:, SEEN] = 0
    gc.collect()
    with event.install_recorder("numba:compile") as compiled:
        result = _run(case)
    if compiled.buffer:  # its time sets the limit for a fault that hangs, so it must be its own
        result = _run(case)
    return result, TABLE[:, SEEN].copy()


def try_faults(
    faults: Mapping[int, tuple[int, int]], cases: Iterable[str], patience: float
) -> Iterator[tuple[str, dict[int, Trial]]]:
    """Run each case without a fault, and then with each surviving one that it evaluates.

    Args:
        faults: The gain and the offset of each, by its number.
        cases: Their ids, in the order in which to try them. One that fails without a fault,
            or checks nothing, is passed over.
        patience: CPU seconds after which a fault is given up as a survivor.

    Yields:
        After each case, a line about it and the trials so far.
    """
    trials = {number: Trial() for number in faults}
    for case in cases:
        alive = [n for n, t in trials.items() if not t.verdict and t.seconds < patience]
        if not alive:
            break
        sound, seen = observed(case)
        if sound.status == "fail" or not sound.checks:
            yield f"{case} is passed over: {sound.status}; {sound.summary[:200]}", trials
            continue
        for number in alive:
            trial = trials[number]
            trial.evaluated |= int(seen[number])
            if seen[number] & REAL and trial.kinds[sound.kind] < _MOST_ALIKE:
                _try(trial, number, faults[number], sound)
        left = sum(not trial.verdict and not trial.counting for trial in trials.values())
        yield f"{case}: {sound.seconds:.2f} s; {left} faults are not caught yet", trials


def _try(trial: Trial, number: int, change: tuple[int, int], sound: Any) -> None:
    """One case with one fault on. An error counts only if the same process without it has none."""
    status, cause, checks, seconds = _forked(sound, number, change)
    trial.cases.append(sound.id)
    trial.kinds[sound.kind] += sound.kind != "definition"
    trial.seconds += seconds
    if status == "fail" and not cause:
        trial.verdict = "check"
    elif status == "fail" and _forked(sound, number, (1, 0))[0] != "fail":
        trial.verdict = "error"
    shares = {check.name: check.share for check in sound.checks if check.passed}
    changes = [abs(check.share - shares[check.name]) for check in checks if check.name in shares]
    trial.moved = max([trial.moved, *changes])


def _forked(sound: Any, number: int, change: tuple[int, int]) -> tuple[str, Any, list[Any], float]:
    """A case's status, cause, checks and CPU time, from a process of its own."""
    forking, limit = multiprocessing.get_context("fork"), int(10 + 10 * sound.seconds)
    ours, theirs = forking.Pipe(duplex=False)

    def work() -> None:
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (limit, limit))
        if _SIZE.exists():
            held = int(_SIZE.read_text().split()[0]) * resource.getpagesize()
            resource.setrlimit(resource.RLIMIT_AS, (held + _MORE_MEMORY,) * 2)
        warnings.simplefilter("ignore")
        TABLE[number, :SEEN] = change
        result = _run(sound.id)
        theirs.send((result.status, result.cause, result.checks, time.process_time()))

    process, answer = forking.Process(target=work), ("fail", "crashed", list[Any](), 0.0)
    gc.freeze()  # so that the new process does not copy the whole heap
    process.start()
    gc.unfreeze()
    theirs.close()
    with suppress(EOFError):
        answer = ours.recv() if ours.poll(5 * limit) else answer
    process.kill()
    process.join()
    return answer


def _run(case: str) -> Any:
    from gravcheck.running.runner import run_case

    for name, module in list(sys.modules.items()):  # a remembered value would hide a fault
        for value in list(vars(module).values()) if name.startswith("topograv") else ():
            if isinstance(value, _lru_cache_wrapper):
                value.cache_clear()
    return run_case(_catalogue()[case])


@cache
def _catalogue() -> dict[str, Any]:
    from gravcheck.catalogue.finding import select

    return {entry.id: entry for entry in select()}
