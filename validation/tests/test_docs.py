"""Every example of the README and the docs runs from the installed wheel, and every link leads on.

A guide runs from top to bottom in one empty folder. Elsewhere each block has a folder of its own.
"""

import re
import runpy
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TOOLS = runpy.run_path(str(ROOT / "docs" / "tools" / "pages.py"))
RUNS = {}
for page in PAGES:
    if page.parent.name == "guides" or page.name == "start.md":
        RUNS[page.name] = page, TOOLS["examples"](page)
    else:
        RUNS |= {f"{page.name}:{b.line}": (page, [b]) for b in TOOLS["examples"](page)}


@pytest.fixture(scope="session")
def programs(tmp_path_factory, worker_id):
    """The ``bin`` of an environment with the wheel, which borrows this one's libraries."""
    locks = pytest.importorskip("filelock")
    base = tmp_path_factory.getbasetemp()
    home = (base if worker_id == "master" else base.parent) / "wheel"
    with locks.FileLock(home.with_suffix(".lock")):
        if not (home / "bin" / "topograv").exists():
            subprocess.run([sys.executable, "-m", "venv", "--without-pip", home], check=True)
            pip = [sys.executable, "-m", "pip", "--python", home / "bin" / "python"]
            subprocess.run([*pip, "install", "--quiet", "--no-deps", ROOT], check=True)
            # A folder named in a .pth file is searched, but its own .pth files are not read.
            (own,) = home.glob("lib/*/site-packages")
            (own / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return home / "bin"


def wording(text):
    """Its lines without their numbers, which change with the clock and the processor."""
    return {re.sub(r"[-+]?\d[\d.]*(e[-+]?\d+)?|\s+", "", line) for line in text.splitlines()}


@pytest.mark.parametrize("name", RUNS)
def test_the_example_runs_and_prints_what_is_shown(name, programs, tmp_path):
    page, blocks = RUNS[name]
    for block in blocks:
        printed = TOOLS["run"](block, tmp_path, programs)
        if block.shown:
            assert block.shown[1], f"line {block.line}: run make docs-examples"
            assert wording(block.shown[1]) <= wording(printed), f"line {block.line}:\n{printed}"
    for made, copy in TOOLS["pictures"](page):
        assert (tmp_path / made).is_file()
        assert copy.is_file()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_to_files_and_no_label_hides_an_example(page):
    prose = re.sub(r"`[^`]*`", "", TOOLS["FENCED"].sub("", page.read_text(encoding="utf-8")))
    targets = [link for link in re.findall(r"\]\(([^)#\s]+)", prose) if "://" not in link]
    assert [link for link in targets if not (page.parent / link).exists()] == []
    labels = {block.language for block in TOOLS["blocks"](page)}
    assert labels <= {"python", "sh", "text", "toml", "json", "yaml"}
