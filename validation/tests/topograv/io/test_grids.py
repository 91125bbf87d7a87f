"""Every format gives the same cells. The files are written here without topograv's writers."""

import gzip
import struct
import tracemalloc
import zipfile

import netCDF4
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from topograv import Grid, InputError, TopogravWarning
from topograv.io import read_grid, read_raster


def netcdf(path, lon, lat, z, names=("lon", "lat", "z"), kind="NETCDF4", **attrs):
    with netCDF4.Dataset(path, "w", format=kind) as dataset:
        for name, labels in zip(names, (lon, lat), strict=False):
            dataset.createDimension(name, len(labels))
            dataset.createVariable(name, "f8", name)[:] = labels
        z, fill = np.asarray(z), attrs.pop("fill", None)
        variable = dataset.createVariable(names[2], z.dtype, names[1::-1], fill_value=fill)
        variable[:] = z
        variable.setncatts(attrs)
    return path


def lines(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def text(path, content, encoding="utf-8"):
    path.write_bytes(content.encode(encoding))
    return path


def triples(lon, lat, z):
    return [(x, y, z[i][j]) for i, y in enumerate(lat) for j, x in enumerate(lon)]


def as_gebco(path, lon, lat, z):
    return netcdf(path, lon, lat, z.astype("i2"), ("lon", "lat", "elevation"), units="m")


def as_classic_north_first(path, lon, lat, z):
    return netcdf(path, lon, lat[::-1], z[::-1], ("x", "y", "Band1"), "NETCDF3_CLASSIC")


def as_packed(path, lon, lat, z):
    packed = ((z - 100) * 2).astype("i2")
    names = ("Longitude", "Latitude", "topo")
    return netcdf(path, lon, lat, packed, names, scale_factor=np.float32(0.5), add_offset=100.0)


def as_transposed_with_time(path, lon, lat, z):
    coords = {
        "a": ("a", lon.astype("f4"), {"units": "degrees_east"}),
        "b": ("b", lat.astype("f4"), {"units": "degree_N"}),
    }
    xr.DataArray(z.T[None], coords, ("time", "a", "b"), name="ROSE").to_netcdf(path)
    return path


def as_old_gmt(path, lon, lat, z):
    with netCDF4.Dataset(path, "w", format="NETCDF3_CLASSIC") as dataset:
        dataset.createDimension("side", 2)
        dataset.createDimension("xysize", z.size)
        pairs = {"x_range": lon[[0, -1]], "y_range": lat[[0, -1]], "dimension": z.shape[::-1]}
        for name, pair in (pairs | {"spacing": [lon[1] - lon[0], lat[1] - lat[0]]}).items():
            dataset.createVariable(name, "f8", "side")[:] = pair
        dataset.createVariable("z", "f4", "xysize")[:] = z[::-1].ravel()
    return path


def as_geotiff(path, lon, lat, z, crs="EPSG:4326", point=False, **profile):
    rasterio = pytest.importorskip("rasterio")
    dx, dy = (np.ptp(axis) / (len(axis) - 1) for axis in (lon, lat))
    place = rasterio.Affine(dx, 0, lon[0] - dx / 2, 0, -dy, lat[-1] + dy / 2)
    size = {"width": len(lon), "height": len(lat), "count": 1, "dtype": "float32"}
    with rasterio.open(path, "w", "GTiff", crs=crs, transform=place, **size, **profile) as target:
        target.update_tags(AREA_OR_POINT="Point" if point else "Area")
        target.write(z[::-1], 1)
    return path


def as_geotiff_of_nodes(path, lon, lat, z):
    return as_geotiff(path, lon, lat, z, point=True)


def as_esri(path, lon, lat, z, corner=True):
    step, word = lon[1] - lon[0], "corner" if corner else "center"
    west, south = (f"{axis[0] - corner * step / 2:.8f}" for axis in (lon, lat))
    header = [("NCOLS", lon.size), ("nrows", lat.size), (f"xll{word}", west), (f"yll{word}", south)]
    header += [("cellsize", f"{step:.8f}"), ("NODATA_value", -9999)]
    return text(path, lines([*header, *z[::-1]]))


def as_esri_of_centres(path, lon, lat, z):
    return as_esri(path, lon, lat, z, corner=False)


def as_gravsoft(path, lon, lat, z):
    label = [f"{x:.6f}" for x in (*lat[[0, -1]], *lon[[0, -1]], lat[1] - lat[0], lon[1] - lon[0])]
    wrapped = [row[start : start + 3] for row in z[::-1] for start in range(0, lon.size, 3)]
    return text(path, lines([label, [], *wrapped]))


def as_gdf(path, lon, lat, z):
    header = "functional topography\nunit meter\ngapvalue 999.0\ngrid_format long_lat_value\n"
    rows = triples(np.round(lon % 360, 4), np.round(lat[::-1], 4), z[::-1])
    return text(path, header + "longitude latitude topography\nend_of_head =====\n" + lines(rows))


def as_gtx(path, lon, lat, z):
    header = struct.pack(">4d2i", lat[0], lon[0], lat[1] - lat[0], lon[1] - lon[0], *z.shape)
    path.with_suffix(".gtx").write_bytes(header + z.astype(">f4").tobytes())
    return path.with_suffix(".gtx")


def as_shuffled_xyz(path, lon, lat, z):
    rows = triples(np.round((lon + 180) % 360 - 180, 5), np.round(lat, 5), z)
    shuffled = np.random.default_rng(0).permutation(rows)[:, [1, 2, 0]]
    return text(path, "# Latitude Elevation Longitude\n" + lines(shuffled))


def as_spreadsheet(path, lon, lat, z):
    rows = lines(triples(np.round(lon, 6), np.round(lat, 6), z))
    table = rows.replace(" ", ";").replace(".", ",").replace("\n", "\r\n")
    return text(path, "Höhenmodell\r\n\r\nLON;LAT;H (m)\r\n" + table, "utf-16")


def as_gzip(path, lon, lat, z):
    path.write_bytes(gzip.compress(as_esri(path, lon, lat, z).read_bytes()))
    return path


def as_zipped_netcdf(path, lon, lat, z):
    content = as_gebco(path, lon, lat, z).read_bytes()
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("inner.nc", content)
    return path


WRITERS = [value for name, value in list(globals().items()) if name.startswith("as_")]


@st.composite
def terrains(draw):
    per_degree = draw(st.sampled_from([1, 4, 12, 50, 120]))
    rows, columns = draw(st.integers(8, 12)), draw(st.integers(8, 12))
    west = draw(st.sampled_from([-180, -106, 0, 86, 180, 241])) * per_degree - draw(
        st.integers(0, 6)
    )
    south = draw(st.integers(-70, 70)) * per_degree
    shift = draw(st.sampled_from([0, 0.5]))
    lon_edges = (west + np.arange(columns + 1) - shift) / per_degree
    grid = Grid(lon_edges, (south + np.arange(rows + 1) - shift) / per_degree)
    rng = np.random.default_rng(draw(st.integers(0, 99)))
    return grid, rng.integers(1000, 8000, grid.shape) * rng.choice([-1.0, 1.0], grid.shape)


@pytest.mark.parametrize("writer", WRITERS, ids=lambda writer: writer.__name__)
@given(terrain=terrains())
@settings(max_examples=12)
def test_every_format_gives_the_same_cells(tmp_path_factory, writer, terrain):
    grid, z = terrain
    path = writer(tmp_path_factory.getbasetemp() / writer.__name__, grid.lon, grid.lat, z)
    raster = read_raster(path)
    turns = np.round((raster.grid.lon[0] - grid.lon[0]) / 360)
    assert Grid(raster.grid.lon_edges - 360 * turns, raster.grid.lat_edges) == grid
    np.testing.assert_array_equal(raster.values, z)


@given(st.lists(st.floats(-8000, 8000), min_size=6, max_size=6))
@settings(max_examples=20)
def test_plain_files_keep_every_bit_of_any_heights(tmp_path_factory, heights):
    folder, z = tmp_path_factory.getbasetemp(), np.reshape(heights, (2, 3))
    rows = lines(triples([0, 1, 2.5], [3, 4], z.tolist())).replace(" ", ",")
    for path in (
        text(folder / "plain.csv", "lon,lat,height\n" + rows),
        netcdf(folder / "plain.nc", [0, 1, 2.5], [3, 4], z),
    ):
        np.testing.assert_array_equal(read_raster(path).values, z)


@pytest.mark.parametrize("height", [0, 1.5, 9999, -9999, 10_000, 35_000])
def test_a_shell_of_any_thickness_is_read_without_comment(tmp_path, height):
    lon, lat = np.arange(5, 360, 10), np.arange(-85, 90, 10)
    path = netcdf(tmp_path / "shell.nc", lon, lat, np.full((18, 36), float(height)))
    assert (read_raster(path).values == height).all()


def test_an_srtm_tile_is_placed_by_its_name(tmp_path):
    z = np.arange(121**2).reshape(121, 121) % 4000
    (tmp_path / "s12w077.hgt").write_bytes(z.astype(">i2").tobytes())
    array = read_grid(tmp_path / "s12w077.hgt")
    assert array.sel(lat=-11, lon=-77) == z[0, 0]
    assert array.sel(lat=-12, lon=-76.5) == z[120, 60]
    with pytest.raises(InputError, match="name it like"):
        read_raster((tmp_path / "s12w077.hgt").rename(tmp_path / "tile.hgt"))


def test_only_the_first_gravsoft_grid_is_read(tmp_path):
    path = text(tmp_path / "g", "\n1 2 5 7\n1 1\n1 2 3\n4 5 6\n\n1 1 5 5\n2 2\n7\n")
    np.testing.assert_array_equal(read_raster(path).values, [[4, 5, 6], [1, 2, 3]])


def test_bounds_and_headers_give_the_size_of_a_single_cell(tmp_path):
    esri = "ncols 1\nnrows 1\nxllcorner 10\nyllcorner 20\ncellsize 2\n7\n"
    assert read_raster(text(tmp_path / "a", esri)).grid.bounds == (10, 12, 20, 22)
    bounds = {"xb": (("lon", "two"), [[0, 360]]), "yb": (("lat", "two"), [[50, 20], [20, 10]])}
    coords = {"lon": ("lon", [180], {"bounds": "xb"}), "lat": ("lat", [35, 15], {"bounds": "yb"})}
    xr.Dataset({"z": (("lat", "lon"), [[1], [2]])} | bounds, coords).to_netcdf(tmp_path / "b.nc")
    raster = read_raster(tmp_path / "b.nc")
    assert raster.grid == Grid([0, 360], [10, 20, 50])
    assert raster.values.tolist() == [[2], [1]]


def test_labels_may_differ_in_their_last_digits_from_row_to_row(tmp_path):
    rows = np.array(triples(np.arange(10) / 12, np.arange(10) / 12, np.full((10, 10), 500)))
    rows[::3] = np.round(rows[::3], 6)
    raster = read_raster(text(tmp_path / "a", "lon lat z\n" + lines(rows)))
    assert raster.grid == Grid.regular(-1 / 24, 19 / 24, -1 / 24, 19 / 24, (10, 10))


@given(west=st.floats(-400, 400), width=st.floats(0.1, 300), first=st.sampled_from([0, -180, 2.5]))
def test_a_window_holds_just_the_cells_that_overlap_it(tmp_path_factory, west, width, first):
    lon, lat = first + np.arange(73) * 5.0, np.arange(90, -91, -5.0)
    z = np.add.outer(lat * 100, lon % 360) / 2
    path = netcdf(tmp_path_factory.getbasetemp() / "globe.nc", lon, lat, z, units="m")
    part, whole = read_raster(path, window=(west, west + width, -3, 90)), read_raster(path)
    left, right, south, north = part.grid.bounds
    assert -1e-8 < west - left < 5 + 1e-8
    assert -1e-8 < right - (west + width) < 5 + 1e-8
    assert (south, north) == (-7.5, 90)
    np.testing.assert_array_equal(part.values, whole.on(part.grid))


@given(lon=st.floats(-180, 360), lat=st.floats(-90, 90), radius=st.floats(0.01, 100))
def test_the_part_around_points_covers_their_caps(tmp_path_factory, lon, lat, radius):
    path = tmp_path_factory.getbasetemp() / "flat.nc"
    netcdf(path, np.arange(0, 360), np.arange(-90, 91), np.zeros((181, 360)))
    lons, lats = np.array([lon, lon + 7]), np.array([lat, lat / 2])
    grid = read_raster(path, around=(lons, lats, radius)).grid
    assert (grid.distance_to_border(lons, lats) >= radius).all()
    assert grid.shape[0] <= abs(lat) / 2 + 2 * radius + 7


def test_a_huge_grid_is_refused_whole_but_gives_a_window(tmp_path):
    with netCDF4.Dataset(tmp_path / "gebco.nc", "w") as dataset:
        for name, count in (("lat", 43_200), ("lon", 86_400)):
            dataset.createDimension(name, count)
            dataset.createVariable(name, "f8", name)[:] = (np.arange(count) + 0.5 - count / 2) / 240
        z = dataset.createVariable("elevation", "i2", ("lat", "lon"), chunksizes=(240, 240))
        z[21_600:21_840, :240], z[21_600:21_840, -240:] = 100, 200
    tracemalloc.start()
    with pytest.raises(InputError, match=r"more than the limit.*window="):
        read_raster(tmp_path / "gebco.nc")
    raster = read_raster(tmp_path / "gebco.nc", window="179/-179/0/1")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert raster.grid == Grid.regular(179, 181, 0, 1, (240, 480))
    assert raster.values[0, [0, 239, 240, -1]].tolist() == [200, 200, 100, 100]
    assert peak < 30e6


@pytest.mark.parametrize("void", [np.nan, -32768, -9999, 9999, 3.4e38, -1234])
def test_a_void_is_refused_or_filled_as_asked(tmp_path, void):
    z = np.array([[void, 20, 30], [20, 50, 60.0]])
    path = netcdf(tmp_path / "a.nc", [0, 1, 2], [5, 6], z, fill=-1234.0)
    with pytest.raises(InputError, match=r"void .* at lon 0°, lat 5°.*voids="):
        read_raster(path)
    assert read_raster(path, voids="nearest").values[0, 0] == 20
    assert read_raster(path, voids=0).values[0, 0] == 0
    assert np.isnan(read_raster(path, quantity="other").values[0, 0])
    assert read_raster(path, window="0.5/3/5/6").values.min() == 20


def test_a_depth_of_9999_among_others_like_it_is_no_void(tmp_path):
    path = netcdf(tmp_path / "a.nc", [0, 1], [5, 6], [[-9999, -9950], [-8000, -7000.0]])
    assert read_raster(path).values.min() == -9999


@pytest.mark.parametrize(
    ("attrs", "metres"),
    [
        ({"units": "feet"}, 304.8),
        ({"units": "km"}, 1e6),
        ({"units": "US survey foot"}, 304.800609601),
        ({"long_name": "elevation [ft]"}, 304.8),
        ({"units": "meters above sea level"}, 1000),
        ({"units": "m", "positive": "down"}, -1000),
    ],
)
def test_a_declared_unit_is_converted(tmp_path, attrs, metres):
    path = netcdf(tmp_path / "a.nc", [0, 1], [0, 1], np.full((2, 2), 1000.0), **attrs)
    for quantity in ("height", "other"):
        assert read_raster(path, quantity=quantity).values[0, 0] == pytest.approx(metres)


@pytest.mark.parametrize(("top", "unit", "metres"), [(14_000, "ft", 4267.2), (4.2, "km", 4200)])
def test_heights_unlike_metres_draw_a_warning_until_the_unit_is_named(tmp_path, top, unit, metres):
    z = np.linspace(top / 3, top, 400).reshape(20, 20)
    path = netcdf(tmp_path / "a.nc", range(20), range(20), z)
    with pytest.warns(TopogravWarning, match=f'units="{unit}"'):
        assert read_raster(path).values.max() == top
    assert read_raster(path, units=unit).values.max() == pytest.approx(metres)


def test_a_density_in_grams_is_converted_and_a_gravity_is_no_height(tmp_path):
    path = netcdf(tmp_path / "a.nc", [0, 1], [0, 1], np.full((2, 2), 2.67), units="g/cm^3")
    assert read_raster(path, quantity="density").values[0, 0] == pytest.approx(2670)
    with pytest.raises(InputError, match="no known unit of height"):
        read_raster(path)


def test_coordinates_without_a_header_are_told_apart_only_by_proof(tmp_path):
    z = [[1, 2], [3, 4]]
    path = text(tmp_path / "a", lines(triples([45, 46], [2, 3], z)))
    with pytest.raises(InputError, match=r'latitude from the longitude.*columns="lat,lon,height"'):
        read_raster(path)
    assert read_raster(path, columns="lat,lon,height").grid.bounds == (1.5, 3.5, 44.5, 46.5)
    path = text(tmp_path / "b", lines(triples([45, 46], [-107, -106], z)))
    assert read_raster(path).grid.bounds == (-107.5, -105.5, 44.5, 46.5)


def test_a_projected_grid_is_refused_or_resampled(tmp_path):
    east, north = 500_000 + 100 * np.arange(-50, 51), 100 * np.arange(-50, 51)
    z = 1000 + np.add.outer(north / 10, 0 * east)
    tiff = as_geotiff(tmp_path / "a.tif", east, north, z, crs="EPSG:32631")
    bare = netcdf(tmp_path / "a.nc", east, north, z, ("x", "y", "z"))
    with pytest.raises(InputError, match=r'crs="EPSG:326'):
        read_raster(bare)
    for raster in (read_raster(tiff), *(read_raster(p, crs="EPSG:32631") for p in (tiff, bare))):
        # On its central meridian, 3°E, the zone has 110574 · 0.9996 m to a degree of latitude.
        expected = 1000 + raster.grid.lat[10:-10] * 11_057.4 * 0.9996
        assert raster.sample(3, raster.grid.lat[10:-10]) == pytest.approx(expected, abs=0.5)


def test_heights_are_preferred_only_where_heights_are_wanted(tmp_path):
    rows = [(*cell, 7) for cell in triples([0, 1], [0, 1], np.full((2, 2), 900))]
    path = text(tmp_path / "a", "lon lat height anomaly\n" + lines(rows))
    assert read_raster(path).values.max() == 900
    with pytest.raises(InputError, match="height, anomaly"):
        read_raster(path, quantity="other")


def test_one_of_several_grids_must_be_chosen(tmp_path):
    grids = {name: (("lat", "lon"), np.full((2, 2), i)) for i, name in enumerate(["bed", "ice"])}
    xr.Dataset(grids, {"lon": [0, 1], "lat": [0, 1]}).to_netcdf(tmp_path / "a.nc")
    with pytest.raises(InputError, match=r'bed, ice.*variable="bed"'):
        read_raster(tmp_path / "a.nc")
    assert read_raster(tmp_path / "a.nc", variable="ice").values.max() == 1


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("Dear reader,\nthis is a letter.\n", "no table of numbers"),
        ("lon,lat,height\n0,0,1\n1,0,2\n0,1,3\n", r"void .* lon 1°, lat 1°"),
        ("lon,lat,height\n0,0,1\n1,0,2\n0,1,3\n1,1,4\n0,0,5\n", "two values"),
        ("lon,lat,height\n0,0,1\n1,0,2\n0,1,3\n1,1,high\n", "line 5"),
        ("lon,lat,height\n0,94,1\n1,94,2\n0,95,3\n1,95,4\n", "latitude of 94"),
        ("lon,lat,height\n0,1,1\n1.1,5,2\n2.3,2,3\n7,3,4\n", "no grid"),
        ("ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3\n", "promises 4"),
        ("ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2\n3\n", "there are more"),
        ("ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\n1 2\n", "cellsize"),
        ("ncols 99999\nnrows 99999\nxllcorner 0\nyllcorner 0\ncellsize 1e-4\n1\n", "limit"),
        ("ncols 1\nnrows 1\nxllcorner 1e308\nyllcorner 0\ncellsize 1\n1\n", "origin"),
        ("0 1 0 1 1 1\n1 2\n3\n", "promises 4"),
        ("0 1 0 1 1 1\n1 2\n3 9999\n", "void"),
    ],
)
def test_a_bad_text_is_refused_with_its_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read_raster(text(tmp_path / "dem.txt", content))


@pytest.mark.parametrize("writer", WRITERS, ids=lambda writer: writer.__name__)
def test_a_file_cut_short_is_never_read_as_whole(tmp_path, writer):
    lon, lat = np.arange(40.0), np.arange(30.0)
    path = writer(tmp_path / "a", lon, lat, np.arange(1000.0, 2200).reshape(30, 40))
    content = path.read_bytes()
    for share in (0.002, 0.31, 0.71, 0.975):
        path.write_bytes(content[: int(len(content) * share)])
        with pytest.raises(InputError):
            read_raster(path)
