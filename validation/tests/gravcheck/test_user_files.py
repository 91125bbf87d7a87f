"""Case files that name the user's own DEM and stations."""

import numpy as np
import pytest

from gravcheck.catalogue.scenes import points_of
from gravcheck.running.runner import run_case
from topograv import Grid, InputError, Raster

DATASET = 'dataset = "himalaya"\nwindow = [86.9, 86.95, 27.95, 28.0]'
SITES = 'places = "scattered"\ncount = 2\nabove_ground = [0, 500]'


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "mine").mkdir()
    grid = Grid.regular(7, 7.1, 46, 46.1, (5, 5))
    heights = 2000 + 40.0 * np.arange(25).reshape(5, 5)
    Raster(grid, heights).to_xarray().to_netcdf(tmp_path / "mine" / "alps.nc")
    (tmp_path / "mine" / "st.csv").write_text("lat,lon,height\n46.05,7.03,10000\n46.01,7.07,9000\n")


def test_files_are_found_beside_the_case_and_read_with_their_options(own_case, folder):
    entry = own_case(
        (DATASET, 'file = "alps.nc"'), (SITES, 'file = { file = "st.csv", units = "ft" }')
    )
    case = entry.load()
    points = points_of(case.sites, case.ground.terrain())
    assert points.lon.tolist() == [7.03, 7.07]
    assert points.height == pytest.approx([3048, 2743.2])
    assert run_case(entry).status == "pass"


def test_stations_can_be_put_on_the_ground_of_a_window(own_case, folder):
    ground = 'file = "alps.nc"\nwindow = [7.02, 7.1, 46.04, 46.1]'
    sites = 'file = "st.csv"\nabove_ground = [0]\nwithin = [7, 8, 46.04, 47]'
    case = own_case((DATASET, ground), (SITES, sites)).load()
    terrain = case.ground.terrain()
    assert terrain.dem.grid.shape == (3, 4)
    assert points_of(case.sites, terrain).height.tolist() == [2440]


@pytest.mark.parametrize(
    ("ground", "fault"),
    [
        (DATASET + '\nfile = "alps.nc"', "either dataset, or file"),
        ('dataset = "himalaya"', "window is missing"),
        ('file = { file = "alps.nc", unit = "ft" }', "option of alps.nc"),
        ('file = "andes.nc"', "andes.nc"),
    ],
)
def test_a_faulty_ground_is_refused(own_case, folder, ground, fault):
    with pytest.raises(InputError, match=fault):
        own_case((DATASET, ground)).load().ground.dem()
