"""Projections, datums, units and directions that files state. Truths are analytic or pyproj's."""

from pathlib import Path

import numpy as np
import pyproj
import pytest
import xarray as xr

import topograv
from topograv import Grid, InputError, Raster, TopogravWarning
from topograv.io import read_grid, read_raster, read_table, write

rasterio = pytest.importorskip("rasterio")

ROME = 12 + 27 / 60 + 8.4 / 3600
GEOD = pyproj.Geod(ellps="WGS84")


def tiff(path, z, crs, west, north, step, shear=0, **profile):
    place = rasterio.Affine(step, shear, west, shear, -step, north)
    size = {"width": z.shape[1], "height": z.shape[0], "count": 1, "dtype": "float64"}
    with rasterio.open(path, "w", "GTiff", crs=crs, transform=place, **size, **profile) as target:
        target.write(z, 1)
    return path


def project(crs, x, y, direction="FORWARD"):
    if crs == "EPSG:4806":  # the datum of EPSG:4265, whose shift PROJ knows better
        if direction == "INVERSE":
            return project(4265, x + ROME, y, direction)
        return np.subtract(project(4265, x, y), (ROME, 0))
    transformer = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    return transformer.transform(x, y, direction=direction)


def hill(lon, lat, summit):
    distance = GEOD.inv(lon, lat, np.full_like(lon, summit[0]), np.full_like(lat, summit[1]))[2]
    return 2000 * np.exp(-0.5 * (distance / 4000) ** 2)


def projected_hill(path, crs, summit, step=400.0, count=90, shear=0):
    x, y = project(crs, *summit)
    west, north = x - (step + shear) * count / 2, y + (step - shear) * count / 2
    column, row = np.meshgrid(*[np.arange(count) + 0.5] * 2)
    at = west + step * column + shear * row, north + shear * column - step * row
    return tiff(path, hill(*project(crs, *at, "INVERSE"), summit), crs, west, north, step, shear)


def mass(raster):
    return (raster.values * raster.grid.solid_angles()).sum()


@pytest.mark.parametrize(
    ("crs", "summit", "shear"),
    [
        ("EPSG:32760", (179.99, -16.8), 0),
        ("EPSG:3031", (30.0, -89.93), 0),
        ("EPSG:32633", (19.0, 79.0), 0),
        ("EPSG:5070", (-117.0, 39.0), 0),
        ("EPSG:27700", (-5.0, 56.8), 0),
        ("EPSG:32632", (9.0, 46.0), 120),
    ],
)
def test_a_projected_hill_keeps_its_place_its_mass_and_its_pull(tmp_path, crs, summit, shear):
    raster = read_raster(projected_hill(tmp_path / "a.tif", crs, summit, shear=shear))
    reach = 180 if summit[1] < -89 else 0.17 / np.cos(np.radians(summit[1]))
    south, north = max(summit[1] - 0.17, -90), summit[1] + 0.17
    grid = Grid.regular(summit[0] - reach, summit[0] + reach, south, north, (301, 451))
    fine = Raster(grid, hill(*np.meshgrid(grid.lon, grid.lat), summit))
    assert mass(raster) == pytest.approx(mass(fine), rel=2e-4)
    points = (summit[0], summit[1] + np.array([0, 0.03]), 2100)
    pulls = [
        topograv.effect(d, points, fields="gravity", threads=1).gravity for d in (raster, fine)
    ]
    np.testing.assert_allclose(*pulls, atol=0.1)


def test_a_cliff_and_a_tower_keep_their_mass_and_do_not_ring(tmp_path):
    z = np.zeros((40, 40))
    z[5:15, 5:15], z[25, 25] = 500, 9000
    raster = read_raster(tiff(tmp_path / "a.tif", z, "EPSG:6931", 1e6, -3e6, 100), units="m")
    assert raster.values.min() == 0
    assert raster.values.max() <= 9000
    sine = np.sin(np.radians(raster.grid.lat.mean())) ** 2
    area = GEOD.a**2 * (1 - GEOD.es) / (1 - GEOD.es * sine) ** 2  # the map keeps areas
    assert mass(raster) * area == pytest.approx(z.sum() * 100**2, rel=3e-3)


@pytest.fixture
def plateau(tmp_path):
    x, y = project(5070, -117, 39)
    return tiff(tmp_path / "a.tif", np.full((40, 40), 2000.0), "EPSG:5070", x, y, 300), x, y


def test_the_corners_of_a_projected_grid_hold_no_data(plateau, tmp_path):
    path, x, y = plateau
    raster = read_raster(path)
    assert set(raster.values[raster.covered]) == {2000}
    assert set(raster.values[~raster.covered]) == {0}
    lon, lat = project(5070, x + 1500, y - 6000, "INVERSE")
    assert raster.distance_to_border(lon, lat) * 111e3 == pytest.approx(1500, abs=150)
    with pytest.warns(TopogravWarning, match="cap leaves the DEM"):
        topograv.effect(read_grid(path), (lon, lat, 2000), cap=0.02)
    write(read_grid(path), tmp_path / "a.nc")
    np.testing.assert_array_equal(read_raster(tmp_path / "a.nc").covered, raster.covered)


def test_a_window_of_a_projected_grid_has_the_cells_of_the_whole(tmp_path):
    path = projected_hill(tmp_path / "a.tif", "EPSG:32632", (10, 46))
    part = read_raster(path, around=(10.01, 46.02, 0.02))
    assert part.grid.size < 2000
    np.testing.assert_allclose(part.values, read_raster(path).on(part.grid), atol=1e-7)


def test_a_void_collar_is_refused_or_left_empty_and_one_of_zeros_is_doubted(tmp_path):
    row, column = np.mgrid[-15:15, -15:15] + 0.5
    z = np.where(np.abs(row) + np.abs(column) < 15.5, 1500.0, 0)
    path = tiff(tmp_path / "a.tif", z, "EPSG:4326", 10, 46, 0.01, nodata=0)
    with pytest.raises(InputError, match='voids="empty"'):
        read_raster(path)
    np.testing.assert_array_equal(read_raster(path, voids="empty").covered, z > 0)
    path = tiff(tmp_path / "b.tif", z, "EPSG:4326", 10, 46, 0.01)
    with pytest.warns(TopogravWarning, match='corners hold 0.*nodata="0"'):
        read_raster(path)
    np.testing.assert_array_equal(read_raster(path, nodata=0, voids="empty").covered, z > 0)


@pytest.mark.parametrize(
    ("crs", "summit", "step"),
    [
        ("EPSG:4301", (138.7, 35.4), 0.003),  # Tokyo
        ("EPSG:4806", (13.5, 42.5), 0.003),  # from Rome's meridian
        ("EPSG:4807", (6.9, 45.8), 0.003),  # from Paris's, in grads
    ],
)
def test_a_datum_and_a_prime_meridian_are_applied(tmp_path, crs, summit, step):
    raster = read_raster(projected_hill(tmp_path / "a.tif", crs, summit, step, 60))
    expected = hill(*np.meshgrid(raster.grid.lon, raster.grid.lat), summit)
    assert raster.values.max() > 1990
    assert np.abs(raster.values - expected)[5:-5, 5:-5].max() < 3  # 10 m on the steepest slope
    (tmp_path / "p.csv").write_text("lon,lat,height\n{},{},5\n".format(*project(crs, *summit)))
    points = read_table(tmp_path / "p.csv", crs=crs).points
    assert (*points.lon, *points.lat) == pytest.approx(summit, abs=4e-5)  # EPSG's 4 m


ESRI = (
    'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],'
    'PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]'
)
IN_FEET = (
    ',VERTCS["NAVD_1988",VDATUM["North_American_Vertical_Datum_1988"],'
    'PARAMETER["Vertical_Shift",0.0],PARAMETER["Direction",1.0],UNIT["Foot_US",0.3048006096012192]]'
)
US_FEET = 1200 / 3.937


@pytest.mark.parametrize(
    ("crs", "metres"),
    [
        (ESRI, 1000),
        ("EPSG:4269", 1000),
        ("EPSG:4269+6360", US_FEET),
        ("EPSG:4269+8228", 304.8),
        ("EPSG:4326+5715", -1000),
        ("EPSG:4269+6358", -US_FEET),
    ],
)
def test_a_geotiff_states_its_unit_and_direction(tmp_path, crs, metres):
    raster = read_raster(tiff(tmp_path / "a.tif", np.full((2, 2), 1000.0), crs, -105, 39, 0.5))
    assert raster.grid == Grid.regular(-105, -104, 38, 39, (2, 2))
    assert raster.values == pytest.approx(metres, rel=1e-9)


@pytest.mark.parametrize(
    ("prj", "corner", "metres"),
    [
        (ESRI + IN_FEET, "-105 39 0.001", US_FEET),
        ("Projection GEOGRAPHIC\nDatum NAD83\nZunits FEET\nUnits DD\n", "-105 39 0.001", 304.8),
        (
            "Projection UTM\nZone 13\nDatum WGS84\nZunits FEET\nUnits METERS\n",
            "5e5 4316777 90",
            304.8,
        ),
        (pyproj.CRS(32613).to_wkt("WKT1_ESRI"), "5e5 4316777 90", 1000),
    ],
)
def test_a_prj_file_is_heeded(tmp_path, prj, corner, metres):
    header = "ncols 2\nnrows 2\nxllcorner {}\nyllcorner {}\ncellsize {}\n".format(*corner.split())
    (tmp_path / "a.asc").write_text(header + "1000 1000\n1000 1000\n")
    (tmp_path / "a.prj").write_text(prj)
    assert read_raster(tmp_path / "a.asc").sample(-104.9991, 39.0009) == pytest.approx(metres)


def test_a_map_in_feet_asks_for_the_unit_of_its_heights(tmp_path):
    path = tiff(tmp_path / "a.tif", np.full((4, 4), 1000.0), "EPSG:2233", 3e6, 1.33e6, 100)
    (tmp_path / "p.csv").write_text("Easting,Northing,Elevation\n3000200,1329800,1000\n")
    for read, file in ((read_raster, path), (read_table, tmp_path / "p.csv")):
        with pytest.warns(TopogravWarning, match='in feet.*units="us-ft"'):
            read(file, crs="EPSG:2233")
    points = read_table(tmp_path / "p.csv", crs="EPSG:2233+6360").points
    assert points.height == pytest.approx(US_FEET)
    for options in ({"crs": "EPSG:2233+6360"}, {"crs": "EPSG:6360"}, {"units": "us-ft"}):
        assert read_raster(path, **options).sample(points.lon, points.lat) == pytest.approx(US_FEET)


UTM_31 = {key: value for key, value in pyproj.CRS(32631).to_cf().items() if key != "crs_wkt"}


def dataset(path, x, y, x_attrs, names=("x", "y", "z"), value=1000.0, **attrs):
    coords = {name: (name, labels, x_attrs) for name, labels in zip(names, (x, y), strict=False)}
    grid = (names[1::-1], np.full((len(y), len(x)), value), attrs)
    mapping = {"utm": ((), 0, UTM_31)} if "grid_mapping" in attrs else {}
    xr.Dataset({names[2]: grid} | mapping, coords).to_netcdf(path)
    return path


def test_axes_in_kilometres_are_no_degrees(tmp_path):
    x, y = [499.0, 500.0, 501.0], [9.0, 10.0, 11.0]
    (tmp_path / "a.csv").write_text(
        "x_km,y_km,z\n" + "".join(f"{east},{north},1000\n" for east in x for north in y)
    )
    for path in (
        dataset(tmp_path / "a.nc", x, y, {"units": "km"}),
        dataset(tmp_path / "b.nc", x, y, {"long_name": "distance [km]"}),
        tmp_path / "a.csv",
    ):
        with pytest.raises(InputError, match=r"in km.*crs="):
            read_raster(path)
        assert read_raster(path, crs="EPSG:32631").sample(3, 0.0905) == 1000
    mapped = dataset(tmp_path / "c.nc", x, y, {"units": "km"}, grid_mapping="utm")
    assert read_raster(mapped).sample(3, 0.0905) == 1000
    assert read_table(tmp_path / "a.csv", crs="EPSG:32631").points.lon[4] == pytest.approx(3)
    with pytest.raises(InputError, match="not in degrees"):
        Raster.from_xarray(xr.load_dataarray(tmp_path / "a.nc"))


def test_depths_are_negated_if_stated_and_asked_about_if_only_named(tmp_path):
    def read(value, options=None, **attrs):
        path = dataset(
            tmp_path / "a.nc", [0, 1], [0, 1], {}, ("lon", "lat", "depth"), value, **attrs
        )
        return read_raster(path, **options or {}).values[0, 0]

    assert read(900.0, standard_name="sea_floor_depth_below_geoid") == -900
    assert read(-900.0) == read(900.0, {"positive": "down"}) == -900
    with pytest.raises(InputError, match='positive="down"'):
        read(900.0)
    with pytest.warns(TopogravWarning, match='positive="up"'):
        read(-900.0, standard_name="sea_floor_depth_below_sea_surface")


@pytest.mark.parametrize("attrs", [{"units": "ft"}, {"units": "m", "positive": "down"}])
def test_an_array_in_feet_or_of_depths_is_not_taken_silently(attrs):
    array = Raster(Grid.regular(0, 1, 0, 1, (2, 2)), 5.0).to_xarray().assign_attrs(attrs)
    with pytest.warns(TopogravWarning, match="metres upwards"):
        Raster.from_xarray(array)


def test_degrees_are_not_projected_again(tmp_path):
    path = tiff(tmp_path / "a.tif", np.ones((2, 2)), "EPSG:4326", -105, 39, 0.5)
    (tmp_path / "p.csv").write_text("lon,lat,height\n-105,39,5\n")
    for read, file in ((read_raster, path), (read_table, tmp_path / "p.csv")):
        with pytest.raises(InputError, match=r"are degrees.*leave out"):
            read(file, crs="EPSG:32613")
    (tmp_path / "p.csv").write_text("x,y,z\n4316777,500000,5\n")
    with pytest.warns(TopogravWarning, match="easting comes first"):
        read_table(tmp_path / "p.csv", crs="EPSG:32613")
    with pytest.raises(InputError, match="unknown projection"):
        read_raster(path, crs='{"a":' * 5000 + "1" + "}" * 5000)


@pytest.mark.parametrize(
    "flags",
    ["", "--dem-crs EPSG:32613", "--dem-crs EPSG:32613 --dem-crs auto", "--dem-units us-ft"],
)
@pytest.mark.filterwarnings("default::topograv.TopogravWarning")
def test_a_projected_plateau_with_a_void_in_a_geographic_one_is_a_plateau(topograv_cli, flags):
    z = np.full((30, 30), 2000 * 3937 / 1200)
    z[12:15, 16:19] = np.nan
    x, y = project(32613, -107.5, 38)
    tiff("fine.tif", z, "EPSG:32613+6360", x - 450, y + 450, 30)
    tiff("coarse.tif", np.full((30, 30), 2000.0), "EPSG:4326+5773", -107.65, 38.15, 0.01)
    Path("p.csv").write_text("lon,lat,height\n-107.5,38,2001\n-107.504,38.003,2001\n")
    pulls = []
    for dems in (f"--dem fine.tif --dem coarse.tif {flags}", "--dem coarse.tif"):
        run = topograv_cli(f"effect {dems} --cap 0.1 --points p.csv --fields gravity --out -")
        assert "cap leaves" not in run.err
        pulls.append([float(line.split(",")[-1]) for line in run.out.splitlines()[1:]])
    assert len(pulls[0]) == 2
    assert pulls[0] == pytest.approx(pulls[1], abs=2e-3)
