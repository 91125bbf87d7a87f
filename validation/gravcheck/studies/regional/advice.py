"""The cheapest settings that meet a target."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from gravcheck.scoring.quantities import Values
from gravcheck.studies import dems as grids
from gravcheck.studies.regional.budget import Budget
from gravcheck.studies.regional.choices import GROUNDS
from gravcheck.studies.regional.survey import Survey
from gravcheck.studies.regional.uncertainty import Uncertainty
from gravcheck.studies.setup import Setup
from gravcheck.studies.variation import Bench, Change, Variant, rms
from topograv.core.arrays import FloatArray

_TRIALS = 6  # runs of promising settings, before the best model is advised

# A model of topograv's time, in units of one cell read. Unlike a clock it repeats exactly.
_POINT, _RIM_CELL, _SLOPES, _ELLIPSOID = 200, 0.5, 2.5, 1.5


@dataclass(frozen=True)
class Advice:
    """Settings, and what a run with them gave against the best model.

    Attributes:
        limits: For each field whose target no settings meet, the factor that prevents it. If
            there is any, the settings only keep the target against the best model.
        totals: For each field, the measure of the run's error with the uncertainty added.
        floors: The same of the best model, and so of the uncertainty alone.
    """

    setup: Setup
    change: Change
    limits: dict[str, str]
    totals: dict[str, float]
    floors: dict[str, float]


def advise(
    survey: Survey,
    bench: Bench,
    budget: Budget,
    uncertainties: dict[str, Uncertainty],
    tell: Callable[[str], None] = lambda line: None,
) -> Advice:
    """Add up the budget's errors point by point for each mix of settings, and try the cheapest."""
    targets, worst = survey.plan.targets, survey.plan.measure == "max"

    def measure(errors: FloatArray) -> float:
        return float(np.max(np.abs(errors))) if worst else rms(errors)

    def total(name: str, errors: FloatArray | float) -> float:
        """A coarser DEM and the unresolved terrain may err the same way, and so are added."""
        sources = uncertainties[name].sources
        sizes = {key: size * (factor if worst else 1) for key, (size, factor) in sources.items()}
        terrain = np.abs(errors) + sizes.pop("resolution")
        return measure(np.sqrt(terrain**2 + sum(size**2 for size in sizes.values())))

    floors = {name: total(name, 0.0) for name in targets}
    limits = {
        name: "resolution" if math.isnan(floor) else uncertainties[name].largest
        for name, floor in floors.items()
        if not floor <= targets[name]
    }

    def enough(errors: Values) -> bool:
        sizes = (measure(errors[n]) if n in limits else total(n, errors[n]) for n in targets)
        return all(size <= target for size, target in zip(sizes, targets.values(), strict=True))

    promising = [setup for setup, errors in _mixes(survey, budget) if enough(errors)]
    promising.sort(key=lambda setup: work(setup, len(survey.table)))
    for setup in [*promising[:_TRIALS], survey.best]:
        tell(f"advice: trying {describe(setup)}")
        change = bench.measure(Variant("the advised settings", setup, survey.best))
        if enough(change.errors):
            break
    totals = {name: total(name, change.errors[name]) for name in targets}
    return Advice(setup, change, limits, totals, floors)


def terms(setup: Setup) -> dict[str, str]:
    """A job's main settings in words."""
    sphere = setup.geometry == "spherical"
    return {
        "radius": f"{setup.radius:.6g} km",
        "cells": grids.sizes(setup.dems),
        "ground": GROUNDS[setup.ground],
        "figure": "a sphere" if sphere else f"the {setup.ellipsoid} ellipsoid",
        "model": setup.model,
    }


def describe(setup: Setup) -> str:
    """The settings that the advice chooses, as part of a sentence."""
    text = "a radius of {radius}, cells of {cells}, and {ground} on {figure}".format(**terms(setup))
    return text + ", summed by the linear formula and the FFT" * (setup.method == "fft")


def work(setup: Setup, count: int) -> float:
    """A figure that grows as the time of a job with ``count`` points does."""
    points, cap = setup.points, setup.cap or 180
    lon = (points.lon - points.lon[0] + 180) % 360
    area = (np.ptp(lon) + 2 * cap) * (np.ptp(points.lat) + 2 * cap)
    cells = sum(min(dem.grid.size, area / grids.step(dem) ** 2) for dem in setup.dems)
    reaching = (
        d for d in setup.dems if d.grid.distance_to_border(points.lon, points.lat).max() > cap
    )
    rim = 2 * math.pi * cap / grids.step(next(reaching, setup.dems[-1]))
    scale = _SLOPES ** (setup.ground != "blocks") * _ELLIPSOID ** (setup.geometry != "spherical")
    if setup.method == "fft":
        return cells
    return scale * (cells + count * (_POINT + _RIM_CELL * rim))


def _mixes(survey: Survey, budget: Budget) -> Iterator[tuple[Setup, Values]]:
    """Every mix of radius, cells and ground, figure, and the FFT, with its errors summed."""
    best, plan, plain = survey.best, survey.plan, survey.blocks().but(density_gradient=None)

    def options(factors: tuple[str, ...], *keys: str) -> list[tuple[dict, Values]]:
        return [({}, dict.fromkeys(best.fields, np.zeros(len(best.points))))] + [
            ({key: getattr(change.variant.ours, key) for key in keys}, change.errors)
            for factor in factors
            for change in budget.changes.get(factor, [])
            if change.variant.among is None and len(change.errors) == len(best.fields)
        ]

    # A mean surface that is filtered from the DEM would change with its cells.
    shapes = ("ground",) if plan.smoothing and not plan.reference else ("ground", "resolution")
    for mix in itertools.product(
        options(("radius",), "cap"),
        options(shapes, "dems", "ground"),
        options(("geometry",), "geometry"),
        options(("method",), "method"),
    ):
        changes = {key: value for own, _ in mix for key, value in own.items()}
        setup = best.but(**changes)
        if setup.method == best.method or setup.but(method=best.method, cap=best.cap) == plain:
            yield setup, {n: np.sum([e[n] for _, e in mix], axis=0) for n in best.fields}
