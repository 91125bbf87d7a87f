"""The figures and tables of a study."""

from typing import Any

import numpy as np

from gravcheck.report.numbers import listed
from gravcheck.report.study.prose import (
    PERCENT,
    SOURCES,
    amount,
    best_model,
    noun,
    sampling,
    subject,
)
from gravcheck.report.wording import label, whole_name
from gravcheck.scoring.outcome import Maps, Plot, Table
from gravcheck.studies import exhibits as draw
from gravcheck.studies.regional.advice import terms
from gravcheck.studies.regional.budget import FACTORS
from gravcheck.studies.regional.study import PROGRAM, Findings
from gravcheck.studies.setup import UNITS
from gravcheck.studies.variation import Change, rms

_MOST_CURVES = 7  # the colours that a reader can tell apart
_MOST_MAPS = 3


def budget_of(findings: Findings, field: str) -> list[Table | Plot]:
    """The usual setting of each factor, as a figure and as a table."""
    rows = {
        f"{FACTORS[factor].title}: {whole_name(change.setting)}": change.statistics(field)
        for factor in FACTORS
        for change in findings.budget.usual(factor)
        if field in change.errors
    }
    if not rows:
        return []
    survey = findings.survey
    about: dict[str, Any] = {
        "title": f"Error budget of the {noun(field)}",
        "caption": f"What each simplification changes at {subject(survey)}. The best model has "
        f"{best_model(survey)}. {sampling(survey)}{_fewer(findings)}".strip(),
    }
    sizes = {"RMS": [s.rms for s in rows.values()], "worst": [s.worst for s in rows.values()]}
    name, unit = f"budget-{field.replace('_', '-')}", UNITS[field]
    axis = f"Size of the change ({unit})"
    columns = ["Simplification", *(f"{size} ({unit})" for size in ("Mean", "RMS", "Worst"))]
    return [
        draw.by_category(
            list(rows), sizes, _target(findings, field), name=name, y_label=axis, **about
        ),
        Table(
            name=name, columns=columns, rows=[[k, *s] for k, s in rows.items()], digits=2, **about
        ),
    ]


def factor_exhibits(findings: Findings, factor: str, field: str) -> list[Table | Plot | Maps]:
    """One factor's statistics, curve and map."""
    changes = [c for c in findings.budget.changes[factor] if field in c.errors]
    if not changes:
        return []
    survey, name = findings.survey, f"{factor}-{field.replace('_', '-')}"
    if factor == PROGRAM:
        title, axis, first = "Results of the program under test", "", "Program"
        what = f"The {noun(field)} of the program less topograv's"
    else:
        title, _, against, axis = FACTORS[factor]
        against = against.format(**terms(survey.best))
        what, first = f"The {noun(field)} with each setting, less {against}", "Setting"
    reach = f", within {terms(survey.best)['radius']}" * (factor not in ("radius", "far-zone"))
    where = f"at {subject(survey)}{reach}.{_fewer(findings, changes)}"
    table = draw.statistics_table(
        changes,
        [field],
        first,
        name=name,
        title=f"{title}: the {noun(field)}",
        caption=f"{what}, {where}",
    )
    if factor == "method":
        count = len(survey.table)
        table.columns.append(f"CPU time for {count} points (s)")
        for row, change in zip(table.rows, changes, strict=True):
            scale = 1 if change.setting == "fft" else count / change.errors[field].size
            row.append(float(f"{change.seconds * scale:.2g}"))
        rigorous = findings.bench.seconds[changes[0].variant.against]
        table.caption += (
            " Times are scaled up from these points, and include any compilation; the rigorous "
            f"integral took {rigorous:.2g} s for {len(survey.points)}."
        )
        table.timed = True
    usual = [c for c in findings.budget.usual(factor) if field in c.errors] or changes[:1]
    about = {"name": name, "title": f"{title}: size of the change in the {noun(field)}"}
    about["y_label"] = f"Size of the change ({UNITS[field]})"
    along = [change for change in changes if change.variant.at is not None]
    if len(along) > 1:
        sizes = {
            "RMS": lambda c: c.statistics(field).rms,
            "worst": lambda c: c.statistics(field).worst,
        }
        curve = draw.curves(
            along,
            sizes,
            _target(findings, field),
            x_label=axis,
            caption=f"{what}, {where}",
            **about,
        )
    else:
        ranked = sorted(changes, key=lambda change: change.statistics(field).rms)
        picks = np.unique(np.linspace(0, len(ranked) - 1, _MOST_CURVES).round().astype(int))
        errors = {ranked[index].setting: ranked[index].errors[field] for index in picks}
        some = f" Shown are {len(errors)} of {len(ranked)} settings." * (len(errors) < len(ranked))
        caption = f"{what}, {where}{some}"
        curve = draw.distributions(errors, _target(findings, field), caption=caption, **about)
    maps = draw.error_maps(
        usual[:_MOST_MAPS],
        field,
        survey.points,
        name=f"{name}-map",
        title=f"{title}: map of the change in the {noun(field)}",
        caption=f"{what}, {where}",
    )
    return [curve, maps, table]


def uncertainty_exhibits(findings: Findings, field: str) -> list[Table | Maps]:
    """Each source's share, and the value and its interval as maps."""
    found, survey = findings.uncertainties[field], findings.survey
    name, unit = f"uncertainty-{field.replace('_', '-')}", UNITS[field]
    values = findings.bench.run(survey.best)[field]
    panels = [draw.panel(field, field, survey.points, values)]
    caption = f"At {subject(survey)}, with {best_model(survey)}."
    if np.nanmin(values) >= 0 or np.nanmax(values) <= 0:
        panels[0].scale = "sequential"
    if found.gap:
        return [Maps(name=name, title=f"The {noun(field)}", caption=caption, panels=panels)]
    sizes = {SOURCES[key]: (size, k * size) for key, (size, k) in found.sources.items()}
    sizes["all together"] = found.standard, found.interval
    table = Table(
        name=name,
        title=f"Uncertainty of the {noun(field)}",
        caption=f"{caption} The interval is meant to hold {PERCENT} of the errors. Each doubling "
        f"of the cells is taken to make the change {found.ratio:.2g} times as large.",
        digits=2,
        columns=[
            "Source",
            f"Standard uncertainty, RMS ({unit})",
            *(f"Half-width of the interval, {which} ({unit})" for which in ("median", "largest")),
        ],
        rows=[
            [source, rms(size[np.isfinite(size)]), np.nanmedian(half), np.nanmax(half)]
            for source, (size, half) in sizes.items()
        ],
    )
    half = draw.panel(f"Half-width of the {PERCENT} interval", field, survey.points, found.interval)
    panels.append(half.model_copy(update={"scale": "sequential"}))
    title = f"The {noun(field)} and its uncertainty"
    return [table, Maps(name=f"{name}-map", title=title, caption=caption, panels=panels)]


def _target(findings: Findings, field: str) -> dict[str, float]:
    target = findings.survey.plan.targets[field]
    return {f"target, {amount(target, field)}": target}


def _fewer(findings: Findings, changes: list[Change] | None = None) -> str:
    """Which settings were studied at fewer points."""
    budget, count = findings.budget, len(findings.survey.points)
    changes = changes or [change for factor in FACTORS for change in budget.usual(factor)]
    fewer = [c for c in changes if c.variant.among is not None and c.variant.among.size < count]
    if not fewer:
        return ""
    groups: dict[int, list[str]] = {}
    for change in fewer:
        groups.setdefault(len(next(iter(change.errors.values()))), []).append(label(change.setting))
    if len(groups) == 1 and len(fewer) == len(changes):
        return f" Only {min(groups)} of the points were compared."
    parts = (
        f"{size} for {listed([f'“{name}”' for name in names]) if len(names) < 4 else 'the others'}"
        for size, names in sorted(groups.items(), key=lambda group: len(group[1]))
    )
    return f" Fewer points were compared: {'; '.join(parts)}."
