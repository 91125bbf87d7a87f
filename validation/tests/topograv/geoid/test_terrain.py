import numpy as np
import pytest

from topograv import Grid, Raster
from topograv.core.method import Settings
from topograv.geoid.gravity_data.terrain import Terrain
from topograv.masses.nested import as_nest


def ground(grid, lon):
    masses = as_nest(Raster(grid, np.tile([100.0, 200, 300, 500], (2, 1))))
    return Terrain(masses, [], Settings()).ground(np.array(lon), np.zeros(len(lon)))


def test_the_ground_is_interpolated_across_a_global_dems_seam():
    found = ground(Grid.regular(0, 360, -90, 90, (2, 4)), [0, 360, -22.5, 22.5, 45, 90])
    assert found == pytest.approx([300, 300, 400, 200, 100, 150])


def test_a_point_a_hair_west_of_a_dem_gets_its_western_cell():
    assert ground(Grid.regular(10, 14, -1, 1, (2, 4)), [10 - 1e-13, 371]) == pytest.approx(
        [100, 150]
    )
