"""Measure a release of ``reports/releases.toml``, and record it.

The release's own files are checked out and run, with this environment's libraries:

- ``cases``: its whole catalogue, for each case's worst error;
- ``times``: today's workloads, in turn with the calibration kernel;
- ``asv``: today's asv suite, in an environment of asv's own.
"""

import argparse
import inspect
import os
import platform
import re
import shlex
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from gravcheck.formats import read_json, read_toml
from gravcheck.results.history import Release, Workload, fingerprint, machine_kind
from gravcheck.results.records import Results
from gravcheck.running import provenance
from gravcheck.running.recording import release_of
from gravcheck.running.speed_gate import check_out
from gravcheck.running.stopwatch import sampled, usage_of
from gravcheck.solvers.command import Command

from .suite.commands import COMMANDS
from .suite.workloads import KERNELS

ROOT = Path(__file__).resolve().parents[1]
HISTORY = ROOT / "reports" / "history"
STEPS = ("cases", "times", "asv")

_SAMPLES = 9  # seven a side can show a change; nine leave room for two outliers


def run_cases(tree: Path) -> Results:
    """The full suite of the release in a folder, by its own gravcheck."""
    path = os.pathsep.join(
        [str(tree / "refimpl"), str(tree / "validation"), os.getenv("PYTHONPATH", "")]
    )
    words = ["-m", "gravcheck", "run", "--suite", "full", "--no-report", "--out", "results"]
    subprocess.run([sys.executable, *words], cwd=tree, env=os.environ | {"PYTHONPATH": path})
    return Results.read(tree / "results")


def time_workloads(tree: Path) -> dict[str, Workload]:
    """Each workload in fresh processes, after one run that compiles."""
    asked = {name: (job, inspect.getsource(work)) for name, (job, work) in KERNELS.items()}
    found = {}
    for name, (job, definition) in (asked | COMMANDS).items():
        words = [sys.executable, str(ROOT / "benchmarks" / "run_workload.py"), name]
        command = Command(shlex.join(words), tree)
        command.run()
        timing = sampled(partial(usage_of, command, command.run), _SAMPLES)
        found[name] = Workload(job=job, question=fingerprint(definition), **dict(timing))
        print(f"{name}: {min(timing.seconds):.3g} to {max(timing.seconds):.3g} s", flush=True)
    return found


def run_asv(commit: str) -> None:
    """asv's results, under the machine's kind in place of its name."""
    found = provenance.hardware()
    words = re.findall(r"[a-z0-9]+", re.sub(r"\(\w+\)", "", str(found["processor"]).lower()))
    kind = "-".join(["kind", *words, f"{found['cores']}cores"])
    about = {
        "--machine": kind,
        "--os": platform.system(),
        "--arch": platform.machine(),
        "--cpu": found["processor"],
        "--num_cpu": found["cores"],
        "--ram": f"{found.get('memory_gib', 0)}GB",
    }
    asv = [sys.executable, "-m", "asv"]
    subprocess.run([*asv, "machine", *(f"{k}={v}" for k, v in about.items())], cwd=ROOT, check=True)
    brief = ["--attribute", "rounds=1", "--attribute", "repeat=3", "--record-samples"]
    subprocess.run([*asv, "run", f"{commit}^!", "--machine", kind, *brief], cwd=ROOT, check=True)


def main() -> None:
    releases = read_toml(ROOT / "reports" / "releases.toml")["releases"]
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("name", choices=releases)
    parser.add_argument("--steps", nargs="+", choices=STEPS, default=STEPS)
    parser.add_argument(
        "--results", type=Path, help="A full run of that commit, if one is at hand."
    )
    given = parser.parse_args()
    commit, path = releases[given.name], HISTORY / f"{given.name}.json"
    release = Release.model_validate(read_json(path)) if path.exists() else None
    with tempfile.TemporaryDirectory() as folder:
        tree = check_out(commit, Path(folder))
        if "cases" in given.steps or (release is None and "times" in given.steps):
            results = Results.read(given.results) if given.results else run_cases(tree)
            if not commit.startswith(results.versions.get("commit", "")):
                parser.error(f"{given.results} is a run of {results.versions['commit']}")
            release = release_of(results, given.name).model_copy(update={"commit": commit})
        if release is not None and "times" in given.steps:
            release.workloads, release.machine = (
                time_workloads(tree),
                machine_kind(provenance.hardware()),
            )
        if release is not None and {"cases", "times"} & {*given.steps}:
            print(release.write(HISTORY, replace=True).relative_to(ROOT))
    if "asv" in given.steps:
        run_asv(commit)


if __name__ == "__main__":
    main()
