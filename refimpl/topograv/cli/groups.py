"""Flags that go together, defined once for all the commands that take them.

A command that is decorated with :func:`flag_groups` declares one parameter a group::

    @flag_groups
    def command(masses: Masses, where: Where, reach: Reach, work: Work, out: Output) -> None:
        points, cap = where.load(), reach.degrees(masses.constants)
        dems, described = masses.load(points, cap)
        out.write(effect(dems, points, cap=cap, **described, **work.keywords()))
"""

import functools
import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from topograv.cli import options
from topograv.cli.files import Density, Land, OptionalPoints, file_options, load_nest
from topograv.core.errors import InputError

if TYPE_CHECKING:
    from topograv.core.constants import Constants
    from topograv.core.raster import Raster
    from topograv.effects.region import Region
    from topograv.io.table import Table


class FlagGroup:
    """A dataclass whose fields are flags."""


@dataclass(frozen=True, kw_only=True)
class Where(FlagGroup):
    """The points: a table, or a grid."""

    points: OptionalPoints = None
    region: options.RegionBounds = None
    spacing: options.Spacing = None
    height: options.Height = None
    registration: options.Registration = None

    def load(self) -> "Table | Region":
        """The table that ``--points`` names, or the grid that ``--region`` describes."""
        return options.points_from(
            self.points, self.region, self.spacing, self.height, self.registration
        )


@dataclass(frozen=True, kw_only=True)
class Reach(FlagGroup):
    """The circle about each point, in degrees or in kilometres."""

    cap: options.Cap = None
    radius: options.Radius = None

    def degrees(self, constants: "Constants") -> float | None:
        """The circle's angular radius, if one was given."""
        from topograv.reductions.reach import cap_of

        if self.cap is not None and self.radius is not None:
            raise InputError("--cap and --radius give the same circle; give one of them")
        return self.cap if self.radius is None else cap_of(self.radius, constants)

    def required(self, constants: "Constants") -> float:
        """The same, for a command that cannot do without it."""
        if (cap := self.degrees(constants)) is None:
            raise InputError("say how far to reach, with --radius KM or --cap DEG")
        if not 0 < cap <= 180:
            raise InputError(f"the cap must be above 0° and at most 180°, not {cap:g}°")
        return cap

    def kilometres(self, constants: "Constants") -> float:
        """The circle's radius along the sphere."""
        cap = self.required(constants)
        return self.radius or math.radians(cap) * constants.radius / 1000


@dataclass(frozen=True, kw_only=True)
class Shape(FlagGroup):
    """What takes the masses beyond even blocks on a sphere."""

    geometry: options.Geometry = None
    ellipsoid: options.EllipsoidName = None
    ground: options.Ground = None
    density_gradient: options.DensityGradient = None

    def keywords(self) -> dict[str, Any]:
        """Those that were given, as keywords of a Python function."""
        return options.given(**{flag.name: getattr(self, flag.name) for flag in fields(Shape)})


@dataclass(frozen=True, kw_only=True)
class _Dems:
    dem: options.Dems


@dataclass(frozen=True, kw_only=True)
class Masses(Shape, _Dems):
    """The DEMs, and what they are made of."""

    density: Density = None
    land: Land = None
    constant: options.ConstantValues = None

    @property
    def constants(self) -> "Constants":
        """Those that ``--constant`` gives."""
        return options.constants_from(self.constant)

    def load(
        self, where: "Table | Region | None" = None, reach: float | None = None
    ) -> "tuple[list[Raster], dict[str, Any]]":
        """Read the grids, or only what lies within ``reach`` degrees of the points.

        Returns:
            The DEMs, and the keywords that describe their masses to a Python function.
        """
        at = None if where is None else options.provisional_table(where).points
        reach = reach if reach is not None and 0 < reach < 180 else None
        dems = load_nest(self.dem, around=at, reach=reach)
        # A DEM's window ends on whole cells, and the other grids must cover those.
        wider = None if reach is None else reach + 4 * max(r.grid.largest_step for r in dems)
        return dems, self.keywords() | {
            "density": self.density.load(around=at, reach=wider) if self.density else None,
            "land": self.land.load(around=at, reach=wider) if self.land else None,
            "constants": self.constants,
        }


@dataclass(frozen=True, kw_only=True)
class Work(FlagGroup):
    """How to integrate."""

    method: options.MethodName = "auto"
    accuracy: options.Accuracy = "standard"
    threads: options.Threads = None
    progress: options.Progress = None

    def keywords(self) -> dict[str, Any]:
        """The same as keywords of a Python function."""
        return vars(self) | {"progress": options.shows_progress(self.progress)}


def flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags of each parameter that is a :class:`FlagGroup`, and of its files."""
    signature = inspect.signature(command, eval_str=True)
    groups: dict[str, type] = {}
    flags: list[inspect.Parameter] = []
    for name, parameter in signature.parameters.items():
        kind = parameter.annotation
        if isinstance(kind, type) and issubclass(kind, FlagGroup):
            groups[name] = kind
            flags += inspect.signature(kind).parameters.values()
        else:
            flags.append(parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY))

    @functools.wraps(command)
    def gathered(**values: Any) -> None:
        filled = {
            name: kind(**{flag: values.pop(flag) for flag in inspect.signature(kind).parameters})
            for name, kind in groups.items()
        }
        command(**values, **filled)

    gathered.__signature__ = signature.replace(parameters=flags)  # type: ignore[attr-defined]
    return file_options(gathered)
