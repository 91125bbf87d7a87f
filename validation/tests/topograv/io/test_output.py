import json
import shutil
import struct
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from topograv import Grid, InputError, Raster, TopogravWarning
from topograv.io import Table, read_grid, read_raster, read_table, write
from topograv.io.output import writing as output

LON, LAT = np.array([178.5, 179.5, 180.5, 181.5]), np.array([-1.0, 0, 1])
GEOID = np.add.outer(LAT * 10, LON / 8)


@pytest.fixture(params=["xarray", "table"])
def result(request):
    settings = {"model": "airy", "cap": 3.0}
    if request.param == "table":
        lon, lat = np.meshgrid(LON, LAT)
        columns = {"lon": lon, "lat": lat, "height": 0 * lon, "geoid": GEOID, "zeta": -GEOID}
        flat = {name: values.ravel() for name, values in columns.items()}
        return Table(flat, dict.fromkeys(["height", "geoid", "zeta"], "m"), settings, GEOID.shape)
    grids = {"geoid": GEOID.T, "zeta": -GEOID.T}
    labelled = {name: (("lon", "lat"), values, {"units": "m"}) for name, values in grids.items()}
    return xr.Dataset(labelled, {"lon": LON, "lat": LAT}, settings)


@given(st.lists(st.floats(-1e20, 1e20), min_size=1, max_size=5), st.sampled_from(["csv", "nc"]))
def test_points_come_back_to_the_last_bit(tmp_path_factory, numbers, ending):
    names = ["#1", "007", 'the "Horn", north', "Říp", "a\nb"][: len(numbers)]
    frame = pd.DataFrame({"id": names, "lon": 1 / 3, "lat": -0.1, "height": 1e-7, "v": numbers})
    path = tmp_path_factory.getbasetemp() / f"points.{ending}"
    write(frame, path)
    back = read_table(path, required=["height", "v"]).columns
    assert {name: values.tolist() for name, values in back.items()} == frame.to_dict("list")


def test_a_csv_file_is_plain_and_its_settings_lie_beside_it(tmp_path, result):
    write(result, tmp_path / "out.csv")
    frame = pd.read_csv(tmp_path / "out.csv")
    assert frame.geoid.tolist() == (frame.lat * 10 + frame.lon / 8).tolist()
    assert frame.lon[:4].tolist() == LON.tolist()
    record = json.loads((tmp_path / "out.csv.json").read_text())
    assert (record["settings"]["cap"], record["units"]["geoid"]) == (3, "m")


def test_xarray_opens_the_netcdf(tmp_path, result):
    write(result, tmp_path / "out.nc")
    with xr.open_dataset(tmp_path / "out.nc") as back:
        assert list(back.data_vars) == ["geoid", "zeta"]
        np.testing.assert_array_equal(back.geoid.transpose("lat", "lon"), GEOID)
        assert (back.model, back.cap, back.Conventions) == ("airy", 3, "CF-1.8")
        assert (back.geoid.units, back.lon.units) == ("m", "degrees_east")


@pytest.mark.skipif(not shutil.which("gmt"), reason="GMT is not installed")
def test_gmt_finds_each_value_at_its_place(tmp_path, result):
    write(result, tmp_path / "out.nc")
    done = subprocess.run(
        ["gmt", "grd2xyz", "out.nc"], cwd=tmp_path, capture_output=True, text=True
    )
    lon, lat, value = np.loadtxt(done.stdout.splitlines()).T
    assert (done.stderr, value.size) == ("", GEOID.size)
    assert value == pytest.approx(lat * 10 + lon % 360 / 8)


def test_gdal_finds_each_value_at_its_place(tmp_path, result):
    rasterio = pytest.importorskip("rasterio")
    for name in ("out.tif", "out.gtx"):
        write(result, tmp_path / name)
        with rasterio.open(tmp_path / name) as back:
            assert next(back.sample([(179.5, 1)]))[0] == 10 + 179.5 / 8
            assert back.bounds == (178, -1.5, 182, 1.5)
    with rasterio.open(tmp_path / "out.tif") as back:
        assert (back.tags()["model"], back.descriptions) == ("airy", ("geoid", "zeta"))
    assert struct.unpack(">4d2i", (tmp_path / "out.gtx").read_bytes()[:40]) == (
        -1,
        178.5,
        1,
        1,
        3,
        4,
    )
    assert json.loads((tmp_path / "out.gtx.json").read_text())["settings"]["variable"] == "geoid"


def test_uneven_cells_come_back_from_netcdf_and_do_not_fit_gtx(tmp_path):
    raster = Raster(Grid([0, 1, 5, 6.5], [80, 81, 90]), 7.0)
    write(raster.to_xarray(), tmp_path / "out.nc")
    assert read_raster(tmp_path / "out.nc").grid == raster.grid
    with pytest.raises(InputError, match="evenly spaced"):
        write(read_grid(tmp_path / "out.nc"), tmp_path / "out.gtx")


def test_gtx_says_which_of_several_fields_it_took(tmp_path):
    grids = {name: (("lat", "lon"), GEOID + shift) for shift, name in enumerate(["v", "v_u"])}
    with pytest.warns(TopogravWarning, match="only v was written"):
        write(xr.Dataset(grids, {"lon": LON, "lat": LAT}), tmp_path / "out.gtx")
    np.testing.assert_array_equal(read_raster(tmp_path / "out.gtx").values, GEOID)


def test_a_map_is_drawn_of_grids_and_of_points(tmp_path, result):
    from matplotlib.image import imread

    points = pd.DataFrame({"lon": [179, -179], "lat": [0, 1], "v": [1.0, np.nan]})
    for drawn in (result, points):
        write(drawn, tmp_path / "out.csv", plot=tmp_path / "map.png")
        picture = imread(tmp_path / "map.png")
        assert (np.ptp(picture[..., :3], axis=-1) > 0.2).mean() > 0.005


def test_an_input_is_never_overwritten_under_any_name(tmp_path, result):
    source = tmp_path / "dem.nc"
    source.write_text("precious")
    (tmp_path / "link.nc").symlink_to(source)
    (tmp_path / "same.nc").hardlink_to(source)
    (tmp_path / "out.csv.json").symlink_to(source)
    for name in ("dem.nc", "link.nc", "same.nc", "out.csv", f"../{tmp_path.name}/dem.nc"):
        with pytest.raises(InputError, match="is an input"):
            write(result, tmp_path / name, inputs=[source])
    assert source.read_text() == "precious"


def test_a_write_that_fails_leaves_the_old_file_and_nothing_else(tmp_path, result, monkeypatch):
    def fill_the_disk(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "out.csv").write_text("old")
    monkeypatch.setattr(output, "_write_settings", fill_the_disk)
    with pytest.raises(InputError, match="No space"):
        write(result, tmp_path / "out.csv")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out.csv", "old")]


@pytest.mark.parametrize(
    ("name", "cause"),
    [("out.xlsx", "end it in"), ("out.tif", "only grids"), ("absent/out.csv", "does not exist")],
)
def test_an_impossible_output_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        write(pd.DataFrame({"lon": [0], "lat": [0], "v": [1.0]}), tmp_path / name)


def test_geotiff_without_its_extra_names_the_install_command(tmp_path, result, monkeypatch):
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(InputError, match=r"pip install .*\[geotiff\]"):
        write(result, tmp_path / "out.tif")


def test_a_result_does_not_displace_a_column_of_the_same_name():
    with pytest.warns(TopogravWarning, match="gravity_input"):
        table = Table({"gravity": np.ones(1)}).with_columns({"gravity": np.zeros(1)})
    assert {name: list(x) for name, x in table.columns.items()} == {
        "gravity_input": [1],
        "gravity": [0],
    }
