"""``python -m audit trace`` and ``python -m audit faults``.

topograv is imported late throughout, since ``faults`` must first put its copy on the path.
"""

import json
import random
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from audit import arithmetic, functions
from audit.score import score
from audit.trials import observed, try_faults

REPORTS = Path(__file__).resolve().parents[2] / "reports"
COVERAGE, SECONDS = REPORTS / "coverage.json", REPORTS / "case-seconds.json"

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
Patterns = Annotated[list[str] | None, typer.Argument(help="Cases; the default is all.")]


@app.command()
def trace(patterns: Patterns = None, new: bool = False, check: bool = False) -> None:
    """Record in reports/coverage.json which cases call each public computing function.

    Cases that are not named, or are skipped here, keep their record. --new names those that have
    none. --check writes nothing, and fails if a case's calls differ from its record.
    """
    from gravcheck.catalogue.finding import select

    known = {entry.id for entry in select()}
    recorded, seconds = _read(COVERAGE), {k: v for k, v in _read(SECONDS).items() if k in known}
    probes = functions.probe(0)
    reached = {name: known & set(recorded.get(name, [])) for ns in probes.values() for name in ns}
    for case in [e.id for e in select(patterns or []) if not (new and e.id in seconds)]:
        result, seen = observed(case)
        if not check and result.seconds < 2:  # once more, now that its libraries are loaded
            result, seen = observed(case)
        _say(f"{case}: {result.status} in {result.seconds:.2f} s")
        if result.status == "skipped":
            continue
        seconds[case] = float(f"{result.seconds:.2g}")
        calls = seen * bool(result.checks)  # a case that checks nothing covers nothing
        for number, names in probes.items():
            for name in names:
                (reached[name].add if calls[number] else reached[name].discard)(case)
        if not check:
            _record(reached, seconds)
    stale = [name for name in reached if reached[name] != set(recorded.get(name, []))]
    if check and stale:
        sys.exit(f"run make coverage: the record of {', '.join(stale)} is out of date")
    if not check:
        _record(reached, seconds)
    for name in sorted(name for name, cases in reached.items() if not cases):
        _say(f"no case calls {name}")


@app.command()
def faults(
    patterns: Patterns = None,
    count: Annotated[int, typer.Option(help="Faults to draw from the arithmetic.")] = 400,
    negations: Annotated[int | None, typer.Option(help="Results to negate; default all.")] = None,
    seed: int = 2,
    within: Annotated[list[str] | None, typer.Option(help="Draw from these folders only.")] = None,
    patience: Annotated[float, typer.Option(help="CPU seconds to spend on one fault.")] = 10.0,
    least: Annotated[float, typer.Option(help="Fail below this share of caught faults.")] = 0.0,
    out: Path = REPORTS / "faults.json",
) -> None:
    """Seed faults in a copy of topograv, and score the catalogue on catching them."""
    draw = random.Random(seed)
    population = [s for s in arithmetic.sites() if s.file.startswith(tuple(within or [""]))]
    sites = dict(enumerate(draw.sample(population, min(count, len(population)))))
    with tempfile.TemporaryDirectory(prefix="topograv-faults-") as folder:
        sys.path.insert(0, str(arithmetic.wired_copy(sites, Path(folder))))
        from gravcheck.catalogue.finding import select

        results = functions.probe(len(sites))
        if negations is not None:
            results = dict(draw.sample(list(results.items()), negations))
        changes = {number: arithmetic.CHANGES[site.change] for number, site in sites.items()}
        changes |= dict.fromkeys(results, arithmetic.CHANGES["sign"])
        seconds = _read(SECONDS)
        cases = sorted((e.id for e in select(patterns or [])), key=lambda c: seconds.get(c, 1.0))
        cases = [case for case in cases if seconds.get(case, 0) < patience]
        share, summary = 0.0, "No case was run."
        for line, trials in try_faults(changes, cases, patience):
            _say(line)
            share, summary = score(sites, results, trials, len(population), out)
    print(summary)
    if share < least:
        sys.exit(f"fewer than {least:.0%} of the faults were caught; {out} lists the survivors")


def _record(reached: Mapping[str, set[str]], seconds: Mapping[str, float]) -> None:
    cheapest = sorted(seconds, key=lambda case: (seconds[case], case))
    _write(
        COVERAGE, {name: [c for c in cheapest if c in reached[name]] for name in sorted(reached)}
    )
    _write(SECONDS, dict(sorted(seconds.items())))


def _read(path: Path) -> dict[str, Any]:
    return json.loads(path.read_text("utf-8")) if path.is_file() else {}


def _write(path: Path, values: Mapping[str, Any]) -> None:
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in values.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


def _say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


if __name__ == "__main__":
    app()
