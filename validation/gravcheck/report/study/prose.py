"""A study in sentences, each computed from its findings."""

import numpy as np

from gravcheck.report.bibliography import Reference, dataset, references, software
from gravcheck.report.numbers import counted, listed, number
from gravcheck.report.wording import in_words, label
from gravcheck.results.records import Results
from gravcheck.studies.regional import data_errors
from gravcheck.studies.regional.advice import describe
from gravcheck.studies.regional.budget import FACTORS
from gravcheck.studies.regional.study import Findings
from gravcheck.studies.regional.survey import Survey
from gravcheck.studies.regional.unresolved import COVERAGE, FEW
from gravcheck.studies.setup import JOBS, UNITS
from gravcheck.studies.variation import rms
from topograv.core.raster import Raster
from topograv.io.datasets import grid_names

PERCENT = f"{100 * COVERAGE:.0f}\xa0%"
SOURCES = {
    "resolution": "terrain below the cell size",
    "heights": "errors of the heights",
    "density": "error of the density",
    "method": "integration",
}

_EXTRAPOLATION = (
    "What the DEM leaves out was extrapolated from the changes as its cells were made 2, 4 and 8 "
    "times as wide."
)

# The work that a setting's name leads to, by its first word.
_WORKS = {
    **dict.fromkeys(("prism", "macmillan", "mass", "shell"), "makhloof2007"),
    **dict.fromkeys(("point", "taylor"), "heck2007"),
    **dict.fromkeys(("flat", "radial"), "kadlec2011"),
    **dict.fromkeys(("martinec", "heck"), "martinec1994"),
    **dict.fromkeys(
        ("moritz", "fft", "wichiencharoen", "rapp", "baeschlin", "grushinsky", "central", "plate"),
        "wichiencharoen1982",
    ),
}


def noun(field: str) -> str:
    """A field in words that can follow “the”."""
    return {"gravity": "downward attraction", "bouguer": "Bouguer body's attraction"}.get(
        field, label(field) if field == "site" else in_words(field)
    )


def amount(value: float, field: str) -> str:
    """A value to two digits, with its field's unit."""
    return number(value, 2) + " " * (UNITS[field] != "″") + UNITS[field]


def subject(survey: Survey) -> str:
    """The points and where they lie, for a caption."""
    points, ground = survey.points, survey.placed.on_ground
    kind = "station" if ground.all() else "point"
    lon = float((points.lon[0] + np.median((points.lon - points.lon[0] + 180) % 360)) % 360 - 180)
    lat = float(np.median(points.lat))
    place = f"{abs(lat):.1f}°{'SN'[lat >= 0]}, {abs(lon):.1f}°{'WE'[lon >= 0]}"
    text = f"{counted(len(points), kind)} around {place}"
    low, high = points.height.min(), points.height.max()
    heights = f"{low:.0f} m" if high - low < 1 else f"{low:.0f} to {high:.0f} m"
    return f"{text}, at {heights}".replace("-", "−")


def best_model(survey: Survey) -> str:
    """What everything is held against."""
    best = survey.best
    rock = best.constants.crust_density if best.density is None else best.density
    density = "a grid of densities" if isinstance(rock, Raster) else f"a density of {rock:g} kg/m³"
    if best.density_gradient:
        density += f" that changes with height by the coefficients {best.density_gradient}"
    more = [density]
    if JOBS[best.job].model and best.model != "topography":
        more.append(f"compensation after {in_words(best.model)}")
    if survey.plan.smoothing:
        more.append(f"a mean surface from the filter {survey.plan.smoothing}")
    if survey.placed.on_ground.any():
        more.append("the ground brought to each station's height")
    return f"{describe(best)}, with {listed(more)}"


def sampling(survey: Survey) -> str:
    """Whether the points are a sample."""
    if len(survey.points) == len(survey.table):
        return ""
    return (
        f"The {len(survey.points)} points are a sample of {len(survey.table)}, drawn evenly across "
        f"the ground's height and roughness with the seed {survey.plan.seed}."
    )


def verdict(findings: Findings) -> str:
    """Whether the targets can be met, and if not, why."""
    advice, plan = findings.advice, findings.survey.plan
    kind = "at the worst point" if plan.measure == "max" else "RMS"
    sentences = []
    for name, target in plan.targets.items():
        goal, field = f"{amount(target, name)} {kind}", noun(name)
        if name not in advice.limits:
            total = amount(advice.totals[name], name)
            sentences.append(
                f"For the terrain within {plan.radius:g} km, the target of {goal} in the {field} "
                f"can be met: the settings below come to {total}, with the uncertainty counted in."
            )
        elif gap := findings.uncertainties[name].gap:
            sentences.append(
                f"No settings can be shown to meet {goal} in the {field}. The limit is the "
                f"resolution: {gap}."
            )
        else:
            limit = advice.limits[name]
            sentences.append(
                f"No settings meet {goal} in the {field}: the best model itself is uncertain by "
                f"{amount(advice.floors[name], name)}. The limit is the factor “{limit}”, the "
                f"{SOURCES[limit]}."
            )
    sources = {source for found in findings.uncertainties.values() for source in found.sources}
    if exact := [f"the {name}" for name in ("heights", "density") if name not in sources]:
        sentences.append(f"No error of {' or '.join(exact)} was stated, so none is counted.")
    return " ".join(sentences)


def advised(findings: Findings) -> str:
    """The sentence that leads to the command."""
    advice = findings.advice
    goal = listed([amount(value, name) for name, value in findings.survey.plan.targets.items()])
    aim = f"stay within {goal} of the best model" if advice.limits else f"meet the target of {goal}"
    errors = [
        f"{amount(found.rms, name)} RMS and {amount(found.worst, name)} at worst"
        + f" in the {noun(name)}" * (len(advice.totals) > 1)
        for name in advice.totals
        for found in [advice.change.statistics(name)]
    ]
    if advice.setup == findings.survey.best:
        return f"No cheaper settings {aim}, so take the best model: {describe(advice.setup)}."
    return (
        f"The cheapest settings that {aim} are {describe(advice.setup)}. They differ from the "
        f"best model by {'; '.join(errors)}."
    )


def assumptions(findings: Findings) -> list[tuple[str, str]]:
    """What the uncertainty takes for granted, as clauses, each with a remark for the user."""
    survey, plan = findings.survey, findings.survey.plan
    counted_in = {source for found in findings.uncertainties.values() for source in found.sources}
    heights = "the DEM's heights are exact", _if_not(findings, "heights", "--height-error")
    density = "the density is exact", _if_not(findings, "density", "--density-error")
    if "heights" in counted_in and plan.height_error:
        length = data_errors.correlation_length(survey)
        heights = (
            f"the heights of the land err by {plan.height_error:g} m, with a Gaussian correlation "
            f"that falls to 1/e at {length:g} m",
            f"Their effect is the RMS of {plan.draws} random draws.",
        )
    elif "heights" in counted_in:
        heights = "the two DEMs are equally good and err independently", ""
    if "density" in counted_in:
        density = f"the density errs by {plan.density_error:g} kg/m³, alike everywhere", ""
    rough = f" With fewer than {FEW} points the extrapolation is rough." * (
        len(survey.points) < FEW
    )
    return [
        (
            "the terrain is as rough below the cell size, for its scale, as it is above",
            f"{_EXTRAPOLATION} A DEM that was smoothed, or resampled to finer cells, hides some "
            f"of it.{rough}",
        ),
        (
            f"the terrain beyond {plan.radius:g} km is level with the point"
            if plan.job == "reduction"
            else f"only the masses within {plan.radius:g} km count",
            "The far zone and the mass model are conventions, and are left to the budget.",
        ),
        ("the points' own positions and heights are exact", ""),
        heights,
        density,
        ("the sources of error are independent", ""),
    ]


def paragraph(findings: Findings, run: Results) -> str:
    """For the methods section of a paper."""
    survey, budget = findings.survey, findings.budget
    studied = [FACTORS[name].title.lower() for name in FACTORS if name in budget.changes]
    sentences = [
        f"We computed {JOBS[survey.plan.job].noun} at {subject(survey)}, with topograv "
        f"{run.versions.get('topograv', '')}.",
        sampling(survey),
        f"The reference model had {best_model(survey)}; Newton's integral was evaluated to 1 µGal.",
    ]
    if studied:
        sentences.append(f"We varied, one at a time, the {listed(studied)}.")
    if works := sorted(work.short for work in _works(findings)):
        sentences.append(f"The methods that were compared or used follow {listed(works)}.")
    for name, found in findings.uncertainties.items():
        if found.gap:
            sentences.append(f"No uncertainty is given for the {noun(name)}: {found.gap}.")
            continue
        sources = listed([f"the {SOURCES[source]}" for source in found.sources])
        standard, interval = (x[np.isfinite(x)] for x in (found.standard, found.interval))
        sentences.append(
            f"The standard uncertainty of the {noun(name)}, from {sources}, is "
            f"{amount(rms(standard), name)} RMS; the half-width of the {PERCENT} interval has a "
            f"median of {amount(np.median(interval), name)} and is at most "
            f"{amount(interval.max(), name)}."
        )
    if not all(found.gap for found in findings.uncertainties.values()):
        *clauses, last = (f"that {clause}" for clause, _ in assumptions(findings))
        sentences.append(f"{_EXTRAPOLATION} We assumed {'; '.join(clauses)}; and {last}.")
    if findings.advice.setup != survey.best:
        sentences.append(advised(findings))
    return " ".join(filter(None, sentences)).replace("best model", "reference model")


def sources(findings: Findings, run: Results) -> list[Reference]:
    """The works, the datasets and the software that the study used."""
    given = {file.file for file in findings.survey.plan.files(findings.budget.changes)}
    return [
        *_works(findings),
        *map(dataset, sorted(given & set(grid_names()))),
        software(run.versions.get("topograv", ""), run.created[:4]),
    ]


def _works(findings: Findings) -> list[Reference]:
    settings = (change.setting for change in findings.budget.changes.get("method", []))
    keys = {_WORKS.get(name.replace(":", "-").partition("-")[0]) for name in settings}
    best = findings.survey.best
    if best.job == "rtm":
        keys |= {"forsberg1984", "kadlec2011"}
    if JOBS[best.job].model and (best.model != "topography" or "model" in findings.budget.changes):
        keys.add("makhloof2007")
    return [work for key, work in references().items() if key in keys]


def _if_not(findings: Findings, factor: str, flag: str) -> str:
    curves = (data_errors.NOISE, data_errors.UNIFORM)
    for change in (c for c in findings.budget.usual(factor) if c.variant.curve in curves):
        sizes = [amount(change.statistics(name).rms, name) for name in change.errors]
        typical = f"A typical error ({change.setting})"
        return f"{typical} would add {listed(sizes)} RMS. Give yours as {flag}."
    return ""
