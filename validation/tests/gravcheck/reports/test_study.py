"""gravcheck study on a synthetic hill country, as its user would run it."""

import csv
import shlex
import subprocess
import sys
import tomllib

import numpy as np
import pandas as pd
import pytest

from gravcheck.studies import dems
from gravcheck.studies.regional.command import command_for
from gravcheck.studies.regional.plan import FACTORS, Plan
from gravcheck.studies.regional.study import carry_out
from gravcheck.studies.regional.unresolved import extrapolated
from topograv import Grid, Points, Raster
from topograv.cli import main as topograv_main
from topograv.reductions import terrain_correction

BASE = ["study", "--dem", "dem.nc", "--points", "st.csv", "--radius", "6", "--threads", "1"]


def hills(lon, lat):
    waves = ((400, 40, 1), (150, 110, 2), (50, 290, 3), (15, 700, 4))
    return 1500 + sum(h * np.sin(k * lon + p) * np.cos(1.3 * k * lat + p) for h, k, p in waves)


def write_inputs(folder):
    grid = Grid.regular(7, 7.32, 46, 46.24, (72, 96))
    dem = Raster(grid, hills(grid.lon, grid.lat[:, None]))
    dem.to_xarray().to_netcdf(folder / "dem.nc")
    lon, lat = np.random.default_rng(0).uniform([7.1, 46.07], [7.22, 46.17], (40, 2)).T
    table = pd.DataFrame({"name": range(40), "lon": lon, "lat": lat, "height": hills(lon, lat)})
    table.to_csv(folder / "st.csv", index=False)
    return dem, table


@pytest.fixture
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_inputs(tmp_path)


def plan(**keys):
    usual = {"dem": "dem.nc", "points": "st.csv", "radius": 6, "coarsening": [2]}
    return Plan.model_validate(usual | keys)


def run_advised(command, monkeypatch):
    monkeypatch.setattr(sys, "argv", shlex.split(command))
    with pytest.raises(SystemExit) as ended:
        topograv_main()
    assert ended.value.code == 0
    return pd.read_csv("result.csv", comment="#")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    dem, table = write_inputs(folder)
    mine = terrain_correction(dem, table, cap=np.degrees(6 / 6371))
    mine.assign(terrain_correction=mine.terrain_correction + 0.25)[:2:-1].to_csv(
        folder / "mine.csv"
    )
    (folder / "plan.toml").write_text('version = 1\nmethods = ["prism", "moritz"]\ndraws = 2\n')
    more = ["plan.toml", "--results", "mine.csv", "--height-error", "3", "--target", "2"]
    command = [sys.executable, "-m", "gravcheck", *BASE, *more, "--out", "out"]
    ended = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    with (folder / "out" / "budget.csv").open(encoding="utf-8") as stream:
        rows = {(row["factor"], row["setting"]): row for row in csv.DictReader(stream)}
    return folder / "out", rows, ended, dem, table


def test_the_budget_has_every_factor_or_the_reason(study):
    out, rows, ended, *_ = study
    assert list(next(iter(rows.values()))) == ["factor", "setting", "field", "mean", "rms", "max"]
    assert {factor for factor, _ in rows} == {*FACTORS, "program"} - {"model"}
    assert "Mass model: this job takes no compensation" in (out / "index.html").read_text()
    assert "[3/10] resolution" in ended.stderr


def test_a_row_is_the_signed_change_of_that_setting(study):
    _, rows, _, dem, table = study
    near, full = (
        terrain_correction(dem, table, cap=np.degrees(km / 6371)).terrain_correction
        for km in (2, 6)
    )
    found = [float(rows["radius", "2 km"][key]) for key in ("mean", "rms", "max")]
    change = near - full
    expected = [change.mean(), np.sqrt((change**2).mean()), change.abs().max()]
    assert found == pytest.approx(expected, abs=2e-3)
    denser = float(rows["density", "100 kg/m³ too high"]["mean"])
    assert denser == pytest.approx(full.mean() * 100 / 2670, abs=2e-3)


def test_own_results_are_matched_by_place(study):
    _, rows, ended, *_ = study
    row = rows["program", "less blocks on a sphere"]
    assert [float(row["mean"]), float(row["max"])] == pytest.approx([0.25, 0.25], abs=2e-3)
    assert "has no row for 3 of the 40" in ended.stderr


def test_each_station_has_its_uncertainty(study):
    table = pd.read_csv(study[0] / "uncertainty.csv", comment="#")
    assert table.name.tolist() == list(range(40))
    parts = table.filter(like="_sigma_")
    assert parts.shape[1] == 3
    assert np.linalg.norm(parts, axis=1) == pytest.approx(table.terrain_correction_sigma)
    assert (table.terrain_correction_95 > 1.9 * table.terrain_correction_sigma).all()


def test_the_bibliography_has_what_was_used_and_nothing_else(study, typeset):
    text = (study[0] / "references.bib").read_text()
    keys = [line.partition("{")[2][:-1] for line in text.splitlines() if line.startswith("@")]
    assert keys == ["makhloof2007", "wichiencharoen1982", "topograv-etopo5", "topograv"]
    assert "ETOPO5" in typeset(study[0])


def test_the_pages_hold_in_a_browser(study, browse):
    assert browse(study[0]).keys() >= {"index.html", "factors.html", "program.html"}


def test_the_stored_plan_repeats_the_study_from_elsewhere(study):
    out, rows, *_ = study
    assert tomllib.loads((out / "study.toml").read_text())["version"] == 1
    findings = carry_out(
        Plan.read(out / "study.toml", {"factors": ["heights"], "results": None}), threads=1
    )
    again = list(csv.DictReader(findings.budget.as_csv().splitlines()))
    assert len(again) == 3
    assert all(row == rows[row["factor"], row["setting"]] for row in again)


@pytest.mark.parametrize(
    "keys",
    [
        {"target": 3, "ground_tolerance": 400},
        {
            "job": "field",
            "model": "airy",
            "fields": ["gravity", "xi"],
            "target": {"gravity": 9, "xi": 9},
        },
        {"job": "rtm", "smoothing": "gaussian:km=4", "target": {"gravity": 3}, "density": 2500.0},
        {
            "job": "reduction",
            "points": None,
            "region": "7.1/7.2/46.1/46.15",
            "spacing": "1m",
            "far_dem": "dem.nc",
        },
    ],
    ids=lambda keys: keys.get("job", "terrain"),
)
def test_the_advised_command_gives_what_was_tried(inputs, tmp_path, monkeypatch, keys):
    factors = ["radius", "resolution", "geometry", "ground"]
    findings = carry_out(plan(factors=factors, **keys), threads=1)
    advice, survey = findings.advice, findings.survey
    result = run_advised(command_for(advice.setup, survey, tmp_path / "out")[0], monkeypatch)
    assert advice.setup != survey.best
    for name, target in survey.plan.targets.items():
        parts = [f"{name}_shell", f"{name}_near"] if survey.plan.job == "reduction" else [name]
        assert result[parts].sum(axis=1).to_numpy() == pytest.approx(
            advice.change.values[name], abs=2e-3
        )
        assert advice.change.statistics(name).rms <= target


def test_a_target_out_of_reach_names_its_limit(inputs):
    advice = carry_out(plan(factors=["ground"], target=1e-3), threads=1).advice
    assert advice.limits == {"terrain_correction": "resolution"}
    assert advice.setup.ground == "smooth"
    keys = {"job": "field", "factors": ["density"], "density_error": 100, "target": 2}
    assert carry_out(plan(**keys), threads=1).advice.limits == {"gravity": "density"}


def test_a_second_dem_stands_for_the_errors_of_the_heights(inputs):
    dem, table = inputs
    Raster(dem.grid, dem.values + 10).to_xarray().to_netcdf("other.nc")
    table.assign(height=5000).to_csv("st.csv")
    keys = {"job": "field", "factors": ["heights", "stations"], "second_dem": "other.nc"}
    findings = carry_out(plan(**keys), threads=1)
    slab = 0.112 * 10 * (1 - 3.5 / np.hypot(3.5, 6))  # a disc of 6 km, 3.5 km below
    assert findings.budget.changes["heights"][0].statistics("gravity").mean == pytest.approx(
        slab, 0.05
    )
    size, _ = findings.uncertainties["gravity"].sources["heights"]
    assert size.mean() == pytest.approx(slab / np.sqrt(2), 0.05)
    assert ("stations", "", "no point stands on the ground") in findings.budget.unstudied


@pytest.mark.parametrize(
    ("words", "fault"),
    [
        (["--job", "rtm"], "needs a mean surface"),
        (["--model", "airy"], "model goes with the job field or reduction"),
        (["--job", "reduction", "--target", "1"], "one target cannot be in m and in mGal"),
        (["--target", "0"], "target"),
        (["--factors", "radios"], "radius"),
        (["--results", "st.csv"], "terrain_correction"),
        (["--height-error", "-1"], "height_error"),
    ],
)
def test_bad_input_is_refused_before_the_work(inputs, gravcheck_cli, words, fault):
    status, _, errors = gravcheck_cli(*BASE, *words, "--out", "out")
    assert status == 2
    assert fault in errors.splitlines()[-1]
    assert "best model" not in errors


def test_a_sample_repeats_and_spans_the_relief(inputs):
    dem, _ = inputs
    points = Points(dem.grid.lon, dem.grid.lat[:, None], dem.values)
    first, again, other = (dems.across_the_relief([dem], points, 100, seed) for seed in (1, 1, 2))
    assert first.tolist() == again.tolist() != other.tolist()
    tenths = np.quantile(points.height, np.linspace(0, 1, 11))
    assert np.histogram(points.height[first], tenths)[0] == pytest.approx([10] * 10, abs=1)


def test_noise_has_its_size_and_its_correlation_length():
    flat = Raster(Grid.regular(0, 4, 59, 61, (400, 400)), 1000)
    noise = dems.noisy(flat, 7, 0.03, np.random.default_rng(0)).values - 1000
    assert noise.std() == pytest.approx(7, rel=0.05)
    for shifted in (np.roll(noise, 6, 0), np.roll(noise, 6, 1)):
        assert np.mean(noise * shifted) / noise.var() == pytest.approx(1 / np.e, abs=0.05)


def test_steps_that_do_not_shrink_give_no_interval():
    steps, marks = np.random.default_rng(0).standard_normal((3, 2000)), np.ones((1, 2000))
    assert np.isnan(extrapolated(steps, marks, marks, (1, 4)).standard).all()
    halving = extrapolated(steps * [[1], [2], [4]], marks, marks, (1, 4))
    assert np.sqrt(np.mean(halving.standard**2)) == pytest.approx(3**-0.5, rel=0.1)
