"""The speed targets as ratios in one run, with time and error beside Harmonica's.

``make bench`` runs this, and the report shows the file that it writes.
"""

import argparse
import operator
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import harmonica
import numpy as np
import pandas as pd

import topograv
from benchmarks.suite.process import Usage, run_topograv
from benchmarks.suite.terrain import UNITS, ground_points, himalaya, sample, true_fields
from gravcheck import provenance
from gravcheck.outcome import Table
from gravcheck.results import Supplement
from topograv.core.arrays import FloatArray
from topograv.core.fields import V_U
from topograv.io import write
from topograv.masses import topography

_JUDGED = 60  # the points at which errors are measured, and Harmonica's tesseroids are timed
_REPEATS = 3
_MOST_RUNS, _ENOUGH_SECONDS = 5, 15  # a process is run again until either is reached
_RADIUS, _DENSITY = 6_371_000.0, 2670.0
_RELATIONS = {"≥": operator.ge, "≤": operator.le}


class Timing(NamedTuple):
    """One code on the block: seconds a point, and its largest error in mGal."""

    seconds: float
    error: float


class Block:
    """A square of the Himalaya with points on its ground, as files for the command."""

    def __init__(self, folder: Path, cells: int, step: int) -> None:
        self.dem = himalaya(cells)
        self.points = ground_points(self.dem, step)
        self._stem = folder / f"{cells}-{step}"
        write(self.dem.to_xarray(), f"{self._stem}.nc")
        pd.DataFrame(vars(self.points)).to_csv(f"{self._stem}.csv", index=False)

    def run(self, flags: str) -> tuple[Usage, pd.DataFrame]:
        """The quickest of a few runs of ``topograv effect``, and its result."""
        out = f"{self._stem}-out.csv"
        files = ["--dem", f"{self._stem}.nc", "--points", f"{self._stem}.csv", "--out", out]
        runs = [run_topograv("effect", *files, *flags.split())]
        while len(runs) < _MOST_RUNS and sum(run.seconds for run in runs) < _ENOUGH_SECONDS:
            runs.append(run_topograv("effect", *files, *flags.split()))
        return min(runs), pd.read_csv(out)

    def error(self, v_u: FloatArray, chosen: np.ndarray) -> float:
        """The largest error of the values at some of the points, against the brute force."""
        truth = true_fields(list(topography(self.dem).layers), self.points[chosen])
        return float(np.abs(v_u - truth[:, V_U] / UNITS[V_U]).max())

    def whole_process(self, method: str) -> tuple[Usage, Timing]:
        """One of our methods, on one thread."""
        usage, result = self.run(f"--method {method} --fields v_u --threads 1")
        chosen = sample(self.points, _JUDGED)
        error = self.error(result["v_u"].to_numpy()[chosen], chosen)
        return usage, Timing(usage.seconds / len(self.points), error)

    def in_process(self, v_u: Callable[[topograv.Points], FloatArray]) -> Timing:
        """A function that is already compiled, on a sample of the points."""
        chosen = sample(self.points, _JUDGED)
        v_u(self.points[:1])
        seconds = []
        for _ in range(_REPEATS):
            start = time.perf_counter()
            values = v_u(self.points[chosen])
            seconds.append(time.perf_counter() - start)
        return Timing(min(seconds) / _JUDGED, self.error(values, chosen))


def _peers(block: Block) -> dict[str, Timing]:
    """Harmonica's tesseroids, and its prisms and ours on a flat Earth."""
    grid, height = block.dem.grid, block.dem.values.ravel()
    west, south = (a.ravel() for a in np.meshgrid(grid.lon_edges[:-1], grid.lat_edges[:-1]))
    east, north = (a.ravel() for a in np.meshgrid(grid.lon_edges[1:], grid.lat_edges[1:]))
    bodies = np.column_stack([west, east, south, north, 0 * height, height])
    density = np.full(height.size, _DENSITY)
    y = np.radians(_RADIUS)
    x = y * np.cos(np.radians(grid.lat.mean()))
    spherical, flat = bodies + np.array([0] * 4 + [_RADIUS] * 2), bodies * [x, x, y, y, 1, 1]

    def tesseroids(at: topograv.Points) -> FloatArray:
        places = (at.lon, at.lat, _RADIUS + at.height)
        return -harmonica.tesseroid_gravity(places, spherical, density, "g_z", parallel=False)

    def prisms(at: topograv.Points) -> FloatArray:
        places = (at.lon * x, at.lat * y, at.height)
        return -harmonica.prism_gravity(places, flat, density, "g_z", parallel=False)

    def our_prisms(at: topograv.Points) -> FloatArray:
        result = topograv.effect(block.dem, at, fields="v_u", method="flat-prism", threads=1)
        return result["v_u"].to_numpy()

    return {
        "Harmonica, tesseroids": block.in_process(tesseroids),
        "Harmonica, prisms": block.in_process(prisms),
        "topograv, flat-prism": block.in_process(our_prisms),
    }


def _target(name: str, measured: float, relation: str, limit: float) -> list:
    met = _RELATIONS[relation](measured, limit)
    return [name, measured, f"{relation} {limit:g}", "met" if met else "missed"]


def measure(folder: Path) -> list[Table]:
    """Run everything, and return the comparison and the targets."""
    block = Block(folder, 360, 2)
    one_field, fast = block.whole_process("fast")
    sparse = Block(folder, 360, 4)
    direct_alone, direct = sparse.whole_process("direct")
    codes = {"topograv, fast": fast, "topograv, direct": direct} | _peers(block)
    peer = codes["Harmonica, tesseroids"].seconds
    prisms = codes["Harmonica, prisms"].seconds / codes["topograv, flat-prism"].seconds

    ten_fields, _ = block.run("--method fast --fields all --threads 1")
    two_threads, _ = block.run("--method fast --fields v_u --threads 2")
    direct_shared, _ = sparse.run("--method direct --fields v_u --threads 2")
    long_job = "--method fast --model pratt --fields all --accuracy reference --threads"
    long_alone, long_shared = (block.run(f"{long_job} {threads}")[0] for threads in (1, 2))
    larger = Block(folder, 1140, 2)
    tenfold, alone = larger.run("--method fast --fields v_u --threads 1")
    shared, together = larger.run("--method fast --fields v_u --threads 2")
    globe = run_topograv(
        *"effect --dem etopo5 --model airy --region=0/360/-90/90 --spacing 30m".split(),  # noqa: SIM905
        *("--registration", "cell", "--out", folder / "globe.nc"),
    )
    small, _ = Block(folder, 60, 6).run("--model airy")
    helping = min(run_topograv("--help") for _ in range(_REPEATS))

    comparison = Table(
        name="peers",
        title="Time and error beside Harmonica",
        caption=f"v_u on the ground of a 3° block of the Himalaya at 30″ ({block.dem.grid.size:,} "
        f"cells), on one thread. Fast ({len(block.points):,} points) and direct (a quarter of "
        "them) are timed as whole processes, from start to written file; the others only while "
        f"they compute {_JUDGED} points. Errors are against the brute force at {_JUDGED} points. "
        "The prisms lie on a flat Earth, which is most of their error.",
        timed=True,
        digits=3,
        columns=["Code", "Time a point (ms)", "Speed over Harmonica's tesseroids", "Error (mGal)"],
        rows=[[name, 1e3 * t.seconds, peer / t.seconds, t.error] for name, t in codes.items()],
    )
    targets = [
        ("fast over Harmonica's tesseroids", peer / fast.seconds, "≥", 500),
        ("the same, the further aim", peer / fast.seconds, "≥", 2000),
        ("error of fast (mGal)", fast.error, "≤", 1e-3),
        ("direct over Harmonica's tesseroids", peer / direct.seconds, "≥", 20),
        ("prisms over Harmonica's prisms", prisms, "≥", 1),
        ("time of ten fields over one", ten_fields.seconds / one_field.seconds, "≤", 2.5),
        ("two threads: direct", direct_alone.seconds / direct_shared.seconds, "≥", 1.8),
        (
            "two threads: fast, Pratt, ten fields, reference",
            long_alone.seconds / long_shared.seconds,
            "≥",
            1.8,
        ),
        ("two threads: fast, v_u, 3° block", one_field.seconds / two_threads.seconds, "≥", 1.8),
        ("two threads: fast, v_u, 9.5° block", tenfold.seconds / shared.seconds, "≥", 1.8),
        ("values that two threads change", int((alone != together).sum().sum()), "≤", 0),
        ("time of the 9.5° block over the 3° one", tenfold.seconds / one_field.seconds, "≤", 15),
        ("memory of the 9.5° block over the 3° one", tenfold.memory / one_field.memory, "≤", 11),
        ("ETOPO5 with Airy roots at 259,200 points (GB)", globe.memory / 1e9, "≤", 4),
        ("--help (s)", helping.seconds, "≤", 0.5),
        ("a small job (s)", small.seconds, "≤", 3),
    ]
    goals = Table(
        name="targets",
        title="Speed and memory targets",
        caption="Whole processes with a warm cache. The 9.5° block has ten times the cells and "
        f"the points of the 3° one. Two threads are given as the speed over one. On one thread "
        f"the 3° block took {one_field.seconds:.1f} s. On all threads the ETOPO5 job "
        f"took {globe.seconds:.0f} s.",
        timed=True,
        digits=3,
        columns=["Quantity", "Measured", "Target", "Verdict"],
        rows=[_target(*target) for target in targets],
    )
    return [comparison, goals]


def main() -> None:
    """Measure, print and write."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True)
    out = parser.parse_args().out
    with tempfile.TemporaryDirectory() as folder:
        tables = measure(Path(folder))
    for table in tables:
        print(pd.DataFrame(table.rows, columns=table.columns).to_string(index=False), end="\n\n")
    found = Supplement(
        hardware=provenance.hardware(), versions=provenance.versions(), exhibits=list(tables)
    )
    out.write_text(found.model_dump_json(indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
