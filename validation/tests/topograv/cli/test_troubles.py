"""What goes wrong in other programs, tried through the command against independent values."""

import itertools
import json
import subprocess
import sys
from pathlib import Path

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import topograv
from gravcheck.truth import closed_forms, newton
from gravcheck.truth.bodies import FIELDS, NEWTON, RADIUS, UNIT_IN_SI, Blocks
from topograv.masses import Stratum, layered

STANDARD = np.array([1e-4] + 9 * [1e-3])
ROCK = 2670.0
LON, LAT = 86 + np.arange(7) / 128, 28 + np.arange(6) / 128  # edges that are exact in binary
ROUGH = np.random.default_rng(9).integers(3000, 6000, (5, 6)).astype(float)


def save_grid(path, lon_edges, lat_edges, values):
    """Write cells with their bounds, so that even a single one has a size."""
    variables, coords = {"z": (("lat", "lon"), values, {"units": "m"})}, {}
    for name, edges in (("lon", lon_edges), ("lat", lat_edges)):
        bounds = np.column_stack([edges[:-1], edges[1:]])
        coords[name] = (name, bounds.mean(axis=1), {"bounds": f"{name}_bounds"})
        variables[f"{name}_bounds"] = ((name, "side"), bounds)
    xr.Dataset(variables, coords).to_netcdf(path)


def save_points(points):
    pd.DataFrame(points, columns=["lon", "lat", "height"]).to_csv("points.csv", index=False)


def results():
    return pd.read_csv("out.csv")[list(FIELDS)].to_numpy()


@pytest.fixture
def effect(topograv_cli):
    def effect(lon_edges, lat_edges, heights, points, flags=""):
        save_grid("dem.nc", lon_edges, lat_edges, heights)
        save_points(points)
        done = topograv_cli(
            f"effect --dem dem.nc --points points.csv --fields all --out out.csv {flags}"
        )
        assert done.status == 0, done.err
        return results()

    return effect


def truth(bodies, points):
    return newton.integrate(bodies, *np.transpose(points)) / UNIT_IN_SI


def assert_standard(found, expected):
    np.testing.assert_array_less(np.abs(found - expected) / STANDARD[: found.shape[1]], 1)


def test_stations_below_the_top_of_their_cell(effect):
    points = [(LON[2] + 0.003, LAT[3] + 0.002, ROUGH[3, 2] - depth) for depth in (0.01, 5, 300)]
    expected = truth([Blocks(LON, LAT, 0, ROUGH, ROCK)], points)
    assert_standard(effect(LON, LAT, ROUGH, points), expected)


def test_an_inside_point_exactly_on_a_wall(effect):
    points = [(LON[2], LAT[1] + 0.003, 2000), (LON[3] + 0.001, LAT[2], 2900), (LON[4], LAT[3], 10)]
    found = effect(LON, LAT, ROUGH, points)
    assert_standard(found, truth([Blocks(LON, LAT, 0, ROUGH, ROCK)], points))
    assert found[:, 4:7].sum(axis=1) == pytest.approx(-4e9 * np.pi * NEWTON * ROCK, abs=3e-3)


@pytest.mark.parametrize("method", ["direct", "fast"])
def test_cells_of_zero_thickness(effect, method):
    island = np.zeros(ROUGH.shape)
    island[0, 0] = 800
    points = [(LON[3] + 0.004, LAT[3] + 0.004, 0), (LON[3], LAT[3], 0), (LON[-1], LAT[-1], 0)]
    expected = truth([Blocks(LON[:2], LAT[:2], 0, 800, ROCK)], points)
    assert_standard(effect(LON, LAT, island, points, f"--method {method}"), expected)
    for model in ("topography", "helmert2", "airy"):
        assert not effect(LON, LAT, 0 * island, points, f"--method {method} --model {model}").any()


@pytest.mark.parametrize("pieces", [1, 7])
def test_one_cell_360_degrees_wide_is_the_sum_of_its_pieces(effect, pieces):
    lon, heights = np.linspace(0, 360, pieces + 1), np.full((1, pieces), 2000.0)
    levels = [500, 2000, 250_000]
    at_pole = effect(lon, [80, 90], heights, [(0, 90, level) for level in levels])
    assert_standard(at_pole, closed_forms.cap(levels, 0, 2000, ROCK, 10) / UNIT_IN_SI)
    points = [(0, 25, 2000), (360, 21, 900), (180, 19, 5000)]
    band = Blocks(np.linspace(0, 360, 37), [20, 30], 0, 2000, ROCK)
    assert_standard(effect(lon, [20, 30], heights, points), truth([band], points))


def prism(point, north, east, up):
    """The ten fields of a prism of rock: its closed-form potential, differentiated in mpmath."""

    def potential(*at):
        total = 0
        sides = (zip((-1, 1), side, strict=True) for side in (north, east, up))
        for corner in itertools.product(*sides):
            offsets = [face - place for (_, face), place in zip(corner, at, strict=True)]
            r, sign = mp.norm(offsets), mp.fprod(sign for sign, _ in corner)
            for turn in range(3):
                x, y, z = offsets[turn:] + offsets[:turn]
                total += sign * (x * y * mp.log(z + r) - z**2 * mp.atan(x * y / (z * r)) / 2)
        return NEWTON * ROCK * total

    with mp.workdps(60):
        orders = [[name[2:].count(axis) for axis in "neu"] for name in FIELDS]
        return np.array([float(mp.diff(potential, point, order)) for order in orders]) / UNIT_IN_SI


DEGREE = np.radians(RADIUS)
SIDE = np.array([-15.0, 15.0])  # metres; the prism stands on the equator


@pytest.mark.parametrize(
    "place", [(15 + 1e-6, 15 + 1e-6, 45), (15 - 1e-6, 15 + 1e-6, -20), (-60, 15 + 1e-6, 30 + 1e-6)]
)
def test_a_point_a_micrometre_off_the_line_of_an_edge(effect, place):
    edges, points = SIDE / DEGREE, [(place[1] / DEGREE, place[0] / DEGREE, place[2])]
    flat = effect(edges, edges, [[30.0]], points, "--method flat-prism")
    np.testing.assert_allclose(flat[0], prism(place, SIDE, SIDE, (0, 30)), rtol=1e-7, atol=1e-9)
    expected = truth([Blocks(edges, edges, 0, 30, ROCK)], points)
    assert_standard(effect(edges, edges, [[30.0]], points), expected)


def test_a_30_m_prism_seen_from_1000_km(effect):
    edges, place = SIDE / DEGREE, (100.0, 6e5, 8e5)
    points = [(place[1] / DEGREE, place[0] / DEGREE, place[2])]
    flat = effect(edges, edges, [[30.0]], points, "--method flat-prism")
    np.testing.assert_allclose(flat[0], prism(place, SIDE, SIDE, (0, 30)), rtol=1e-8)
    # The fields are far below any absolute tolerance, so they are held to a relative one.
    points = [(4, 3, 8e5)]
    expected = truth([Blocks(edges, edges, 0, 30, ROCK)], points)
    for method in ("auto", "prism"):
        found = effect(edges, edges, [[30.0]], points, f"--method {method}")
        np.testing.assert_allclose(found, expected, rtol=1e-6)


def test_dry_land_below_sea_level(effect):
    heights = np.where(ROUGH > 5000, 200.0, -430.0)
    land = np.zeros(heights.shape)
    land[:, 3:] = 1
    save_grid("land.nc", LON, LAT, land)
    points = [(LON[4] + 0.004, LAT[2] + 0.004, -430), (LON[1] + 0.004, LAT[1] + 0.004, 300)]
    density = np.where(heights > 0, ROCK, np.where(land, 0, 1030) - ROCK)
    blocks = Blocks(LON, LAT, np.minimum(heights, 0), np.maximum(heights, 0), density)
    assert_standard(effect(LON, LAT, heights, points, "--land land.nc"), truth([blocks], points))


def test_lakes_above_sea_level():
    """One lake lies wholly above sea level; the other's bed is below it, as Baikal's is."""
    surface, bed = np.full(ROUGH.shape, 455.0), np.full(ROUGH.shape, 455.0)
    bed[1, 1], bed[3, 4] = 200, -1100
    dem = topograv.Raster(topograv.Grid(LON, LAT), surface)
    points = [(LON[1] + 0.004, LAT[1] + 0.004, 455), (LON[4] + 0.004, LAT[3] + 0.004, 100)]
    masses = layered(dem, [Stratum(bed, 1000, "lake")])
    found = topograv.effect(masses, tuple(np.transpose(points)), fields=FIELDS)
    bodies = [Blocks(LON, LAT, 0, 455, ROCK), Blocks(LON, LAT, bed, 455, 1000 - ROCK)]
    assert_standard(found[list(FIELDS)].to_numpy(), truth(bodies, points))


def test_a_result_moves_with_the_padding_and_says_what_it_covered(effect):
    found = {}
    for half, flags in itertools.product((0.5, 1.0), ("", "--cap 0.4")):
        edges = np.arange(-half, half + 0.1, 0.25)
        plateau = np.full((edges.size - 1,) * 2, 1500.0)
        found[half, flags] = effect(edges, edges, plateau, [(0.1, 0.1, 1500)], flags)
        settings = json.loads(Path("out.csv.json").read_text())["settings"]
        if flags:
            assert settings["cap"] == 0.4
            expected = closed_forms.cap([1500], 0, 1500, ROCK, 0.4) / UNIT_IN_SI
        else:
            assert settings["dem_extent"] == f"{-half:g}/{half:g}/{-half:g}/{half:g}"
            expected = truth([Blocks(edges, edges, 0, 1500, ROCK)], [(0.1, 0.1, 1500)])
        assert_standard(found[half, flags], expected)
    assert found[1.0, ""][0, 0] > 1.9 * found[0.5, ""][0, 0]


def test_ellipsoidal_heights_are_converted_with_a_geoid_file(effect):
    lon, lat = np.arange(84.5, 89), np.arange(26.5, 31)
    save_grid("geoid.nc", lon, lat, -30 + np.add.outer(np.arange(4), 2 * np.arange(4.0)))
    place = (86.02, 28.02)
    undulation = -30 + (place[1] - 27) + 2 * (place[0] - 85)
    found = effect(LON, LAT, ROUGH, [(*place, 6500 + undulation)], "--ellipsoidal geoid.nc")
    assert_standard(found, truth([Blocks(LON, LAT, 0, ROUGH, ROCK)], [(*place, 6500)]))
    row = pd.read_csv("out.csv").iloc[0]
    assert (row.height, row.ellipsoidal_height) == pytest.approx((6500, 6500 + undulation))


def test_ellipsoidal_heights_are_converted_with_egm96(effect):
    """NGA's test points for its grid. It interpolates with splines, hence the decimetre."""
    published = {
        (269.779155, 38.628155): -31.628,
        (305.021114, -14.621217): -2.969,
        (102.448729, 46.874319): -43.575,
        (133.874712, -23.617446): 15.871,
        (359.9995, 38.625473): 50.066,
        (0.0023, -0.466744): 17.329,
    }
    effect(LON, LAT, ROUGH, [(*place, 0) for place in published], "--ellipsoidal egm96")
    assert list(-pd.read_csv("out.csv").height) == pytest.approx(list(published.values()), abs=0.1)


@pytest.mark.skipif(sys.platform != "linux", reason="the peak of memory is read as Linux gives it")
def test_ten_million_cells_fit_in_two_gigabytes(tmp_path, monkeypatch):
    """Each of 32 by 32 blocks is cut into 100 by 100 cells, which changes no field."""
    monkeypatch.chdir(tmp_path)
    blocks = np.random.default_rng(10).integers(1000, 4000, (32, 32), dtype=np.int16)
    fine = np.arange(3201) / 1200
    save_grid("dem.nc", 10 + fine, 45 + fine, blocks.repeat(100, axis=0).repeat(100, axis=1))
    points = [(11.3004, 46.3004, blocks[15, 15]), (10.5, 47, 8000)]
    save_points(points)
    report = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    script = f"from topograv.cli import main\ntry: main()\nfinally: {report}"
    line = "effect --dem dem.nc --points points.csv --fields all --out out.csv"
    kilobytes = subprocess.check_output([sys.executable, "-c", script, *line.split()], text=True)
    expected = truth([Blocks(10 + fine[::100], 45 + fine[::100], 0, blocks, ROCK)], points)
    assert_standard(results(), expected)
    assert int(kilobytes) < 2_000_000
