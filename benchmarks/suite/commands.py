"""Whole jobs, from the start of the process to the written file."""

import tempfile
from pathlib import Path

from .process import Usage, run_topograv

_JOBS = {
    "small": "--dem rockies --region 242/243/50/51 --spacing 15m --model airy",
    "himalaya": "--dem himalaya --dem-window 85/88/27/30 --region 85/88/27/30 --spacing 1m "
    "--registration cell --fields v_u --threads 1",
}


def _effect(job: str) -> Usage:
    with tempfile.TemporaryDirectory() as folder:
        return run_topograv("effect", *_JOBS[job].split(), "--out", Path(folder, "effect.csv"))


def time_help() -> None:
    run_topograv("--help")


class Effect:
    """``topograv effect`` with a warm cache."""

    params = list(_JOBS)
    param_names = ["job"]
    number, repeat, warmup_time = 1, 3, 0

    def setup_cache(self) -> None:
        _effect("small")

    def time_process(self, job: str) -> None:
        _effect(job)

    def track_peak_memory(self, job: str) -> int:
        return _effect(job).memory

    track_peak_memory.unit = "bytes"  # type: ignore[attr-defined]
