"""Series that meet DEMs and stations in the right latitudes, and results in a stated datum."""

import numpy as np
import pytest
from pyshtools import SHCoeffs

from topograv import Grid, InputError, Points, Raster, TopogravWarning, effect, io
from topograv.geoid import Recipe, disturbing_potential, helmert_reference, reference_field
from topograv.geoid.workflow.config import read_config
from topograv.reductions.rtm import harmonic_surface, model_field
from topograv.spectral import Potential, analyse, evaluate

STATIONS = Points([10.0, 12.0, 14.0], [41.0, 44.0, 49.0], [0.0, 900.0, 2500.0])


def geocentric(lat):
    return np.degrees(np.arctan((1 - 0.00669438) * np.tan(np.radians(lat))))


@pytest.fixture(scope="module")
def relief():
    """A published series of degree 400, and a DEM of the same ground."""
    series = np.zeros((2, 401, 401))
    series[:, 380:, :40] = np.random.default_rng(2).normal(0, 10, (2, 21, 40))
    grid = Grid.regular(10, 15, 43, 47, (40, 40))
    return series, Raster(grid, evaluate(series, grid.lon, geocentric(grid.lat)[:, None]))


def test_a_published_series_of_heights_is_geocentric(relief):
    series, dem = relief
    found = harmonic_surface(SHCoeffs.from_array(series), None, dem)
    assert found.values == pytest.approx(dem.values, abs=1e-3)


def test_a_series_in_the_wrong_latitudes_is_noticed(relief):
    series, dem = relief
    with pytest.warns(TopogravWarning, match="--reference-latitudes geocentric"):
        found = harmonic_surface(series, None, dem)
    assert np.std(found.values - dem.values) > 0.5 * dem.values.std()


def test_a_series_that_topograv_made_stays_in_its_dems_latitudes():
    globe = Grid.regular(0, 360, -90, 90, (18, 36))
    series = analyse(Raster(globe, np.random.default_rng(0).uniform(0, 900, globe.shape)), 8)
    expected = evaluate(series, globe.lon, globe.lat[:, None])
    assert harmonic_surface(series, 8, Raster(globe, 0)).values == pytest.approx(expected)


def test_the_command_takes_a_file_of_heights_as_geocentric(topograv_cli, relief):
    series, dem = relief
    n, m = np.tril_indices(401)
    np.savetxt("heights.txt", np.column_stack([n, m, *series[:, n, m]]), "%d %d %.8g %.8g")
    dem.to_xarray().to_netcdf("dem.nc")
    flags = "--region 12/13/45/45 --spacing 1 --height 3000 --radius 50 --out out.csv"
    assert topograv_cli(f"rtm --dem dem.nc --reference-coefficients heights.txt {flags}")[0] == 0
    assert io.read_points("out.csv").gravity.astype(float).abs().max() < 1e-3


@pytest.mark.parametrize("geometry", ["spherical", "ellipsoidal"])
def test_helmerts_reference_field_finds_the_masses_where_the_dem_has_them(geometry):
    dem = Raster(Grid.regular(8, 16, 42, 46, (2, 2)), 4000)
    above = STATIONS.at_height(400e3)  # where degree 150 has converged
    nothing = Potential(np.zeros((151, 151), complex), 6371e3)
    both = nothing + helmert_reference(nothing, dem, model="airy", geometry=geometry).band(0, 150)
    found = reference_field(both, above, w0="ellipsoid").disturbance.to_numpy()
    masses = effect(dem, above, model="airy", fields="gravity").gravity.to_numpy()
    assert found == pytest.approx(-masses, abs=0.003 if geometry == "spherical" else 0.06)


def test_either_evaluator_takes_the_others_datum():
    model = io.load_model("egm96", max_degree=30)
    disturbing = disturbing_potential(model, tide_system="zero-tide")

    def of_rtm(**datum):
        return model_field(model, STATIONS, "height_anomaly", tide_system="zero-tide", **datum)

    def of_geoid(**datum):
        return reference_field(disturbing, STATIONS, **datum).height_anomaly.to_numpy()

    assert of_geoid() - of_rtm().height_anomaly.to_numpy() == pytest.approx(0.76, abs=1e-3)
    for datum in ({"w0": "conventional"}, {"w0": "ellipsoid"}, {"zero_degree": -0.41}):
        assert of_rtm(**datum).height_anomaly.to_numpy() == pytest.approx(of_geoid(**datum))
    assert of_rtm(w0="conventional").attrs["datum"] == (
        "GRS80, zero-tide, W0 = 62636853.40 m2/s2, zero-degree term -0.177 m"
    )
    with pytest.raises(InputError, match="give one of them"):
        Recipe(w0="ellipsoid", zero_degree=-0.41)


@pytest.mark.parametrize(
    "text",
    ["a = " + "[" * 5000 + "]" * 5000, "a" + ".a" * 900 + " = 1", "a = " + "{a=" * 5000],
    ids=["lists", "keys", "tables"],
)
def test_a_deeply_nested_config_is_refused(tmp_path, text):
    (tmp_path / "deep.toml").write_text(f"version = 1\n{text}\n")
    with pytest.raises(InputError, match="nested too deeply"):
        read_config(tmp_path / "deep.toml")
