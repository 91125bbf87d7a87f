"""The jobs coefficients, synthesis, stokes, continuation and geoid, as an outsider meets them."""

import json
import shlex
import shutil
from importlib.util import find_spec

import numpy as np
import pytest

from gravcheck.catalogue.finding import select
from gravcheck.running.by_files import export_case, score
from gravcheck.running.judging import run_solver
from gravcheck.running.runner import Terms
from gravcheck.solvers.choice import Choice
from topograv import InputError

OTHER = {"G": 6.6e-11, "radius": 6_378_137.0, "crust_density": 2000.0, "normal_gravity": 9.0}


@pytest.mark.parametrize(
    "name",
    [
        "coefficients/easy",
        "synthesis/easy",
        "rtm/model-at-stations",
        "stokes/easy",
        "continuation/noisy",
        "closed-loop/easy",
    ],
)
def test_the_example_passes_under_other_constants(name, tmp_path, topograv_cli):
    (entry,), terms = select([name]), Terms(constants=OTHER)
    export_case(entry, tmp_path, terms)
    example = json.loads((tmp_path / "task.json").read_text(encoding="utf-8"))["example"]
    run = topograv_cli(shlex.join(example[1:]))
    assert run.status == 0, run.err
    assert score(entry, tmp_path / "result.csv", terms).status == "pass"
    if name in ("coefficients/easy", "stokes/easy"):
        assert score(entry, tmp_path / "result.csv").status == "fail"


class Spoiled:
    jobs = ("coefficients", "stokes", "continuation")

    def __init__(self, spoil):
        self.spoil = spoil

    def solve(self, task):
        return {name: self.spoil(task, values) for name, values in task.solve().items()}


@pytest.mark.parametrize(
    ("name", "spoil", "hint"),
    [
        ("coefficients/easy", lambda t, x: x * (-1) ** t.rows()["m"], "Condon-Shortley"),
        ("coefficients/easy", lambda t, x: np.where(t.rows()["n"], x, 1), "but for degree 0"),
        ("stokes/easy", lambda t, x: x.reshape(t.nodes.shape)[::-1], "rows run the other way"),
        ("continuation/easy", lambda t, x: t.gravity.on(t.nodes), "nothing was continued"),
    ],
)
def test_a_usual_fault_is_named(name, spoil, hint):
    result = run_solver(select([name])[0], Spoiled(spoil))
    assert result.status == "fail"
    assert hint in " ".join(result.notes)


@pytest.mark.parametrize(
    ("solver", "present", "name"),
    [
        ("pyshtools", True, "coefficients/easy"),
        ("pyshtools", True, "synthesis/easy"),
        ("pyharm", find_spec("pyharm"), "coefficients/easy"),
        ("pyharm", find_spec("pyharm"), "synthesis/easy"),
        ("geographiclib", shutil.which("Gravity"), "synthesis/easy"),
        ("gmt", shutil.which("gmt"), "stokes/easy"),
        ("gmt", shutil.which("gmt"), "continuation/easy"),
        ("harmonica-sources", find_spec("harmonica"), "continuation/easy"),
    ],
    ids=lambda value: value if isinstance(value, str) and not value.startswith("/") else "",
)
def test_outside_programs_confirm_the_easy_truths(solver, present, name):
    if not present:
        pytest.skip(f"{solver} is not installed")
    result = run_solver(select([name])[0], Choice(solver))
    assert result.checks, result.message
    assert all(check.passed for check in result.checks)


@pytest.mark.parametrize("solver", ["gmt", "geographiclib"])
def test_an_absent_program_is_named(solver, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="is not installed"):
        Choice(solver).load()
