import json
from xml.etree import ElementTree

import numpy as np
import pytest

from gravcheck.results.baseline import compare
from gravcheck.results.records import CaseResult, Results, verdict
from gravcheck.scoring.outcome import Check

TRUTH = np.array([100.0, 200.0, 300.0])


def run(errors=(1e-5, -2e-5, 0), tolerance=1e-3, shift=0, name="v", **case):
    checks = [Check.against(name, TRUTH + shift + errors, TRUTH + shift, tolerance)]
    given = {"id": "a/one", "status": verdict(checks), "checks": checks} | case
    return Results(cases=[CaseResult(**given), CaseResult(id="a/two", status="skipped")])


@pytest.mark.parametrize(
    ("new", "message"),
    [
        (run(errors=(1e-5, -4e-5, 0)), "the error grew"),
        (run(errors=(np.nan, 0, 0)), "went from pass to fail"),
        (run(shift=1e-4), "drifted"),
        (run(tolerance=1e-2), "widened"),
        (run(name="w"), "the check v has vanished"),
        (run(id="a/renamed"), "has vanished"),
        (run(status="skipped", checks=[]), "has become skipped"),
        (run(status="known-discrepancy"), "went from pass to known-discrepancy"),
    ],
)
def test_a_change_for_the_worse_is_caught_inside_the_tolerance(new, message):
    assert message in " ".join(compare(run(), new).regressed["a/one"])


def test_a_single_value_may_not_drift_even_towards_its_truth():
    def measured(value):
        return run(checks=[Check.against("scatter", value, 0, 5)])

    assert "drifted" in compare(measured(3.3), measured(3.2)).regressed["a/one"][0]
    assert not compare(measured(3.3), measured(3.3 + 1e-9)).regressed


def test_rounding_is_no_regression_even_if_it_moves_the_worst_point():
    assert not compare(
        run(errors=(2e-5, -2e-5 + 1e-12, 0)), run(errors=(2e-5, -2e-5 - 1e-12, 0))
    ).regressed
    assert not compare(run(errors=(0, 0, 0)), run(errors=(0, 0, 1e-12))).regressed
    assert not compare(run((0, 0, 0), 1e-11), run((0, 0, 2e-13), 1e-11)).regressed


def test_a_quick_run_is_not_asked_for_the_full_suite():
    old, new = run(suite="full"), Results(suite="quick", cases=run().cases[1:])
    assert not compare(old, new).regressed
    assert compare(run(), new).regressed
    assert compare(old, Results(suite="full", cases=new.cases)).regressed


def test_only_cases_with_outside_data_can_be_excused():
    skipped = run(status="skipped", checks=[])
    assert compare(run(), skipped, without_outside_data=True).regressed
    assert compare(run(inputs={"file": "0"}), skipped).regressed
    assert not compare(run(inputs={"file": "0"}), skipped, without_outside_data=True).regressed


def test_accept_then_compare(gravcheck_cli, tmp_path):
    run().write(tmp_path / "good.json")
    run(errors=(0, 1e-4, 0)).write(tmp_path / "worse.json")
    assert gravcheck_cli("accept", "good.json")[0] == 0
    assert gravcheck_cli("compare", "reports/baseline.json", "good.json")[0] == 0
    arguments = ("compare", "reports/baseline.json", "worse.json")
    status, out, _ = gravcheck_cli(*arguments, "--junit", "j.xml", "--markdown", "m.md")
    assert (status, "1 of 2 cases regressed" in out) == (1, True)
    assert ElementTree.parse(tmp_path / "j.xml").find("testsuite").get("failures") == "1"
    assert "the error grew" in (tmp_path / "m.md").read_text()
    assert gravcheck_cli(*arguments, "--only", "a/two")[0] == 0
    assert "accepted a/one" in gravcheck_cli("accept", "worse.json")[1]
    assert gravcheck_cli(*arguments)[0] == 0


def test_a_failing_run_is_accepted_only_on_request(gravcheck_cli, tmp_path):
    run(errors=(np.nan, 0, 0)).write(tmp_path / "bad.json")
    assert gravcheck_cli("accept", "bad.json")[0] == 2
    assert not (tmp_path / "reports").exists()
    assert gravcheck_cli("accept", "bad.json", "--with-failures")[0] == 0
    assert gravcheck_cli("compare", "reports/baseline.json", "bad.json")[0] == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{", "is not JSON"),
        ("[]", "needs schema_version"),
        (json.dumps({"schema_version": 2, "cases": []}), "upgrade"),
        (json.dumps({"schema_version": 1, "cases": []}), "no case"),
        (json.dumps({"schema_version": 1, "cases": [{"id": "a", "status": "fine"}]}), "status"),
    ],
)
def test_an_unusable_baseline_is_bad_input(gravcheck_cli, tmp_path, text, message):
    (tmp_path / "old.json").write_text(text)
    run().write(tmp_path / "new.json")
    status, _, err = gravcheck_cli("compare", "old.json", "new.json")
    assert (status, err.count("\n"), message in err) == (2, 1, True)


def test_no_input_is_overwritten(gravcheck_cli, tmp_path):
    run().write(tmp_path / "results.json")
    before = (tmp_path / "results.json").read_bytes()
    assert gravcheck_cli("compare", ".", ".", "--junit", "results.json")[0] == 2
    assert gravcheck_cli("accept", ".", "--baseline", "results.json")[0] == 2
    assert (tmp_path / "results.json").read_bytes() == before
