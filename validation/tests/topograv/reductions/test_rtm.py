"""Residual terrain modelling beyond what its cases check: options, labels and the command."""

import numpy as np
import pandas as pd
import pytest

from gravcheck.truth import level_ellipsoid
from topograv import FIELDS, Grid, InputError, Points, Raster, Region, TopogravWarning
from topograv.reductions.rtm import filtered_surface, model_field, omission_error, refine, rtm
from topograv.spectral import Potential, write_gfc

GRID = Grid.regular(10, 10.4, 45, 45.3, (36, 48))
DEM = Raster(GRID, 1000 + 400 * np.outer(np.sin(70 * GRID.lat), np.cos(50 * GRID.lon)))
MEAN = Raster(GRID, 1000)
LON, LAT = np.array([10.181, 10.214, 10.243]), np.array([45.131, 45.154, 45.172])
STATIONS = pd.DataFrame(
    {"name": list("abc"), "lon": LON, "lat": LAT, "height": DEM.sample(LON, LAT) + np.r_[9, -14, 0]}
)
EARTH = Potential.from_array(
    level_ellipsoid.coefficients((20, 35, 0.5, 5e-6), 20),
    gm=level_ellipsoid.GM,
    radius=level_ellipsoid.AXIS,
)
PLATE = 4 * np.pi * 6.6743e-11 * 2670 * 1e5  # mGal a metre


def run(points=STATIONS, reference=MEAN, **options):
    return rtm(DEM, reference, points, **{"radius": 8} | options)


def test_the_result_keeps_the_stations_and_reports_their_misfits():
    found = run()
    assert found["name"].tolist() == list("abc")
    assert found["misfit"].tolist() == pytest.approx([9, -14, 0])
    assert found.attrs["units"]["gravity"] == "mGal"
    assert found.attrs["misfit_largest"] == pytest.approx(-14)
    assert (found.attrs["below_mean"], found.attrs["stations"]) == ("harmonic", "cell")


def test_a_result_does_not_depend_on_the_other_stations():
    twins = pd.concat([STATIONS, STATIONS.assign(height=STATIONS["height"] + 20)])
    assert run(twins)["gravity"][:3].tolist() == pytest.approx(run()["gravity"].tolist(), abs=1e-4)


def test_the_default_takes_the_classical_correction_off_newtons_value():
    mean = Raster(GRID, 800)
    depth = np.maximum(800 - STATIONS["height"], 0)
    assert 0 == depth.min() < depth.max()
    difference = (
        run(reference=mean, below_mean="newton")["gravity"] - run(reference=mean)["gravity"]
    )
    assert difference.tolist() == pytest.approx((PLATE * depth).tolist())


def test_the_tilted_correction_is_the_level_one_turned():
    slope = 0.2
    ramp = np.broadcast_to(2000 + slope * 111_195 * (GRID.lat[:, None] - 45.15), GRID.shape)
    point, options = Points(10.204, 45.15, 1500), {"fields": FIELDS, "stations": "keep"}
    tilted, plain = (
        run(point, Raster(GRID, ramp), below_mean=variant, **options)[list(FIELDS)].iloc[0]
        for variant in ("harmonic-slope", "newton")
    )
    normal = np.array([-slope, 0, 1]) / np.hypot(1, slope)
    added = (tilted - plain).to_numpy()
    assert added[1:4] == pytest.approx(PLATE * 500 * normal[2] * normal, rel=1e-3, abs=1e-9)
    tensor = -1e4 * PLATE * np.outer(normal, normal)[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]
    assert added[4:] == pytest.approx(tensor, rel=1e-3, abs=1e-9)


@pytest.mark.parametrize(
    ("form", "limit"), [("spherical", 2e-3), ("spherical-simplified", 0.1), ("planar", 0.1)]
)
def test_the_parts_add_up_to_the_layer(form, limit):
    """Curvature is worth 2πGρ · relief · radius / 2R, which is 0.03 mGal here."""
    found = run(fields="gravity", form=form)
    parts = found[["gravity_bouguer", "gravity_terrain", "gravity_correction"]].sum(axis=1)
    parts -= found["gravity_mean_bouguer"] + found["gravity_mean_terrain"]
    assert parts.tolist() == pytest.approx(found["gravity"].tolist())
    assert found["gravity"].tolist() == pytest.approx(run()["gravity"].tolist(), abs=limit)
    assert (found["gravity_terrain"] < 0).all()


def test_dry_land_below_sea_level_is_rock_against_air():
    options = {"radius": 8, "fields": "gravity", "stations": "keep"}
    arguments = Raster(GRID, -100), Raster(GRID, -300), Points(10.2, 45.15, 50)
    wet, dry = (rtm(*arguments, land=land, **options)["gravity"][0] for land in (None, True))
    assert wet / dry == pytest.approx(1640 / 2670, abs=1e-4)


def test_a_region_gives_a_dataset():
    found = run(Region(10.15, 10.25, 45.1, 45.2, spacing="3m", registration="cell"))
    assert found["gravity"].shape == (2, 2)
    assert found["gravity"].attrs["units"] == "mGal"


def test_no_points_give_no_rows():
    assert len(run(STATIONS[:0])) == 0


def test_a_mean_surface_that_ends_early_is_named():
    with pytest.warns(TopogravWarning, match="leaves the mean surface"):
        run(reference=Raster(Grid.regular(10.15, 10.4, 45, 45.3, (3, 3)), 1000))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"radius": 0}, "radius must lie between"),
        ({"radius": np.nan}, "radius must lie between"),
        ({"below_mean": "with"}, "choose from harmonic"),
        ({"form": "flat"}, "choose from layer"),
        ({"form": "planar", "method": "fast"}, "one method only"),
        ({"fields": "pite"}, "ask for height_anomaly"),
        ({"reference": Raster(GRID, np.nan)}, "the mean surface has a void"),
        ({"reference": Raster(Grid.regular(0, 1, 0, 1, (2, 2)), 5)}, "misses the DEM"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        run(**options)


def test_refining_adds_the_terrain_to_the_model():
    found = refine(EARTH, DEM, MEAN, STATIONS, radius=8, fields="all")
    model, terrain = (
        model_field(EARTH, STATIONS, "all"),
        run(fields="gravity,height_anomaly,xi,v_uu"),
    )
    lifted = terrain["gravity"] - 0.3086 * terrain["height_anomaly"]
    for name, added in {
        "height_anomaly": terrain["height_anomaly"],
        "gravity": lifted,
        "gravity_anomaly": lifted,
        "gravity_disturbance": terrain["gravity"],
        "xi": terrain["xi"],
        "vertical_gradient": terrain["v_uu"],
    }.items():
        assert (found[name] - model[name]).tolist() == pytest.approx(added.tolist(), abs=1e-4)
        assert found[f"{name}_model"].tolist() == model[name].tolist()
    assert found["misfit"].tolist() == pytest.approx([9, -14, 0])


def test_ellipsoidal_heights_name_the_same_stations():
    normal = model_field(EARTH, STATIONS, "all", zero_degree=-0.5)
    lifted = STATIONS.assign(height=STATIONS["height"] + normal["height_anomaly"])
    same = model_field(EARTH, lifted, "all", zero_degree=-0.5, heights="ellipsoidal")
    for name in ("height_anomaly", "gravity", "gravity_anomaly"):
        assert same[name].tolist() == pytest.approx(normal[name].tolist(), abs=1e-5)


def test_coefficients_without_the_earths_mass_are_no_global_model():
    with pytest.raises(InputError, match="the Earth's mass"):
        model_field(EARTH.band(2), STATIONS)


def test_the_omitted_deflection_goes_with_the_omitted_gravity():
    errors = omission_error(2160).loc[2160]
    in_radians = errors["gravity_anomaly"] / 981_000
    assert errors["deflection"] == pytest.approx(3600 * np.degrees(in_radians), rel=1e-3)
    with pytest.raises(InputError, match=r"not 2\.5"):
        omission_error([360, 2.5])


@pytest.fixture
def files(tmp_path):
    DEM.to_xarray().to_netcdf(tmp_path / "dem.nc")
    MEAN.to_xarray().to_netcdf(tmp_path / "mean.nc")
    STATIONS.to_csv(tmp_path / "stations.csv", index=False)
    (tmp_path / "heights.txt").write_text("0 0 1000 0\n1 0 0 0\n1 1 0 0\n")
    return "rtm --dem dem.nc --points stations.csv --radius 8 --out out.csv"


@pytest.mark.parametrize(
    ("flags", "reference"),
    [
        ("--reference mean.nc", MEAN),
        ("--reference-coefficients heights.txt", MEAN),
        ("--smoothing gaussian:km=9", filtered_surface(DEM, "gaussian:km=9")),
    ],
)
def test_the_command_mirrors_the_function(topograv_cli, tmp_path, files, flags, reference):
    status, _, err = topograv_cli(f"{files} {flags} --fields gravity")
    assert status == 0
    assert "3 of 3 stations are on the ground" in err
    expected = run(reference=reference)["gravity"].tolist()
    assert pd.read_csv(tmp_path / "out.csv")["gravity"].tolist() == pytest.approx(
        expected, abs=1e-4
    )


def test_the_command_refines_a_model_from_a_file(topograv_cli, tmp_path, files):
    write_gfc(EARTH, tmp_path / "earth.gfc")
    assert topograv_cli(f"{files} --reference mean.nc --global-model earth.gfc")[0] == 0
    expected = refine(EARTH, DEM, MEAN, STATIONS, radius=8)["gravity"].tolist()
    assert pd.read_csv(tmp_path / "out.csv")["gravity"].tolist() == pytest.approx(
        expected, abs=1e-4
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "give one mean surface"),
        ("--reference mean.nc --reference-coefficients heights.txt", "give one mean surface"),
        ("--reference mean.nc --max-degree 90", "--max-degree goes with --global-model"),
        ("--reference mean.nc --reference-degree 90", "need a global DEM"),
    ],
)
def test_the_command_refuses_in_one_line(topograv_cli, tmp_path, files, flags, message):
    status, _, err = topograv_cli(f"{files} {flags}")
    assert (status, err.count("\n")) == (2, 1)
    assert message in err
    assert not (tmp_path / "out.csv").exists()
