"""What holds for every job: its cases go out as files, and any program can answer them."""

import json
import os

import pandas as pd
import pytest

from gravcheck.catalogue.case import Staged
from gravcheck.catalogue.finding import select
from gravcheck.catalogue.kinds import kind_modules, kind_named
from gravcheck.jobs.job_case import JobCase
from gravcheck.jobs.task import JOBS
from gravcheck.running import choosing

EXPORTABLE = choosing.within(select(), choosing.Abilities())
ONE_OF_EACH = [
    "start/flat-prisms",
    "start/terrain-correction",
    "start/helmert-effects",
    "start/residual-terrain",
    "tesseroid/single-layer",
]
FULL = os.environ.get("GRAVCHECK_SUITE") == "full"


@pytest.mark.parametrize("job", JOBS)
def test_each_job_has_two_cases_with_independent_truth_and_one_is_quick(job):
    cases = [case for case in (entry.load() for entry in EXPORTABLE) if case.job_name() == job]
    cases = [case for case in cases if case.truth.kind in ("closed-form", "quadrature")]
    assert len(cases) >= 2
    assert any(case.suite == "quick" for case in cases)


def test_no_kind_does_everything_in_one_run():
    runs = {name: kind_named(name, None).run for name in kind_modules()}
    assert [name for name, run in runs.items() if run not in (JobCase.run, Staged.run)] == []


@pytest.mark.parametrize("case", [entry.id for entry in EXPORTABLE] if FULL else ONE_OF_EACH)
def test_the_example_passes_and_a_spoilt_result_does_not(
    gravcheck_cli, topograv_cli, tmp_path, case
):
    status, _, err = gravcheck_cli("export", case, "--out", ".")
    if status and " needs " in err:
        pytest.skip(err)
    task = json.loads((tmp_path / "task.json").read_text())
    ran = topograv_cli(task["example"][1:])
    assert ran.status == 0, ran.err
    status, out, err = gravcheck_cli("score", case, "result.csv")
    assert status == 0, out + err
    result = pd.read_csv("result.csv")
    result[task["fields"]] *= -1
    result.to_csv("result.csv", index=False)
    status, out, _ = gravcheck_cli("score", case, "result.csv")
    assert (status, "opposite sign" in out) == (1, True), out
