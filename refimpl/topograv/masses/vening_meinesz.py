"""Vening Meinesz's regional isostasy: the crust bends like a floating plate."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.polynomial.polynomial import polyval

from topograv.core.arrays import FloatArray
from topograv.core.choices import require_choice
from topograv.core.constants import Constants
from topograv.core.errors import InputError
from topograv.core.layers import Layer
from topograv.core.raster import Raster
from topograv.core.volumes import Taper
from topograv.masses.airy import root_for_mass, root_layer
from topograv.masses.columns import Topography
from topograv.masses.model import Model, checked_depth
from topograv.masses.spreading import spread

# Makhloof (2007), Table 3.1: powers of x² out to x = 2, powers of x² out to the reach, the reach.
_POLYNOMIALS = {
    "vening-meinesz": ((0.41660, -0.35434, 0.09906, -0.00913), (0.58340, -0.09234, 0.00275), 2.905),
    "abd-elmotaal": ((0.40336, -0.34969, 0.09922, -0.00925), (0.59664, -0.09748, 0.00320), 2.914),
}
_KELVIN_REACH = 16.0831  # a zero of ker′: the bending out to here carries exactly the whole load
_CELLS_PER_REGIONALITY = 12


@dataclass(frozen=True, kw_only=True)
class VeningMeinesz(Model):
    """Each column's root, spread sideways by the bending of the plate.

    The roots lie on a grid of their own, which goes past the DEM as far as the bending does,
    so the total mass is conserved. Under a fine DEM its cells are up to a twelfth of the
    regionality wide. They are flat-topped under sloping ground too.

    Attributes:
        depth: Normal thickness T of the crust in metres. None takes the constants'.
        regionality: The degree of regionality l in metres (Makhloof 2007, eq. 3.58).
        curve: ``kelvin`` is the exact bending (eq. 3.53); ``vening-meinesz`` and
            ``abd-elmotaal`` are the polynomials of eqs. 3.55 to 3.57.
        form: ``spherical`` conserves mass; ``planar`` is eq. 3.61.
    """

    name: ClassVar[str] = "vening-meinesz"
    depth: float | None = None
    regionality: float = 25_000.0
    curve: str = "kelvin"
    form: str = "spherical"

    def __post_init__(self) -> None:
        require_choice(self.curve, ("kelvin", *_POLYNOMIALS), "bending curve")
        require_choice(self.form, ("spherical", "planar"), "form of Vening Meinesz's model")
        if not 100 <= self.regionality <= 1e6:
            raise InputError(
                f"the regionality must lie between 100 m and 1000 km, not {self.regionality:g} m"
            )

    @property
    def reach(self) -> float:
        """The distance, in units of the regionality, at which the bending is cut off."""
        return _KELVIN_REACH if self.curve == "kelvin" else _POLYNOMIALS[self.curve][2]

    def spread(self, constants: Constants) -> float:
        return math.degrees((self.reach + 1) * self.regionality / constants.radius)

    def bending(self, x: FloatArray) -> FloatArray:
        """The deflection at ``x`` regionalities from a point load, relative to that under it."""
        if self.curve == "kelvin":
            from scipy.special import kei

            shape = -4 / np.pi * kei(x)
        else:
            inner, outer, _ = _POLYNOMIALS[self.curve]
            shape = np.where(x < 2, polyval(x**2, inner), 0) + polyval(x**2, outer)
        return np.where(x < self.reach, shape, 0)

    def compensation(self, topography: Topography) -> list[Layer]:
        constants, figure = topography.constants, topography.earth.figure
        depth = checked_depth(self.depth, constants.crust_thickness, topography)
        planar = self.form == "planar"
        load = topography.planar_load() if planar else topography.column_mass()
        scale = self.regionality / constants.radius
        x = np.linspace(0, self.reach, 4096)
        carried = spread(
            Raster(topography.grid, load),
            distances=x * scale,
            weights=self.bending(x),
            resolution=scale / _CELLS_PER_REGIONALITY,
        )
        if planar:
            thickness = carried.values / constants.mantle_contrast
        else:
            taper = Taper.of(carried.grid, figure, constants.radius)
            thickness = root_for_mass(carried.values, depth, constants, taper)
        return [root_layer(carried.grid, thickness, depth, constants, figure)]
