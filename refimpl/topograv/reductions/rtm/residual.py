"""The masses between the terrain and its mean surface."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.core.grid import Grid, describe_extent
from topograv.core.layers import VolumeLayer
from topograv.core.patches import Patches
from topograv.core.points import Points
from topograv.core.raster import Raster
from topograv.masses.columns import Topography
from topograv.reductions.rtm.surfaces import nest_interpolated


@dataclass(frozen=True, eq=False)
class Residual:
    """The topography of one DEM of a nest, less that of the mean surface on the same cells.

    Attributes:
        mean: The mean surface's height. Where it is not given it is the DEM's.
    """

    topography: Topography
    mean: FloatArray

    @classmethod
    def of(
        cls, parts: Sequence[Topography], reference: Sequence[Raster], interpolation: str
    ) -> list[Self]:
        """One for each of a nest's parts."""
        means = [nest_interpolated(reference, part.grid, interpolation) for part in parts]
        if all(np.isnan(mean).all() for mean in means):
            extents = (describe_extent(levels[-1].grid) for levels in (reference, parts))
            raise InputError("the mean surface, {}, misses the DEM, {}".format(*extents))
        return [
            cls(part, np.where(np.isnan(mean), part.bedrock, mean))
            for part, mean in zip(parts, means, strict=True)
        ]

    @property
    def grid(self) -> Grid:
        """The DEM's cells."""
        return self.topography.grid

    @property
    def water(self) -> FloatArray:
        """The density of what fills each cell from the rock up to sea level."""
        density = np.multiply(self.topography.wet, self.topography.constants.water_density)
        return np.broadcast_to(density, self.grid.shape)

    def layers(self) -> list[VolumeLayer]:
        """The residual masses: positive above the mean surface, negative below it."""
        masses = self.topography
        if masses.relief is None:
            return masses.between(self.mean, masses.bedrock, "residual terrain")
        return masses.between(self._shaped, masses.relief.ground, "residual terrain")

    def mean_at(self, points: Points, east: bool, north: bool) -> FloatArray:
        """The mean surface's height on one side of each point; NaN where this DEM has no data."""
        masses, cell = (
            self.topography,
            self.grid.locate(points.lon, points.lat, east=east, north=north),
        )
        height = self.mean[cell]
        if masses.relief is not None:
            height = self._shaped.at(points.lon, points.lat, east=east, north=north)
        known = (cell[0] >= 0) & (masses.covered is None or masses.covered[cell])
        return np.where(known, height, np.nan)

    @cached_property
    def _shaped(self) -> Patches:
        return self.topography.shaped(self.mean)
