"""What a solver is asked: the field of some masses at some points."""

from collections.abc import Mapping
from dataclasses import dataclass, is_dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

import topograv
from topograv.core.arrays import FloatArray
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.fields import TENSOR, UNITS
from topograv.core.layers import Layer, VolumeLayer
from topograv.core.points import Points
from topograv.core.raster import Raster
from topograv.masses import as_model, topography

Values: TypeAlias = Mapping[str, FloatArray]
"""For each field, one value a point, in m²/s², mGal or E."""

FIELD_UNITS = UNITS | {"v": "m²/s²", "gravity": "mGal"}
"""The fields that a task can ask for, with their units as a reader writes them."""

BODY_COLUMNS = ("west", "east", "south", "north", "bottom", "top", "density")


def order_of(field: str) -> int:
    """How often a field differentiates the potential."""
    return 0 if field == "v" else 2 if field in TENSOR else 1


@dataclass(frozen=True, eq=False)
class Terrain:
    """Masses as ``topograv effect`` takes them: a DEM, a model and its options."""

    dem: Raster
    model: str = "topography"
    depth: float | None = None
    density: float | Raster | None = None
    land: Raster | None = None
    rock_equivalent: bool = False

    def layers(self, constants: Constants) -> list[Layer]:
        """The topography and its compensation."""
        masses = topography(self.dem, density=self.density, land=self.land, constants=constants)
        if self.rock_equivalent:
            masses = masses.rock_equivalent()
        return as_model(self.model, self.depth).layers(masses)


@dataclass(frozen=True, eq=False)
class Task:
    """One question to a solver. It holds no answer.

    Attributes:
        masses: A DEM with its model, or layers where a DEM cannot say it.
        cap: Only masses within this many degrees of a point count. None takes all.
        accuracy: ``standard`` or ``reference``.
    """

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
        """One row a body with mass, in the order of ``BODY_COLUMNS``.

        A body whose top equals its bottom is a single layer, with a density in kg/m².
        """
        rows = [np.empty((0, len(BODY_COLUMNS)))]
        for layer in self.layers:
            lon, lat = layer.grid.lon_edges, layer.grid.lat_edges[:, None]
            if isinstance(layer, VolumeLayer):
                heights, present = [layer.bottom, layer.top], layer.top > layer.bottom
            else:
                heights, present = [np.array(layer.height)] * 2, np.array(True)
            sides = [lon[:-1], lon[1:], lat[:-1], lat[1:]]
            cells = np.stack(np.broadcast_arrays(*sides, *heights, layer.density), axis=-1)
            rows.append(cells[present & (layer.density != 0)])
        return np.concatenate(rows)

    def inputs(self) -> dict[str, Any]:
        """Every text, number and array that the true answer depends on, by name."""
        found: dict[str, Any] = {"fields": ",".join(self.fields), "cap": self.cap}

        def add(name: str, value: Any) -> None:
            if is_dataclass(value):
                for key, part in vars(value).items():
                    if key != "name":
                        add(f"{name}.{key}", part)
            else:
                found[name] = value

        add("points", self.points)
        add("constants", self.constants)
        if isinstance(self.masses, Terrain):
            add("terrain", self.masses)
        else:
            for number, layer in enumerate(self.masses, 1):
                add(f"layer{number}", layer)
        return found

    def solve(self, method: str = "auto") -> dict[str, FloatArray]:
        """topograv's answer, by one of its methods."""
        options: dict[str, Any] = {
            "fields": self.fields,
            "method": method,
            "accuracy": self.accuracy,
            "cap": self.cap,
            "constants": self.constants,
        }
        if isinstance(self.masses, Terrain):
            result = topograv.effect(points=self.points, **vars(self.masses), **options)
        else:
            result = topograv.field(self.masses, self.points, **options)
        return {name: np.asarray(result[name], float) for name in self.fields}
