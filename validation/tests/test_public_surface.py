"""What was released keeps working: every public name, argument and flag is still there.

After adding to the public surface, run this file as a script to record it.
"""

import importlib
import inspect
import json
from pathlib import Path

import pytest
import typer

from gravcheck.cli import app as gravcheck_app
from topograv.cli import make_app

RECORD = Path(__file__).with_name("public_surface.json")
PACKAGES = [
    "topograv",
    "topograv.bodies",
    "topograv.geoid",
    "topograv.integrators",
    "topograv.integrators.rules",
    "topograv.io",
    "topograv.masses",
    "topograv.reductions",
    "topograv.reductions.rtm",
    "topograv.satellite",
    "topograv.spectral",
    "gravcheck.case",
    "gravcheck.frozen",
    "gravcheck.outcome",
    "gravcheck.problem",
    "gravcheck.pytest_plugin",
    "gravcheck.solvers",
]


def arguments(value):
    """Each argument as ``position:name`` or ``name``, followed by ``!`` if it is required."""
    try:
        parameters = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        ("" if p.kind is p.KEYWORD_ONLY else f"{place}:") + p.name + "!" * (p.default is p.empty)
        for place, p in enumerate(parameters)
        if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    ]


def surface():
    found = {}
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            found[f"{package.__name__}.{name}"] = arguments(getattr(package, name))
    for program, app in (("topograv", make_app()), ("gravcheck", gravcheck_app)):
        group = typer.main.get_command(app)
        for name, command in group.commands.items():
            found[f"{program} {name}"] = [p.opts[0] + "!" * p.required for p in command.params]
    return {name: " ".join(listed) for name, listed in sorted(found.items())}


@pytest.fixture(scope="module")
def surfaces():
    return json.loads(RECORD.read_text()), surface()


def test_nothing_is_gone_and_nothing_new_is_required(surfaces):
    recorded, present = surfaces
    assert sorted(recorded.keys() - present.keys()) == []
    for name in recorded:
        old, new = set(recorded[name].split()), set(present[name].split())
        assert {item.rstrip("!") for item in old} <= {item.rstrip("!") for item in new}, name
        assert {item for item in new if item.endswith("!")} <= old, name


def test_every_public_name_is_recorded_and_documented(surfaces):
    recorded, present = surfaces
    assert present == recorded
    manual = " ".join(p.read_text("utf-8") for p in (RECORD.parents[2] / "docs").rglob("*.md"))
    # The site lists every name from its docstring. topograv's must have a place in the prose too.
    named = [name for name in present if not name.startswith("gravcheck.")]
    assert [name for name in named if name.replace(" ", ".").split(".")[-1] not in manual] == []


if __name__ == "__main__":
    RECORD.write_text(json.dumps(surface(), indent=1) + "\n")
