"""A plan with its files read: the points that are studied, and the best model of them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gravcheck.studies import dems as grids
from gravcheck.studies.regional.plan import Plan
from gravcheck.studies.regional.unresolved import Ladder
from gravcheck.studies.setup import Setup
from gravcheck.user_files import UserFile
from topograv.cli import files, options
from topograv.cli.groups import Masses
from topograv.core.arrays import IntArray
from topograv.core.constants import DEFAULT_CONSTANTS
from topograv.core.errors import InputError
from topograv.core.points import Points
from topograv.core.raster import Raster, as_raster
from topograv.effects.places import region_table
from topograv.effects.region import Region
from topograv.io.table import Table
from topograv.masses import as_model
from topograv.masses.nested import as_nest
from topograv.masses.stations import Stations, place_stations
from topograv.reductions.reach import cap_of
from topograv.reductions.rtm import filtered_surface
from topograv.reductions.rtm.filters import filter_margin
from topograv.reductions.rtm.surfaces import finest_first


@dataclass(frozen=True, eq=False)
class Survey:
    """What the factors of a study vary.

    Attributes:
        table: All the user's points, with their other columns.
        chosen: The rows that are studied.
        best: The best model that the data allow, at those.
        placed: How they meet the DEMs.
    """

    plan: Plan
    table: Table
    chosen: IntArray
    best: Setup
    placed: Stations

    @classmethod
    def read(cls, plan: Plan, threads: int | None = None) -> "Survey":
        """Read a plan's files, as topograv's commands do.

        Raises:
            InputError: A file is at fault, or a point lies outside the DEMs.
        """
        density = UserFile(file=str(plan.density)) if isinstance(plan.density, float) else None
        rock = density or (plan.density if isinstance(plan.density, UserFile) else None)
        masses = Masses(
            dem=nest_files(plan.dem, "--dem"),
            density=rock.opened(files.DensityFile, "--density") if rock else None,
            land=plan.land.opened(files.MaskFile, "--land") if plan.land else None,
            constant=[f"{name}={value!r}" for name, value in plan.constants.items()],
        )
        grid = (plan.region, plan.spacing, plan.height, plan.registration)
        where = options.points_from(
            plan.points.opened(files.PointsFile, "--points") if plan.points else None,
            *(None if value is None else str(value) for value in grid),
        )
        constants = masses.constants
        cap = cap_of(plan.radius, constants)
        reach: float | None = cap + as_model(plan.mass_model, plan.depth).spread(constants)
        if plan.smoothing and not plan.reference:
            reach = None if len(plan.dem) == 1 else cap + filter_margin(plan.smoothing, constants)
        loaded, described = masses.load(where, reach)
        dems = tuple(finest_first(loaded, "the DEM"))
        reference = _mean_surfaces(plan, dems, masses)
        return cls.of(
            plan,
            dems,
            where,
            reference=reference,
            threads=threads,
            **{key: described[key] for key in ("density", "land", "constants")},
        )

    @classmethod
    def of(
        cls, plan: Plan, dems: tuple[Raster, ...], where: Table | Region, **settings: Any
    ) -> "Survey":
        """From DEMs, the finest first, and points. The keywords are those of a ``Setup``."""
        constants = settings.get("constants", DEFAULT_CONSTANTS)
        nest = as_nest(list(dems), settings.get("density"), settings.get("land"), False, constants)
        table = region_table(where, nest.ground) if isinstance(where, Region) else where
        if not len(points := table.points):
            raise InputError("there are no points to study")
        if np.isnan(grids.relief(dems, points)[0]).all():
            raise InputError(f"no DEM lies under {points.describe(np.ones(len(points)))}")
        chosen = grids.across_the_relief(dems, points, plan.sample, plan.seed)
        placed = place_stations(nest, points[chosen], tolerance=plan.ground_tolerance)
        own = {key: getattr(plan, key) for key in ("below_mean", "level", "ground_tolerance")}
        best = Setup(
            plan.job,
            dems,
            points[chosen],
            plan.studied,
            cap_of(plan.radius, constants),
            geometry=plan.geometry,
            ellipsoid=plan.ellipsoid,
            ground=plan.ground,
            stations="cell" if placed.on_ground.any() else "keep",
            model=plan.mass_model,
            depth=plan.depth,
            density_gradient=plan.density_gradient,
            options=tuple(options.given(**own).items()),
            **settings,
        )
        return cls(plan, table, chosen, best, placed)

    @property
    def points(self) -> Points:
        """Those that are studied."""
        return self.best.points

    @cached_property
    def sloped(self) -> Ladder:
        """The best model's ground on a sphere, with its own cells and with wider ones."""
        return Ladder(self.best.but(geometry="spherical"))

    def blocks(self, coarsening: int = 1) -> Setup:
        """Blocks on a sphere, which topograv takes by default."""
        return self.sloped[coarsening].but(ground="blocks")

    def some(self, count: int) -> IntArray:
        """A smaller sample of the points, for the methods that visit every cell."""
        return grids.across_the_relief(self.best.dems, self.points, count, self.plan.seed)


def nest_files(given: list[UserFile], flag: str) -> list[files.GridFile]:
    """Some grids as a repeated flag would name them."""
    return [file.opened(files.GridFile, flag) for file in given]


def _mean_surfaces(plan: Plan, dems: tuple[Raster, ...], masses: Masses) -> tuple[Raster, ...]:
    if plan.job != "rtm":
        return ()
    found = files.load_nest(nest_files(plan.reference, "--reference")) if plan.reference else dems
    if plan.smoothing:
        smooth = filtered_surface(list(found), plan.smoothing, constants=masses.constants)
        found = [as_raster(level) for level in (smooth if isinstance(smooth, list) else [smooth])]
    return tuple(found)
