"""The score of a run of faults and its survivors, as tables for the report."""

import sys
import tomllib
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from audit.arithmetic import Site
from audit.trials import Trial

_REASONS = Path(__file__).with_name("harmless.toml")
_NEGATED, _CHOICES = "results negated", "choices of effort, not scored"
_LISTS = (
    ("survivors", "The faults that survive", "Each counts, even where it changes nothing."),
    ("choices", "The choices of effort that survive", "They are not scored."),
)


def score(
    sites: Mapping[int, Site],
    results: Mapping[int, list[str]],
    trials: Mapping[int, Trial],
    population: int,
    out: Path,
) -> tuple[float, str]:
    """Write the score. Return the share that was caught, and the same in a sentence.

    Every survivor in the physics counts against the score, even one that changes nothing.
    """
    from gravcheck.results.records import Supplement
    from gravcheck.running import provenance
    from gravcheck.scoring.outcome import Table

    reasons = tomllib.loads(_REASONS.read_text("utf-8"))
    groups: dict[str, list[Trial]] = defaultdict(list)
    survivors: tuple[list[list[Any]], ...] = [], []
    for number, trial in trials.items():
        if trial.counting:
            continue
        if site := sites.get(number):
            group, place = site.file.split("/")[0], f"{site.file}:{site.span[0]}, {site.function}"
            fault = f"{site.change}: {site.operand} in {site.operation}"
            known = reasons.get(site.file, {})
            reason = site.choice or known.get(site.operation) or known.get(site.function, "")
            group = _CHOICES if site.choice else group
        else:
            group, place, fault = _NEGATED, results[number][0], "result negated"
            reason = ""
        groups[group].append(trial)
        if not trial.verdict:
            row = [place, fault, len(trial.cases), _effect(trial), reason]
            survivors[group == _CHOICES].append(row)
    choices = groups.pop(_CHOICES, [])
    rows = [_row(name, groups[name]) for name in sorted(groups, key=lambda n: (n == _NEGATED, n))]
    physics = [trial for group in groups.values() for trial in group]
    rows.append(_row("all the physics", physics))
    _, seeded, checked, ended, _, percent = rows[-1]
    summary = (
        f"The cases catch {checked + ended} of {seeded} faults in the physics, or {percent} %."
    )
    if choices:
        rows += [_row(_CHOICES, choices), _row("with those", physics + choices)]
    aside = sum(trial.counting for trial in trials.values())
    exhibits = [
        Table(
            name="score",
            title="Seeded faults that the catalogue catches",
            caption=f"{summary} {len(sites)} were drawn at random from the {population} signs, "
            f"terms, factors and exponents. Of these {aside} proved to work on "
            "counts or lists, and are left out. Those that only choose how the work is done stand "
            "apart, since more effort than is needed gives the same answer. No baseline and no "
            "unit test takes part.",
            columns=["Where", "Seeded", "Fail a check", "End a case", "Survive", "Caught (%)"],
            rows=rows,
        ),
        *(
            Table(
                name=name,
                title=title,
                caption=caption,
                columns=["Where", "Fault", "Cases tried", "Effect", "Why it is harmless"],
                rows=sorted(listed),
            )
            for (name, title, caption), listed in zip(_LISTS, survivors, strict=True)
        ),
    ]
    record = Supplement(
        command=["python", "-m", "audit", *sys.argv[1:]],
        hardware=provenance.hardware(),
        versions=provenance.versions(),
        exhibits=list(exhibits),
    )
    out.write_text(record.model_dump_json(indent=1) + "\n", "utf-8")
    return (checked + ended) / seeded, summary


def _row(name: str, trials: list[Trial]) -> list[Any]:
    counts = [sum(trial.verdict == word for trial in trials) for word in ("check", "error", "")]
    return [name, len(trials), *counts, round(100 * (1 - counts[2] / len(trials)), 1)]


def _effect(trial: Trial) -> str:
    if not trial.cases:
        return "no case evaluates it"
    if trial.moved < 1e-6:
        return "no check moves"
    return f"a check moves by {100 * trial.moved:.2g} % of its tolerance"
