import sys
import warnings
from typing import NamedTuple

import pytest
from hypothesis import settings

from topograv.core.errors import TopogravWarning

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=50)
settings.load_profile("seeded")


class Run(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def topograv_cli(monkeypatch, capsys, tmp_path):
    """Run the command in this process, in the test's own folder, with warnings printed."""
    from topograv.cli import main

    monkeypatch.chdir(tmp_path)

    def run(line):
        words = line.split() if isinstance(line, str) else list(map(str, line))
        monkeypatch.setattr(sys, "argv", ["topograv", *words])
        with warnings.catch_warnings():
            warnings.simplefilter("always", TopogravWarning)
            with pytest.raises(SystemExit) as ended:
                main()
        return Run(ended.value.code, *capsys.readouterr())

    return run
