"""What the ellipsoid, sloping ground and graded density cost, as ratios in one run."""

import pandas as pd

from benchmarks.commands import Commands
from benchmarks.suite.terrain import ground_points, himalaya
from gravcheck.scoring.outcome import Table
from topograv.io import write
from topograv.masses import topography

_ELLIPSOID, _GRADED = {"geometry": "ellipsoidal"}, {"density_gradient": "-0.02,1e-6"}

_SETTINGS = {
    "release 0.1.0": {},
    "the default": {},
    "the ellipsoid": _ELLIPSOID,
    "bilinear ground": {"ground": "bilinear"},
    "smooth ground": {"ground": "smooth"},
    "graded density": _GRADED,
    "all together, smooth": _ELLIPSOID | _GRADED | {"ground": "smooth"},
}


def costs(run: Commands) -> Table:
    """Each setting's time on the 3° block, over that of release 0.1.0 and over the default's."""
    dem, rows = himalaya(360), []
    write(dem.to_xarray(), run.folder / "dem.nc")
    words = [
        "effect",
        "--dem",
        run.folder / "dem.nc",
        "--fields=v_u",
        "--method=fast",
        "--threads=1",
    ]
    for step in (2, 1):
        places, jobs = ground_points(dem, step), []
        for index, keywords in enumerate(_SETTINGS.values()):
            points = places.at_height(topography(dem, **keywords).ground(places.lon, places.lat))
            at = run.points(f"earth-{index}", pd.DataFrame(vars(points)))
            flags = [f"--{key.replace('_', '-')}={value}" for key, value in keywords.items()]
            jobs.append(run.job(words + at + flags, "earth.csv", old=not index))
        times = [usage.seconds for usage in run.clock.in_turn(*jobs)]
        rows += [
            [name, len(places), time, time / times[0], time / times[1]]
            for name, time in zip(_SETTINGS, times, strict=True)
        ]
    return Table(
        name="real-earth",
        title="The cost of the ellipsoid, slopes and graded density",
        caption="v_u by fast, as whole processes on one thread, on each setting's own ground of a "
        "3° block of the Himalaya at 30″: at every fourth cell, and at every cell.",
        columns=["Setting", "Points", "Time (s)", "Over 0.1.0", "Over the default"],
        rows=rows,
        timed=True,
        digits=3,
    )
