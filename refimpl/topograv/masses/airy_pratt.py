"""Airy's model on land and Pratt's at sea, where anti-roots can outgrow the crust."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from topograv.core.layers import Layer
from topograv.masses.airy import Airy, root_layer
from topograv.masses.columns import Topography
from topograv.masses.model import Model, pointwise
from topograv.masses.pratt import Pratt


@dataclass(frozen=True, kw_only=True)
class AiryPratt(Model):
    """The combined model of Makhloof (2007, section 3.3.3), at the constants' two depths.

    Attributes:
        form: ``spherical``, ``series`` or ``planar``, for both parts.
    """

    name: ClassVar[str] = "airy-pratt"
    form: str = "spherical"

    @pointwise
    def compensation(self, topography: Topography) -> list[Layer]:
        sea, constants = topography.sea, topography.constants
        thickness = np.where(sea, 0, Airy(form=self.form).root_thickness(topography))
        (columns,) = Pratt(form=self.form).compensation(topography)
        roots = root_layer(topography.grid, thickness, constants.crust_thickness, constants)
        return [roots.on_ellipsoid(topography.earth.figure), columns.scaled(sea)]
