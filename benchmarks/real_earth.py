"""What the ellipsoid, sloping ground and graded density cost, as ratios in one run.

``python -m benchmarks.real_earth`` prints the table, and ``benchmarks.compare`` includes it.
"""

import tempfile
from pathlib import Path

import pandas as pd

import topograv
from benchmarks.blocks import Block, Job, in_this_process, in_turn
from benchmarks.suite.process import run_topograv
from gravcheck.scoring.outcome import Table
from topograv.io import write
from topograv.masses import topography

_ELLIPSOID, _GRADED = {"geometry": "ellipsoidal"}, {"density_gradient": "-0.02,1e-6"}

# Each setting's keywords, and how many times the default's time it may take.
_SETTINGS = {
    "the default": ({}, None),
    "the ellipsoid": (_ELLIPSOID, 3),
    "bilinear ground": ({"ground": "bilinear"}, 3),
    "smooth ground": ({"ground": "smooth"}, 3),
    "graded density": (_GRADED, 3),
    "all together, smooth": (_ELLIPSOID | _GRADED | {"ground": "smooth"}, 5),
}


def _jobs(block: Block, stem: Path, keywords: dict) -> tuple[Job, Job]:
    """``v_u`` by ``fast`` on a setting's own ground, as a whole process and as a call."""
    lon, lat = block.points.lon, block.points.lat
    points = topograv.Points(lon, lat, topography(block.dem, **keywords).ground(lon, lat))
    pd.DataFrame(vars(points)).to_csv(f"{stem}.csv", index=False)
    options = keywords | {"fields": "v_u", "method": "fast", "threads": 1}
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in options.items()]
    files = [
        "--dem",
        f"{stem.parent}/dem.nc",
        "--points",
        f"{stem}.csv",
        "--out",
        f"{stem}-out.csv",
    ]
    call = in_this_process(topograv.effect, block.dem, points, **options)
    return lambda: run_topograv("effect", *files, *flags), call


def costs(block: Block, folder: Path) -> Table:
    """Each setting's time on a block over the default's, with the target for the whole process."""
    write(block.dem.to_xarray(), folder / "dem.nc")
    settings = enumerate(_SETTINGS.values())
    jobs = [job for k, (given, _) in settings for job in _jobs(block, folder / f"earth-{k}", given)]
    seconds = [usage.seconds for usage in in_turn(*jobs)]
    rows = []
    for (name, (_, limit)), whole, call in zip(
        _SETTINGS.items(), seconds[::2], seconds[1::2], strict=True
    ):
        ratio = whole / seconds[0]
        verdict = (
            ["", ""] if limit is None else [f"≤ {limit}", "met" if ratio <= limit else "missed"]
        )
        rows.append([name, whole, ratio, call / seconds[1], *verdict])
    columns = ["Setting", "Process (s)", "Over the default", "The same, called from Python"]
    return Table(
        name="real-earth",
        title="The cost of the ellipsoid, slopes and graded density",
        caption="v_u by fast on one thread, on each setting's own ground of the 3° block.",
        columns=[*columns, "Target", "Verdict"],
        rows=rows,
        digits=3,
    )


def main() -> None:
    """Print the table for the 3° block."""
    with tempfile.TemporaryDirectory() as folder:
        table = costs(Block(Path(folder), 360, 2), Path(folder))
    print(pd.DataFrame(table.rows, columns=table.columns).round(2).to_string(index=False))


if __name__ == "__main__":
    main()
