"""Accuracy and speed from release to release, read from the results that asv keeps."""

import json
import math
import re
import statistics
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import product
from pathlib import Path

from gravcheck.formats import read_text
from gravcheck.scoring.outcome import Plot, Series, Table
from topograv.core.errors import InputError

_COMMITS = 6  # the latest ones, of which the table shows each
_KINDS = {"time": "s", "timeraw": "s", "peakmem": "bytes", "mem": "bytes"}


@dataclass(frozen=True)
class _Run:
    date: float
    commit: str
    values: dict[str, float]

    @property
    def label(self) -> str:
        return f"{self.commit[:8]} {datetime.fromtimestamp(self.date / 1000, UTC):%Y-%m-%d}"


def release_exhibits(folder: Path) -> list[Table | Plot]:
    """Figures and a table for each machine under ``.asv/results``; none if there are none."""
    described = folder / "benchmarks.json"
    benchmarks = _read(described) if described.is_file() else {}
    units = {name: about.get("unit", "") for name, about in benchmarks.items() if name != "version"}
    exhibits: list[Table | Plot] = []
    for number, machine in enumerate(sorted(path for path in folder.glob("*") if path.is_dir()), 1):
        files = [path for path in sorted(machine.glob("*.json")) if path.name != "machine.json"]
        runs = sorted(map(_run, files), key=lambda run: run.date)
        if runs := [run for run in {run.commit: run for run in runs}.values() if run.values]:
            exhibits += _plots(runs, units, number, machine.name)
            exhibits.append(_table(runs[-_COMMITS:], units, number, machine.name))
    return exhibits


def _read(path: Path) -> dict:
    try:
        return json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: is not JSON: {error}") from None


def _run(path: Path) -> _Run:
    data, values = _read(path), {}
    if data.get("version") != 2:
        raise InputError(f"{path}: is not in version 2 of asv's format")
    for name, row in data["results"].items():
        columns = dict(zip(data["result_columns"], row, strict=False))
        settings = product(*columns.get("params") or [])
        for setting, value in zip(settings, columns.get("result") or [], strict=False):
            if isinstance(value, int | float) and math.isfinite(value):
                values[f"{name}({', '.join(setting)})" if setting else name] = value
    return _Run(data.get("date") or 0, data["commit_hash"], values)


def _unit(name: str, units: dict[str, str]) -> str:
    benchmark = name.partition("(")[0]
    kind = re.split(r"[_A-Z]", benchmark.rpartition(".")[2])[0]
    return _KINDS.get(kind) or units.get(benchmark, "")


def _plots(runs: list[_Run], units: dict[str, str], number: int, machine: str) -> list[Plot]:
    """For each benchmark module, the geometric mean of its figures against their first values."""
    if len(runs) < 2:
        return []
    first = {
        name: value for run in reversed(runs) for name, value in run.values.items() if value > 0
    }
    chosen = {
        "speed": ("Run time", [name for name in first if _unit(name, units) == "s"]),
        "accuracy": ("Error", [name for name in first if "error" in name.partition("(")[0]]),
    }
    plots = []
    for key, (noun, names) in chosen.items():
        series = []
        for module in sorted({name.split(".")[0] for name in names}):
            own = [name for name in names if name.split(".")[0] == module]
            ratios = [[r.values[n] / first[n] for n in own if r.values.get(n, 0) > 0] for r in runs]
            means = [statistics.geometric_mean(found) if found else math.nan for found in ratios]
            series.append(Series(label=module, x=list(range(len(runs))), y=means))
        if series:
            plots.append(
                Plot(
                    name=f"{key}-{number}",
                    title=f"{noun} over releases, on {machine}",
                    caption="The geometric mean over each group of benchmarks. Lower is better.",
                    timed=True,
                    x_label="Commit",
                    x_ticks=[run.commit[:8] for run in runs],
                    y_label=f"{noun} / its first value",
                    series=series,
                )
            )
    return plots


def _table(runs: list[_Run], units: dict[str, str], number: int, machine: str) -> Table:
    names = sorted({name for run in runs for name in run.values})
    return Table(
        name=f"releases-{number}",
        title=f"Every benchmark by commit, on {machine}",
        timed=True,
        digits=3,
        columns=["Benchmark", "Unit", *(run.label for run in runs)],
        rows=[
            [name, _unit(name, units), *(run.values.get(name) for run in runs)] for name in names
        ],
    )
