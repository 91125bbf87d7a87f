import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import topograv
from topograv import Grid, Points, Raster, TopogravWarning
from topograv.masses import Pratt, nest, topography

GLOBE = Grid.regular(0, 360, -90, 90, (6, 12))
COARSE = Raster(GLOBE, np.random.default_rng(1).uniform(-3000, 5000, GLOBE.shape))
FINE = Raster(Grid.regular(10, 20, 10, 20, (10, 10)), np.arange(100.0).reshape(10, 10) * 30)


@pytest.fixture
def files(tmp_path):
    COARSE.to_xarray().to_netcdf(tmp_path / "globe.nc")
    FINE.to_xarray().to_netcdf(tmp_path / "fine.nc")
    (tmp_path / "points.csv").write_text("id,lon,lat,height\nb,15,15,2e6\na,200,-90,3e6\n")
    (tmp_path / "orbit.csv").write_text("0,8400,0,0\n10,8400,0,70\n")
    return tmp_path


def succeed(cli, line):
    status, _, err = cli(line)
    assert (status, err) == (0, "")


def test_coefficients_then_synthesis_is_the_effect(topograv_cli, files):
    masses = "--dem globe.nc --model pratt"
    succeed(topograv_cli, f"coefficients {masses} --degree 60 --out p.gfc --variances v.csv")
    where = "--points points.csv --fields all"
    succeed(topograv_cli, f"synthesis --coefficients p.gfc {where} --out series.csv")
    succeed(topograv_cli, f"effect {masses} {where} --method spectral --out effect.csv")
    series, effect = (pd.read_csv(files / name) for name in ("series.csv", "effect.csv"))
    assert list(series["id"]) == ["b", "a"]
    assert_allclose(series.iloc[:, 1:], effect.iloc[:, 1:], rtol=0, atol=1e-4)
    assert list(pd.read_csv(files / "v.csv")) == ["degree", "pratt", "egm96"]

    line = "orbit --coefficients p.gfc --orbit orbit.csv --orbit-columns time,x,y,z --frame orbital"
    status, _, err = topograv_cli(f"{line} --out orbit-out.csv")
    assert (status, err.count("made on the sphere")) == (0, 1)
    tensor = pd.read_csv(files / "orbit-out.csv")
    assert abs(tensor["v_rr"][0]) > 1e-3
    assert_allclose(tensor["v_aa"] + tensor["v_cc"], -tensor["v_rr"])

    status, _, err = topograv_cli(
        "arcs --coefficients p.gfc --height 1e6 --duration 300 --out arcs.csv"
    )
    assert (status, err.count("made on the sphere")) == (0, 1)
    arcs = pd.read_csv(files / "arcs.csv")
    assert len(arcs) == 31
    assert arcs["range_rate"].abs().max() > 0


def test_synthesis_of_egm96_on_the_terrain(topograv_cli, files):
    line = "synthesis --coefficients egm96 --region 11/19/11/19 --spacing 2 --dem fine.nc"
    succeed(topograv_cli, f"{line} --max-degree 30 --out g.nc")
    with xr.open_dataset(files / "g.nc") as grid:
        assert_allclose(grid["gravity"], 3.986004e19 / (6_371_000 + grid["height"]) ** 2, rtol=2e-3)


def test_the_far_zone_takes_the_fine_dem_inside_and_the_global_one_outside(topograv_cli, files):
    Raster(GLOBE, 1000.0).to_xarray().to_netcdf(files / "shell.nc")
    (files / "points.csv").write_text("lon,lat,height\n15,15,5000\n")
    line = "far-zone --dem fine.nc --far-dem shell.nc --cap 3 --degree 4 --points points.csv"
    succeed(topograv_cli, f"{line} --fields dte,pite,v_n --model airy --parts --out z.csv")
    found = pd.read_csv(files / "z.csv")

    def direct(dem, cap):
        fields, point = ["dte", "pite", "v_n"], Points(15, 15, 5000)
        return topograv.effect(dem, point, model="airy", fields=fields, cap=cap)[fields].to_numpy()

    shell = Raster(GLOBE, 1000.0)
    assert_allclose(found[["dte_near", "pite_near", "v_n_near"]], direct(FINE, 3), atol=2e-3)
    whole = direct(FINE, 3) + direct(shell, None) - direct(shell, 3)
    assert_allclose(found[["dte", "pite", "v_n"]], whole, rtol=0, atol=3e-3)


def test_the_global_dem_fills_in_where_the_cap_leaves_the_fine_one():
    shell, point = Raster(GLOBE, 1000.0), Points(15, 15, 5000)
    with pytest.warns(TopogravWarning, match="fills in"):
        found = topograv.zoned_effect(FINE, shell, point, cap=10, model="pratt", degree=4)
    whole = topograv.field(nest([topography(FINE), topography(shell)]).layers(Pratt()), point, "v")
    assert found["v"][0] == pytest.approx(whole["v"][0], abs=3e-4)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("coefficients --dem globe.nc --degree 4 --out c.txt", "end c.txt in .gfc"),
        ("coefficients --dem globe.nc --degree -4 --out c.gfc", "from 0 up"),
        ("coefficients --dem globe.nc --degree 4 --root-filter 150 --out c.gfc", "BAND/ORDER"),
        ("coefficients --dem globe.nc --degree 4 --threads 0 --out c.gfc", "at least 1"),
        ("coefficients --dem globe.nc --degree 400000 --out c.gfc", "highest that"),
        ("coefficients --dem none.nc --degree 4 --powers 1000000 --out c.gfc", "at most 200"),
        ("synthesis --coefficients egm96 --region 0/1/0/1 --spacing 1 --out g.nc", "--height"),
        ("synthesis --coefficients none.gfc --points points.csv --out g.csv", "none.gfc"),
        (
            "far-zone --dem fine.nc --far-dem globe.nc --cap 0 --points points.csv --out z.nc",
            "cap",
        ),
        ("orbit --coefficients egm96 --orbit orbit.csv --out o.csv", "--orbit-columns"),
        ("synthesis --coefficients egm96 --points points.csv --fields dte --out g.csv", "whole"),
        ("arcs --coefficients egm96 --duration 1e12 --out a.csv", "may last"),
        ("arcs --coefficients egm96 --out a.csv", "masses"),
        ("arcs --coefficients egm96 --height 400 --out a.csv", "metres"),
    ],
)
def test_bad_input_gets_one_line(topograv_cli, files, line, message):
    status, _, err = topograv_cli(line)
    assert (status, err.count("\n")) == (2, 1)
    assert message in err
