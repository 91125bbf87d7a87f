"""Running the manual's examples. As a script, it renews the outputs and pictures of some pages.

A ``text`` block after the line ``<!-- output -->`` shows what the block before it printed. The line
``<!-- picture: FILE -->`` names the file of which the next image is a copy.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

FENCED = re.compile(r"^( *)```(\w*)\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
_OUTPUT = re.compile(r"\s*<!-- output -->\n```text\n(.*?)^```", re.MULTILINE | re.DOTALL)
_PICTURE = re.compile(r"<!-- picture: (\S+) -->\n!\[[^]]*\]\(([^)]+)\)")
_RUNNERS = {"sh": ["bash", "-e", "-o", "pipefail", "-c"], "python": ["python", "-c"]}
_ONCE = "compiling kernels"


class Block(NamedTuple):
    """A fenced block, and the output that the page shows for it."""

    language: str
    line: int
    code: str
    shown: re.Match[str] | None


def blocks(page: Path) -> Iterator[Block]:
    """Each fenced block of a page."""
    text = page.read_text(encoding="utf-8")
    for match in FENCED.finditer(text):
        code, line = re.sub(f"(?m)^{match[1]}", "", match[3]), text.count("\n", 0, match.start(3))
        yield Block(match[2], line + 1, code, _OUTPUT.match(text, match.end()))


def examples(page: Path) -> list[Block]:
    """The blocks that run."""
    return [block for block in blocks(page) if block.language in _RUNNERS]


def run(block: Block, folder: Path, programs: Path) -> str:
    """What a block prints, with the programs of one ``bin`` folder and without outside data."""
    own = {"PATH": f"{programs}{os.pathsep}{os.environ['PATH']}", "PYTHONUNBUFFERED": "1"}
    done = subprocess.run(
        [*_RUNNERS[block.language], block.code],
        cwd=folder,
        env=os.environ | own | {"MPLBACKEND": "agg", "GRAVCHECK_DATA": "", "PYTHONUTF8": "1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    if done.returncode:
        raise AssertionError(f"the block at line {block.line} failed:\n{done.stdout}")
    return "".join(line for line in done.stdout.splitlines(True) if _ONCE not in line)


def pictures(page: Path) -> list[tuple[str, Path]]:
    """Each file that the page's examples draw, and the page's copy of it."""
    return [(made, page.parent / copy) for made, copy in _PICTURE.findall(page.read_text("utf-8"))]


def renew(page: Path) -> None:
    """Run a page from top to bottom in an empty folder, and keep what it prints and draws."""
    text = page.read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as scratch:
        folder, programs = Path(scratch), Path(sys.executable).parent
        printed = [(block.shown, run(block, folder, programs)) for block in examples(page)]
        for made, copy in pictures(page):
            shutil.copyfile(folder / made, copy)
    for shown, output in reversed(printed):
        if shown:
            text = text[: shown.start(1)] + output + text[shown.end(1) :]
    page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    for name in sys.argv[1:]:
        renew(Path(name))
