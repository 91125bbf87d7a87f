"""Every case of the catalogue. Those of the full suite run when GRAVCHECK_SUITE=full."""

import os

import pytest

from gravcheck.catalogue.finding import select
from gravcheck.running.runner import run_case


@pytest.mark.parametrize("entry", select(), ids=lambda entry: entry.id)
def test_case(entry):
    if entry.load().suite == "full" and os.environ.get("GRAVCHECK_SUITE") != "full":
        pytest.skip("belongs to the full suite: set GRAVCHECK_SUITE=full")
    result = run_case(entry)
    if result.status == "skipped":
        pytest.skip(result.message)
    failed = [str(check) for check in result.checks if not check.passed]
    assert result.status != "fail", result.message or "\n".join(failed)
