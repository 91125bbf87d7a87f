"""The factors that a user chooses. Each function yields the variants of one.

A function raises ``InputError`` with the reason if its factor cannot be studied.
"""

from collections.abc import Callable, Iterator

import numpy as np

from gravcheck.studies import dems as grids
from gravcheck.studies.regional.survey import Survey, nest_files
from gravcheck.studies.setup import Setup, Telescoped
from gravcheck.studies.variation import Run, Variant
from topograv import reductions
from topograv.cli.files import load_nest
from topograv.core.errors import InputError
from topograv.core.raster import Raster
from topograv.integrators.rules import RULES
from topograv.reductions.reach import HAYFORD_RADIUS

GROUNDS = {"blocks": "flat-topped blocks", "bilinear": "bilinear ground", "smooth": "smooth ground"}

_RADII = np.outer(10.0 ** np.arange(-1, 5), [1, 2, 5]).ravel()  # km
_FAR_RADII = (HAYFORD_RADIUS, 500, 1500, 5000)
_REGIONAL, _GLOBAL_CELLS = 6.0, 100_000  # degrees of the far DEM at its own cells; cells beyond
_ON_THE_PLANE, _CELLS_TO_THE_RIM = 200, 40  # points, and the cells' size, for the flat Earth
_PAIRS = 1e8  # of a cell and a point, that each classical rule is given
_FEWEST, _BY_FORMULA = 24, 24  # points, even so; and for each classical formula
_SMALL = 1_000_000  # cells, up to which a further run on sloping ground costs little
_MANY_CELLS = 30_000  # more make the classical formulas too slow
_MODELS = ("topography", "helmert2", "helmert1", "airy", "pratt", "airy-pratt", "vening-meinesz")
_STATIONS = {"keep": "station and cell left apart", "move": "station moved onto the DEM"}


def radius(survey: Survey) -> Iterator[Variant]:
    """Up to six round radii below the plan's, none narrower than two cells."""
    full = survey.blocks()
    least = 2 * grids.step(full.dems[0]) * full.radius / (full.cap or 180)
    radii = sorted(survey.plan.radii) or [r for r in _RADII if least <= r < 0.9 * full.radius][-6:]
    if not radii:
        raise InputError("the radius spans only a few cells, so there is no smaller one to try")
    for km in radii:
        usual = km == radii[len(radii) // 2]
        yield Variant(f"{km:g} km", full.within(km), full, km, usual=usual)


def far_zone(survey: Survey) -> Iterator[Variant]:
    """The masses beyond the radius, from the user's DEMs as far as they were read."""
    near, plan = survey.blocks(), survey.plan
    if plan.job == "rtm":
        raise InputError("the mean surface ends with the DEM; see the radius for the convergence")
    if near.cap == 180:
        raise InputError("the radius takes in the whole Earth already")
    files, cap = nest_files(plan.far_dem, "--far-dem"), near.cap or 180
    levels = [
        grids.about_as_coarse(dem, cap / _CELLS_TO_THE_RIM / grids.step(dem)) for dem in near.dems
    ]
    if cap < _REGIONAL:
        regional = load_nest(files, around=near.points, reach=_REGIONAL)
        levels += [grids.about_as_coarse(d, (d.grid.size / _GLOBAL_CELLS) ** 0.5) for d in regional]
    levels += [
        grids.about_as_coarse(d, (d.grid.size / _GLOBAL_CELLS) ** 0.5) for d in load_nest(files)
    ]
    density = None if isinstance(near.density, Raster) else near.density
    ours = near.but(dems=tuple(levels), density=density, land=None, stations="keep")
    steps = [km for km in _FAR_RADII if km > 1.5 * near.radius]
    for km in steps:
        setting = f"nothing from {near.radius:g} to {km:.0f} km"
        yield Variant(setting, ours, ours.within(km), km, usual=km == steps[0])
    whole = ours.but(cap=180.0)
    yield Variant(f"nothing beyond {near.radius:g} km", ours, whole, whole.radius, usual=not steps)


def resolution(survey: Survey) -> Iterator[Variant]:
    """Every DEM averaged over wider cells, as the best ground and as blocks."""
    factors = sorted(set(survey.plan.coarsening))
    for factor in factors:
        coarse = survey.sloped[factor]
        for ground in dict.fromkeys([coarse.ground, "blocks"]):
            yield Variant(
                f"{grids.sizes(coarse.dems)}, {GROUNDS[ground]}",
                coarse.but(ground=ground),
                survey.sloped[1],
                3600 * grids.step(coarse.dems[0]),
                GROUNDS[ground],
                usual=factor == factors[min(1, len(factors) - 1)] and ground == coarse.ground,
            )


def geometry(survey: Survey) -> Iterator[Variant]:
    """The sphere, and the plane at some of the points."""
    best = survey.best
    if best.geometry == "ellipsoidal":
        yield Variant("sphere", survey.sloped[1], best, usual=True)
    # Curvature acts from afar, and needs no fine cells.
    among, width = survey.some(_ON_THE_PLANE), (best.cap or 180) / _CELLS_TO_THE_RIM
    dems = tuple(grids.about_as_coarse(dem, width / grids.step(dem)) for dem in best.dems)
    curved = best.but(dems=dems, points=survey.points[among], ground="blocks")
    curved = curved.but(density_gradient=None)
    yield Variant("plane", curved.but(geometry="planar"), curved, among=among, usual=True)


def ground(survey: Survey) -> Iterator[Variant]:
    """The other shapes of the ground."""
    best = survey.sloped[1]
    for shape in (shape for shape in GROUNDS if shape != best.ground):
        yield Variant(GROUNDS[shape], best.but(ground=shape), best, usual=shape == "blocks")


def stations(survey: Survey) -> Iterator[Variant]:
    """The other ways for a station to meet the DEM, on blocks; on a small DEM, on slopes too."""
    if not survey.placed.on_ground.any():
        raise InputError("no point stands on the ground")
    small = sum(dem.grid.size for dem in survey.best.dems) <= _SMALL
    for base in dict.fromkeys([survey.blocks(), *[survey.sloped[1]] * small]):
        for mode, words in _STATIONS.items():
            usual = (mode, base.ground) == ("keep", "blocks")
            setting = f"{words}, {GROUNDS[base.ground]}"
            yield Variant(setting, base.but(stations=mode), base, usual=usual)


def method(survey: Survey) -> Iterator[Variant]:
    """The classical rules and formulas at a few points, against the rigorous integral."""
    exact = survey.blocks().but(density_gradient=None)
    cells = sum(dem.grid.size for dem in exact.dems)
    among = survey.some(survey.plan.method_sample or max(round(_PAIRS / cells), _FEWEST))
    names = survey.plan.methods or [*RULES, *_ground_methods(exact, survey)]
    for name in (name for name in names if name not in reductions.FORMULAS):
        if name == "fft":  # which costs the same for any number of points
            yield Variant(name, exact.but(method=name), exact)
        else:
            ours = exact.but(points=survey.points[among], method=name)
            yield Variant(name, ours, exact, among=among, usual=name == "prism")
    # The formulas take a point to stand on its cell, and know nothing below sea level.
    among = survey.some(survey.plan.method_sample or _BY_FORMULA)
    exact = exact.but(dems=_dry(exact), points=survey.points[among], stations="move")
    quick: Callable[[Setup], Run] = Telescoped if cells > _MANY_CELLS else Setup.but
    for name in (name for name in names if name in reductions.FORMULAS):
        yield Variant(name, quick(exact.but(formula=name)), quick(exact), among=among)


def model(survey: Survey) -> Iterator[Variant]:
    """The other mass models and the planar form of this one, and the sea left out."""
    base = survey.blocks()
    sea = any((dem.values < 0).any() for dem in base.dems)
    if sea:
        yield Variant("nothing below sea level", base.but(dems=_dry(base)), base, usual=True)
    if base.job not in ("field", "reduction"):
        if not sea:
            raise InputError("this job takes no compensation, and the DEMs hold no sea")
        return
    if base.model != "topography" and ":" not in base.model and not survey.plan.models:
        planar = f"{base.model}:form=planar"
        yield Variant(planar, base.but(model=planar), base, usual=True)
    for name in (name for name in survey.plan.models or _MODELS if name != base.model):
        yield Variant(name, base.but(model=name, depth=None), base)


def _ground_methods(setup: Setup, survey: Survey) -> list[str]:
    """The FFT and the formulas, where they give a field that is asked for."""
    if not survey.placed.on_ground.any():
        return []
    if setup.job == "terrain-correction":
        return ["fft", *["moritz"] * ("terrain_correction" in setup.fields)]
    known = reductions.FORMULAS.items() if setup.model == "helmert2" else ()
    return [name for name, formula in known if set(formula.fields) & set(setup.fields)]


def _dry(setup: Setup) -> tuple[Raster, ...]:
    return tuple(Raster(dem.grid, np.maximum(dem.values, 0), dem.covered) for dem in setup.dems)
