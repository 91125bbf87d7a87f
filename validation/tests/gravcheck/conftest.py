import sys
import warnings

import pytest

from gravcheck.catalogue.finding import select_one

# A small case of the user's own: the truth is computed in the run.
HILL = """\
version = 1
kind = "rough"
title = "A few cells"
description = "Made for a test."
fields = ["v", "v_n", "v_e", "v_u", "v_uu"]

[truth]
kind = "quadrature"
source = "Brute force."

[ground]
dataset = "himalaya"
window = [86.9, 86.95, 27.95, 28.0]

[[sites]]
places = "scattered"
count = 2
above_ground = [0, 500]
"""


@pytest.fixture
def gravcheck_cli(monkeypatch, capsys, tmp_path):
    """Run the command in the test's own folder, and give its status, output and errors."""
    from gravcheck.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["gravcheck", *map(str, words)])
        with warnings.catch_warnings(), pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def own_case(tmp_path):
    """Write the small case, with some of its text replaced, and give its entry."""

    def write(*changes, name="hill"):
        text = HILL
        for old, new in changes:
            assert old in text
            text = text.replace(old, new, 1)
        path = tmp_path / "mine" / f"{name}.toml"
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return select_one(str(path))

    return write
