import numpy as np
import pytest

import topograv
from topograv import Grid, InputError, Points, Raster
from topograv.reductions import terrain_correction

GRID = Grid.regular(179.9, 180.1, 44.9, 45.1, (201, 141))
EAST, NORTH = np.meshgrid((GRID.lon - 180) * np.cos(np.pi / 4), GRID.lat - 45)
AWAY = 111_195 * np.hypot(EAST, NORTH)
CONE = Raster(GRID, 1500 - 0.05 * AWAY)
APEX = Points(-180, 45, 1500)


def correction(dem, points, **options):
    found = terrain_correction(dem, points, **{"cap": 0.06, "method": "fft"} | options)
    return found["terrain_correction"].to_numpy()


def test_the_apex_of_a_cone_has_the_linear_correction():
    # πGρ tan²α for each metre of radius. The own cell, which is left out, has about half a side.
    expected = np.pi * 6.6743e-11 * 2670 * 0.05**2 * (0.06 * 111_195 - 55) * 1e5
    assert correction(CONE, APEX) == pytest.approx([expected], rel=5e-3)


def test_level_ground_has_none_and_a_station_off_its_cell_sees_the_step():
    level = Raster(GRID, np.full(GRID.shape, 800.0))
    assert correction(level, Points(180.01, 45.01, 800)) == pytest.approx([0], abs=1e-9)
    raised = Points(GRID.lon[70], GRID.lat[100], 805)
    assert correction(level, raised) == pytest.approx(
        correction(level, raised, method="direct"), abs=0.01
    )


def test_the_sea_counts_as_the_rock_of_its_mass():
    coast = np.where(EAST > 0.02, -300.0, 20.0)
    dry = Raster(GRID, np.where(coast < 0, coast * (2670 - 1030) / 2670, coast))
    point = Points(180, 45, 20)
    assert correction(Raster(GRID, coast), point) == pytest.approx(
        correction(dry, point, land=Raster(GRID, np.ones(GRID.shape))), rel=1e-9
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fields": "v,gravity"}, "only the vertical pull"),
        ({"cap": None}, "needs a cap"),
        ({"model": "airy"}, "no model"),
        ({"model": "pratt"}, "no model"),
        ({"model": "helmert2"}, "no model"),
        ({"points": APEX.at_height(4000)}, "on the dry ground"),
        ({"dem": [CONE, Raster(Grid.regular(179, 181, 44, 46, (8, 8)), 900)]}, "not nested"),
        ({"ground": "bilinear"}, "fft"),
    ],
)
def test_what_it_cannot_do_is_refused(change, message):
    job = {"dem": CONE, "points": APEX, "fields": "gravity", "cap": 0.05, "method": "fft"}
    with pytest.raises(InputError, match=message):
        topograv.effect(**job | change)
