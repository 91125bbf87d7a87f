import os
import shlex
import sys
import time
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.finding import select_one
from gravcheck.jobs.field.task import Task, Terrain
from gravcheck.results.leaderboard import leaderboard
from gravcheck.results.records import CaseResult, Results
from gravcheck.running.judging import run_solver
from gravcheck.running.runner import Terms, run_cases
from gravcheck.scoring.outcome import Check
from gravcheck.solvers.choice import Choice
from gravcheck.solvers.faults import FAULTS
from topograv import Constants, Grid, InputError, Points, Raster

SOLVERS = """\
import os, sys, time

class Right:
    def solve(self, task):
        return task.solve()

class Downward:
    fields = ["v", "gravity"]
    def solve(self, task):
        assert task.fields == ("v", "gravity")
        return task.solve()

class Forgetful:
    def solve(self, task):
        return {"v": task.solve()["v"]}

class Short:
    def solve(self, task):
        return {name: values[:1] for name, values in task.solve().items()}

class Raising:
    def solve(self, task):
        return 1 / 0

class Exiting:
    def solve(self, task):
        sys.exit(0)

class Silent:
    def solve(self, task):
        pass

class Moody:
    def solve(self, task):
        if task.cap == 1:
            os._exit(3)
        if task.cap == 2:
            time.sleep(600)
        return {}
"""

COMMAND = """\
import sys
points, out, mode = sys.argv[1:]
if mode == "crash":
    sys.exit("it broke")
rows = open(points).read().split()
text = "\\n".join([rows[0] + ",v", *(row + ",1.5" for row in rows[1:])])
print(text, file=open(out, "w") if mode == "file" else sys.stdout)
"""

slow = pytest.mark.skipif(
    os.environ.get("GRAVCHECK_SUITE") != "full", reason="compiles a peer: set GRAVCHECK_SUITE=full"
)


@pytest.fixture
def mine(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "my_solvers.py").write_text(SOLVERS)
    return lambda name: Choice(f"{tmp_path / 'my_solvers.py'}:{name}")


@pytest.mark.parametrize(
    ("name", "status", "cause", "message"),
    [
        ("Right", "pass", None, ""),
        ("Downward", "skipped", "missing-field", "no v_n, v_e, v_uu; its other fields are within"),
        ("Forgetful", "fail", "missing-field", "no v_n"),
        ("Short", "fail", None, "for 4 points"),
        ("Raising", "fail", "crashed", "ZeroDivisionError"),
        ("Exiting", "fail", "crashed", "SystemExit"),
        ("Silent", "fail", "crashed", "returned NoneType"),
    ],
)
def test_each_way_that_a_solver_ends_has_its_status(own_case, mine, name, status, cause, message):
    result = run_solver(own_case(), mine(name))
    assert (result.status, result.cause) == (status, cause)
    assert message in result.message


def test_fields_that_are_left_out_do_not_count_against_a_solver(own_case, mine):
    assert run_solver(own_case(), mine("Downward"), Terms(fields=["v", "v_u"])).status == "pass"


def test_the_run_goes_on_after_a_crash_and_a_hang(own_case, mine):
    frozen = "frozen = true\ncap = {}\nfields"
    entries = [own_case(("fields", frozen.format(cap)), name=f"cap{cap}") for cap in (1, 2, 3)]
    for entry in entries:
        case, context = entry.load(), Context(entry.path, freezing=True)
        case.truth_of(context, case.pose(context))
    start = time.monotonic()
    results = run_cases(entries[::2], partial(run_solver, solver=mine("Moody")))
    assert [case.cause for case in results.cases] == ["crashed", "missing-field"]
    assert "status 3" in results.cases[0].message
    patience = min(time.monotonic() - start, 2)
    results = run_cases(entries[1:2], partial(run_solver, solver=mine("Moody")), timeout=patience)
    assert (results.cases[0].status, results.cases[0].cause) == ("fail", "timed-out")


def test_a_solver_is_found_by_module_and_by_entry_point(tmp_path, monkeypatch, mine):
    monkeypatch.chdir(tmp_path)
    assert type(Choice("my_solvers:Right").load()).__name__ == "Right"
    info = tmp_path / "mine-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: mine\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[gravcheck.solvers]\nmine = my_solvers:Downward\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert type(Choice("mine").load()).__name__ == "Downward"
    assert Choice("topograv:method=fast").load().method == "fast"


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        (Choice("nobody"), "unknown solver"),
        (Choice("no_such_module:Solver"), "cannot be loaded"),
        (Choice("json:JSONDecoder"), "no method solve"),
        (Choice("topograv:method=guess"), "unknown method"),
        (Choice("./no-such-program {out}", is_command=True), "no program"),
    ],
)
def test_a_solver_that_cannot_be_loaded_is_bad_input(choice, message):
    with pytest.raises(InputError, match=message):
        choice.load()


def test_a_command_runs_on_the_exported_files_without_a_shell(own_case, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my program.py").write_text(COMMAND)

    def run(mode):
        template = f"{shlex.quote(sys.executable)} 'my program.py' {{points}} {{out}} {mode}"
        return run_solver(own_case(), Choice(template, is_command=True), Terms(fields=["v"]))

    for mode in ("file", "print", "print>redirected"):
        assert [check.value for check in run(mode).checks] == [1.5]
    assert not (tmp_path / "redirected").exists()
    crashed = run("crash")
    assert (crashed.cause, "status 1. it broke" in crashed.message) == ("crashed", True)


def test_the_command_line_judges_a_solver(gravcheck_cli):
    solver = "faulty:fault=sign"
    status, out, _ = gravcheck_cli("run", "shell/above", "--solver", solver, "--no-report")
    assert status == 1
    assert "v_u has the opposite sign" in out


def test_there_are_enough_seeded_faults():
    """The case harness/seeded-faults shows that each is caught."""
    assert len(FAULTS) >= 15
    assert select_one("harness/seeded-faults").load().suite == "quick"


def rough_task(window, shape, heights, fields, model="topography"):
    dem = Raster(Grid.regular(*window, shape), np.random.default_rng(0).uniform(-900, 3000, shape))
    lon, lat = dem.grid.lon[[1, -2]] + 0.001, dem.grid.lat[[2, -3]] + 0.002
    points = Points(lon, lat, np.maximum(dem.sample(lon, lat), 0) + heights)
    return Task(Terrain(dem, model), points, fields, constants=Constants(G=6.6e-11))


def misfit(name, task):
    """The largest error of any field, as a share of the field's size."""
    solver = Choice(name).load()
    task = replace(task, fields=tuple(name for name in solver.fields if name in task.units))
    found, right = solver.solve(task), task.solve()
    return max(np.abs(found[f] - right[f]).max() / np.abs(right[f]).max() for f in task.fields)


def test_the_adapter_of_pyshtools_converges_to_the_blocks():
    task = rough_task((0, 360, -90, 90), (12, 24), 2e6, (), "helmert1")
    coarse, fine = (misfit(f"pyshtools:oversampling={n}", task) for n in (8, 16))
    assert fine < 0.01
    assert fine < coarse / 3


@slow
def test_the_adapters_of_harmonica_agree_with_topograv():
    pytest.importorskip("harmonica")
    task = rough_task((179.95, 180.05, 40, 40.1), (8, 8), [0, 700], (), "helmert1")
    assert misfit("harmonica-best", task) < 1e-4 < misfit("harmonica", task) < 0.1
    inside = replace(task, points=task.points.at_height(task.points.height - [0.5, 700.5]))
    assert misfit("harmonica-best", inside) < 1e-4
    assert misfit("harmonica-prisms-best", task) < 0.01
    assert misfit("harmonica-prisms", task) < 0.01


def test_the_leaderboard_compares_times_on_shared_cases_only():
    def case(name, seconds, error):
        check = Check(name="v_u", error=error, tolerance=1)
        return CaseResult(id=name, status="pass", seconds=seconds, checks=[check])

    declined = CaseResult(id="b", status="skipped", cause="unsupported")
    runs = [
        Results(solver="ours", cases=[case("a", 1, 0.1), case("b", 100, 0.3)]),
        Results(solver="theirs", cases=[case("a", 4, 2.0), declined]),
    ]
    assert leaderboard(runs).exhibits[0].rows == [
        ["ours", 2, 0, 0, 2, 0.2, 0.3, 1],
        ["theirs", 1, 1, 0, 0, 2.0, 2.0, 4],
    ]
