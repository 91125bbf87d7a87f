"""Anomalies from observed gravity, on Earths whose gravity is known in closed form."""

from pathlib import Path

import boule
import numpy as np
import pandas as pd
import pytest

from topograv import Grid, InputError, Raster, TopogravWarning, anomalies, effect

GLOBE = Grid.regular(0, 360, -90, 90, (18, 36))
PLATE = 2e5 * np.pi * 6.6743e-11  # mGal for each metre and kg/m³
BARE = {"atmosphere": "none", "far_dem": None}


def stations(height, excess=0.0, lon=12.0, lat=45.0):
    """Stations whose gravity exceeds GRS80's by some mGal."""
    table = pd.DataFrame({"height": np.atleast_1d(height) * 1.0}).assign(lon=lon, lat=lat)
    below = np.minimum(table.height, 0)
    normal = boule.GRS80.normal_gravity((None, table.lat, table.height - below)) - 0.30857 * below
    return table.assign(gravity=normal + excess)


def test_on_a_plateau_the_terms_are_the_plate_and_bullards_curvature():
    found = anomalies(Raster(GLOBE, 1000), stations(1000, 50), far_dem=None).iloc[0]
    assert found.atmospheric_correction == pytest.approx(0.874 - 0.099 + 0.00356)
    assert found.free_air == pytest.approx(50 + found.atmospheric_correction)
    assert found.height_correction == pytest.approx(308.549 - 0.072, rel=5e-5)  # but for f²
    assert found.bouguer_plate == pytest.approx(PLATE * 2670e3)
    assert found.curvature == pytest.approx(1.111, abs=0.002)  # LaFehr (1991)
    assert found.terrain_correction == pytest.approx(0, abs=1e-3)
    assert found.complete_bouguer == pytest.approx(found.free_air - 113.08, abs=0.01)


@pytest.mark.parametrize(
    ("ground", "height", "land", "plate"),
    [
        (-2000, 0, None, -2000 * 1640),
        (-2000, -2000, None, -2000 * (2670 + 1030)),
        (-400, -400, 1, -400 * 2670),
        (1000, 400, None, (400 - 600) * 2670),
        (1000, 4000, None, 1000 * 2670),
    ],
    ids=["ship", "sea floor", "depression", "borehole", "aircraft"],
)
@pytest.mark.filterwarnings("ignore:1 point")
def test_each_kind_of_station_has_its_classical_plate(ground, height, land, plate):
    found = anomalies(Raster(GLOBE, ground), stations(height), land=land, **BARE).iloc[0]
    assert found.bouguer_plate == pytest.approx(PLATE * plate)
    assert found.terrain_correction == pytest.approx(0, abs=1e-3)
    assert found.complete_bouguer == pytest.approx(-PLATE * plate, rel=0.08)


@pytest.mark.parametrize("model", ["airy", "pratt", "airy-pratt"])
def test_an_earth_in_balance_has_no_isostatic_anomaly(model):
    globe = Raster(GLOBE, np.random.default_rng(1).uniform(-3000, 3000, GLOBE.shape))
    where = ([12.0, 19.9], 45.0, 5000.0)
    pull = effect(globe, where, model=model, fields="gravity").gravity
    table = stations([5000, 5000], pull.to_numpy(), lon=where[0])
    found = anomalies(globe, table, model=model, far_dem=globe, airborne=True, atmosphere="none")
    assert found.isostatic.abs().max() < 4e-3
    assert found.far_zone.abs().min() > 1
    assert set(found.flag) == {"ok"}


def test_the_far_dem_fills_in_across_its_seam_with_a_warning():
    fine, globe = (
        Grid.regular(-0.2, 0.2, 44.8, 45.2, (4, 4)),
        Grid.regular(0, 360, -90, 90, (180, 360)),
    )
    table = stations(1000, lon=0.05, lat=45.05)
    with pytest.warns(TopogravWarning, match="reaches only 11.8 km; the far zone's DEM fills in"):
        found = anomalies(Raster(fine, 1000), table, far_dem=Raster(globe, 1000))
    assert found.terrain_correction.item() == pytest.approx(0, abs=2e-3)
    with pytest.warns(TopogravWarning, match="nothing outside is counted"):
        anomalies(Raster(fine, 1000), table, **BARE)


@pytest.mark.parametrize(
    ("name", "formula"),
    [
        ("GRS67", lambda s: 978031.846 * (1 + 0.005278895 * s + 0.000023462 * s**2)),
        ("IGF1930", lambda s: 978049 * (1 + 0.0052884 * s - 0.0000059 * 4 * s * (1 - s))),
        ("WGS84", lambda s: 978032.53359 * (1 + 0.00193185265 * s) / (1 - 0.00669438 * s) ** 0.5),
    ],
)
def test_the_old_normal_gravities_are_their_printed_formulas(name, formula):
    table = stations([0, 0, 0], lat=[5.0, 38.0, 75.0])
    found = anomalies(Raster(GLOBE, 0), table, normal_gravity=name, **BARE)
    expected = formula(np.sin(np.radians(table.lat)) ** 2)
    assert found.normal_gravity.to_numpy() == pytest.approx(expected, abs=0.01)


def test_ellipsoidal_heights_give_the_same_anomalies_and_the_disturbance():
    dem, table = Raster(GLOBE, 1000), stations(1000, 20)
    level = anomalies(dem, table, geoid="egm96", datum="ellipsoid", **BARE).iloc[0]
    lift = (level.disturbance - level.free_air) / 0.3084
    assert 38 < lift < 45
    assert level.indirect_effect == pytest.approx(lift * (0.3084 - PLATE * 2670), abs=0.04)
    lifted = anomalies(dem, table.assign(height=1000 + lift), ellipsoidal="egm96", **BARE).iloc[0]
    assert lifted.orthometric_height == pytest.approx(1000, abs=0.01)
    assert lifted.complete_bouguer == pytest.approx(
        level.complete_bouguer - level.indirect_effect, abs=0.01
    )


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"gravity": 9.8}, {}, "about 980000 mGal"),
        ({"height": -9999}, {}, "code for a missing one"),
        ({}, {"datum": "ellipsoid"}, "needs a geoid"),
        ({}, {"normal_gravity": "IGF1901"}, "GRS80, WGS84, GRS67, IGF1930"),
    ],
)
def test_bad_input_is_refused(change, options, message):
    with pytest.raises(InputError, match=message):
        anomalies(Raster(GLOBE, 1000), stations(1000).assign(**change), far_dem=None, **options)


def test_the_command_keeps_the_columns_flags_a_blunder_and_draws(topograv_cli):
    Raster(GLOBE, 1000).to_xarray().to_netcdf("globe.nc")
    table = stations([1000, 1900]).assign(name=["a", "b"], lon=[12.0, 13.0])
    table.to_csv("points.csv", index=False)
    done = topograv_cli("anomalies --dem globe.nc --points points.csv --out out.csv --plot map.png")
    assert done.status == 0
    assert "900 m above the DEM" in done.err
    assert "1 of 2 stations are flagged" in done.err
    found = pd.read_csv("out.csv")
    assert (found.name.tolist(), found.flag.tolist()) == (["a", "b"], ["ok", "above"])
    # A shell and its root have no field outside, so the far zone must be this globe's.
    assert found.isostatic.to_numpy() == pytest.approx(found.free_air, abs=4e-3)
    assert Path("map.png").stat().st_size > 10_000
