"""The tree's rarer ways: masses that need many levels, and jobs that spare some fields."""

import numpy as np

from gravcheck.selfchecks.definition import Pairs
from gravcheck.selfchecks.subjects.scene import as_promised, rough, true_fields
from gravcheck.truth.bodies import Blocks
from topograv import Constants, Points, VolumeLayer
from topograv.core.method import Settings
from topograv.integrators import Fast


def tall_columns(physics: Constants) -> Pairs:
    """Columns ten times as tall as their block is wide, seen from all round at many distances."""
    top, bottom = rough((20, 20), 0.003, 0, 30e3), rough((20, 20), 0.003, -40e3, -1e3, 5).values
    grid, rock = top.grid, rough((20, 20), 0.003, 2000, 3000, 9).values
    away, turn = np.geomspace(0.25, 2.5, 400), 2.4 * np.arange(400)
    points = Points(
        10.03 + away * np.sin(turn), 40.03 + away * np.cos(turn), 9e3 * np.sin(3 * turn)
    )
    settings = Settings(constants=physics, accuracy="reference", threads=1)
    ours = Fast()([VolumeLayer(grid, bottom, top.values, rock)], points, settings)
    body = Blocks(grid.lon_edges, grid.lat_edges, bottom, top.values, rock)
    truth = true_fields([body], points[::40], physics)
    yield as_promised("tall columns", ours[::40], truth, "reference")


def spared_fields(physics: Constants) -> Pairs:
    """The potential and the vertical pull alone, in caps whose rims cut hundreds of cells."""
    dem = rough((48, 60), 0.004, 1000, 1600)
    grid, points = dem.grid, Points([10.121, 10.09], [40.097, 40.11], [1700, 2400])
    layer = VolumeLayer(grid, 0, dem.values, 2670)
    body = Blocks(grid.lon_edges, grid.lat_edges, 0, dem.values, 2670)
    truth = true_fields([body], points, physics, 0.075)
    for fields in (["v", "v_u"], ["v_u"]):
        wanted = {"potential": "v" in fields, "horizontal": False, "tensor": False}
        settings = Settings(constants=physics, cap=0.075, threads=1, **wanted)
        ours = Fast()([layer], points, settings)
        yield as_promised(" and ".join(fields), ours, truth, "standard", fields)
