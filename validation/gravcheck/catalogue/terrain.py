"""Masses as a DEM and a model."""

from dataclasses import dataclass

from topograv.core.constants import Constants
from topograv.core.layers import Layer
from topograv.core.raster import Raster
from topograv.masses import as_model, topography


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
