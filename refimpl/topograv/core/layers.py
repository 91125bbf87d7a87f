"""Layers: the only description of masses that integrators accept."""

from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.core.grid import Grid


def column_volume(bottom: ArrayLike, top: ArrayLike, radius: float) -> FloatArray:
    """Volume per steradian between two heights: (r₂³ − r₁³)/3, without the cancellation."""
    thickness = np.subtract(top, bottom)
    middle = radius + np.add(top, bottom) / 2
    return thickness * (middle**2 + thickness**2 / 12)


def height_for_volume(start: ArrayLike, volume: ArrayLike, radius: float) -> FloatArray:
    """The height that encloses a signed volume per steradian above ``start``.

    This inverts :func:`column_volume`.
    """
    base = radius + np.asarray(start, float)
    growth = 3 * np.asarray(volume, float) / base**3
    root = np.cbrt(1 + growth)
    return start + base * growth / (root**2 + root + 1)


@dataclass(frozen=True, eq=False)
class VolumeLayer:
    """One tesseroid a cell, between heights in metres above the sphere.

    The density, in kg/m³, is a contrast and may be negative. Each of ``bottom``, ``top`` and
    ``density`` is given as a number or as an array of the grid's shape.
    """

    grid: Grid
    bottom: FloatArray
    top: FloatArray
    density: FloatArray
    name: str

    def __init__(
        self, grid: Grid, bottom: ArrayLike, top: ArrayLike, density: ArrayLike, name: str = "layer"
    ) -> None:
        object.__setattr__(self, "grid", grid)
        object.__setattr__(self, "name", name)
        for key, values in (("bottom", bottom), ("top", top), ("density", density)):
            object.__setattr__(self, key, grid.per_cell(values, f"the {key} of the {name}"))
        if (inverted := self.top < self.bottom).any():
            raise InputError(
                f"the top of the {name} lies below its bottom in {grid.describe_cells(inverted)}"
            )

    @classmethod
    def between(
        cls, grid: Grid, start: ArrayLike, end: ArrayLike, density: ArrayLike, name: str = "layer"
    ) -> Self:
        """The masses from ``start`` to ``end``, with the density negated where that is down."""
        signed = np.where(np.less(end, start), np.negative(density), density)
        return cls(grid, np.minimum(start, end), np.maximum(start, end), signed, name)

    def column_mass(self, radius: float) -> FloatArray:
        """Each cell's mass in kg per steradian."""
        return self.density * column_volume(self.bottom, self.top, radius)

    def scaled(self, factor: ArrayLike) -> "VolumeLayer":
        """The same bodies with the density multiplied."""
        density = np.multiply(self.density, factor)
        return VolumeLayer(self.grid, self.bottom, self.top, density, self.name)


@dataclass(frozen=True, eq=False)
class SurfaceLayer:
    """A single layer: a surface density in kg/m² on the sphere at one height."""

    grid: Grid
    height: float
    density: FloatArray
    name: str

    def __init__(self, grid: Grid, height: float, density: ArrayLike, name: str = "layer") -> None:
        if not np.isfinite(height):
            raise InputError(f"the height of the {name} must be finite, not {height}")
        object.__setattr__(self, "grid", grid)
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "height", float(height))
        object.__setattr__(self, "density", grid.per_cell(density, f"the density of the {name}"))

    def column_mass(self, radius: float) -> FloatArray:
        """Each cell's mass in kg per steradian."""
        return self.density * (radius + self.height) ** 2

    def scaled(self, factor: ArrayLike) -> "SurfaceLayer":
        """The same cells with the density multiplied."""
        return SurfaceLayer(self.grid, self.height, np.multiply(self.density, factor), self.name)


Layer: TypeAlias = VolumeLayer | SurfaceLayer


def total_mass(layer: Layer, radius: float) -> float:
    """A layer's mass in kg."""
    return float(np.sum(layer.column_mass(radius) * layer.grid.solid_angles()))
