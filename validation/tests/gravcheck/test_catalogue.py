import json

import pytest

from gravcheck.catalogue.finding import CASES, select
from gravcheck.report.bibliography import references
from gravcheck.results.records import Results
from gravcheck.running.runner import run_case
from topograv import InputError


def ids(*patterns, **options):
    return [entry.id for entry in select(patterns, **options)]


def test_a_family_a_glob_and_an_id_select_the_same_cases():
    assert ids("shell") == ids("shell/") == ids("shell/*") == ids("shell", "shell/above")
    assert ids("shell/above") == ids(str(CASES / "shell" / "above.toml")) == ["shell/above"]


def test_the_full_suite_includes_the_quick_one(own_case):
    own_case()
    folder = str(own_case(("fields", 'suite = "full"\nfields'), name="slow").path.parent)
    assert ids(folder, suite="quick") == ["mine/hill"]
    assert ids(folder, suite="full") == ["mine/hill", "mine/slow"]


def test_a_folder_without_cases_does_not_hide_a_family(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shell" / "above").mkdir(parents=True)
    assert ids("shell/above") == ["shell/above"]


def test_a_mistyped_id_draws_a_suggestion():
    with pytest.raises(InputError, match="did you mean rough/everest-surface"):
        ids("rough/everest-surfce")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 2", "has version 2"),
        ("version = 1\n", "", "needs version = 1"),
        ('"rough"', '"ruff"', "unknown kind 'ruff'"),
        ('"v_uu"', '"v_zz"', "unknown field 'v_zz'"),
        ("title", "titel", "unknown key titel"),
        ("[ground]", "[ground", "is not TOML"),
        ("[truth]", "[constants]\ng = 1\n[truth]", "unknown constant 'g'"),
        ("[truth]", "[tolerance]\nvector = inf\n[truth]", "tolerance.vector"),
        ("[truth]", "[tolerance]\nvector = 5\n[truth]", "needs a reason"),
    ],
)
def test_a_malformed_case_gets_one_line(gravcheck_cli, own_case, old, new, message):
    status, _, err = gravcheck_cli("run", own_case((old, new)).path)
    assert (status, err.count("\n")) == (2, 1)
    assert message in err
    assert "hill.toml" in err


def test_a_case_saved_on_windows_is_read(own_case):
    entry = own_case()
    expected, text = entry.load(), entry.path.read_text().replace("\n", "\r\n")
    for encoding in ("utf-8-sig", "utf-16"):
        entry.path.write_bytes(text.encode(encoding))
        assert entry.load() == expected


def test_a_run_writes_the_contract_and_exits_by_it(gravcheck_cli, own_case, tmp_path):
    own_case()
    own_case(("[truth]", '[tolerance]\nreason = "Absurd."\nvector = 1e-30\n[truth]'), name="tight")
    status, out, _ = gravcheck_cli("run", "mine", "--out", "out", "--no-report", "--jobs", 1)
    assert status == 1
    assert "1 pass, 1 fail" in out
    data = json.loads((tmp_path / "out" / "results.json").read_text(), parse_constant=pytest.fail)
    assert {c["id"]: c["status"] for c in data["cases"]} == {
        "mine/hill": "pass",
        "mine/tight": "fail",
    }
    assert data["schema_version"] == 1
    assert data["versions"]["numpy"]
    assert data["hardware"]["cores"] >= 1
    assert len(data["data"]["himalaya.nc"]) == 64
    assert len(Results.read(tmp_path / "out").cases[0].checks) == 5


def test_bad_input_met_while_running_is_recorded(own_case):
    result = run_case(own_case(('"scattered"\ncount = 2', "[[86.92, 95]]")))
    assert (result.status, result.cause) == ("fail", "bad-input")
    assert "95" in result.message


def test_a_frozen_truth_is_refused_once_its_inputs_change(own_case):
    freeze = ("fields", "frozen = true\nfields")
    assert "is missing" in run_case(own_case(freeze)).message
    assert run_case(own_case(freeze), freezing=True).status == "pass"
    assert run_case(own_case(freeze)).status == "pass"
    moved = run_case(own_case(freeze, ("500", "500.001")))
    assert moved.status == "fail"
    assert "points.height has changed" in moved.message


def test_every_case_loads_and_cites_known_works():
    known = references()
    for entry in select():
        case = entry.load()
        assert not {*case.truth.cite, *(s.split(":")[0] for s in case.covers)} - known.keys(), (
            entry.id
        )
    for key, reference in known.items():
        assert f"{{{key}," in reference.bibtex
        assert reference.field("title"), key


def test_a_loop_without_its_normal_gravity_is_refused(gravcheck_cli, tmp_path):
    text = (CASES / "closed-loop" / "stokes-2160.toml").read_text("utf-8")
    (tmp_path / "loop.toml").write_text(text.replace("normal_gravity =", "radius ="), "utf-8")
    status, _, err = gravcheck_cli("run", tmp_path / "loop.toml", "--no-report")
    assert status == 2
    assert "needs normal_gravity" in err
