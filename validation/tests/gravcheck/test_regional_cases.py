"""The regional cases on a DEM of the user's own, and what their kinds refuse."""

import numpy as np
import pytest

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.finding import select_one
from gravcheck.catalogue.scenes import averaged
from gravcheck.scoring.outcome import Skipped
from topograv import Grid, InputError, Raster


def synthetic_dem(tmp_path, west, east):
    grid = Grid.regular(west, east, 48.5, 52.5, (60, 60))
    heights = 1500 + 900 * np.outer(np.sin(7 * grid.lat), np.cos(5 * grid.lon))
    Raster(grid, heights).to_xarray().to_netcdf(tmp_path / "dem.nc")
    return tmp_path / "dem.nc"


def test_a_regional_case_is_judged_on_the_users_dem(tmp_path):
    entry = select_one("rockies/helmert2")
    outcome = entry.load().run(Context(entry.path, dem=synthetic_dem(tmp_path, 240.5, 244.5)))
    assert all(check.passed for check in outcome.checks)
    assert "60 × 60 cells of 240″" in outcome.notes[-1]


def test_a_dem_that_misses_part_of_the_region_skips_the_case(tmp_path):
    entry = select_one("rockies/airy")
    with pytest.raises(Skipped, match="does not cover -119 to -116°E"):
        entry.load().run(Context(entry.path, dem=synthetic_dem(tmp_path, -118, -114)))


def test_a_cap_that_leaves_its_cells_has_no_closed_form():
    entry = select_one("cap/hayford")
    with pytest.raises(InputError, match="do not make a cap"):
        entry.load().model_copy(update={"cap": 3.0}).run(Context(entry.path))


def test_averaging_takes_block_means():
    dem = Raster(Grid.regular(179, 181, 0, 1, (2, 4)), [[1, 2, 3, 4], [5, 6, 7, 8]])
    assert averaged(dem, (179, 181, 0, 1), 60).values.tolist() == [[3.5, 5.5]]
    with pytest.raises(InputError, match="coarser than 15′"):
        averaged(dem, (179, 181, 0, 1), 15)
