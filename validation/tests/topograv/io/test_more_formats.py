"""GDAL's formats, archives, mosaics, ISG and time-variable models, written without topograv."""

import bz2
import gzip
import lzma
import struct
import zipfile

import numpy as np
import pytest
import xarray as xr

from topograv import Grid, InputError, TopogravWarning
from topograv.io import read_model, read_raster, write

rasterio = pytest.importorskip("rasterio")

GRID = Grid.regular(10, 12, 45, 46.5, (6, 8))
Z = np.random.default_rng(1).integers(100, 3000, GRID.shape).astype(float)


def raster_file(path, z=Z, west=10.0, south=45.0, step=0.25, driver="GTiff", crs="EPSG:4326"):
    dx, dy = np.broadcast_to(step, 2)
    place = rasterio.Affine(dx, 0, west, 0, -dy, south + dy * len(z))
    size = {"width": z.shape[1], "height": len(z), "count": 1, "dtype": "float32"}
    with rasterio.open(path, "w", driver, crs=crs, transform=place, **size) as target:
        target.write(z[::-1], 1)
    return path


def rows(z):
    return "".join(" ".join(map(str, row)) + "\n" for row in z)


def assert_is_the_grid(path, **options):
    raster = read_raster(path, **options)
    assert (raster.grid, raster.covered) == (GRID, None)
    np.testing.assert_array_equal(raster.values, Z)


@pytest.mark.parametrize(
    ("driver", "name"),
    [
        ("EHdr", "a.bil"),
        ("EHdr", "a.flt"),
        ("ENVI", "a.dat"),
        ("HFA", "a.img"),
        ("GSAG", "a.grd"),
        ("GSBG", "a.grd"),
        ("GS7BG", "a.grd"),
        ("SAGA", "a.sdat"),
        ("ERS", "a.ers"),
        ("GPKG", "a.gpkg"),
    ],
)
def test_gdals_formats_are_read_plain_and_zipped(tmp_path, driver, name):
    (folder := tmp_path / "dem").mkdir()
    assert_is_the_grid(raster_file(folder / name, driver=driver))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("README.txt", "A DEM.")
        for file in folder.iterdir():
            archive.write(file, f"inner/{file.name}")
    if driver != "ENVI":
        assert_is_the_grid(tmp_path / "a.zip")


def test_gxf_vrt_and_the_ngs_geoid_format(tmp_path):
    keys = {"POINTS": 8, "ROWS": 6, "PTSEPARATION": 0.25, "RWSEPARATION": 0.25}
    keys |= {"XORIGIN": 10.125, "YORIGIN": 45.125}
    header = "".join(f"#{key}\n{value}\n" for key, value in keys.items())
    (tmp_path / "a.gxf").write_text(f"{header}#GRID\n{rows(Z)}", "utf-16", newline="\r\n")
    assert_is_the_grid(tmp_path / "a.gxf")
    (tmp_path / "a.gxf").write_text(f"{header}#UNIT_LENGTH\nkm,1000\n#GRID\n{rows(Z)}")
    with pytest.raises(InputError, match="coordinates are in km"):
        read_raster(tmp_path / "a.gxf")
    pytest.importorskip("rasterio.shutil").copy(raster_file(tmp_path / "a.tif"), tmp_path / "a.vrt")
    assert_is_the_grid(tmp_path / "a.vrt")
    (tmp_path / "a.tif").unlink()
    with pytest.raises(InputError, match="incomplete"):
        read_raster(tmp_path / "a.vrt")
    header = struct.pack("<4d3i", 45.125, 10.125, 0.25, 0.25, 6, 8, 1)
    (tmp_path / "g2018.bin").write_bytes(header + Z.astype("<f4").tobytes())
    assert_is_the_grid(tmp_path / "g2018.bin")


def test_the_canadian_geoid_format_is_scaled_to_metres(tmp_path):
    limits = [round(3600 * side) for side in (45.125, 46.375, 10.125, 11.875)]
    header = struct.pack("<4i4hd2h", *limits, 900, 900, 0, 1, 1000.0, 4, 0).ljust(80, b"\0")
    header = header[:48] + struct.pack("<h", 1) + header[50:]
    (tmp_path / "cgg.byn").write_bytes(header + (1000 * Z[::-1]).astype("<i4").tobytes())
    raster = read_raster(tmp_path / "cgg.byn", quantity="other")
    assert raster.grid == GRID
    np.testing.assert_allclose(raster.values, Z)


@pytest.mark.parametrize("library", [gzip, lzma, bz2])
def test_any_format_may_be_packed(tmp_path, library):
    gravsoft = "45.125 46.375 10.125 11.875 0.25 0.25\n" + rows(Z[::-1])
    for content in (raster_file(tmp_path / "a.tif").read_bytes(), gravsoft.encode()):
        (tmp_path / "packed").write_bytes(library.compress(content))
        assert_is_the_grid(tmp_path / "packed")
        (tmp_path / "packed").write_bytes(library.compress(content)[:-20])
        with pytest.raises(InputError, match="cut short"):
            read_raster(tmp_path / "packed")


def test_gravsofts_unknowns_its_utm_label_and_pagravfs_twin(tmp_path):
    (path := tmp_path / "a.gri").write_text("0 1 0 1 1 1\n9500 9999.99\n99999.9 9999\n")
    assert np.isnan(read_raster(path, quantity="other").values).sum() == 3
    path.write_text("5000000 5000100 500000 500100 100 100\n1 32\n7 7\n7 7\n")
    assert read_raster(path).sample(9.0006, 45.154) == 7
    path.write_text("10 12 45 46.5 0.25 0.25\n" + rows(Z))
    with pytest.warns(TopogravWarning, match="PAGravf"):
        assert_is_the_grid(path)


@pytest.mark.parametrize(
    ("start", "name"),
    [(b"7z\xbc\xaf\x27\x1c", "7-Zip"), (b"LASF", "LAS"), (b"\x01\x02\x03", "no format that")],
)
def test_a_format_that_is_not_read_is_named(tmp_path, start, name):
    (tmp_path / "dem").write_bytes(start + bytes(range(256)) + bytes(50))
    with pytest.raises(InputError, match=name):
        read_raster(tmp_path / "dem")


def test_a_folder_a_pattern_and_an_archive_of_tiles_are_one_grid(tmp_path):
    (folder := tmp_path / "tiles").mkdir()
    raster_file(folder / "w.tif", Z[:, :5])  # it shares a column with its neighbours
    raster_file(folder / "se.tif", Z[:2, 4:], 11)
    raster_file(folder / "ne.tif", Z[2:, 4:], 11, 45.5)
    (folder / "stations.csv").write_text("lon,lat,height\n1,2,3\n")
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for file in folder.iterdir():
            archive.write(file, file.name)
    for path in (folder, folder / "*.tif", tmp_path / "**" / "*.tif", tmp_path / "all.zip"):
        assert_is_the_grid(path)
    raster = read_raster(folder / "[ws]*.tif")
    assert (~raster.covered).sum() == 12
    assert raster.distance_to_border(11.2, 45.8) == pytest.approx(0.05 * np.cos(np.radians(45.8)))
    raster_file(folder / "w_num.tif", 0 * Z + 3)
    with pytest.raises(InputError, match=r"overlaps another tile.*pattern"):
        read_raster(folder)
    with pytest.raises(InputError, match="no file matches"):
        read_raster(folder / "*.hgt")


def test_srtm_tiles_meet_across_the_date_line(tmp_path):
    z = np.arange(5 * 9).reshape(5, 9) + 100
    (tmp_path / "S17E179.hgt").write_bytes(z[::-1, :5].astype(">i2").tobytes())
    (tmp_path / "S17W180.hgt").write_bytes(z[::-1, 4:].astype(">i2").tobytes())
    raster = read_raster(tmp_path)
    assert raster.grid == Grid.regular(178.875, 181.125, -17.125, -15.875, (5, 9))
    np.testing.assert_array_equal(raster.values, z)


def test_tiles_of_two_widths_and_of_two_zones_keep_their_cells(tmp_path):
    raster_file(tmp_path / "south.tif", Z[:, :6], 10, 48.5)
    raster_file(tmp_path / "north.tif", Z[:, :4], 10, 50, (0.375, 0.25))
    raster = read_raster(tmp_path)
    for name in ("south.tif", "north.tif"):
        own = read_raster(tmp_path / name)
        np.testing.assert_array_equal(raster.on(own.grid), own.values)
    for zone, west, height in ((31, 833_000, 500), (32, 165_500, 700)):
        z = np.full((10, 15), float(height))
        raster_file(tmp_path / f"z{zone}.tif", z, west, 1000, 100, crs=f"EPSG:326{zone}")
    assert read_raster(tmp_path / "z*").sample([5.993, 6.007], 0.013).tolist() == [500, 700]


ISG = """A comment.
begin_of_head =====
model name : TEST
data units : {}
lat min = {}
lat max = {}
lon min = {}
lon max = {}
delta lat = {step}
delta lon = {step}
nrows = 6
ncols = 8
nodata = -9999.0000
ISG format = 2.0
end_of_head =====
"""


def test_isg_bounds_are_nodes_or_edges_in_degrees_or_minutes(tmp_path):
    dms = ("45°07'30\"", "46°22'30\"", "10°07'30\"", "11°52'30\"")
    nodes = ISG.format("meters", 45.125, 46.375, 10.125, 11.875, step=0.25)
    sparse = nodes.replace("nrows = 6\nncols = 8", "data format : sparse\nnrows = 48\nncols = 3")
    lon, lat = np.meshgrid(GRID.lon, GRID.lat)
    for content in (
        nodes + rows(Z[::-1]),
        ISG.format("meters", 45, 46.5, 10, 12, step=0.25) + rows(Z[::-1]),
        ISG.format("meters", *dms, step="0°15'00\"") + rows(Z[::-1]),
        sparse + rows(np.column_stack([lat.ravel(), lon.ravel(), Z.ravel()])),
    ):
        (tmp_path / "a.isg").write_text(content, encoding="utf-8")
        assert_is_the_grid(tmp_path / "a.isg", quantity="other")
    (tmp_path / "a.isg").write_text(nodes.replace("meters", "feet") + rows(Z[::-1]))
    assert read_raster(tmp_path / "a.isg", quantity="other").values == pytest.approx(0.3048 * Z)
    (tmp_path / "a.isg").write_text(nodes + rows(Z[1:]))
    with pytest.raises(InputError, match="promises 48"):
        read_raster(tmp_path / "a.isg")


@pytest.mark.parametrize("ending", ["isg", "gtx", "tif"])
def test_gdal_finds_the_field_and_not_the_height_in_a_written_grid(tmp_path, ending):
    field = np.where(Z[1, 2] == Z, np.nan, Z / 64)
    grids = {"height": (("lat", "lon"), Z), "height_anomaly": (("lat", "lon"), field)}
    write(xr.Dataset(grids, {"lon": GRID.lon, "lat": GRID.lat}), path := tmp_path / f"a.{ending}")
    with rasterio.open(path) as back:
        assert back.bounds == pytest.approx((10, 45, 12, 46.5))
        np.testing.assert_array_equal(back.read(1, masked=True).filled(np.nan)[::-1], field)
    if ending == "isg":
        raster = read_raster(path, quantity="other")
        assert (raster.grid, raster.name) == (GRID, "height_anomaly")
        np.testing.assert_array_equal(raster.values, field)


GFC = "earth_gravity_constant 4e14\nradius 6e6\nerrors formal\n{}end_of_head\ngfc 0 0 1 0 0 0\n"
INTERVALS = """gfct 2 0 100 0 1 0 20030101.0000 20040101.0000
trnd 2 0 8 0 0 0 20030101.0000 20040101.0000
gfct 2 0 200 0 1 0 20040101.0000 20060101.0000
trnd 2 0 4 0 0 0 20040101.0000 20060101.0000
acos 2 0 20 0 0 0 20040101.0000 20060101.0000 0.5
asin 2 0 3 0 0 0 20040101.0000 20060101.0000 1.0
"""


def test_a_model_is_evaluated_at_an_epoch(tmp_path):
    (path := tmp_path / "a.gfc").write_text(GFC.format("format icgem2.0\n") + INTERVALS)
    for epoch, expected in (("2003-07-02T12:00", 104), (2005.25, 205 - 20 + 3), ("20040101", 220)):
        assert read_model(path, epoch=epoch).coeffs[0, 2, 0] == pytest.approx(expected)
    with pytest.raises(InputError, match=r"from 2003 to 2006.*epoch="):
        read_model(path)
    with pytest.raises(InputError, match="no degree 2, order 0 for 2006"):
        read_model(path, epoch=2006)
    older = "gfct 2 1 100 50 1 1 20050101\ndot 2 1 4 2 0 0\nasin 2 1 3 0 0 0 1.0\n"
    path.write_text(GFC.format("") + older)
    assert read_model(path, epoch=2004.75).coeffs[:, 2, 1] == pytest.approx([96, 49.5])
