import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import topograv
import topograv.io
from topograv import Raster

LON, LAT = 10.05 + 0.1 * np.arange(4), 45.05 + 0.1 * np.arange(3)
HEIGHT = np.random.default_rng(4).uniform(-300, 2500, (3, 4))
DEM = Raster.from_centres(LON, LAT, HEIGHT)


@pytest.fixture(autouse=True)
def files(tmp_path):
    DEM.to_xarray().to_netcdf(tmp_path / "dem.nc")
    DEM.to_xarray().to_dataframe().reset_index().to_csv(tmp_path / "dem.csv", index=False)
    (tmp_path / "points.csv").write_text("id,lon,lat,height\n007,10.31,45.2,3000\n1,10.1,45.11,0\n")
    (tmp_path / "north.csv").write_text("lon,lat,height\n10,95,0\n")


@pytest.mark.parametrize("dem", ["dem.nc", "dem.csv"])
def test_the_csv_keeps_every_digit_and_the_order(topograv_cli, dem):
    run = topograv_cli(
        f"effect --dem {dem} --points points.csv --model helmert1 --depth 30000 --density 2500 "
        "--rock-equivalent --constant G=6.672e-11 --fields v,v_uu --out out.csv"
    )
    assert run.status == 0
    written = pd.read_csv("out.csv", converters={"id": str, "v": float, "v_uu": float})
    expected = topograv.effect(
        DEM,
        written[["id", "lon", "lat", "height"]],
        model="helmert1",
        depth=30000,
        density=2500,
        rock_equivalent=True,
        constants=topograv.Constants(G=6.672e-11),
        fields="v,v_uu",
    )
    assert written.id.tolist() == ["007", "1"]
    assert written.equals(expected)


def test_a_region_gives_a_grid_with_units(topograv_cli):
    line = "effect --dem dem.nc --region 10.05/10.35/45.05/45.25 --spacing 6m --out out.nc"
    assert topograv_cli(line).status == 0
    grid = xr.load_dataset("out.nc")
    np.testing.assert_array_equal(grid.height, np.maximum(HEIGHT, 0))
    assert grid.gravity.dims == ("lat", "lon")
    assert grid.gravity.attrs["units"] == "mGal"


def test_reading_only_the_caps_window_changes_nothing(topograv_cli, tmp_path):
    (tmp_path / "one.csv").write_text("lon,lat,height\n-117,51,4000\n")
    model = "vening-meinesz:regionality=10000"
    line = f"effect --dem rockies --points one.csv --cap 0.5 --model {model} --out out.csv"
    assert topograv_cli(line).status == 0
    dem = topograv.io.load_dataset("rockies")
    whole = topograv.effect(dem, (-117, 51, 4000), cap=0.5, model=model)
    assert pd.read_csv("out.csv").gravity[0] == pytest.approx(whole.gravity[0], abs=2e-3)


def test_a_warning_is_one_line(topograv_cli):
    run = topograv_cli("effect --dem dem.nc --points points.csv --cap 2 --out out.csv --progress")
    assert run.status == 0
    assert run.err.startswith("topograv: warning: the 2° cap leaves the DEM by up to 1.9")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--points north.csv", "95"),
        ("--points missing.csv", "missing.csv"),
        ("--points points.csv --fields v_zz", "unknown field 'v_zz'"),
        ("--points points.csv --model airey", "unknown model"),
        ("--points points.csv --cap wide", "--cap"),
        ("--points points.csv --cap -1", "cap must be above 0"),
        ("--points points.csv --constant g=1", "unknown constant"),
        ("--points points.csv --height 4000", "--height goes with --region"),
        ("--points points.csv --region 0/1/0/1", "either --points"),
        ("--region 0/1/0 --spacing 1m", "W/E/S/N"),
        ("--region 0/1/0/1", "needs --spacing"),
        ("--region 87/86/0/1 --spacing 1", "the long way round"),
        ("--region 0/1/0/1 --spacing 7m", "whole number"),
        ("--region 0/1/0/1 --spacing 1km", "as an angle"),
        ("--region 0/1/0/1 --spacing 1m --height top", "surface, geoid or metres"),
        ("--region 0/360/-90/90 --spacing 1s", "the limit is"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(topograv_cli, tmp_path, flags, cause):
    run = topograv_cli(f"effect --dem dem.nc --out out.csv {flags}")
    assert run.status == 2
    assert len(run.err.splitlines()) == 1
    assert cause in run.err
    assert not (tmp_path / "out.csv").exists()


def test_help_imports_no_numerical_library():
    script = "import sys, topograv.cli; print({'numpy', 'numba', 'pandas'} & set(sys.modules))"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.strip() == "set()"


def test_a_list_of_bodies_takes_the_ellipsoid_and_a_gradient(topograv_cli, tmp_path):
    table = "west,east,south,north,bottom,top,density\n10,10.2,45,45.3,-900,800,2000\n"
    (tmp_path / "bodies.csv").write_text(table)
    run = topograv_cli(
        "field --bodies bodies.csv --points points.csv --geometry ellipsoidal --ellipsoid WGS84 "
        "--density-gradient 0.1 --out out.csv"
    )
    assert run.status == 0
    written, grid = pd.read_csv("out.csv"), topograv.Grid([10, 10.2], [45, 45.3])
    body = topograv.VolumeLayer(grid, -900, 800, 2000, density_gradient=0.1, ellipsoid="WGS84")
    expected = topograv.field(body, written[["lon", "lat", "height"]], "v,gravity")
    np.testing.assert_allclose(written[["v", "gravity"]], expected[["v", "gravity"]], rtol=1e-12)
