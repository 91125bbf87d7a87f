"""The papers' approximations of Helmert's second condensation, by name."""

from collections.abc import Callable, Iterable
from dataclasses import asdict, replace
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from topograv import __version__
from topograv.core.arrays import BoolArray, FloatArray
from topograv.core.choices import require_choice
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError, warn
from topograv.core.fields import MGAL
from topograv.core.method import Settings, available_threads
from topograv.core.normal import normal_gravity
from topograv.core.points import Points
from topograv.effects.evaluate import warn_of_short_cap
from topograv.effects.places import Column, Labelled, PointsLike, as_places
from topograv.effects.progress import watching
from topograv.effects.quantities import QUANTITIES, as_quantities
from topograv.masses.columns import CellValues, Topography, describe_masses
from topograv.masses.nested import Dems, as_nest
from topograv.reductions import martinec, surroundings, wichiencharoen
from topograv.reductions.quadrature import OUTSIDE, patches_near
from topograv.reductions.rapp import CLASSES
from topograv.reductions.regular import BODIES

FREE_AIR_GRADIENT = 0.3086
"""mGal/m: the secondary effect of each metre of the primary (Wichiencharoen 1982, eq. 5)."""

_OFF_THE_GROUND = 1.0  # metres

Term: TypeAlias = Callable[[surroundings.Surroundings], FloatArray]


class Formula(NamedTuple):
    """An approximation.

    Attributes:
        summary: What it is, with its source.
        potential: Gives δV on the geoid, if it has that.
        direct: Gives the DTE on the ground in m/s², if it has that.
        capped: Whether it needs a cap. The others take none.
        lateral: Whether the density may vary from cell to cell.
        local: Whether it reads no cell but the one under the point.
    """

    summary: str
    potential: Term | None = None
    direct: Term | None = None
    capped: bool = False
    lateral: bool = False
    local: bool = False

    @property
    def fields(self) -> list[str]:
        """The effects that it gives."""
        return ["dte"] * bool(self.direct) + ["pite", "site"] * bool(self.potential)


def _flat(body: str, summary: str, capped: bool) -> Formula:
    """The terrain taken as level, at the height under the point."""

    def term(index: int, sign: int, around: surroundings.Surroundings) -> FloatArray:
        own = around.own
        return sign * BODIES[body](own.height, around.cap, own.density, around.constants)[index]

    return Formula(
        summary, partial(term, 0, 1), partial(term, 1, -1), capped, lateral=True, local=True
    )


_W, _MV = "Wichiencharoen (1982), ", "Martinec and Vaníček (1994), "

FORMULAS: dict[str, Formula] = {
    "shell": _flat("shell", f"A spherical shell: {_W}eqs. 16 to 28", False),
    "cap": _flat("cap", "A spherical cap, and a layer of its mass", True),
    "baeschlin": _flat("baeschlin", f"A cap, and a layer of ρh: {_W}eqs. 36 to 40, 61 to 64", True),
    "plate": _flat("plate", f"A plane circular plate: {_W}eqs. 41 to 43, 65 and 66", True),
    "grushinsky": _flat("grushinsky", f"An infinite plate: {_W}eq. 44", False),
    "central-block": Formula(
        f"The block under the point as a plate: {_W}section 3.5",
        wichiencharoen.central_block,
        local=True,
        lateral=True,
    ),
    "wichiencharoen": Formula(
        f"The central block and a series; C less the plate's change: {_W}eqs. 86, 87, 65 and 66",
        wichiencharoen.merged_potential,
        wichiencharoen.direct_effect,
        capped=True,
    ),
    "wichiencharoen-split": Formula(
        f"The plate, and the series of the irregular part: {_W}eqs. 82 and 83",
        wichiencharoen.split_potential,
        capped=True,
    ),
    "wichiencharoen-rapp": Formula(
        f"Rapp's first model less the plate's change: {_W}section 3.6",
        direct=wichiencharoen.postulated_direct_effect,
        local=True,
        capped=True,
    ),
    "moritz": Formula(
        f"The linear terrain correction C: {_W}eqs. 67, 68 and 87",
        direct=wichiencharoen.linear_correction,
        capped=True,
    ),
    "squared-heights": Formula(
        "C with h² − h_P² for (h − h_P)², less the plate's change",
        direct=wichiencharoen.squared_heights_effect,
        capped=True,
    ),
    **{
        f"rapp-{model}": Formula(
            f"C looked up from the height: {_W}Table 9, model {model}",
            direct=partial(wichiencharoen.postulated_effect, model=model),
            local=True,
        )
        for model in CLASSES
    },
    "martinec-32": Formula(
        f"Spherical, with lateral density: {_MV}eqs. 32 and 33", martinec.spherical, lateral=True
    ),
    "martinec-38": Formula(f"Spherical, with one density: {_MV}eq. 38", martinec.spherical),
    "martinec-41": Formula(f"Roughness in a cap: {_MV}eq. 41", martinec.spherical, capped=True),
    "martinec-43": Formula(f"A layer of ρH: {_MV}eq. 43", martinec.planar_load, capped=True),
    "martinec-50": Formula(
        f"Planar distances: {_MV}eq. 50", martinec.planar_distances, capped=True
    ),
    "heck-51": Formula(f"Heck's flat geoid: {_MV}eq. 51", martinec.planar_geoid, capped=True),
}
"""Every name that :func:`approximate` takes."""


def approximate(
    dem: Dems,
    points: PointsLike,
    *,
    formula: str,
    fields: str | Iterable[str] | None = None,
    cap: float | None = None,
    density: "CellValues | None" = None,
    constants: Constants = DEFAULT_CONSTANTS,
    threads: int | None = None,
    progress: bool = False,
) -> Labelled:
    """The effects of Helmert's second condensation by one of the classical ``FORMULAS``.

    All take the point to stand on the DEM, and know only the masses above sea level. ``dte``
    (mGal) is on the ground and ``pite`` (m) on the geoid. ``site`` (mGal) is 0.3086 times
    ``pite``, and so on the geoid too.

    Args:
        dem: Heights in metres, or a list of DEMs to nest.
        points: As for :func:`topograv.effect`.
        formula: The name.
        fields: The default is all that the formula gives.
        cap: Above 0 and up to 180 degrees, for the formulas that have one.
        density: The rock's density in kg/m³. Only some formulas take a grid.
        constants: G, the radius, the default density and γ.
        threads: The default is one for each processor.
        progress: Show a progress bar on standard error.

    Returns:
        The points with a column for each effect.

    Raises:
        InputError: If the formula lacks a field, or needs or refuses a cap or a density grid.

    Examples:
        >>> from topograv import Grid, Raster
        >>> plateau = Raster(Grid.regular(9, 11, 44, 46, (2, 2)), 1000)
        >>> found = approximate(plateau, ([10.2], [45.2], [1000]), formula="grushinsky")
        >>> round(found["pite"].item(), 3)
        -0.057
    """
    require_choice(formula, FORMULAS, "formula")
    chosen = FORMULAS[formula]
    wanted = list(as_quantities(chosen.fields if fields is None else fields))
    for name in wanted:
        require_choice(name, chosen.fields, f"field of the formula {formula}")
    if (cap is None) == chosen.capped:
        raise InputError(f"the formula {formula} {'needs a' if cap is None else 'takes no'} cap")
    threads = available_threads() if threads is None else threads
    settings = Settings(constants=constants, cap=cap, threads=threads)
    levels = as_nest(dem, density, constants=constants)
    levels.earth.require_plain("a classical formula")
    masses = levels.parts[0] if len(levels.parts) == 1 else levels.merged()
    if not chosen.lateral and np.ptp(masses.density):
        able = ", ".join(name for name, known in FORMULAS.items() if known.lateral)
        raise InputError(f"the formula {formula} takes one density; {able} take a grid")
    places = as_places(points, masses.ground)
    at = places.points
    if not chosen.local:
        warn_of_short_cap(levels.distance_to_border(at.lon, at.lat), at, cap, "the DEM")
    elif (off := surroundings.cell_under(masses.grid, masses.surface, at)[0] < 0).any():
        warn(f"the terrain is taken as 0 m high off the DEM, under {at.describe(off)}")
    if (below := _negative_in_reach(masses, at, 0.0 if chosen.local else cap)).any():
        where = masses.grid.describe_cells(below)
        warn(f"the formula {formula} takes negative heights as 0, in {where}")

    terrain = surroundings.Column(masses.surface, masses.density)
    values = {}
    direct = chosen.direct if "dte" in wanted else None
    potential = chosen.potential if wanted != ["dte"] else None
    with watching(len(at) * (bool(direct) + bool(potential)), progress) as advance:
        watched = replace(settings, advance=advance)
        around = surroundings.Surroundings.of(masses.grid, terrain, at, watched)
        if direct:
            if (off := np.abs(at.height - around.own.height) > _OFF_THE_GROUND).any():
                warn(f"this dte is that on the DEM's surface, which misses {at.describe(off)}")
            values["dte"] = direct(around) / MGAL + 0.0
        if potential:
            values["pite"] = potential(around) / normal_gravity(at.lat, 0.0, constants) + 0.0
            values["site"] = FREE_AIR_GRADIENT * values["pite"]
    results = {n: Column(values[n], QUANTITIES[n].unit, QUANTITIES[n].long_name) for n in wanted}
    described = {"source": f"topograv {__version__}", "model": "helmert2", "formula": formula}
    numbers = {k: v for k, v in ({"cap": cap} | asdict(constants)).items() if v is not None}
    return places.label(results, {**described, **describe_masses(masses), **numbers})


def _negative_in_reach(masses: Topography, points: Points, reach: float | None) -> BoolArray:
    """The cells below sea level that may lie within ``reach`` degrees of a point."""
    below = masses.bedrock < 0
    if reach is None or not below.any():
        return below
    reached = np.zeros(below.size, bool)
    for lon, lat in zip(points.lon, points.lat, strict=True):
        cell = patches_near(masses.grid, lon, lat, reach).cell
        reached[cell[cell != OUTSIDE]] = True
    return below & reached.reshape(below.shape)
