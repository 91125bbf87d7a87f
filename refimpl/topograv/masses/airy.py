"""Airy-Heiskanen isostasy: roots of crust in the mantle, and anti-roots under the sea."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.choices import require_choice
from topograv.core.constants import Constants
from topograv.core.ellipsoid import Ellipsoid
from topograv.core.errors import warn
from topograv.core.grid import Grid
from topograv.core.layers import Layer, VolumeLayer
from topograv.core.volumes import Taper
from topograv.masses.columns import Topography
from topograv.masses.model import Model, checked_depth, pointwise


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
        constants, depth, taper = topography.constants, self._depth(topography), topography.taper
        if self.form == "planar":
            return topography.planar_load() / constants.mantle_contrast
        if self.form == "spherical":
            return root_for_mass(topography.column_mass(), depth, constants, taper)
        height = topography.equivalent_height()
        if topography.earth.density_gradient:  # the series is for rock of one density
            height = taper.height_for(topography.column_mass() / topography.density)
        shrink = taper.radius / (taper.radius - depth)
        ratio = topography.density / constants.mantle_contrast
        second_order = height / taper.radius * (shrink**3 * ratio + 1)
        return shrink**2 * ratio * height * (1 + second_order)

    @pointwise
    def compensation(self, topography: Topography) -> list[Layer]:
        grid, depth = topography.grid, self._depth(topography)
        thickness = self.root_thickness(topography)
        excess = -depth - thickness - topography.bedrock
        if (emerging := (excess > 0) & (thickness < 0)).any():
            warn(
                f"the anti-root rises above the sea floor, by up to {np.max(excess):.0f} m, in "
                f"{grid.describe_cells(emerging)}; the model airy-pratt avoids this"
            )
        return [root_layer(grid, thickness, depth, topography.constants, topography.earth.figure)]

    def _depth(self, topography: Topography) -> float:
        return checked_depth(self.depth, topography.constants.crust_thickness, topography)


def root_for_mass(
    mass: FloatArray, depth: float, constants: Constants, taper: Taper | None = None
) -> FloatArray:
    """The root that balances a mass.

    Args:
        mass: In kg per steradian.
        depth: Where the root begins, in metres.
        constants: The mantle's contrast and the radius.
        taper: How the columns widen, if not as on the sphere.

    Returns:
        Its thickness in metres; negative for an anti-root.
    """
    volume = -mass / constants.mantle_contrast
    return -(taper or Taper(constants.radius)).below(depth).height_for(volume)


def root_layer(
    grid: Grid,
    thickness: FloatArray,
    depth: float,
    constants: Constants,
    ellipsoid: Ellipsoid | None = None,
) -> VolumeLayer:
    """Crust in place of mantle below ``depth``, or mantle in place of crust above it."""
    root = VolumeLayer.between(grid, -depth, -depth - thickness, constants.mantle_contrast, "root")
    return root.on_ellipsoid(ellipsoid)
