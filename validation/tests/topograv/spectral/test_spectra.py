import numpy as np
import pyshtools
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from topograv import Grid, InputError, Points, Raster, Region, TopogravWarning
from topograv.effects.synthesis import synthesize
from topograv.spectral import (
    band_limited_dem,
    degree_variances,
    load_potential,
    model_coefficients,
    vening_meinesz_filter,
    write_gfc,
)

GLOBE = Grid.regular(0, 360, -90, 90, (6, 12))
DEM = Raster(GLOBE, np.random.default_rng(1).uniform(-3000, 5000, GLOBE.shape))


def test_pyshtools_reads_a_written_file_back_to_the_last_digit(tmp_path):
    potential, path = model_coefficients(DEM, 12, model="airy"), tmp_path / "airy.gfc"
    write_gfc(potential, path, settings={"radius": 1, "max_degree": "errors"})
    model = pyshtools.SHGravCoeffs.from_file(str(path), format="icgem", set_degree0=False)
    assert_array_equal(model.coeffs, potential.to_array(model.gm))
    assert model.r0 == potential.radius
    again = load_potential(path)
    assert_allclose(again.series, potential.series, rtol=1e-14)
    with pytest.warns(TopogravWarning, match="may diverge"):
        synthesize(again, Points(0, 0, 100))


def test_the_root_filter_leaves_the_topography_alone():
    bare, airy = model_coefficients(DEM, 20), model_coefficients(DEM, 20, model="airy")
    filtered = model_coefficients(DEM, 20, model="airy", root_filter=(10, 3))
    expected = bare.series + (airy.series - bare.series) * vening_meinesz_filter(20, band=10)
    assert_allclose(filtered.series, expected, atol=1e-9)
    with pytest.raises(InputError, match="goes with the model airy"):
        model_coefficients(DEM, 20, model="pratt", root_filter=(10, 3))


def test_band_limited_samples_do_not_alias(random_cilm):
    def expand(grid_powers):
        dem = band_limited_dem(random_cilm(8) * 3000, 10, powers=grid_powers)
        return model_coefficients(dem, 10, land=True, powers=3, quadrature="gauss").series

    assert_allclose(expand(3), expand(6), rtol=0, atol=1e-8)
    assert np.abs(expand(1) - expand(6)).max() > 1e-3


def test_degree_variances_match_pyshtools_on_a_common_sphere(random_cilm):
    model = pyshtools.SHGravCoeffs.from_array(random_cilm(9), gm=3e14, r0=6.4e6)
    table = degree_variances({"model": model, "short": model_coefficients(DEM, 4)})
    rescaled = model.change_ref(gm=table.attrs["gm"], r0=table.attrs["radius"])
    assert_allclose(table["model"], np.sum(rescaled.coeffs**2, axis=(0, 2)))
    assert table["short"].isna().sum() == 5


def test_synthesis_on_the_terrain_is_labelled_and_in_the_users_units():
    mass = pyshtools.SHGravCoeffs.from_array(np.zeros((2, 1, 1)), gm=4e14, r0=6e6)
    result = synthesize(mass, Region(10, 50, 10, 20, spacing=10), "gravity,v_uu", dem=DEM)
    r = 6_371_000 + result["height"].values
    assert np.ptp(r) > 0
    assert_allclose(result["gravity"], 4e14 / r**2 * 1e5)
    assert_allclose(result["v_uu"], 8e14 / r**3 * 1e9)
    assert result["v_uu"].units == "E"
