"""The rigorous reductions and their commands. Cases judge their values against brute force."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import topograv
from topograv import Grid, InputError, Raster, Region, TopogravWarning
from topograv.masses import MODELS
from topograv.reductions import bouguer_field, reduce, terrain_correction

GRID = Grid.regular(8, 12, 44, 48, (16, 16))
DEM = Raster(GRID, np.random.default_rng(3).uniform(-500, 3000, GRID.shape).round())
POINTS = pd.DataFrame({"lon": [10.1, 9.9], "lat": [46.1, 45.9], "height": [4000.0, 0.0]})
GLOBE = Grid.regular(0, 360, -90, 90, (18, 36))
EFFECTS = ["dte", "pite", "site"]


@pytest.mark.parametrize("model", MODELS)
def test_the_parts_sum_to_the_effect(model):
    result = reduce(DEM, POINTS, model=model, cap=1)
    whole = topograv.effect(DEM, POINTS, model=model, fields=EFFECTS)
    for name in EFFECTS:
        parts = result[[f"{name}_shell", f"{name}_near", f"{name}_far"]].sum(axis=1)
        np.testing.assert_allclose(parts, whole[name], atol=1e-9)
    assert result.attrs["units"]["pite_far"] == "m"


@pytest.mark.parametrize("height", [2000.0, -3000.0])
@pytest.mark.parametrize("model", ["helmert1", "airy", "pratt"])
def test_a_level_globe_is_all_shell(model, height):
    result = reduce(Raster(GLOBE, height), POINTS, model=model, cap=25)
    assert np.abs(result.filter(regex="dte_(near|far)")).max().max() < 2e-3
    assert np.abs(result.filter(regex="pite_(near|far)")).max().max() < 2e-5
    # Under a sea the geoid lies outside both the masses and their compensation.
    assert (np.abs(result["pite_shell"]) > 0.1).all() == (height > 0)


def test_a_far_zone_from_harmonics_is_that_from_the_cells():
    """A cross-check. The bound is a hundredth of the signal, for a series cut at degree 180."""
    far = Raster(GLOBE, np.random.default_rng(4).uniform(0, 3000, GLOBE.shape))
    by_cells, by_series = (
        reduce(far, POINTS, model="airy", cap=20, far_dem=far, far_degree=n) for n in (None, 180)
    )
    for name in ("dte_far", "pite_far"):
        np.testing.assert_allclose(by_series[name], by_cells[name], rtol=1e-2)


def test_the_far_dem_fills_what_the_cap_lacks():
    patch, globe = Raster(GRID, 700.0), Raster(GLOBE, 700.0)
    with pytest.warns(TopogravWarning, match="fills in"):
        result = reduce(patch, POINTS, model="airy", cap=5, far_dem=globe)
    np.testing.assert_allclose(result["pite"], result["pite_shell"], atol=3e-5)


def test_a_point_off_the_dem_has_no_shell():
    with pytest.warns(TopogravWarning, match="leaves the DEM"):
        result = reduce(DEM, (20, 46, 100), cap=1)
    assert result["pite_shell"].item() == 0
    assert result["pite_far"].item() == result["pite"].item() != 0


def test_a_region_gives_a_dataset():
    region = Region(9.5, 10.5, 45.5, 46.5, spacing=0.25, registration="cell")
    result = reduce(DEM, region, fields="pite", parts=False)
    assert set(result) == {"height", "pite"}
    assert result["pite"].attrs["units"] == "m"


@pytest.mark.parametrize(("geometry", "body"), [("spherical", "cap"), ("planar", "plate")])
def test_level_ground_needs_no_correction(geometry, body):
    level, points = Raster(GRID, 800.0), (10.1, 46.1, [800, 3000])
    result = terrain_correction(level, points, cap=1, geometry=geometry, level="ground")
    np.testing.assert_allclose(result["terrain_correction"], 0, atol=1e-3)
    slab = bouguer_field(800, body=body, cap=1, height=[800, 3000])
    np.testing.assert_allclose(result["bouguer"], slab["gravity"])


@pytest.mark.parametrize("geometry", ["spherical", "planar"])
def test_nesting_a_dem_in_itself_changes_nothing(geometry):
    part = DEM.window(slice(6, 10), slice(6, 10))
    fine = Raster(Grid.regular(*part.grid.bounds, (8, 8)), np.kron(part.values, np.ones((2, 2))))
    alone, nested = (
        terrain_correction(d, POINTS, cap=1, geometry=geometry, stations="keep")
        for d in (DEM, [fine, DEM])
    )
    np.testing.assert_allclose(nested, alone, atol=2e-3)


@pytest.mark.parametrize("geometry", ["spherical", "planar"])
def test_a_station_that_misses_its_cell_gets_the_cell_reset(geometry):
    heights = DEM.values.copy()
    heights[8, 8] = 1000
    station, before = (10.1, 46.1, 1030.0), Raster(GRID, heights.copy())
    heights[8, 8] = 1030
    reset, true = (
        terrain_correction(dem, station, cap=1, geometry=geometry)
        for dem in (before, Raster(GRID, heights))
    )
    assert reset["misfit"].item() == 30
    # On the plane the 30 m of rock keep their curvature: ψ/2 of 3.4 mGal, with ψ = 0.002.
    assert reset["terrain_correction"].item() == pytest.approx(
        true["terrain_correction"].item(), abs=5e-3
    )


def test_the_rock_under_a_station_goes_to_the_near_zone():
    point = (10.1, 46.1, DEM.values[8, 8].clip(0) + 20)
    kept, reset = (reduce(DEM, point, cap=1, stations=mode) for mode in ("keep", "cell"))
    whole = topograv.effect(DEM, point, model="helmert2", fields="dte,site", stations="cell")
    assert reset["dte"].item() == pytest.approx(whole["dte"].item(), abs=1e-9)
    assert (reset["dte_near"] - kept["dte_near"]).item() == pytest.approx(-20 * 0.112, abs=0.01)
    assert reset["dte_far"].item() == pytest.approx(kept["dte_far"].item(), abs=1e-9)


def test_the_usual_plate():
    assert bouguer_field(1000)["gravity"].item() == pytest.approx(111.9688, abs=1e-4)
    assert bouguer_field(-1000, height=0)["gravity"].item() == pytest.approx(-111.9688, abs=1e-4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: reduce(DEM, POINTS, fields="v"), "choose from dte, pite, site"),
        (lambda: reduce(DEM, POINTS, far_dem=DEM), "needs a cap"),
        (lambda: reduce(DEM, POINTS, cap=-1), "above 0°"),
        (lambda: terrain_correction(DEM, POINTS, cap=1, geometry="flat"), "unknown geometry"),
        (lambda: terrain_correction(DEM, POINTS, cap=None), "needs a cap"),
        (lambda: terrain_correction(DEM, POINTS, cap=1, geometry="planar", method="prism"), "one"),
        (lambda: bouguer_field(1, body="cap"), "needs a cap"),
        (lambda: bouguer_field(1, body="shell", cap=1), "takes no cap"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


class TestCommands:
    @pytest.fixture(autouse=True)
    def _files(self, tmp_path):
        DEM.to_xarray().to_netcdf(tmp_path / "dem.nc")
        Raster(GLOBE, 500.0).to_xarray().to_netcdf(tmp_path / "far.nc")
        POINTS.assign(name=["a", "b"]).to_csv(tmp_path / "points.csv", index=False)

    def test_reduce(self, topograv_cli):
        line = "reduce --dem dem.nc --points points.csv --model airy --cap 1 --far-dem far.nc"
        assert topograv_cli(f"{line} --out out.csv") == (0, "", "")
        written = pd.read_csv("out.csv")
        expected = reduce(DEM, POINTS, model="airy", cap=1, far_dem=Raster(GLOBE, 500.0))
        np.testing.assert_allclose(written[expected.columns], expected, rtol=1e-12)
        assert written["name"].tolist() == ["a", "b"]

    def test_a_formula_on_a_region(self, topograv_cli):
        grid = "--region 9.5/10.5/45.5/46.5 --spacing 15m --registration cell"
        run = topograv_cli(f"reduce --dem dem.nc {grid} --formula heck-51 --cap 1 --out out.nc")
        assert run.status == 0
        assert "negative heights" in run.err
        result = xr.load_dataset("out.nc")
        assert result["pite"].shape == (4, 4)
        assert result.attrs["formula"] == "heck-51"

    def test_a_formula_refuses_what_it_would_ignore(self, topograv_cli):
        line = "reduce --dem dem.nc --points points.csv --formula shell --model airy --out o.csv"
        run = topograv_cli(line)
        assert run.status == 2
        assert "--model does not go with --formula" in run.err

    def test_terrain_correction(self, topograv_cli):
        line = "terrain-correction --dem dem.nc --points points.csv --cap 1 --geometry planar"
        assert topograv_cli(f"{line} --level ground --ground-tolerance 3000 --out out.csv")[0] == 0
        options = {"geometry": "planar", "level": "ground", "ground_tolerance": 3000}
        expected = terrain_correction(DEM, POINTS, cap=1, **options)
        np.testing.assert_allclose(pd.read_csv("out.csv")[expected.columns], expected, atol=1e-3)
