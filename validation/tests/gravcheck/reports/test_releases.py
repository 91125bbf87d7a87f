"""Recording releases, showing their history, and gating on speed."""

import json
import math
import subprocess
from itertools import cycle
from pathlib import Path

import numpy as np
import pytest

from gravcheck.formats import read_toml
from gravcheck.report import releases
from gravcheck.results.history import CaseError, Release, Workload, read_history
from gravcheck.running.speed_gate import least_rounds, race
from gravcheck.solvers.process import Usage

ROOT = Path(__file__).parents[4]
NOISE = np.linspace(0.97, 1.03, 9)


def release(name, error=1e-5, seconds=1.0, fixed=0.02, machine="one kind", question="a"):
    case = CaseError(
        job="field",
        status="pass",
        question=question,
        check="v_u",
        error=error,
        tolerance=1e-3,
        unit="mGal",
    )
    timed = Workload(
        job="field",
        question=question,
        seconds=list(seconds * NOISE),
        calibration=[fixed] * 9,
        memory=[100] * 9,
    )
    return Release(
        release=name,
        recorded="",
        program="mine",
        machine=machine,
        cases={"a/b": case},
        workloads={"a/b": timed},
    )


@pytest.mark.parametrize(
    ("changed", "expected"),
    [
        ({}, []),
        ({"seconds": 1.05, "error": 1.05e-5}, []),
        ({"seconds": 2.0, "fixed": 0.04}, []),  # the machine was busy
        ({"seconds": 2.0, "machine": "another kind"}, []),
        ({"seconds": 2.0, "error": 1e-4, "question": "b"}, []),
        ({"seconds": 1.3}, [1.3]),
        ({"error": 1e-4}, [10]),
    ],
)
def test_only_a_change_beyond_noise_is_listed(changed, expected):
    rows = releases.changes([release("1"), release("2", **changed)]).rows
    assert [row[-1] for row in rows] == pytest.approx(expected)


def test_no_line_joins_two_kinds_of_machine():
    history = [release("1"), release("2"), release("3", machine="another kind")]
    shown = {item.name: item for item in releases.of_job(history, "field")}
    (times,), (errors,) = shown["field-time"].series, shown["field-error"].series
    assert [math.isnan(value) for value in times.y] == [False, False, True, False]
    assert times.low[0] < times.y[0] == pytest.approx(50) != times.high[0]
    assert errors.y == [1e-5] * 3


def test_an_outside_program_gets_a_history_and_a_page(gravcheck_cli, tmp_path):
    script = "(echo lon,lat,height,v_u; tail -n +2 $1 | sed s/$/,-$2/)"
    (tmp_path / "mine.sh").write_text(script)
    for name, value in (("1.10", 50), ("1.9", 900)):
        command = f"sh {tmp_path}/mine.sh {{points}} {value}"
        gravcheck_cli(
            "run",
            "start/flat-prisms",
            "--command",
            command,
            "--repeat",
            7,
            "--no-report",
            "--out",
            "run",
        )
        assert gravcheck_cli("record", "run", "--release", name, "--history", "kept")[0] == 0
    assert gravcheck_cli("record", "run", "--release", "1.9", "--history", "kept")[0] == 2
    assert gravcheck_cli("record", "run", "--release", "../x", "--history", "kept")[0] == 2
    old, new = read_history(tmp_path / "kept")
    assert (old.release, new.release, new.program) == ("1.9", "1.10", "sh mine.sh {points} 50")
    assert old.cases["start/flat-prisms"].error > new.cases["start/flat-prisms"].error
    timed = new.workloads["start/flat-prisms"]
    assert len(timed.seconds) == len(timed.memory) == 7
    assert gravcheck_cli("report", "run", "--history", "kept", "--jobs", 1)[0] == 0
    assert "1.9 to 1.10" in (tmp_path / "run" / "releases.html").read_text()
    assert list((tmp_path / "run").rglob("field-time.pdf"))
    assert list((tmp_path / "run").rglob("changes.tex"))


def test_the_gate_on_simulated_times_of_a_wandering_machine():
    rng = np.random.default_rng(0)

    def alarms(slowdown):
        load = cycle(np.repeat(rng.lognormal(0, 0.3, 1000), 2))

        def timer(factor):
            return lambda: Usage(factor * next(load) * rng.lognormal(0, 0.08))

        return sum(race(timer(1), timer(slowdown), 14, 1.1, 1).slower for _ in range(40))

    assert (alarms(1.3) >= 36, alarms(1.0) <= 2, alarms(0.5)) == (True, True, 0)
    assert (least_rounds(1), least_rounds(13)) == (6, 10)


def test_the_gate_builds_and_compares_two_commits(gravcheck_cli, tmp_path):
    """The program states its own time, so nothing here depends on the clock."""

    def git(*words):
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
        subprocess.run(["git", *identity, *words], check=True, capture_output=True)

    git("init")
    for seconds in (1, 1.3):
        (tmp_path / "source.sh").write_text(f"echo gravcheck-seconds: {seconds} >&2")
        git("add", ".")
        git("commit", "-m", "next")
    flags = ("--build", "cp source.sh built.sh", "--run", "sh built.sh")
    status, out, _ = gravcheck_cli("speed", "HEAD~1", "HEAD", *flags)
    assert (status, "SLOWER 1.30 times 1 s" in out) == (1, True)
    assert gravcheck_cli("speed", "HEAD", "HEAD~1", *flags)[0] == 0
    assert gravcheck_cli("speed", "HEAD", "HEAD", *flags)[0] == 0
    assert gravcheck_cli("speed", "nowhere", "HEAD", *flags)[0] == 2
    assert gravcheck_cli("speed", "true", "false")[0] == 2


def test_every_listed_release_is_recorded_without_a_host_or_a_path():
    listed = read_toml(ROOT / "reports" / "releases.toml")["releases"]
    history = read_history(ROOT / "reports" / "history")
    assert {one.release: one.commit for one in history} == listed
    assert all(one.cases and one.workloads for one in history)
    measured = list((ROOT / "benchmarks" / "results").glob("kind-*/*-*.json"))
    assert {json.loads(path.read_text())["commit_hash"] for path in measured} == {*listed.values()}
    for path in [*measured, *(ROOT / "reports" / "history").iterdir()]:
        assert '"/' not in path.read_text()
