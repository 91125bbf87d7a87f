"""What a solver is asked: the field of the masses between a DEM and its mean surface."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from gravcheck.catalogue.terrain import Terrain
from gravcheck.jobs import rules
from gravcheck.jobs.field.task import FIELD_UNITS
from gravcheck.jobs.task import File, Gridded, JobTask, grid_files
from gravcheck.jobs.terrain_files import described, limits_exceeded, terrain_files
from gravcheck.scoring.quantities import Values
from topograv.core.arrays import BoolArray, FloatArray
from topograv.core.constants import Constants
from topograv.core.points import Points
from topograv.core.raster import Raster

PARTS = ("_bouguer", "_mean_bouguer", "_correction", "_terrain", "_mean_terrain")

_RULES = {
    "residual": (
        "The masses are those that masses.rule makes of dem, less those that it makes of mean, "
        "within radius kilometres of the point along the sphere. The circle cuts the cells on its "
        "rim. Both grids are flat-topped cells."
    ),
    "stations": (
        "For each point whose on_ground in stations.csv is 1, and for that point alone, its cell "
        "of dem is first set to the point's height."
    ),
}
_DEPTH = "At a point that lies d metres below the mean surface, with rho the rock's density, "
_BELOW_MEAN = {
    "newton": "The result is Newton's integral, below the mean surface too.",
    "harmonic": (
        f"{_DEPTH}add 4 pi G rho d to v_u, -2 pi G rho d^2 to v and -4 pi G rho to v_uu. Where the "
        "mean surface is below height 0, do so once for it with rho less the water's density, and "
        "once for height 0 with the water's."
    ),
    "harmonic-gravity": f"{_DEPTH}add 4 pi G rho d to v_u, and change nothing else.",
}
_PLANAR = "The Earth is flat: the cells are upright prisms, and the circle is one on the plane."


@dataclass(frozen=True, eq=False)
class RtmTask(JobTask):
    """The task of the job ``rtm``.

    Attributes:
        mean: The mean surface, in flat-topped cells.
        on_ground: The stations whose own cell is set to their height.
        radius: In kilometres.
        below_mean: What is asked below the mean surface, such as ``harmonic`` or ``newton``.
        form: ``planar`` for a flat Earth; ``layer`` and ``spherical`` have the same answer.
    """

    job = "rtm"
    units = {name + part: unit for part in ("", *PARTS) for name, unit in FIELD_UNITS.items()}

    dem: Raster
    mean: Raster
    points: Points
    on_ground: BoolArray
    fields: tuple[str, ...]
    radius: float
    constants: Constants
    below_mean: str = "harmonic"
    form: str = "layer"
    accuracy: str = "standard"

    @property
    def cap(self) -> float:
        """The radius in degrees."""
        return math.degrees(1000 * self.radius / self.constants.radius)

    def rows(self) -> dict[str, FloatArray]:
        return dict(vars(self.points))

    def files(self) -> dict[str, File]:
        mean = Gridded(self.mean, "height", "m")
        stations = self.rows() | {"on_ground": self.on_ground.astype(int)}
        return (
            terrain_files(Terrain(self.dem))
            | grid_files("mean", mean, "Heights of the mean surface, in m.")
            | {"points.csv": File(self.rows(), f"{len(self.points)} stations.")}
            | {"stations.csv": File(stations, "The same, with those on the ground marked.")}
        )

    def settings(self) -> dict[str, Any]:
        keys = ("accuracy", "radius", "cap", "below_mean", "form")
        own = {key: getattr(self, key) for key in keys}
        return own | described(Terrain(self.dem), self.constants)

    def conventions(self) -> dict[str, str]:
        shared = {key: text for key, text in rules.CONVENTIONS.items() if key != "cap"}
        below = _BELOW_MEAN.get(self.below_mean, f"As topograv's --below-mean {self.below_mean}.")
        planar = {"form": _PLANAR} if self.form == "planar" else {}
        return shared | _RULES | {"below_mean": below} | planar

    def example(self) -> list[str]:
        files = {"--dem": "dem.nc", "--reference": "mean.nc", "--points": "points.csv"}
        options = {
            "--interpolation": "nearest",
            "--radius": self.radius,
            "--fields": ",".join(self.fields),
            "--below-mean": self.below_mean,
            "--form": self.form,
        }
        return self.command("rtm", files | options)

    def exceeds(self) -> set[str]:
        layers = Terrain(self.dem).layers(self.constants)
        found = limits_exceeded(layers, self.points, self.cap, self.constants.radius)
        return found - {"flat-earth"} if self.form == "planar" else found

    def hints(self, truth: Values, answer: Values, field: str) -> list[str]:
        if field not in ("v_u", "gravity"):
            return []
        depth = np.maximum(
            self.mean.sample(self.points.lon, self.points.lat) - self.points.height, 0
        )
        step = 4e5 * np.pi * self.constants.G * self.constants.crust_density * depth
        error = (answer[field] - truth[field]) * (1 if field == "v_u" else -1)
        for sign, words in ((1, "lacks"), (-1, "has one too many of")):
            if np.linalg.norm(error + sign * step) < 0.05 * np.linalg.norm(error):
                return [f"{field} {words} the harmonic correction 4πGρd below the mean surface."]
        return []

    def smallest(self) -> Self:
        return self.changed(points=self.points[:1], on_ground=self.on_ground[:1])
