"""What a solver is asked: terrain corrections, or the direct and indirect effects, at stations."""

from dataclasses import dataclass
from typing import Any, Self

from gravcheck.catalogue.terrain import Terrain
from gravcheck.jobs import rules
from gravcheck.jobs.task import File, JobTask
from gravcheck.jobs.terrain_files import described, limits_exceeded, terrain_files, terrain_flags
from topograv.core.arrays import FloatArray
from topograv.core.constants import Constants
from topograv.core.points import Points

EFFECTS = {"dte": "mGal", "pite": "m", "site": "mGal"}
PARTS = ("_shell", "_near", "_far")
_CORRECTION = {"terrain_correction": "mGal", "bouguer": "mGal"}

_CORRECTION_RULE = (
    "bouguer is the downward attraction, in mGal, of a body of the rock under the station that "
    "reaches from height 0 to the station's height, out to the cap. terrain_correction is bouguer "
    "less the downward attraction of the masses within the cap. The DEM stays as it is under each "
    "station."
)
_BODIES = {
    "spherical": "The body is a spherical cap.",
    "planar": (
        "The Earth is flat: each cell is an upright prism on Lambert's equal-area map about the "
        "station, and the body is a plate of radius 2 R sin(cap / 2), at which the prisms end too."
    ),
}
_EFFECT_RULE = (
    "With v the potential of the topography and its compensation: dte = dv/dr and "
    "site = 2 v / r at the point, in mGal; pite = v / constants.normal_gravity at height 0 under "
    "the point, in metres."
)
_FAR_RULE = "Within the cap the masses are those of dem, and beyond it those of far_dem."


@dataclass(frozen=True, eq=False)
class ReductionTask(JobTask):
    """The task of the job ``reduction``. It asks for a terrain correction or for effects.

    Attributes:
        cap: In degrees. A terrain correction ends there. The effects take all masses, and the
            cap only parts ``terrain`` from ``far``.
        far: The masses beyond the cap, under the same model.
        geometry: Of a terrain correction: ``spherical`` or ``planar``.
    """

    job = "reduction"
    units = _CORRECTION | {e + part: unit for part in ("", *PARTS) for e, unit in EFFECTS.items()}

    terrain: Terrain
    points: Points
    fields: tuple[str, ...]
    constants: Constants
    cap: float | None = None
    far: Terrain | None = None
    geometry: str = "spherical"
    accuracy: str = "standard"

    @property
    def is_correction(self) -> bool:
        """Whether it asks for a terrain correction."""
        return self.fields[0] in _CORRECTION

    def rows(self) -> dict[str, FloatArray]:
        return dict(vars(self.points))

    def files(self) -> dict[str, File]:
        files = terrain_files(self.terrain)
        if self.far is not None:
            files |= terrain_files(Terrain(self.far.dem), "far_dem")
        return files | {"points.csv": File(self.rows(), f"{len(self.points)} stations.")}

    def settings(self) -> dict[str, Any]:
        own = {"accuracy": self.accuracy, "cap": self.cap, "geometry": self.geometry}
        return own | described(self.terrain, self.constants)

    def conventions(self) -> dict[str, str]:
        words = {key: rules.CONVENTIONS[key] for key in ("geometry", "potential", "units", "cells")}
        if self.is_correction:
            own = f"{_CORRECTION_RULE} {_BODIES[self.geometry]}"
            return words | {"cap": rules.CONVENTIONS["cap"], "fields": own}
        words |= {"surfaces": rules.CONVENTIONS["surfaces"], "fields": _EFFECT_RULE}
        return words | ({"cap": _FAR_RULE} if self.far else {})

    def example(self) -> list[str]:
        options: dict[str, Any] = {
            "--points": "points.csv",
            "--cap": self.cap,
            "--stations": "keep",
        }
        if self.is_correction:
            options |= terrain_flags(self.terrain, with_model=False) | {"--geometry": self.geometry}
            return self.command("terrain-correction", options)
        options |= {"--fields": ",".join(self.fields), "--far-dem": self.far and "far_dem.nc"}
        return self.command("reduce", terrain_flags(self.terrain) | options)

    def exceeds(self) -> set[str]:
        layers = self.terrain.layers(self.constants)
        found = limits_exceeded(layers, self.points, self.cap, self.constants.radius)
        if self.geometry == "planar":
            found.discard("flat-earth")
        return found | ({"above-masses"} if "pite" in self.fields else set())

    def smallest(self) -> Self:
        return self.changed(points=self.points[:1])
