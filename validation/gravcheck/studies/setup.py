"""A job with all its settings, of which a study changes one at a time."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

import topograv
from gravcheck.catalogue.terrain import Terrain
from gravcheck.scoring.quantities import Values
from gravcheck.studies.dems import in_reach, telescoped
from topograv import reductions
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.points import Points
from topograv.core.raster import Raster
from topograv.effects.quantities import QUANTITIES
from topograv.masses import as_model

UNITS = {name: quantity.unit for name, quantity in QUANTITIES.items()}
"""Every field that can be studied, with its unit as a reader writes it."""
UNITS |= {"v": "m²/s²", "xi": "″", "eta": "″", "terrain_correction": "mGal", "bouguer": "mGal"}


@dataclass(frozen=True)
class Setup:
    """Calling it does the job. The attributes are the arguments of topograv's functions.

    Attributes:
        job: A key of ``JOBS``.
        dems: Nested, the finest first.
        cap: In degrees. None takes all the masses.
        geometry: ``ellipsoidal``, ``spherical`` or ``planar``.
        formula: A classical formula in the place of the integration.
        reference: The mean surfaces of residual terrain.
        options: Further arguments of the job's function.
    """

    job: str
    dems: tuple[Raster, ...]
    points: Points
    fields: tuple[str, ...]
    cap: float | None = None
    geometry: str = "spherical"
    ellipsoid: str | None = None
    ground: str = "blocks"
    stations: str = "keep"
    method: str = "auto"
    accuracy: str = "standard"
    formula: str | None = None
    model: str = "topography"
    depth: float | None = None
    density: float | Raster | None = None
    density_gradient: str | None = None
    land: Raster | None = None
    reference: tuple[Raster, ...] = ()
    options: tuple[tuple[str, Any], ...] = ()
    constants: Constants = DEFAULT_CONSTANTS
    threads: int | None = None

    @classmethod
    def on(
        cls,
        terrain: Terrain,
        points: Points,
        fields: tuple[str, ...],
        constants: Constants,
        **more: Any,
    ) -> Self:
        """The field of a case's terrain, on one thread."""
        masses = {key: value for key, value in vars(terrain).items() if key != "dem"}
        options = tuple(
            (key, masses.pop(key)) for key in masses.keys() - cls.__annotations__.keys()
        )
        more |= {"options": options, "constants": constants, "threads": 1}
        return cls("field", (terrain.dem,), points, fields, **masses | more)

    def __call__(self) -> Values:
        result = _by_formula(self) if self.formula else JOBS[self.job].solve(self._cut())
        return {name: np.asarray(result[name], float) for name in self.fields if name in result}

    def but(self, **changes: Any) -> Self:
        """The same job with some settings changed."""
        return replace(self, **changes)

    @property
    def radius(self) -> float:
        """The cap in kilometres."""
        return math.radians(self.cap or 180) * self.constants.radius / 1000

    def within(self, radius: float) -> Self:
        """The same job out to a radius in kilometres."""
        return self.but(cap=min(math.degrees(1000 * radius / self.constants.radius), 180))

    def _cut(self) -> Self:
        """Without the cells that no point's cap reaches, which a command would not read."""
        if self.cap is None:
            return self
        reach = self.cap + as_model(self.model, self.depth).spread(self.constants)
        return self.but(dems=tuple(in_reach(self.dems, self.points, reach)))

    def keywords(self) -> dict[str, Any]:
        """What the functions of all jobs take."""
        names = ("stations", "method", "accuracy", "density", "land", "constants", "threads")
        found = {name: getattr(self, name) for name in names} | dict(self.options)
        if self.geometry == "ellipsoidal":
            found |= {"geometry": self.geometry, "ellipsoid": self.ellipsoid}
        if self.ground != "blocks":
            found["ground"] = self.ground
        if self.density_gradient:
            found["density_gradient"] = self.density_gradient
        return found


@dataclass(frozen=True)
class Telescoped:
    """A job done point by point on cells that widen with distance, as the formulas were meant."""

    setup: Setup

    def __call__(self) -> Values:
        setup, rows = self.setup, []
        for index in range(len(setup.points)):
            point = setup.points[index : index + 1]
            dems = telescoped(setup.dems, point, setup.cap or 180)
            rows.append(setup.but(dems=tuple(dems), points=point)())
        return {name: np.concatenate([row[name] for row in rows]) for name in rows[0]}


def _terrain_correction(setup: Setup) -> Any:
    keywords = setup.keywords() | {"geometry": setup.geometry, "cap": setup.cap}
    return reductions.terrain_correction(list(setup.dems), setup.points, **keywords)


def _effect(setup: Setup, function: Callable[..., Any] = topograv.effect) -> Any:
    keywords = setup.keywords() | {"model": setup.model, "depth": setup.depth, "cap": setup.cap}
    if setup.geometry == "planar":
        keywords["method"] = "flat-prism"
    return function(list(setup.dems), setup.points, fields=setup.fields, **keywords)


def _reduction(setup: Setup) -> Any:
    """The Bouguer shell and the near zone, as if the terrain beyond were level with the point."""
    parts = _effect(setup, reductions.reduce)
    return {name: parts[f"{name}_shell"] + parts[f"{name}_near"] for name in setup.fields}


def _rtm(setup: Setup) -> Any:
    keywords = setup.keywords() | {"radius": setup.radius, "fields": setup.fields}
    if setup.geometry == "planar":
        keywords["form"] = "planar"
    return topograv.rtm(list(setup.dems), list(setup.reference), setup.points, **keywords)


def _by_formula(setup: Setup) -> Any:
    """A formula's direct effect stands for the terrain correction, where that is the job."""
    formula = reductions.FORMULAS[setup.formula or ""]
    wanted = ["dte"] if setup.job == "terrain-correction" else setup.fields
    result = reductions.approximate(
        list(setup.dems),
        setup.points,
        formula=setup.formula or "",
        fields=[name for name in wanted if name in formula.fields],
        cap=setup.cap if formula.capped else None,
        density=setup.density if formula.lateral or not isinstance(setup.density, Raster) else None,
        constants=setup.constants,
        threads=setup.threads,
    )
    return {"terrain_correction": result["dte"]} if setup.job == "terrain-correction" else result


class StudiedJob(NamedTuple):
    """What a study needs to know of a job.

    Attributes:
        noun: The job in a sentence.
        command: The ``topograv`` command that does it.
        fields: Those that are studied unless others are asked for.
        model: The same for the mass model; empty if the job takes none.
    """

    noun: str
    command: str
    solve: Callable[[Setup], Any]
    fields: tuple[str, ...]
    model: str = ""


JOBS = {
    "terrain-correction": StudiedJob(
        "the terrain correction", "terrain-correction", _terrain_correction, ("terrain_correction",)
    ),
    "field": StudiedJob("the field of the masses", "effect", _effect, ("gravity",), "topography"),
    "reduction": StudiedJob(
        "the direct and indirect effects", "reduce", _reduction, ("dte", "pite"), "helmert2"
    ),
    "rtm": StudiedJob(
        "the field of the residual terrain", "rtm", _rtm, ("gravity", "height_anomaly")
    ),
}
