"""A job past the size of memory: a synthetic mosaic of 518 million cells and a million points.

It runs on a local cluster with 4 GB a process. One worker is killed halfway, and later the job
itself, which then resumes. The same job on a tenth of the area gives the scaling, and a sum over
parts that fit in memory the error. ``python -m benchmarks.continent`` prints the figures.
"""

import argparse
import math
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

import distributed
import numpy as np
import psutil
import xarray as xr

import topograv
from benchmarks.synthetic_mosaic import PER_DEGREE, patch, write_tiles
from topograv.io import Mosaic, Table, write
from topograv.mosaics.blocks import UNIT_BLOCKS
from topograv.mosaics.running import WINDOW_CELLS

_LAND_POINTS = 28e9  # at 3″ (Hirt et al. 2019)
_MEMORY = 4e9  # bytes a process
_SIDE = 53  # cells along the square of points amid each tile
_PART = 4  # degrees along a part that is computed in memory
_COMMAND = [sys.executable, "-c", "from topograv.cli import main; main()", "effect"]


@dataclass
class Meter:
    """The processor time and the peak memory of this process and all its children, by sampling."""

    before: dict[int, float] = field(default_factory=dict)
    seconds: dict[int, float] = field(default_factory=dict)
    peak: int = 0

    def sample(self) -> None:
        """Look at every process once."""
        own = psutil.Process()
        for process in (own, *own.children(recursive=True)):
            with suppress(psutil.Error, OSError, IndexError):
                self.seconds[process.pid] = sum(process.cpu_times()[:2])
                status = Path(f"/proc/{process.pid}/status")
                highest = status.exists() and status.read_text().split("VmHWM:")[1].split()[0]
                self.peak = max(self.peak, process.memory_info().rss, 1024 * int(highest))

    def restart(self) -> None:
        """Count the time from now on."""
        self.sample()
        self.before = dict(self.seconds)

    @property
    def used(self) -> float:
        """Processor seconds since the last restart."""
        return sum(self.seconds.values()) - sum(self.before.values())


@dataclass(frozen=True)
class Continent:
    """Tiles of a degree about 45° N, in a folder."""

    folder: Path
    width: int
    height: int

    @property
    def bounds(self) -> tuple[int, int, int, int]:
        """West, east, south and north."""
        west, south = 50 - self.width // 2, 45 - self.height // 2
        return west, west + self.width, south, south + self.height

    @property
    def cells(self) -> int:
        """In all tiles."""
        return self.width * self.height * PER_DEGREE**2

    def make(self) -> int:
        """Write the tiles and the points, and count those."""
        west, east, south, north = self.bounds
        write_tiles(self.folder / "tiles", *self.bounds)
        tiles = product(range(west, east), range(south, north))
        points = np.concatenate([patch(lon, lat, _SIDE) for lon, lat in tiles])
        write(
            Table(dict(zip(("lon", "lat", "height"), points.T, strict=True))), self.folder / "p.nc"
        )
        return len(points)

    def run(self, cluster: distributed.LocalCluster, meter: Meter, *, killing: bool) -> float:
        """Compute the potential and gravity with the command. Returns the processor seconds."""
        flags = f"--dem tiles --points p.nc --out out.nc --scheduler {cluster.scheduler_address}"
        units = self.cells / (WINDOW_CELLS / 36 * UNIT_BLOCKS)
        victims = [(0.5, "a worker"), (0.8, "the job")] if killing else []
        meter.restart()
        job = subprocess.Popen([*_COMMAND, *flags.split()], cwd=self.folder)
        try:
            while job.poll() is None:
                time.sleep(0.5)
                meter.sample()
                done = len(list(self.folder.glob("out.nc.parts/units/unit-*")))
                if victims and done >= victims[0][0] * units:
                    print(f"killing {(victim := victims.pop(0)[1])} after {done} units", flush=True)
                    psutil.Process(
                        job.pid if victim == "the job" else cluster.workers[0].pid
                    ).kill()
                    if victim == "the job":
                        job.wait()
                        job = subprocess.Popen(job.args, cwd=self.folder)
        finally:
            job.kill()
        if job.returncode or victims:
            raise RuntimeError("the job failed, or ended before anything was killed")
        return meter.used

    def errors(self) -> tuple[float, float]:
        """The largest, of potential and gravity, at a row of points amid the mosaic."""
        found = xr.load_dataset(self.folder / "out.nc")
        middle = (abs(found.lon - 50.5) < 0.5) & (abs(found.lat - 45.5) < 0.1 / PER_DEGREE)
        left = found.isel(point=middle.values)
        points = (left.lon.values, left.lat.values, left.height.values)
        errors = np.array([left.v.values, left.gravity.values])
        with Mosaic(self.folder / "tiles") as mosaic:
            step = _PART * PER_DEGREE
            rows, columns = (range(0, count, step) for count in mosaic.grid.shape)
            for row, column in product(rows, columns):
                part = mosaic.grid.window(slice(row, row + step), slice(column, column + step))
                more = topograv.effect(
                    mosaic.part(part.bounds), points, accuracy="reference", threads=1
                )
                errors -= more[["v", "gravity"]].to_numpy().T
        potential, gravity = np.abs(errors).max(axis=1)
        return potential, gravity

    def dense_cost(self) -> float:
        """The processor seconds that one more point costs, where there is one on every cell."""
        seconds, sides = [], (100, 400)
        for side in sides:
            points, start = tuple(patch(50, 45, side).T), time.process_time()
            topograv.by_units(
                topograv.effect, self.folder / "tiles" / "N45E050.hgt", points, threads=1
            )
            seconds.append(time.process_time() - start)
        return (seconds[1] - seconds[0]) / (sides[1] ** 2 - sides[0] ** 2)


def main() -> None:
    """Measure, and print a table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scratch", type=Path, default=tempfile.gettempdir(), help="for 1.2 GB")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--side", type=int, default=6, help="degrees of the smaller mosaic")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=given.scratch) as scratch:
        small = Continent(Path(scratch, "small"), given.side, given.side)
        large = Continent(Path(scratch, "large"), math.ceil(10 * given.side / 3), 3 * given.side)
        if shutil.disk_usage(scratch).free < 3 * (small.cells + large.cells):
            parser.error(f"{given.scratch} has too little room")
        points, meter = [continent.make() for continent in (small, large)], Meter()
        local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
        with distributed.LocalCluster(
            n_workers=given.workers, threads_per_worker=1, memory_limit=_MEMORY, **local
        ) as cluster:
            with distributed.Client(cluster) as client:
                client.run(_warm_up)
            seconds = [c.run(cluster, meter, killing=c is large) for c in (small, large)]
        print("| Cells | Points | Processor time (s) |\n|---|---|---|")
        for row in zip((small.cells, large.cells), points, seconds, strict=True):
            print("| {:,} | {:,} | {:.0f} |".format(*row))
        area, took = large.cells / small.cells, seconds[1] / seconds[0]
        print(f"\n{area:.3g} times the area takes {took:.3g} times as long")
        print(f"largest process: {meter.peak / 1e9:.2f} GB", flush=True)
        print("largest errors: {:.1e} m²/s², {:.1e} mGal".format(*large.errors()), flush=True)
        cell, point = seconds[1] / large.cells, small.dense_cost()
        hours = _LAND_POINTS * (cell + point) / 3600
        print(f"{cell * 1e6:.2f} µs a cell and {point * 1e6:.1f} µs a point")
        print(f"all land: {hours:.0f} core-hours")


def _warm_up() -> None:
    """Load the compiled kernels, whose time would flatter the scaling."""
    dem = topograv.io.load_dataset("rockies", window=(242, 243, 50, 51))
    topograv.effect(dem, (242.5, 50.5, 5000), method="fast", threads=1)


if __name__ == "__main__":
    main()
