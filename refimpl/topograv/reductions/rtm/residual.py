"""The masses between the terrain and its mean surface."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import FloatArray
from topograv.core.constants import Constants
from topograv.core.errors import InputError
from topograv.core.grid import Grid
from topograv.core.layers import Layer, VolumeLayer
from topograv.core.raster import Raster
from topograv.masses.columns import CellValues, Topography, on_cells
from topograv.reductions.columns import Dems, masses_of
from topograv.reductions.rtm.surfaces import nest_interpolated


@dataclass(frozen=True, eq=False)
class Residual:
    """The topography of a DEM, less that of the mean surface on the same cells.

    Attributes:
        mean: The mean surface's height. Where it is not given it is the DEM's.
        water: The density of what fills each cell from the rock up to sea level.
    """

    topography: Topography
    mean: FloatArray
    water: FloatArray

    @classmethod
    def of(
        cls,
        dem: Dems,
        reference: Sequence[Raster],
        interpolation: str,
        density: "CellValues | None",
        land: "CellValues | None",
        constants: Constants,
    ) -> Self:
        """From the arguments of :func:`rtm`."""
        masses = masses_of(dem, density, land, False, constants)
        grid = masses.grid
        mean = nest_interpolated(reference, grid, interpolation)
        if np.isnan(mean).all():
            extents = ("/".join(f"{x:g}" for x in g.bounds) for g in (reference[-1].grid, grid))
            raise InputError("the mean surface, {}, misses the DEM, {}".format(*extents))
        wet = True if land is None else on_cells(land, grid, "the land mask") == 0
        water = np.broadcast_to(np.multiply(wet, constants.water_density), grid.shape)
        return cls(masses, np.where(np.isnan(mean), masses.bedrock, mean), water)

    @property
    def grid(self) -> Grid:
        """The DEM's cells."""
        return self.topography.grid

    def layers(self) -> list[Layer]:
        """The residual masses: positive above the mean surface, negative below it."""
        return self.between(self.mean, self.topography.bedrock)

    def between(
        self,
        start: ArrayLike,
        end: FloatArray,
        rows: slice = slice(None),
        columns: slice = slice(None),
    ) -> list[Layer]:
        """What is added when the rock's top goes from one surface to another, in some cells.

        Above sea level rock takes the place of air, and below it that of water.
        """
        grid, cells = self.grid.window(rows, columns), (rows, columns)
        start, end = np.broadcast_to(start, end.shape)[cells], end[cells]
        rock = self.topography.density[cells]
        above = np.maximum(start, 0), np.maximum(end, 0)
        layers: list[Layer] = [VolumeLayer.between(grid, *above, rock, "residual terrain")]
        if min(start.min(), end.min()) < 0:
            below, contrast = (np.minimum(start, 0), np.minimum(end, 0)), rock - self.water[cells]
            layers.append(VolumeLayer.between(grid, *below, contrast, "residual sea floor"))
        return layers
