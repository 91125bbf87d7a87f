import shutil
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

EXAMPLES = Path(__file__).parents[4] / "docs" / "examples"
GRAVITY, POINTS = "rockies-synthetic-gravity.csv", "rockies-synthetic-gnss.csv"


@pytest.fixture
def config(tmp_path):
    """Write the committed example with some text replaced, in a folder of its own."""

    def write(*replacements):
        folder = shutil.copytree(EXAMPLES, tmp_path / "job", dirs_exist_ok=True)
        text = (folder / "rockies.toml").read_text(encoding="utf-8")
        for old, new in replacements:
            assert old in text
            text = text.replace(old, new)
        (folder / "rockies.toml").write_text(text, encoding="utf-8")
        return "job/rockies.toml"

    return write


def test_the_example_gives_a_geoid_that_its_benchmarks_confirm(topograv_cli, config, tmp_path):
    status, _, err = topograv_cli(f"geoid {config()} --out geoid.nc")
    assert status == 0
    assert "the continuation reached a residual of" in err
    with xr.open_dataset(tmp_path / "geoid.nc") as result:
        assert result.geoid.dims == result.height_anomaly.dims == ("lat", "lon")
        assert result.direct_topographic_effect.units == "mGal"
        assert 'masses = "airy"' in result.config
    line = f"gnss --geoid geoid.nc --points job/{POINTS} --out residuals.csv --plot residuals.png"
    status, out, _ = topograv_cli(f"{line} --geoid-variable height_anomaly")
    table = pd.read_csv(tmp_path / "residuals.csv")
    assert status == 0
    assert list(table.name[table.flag == "outlier"]) == ["S08"]
    assert "S08" in out
    assert table.difference[table.flag == "ok"].abs().max() < 0.03  # 1 cm of noise
    assert (tmp_path / "residuals.png").stat().st_size > 10_000
    assert (
        "Comparing with geoid;" in topograv_cli(f"gnss --geoid geoid.nc --points job/{POINTS}").out
    )


def test_stations_and_variables_in_paths_give_the_same_geoid(
    topograv_cli, config, tmp_path, monkeypatch
):
    from topograv.io import load_dataset

    assert topograv_cli(f"geoid {config()} --out grid.csv --quiet") == (0, "", "")
    table = pd.read_csv(EXAMPLES / GRAVITY)
    at = {name: xr.DataArray(table[name]) for name in ("lon", "lat")}
    table["H"] = load_dataset("rockies").sel(at, method="nearest").values
    table.to_csv(tmp_path / "stations.csv", sep=";", index=False)
    monkeypatch.setenv("SURVEYS", ".")
    path = config(
        (f'grid = "{GRAVITY}"', 'stations = "${SURVEYS}/stations.csv"\n[survey]\nspacing = "5m"'),
        ("-118/-116/50/51", "-117.958333333/-116.04/50.041666667/50.96"),
    )
    assert topograv_cli(f"geoid {path} --out from-stations.csv").status == 0
    first, second = (pd.read_csv(tmp_path / name) for name in ("grid.csv", "from-stations.csv"))
    assert list(first) == ["lon", "lat", "geoid", "height_anomaly"]
    assert second.to_numpy() == pytest.approx(first.to_numpy(), abs=3e-3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 2", "has version 2, but this topograv reads up to 1"),
        ("version = 1", "", "must begin with: version = 1"),
        ("cap = 1.0", "cap = ", "not TOML"),
        ("cap = 1.0", "cap_radius = 1.0", "unknown key recipe.cap_radius"),
        ("cap = 1.0", 'cap = "wide"', "recipe.cap: Input should be a valid number"),
        ("cap = 1.0", "cap = true", "recipe.cap cannot be true or false"),
        ("cap = 1.0", "cap = 1.4", "leaves the gravity grid"),
        ("cap = 1.0", "downward = { alpha = 1 }", "unknown key recipe.downward.alpha"),
        ("cap = 1.0", 'omit = ["geoid"]', "unknown term to omit 'geoid'"),
        ('"molodenskii"', '"meissl"', "unknown kernel 'meissl'; choose from"),
        ('file = "egm96"', "", "the key model.file is missing"),
        ('file = "rockies"', 'file = "${NO_SUCH}/dem.nc"', "variable NO_SUCH is not set"),
        ('file = "rockies"', 'file = "dem.nc"', "dem.nc: there is no such file"),
        ('file = "rockies"', 'file = "rockies"\ndensity = { path = "x" }', "key dem.density.path"),
        ('file = "rockies"', 'file = "himalaya"', "but the caps need"),
        ("grid = ", "stations = 'x'\ngrid = ", "either grid or stations"),
        ("-118/-116/50/51", "-118/-116", "four numbers"),
    ],
)
def test_a_faulty_config_gets_one_line(topograv_cli, config, tmp_path, old, new, message):
    status, _, err = topograv_cli(f"geoid {config((old, new))} --out geoid.nc --quiet")
    assert (status, err.count("\n")) == (2, 1)
    assert message in err
    assert not (tmp_path / "geoid.nc").exists()


def test_gravity_in_si_units_is_refused_and_no_input_is_overwritten(topograv_cli, config, tmp_path):
    path = config()
    assert topograv_cli(f"geoid {path} --out job/{GRAVITY}").status == 2
    table = pd.read_csv(tmp_path / "job" / GRAVITY)
    table.assign(anomaly=table.anomaly / 1e5).to_csv(tmp_path / "job" / GRAVITY, index=False)
    assert "gravity must be in mGal" in topograv_cli(f"geoid {path} --out geoid.nc").err


def test_the_auvergne_case_runs_the_documented_config():
    case = EXAMPLES.parents[1] / "cases" / "gnss" / "auvergne.config"
    assert case.read_bytes() == (EXAMPLES / "auvergne.toml").read_bytes()


@pytest.mark.parametrize(
    ("header", "values", "flags"),
    [
        ("Longitude;Latitude;Geoid (m)\n", "40,25", ""),
        ("lon;lat;Ellipsoidal height;Orthometric height\n", "140,25;100", ""),
        ("lon;lat;H;h\n", "100;140,25", ""),
        ("", "40,25", "--points-columns lon,lat,zeta"),
    ],
)
def test_benchmarks_are_read_under_their_usual_headings(
    topograv_cli, tmp_path, header, values, flags
):
    axis = [0.0, 1.0, 2.0, 3.0]
    xr.DataArray(40.0, {"lat": axis, "lon": axis}, ("lat", "lon"), "N").to_netcdf(tmp_path / "n.nc")
    (tmp_path / "marks.csv").write_text(f"{header}1,5;1,5;{values}\n2,5;0,5;{values}\n")
    run = topograv_cli(f"gnss --geoid n.nc --points marks.csv {flags}")
    assert "bias = 0.2500" in run.out, run.err


def test_nested_dems_give_the_same_geoid_and_the_datum_is_printed(topograv_cli, config):
    def run(*replacements):
        small = ('"-118/-116/50/51"', '"-117.2/-116.8/50.3/50.7"'), ("240", "180")
        path = config(*small, ("[recipe]", '[recipe]\nw0 = "ellipsoid"'), *replacements)
        done = topograv_cli(f"geoid {path} --out out.csv")
        assert done.status == 0, done.err
        assert "zero-tide, W0 = 62636860.85 m2/s2, zero-degree term -0.937 m" in done.err
        return pd.read_csv("out.csv").geoid.to_numpy()

    inner = '[[dem]]\nfile = "rockies"\nwindow = "-117.5/-116.5/50/51"\n[[dem]]'
    assert run(("[dem]", inner)) == pytest.approx(run(), abs=1e-4)
