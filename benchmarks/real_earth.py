"""What the ellipsoid, sloping ground and graded density cost, as ratios in one run."""

from pathlib import Path

import pandas as pd

import topograv
from benchmarks.blocks import Block, Clock, Job, in_this_process
from benchmarks.suite.process import run_topograv
from gravcheck.scoring.outcome import Table
from topograv.io import write
from topograv.masses import topography

_ELLIPSOID, _GRADED = {"geometry": "ellipsoidal"}, {"density_gradient": "-0.02,1e-6"}

_SETTINGS = {
    "the default": {},
    "the ellipsoid": _ELLIPSOID,
    "bilinear ground": {"ground": "bilinear"},
    "smooth ground": {"ground": "smooth"},
    "graded density": _GRADED,
    "all together, smooth": _ELLIPSOID | _GRADED | {"ground": "smooth"},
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


def costs(folder: Path, clock: Clock) -> Table:
    """Each setting's time on the 3° block, over the default's."""
    block = Block(folder, 360, 2)
    write(block.dem.to_xarray(), folder / "dem.nc")
    settings = enumerate(_SETTINGS.values())
    jobs = [job for k, given in settings for job in _jobs(block, folder / f"earth-{k}", given)]
    seconds = [usage.seconds for usage in clock.in_turn(*jobs)]
    times = zip(_SETTINGS, seconds[::2], seconds[1::2], strict=True)
    return Table(
        name="real-earth",
        title="The cost of the ellipsoid, slopes and graded density",
        caption="v_u by fast on one thread, at 32,400 points on each setting's own ground of a 3° "
        "block of the Himalaya at 30″.",
        columns=["Setting", "Process (s)", "Over the default", "The same, called from Python"],
        rows=[[name, whole, whole / seconds[0], call / seconds[1]] for name, whole, call in times],
        timed=True,
        digits=3,
    )
