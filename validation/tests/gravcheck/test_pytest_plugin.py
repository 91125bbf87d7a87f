"""The plugin, from a scratch project. ``.ci/check-install`` tries it on the installed wheel."""

import subprocess
import sys

PROJECT = """\
import pytest
from gravcheck.solvers import Unsupported

def biased(task):
    return {name: values + 0.05 for name, values in task.solve().items()}

class Declines:
    def solve(self, task):
        raise Unsupported("not today")

@pytest.mark.gravcheck("start/*", job="field,rtm", limits="flat-earth")
def test_enough(gravcheck_case):
    result = gravcheck_case.check(biased, tolerance={"vector": 0.1})
    assert result.checks[0].error == pytest.approx(0.05, abs=1e-3)

@pytest.mark.gravcheck("start/flat-prisms")
def test_strict(gravcheck_case):
    gravcheck_case.check(biased)

@pytest.mark.gravcheck("start/flat-prisms")
def test_declines(gravcheck_case):
    gravcheck_case.check(Declines)
"""


def run(folder, chosen):
    (folder / "test_mine.py").write_text(PROJECT)
    words = ["-p", "gravcheck.pytest_plugin", "--strict-markers", "-v", "-k", chosen]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", *words], cwd=folder, capture_output=True, text=True
    )
    return done.returncode, done.stdout


def test_each_chosen_case_is_a_test_and_a_miss_is_explained(tmp_path):
    status, out = run(tmp_path, "enough or strict")
    assert status == 1
    assert "test_enough[start/flat-prisms] PASSED" in out
    assert "test_enough[start/residual-terrain] PASSED" in out
    assert "test_strict[start/flat-prisms] FAILED" in out
    assert "v_u is off by a constant, 0.0" in out


def test_a_test_that_skips_every_case_fails_the_session(tmp_path):
    status, out = run(tmp_path, "declines")
    assert (status, "nothing was judged" in out) == (1, True)
