import numpy as np
import pandas as pd
import pytest
import xarray as xr

import topograv
from topograv import Constants, Grid, InputError, Raster, Region, TopogravWarning, VolumeLayer

G, R, H = 6.6743e-11, 6371000.0, 2000.0
SHELL = Raster(Grid.regular(-180, 180, -90, 90, (2, 4)), H)
MASS = 2670 * 4 / 3 * np.pi * ((R + H) ** 3 - R**3)
HILL = Raster(Grid.regular(10, 10.3, 45, 45.3, (3, 3)), [[0, 0, 0], [0, 900, -50], [0, 0, 0]])


def test_derived_quantities_of_a_shell():
    result = topograv.effect(
        SHELL,
        (12.0, 34.0, H),
        fields="v,gravity,dte,site,pite,height_anomaly,v_uu",
        constants=Constants(normal_gravity=9.8),
    ).iloc[0]
    r = R + H
    assert result.v == pytest.approx(G * MASS / r, abs=1e-4)
    assert result.gravity == -result.dte == pytest.approx(G * MASS / r**2 * 1e5, abs=1e-3)
    assert result.site == pytest.approx(2 * G * MASS / r**2 * 1e5, abs=1e-5)
    assert result.height_anomaly == pytest.approx(G * MASS / r / 9.8, abs=1e-5)
    assert result.pite == pytest.approx(2 * np.pi * G * 2670 * (r**2 - R**2) / 9.8, abs=1e-5)
    assert result.v_uu == pytest.approx(2 * G * MASS / r**3 * 1e9, abs=1e-3)


def test_the_zenith_tilts_away_from_a_hill():
    result = topograv.effect(HILL, (10.0, 45.0, 10.0), fields="v_n,v_e,deflections").iloc[0]
    assert result.v_n > 0 and result.v_e > 0  # noqa: PT018
    # GRS80's normal gravity at 45°, less 10 m of the free-air gradient
    gamma = 9.806199203 - 3.086e-5
    assert result.xi == pytest.approx(-np.degrees(result.v_n * 1e-5 / gamma) * 3600, rel=1e-7)
    assert result.eta == pytest.approx(-np.degrees(result.v_e * 1e-5 / gamma) * 3600, rel=1e-7)


def test_a_table_keeps_its_columns_index_and_order():
    points = pd.DataFrame(
        {"name": ["b", "a"], "height": [5e3, 1e3], "lat": [45.1, 45.2], "lon": [10.2, 10.1]},
        index=[7, 3],
    )
    result = topograv.effect(HILL.to_xarray(), points, fields=["v_u", "v"], model="airy")
    pd.testing.assert_frame_equal(result[points.columns], points)
    assert list(result.columns[-2:]) == ["v_u", "v"]
    assert result.attrs["units"]["v_u"] == "mGal"
    assert (result.attrs["model"], result.attrs["dem_extent"]) == ("airy", "10/10.3/45/45.3")


def test_a_column_with_a_results_name_is_kept():
    points = {"lon": [10.1], "lat": [45.1], "height": [1e3], "gravity": [980000.0]}
    with pytest.warns(TopogravWarning, match="kept as gravity_input"):
        assert topograv.effect(HILL, points).gravity_input[0] == 980000


def test_a_region_follows_the_ground_or_the_sea_surface():
    region = Region(10, 10.3, 45, 45.3, spacing="6m", registration="cell")
    result = topograv.effect(HILL, region, fields="v")
    assert isinstance(result, xr.Dataset)
    assert result.height[1].values.tolist() == [0, 900, 0]
    assert result.v.attrs["units"] == "m2 s-2"
    listed = topograv.effect(HILL, (10.15, 45.25, 0), fields="v")
    assert result.v.sel(lon=10.15, lat=45.25, method="nearest") == pytest.approx(listed.v[0])


def test_a_grid_of_heights_may_have_its_axes_in_any_order():
    heights = HILL.to_xarray() + 1000
    turned = heights.transpose().isel(lat=slice(None, None, -1))
    expected = topograv.effect(HILL, heights).gravity
    xr.testing.assert_equal(topograv.effect(HILL, turned).gravity.sortby("lat").T, expected)


def test_a_region_may_cross_the_date_line():
    assert Region(179, -179, 0, 0, spacing=1, height=0).lon.tolist() == [179, 180, 181]


def test_a_cap_that_leaves_the_dem_says_how_far():
    topograv.effect(HILL, (10.15, 45.15, 1000), cap=0.1)
    with pytest.warns(TopogravWarning, match=r"0.1° cap leaves the DEM by up to 0.06°"):
        topograv.effect(HILL, (10.15, 45.26, 1000), cap=0.1)


def test_the_tensor_on_an_edge_is_nan_with_a_warning():
    with pytest.warns(TopogravWarning, match="v_uu: NaN at 1 point"):
        result = topograv.effect(HILL, (10.1, 45.15, [900, 901]), fields="v_u,v_uu")
    assert result.isna().values[:, 3:].tolist() == [[False, True], [False, False]]


def test_no_points_and_no_masses_are_fine():
    assert topograv.effect(HILL, ([], [], [])).empty
    assert (topograv.field([], (0, 0, 0)).iloc[0, 3:] == 0).all()
    assert topograv.field(VolumeLayer(HILL.grid, 5, 5, 2670), (10.1, 45.1, 5), "v").v[0] == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"fields": "v_z"}, "unknown field 'v_z'"),
        ({"fields": []}, "no field"),
        ({"method": "magic"}, "unknown method 'magic'"),
        ({"accuracy": "high"}, "unknown accuracy"),
        ({"cap": 0}, "cap must be above 0"),
        ({"cap": float("nan")}, "cap must be above 0"),
        ({"threads": 0}, "at least 1"),
        ({"points": {"lon": [0], "lat": [0]}}, "no column 'height'"),
        ({"points": np.zeros((4, 3))}, "points must be"),
        ({"dem": np.zeros((3, 3))}, "from_centres"),
    ],
)
def test_bad_arguments_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        topograv.effect(**{"dem": HILL, "points": (10, 45, 0)} | options)


def test_a_buried_station_can_get_its_cell_lowered_or_be_moved():
    def at(dem, height, **options):
        return topograv.effect(dem, (10.14, 45.16, height), fields="v_u,v_uu", **options).iloc[0]

    lowered = Raster(HILL.grid, np.where(HILL.values == 900, 870, HILL.values))
    for mode, expected in (("cell", at(lowered, 870)), ("move", at(HILL, 900))):
        result = at(HILL, 870, stations=mode)
        assert (result.misfit, result.on_ground) == (-30, 1)
        np.testing.assert_allclose(result[["v_u", "v_uu"]], expected[["v_u", "v_uu"]], atol=2e-3)
