"""The factors that no setting removes: errors of the density and of the heights."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gravcheck.scoring.quantities import Values
from gravcheck.studies import dems as grids
from gravcheck.studies.regional.survey import Survey
from gravcheck.studies.setup import Setup
from gravcheck.studies.variation import Variant
from topograv.cli.files import GridFile
from topograv.core.errors import InputError
from topograv.core.raster import Raster

TYPICAL_HEIGHT_ERROR, TYPICAL_DENSITY_ERROR = 5.0, 100.0
"""In metres and kg/m³: what the budget shows where the plan states no error."""

NOISE, SECOND_DEM, UNIFORM = "noise", "the second DEM", "an error of the density"
"""The names of the variants' curves."""


@dataclass(frozen=True)
class Noisy:
    """A job on DEMs with random errors, a row for each draw. A draw is the same at every size.

    Attributes:
        size: The errors' standard deviation in metres.
        length: Their correlation length in metres.
    """

    setup: Setup
    size: float
    length: float
    seed: int
    draws: int

    def __call__(self) -> Values:
        angle, rows = math.degrees(self.length / self.setup.constants.radius), []
        for draw in range(self.draws):
            random = np.random.default_rng([self.seed, draw])
            dems = tuple(grids.noisy(dem, self.size, angle, random) for dem in self.setup.dems)
            rows.append(self.setup.but(dems=dems)())
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def correlation_length(survey: Survey) -> float:
    """In metres: the plan's, or three cells of the finest DEM."""
    cell = math.radians(grids.step(survey.best.dems[0])) * survey.best.constants.radius
    return survey.plan.height_correlation or float(f"{3 * cell:.2g}")


def heights(survey: Survey) -> Iterator[Variant]:
    """A second DEM, and noise of the stated size, of half of it and of twice it."""
    base, plan = survey.blocks(), survey.plan
    if plan.second_dem is not None:
        file = plan.second_dem.opened(GridFile, "--second-dem")
        other = file.load(around=base.points, reach=base.cap)
        if np.isnan(grids.relief([other], base.points)[0]).all():
            raise InputError(f"{file.name} lies under none of the points")
        dems = tuple(grids.with_heights_of(dem, other) for dem in base.dems)
        yield Variant(SECOND_DEM, base.but(dems=dems), base, curve=SECOND_DEM, usual=True)
    stated, length = plan.height_error or TYPICAL_HEIGHT_ERROR, correlation_length(survey)
    for size in (stated / 2, stated, 2 * stated):
        draws = plan.draws if size == plan.height_error else 1
        ours = Noisy(base, size, length, plan.seed, draws)
        setting = f"noise of {size:g} m over {length:g} m"
        yield Variant(setting, ours, base, size, NOISE, usual=size == stated)


def density(survey: Survey) -> Iterator[Variant]:
    """All the rock denser by the stated error and by twice it; one density for a varying one."""
    base = survey.blocks()
    rock, stated = base.density, survey.plan.density_error or TYPICAL_DENSITY_ERROR
    rock = base.constants.crust_density if rock is None else rock
    for size in (stated, 2 * stated):
        denser = rock + size if isinstance(rock, float) else _plus(rock, size)
        ours = base.but(density=denser)
        yield Variant(f"{size:g} kg/m³ too high", ours, base, size, UNIFORM, usual=size == stated)
    if isinstance(rock, Raster):
        setting = f"{base.constants.crust_density:g} kg/m³ for the grid of densities"
        yield Variant(setting, base.but(density=None), base, usual=True)
    if base.density_gradient:
        yield Variant("no change with height", base.but(density_gradient=None), base, usual=True)


def _plus(grid: Raster, size: float) -> Raster:
    return Raster(grid.grid, grid.values + size, grid.covered)
