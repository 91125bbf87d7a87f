"""A study in sentences, each computed from its findings."""

import numpy as np

from gravcheck.report.bibliography import Reference, dataset, references, software
from gravcheck.report.numbers import counted, listed, number
from gravcheck.report.wording import in_words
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

PERCENT = f"{100 * COVERAGE:.0f} %"
SOURCES = {
    "resolution": "terrain below the cell size",
    "heights": "errors of the heights",
    "density": "error of the density",
    "method": "integration",
}

# The work that a setting's name leads to, by its first word.
_WORKS = {
    **dict.fromkeys(("prism", "macmillan", "mass", "shell"), "makhloof2007"),
    **dict.fromkeys(("point", "taylor"), "heck2007"),
    **dict.fromkeys(("flat", "radial"), "kadlec2011"),
    **dict.fromkeys(("martinec", "heck"), "martinec1994"),
    **dict.fromkeys(
        ("moritz", "wichiencharoen", "rapp", "baeschlin", "grushinsky", "central", "plate"),
        "wichiencharoen1982",
    ),
}


def amount(value: float, field: str) -> str:
    """A value to two digits, with its field's unit."""
    return number(value, 2) + " " * (UNITS[field] != "″") + UNITS[field]


def subject(survey: Survey) -> str:
    """The points and where they lie, for a caption."""
    points, ground = survey.points, survey.placed.on_ground
    noun = "station" if ground.all() else "point"
    lon = float((points.lon[0] + np.median((points.lon - points.lon[0] + 180) % 360)) % 360 - 180)
    lat = float(np.median(points.lat))
    place = f"{abs(lat):.1f}°{'SN'[lat >= 0]}, {abs(lon):.1f}°{'WE'[lon >= 0]}"
    text = f"{counted(len(points), noun)} around {place}"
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
        goal, field = f"{amount(target, name)} {kind}", in_words(name)
        if name not in advice.limits:
            total = amount(advice.totals[name], name)
            sentences.append(f"The target of {goal} in the {field} is met, with {total}.")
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
    return " ".join(sentences)


def advised(findings: Findings) -> str:
    """The sentence that leads to the command."""
    advice = findings.advice
    aim = "stay within the target of the best model" if advice.limits else "meet it"
    errors = [
        f"{amount(found.rms, name)} RMS and {amount(found.worst, name)} at worst"
        + f" in the {in_words(name)}" * (len(advice.totals) > 1)
        for name in advice.totals
        for found in [advice.change.statistics(name)]
    ]
    if advice.setup == findings.survey.best:
        return f"No cheaper settings than the best model's {aim}:"
    return (
        f"The cheapest settings that {aim} are {describe(advice.setup)}. They differ from the "
        f"best model by {'; '.join(errors)}."
    )


def assumptions(findings: Findings) -> list[str]:
    """What the uncertainty takes for granted."""
    survey, plan = findings.survey, findings.survey.plan
    counted_in = {source for found in findings.uncertainties.values() for source in found.sources}
    items = [
        "The terrain is as rough below the cell size, for its scale, as it is above. What the DEM "
        "leaves out is extrapolated from the changes as its cells are made 2, 4 and 8 times as "
        "wide. A DEM that was smoothed or resampled to finer cells hides some of that.",
        f"The value is that of the masses within {plan.radius:g} km, in the chosen mass model, "
        "and the points' own positions and heights are exact.",
    ]
    if len(survey.points) < FEW:
        items.append(f"With fewer than {FEW} points, that extrapolation is rough.")
    if "heights" not in counted_in:
        items.append(
            f"The DEM's heights are exact. {_if_not(findings, 'heights', '--height-error')}"
        )
    elif plan.height_error:
        items.append(
            f"The heights of the land err by {plan.height_error:g} m, with a Gaussian correlation "
            f"that falls to 1/e at {data_errors.correlation_length(survey):g} m. Their effect is "
            f"the RMS of {plan.draws} random draws."
        )
    else:
        items.append("The two DEMs are equally good, and their errors are independent.")
    if "density" in counted_in:
        items.append(f"The density errs by {plan.density_error:g} kg/m³, alike everywhere.")
    else:
        items.append(f"The density is exact. {_if_not(findings, 'density', '--density-error')}")
    return [*items, "The sources are independent."]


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
            sentences.append(f"No uncertainty is given for the {in_words(name)}: {found.gap}.")
            continue
        sources = listed([f"the {SOURCES[source]}" for source in found.sources])
        standard, interval = (x[np.isfinite(x)] for x in (found.standard, found.interval))
        sentences.append(
            f"The standard uncertainty of the {in_words(name)}, from {sources}, is "
            f"{amount(rms(standard), name)} RMS; the half-width of the {PERCENT} interval has a "
            f"median of {amount(np.median(interval), name)} and is at most "
            f"{amount(interval.max(), name)}."
        )
    sentences += [item.partition(" With ")[0] or item for item in _stated(findings)]
    if findings.advice.setup != survey.best:
        sentences.append(advised(findings).replace("meet it", "meet the target"))
    return " ".join(filter(None, sentences)).replace("best model", "reference model")


def sources(findings: Findings, run: Results) -> list[Reference]:
    """The works, the datasets and the software that the study used."""
    given = {file.file for file in findings.survey.plan.files(findings.budget.changes)}
    return [
        *_works(findings),
        *map(dataset, sorted(given & set(grid_names()))),
        software(run.versions.get("topograv", ""), run.created[:4]),
    ]


def _stated(findings: Findings) -> list[str]:
    """The assumptions as a paper gives them."""
    lead = (
        "The terrain below the cell size was extrapolated from DEMs with cells 2, 4 and 8 times "
        "as wide, as if it were self-similar."
    )
    rest = (item for item in assumptions(findings)[1:] if not item.startswith("With"))
    return [lead, "The following was assumed.", *rest]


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
        return (
            f"With {change.setting}, {listed(sizes)} RMS would be added; state yours with {flag}."
        )
    return ""
