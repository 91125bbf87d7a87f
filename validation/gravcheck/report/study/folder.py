"""Writing a study's folder."""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from gravcheck.formats import sha256
from gravcheck.report.folder import Folder
from gravcheck.report.manuscript import publication_page
from gravcheck.report.rendering import Page, Part, publish
from gravcheck.report.study import exhibits, prose
from gravcheck.results.records import Results
from gravcheck.running import provenance
from gravcheck.studies.regional.budget import FACTORS
from gravcheck.studies.regional.command import command_for
from gravcheck.studies.regional.own_results import diagnosis
from gravcheck.studies.regional.study import PROGRAM, Findings
from gravcheck.studies.setup import JOBS
from topograv.io import write
from topograv.io.table import Table

FILES = ("budget.csv", "uncertainty.csv", "study.toml", "advice.sh")
"""What a study writes besides its pages, its exhibits and the files for a paper."""


def write_study(
    findings: Findings, out: Path, *, jobs: int = 1, command: Sequence[str] = ()
) -> list[str]:
    """Write ``index.html`` and all that it links to.

    Args:
        findings: What the study found.
        out: Its folder.
        jobs: How many processes draw the figures, 1 or more.
        command: The words that started the study.

    Returns:
        The figures that could not be drawn, and why.
    """
    survey, budget, folder = findings.survey, findings.budget, Folder(out)
    plan, fields = survey.plan, survey.best.fields
    run = Results(
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        command=list(command),
        versions=provenance.versions(),
        hardware=provenance.hardware(),
        data={path.name: sha256(path) for path in survey.plan.paths(budget.changes)},
        cases=[],
    )
    advised, written = command_for(findings.advice.setup, survey, out)
    best, _ = command_for(survey.best, survey, out)
    folder.write("budget.csv", budget.as_csv())
    folder.write("study.toml", plan.as_toml(out, run.data))
    folder.write("advice.sh", f"{advised}\n")
    write(_per_point(findings), out / "uncertainty.csv")
    folder.written.update([*written, "uncertainty.csv"])

    def added(found: list) -> list:
        return [folder.add("", exhibit) for exhibit in found]

    own = budget.changes.get(PROGRAM, [])
    front = {
        "about": f"At {prose.subject(survey)}. {prose.sampling(survey)}",
        "verdict": prose.verdict(findings),
        "met": not findings.advice.limits,
        "advised": prose.advised(findings),
        "command": advised,
        "in_parts": plan.job == "reduction",
        "best_command": best,
        "seconds": [findings.bench.seconds[s] for s in (findings.advice.setup, survey.best)],
        "cautions": findings.cautions,
        "budget": [item for name in fields for item in added(exhibits.budget_of(findings, name))],
        "uncertainty": [
            item for name in fields for item in added(exhibits.uncertainty_exhibits(findings, name))
        ],
        "gaps": [
            f"No uncertainty can be given for the {prose.noun(name)}: {found.gap}."
            for name, found in findings.uncertainties.items()
            if found.gap
        ],
        "assumptions": prose.assumptions(findings),
        "own": [_scored(findings, name) for name in own[0].errors] + diagnosis(own[0])
        if own
        else [],
        "unstudied": [(FACTORS[name].title, *rest) for name, *rest in budget.unstudied],
    }
    parts = {
        factor: [
            i for name in fields for i in added(exhibits.factor_exhibits(findings, factor, name))
        ]
        for factor in budget.changes
    }
    title = f"Accuracy of {JOBS[plan.job].noun}"
    factors = [Part(FACTORS[name].title, shown=parts[name]) for name in FACTORS if name in parts]
    pages = [
        Page("index.html", title, "gravcheck study", template="study.html", values=front),
        Page("factors.html", "The factors, one by one", "Factors", factors),
    ]
    if own:
        scored = [Part(text="\n\n".join(front["own"]), shown=parts[PROGRAM])]  # type: ignore[arg-type]
        pages.append(Page("program.html", "Your program's results", "Your program", scored))
    text, sources = prose.paragraph(findings, run), prose.sources(findings, run)
    pages.append(publication_page(folder, text, sources, run, FILES))
    footer = f"gravcheck {run.versions['topograv']}, {run.created.replace('T', ' ')}"
    return publish(folder, pages, {"footer": footer, "case_urls": {}}, jobs)


def _per_point(findings: Findings) -> Table:
    """The studied rows of the user's table, with each field's value and uncertainty."""
    survey = findings.survey
    table, best = survey.table, findings.bench.run(survey.best)
    columns: dict[str, np.ndarray] = {}
    for name, found in findings.uncertainties.items():
        columns |= {name: best[name], f"{name}_sigma": found.standard}
        columns[f"{name}_95"] = found.interval
        columns |= {f"{name}_sigma_{key}": size for key, (size, _) in found.sources.items()}
    rows = {key: values[survey.chosen] for key, values in table.columns.items()}
    return Table(rows, table.units).with_columns(columns)


def _scored(findings: Findings, field: str) -> str:
    best, blocks = findings.budget.changes[PROGRAM]
    found = best.statistics(field)
    text = (
        f"Your {prose.noun(field)} differs from the best model by "
        f"{prose.amount(found.rms, field)} RMS and {prose.amount(found.worst, field)} at worst, "
        f"and from blocks on a sphere by {prose.amount(blocks.statistics(field).rms, field)} RMS."
    )
    plan, uncertainty = findings.survey.plan, findings.uncertainties[field]
    size = found.worst if plan.measure == "max" else found.rms
    text += f" That is {'within' if size <= plan.targets[field] else 'outside'} the target."
    if uncertainty.gap:
        return text
    inside = np.abs(best.errors[field]) <= uncertainty.interval[best.variant.among]
    return f"{text} {inside.sum()} of {inside.size} values lie in the {prose.PERCENT} interval."
