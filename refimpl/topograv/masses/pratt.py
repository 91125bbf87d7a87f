"""Pratt-Hayford isostasy: columns of equal mass and unequal density."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.choices import require_choice
from topograv.core.errors import InputError
from topograv.core.layers import Layer, VolumeLayer
from topograv.core.volumes import Taper
from topograv.masses.columns import Topography
from topograv.masses.model import Model, checked_depth, pointwise


@dataclass(frozen=True, kw_only=True)
class Pratt(Model):
    """A density contrast in each column, from the depth of compensation upward.

    Attributes:
        depth: Depth D of compensation in metres. None takes the constants'.
        convention: With ``known`` the topography keeps its density, and the contrast ends at
            sea level or the sea floor (Makhloof 2007, eqs. 3.36 and 3.40). With ``solved`` it
            goes on to the top of the rock, so that a column of crust has one density (eq. 3.32).
        form: ``spherical`` is exact, ``series`` is its expansion to second order in 1/R
            (eqs. 3.34, 3.37 and 3.41), and ``planar`` is eqs. 3.43 to 3.47.
    """

    name: ClassVar[str] = "pratt"
    depth: float | None = None
    convention: str = "known"
    form: str = "spherical"

    @pointwise
    def compensation(self, topography: Topography) -> list[Layer]:
        require_choice(self.convention, ("known", "solved"), "convention of Pratt's model")
        require_choice(self.form, ("spherical", "series", "planar"), "form of Pratt's model")
        grid, constants = topography.grid, topography.constants
        depth = checked_depth(self.depth, constants.compensation_depth, topography)
        top = topography.bedrock
        if self.convention == "known":
            top = np.minimum(top, 0)
        if (too_deep := top <= -depth).any():
            raise InputError(
                f"Pratt's depth of {depth:g} m leaves no rock to compensate with in "
                f"{grid.describe_cells(too_deep)}"
            )
        if self.form == "spherical":
            contrast = -topography.column_mass() / topography.taper.volume(-depth, top)
        elif self.form == "series":
            contrast = _series_contrast(topography, depth, top)
        else:
            contrast = -topography.planar_load() / (depth + top)
        columns = VolumeLayer(grid, -depth, top, contrast, "compensating column")
        return [columns.on_ellipsoid(topography.earth.figure)]


def _series_contrast(topography: Topography, depth: float, top: FloatArray) -> FloatArray:
    """Minus mass over volume, with the quotient expanded to second order in 1/R."""
    radius = topography.taper.radius

    def terms(low: FloatArray | float, high: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The volume per steradian is R² (high − low) (1 + first + second)."""
        return (low + high) / radius, (low**2 + low * high + high**2) / (3 * radius**2)

    first, second = terms(-depth, top)
    load = np.zeros(topography.grid.shape)
    for layer in topography.layers:
        own_first, own_second = terms(layer.bottom, layer.top)
        quotient = 1 + (own_first - first) * (1 - first) + own_second - second
        density = layer.density
        if layer.density_gradient:  # the series is for one density, so the column's mean
            extra = Taper(radius).mass(layer.bottom, layer.top, (0.0, *layer.density_gradient))
            volume = Taper(radius).volume(layer.bottom, layer.top)
            density = density + extra / np.where(volume > 0, volume, 1.0)
        load += density * (layer.top - layer.bottom) * quotient
    return -load / (depth + top)
