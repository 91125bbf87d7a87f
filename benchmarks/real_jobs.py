"""The capped jobs that people really run, beside the same commands of release 0.1.0.

The two regional ones need outside data, and are left out without it; see ``gravcheck data``.
"""

import os
import sys
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.blocks import Clock, Job
from benchmarks.suite.process import Usage, run_topograv
from gravcheck.scoring.outcome import Table
from topograv.io import dataset_path, read_raster

_HAYFORD = "--cap 1.4995"
_TILE = "--region=-118/-117/50/51 --spacing 3s --registration cell"
_TC = "terrain_correction"
_SAMPLE, _CHECKED = 20, 1000  # cells along the side of a patch, and points


class Commands:
    """Runs today's command or the first release's, with all files in one folder."""

    def __init__(self, folder: Path, first_release: Path, clock: Clock) -> None:
        self.folder, self.clock = folder, clock
        self._path = os.pathsep.join([str(first_release / "refimpl"), os.getenv("PYTHONPATH", "")])

    def job(self, words: list, out: str, old: bool = False) -> Job:
        """A command as a job that writes the file ``out``."""

        def run() -> Usage:
            with mock.patch.dict(os.environ, {"PYTHONPATH": self._path} if old else {}):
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

    def error(self, words: list, table: pd.DataFrame, out: str, column: str) -> float:
        """The largest difference from the reference accuracy, at some of a job's points."""
        chosen = np.random.default_rng(0).permutation(len(table))[:_CHECKED]
        at = self.points("checked", table.iloc[chosen])
        self.job([*words, *at, "--accuracy", "reference", "--method", "fast"], "exact.csv")()
        return float(np.abs(self.read(out, column)[chosen] - self.read("exact.csv", column)).max())

    def warm(self) -> None:
        """Compile both releases' kernels."""
        at = self.points("warm", pd.DataFrame({"lon": [-105], "lat": [37.5], "height": [2800]}))
        words = ["terrain-correction", "--dem", "sangre-de-cristo", *at, "--cap", "0.01"]
        for old in (True, False):
            self.job(
                [*words, "--method", "fast", "--ground-tolerance", 2000], "warm.out.csv", old
            )()


def _outside(*names: str) -> list[Path] | None:
    paths = [Path(os.getenv("GRAVCHECK_DATA", "")) / name for name in names]
    if all(path.is_file() for path in paths):
        return paths
    print(f"left out, since GRAVCHECK_DATA has no {names[0]}", file=sys.stderr)
    return None


def _row(name: str, old: float, new: Usage, error: float) -> list:
    return [name, old, new.seconds, old / new.seconds, new.memory / 1e9, error]


def stations(run: Commands) -> Iterator[list]:
    """The Clear Lake survey, with its cap and without any."""
    names = "dem_3s.nc", "dem_15s_sea.nc", "groundGrav_Combined_zEllipsoid_Full.csv"
    if (paths := _outside(*(f"clear-lake/{name}" for name in names))) is None:
        return
    survey = pd.read_csv(paths[2]).rename(columns=str.lower)
    height = ((survey["faa"] - survey["sba"]) / 0.1119).fillna(survey["zwgs84"] + 30)
    table = pd.DataFrame({"lon": survey.filter(regex="^lon").iloc[:, 0], "height": height})
    table["lat"] = survey.filter(regex="^lat").iloc[:, 0]
    masses, at = ["--dem", paths[0], "--dem", paths[1], "--threads", 1], run.points("lake", table)
    capped = ["terrain-correction", *masses, *_HAYFORD.split()]
    bare = ["effect", *masses, "--fields", "gravity"]
    jobs = {"Clear Lake: terrain corrections at 2929 stations": (capped, _TC)}
    jobs["Clear Lake: gravity of the same masses with no cap"] = bare, "gravity"
    times = run.clock.in_turn(*(run.job(w + at, f"{c}.csv") for w, c in jobs.values()))
    for (name, (words, column)), new in zip(jobs.items(), times, strict=True):
        old = run.clock.once(run.job(words + at, "old.csv", old=True))
        yield _row(name, old.seconds, new, run.error(words, table, f"{column}.csv", column))


def residual_terrain(run: Commands) -> Iterator[list]:
    """Stations that miss their cells by 5 m RMS, spread over all that the caps allow."""
    dem, rng = read_raster(dataset_path("sangre-de-cristo")), np.random.default_rng(0)
    lon, lat = rng.uniform(-105.78, -104.22, 10_000), rng.uniform(37.17, 37.83, 10_000)
    table = pd.DataFrame({"lon": lon, "lat": lat, "height": dem.sample(lon, lat)})
    table["height"] += rng.normal(0, 5, lon.size)
    words = "rtm --dem sangre-de-cristo --smoothing lowpass:degree=2160 --radius 18.53".split()  # noqa: SIM905
    timed = [*words, *run.points("survey", table), "--threads", 2]
    (new,) = run.clock.in_turn(run.job(timed, "rtm.csv"))
    old = run.clock.once(run.job(timed, "old.csv", old=True))
    name = "Sangre de Cristo: rtm at 10,000 stations, on two threads"
    yield _row(name, old.seconds, new, run.error(words, table, "rtm.csv", "gravity"))


def whole_tile(run: Commands) -> Iterator[list]:
    """Every cell of a tile. The first release's time is extrapolated from two patches of it."""
    if (paths := _outside("rockies/canada_3s.nc", "rockies/canada_15s.nc")) is None:
        return
    words = ["terrain-correction", "--dem", paths[0], "--dem", paths[1], "--threads", 1]
    words += _HAYFORD.split()
    new = run.clock.once(run.job([*words, *_TILE.split()], "tile.nc"))
    found = xr.load_dataset(run.folder / "tile.nc")
    lon, lat = np.meshgrid(found["lon"], found["lat"])
    height = found["height"].to_numpy()
    table = pd.DataFrame({"lon": lon.ravel(), "lat": lat.ravel(), "height": height.ravel()})
    cells, seconds = np.arange(len(table)).reshape(found[_TC].shape), []
    for side in (_SAMPLE, 2 * _SAMPLE):
        patch = run.points("patch", table.iloc[cells[600 : 600 + side, 600 : 600 + side].ravel()])
        seconds.append(run.clock.once(run.job(words + patch, "old.csv", old=True)).seconds)
    old = seconds[0] + (seconds[1] - seconds[0]) * (len(table) - _SAMPLE**2) / (3 * _SAMPLE**2)
    name = "Canadian Rockies: terrain corrections at 1.44 million cells"
    yield _row(name, old, new, run.error(words, table, "tile.nc", _TC))


def table_of(rows: list[list]) -> Table:
    """The rows of the three jobs above."""
    return Table(
        name="real-jobs",
        title="Whole jobs with a cap, beside release 0.1.0",
        caption="Whole processes with a warm cache, on one thread unless two are named. Terrain "
        "corrections reach 166.7 km, on a 3″ DEM nested in a 15″ one; rtm gives gravity and the "
        "height anomaly to 10′ on a 3″ DEM. Release 0.1.0's time for the tile is extrapolated "
        f"from patches of {_SAMPLE**2} and {4 * _SAMPLE**2} cells. The error is gravity's largest "
        f"difference from the reference accuracy, at up to {_CHECKED} random points.",
        timed=True,
        digits=3,
        columns=["Job", "0.1.0 (s)", "Now (s)", "Gain", "Memory (GB)", "Error (mGal)"],
        rows=rows,
    )


def fft(run: Commands) -> Table | None:
    """The classical FFT beside the rigorous correction, on one DEM and so with a shorter cap."""
    if (paths := _outside("rockies/canada_3s.nc")) is None:
        return None
    words = ["terrain-correction", "--dem", paths[0], "--cap", 0.9, "--threads", 1, *_TILE.split()]
    usages = {
        m: run.clock.once(run.job([*words, "--method", m], f"{m}.nc")) for m in ("dense", "fft")
    }
    rigorous, rows = run.read("dense.nc", _TC), []
    for method, usage in usages.items():
        excess = run.read(f"{method}.nc", _TC) - rigorous
        sizes = [excess.mean(), np.sqrt(np.mean(excess**2)), np.abs(excess).max()]
        rows.append([method, usage.seconds, usage.memory / 1e9, *map(float, sizes)])
    return Table(
        name="fft",
        title="The FFT terrain correction beside the rigorous one",
        caption="Every cell of a 1° tile of the Canadian Rockies at 3″, with a cap of 100 km, as "
        "whole processes on one thread. The last three columns are of the differences from dense, "
        f"whose corrections have a mean of {rigorous.mean():.1f} mGal.",
        timed=True,
        digits=3,
        columns=[
            "Method",
            "Time (s)",
            "Memory (GB)",
            "Mean (mGal)",
            "RMS (mGal)",
            "Largest (mGal)",
        ],
        rows=rows,
    )
