"""Two programs, or two commits of one, run in turn: is the new one slower?"""

import math
import subprocess
import tarfile
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from gravcheck.results.timing import Estimate, estimate
from gravcheck.solvers.process import Usage
from topograv.core.errors import InputError

ALARM_RATE = 0.02
"""At most this share of the runs of an unchanged program fail, whatever the number of workloads."""


class Verdict(NamedTuple):
    """The new time over the old, the chance of such samples with no slowdown, and the outcome."""

    old: float
    ratio: Estimate
    chance: float
    slower: bool


def least_rounds(workloads: int) -> int:
    """With fewer, even a loss in every round would prove nothing."""
    return math.floor(math.log2(workloads / ALARM_RATE)) + 1


def race(
    old: Callable[[], Usage], new: Callable[[], Usage], rounds: int, factor: float, workloads: int
) -> Verdict:
    """Run both once untimed, then in pairs whose order alternates.

    The two of a pair meet the same load, so their ratio is tested, by Wilcoxon's signed ranks.
    """
    from scipy.stats import wilcoxon

    old(), new()
    before, after = list[float](), list[float]()
    for number in range(rounds):
        for work, times in [(old, before), (new, after)][:: -1 if number % 2 else 1]:
            times.append(max(work().seconds, 1e-6))
    ratios = [now / then for then, now in zip(before, after, strict=True)]
    chance = 1.0
    if max(ratios) > 1:
        chance = wilcoxon([math.log(ratio) for ratio in ratios], alternative="greater").pvalue
    ratio = estimate(ratios)
    slower = ratio.middle > factor and chance < ALARM_RATE / workloads
    return Verdict(estimate(before).middle, ratio, float(chance), bool(slower))


def check_out(commit: str, folder: Path) -> Path:
    """Put the files of a commit of the current repository into a folder. No work tree changes."""
    with tempfile.TemporaryFile() as archive:
        words = ["git", "archive", "--end-of-options", commit]
        done = subprocess.run(words, stdout=archive, stderr=subprocess.PIPE, text=True)
        if done.returncode:
            raise InputError(f"the commit {commit} cannot be checked out: {done.stderr}")
        archive.seek(0)
        with tarfile.open(fileobj=archive) as files:
            files.extractall(folder, filter="data")
    return folder
