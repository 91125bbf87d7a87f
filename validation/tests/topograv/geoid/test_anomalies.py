import boule
import numpy as np
import pandas as pd
import pytest

import topograv
from topograv import Grid, InputError, Raster, TopogravWarning
from topograv.geoid import Collocation, gravity_anomalies, grid_gravity

PLATE = 2 * np.pi * 6.6743e-11 * 2670 * 1e5  # mGal a metre
SHELL = Raster(Grid.regular(0, 360, -90, 90, (3, 4)), 1000.0)


def test_on_a_shell_each_anomaly_has_its_closed_form():
    gravity = boule.GRS80.normal_gravity((None, 30.0, 1000.0)) + 50
    station = pd.DataFrame(
        {"id": ["007"], "lon": 45.0, "lat": 30.0, "height": 1000.0, "gravity": gravity}
    )
    found = gravity_anomalies(station, SHELL).iloc[0]
    simple = 50 - 1000 * PLATE
    assert found.id == "007"
    assert found.free_air == pytest.approx(50)
    assert found.simple_bouguer == pytest.approx(simple)
    assert found.complete_bouguer == pytest.approx(50 - 223.8252 * 6.6743 / 6.672, abs=1e-3)
    assert [found.helmert, found.isostatic] == pytest.approx([50, 50], abs=2e-3)
    assert found.separation == pytest.approx(simple * 1e-2 / 9.7917, rel=1e-4)
    assert found.quasigeoid_term == pytest.approx(-0.3086 * -found.separation, rel=5e-3)


def test_a_station_off_its_cell_gets_the_plate_between_and_a_grid_stands_on_the_dem():
    stations = {
        "lon": [45.0] * 2,
        "lat": [0.0] * 2,
        "height": [1000.0, 950.0],
        "anomaly": [0.0] * 2,
    }
    bouguer = gravity_anomalies(pd.DataFrame(stations), SHELL).complete_bouguer
    assert bouguer[1] - bouguer[0] == pytest.approx(50 * PLATE)
    on_grid = gravity_anomalies(Raster(Grid.regular(40, 50, 0, 10, (2, 2)), 0.0), SHELL)
    assert on_grid.complete_bouguer.values == pytest.approx(bouguer[0], abs=2e-3)
    assert on_grid.helmert.units == "mGal"


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("gravity", 9.8, "check the unit"),
        ("anomaly", 980e3, "no anomaly"),
        ("g", 1, "column named"),
    ],
)
def test_gravity_in_the_wrong_unit_is_refused(column, value, message):
    with pytest.raises(InputError, match=message):
        gravity_anomalies(pd.DataFrame({"lon": [0], "lat": 0, "height": 0, column: value}), SHELL)


def test_gridding_through_the_bouguer_anomaly_recovers_hills_that_no_station_saw():
    grid, random = Grid.regular(179.5, 180.5, -0.5, 0.5, (25, 25)), np.random.default_rng(4)
    dem = Raster(grid, random.uniform(0, 1000, grid.shape)).to_xarray()
    truth = topograv.effect(dem, dem, fields="gravity").gravity + 20 * np.sin(3 * dem.lat)
    table = dem.to_dataframe("height").assign(anomaly=truth.values.ravel()).reset_index()
    stations = table.sample(120, random_state=random)
    stations = pd.concat([stations, stations[:5]]).assign(lon=lambda t: (t.lon + 180) % 360 - 180)
    options = {"region": (179.6, -179.6, -0.4, 0.4), "spacing": 0.04, "through": "topography"}
    result = grid_gravity(stations, dem, collocation=Collocation(noise=0.05), **options)
    expected = truth.sel(lon=result.lon, lat=result.lat, method="nearest").values
    assert expected.std() > 25
    assert result.values == pytest.approx(expected, abs=0.5)
    gappy = grid_gravity(stations[stations.lat < 0], dem, **options)
    assert gappy.sel(lat=slice(0.2, 1)).isnull().all()
    assert gappy.sel(lat=slice(-1, 0)).notnull().all()


def test_a_dem_that_ends_too_near_draws_a_warning_and_a_nest_mends_it():
    station = {"lon": [10.05], "lat": [45.05], "height": [1000.0], "anomaly": [0.0]}
    small = Raster(Grid.regular(9.9, 10.1, 44.9, 45.1, (2, 2)), 1000)
    wide = Raster(Grid.regular(5, 15, 42, 48, (6, 10)), 1000)
    with pytest.warns(TopogravWarning, match="the DEM ends within 166.735 km"):
        gravity_anomalies(station, small)
    nested, whole = (gravity_anomalies(station, d).complete_bouguer for d in ([small, wide], wide))
    assert nested.item() == pytest.approx(whole.item(), abs=0.05)
