import numpy as np
import pytest

from topograv import Grid, InputError, Raster
from topograv.masses import topography
from topograv.masses.atmosphere import ATMOSPHERES, TOP, Ussa76, as_atmosphere, standard_density

RADIUS = 6371e3


def test_the_standard_has_its_tabulated_densities():
    table = {
        -500: 1.2849,
        0: 1.2250,
        10e3: 0.41351,
        20e3: 0.088910,
        50e3: 1.0269e-3,
        80e3: 1.8458e-5,
    }
    assert standard_density(list(table)) == pytest.approx(list(table.values()), rel=1e-4)
    assert standard_density(TOP + 1) == 0


@pytest.mark.parametrize("name", ATMOSPHERES)
def test_every_atmosphere_weighs_about_the_pressure_at_sea_level(name):
    column = as_atmosphere(name).moment(0.0, TOP, 0, RADIUS)
    assert column == pytest.approx(101325 / 9.80665, rel=3e-3)  # gravity falls with height


@pytest.mark.parametrize("heights", [[[2500.0, 0.0, -400.0, -3000.0]], [[3000.0] * 4]])
def test_the_displaced_air_is_missing_over_land_and_extra_in_dry_hollows(heights):
    grid, air = Grid.regular(0, 4, 0, 1, (1, 4)), Ussa76()
    ground = topography(Raster(grid, heights), land=[[1, 1, 1, 0]])
    mass = sum(layer.column_mass(RADIUS) for layer in air.displaced(ground))
    assert mass == pytest.approx(-air.moment(0.0, ground.surface, 2, RADIUS), rel=1e-12)
    assert (np.sign(mass) == -np.sign(ground.surface)).all()


@pytest.mark.parametrize(
    "text", ["mars", "polynomial:degree=9", "exponential:scale_height=0", "power-law:exponent=2"]
)
def test_impossible_air_is_refused(text):
    with pytest.raises(InputError):
        as_atmosphere(text)
