"""Stations whose heights disagree with the DEM."""

import numpy as np
import pytest

from topograv import Grid, InputError, Raster, TopogravWarning
from topograv.reductions import terrain_correction
from topograv.reductions.rtm import rtm

FINE = Raster(Grid.regular(10, 10.2, 45, 45.2, (40, 40)), 2000)
CELLS = Grid.regular(10, 11, 45, 46, (12, 12))
COARSE = Raster(CELLS, 2000 + 1000.0 * (np.indices(CELLS.shape)[1] < 5) * -1)


@pytest.mark.parametrize(
    ("height", "message"),
    [(6562, "as feet"), (2500, "500 m above the DEM.*--level ground"), (0, "2000 m below")],
)
def test_a_station_off_the_ground_is_named_with_a_remedy(height, message):
    with pytest.warns(TopogravWarning, match=message):
        terrain_correction(FINE, ([10.101], 45.101, height), cap=0.02)


def test_a_declared_flight_draws_no_word():
    found = terrain_correction(FINE, ([10.101], 45.101, 2500), cap=0.02, level="ground")
    assert found.terrain_correction.item() == pytest.approx(0, abs=1e-3)


def test_a_summit_that_a_coarse_cell_hides_is_on_the_ground():
    summit = ([10.54], 45.54, 2800)
    with pytest.warns(TopogravWarning, match="too coarse for 1 point.*800 m"):
        found = terrain_correction(COARSE, summit, cap=0.3)
    declared = terrain_correction(COARSE, summit, cap=0.3, ground_tolerance=900)
    assert found.terrain_correction.item() == declared.terrain_correction.item() < 15


def test_a_level_flight_over_coarse_cells_stays_in_the_air():
    with pytest.warns(TopogravWarning, match="counted as in the air"):
        found = terrain_correction(COARSE, ([10.54, 10.56], 45.54, 2800), cap=0.3)
    assert not found.on_ground.any()


@pytest.mark.parametrize("code", [-9999, -32768, 99999])
def test_a_code_for_a_missing_height_is_refused(code):
    with pytest.raises(InputError, match="code for a missing one"):
        terrain_correction(FINE, ([10.1], 45.1, code), cap=0.02)
    with pytest.raises(InputError, match="code for a missing one"):
        rtm(FINE, FINE, ([10.1], 45.1, code), radius=2)
