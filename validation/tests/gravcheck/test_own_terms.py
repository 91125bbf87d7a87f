"""A program is judged on its own constants, tolerances and limits."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gravcheck.catalogue.finding import select, select_one
from gravcheck.running import choosing
from gravcheck.running.judging import run_solver
from gravcheck.running.runner import Terms
from gravcheck.solvers import Unsupported
from gravcheck.solvers.choice import as_solver

TESSEROIDS = {"G": 6.673e-11, "radius": 6378137.0}


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


def with_constants(**constants):
    def solve(task):
        return task.changed(constants=replace(task.constants, **constants)).solve()

    return as_solver(solve, "built in")


@pytest.mark.parametrize("case", ["shell/above", "start/flat-prisms"])
def test_another_radius_is_recognised_and_then_passes(case):
    solver = with_constants(**TESSEROIDS)
    missed = run_solver(select_one(case), solver)
    assert missed.status == "fail"
    assert "--constant radius=6378137 --constant G=6.673e-11" in missed.notes[0]
    assert not any("6.68" in note for note in missed.notes)
    own = run_solver(select_one(case), solver, Terms(constants=TESSEROIDS))
    assert (own.status, own.constants) == ("pass", TESSEROIDS)


def test_another_density_is_not_blamed_on_the_radius():
    missed = run_solver(select_one("shell/above"), with_constants(crust_density=2672.5))
    assert "another density" in missed.notes[0]


def test_a_frozen_truth_follows_the_constants_and_stays_as_it_is(own_case, tmp_path):
    entry = own_case(("fields", "frozen = true\nfields"))
    case, context = Terms().applied(entry, freezing=True)
    case.truth_of(context, case.pose(context))
    before = entry.path.with_suffix(".truth.json").read_text()
    terms = Terms(constants={"crust_density": 2000.0})
    for _ in ("computed", "from the cache"):
        assert run_solver(entry, with_constants(), terms).status == "pass"
    assert run_solver(entry, with_constants(crust_density=2670.0), terms).status == "fail"
    assert len(list((tmp_path / "cache").rglob("*.json"))) == 1
    assert entry.path.with_suffix(".truth.json").read_text() == before


def test_flat_prisms_pass_at_their_own_tolerance_from_the_exported_files(gravcheck_cli, tmp_path):
    choclo = pytest.importorskip("choclo")
    gravcheck_cli("export", "start/flat-prisms", "--out", "task")
    prisms, points = (pd.read_csv(f"task/{name}.csv") for name in ("prisms", "points_xy"))
    points["v_u"] = [
        1e5 * sum(choclo.prism.gravity_u(*place, *prism) for prism in prisms.to_numpy())
        for place in points[["east", "north", "height"]].to_numpy()
    ]
    points.to_csv("result.csv", index=False)
    score = ("score", "start/flat-prisms", "result.csv")
    assert gravcheck_cli(*score)[0] == 1
    assert gravcheck_cli(*score, "--tolerance", "tensor=0.1")[0] == 1
    assert gravcheck_cli(*score, "--tolerance", "vector=0.1", "--tolerance", "gravity=1e-3")[0] == 1
    status, out, _ = gravcheck_cli(*score, "--tolerance", "vector=0.1", "--out", "scored")
    assert (status, "tolerance 0.1 mGal" in out) == (0, True)
    (case,) = json.loads((tmp_path / "scored" / "results.json").read_text())["cases"]
    assert case["tolerances"] == {"vector": 0.1}
    assert 1e-3 < case["checks"][0]["error"] < case["checks"][0]["tolerance"] == 0.1


def test_a_score_that_forgets_the_exports_constants_is_told(gravcheck_cli, topograv_cli, tmp_path):
    gravcheck_cli("export", "start/flat-prisms", "--out", ".", "--constant", "crust_density=2000")
    topograv_cli(json.loads((tmp_path / "task.json").read_text())["example"][1:])
    status, out, _ = gravcheck_cli("score", "start/flat-prisms", "result.csv")
    assert (status, "add --constant crust_density=2000.0" in out) == (1, True)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--tolerance vektor=1", "'vektor'"),
        ("--tolerance vector=-1", "must be positive"),
        ("--tolerance vector=nan", "must be positive"),
        ("--tolerance 0.1", "NAME=NUMBER"),
        ("--constant R=6378137", "unknown constant"),
        ("--constant G=0", "must be positive"),
        ("--job fields", "unknown job"),
        ("--limits flat", "unknown limit"),
        ("--limits flat-earth", "none of these cases"),
        ("--command true\t{grid}", "unknown placeholder 'grid'"),
    ],
)
def test_wrong_terms_are_refused(gravcheck_cli, flags, message):
    status, _, err = gravcheck_cli("run", "shell/above", "--no-report", *flags.split(" "))
    assert (status, message in err) == (2, True), err


def test_limits_choose_the_cases_that_a_program_can_attempt():
    entries = select(["start", "shell/above", "shell/regular", "cap/hayford"])

    def chosen(limits, job="field"):
        able = choosing.Abilities.named(job, limits)
        return [entry.id for entry in choosing.within(entries, able)]

    assert chosen("flat-earth") == ["start/flat-prisms"]
    assert chosen("above-masses") == ["shell/above", "start/flat-prisms"]
    assert chosen("no-cap") == ["shell/above", "shell/regular", "start/flat-prisms"]
    assert "start/terrain-correction" in chosen("flat-earth", "reduction")


def test_a_run_that_judged_nothing_fails_and_is_no_baseline(gravcheck_cli, tmp_path):
    (tmp_path / "declines.sh").write_text("echo no caps here >&2; exit 77\n")
    flags = ("--command", "sh declines.sh", "--no-report", "--out", "results")
    status, out, _ = gravcheck_cli("run", "start/flat-prisms", *flags)
    assert (status, "no caps here" in out, "nothing was judged" in out) == (1, True, True)
    assert gravcheck_cli("accept", "results", "--baseline", "baseline.json")[0] == 2


def test_a_missing_harmonic_correction_is_named():
    def plain(task):
        if task.job != "rtm":
            raise Unsupported
        return task.changed(below_mean="newton").solve()

    missed = run_solver(select_one("start/residual-terrain"), as_solver(plain, "plain"))
    assert np.isfinite(missed.checks[0].error)
    assert missed.notes == ["gravity lacks the harmonic correction 4πGρd below the mean surface."]


@pytest.mark.parametrize(
    ("name", "text"),
    [("deep.toml", "a = " + "[" * 100_000), ("deep.json", "[" * 100_000)],
    ids=["toml", "json"],
)
def test_a_deeply_nested_file_is_refused(gravcheck_cli, tmp_path, name, text):
    (tmp_path / name).write_text(text)
    status, _, err = gravcheck_cli("list" if name.endswith("toml") else "report", name)
    assert (status, "nested too deeply" in err) == (2, True)
