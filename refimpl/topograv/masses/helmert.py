"""Helmert's condensation of the topography into a single layer."""

from dataclasses import dataclass
from typing import ClassVar

from topograv.core.choices import require_choice
from topograv.core.layers import Layer, SurfaceLayer
from topograv.masses.columns import Topography
from topograv.masses.model import Model, checked_depth, pointwise


@dataclass(frozen=True, kw_only=True)
class Helmert1(Model):
    """Condensation at a depth: Helmert's first method at 21 km, the generalised one elsewhere.

    Attributes:
        depth: Depth of the layer in metres.
        form: ``spherical`` conserves each column's mass (Makhloof 2007, eq. 3.67);
            ``planar`` takes density times height (eq. 3.69).
    """

    name: ClassVar[str] = "helmert1"
    depth: float = 21_000.0
    form: str = "spherical"

    @pointwise
    def compensation(self, topography: Topography) -> list[Layer]:
        require_choice(self.form, ("spherical", "planar"), "form of Helmert's condensation")
        depth = checked_depth(self.depth, 0.0, topography)
        if self.form == "planar":
            density = topography.planar_load()
        else:
            density = topography.column_mass() / topography.taper.area(-depth)
        layer = SurfaceLayer(topography.grid, 0.0 - depth, -density, "condensed layer")
        return [layer.on_ellipsoid(topography.earth.figure)]


@dataclass(frozen=True, kw_only=True)
class Helmert2(Model):
    """Helmert's second method: condensation on the geoid. See :class:`Helmert1` for ``form``."""

    name: ClassVar[str] = "helmert2"
    form: str = "spherical"

    def compensation(self, topography: Topography) -> list[Layer]:
        return Helmert1(depth=0.0, form=self.form).compensation(topography)
