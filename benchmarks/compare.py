"""The speed targets as ratios in one run, with time and error beside Harmonica's.

``make bench`` runs this, and the report shows the file that it writes.
"""

import argparse
import operator
import tempfile
from collections.abc import Callable
from pathlib import Path

import harmonica
import numpy as np
import pandas as pd

import topograv
from benchmarks.blocks import JUDGED, ROUNDS, Block, Timing, in_this_process, in_turn
from benchmarks.suite.process import Usage, run_topograv
from gravcheck.results.records import Supplement
from gravcheck.running import provenance
from gravcheck.scoring.outcome import Table
from topograv.core.arrays import FloatArray

_RADIUS, _DENSITY = 6_371_000.0, 2670.0
_RELATIONS = {"≥": operator.ge, "≤": operator.le}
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


def _target(name: str, measured: float, relation: str, limit: float) -> list:
    met = _RELATIONS[relation](measured, limit)
    return [name, measured, f"{relation} {limit:g}", "met" if met else "missed"]


def _codes(block: Block, sparse: Block) -> dict[str, Timing]:
    """Our methods as whole processes, and the others on a sample, all on one thread."""
    peers, at = _peers(block), block.points[block.judged]
    errors = {name: block.error(v_u(at)) for name, v_u in peers.items()}  # compiles them too
    calls = [in_this_process(v_u, at) for v_u in peers.values()]
    fast, direct, *others = in_turn(
        block.command(f"{_FAST} 1"), sparse.command(f"{_DIRECT} 1"), *calls
    )
    return {
        "topograv, fast": block.timing(f"{_FAST} 1", fast),
        "topograv, direct": sparse.timing(f"{_DIRECT} 1", direct),
    } | {
        name: Timing(usage.seconds / JUDGED, errors[name])
        for name, usage in zip(peers, others, strict=True)
    }


def _on_two_threads(block: Block, flags: str) -> tuple[Usage, Usage, int]:
    """A command on one thread and on two, and how many of its values differ."""
    one, two = f"{flags} 1", f"{flags} 2"
    alone, shared = in_turn(block.command(one), block.command(two))
    return alone, shared, int((block.result(one) != block.result(two)).to_numpy().sum())


def _worst_of_all_points(block: Block) -> list[float]:
    """How far the potential and the vector are from our own at reference accuracy, anywhere."""
    fields = ["v", "v_n", "v_e", "v_u"]
    standard, reference = (
        topograv.effect(block.dem, block.points, fields=fields, method="fast", accuracy=accuracy)
        for accuracy in ("standard", "reference")
    )
    largest = np.abs(standard[fields].to_numpy() - reference[fields].to_numpy()).max(axis=0)
    return [float(largest[0]), float(largest[1:].max())]


def measure(folder: Path) -> list[Table]:
    """Run everything, and return the comparison, the targets and the threads."""
    block, sparse, larger = Block(folder, 360, 2), Block(folder, 360, 4), Block(folder, 1140, 2)
    codes = _codes(block, sparse)
    fast, direct = codes["topograv, fast"], codes["topograv, direct"]
    peer = codes["Harmonica, tesseroids"].seconds
    prisms = codes["Harmonica, prisms"].seconds / codes["topograv, flat-prism"].seconds
    one_field, ten_fields, tenfold, small, helping = in_turn(
        block.command(f"{_FAST} 1"),
        block.command("--method fast --fields all --threads 1"),
        larger.command(f"{_FAST} 1"),
        Block(folder, 60, 6).command("--model airy"),
        lambda: run_topograv("--help"),
    )
    globe = run_topograv(
        *"effect --dem etopo5 --model airy --region=0/360/-90/90 --spacing 30m".split(),  # noqa: SIM905
        *("--registration", "cell", "--out", folder / "globe.nc"),
    )
    commands = {
        "direct, 3° block": _on_two_threads(sparse, _DIRECT),
        "fast, 3° block, Pratt, ten fields, reference": _on_two_threads(block, _LONG),
        "fast, 9.5° block": _on_two_threads(larger, _FAST),
        "fast, 3° block": _on_two_threads(block, _FAST),
    }
    calls = in_turn(*(block.call(method="fast", fields="v_u", threads=n) for n in (1, 2)))
    pairs = {name: both[:2] for name, both in commands.items()}
    pairs["fast, 3° block, called from Python"] = calls[0], calls[1]
    changed = sum(both[2] for both in commands.values())
    potential, vector = _worst_of_all_points(larger)

    comparison = Table(
        name="peers",
        title="Time and error beside Harmonica",
        caption=f"v_u on the ground of a 3° block of the Himalaya at 30″ ({block.dem.grid.size:,} "
        f"cells), on one thread. Fast ({len(block.points):,} points) and direct (a quarter of "
        "them) are timed as whole processes, from start to written file; the others only while "
        f"they compute {JUDGED} points. Errors are against the brute force at {JUDGED} points. "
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
        ("cross-check at all points of the 9.5° block (mGal)", vector, "≤", 1e-3),
        ("the same, potential (m²/s²)", potential, "≤", 1e-4),
        ("direct over Harmonica's tesseroids", peer / direct.seconds, "≥", 20),
        ("prisms over Harmonica's prisms", prisms, "≥", 1),
        ("time of ten fields over one", ten_fields.seconds / one_field.seconds, "≤", 2.5),
        ("values that two threads change", changed, "≤", 0),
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
        f"the points of the 3° one. A time is the least of {ROUNDS} runs, taken in turn with those "
        f"it is compared with. The ETOPO5 job ran once, on all threads, in {globe.seconds:.0f} s. "
        "The cross-check is the largest difference between standard and reference accuracy.",
        timed=True,
        digits=3,
        columns=["Quantity", "Measured", "Target", "Verdict"],
        rows=[_target(*target) for target in targets],
    )
    threads = Table(
        name="threads",
        title="Two threads against one",
        caption="v_u unless other fields are named, and whole processes but for the last row. "
        "Starting a process and reading and writing its files take one thread.",
        timed=True,
        digits=3,
        columns=["Job", "One thread (s)", "Gain", "Target", "Verdict"],
        rows=[
            [name, one.seconds, *_target(name, one.seconds / two.seconds, "≥", 1.8)[1:]]
            for name, (one, two) in pairs.items()
        ],
    )
    return [comparison, goals, threads]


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
