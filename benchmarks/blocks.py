"""The jobs that are compared, and how they are timed on a machine whose speed drifts."""

import os
import time
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.suite.process import Usage, run_topograv
from benchmarks.suite.terrain import UNITS, ground_points, himalaya, sample, true_fields
from topograv.core.arrays import FloatArray
from topograv.core.fields import V_U
from topograv.io import write
from topograv.masses import topography

JUDGED = 60
"""The points at which errors are measured, and the slow codes are timed."""

Job = Callable[[], Usage]


class Timing(NamedTuple):
    """One code on the block: seconds a point, and its largest error in mGal."""

    seconds: float
    error: float


class Clock(NamedTuple):
    """How often a job is run, and whether its time is the processor's rather than the wall's."""

    rounds: int
    cpu: bool

    def once(self, job: Job) -> Usage:
        """One run of a job."""
        start, usage = sum(os.times()[:4]), job()
        return usage._replace(seconds=sum(os.times()[:4]) - start) if self.cpu else usage

    def in_turn(self, *jobs: Job) -> list[Usage]:
        """The quickest run of each job. They take turns, so that a slow spell slows them all."""
        rounds = [[self.once(job) for job in jobs] for _ in range(self.rounds)]
        return [min(runs) for runs in zip(*rounds, strict=True)]


def in_this_process(function: Callable[..., object], *arguments: object, **options: object) -> Job:
    """A call as a job, whose memory is not measured."""

    def job() -> Usage:
        start = time.perf_counter()
        function(*arguments, **options)
        return Usage(time.perf_counter() - start, 0)

    return job


class Block:
    """A square of the Himalaya with points on its ground, as files for the command."""

    def __init__(self, folder: Path, cells: int, step: int) -> None:
        self.dem = himalaya(cells)
        self.points = ground_points(self.dem, step)
        self.judged = sample(self.points, JUDGED)
        self._stem = folder / f"{cells}-{step}"
        write(self.dem.to_xarray(), f"{self._stem}.nc")
        pd.DataFrame(vars(self.points)).to_csv(f"{self._stem}.csv", index=False)

    def command(self, flags: str) -> Job:
        """``topograv effect`` as a whole process."""
        files = ["--dem", f"{self._stem}.nc", "--points", f"{self._stem}.csv"]
        return lambda: run_topograv("effect", *files, "--out", self._out(flags), *flags.split())

    def result(self, flags: str) -> pd.DataFrame:
        """What the command with these flags wrote."""
        return pd.read_csv(self._out(flags))

    def error(self, v_u: FloatArray) -> float:
        """The largest error of the values at the judged points, against the brute force."""
        return float(np.abs(v_u - self._truth).max())

    def timing(self, flags: str, usage: Usage) -> Timing:
        """A command that has been run."""
        v_u = self.result(flags)["v_u"].to_numpy()
        return Timing(usage.seconds / len(self.points), self.error(v_u[self.judged]))

    @cached_property
    def _truth(self) -> FloatArray:
        fields = true_fields(list(topography(self.dem).layers), self.points[self.judged])
        return fields[:, V_U] / UNITS[V_U]

    def _out(self, flags: str) -> str:
        return f"{self._stem}{flags.replace(' ', '')}.csv"
