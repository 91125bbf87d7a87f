"""The reference is made from the docstrings, so each public function's must be whole."""

import doctest
import importlib
import inspect
import json
import re
from pathlib import Path

import pytest

SURFACE = json.loads(Path(__file__).with_name("public_surface.json").read_text())
PACKAGES = sorted({name.rpartition(".")[0] for name in SURFACE if " " not in name})
PUBLIC = {
    f"{value.__module__}.{name}": value
    for package in map(importlib.import_module, PACKAGES)
    for name in package.__all__
    if inspect.isfunction(value := getattr(package, name)) or inspect.isclass(value)
}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)}
FIRST = ["effect", "field", "anomalies", "rtm", "terrain_correction", "reduce", "synthesize"]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_explains_each_argument_and_its_result(name):
    text, signature = inspect.getdoc(FUNCTIONS[name]) or "", inspect.signature(FUNCTIONS[name])
    listed = " ".join(re.findall(r"(?m)^    ([\w*, ]+):", text.partition("Args:")[2]))
    lacking = [word for word in signature.parameters if not re.search(rf"\b{word}\b", listed)]
    if signature.return_annotation not in (None, "None") and "Returns:" not in text:
        lacking.append("Returns:")
    if signature.parameters and "Raises:" not in text:
        lacking.append("Raises:")
    if FUNCTIONS[name].__name__ in FIRST and ">>>" not in text:
        lacking.append("Examples:")
    assert lacking == []


@pytest.mark.parametrize(
    "name", [n for n, value in PUBLIC.items() if ">>>" in (value.__doc__ or "")]
)
def test_the_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for example in doctest.DocTestFinder(recurse=False).find(PUBLIC[name]):
        assert runner.run(example).failed == 0
