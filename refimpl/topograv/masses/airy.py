"""Airy-Heiskanen isostasy: roots of crust in the mantle, and anti-roots under the sea."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.choices import require_choice
from topograv.core.constants import Constants
from topograv.core.errors import warn
from topograv.core.grid import Grid
from topograv.core.layers import Layer, VolumeLayer, height_for_volume
from topograv.masses.columns import Topography
from topograv.masses.model import Model, checked_depth


@dataclass(frozen=True, kw_only=True)
class Airy(Model):
    """A root under each column, with the column's mass.

    Attributes:
        depth: Normal thickness T of the crust in metres. None takes the constants'.
        form: ``spherical`` is exact (Makhloof 2007, eqs. 3.7 to 3.9), ``series`` is its
            expansion to second order (eq. 3.18), and ``planar`` is eq. 3.21.
    """

    name: ClassVar[str] = "airy"
    depth: float | None = None
    form: str = "spherical"

    def root_thickness(self, topography: Topography) -> FloatArray:
        """How far each root reaches below the normal crust; negative for an anti-root."""
        require_choice(self.form, ("spherical", "series", "planar"), "form of Airy's model")
        constants, depth = topography.constants, self._depth(topography)
        if self.form == "planar":
            return topography.planar_load() / constants.mantle_contrast
        if self.form == "spherical":
            return root_for_mass(topography.column_mass(), depth, constants)
        height = topography.equivalent_height()
        shrink = constants.radius / (constants.radius - depth)
        ratio = topography.density / constants.mantle_contrast
        second_order = height / constants.radius * (shrink**3 * ratio + 1)
        return shrink**2 * ratio * height * (1 + second_order)

    def compensation(self, topography: Topography) -> list[Layer]:
        grid, depth = topography.grid, self._depth(topography)
        thickness = self.root_thickness(topography)
        excess = -depth - thickness - topography.bedrock
        if (emerging := (excess > 0) & (thickness < 0)).any():
            warn(
                f"the anti-root rises above the sea floor, by up to {np.max(excess):.0f} m, in "
                f"{grid.describe_cells(emerging)}; the model airy-pratt avoids this"
            )
        return [root_layer(grid, thickness, depth, topography.constants)]

    def _depth(self, topography: Topography) -> float:
        return checked_depth(self.depth, topography.constants.crust_thickness, topography)


def root_for_mass(mass: FloatArray, depth: float, constants: Constants) -> FloatArray:
    """Thickness of the root below ``depth`` that balances a mass in kg per steradian."""
    volume = -mass / constants.mantle_contrast
    return -height_for_volume(0.0, volume, constants.radius - depth)


def root_layer(
    grid: Grid, thickness: FloatArray, depth: float, constants: Constants
) -> VolumeLayer:
    """Crust in place of mantle below ``depth``, or mantle in place of crust above it."""
    return VolumeLayer.between(grid, -depth, -depth - thickness, constants.mantle_contrast, "root")
