"""Calling an outside program that may not be installed."""

import shutil
import subprocess

from gravcheck.solvers.base import SolverFailed, exit_phrase
from topograv.core.errors import InputError


def require_program(name: str, package: str) -> None:
    """Refuse a solver whose program is not on the path."""
    if shutil.which(name) is None:
        raise InputError(f"the program {name} is not installed; Debian has it in {package}")


def output_of(words: list[str], folder: str, given: str = "") -> str:
    """What a program prints, run in a folder with some text as its input."""
    ended = subprocess.run(words, cwd=folder, input=given, capture_output=True, text=True)
    if ended.returncode:
        raise SolverFailed(f"{words[0]} {exit_phrase(ended.returncode)}. {ended.stderr[-300:]}")
    return ended.stdout
