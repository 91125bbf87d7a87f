"""Running today's ``topograv`` command, or that of release 0.1.0, on files in one folder."""

import os
from functools import cached_property
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.blocks import Clock, Job
from benchmarks.suite.process import Usage, run_topograv
from gravcheck.running.speed_gate import check_out

_FIRST_RELEASE = "9f86514"


class Commands:
    """Runs today's command or the first release's, with all files in one folder."""

    def __init__(self, folder: Path, clock: Clock) -> None:
        self.folder, self.clock = folder, clock

    @cached_property
    def _old_path(self) -> dict[str, str]:
        code = check_out(_FIRST_RELEASE, self.folder / "first-release") / "refimpl"
        return {"PYTHONPATH": os.pathsep.join([str(code), os.getenv("PYTHONPATH", "")])}

    def job(self, words: list, out: str, old: bool = False) -> Job:
        """A command as a job that writes the file ``out``."""

        path = self._old_path if old else {}

        def run() -> Usage:
            with mock.patch.dict(os.environ, path):
                return run_topograv(*words, "--out", self.folder / out)

        return run

    def points(self, name: str, table: pd.DataFrame) -> list:
        """Write some points, and give the flag that reads them."""
        table.to_csv(self.folder / f"{name}.csv", index=False)
        return ["--points", self.folder / f"{name}.csv"]

    def read(self, out: str, column: str) -> np.ndarray:
        """One column of a command's result."""
        if out.endswith(".nc"):
            return xr.load_dataset(self.folder / out)[column].to_numpy().ravel()
        return pd.read_csv(self.folder / out)[column].to_numpy()

    def reference(self, words: list, table: pd.DataFrame, column: str) -> np.ndarray:
        """A command's result at some points, at the reference accuracy."""
        at = self.points("checked", table)
        self.job([*words, *at, "--accuracy", "reference", "--method", "fast"], "exact.csv")()
        return self.read("exact.csv", column)

    def warm(self) -> None:
        """Compile both releases' kernels."""
        at = self.points("warm", pd.DataFrame({"lon": [-105], "lat": [37.5], "height": [2800]}))
        words = ["--dem", "sangre-de-cristo", *at, "--cap", 0.01, "--method", "fast"]
        words += ["--stations", "cell", "--ground-tolerance", 2000]
        self.job(["effect", *words], "warm.out.csv", old=True)()
        for flags in ("v,gravity", "gravity", "gravity --ground smooth"):
            self.job(["effect", *words, "--fields", *flags.split()], "warm.out.csv")()
