"""What 0.1.0 wrote, and the code that its manual taught, still work."""

import json
import runpy
import shutil
import sys
from pathlib import Path

import pytest

from gravcheck import kinds
from gravcheck.catalogue import kinds as finder

STORED = Path(__file__).parents[1] / "stored" / "0.1.0"


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    monkeypatch.setattr(sys, "path", list(sys.path))


def test_its_cases_run_and_compare_with_its_baseline_and_results(gravcheck_cli):
    assert gravcheck_cli("run", "mine", "--out", "new", "--no-report", "--jobs", 1)[0] == 0
    for old in ("baseline.json", "results.json"):
        status, out, _ = gravcheck_cli("compare", old, "new")
        assert (status, out.splitlines()[-1]) == (0, "0 of 3 cases regressed")


def test_a_task_keeps_every_key_and_its_result_still_scores(gravcheck_cli, tmp_path):
    old = json.loads((tmp_path / "task.json").read_text())
    assert gravcheck_cli("export", "mine/makalu.toml", "--out", "task")[0] == 0
    new = json.loads((tmp_path / "task" / "task.json").read_text())
    for key in ("files", "conventions"):
        assert old.pop(key).keys() <= new[key].keys()
    assert sorted(old.pop("topograv")) == sorted(new["topograv"])
    assert old == {key: new[key] for key in old}
    assert gravcheck_cli("score", "mine/makalu.toml", "result.csv")[0] == 0


def test_its_solver_is_given_only_the_job_that_it_knew(gravcheck_cli, tmp_path):
    (tmp_path / "point_masses.py.txt").rename(tmp_path / "point_masses.py")
    words = [
        "run",
        "mine",
        "--solver",
        "point_masses:PointMasses",
        "--no-report",
        "--out",
        "new",
        "--jobs",
        "1",
    ]
    assert gravcheck_cli(*words)[0] == 1
    (case,) = json.loads((tmp_path / "new" / "results.json").read_text())["cases"]
    assert (case["id"], case["cause"], len(case["checks"])) == ("mine/makalu", None, 1)


def test_its_kind_runs_alone_and_from_a_case_file(tmp_path, monkeypatch):
    from gravcheck.catalogue.finding import select_one
    from gravcheck.running.runner import run_case

    module = (tmp_path / "outside_shell.py.txt").rename(tmp_path / "outside_shell.py")
    case = runpy.run_path(module)["case"]
    monkeypatch.setattr(kinds, "__path__", [*kinds.__path__, str(tmp_path)])
    finder.kind_modules.cache_clear()
    (tmp_path / "shell.toml").write_text(
        'version = 1\nkind = "outside-shell"\ntitle = ""\ndescription = ""\nfields = ["v"]\n'
        f'thickness = {case.thickness}\n[truth]\nkind = "closed-form"\nsource = "Newton"\n'
    )
    try:
        assert run_case(select_one(str(tmp_path / "shell.toml"))).status == "pass"
    finally:
        finder.kind_modules.cache_clear()
