"""The traced coverage is current, and a small sample of seeded faults is caught."""

import ast
import json
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

from gravcheck.catalogue.finding import select
from gravcheck.report.coverage import claims, coverage, traced

VALIDATION = Path(__file__).resolve().parents[2]
SECONDS = json.loads((VALIDATION.parent / "reports" / "case-seconds.json").read_text("utf-8"))


def audit(*arguments):
    """The tool rewires topograv, so it gets a process of its own."""
    path = os.pathsep.join([str(VALIDATION), os.environ.get("PYTHONPATH", "")])
    command = [sys.executable, "-m", "audit", *map(str, arguments)]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr[-2000:]


def test_every_case_is_traced_and_every_function_has_a_case():
    assert sorted(SECONDS) == [entry.id for entry in select()], "run make coverage"
    for name, cases in traced().items():
        assert cases, f"no case calls {name}"
        assert cases == sorted(cases, key=SECONDS.get), name


def test_the_cheapest_cases_still_call_what_is_recorded():
    first = {cases[0] for cases in traced().values() if cases}
    audit("trace", "--check", *sorted(case for case in first if SECONDS[case] < 0.5))


def test_every_section_of_the_papers_has_functions_that_cases_call():
    sections = coverage(claims(), traced())
    assert [f"{row.paper}:{row.section}" for row in sections if row.missing] == []


def test_a_claim_counts_only_where_the_case_calls_the_function():
    covers = {"caller": ["makhloof2007:3.3.1.1"], "claimant": ["makhloof2007:3.3.1"]}
    rows = coverage(covers, {"topograv.masses.Airy": ["cheaper", "caller"]})
    assert {row.section: row.cases for row in rows if row.cases} == {"3.3.1": ["caller"]}


def test_a_sample_of_faults_is_caught(tmp_path):
    files = ["bodies/cap", "bodies/plate", "masses/airy", "masses/pratt", "spectral/second_order"]
    within = [word for file in files for word in ("--within", file)]
    cases = [f"definitions/{name}" for name in ("closed-bodies", "mass-models", "second-order-*")]
    options = ["--count", 20, "--negations", 0, "--least", 0.95, "--out", tmp_path / "faults.json"]
    audit("faults", *cases, *within, *options)
    score = json.loads((tmp_path / "faults.json").read_text("utf-8"))["exhibits"][0]
    assert score["rows"][-1][2] >= 15  # by a failed check, and not by a crash


def test_a_fault_that_no_case_sees_survives(tmp_path):
    options = ["--count", 3, "--negations", 1, "--out", tmp_path / "faults.json"]
    audit("faults", "definitions/nodes", "--within", "masses/pratt", *options)
    survivors = json.loads((tmp_path / "faults.json").read_text("utf-8"))["exhibits"][1]["rows"]
    assert [row[3] for row in survivors if "pratt" in row[0]] == ["no case evaluates it"] * 3


def test_only_arithmetic_that_reaches_a_result_is_seeded(monkeypatch):
    monkeypatch.syspath_prepend(str(VALIDATION))
    from audit.arithmetic import flowing

    source = "def f(a):\n b = a * 2\n c = a - 3\n if c + 1 > 0:\n  warn(a / 4)\n return b[a + 5]"
    nodes = flowing(ast.parse(source).body[0])
    assert [ast.unparse(node) for node in nodes if isinstance(node, ast.BinOp)] == ["a * 2"]


def test_the_lists_of_choices_and_reasons_name_what_the_source_has(monkeypatch):
    monkeypatch.syspath_prepend(str(VALIDATION))
    from audit.arithmetic import SOURCE, sites

    found, listed = sites(), {}
    for name in ("choices", "harmless"):
        listed[name] = tomllib.loads((VALIDATION / "audit" / f"{name}.toml").read_text("utf-8"))
    for file, entry in listed["choices"].items():
        words = set(re.findall(r"\w+", (SOURCE / file).read_text("utf-8")))
        assert {*entry.get("functions", ()), *entry.get("variables", ())} <= words, file
    for file, reasons in listed["harmless"].items():
        own = [site for site in found if site.file == file]
        assert set(reasons) <= {s.operation for s in own} | {s.function for s in own}, file
