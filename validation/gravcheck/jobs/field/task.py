"""What a solver is asked: the field of some masses at some points."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from gravcheck.catalogue.terrain import Terrain
from gravcheck.jobs import rules
from gravcheck.jobs.task import File, JobTask, flattened
from gravcheck.jobs.terrain_files import (
    BODY_COLUMNS,
    bodies_of,
    conventions_of,
    described,
    limits_exceeded,
    terrain_files,
    terrain_flags,
)
from gravcheck.scoring.quantities import Values
from topograv.core.arrays import FloatArray
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.fields import TENSOR, UNITS
from topograv.core.layers import Layer, VolumeLayer
from topograv.core.points import Points
from topograv.core.raster import Raster

__all__ = ["FIELD_UNITS", "Task", "Terrain", "Values", "order_of"]

FIELD_UNITS = UNITS | {"v": "m²/s²", "gravity": "mGal"}
"""The fields that a task can ask for, with their units as a reader writes them."""


def order_of(field: str) -> int:
    """How often a field differentiates the potential."""
    return 0 if field == "v" else 2 if field in TENSOR else 1


@dataclass(frozen=True, eq=False)
class Task(JobTask):
    """The task of the job ``field``.

    Attributes:
        masses: A DEM with its model, or layers where a DEM cannot say it.
        cap: Only masses within this many degrees of a point count. None takes all.
        accuracy: ``standard`` or ``reference``.
    """

    job = "field"
    units = FIELD_UNITS

    masses: Terrain | list[Layer]
    points: Points
    fields: tuple[str, ...]
    cap: float | None = None
    constants: Constants = DEFAULT_CONSTANTS
    accuracy: str = "standard"

    @cached_property
    def layers(self) -> list[Layer]:
        """The masses as layers. Those of a :class:`Terrain` are made by topograv."""
        if isinstance(self.masses, Terrain):
            return self.masses.layers(self.constants)
        return self.masses

    def bodies(self) -> FloatArray:
        """One row a body with mass: west, east, south, north, bottom, top and density.

        A body whose top equals its bottom is a single layer, with a density in kg/m².

        Raises:
            Unsupported: If the masses lie on the ellipsoid, slope or are graded.
        """
        return bodies_of(self.layers)

    def rows(self) -> dict[str, FloatArray]:
        return dict(vars(self.points))

    def files(self) -> dict[str, File]:
        first = self.layers[0]
        top = first.top if isinstance(first, VolumeLayer) else first.height
        terrain = (
            self.masses if isinstance(self.masses, Terrain) else Terrain(Raster(first.grid, top))
        )
        files = terrain_files(terrain)
        files["points.csv"] = File(self.rows(), f"{len(self.points)} points.")
        if any(layer.traits for layer in self.layers):
            return files
        bodies = self.bodies()
        files["bodies.csv"] = File(dict(zip(BODY_COLUMNS, bodies.T, strict=True)), rules.BODIES)
        return files if "flat-earth" in self.exceeds() else files | self._on_a_plane(bodies)

    def _on_a_plane(self, bodies: FloatArray) -> dict[str, File]:
        """The bodies and the points in metres east and north of the bodies' middle."""
        lon, lat = bodies[:, :2].mean(), bodies[:, 2:4].mean()
        north = np.radians(self.constants.radius)
        east = north * np.cos(np.radians(lat))
        prisms = (bodies - [lon, lon, lat, lat, 0, 0, 0]) * [east, east, north, north, 1, 1, 1]
        places = {
            "east": ((self.points.lon - lon + 180) % 360 - 180) * east,
            "north": (self.points.lat - lat) * north,
        }
        return {
            "prisms.csv": File(dict(zip(BODY_COLUMNS, prisms.T, strict=True)), rules.PRISMS),
            "points_xy.csv": File(self.rows() | places, "The points on the plane of prisms.csv."),
        }

    def settings(self) -> dict[str, Any]:
        # The key topograv is the name under which 0.1.0 gave the example.
        earlier = self.example() if isinstance(self.masses, Terrain) else None
        own = {"accuracy": self.accuracy, "cap": self.cap, "topograv": earlier}
        return own | described(self.masses, self.constants)

    def conventions(self) -> dict[str, str]:
        return conventions_of(self.masses)

    def example(self) -> list[str]:
        options = {
            "--points": "points.csv",
            "--fields": ",".join(self.fields),
            "--accuracy": self.accuracy,
            "--cap": self.cap,
        }
        if isinstance(self.masses, Terrain):
            return self.command("effect", terrain_flags(self.masses) | options)
        return self.command("field", {"--bodies": "bodies.csv"} | options)

    def exceeds(self) -> set[str]:
        return limits_exceeded(self.layers, self.points, self.cap, self.constants.radius)

    def smallest(self) -> Self:
        return self.changed(points=self.points[:1])

    def inputs(self) -> dict[str, Any]:
        own = {"fields": ",".join(self.fields), "cap": self.cap}
        if isinstance(self.masses, Terrain):
            masses: dict[str, Any] = {"terrain": self.masses}
        else:
            masses = {f"layer{number}": layer for number, layer in enumerate(self.masses, 1)}
        return flattened(own | {"points": self.points, "constants": self.constants} | masses)
