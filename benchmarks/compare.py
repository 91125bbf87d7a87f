"""Speed as ratios in one run: beside Harmonica, beside release 0.1.0, and as a job grows.

``make bench`` runs this, and the report shows the file that it writes.
"""

import argparse
import os
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from unittest import mock

import harmonica
import numpy as np
import pandas as pd

import topograv
from benchmarks import real_earth, real_jobs
from benchmarks.blocks import JUDGED, Block, Clock, Timing, in_this_process
from benchmarks.commands import Commands
from benchmarks.suite.process import run_topograv
from gravcheck.results.records import Supplement
from gravcheck.running import provenance
from gravcheck.scoring.outcome import Table
from topograv.core.arrays import FloatArray

_RADIUS, _DENSITY = 6_371_000.0, 2670.0
_FAST, _DIRECT = (f"--method {method} --fields v_u --threads" for method in ("fast", "direct"))
_LONG = "--method fast --model pratt --fields all --accuracy reference --threads"


def _peers(block: Block) -> dict[str, Callable[[topograv.Points], FloatArray]]:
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
        "Harmonica, tesseroids": tesseroids,
        "Harmonica, prisms": prisms,
        "topograv, flat-prism": our_prisms,
    }


def peers(folder: Path, clock: Clock) -> Table:
    """Our methods as whole processes, and the others on a sample, all on one thread."""
    block, sparse = Block(folder, 360, 1), Block(folder, 360, 6)
    others, at = _peers(block), block.points[block.judged]
    errors = {name: block.error(v_u(at)) for name, v_u in others.items()}  # compiles them too
    calls = [in_this_process(v_u, at) for v_u in others.values()]
    fast, direct, *rest = clock.in_turn(
        block.command(f"{_FAST} 1"), sparse.command(f"{_DIRECT} 1"), *calls
    )
    codes = {
        "topograv, fast": block.timing(f"{_FAST} 1", fast),
        "topograv, direct": sparse.timing(f"{_DIRECT} 1", direct),
    } | {
        name: Timing(usage.seconds / JUDGED, errors[name])
        for name, usage in zip(others, rest, strict=True)
    }
    peer = codes["Harmonica, tesseroids"].seconds
    return Table(
        name="peers",
        title="Time and error beside Harmonica",
        caption=f"v_u on the ground of a 3° block of the Himalaya at 30″ ({block.dem.grid.size:,} "
        f"cells), on one thread. Fast (at every cell) and direct (at {len(sparse.points):,}) "
        "are timed as whole processes, from start to written file; the others only while "
        f"they compute {JUDGED} points. Errors are against the brute force at {JUDGED} points. "
        "The prisms lie on a flat Earth, which is most of their error.",
        timed=True,
        digits=3,
        columns=["Code", "Time a point (ms)", "Speed over Harmonica's tesseroids", "Error (mGal)"],
        rows=[[name, 1e3 * t.seconds, peer / t.seconds, t.error] for name, t in codes.items()],
    )


def cross_check(folder: Path, clock: Clock) -> Table:
    """How far the standard accuracy is from the reference one, at every cell of the block."""
    block, rows = Block(folder, 360, 1), []
    job = partial(topograv.effect, block.dem, block.points, method="fast")
    reference = job(fields="v,v_n,v_e,v_u", accuracy="reference")
    for fields in (["v_u"], ["v", "v_u"], ["v", "v_n", "v_e", "v_u"]):
        largest = (job(fields=fields)[fields] - reference[fields]).abs().max()
        rows.append([", ".join(fields), largest.get("v"), largest.filter(like="v_").max()])
    return Table(
        name="cross-check",
        title="The standard accuracy against the reference one",
        caption="The largest differences of fast, on the ground at all 129,600 cells of a 3° block "
        "of the Himalaya at 30″. The standard accuracy allows 1e-4 m²/s² and 1e-3 mGal.",
        digits=2,
        columns=["Fields asked for", "Potential (m²/s²)", "Vector (mGal)"],
        rows=rows,
    )


def scaling(folder: Path, clock: Clock) -> Table:
    """Time and memory as a job grows."""
    block, larger = Block(folder, 360, 2), Block(folder, 1140, 2)
    globe = "effect --dem etopo5 --model airy --region=0/360/-90/90 --spacing 30m --threads 2"
    jobs = {
        "--help": lambda: run_topograv("--help"),
        "0.5° block with Airy's roots, 100 points": Block(folder, 60, 6).command("--model airy"),
        "3° block, v_u at 32,400 points": block.command(f"{_FAST} 1"),
        "the same, ten fields": block.command("--method fast --fields all --threads 1"),
        "9.5° block, v_u at 324,900 points": larger.command(f"{_FAST} 1"),
    }
    usages = dict(zip(jobs, clock.in_turn(*jobs.values()), strict=True))
    usages["ETOPO5 with Airy's roots, 259,200 points, two threads"] = clock.once(
        lambda: run_topograv(*globe.split(), "--registration", "cell", "--out", folder / "globe.nc")
    )
    return Table(
        name="scaling",
        title="Time and memory as a job grows",
        caption="Whole processes with a warm cache. The blocks are of the Himalaya at 30″, on one "
        "thread; that of 9.5° has ten times the cells and the points of that of 3°.",
        timed=True,
        digits=3,
        columns=["Job", "Time (s)", "Memory (GB)"],
        rows=[[name, usage.seconds, usage.memory / 1e9] for name, usage in usages.items()],
    )


def threads(folder: Path, clock: Clock) -> Table:
    """Some commands on one thread and on two."""
    jobs = {
        "direct, 3° block, v_u at 3,600 points": (Block(folder, 360, 6), _DIRECT),
        "fast, 3° block, v_u at 129,600 points": (Block(folder, 360, 1), _FAST),
        "fast, 3° block, Pratt, ten fields, reference": (Block(folder, 360, 3), _LONG),
    }
    rows = []
    for name, (block, flags) in jobs.items():
        one, two = f"{flags} 1", f"{flags} 2"
        alone, shared = clock._replace(cpu=False).in_turn(block.command(one), block.command(two))
        changed = int((block.result(one) != block.result(two)).to_numpy().sum())
        rows.append([name, alone.seconds, alone.seconds / shared.seconds, changed])
    return Table(
        name="threads",
        title="Two threads against one",
        caption="Whole processes on the Himalaya at 30″. Starting a process and reading and "
        "writing its files take one thread.",
        timed=True,
        digits=3,
        columns=["Job", "One thread (s)", "Gain", "Values that differ"],
        rows=rows,
    )


def compiling(folder: Path, clock: Clock) -> Table:
    """Small jobs in turn, from an empty cache."""
    jobs = {
        "direct": "--method direct",
        "then fast": "--method fast --fields all",
        "then fast for gravity alone": "--method fast --fields gravity",
        "then fast for the potential and gravity": "--method fast",
        "then direct under smooth ground": "--method direct --ground smooth",
        "then fast under smooth ground": "--method fast --ground smooth",
    }
    small = Block(folder, 60, 6)
    cold = {"NUMBA_CACHE_DIR": str(folder / "cache"), "NUMBA_CACHE_LOCATOR_CLASSES": ""}
    with mock.patch.dict(os.environ, cold):
        rows = [[name, clock.once(small.command(flags)).seconds] for name, flags in jobs.items()]
    return Table(
        name="compiling",
        title="The first runs on a machine",
        caption="Small jobs in turn, from an empty cache. Each compiles what those before did not.",
        timed=True,
        digits=2,
        columns=["Method", "Time (s)"],
        rows=rows,
    )


_ON_BLOCKS = {
    "peers": peers,
    "cross-check": cross_check,
    "scaling": scaling,
    "threads": threads,
    "compiling": compiling,
}
_OF_COMMANDS = {
    "real-earth": real_earth.costs,
    "stations": real_jobs.stations,
    "tile": real_jobs.whole_tile,
    "tile-check": real_jobs.tile_check,
    "rtm": real_jobs.residual_terrain,
    "fft": real_jobs.fft,
}
PARTS = (*_ON_BLOCKS, *_OF_COMMANDS)


def measure(parts: list[str], folder: Path, clock: Clock) -> Iterator[Table]:
    """The tables of some of ``PARTS``, but for those whose outside data is missing."""
    run = Commands(folder, clock)
    run.warm()
    for name in parts:
        if name in _ON_BLOCKS:
            yield _ON_BLOCKS[name](folder, clock)
        elif table := _OF_COMMANDS[name](run):
            yield table


def main() -> None:
    """Measure, print and write."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True, help="its other tables are kept")
    parser.add_argument(
        "--only", nargs="+", choices=PARTS, default=PARTS, metavar="PART", help=", ".join(PARTS)
    )
    parser.add_argument("--rounds", type=int, default=3, help="runs of which the quickest counts")
    parser.add_argument("--cpu", action="store_true", help="take CPU time, on a busy machine")
    asked = parser.parse_args()
    partly = asked.only != PARTS and asked.out.exists()
    tables = {e.name: e for e in Supplement.read(asked.out).exhibits} if partly else {}
    with tempfile.TemporaryDirectory() as folder:
        for table in measure(asked.only, Path(folder), Clock(asked.rounds, asked.cpu)):
            table.caption += " Times are CPU times." if asked.cpu and table.timed else ""
            tables[table.name] = table
            shown = pd.DataFrame(table.rows, columns=table.columns)
            print(shown.to_string(index=False), end="\n\n", flush=True)
            exhibits = [tables[name] for name in PARTS if name in tables]
            found = Supplement(
                hardware=provenance.hardware(), versions=provenance.versions(), exhibits=exhibits
            )
            asked.out.write_text(found.model_dump_json(indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
