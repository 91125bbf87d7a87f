"""Sloping ground, and the masses between two shapes of it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from topograv.core.arrays import BoolArray, FloatArray
from topograv.core.earth import Earth
from topograv.core.grid import Grid
from topograv.core.ground import shaped
from topograv.core.layers import VolumeLayer
from topograv.core.patches import Patches, Slopes
from topograv.core.raster import Raster


class Fill(NamedTuple):
    """The coefficients of a :class:`Slopes`, for any array of patches, and whether it is rock."""

    bottom: FloatArray
    top: FloatArray
    density: FloatArray
    where: FloatArray
    is_rock: bool


def fills_between(
    start: FloatArray, end: FloatArray, rock: FloatArray, water: FloatArray
) -> list[Fill]:
    """What is added when the top of the rock goes from one surface to another.

    Rock takes the place of air, and in a patch that lies wholly under the sea that of water. A
    patch with a shoreline gets its water from a further layer, which ends at the shore.

    Args:
        start: The coefficients of the old surface's patches, in metres.
        end: Those of the new one's.
        rock: Each patch's density in kg/m³.
        water: The density of what fills each from the rock up to sea level.

    Returns:
        The rock, and then the water over either surface where there is any.
    """
    under = np.maximum(start.max(axis=(0, 1)), end.max(axis=(0, 1))) <= 0
    one = np.ones((1, 1, *under.shape))
    fills = [Fill(start, end, one * (rock - water * under), one, True)]
    for floor, sign in ((end, 1), (start, -1)):
        shore = ~under & (floor.min(axis=(0, 1)) < 0) & (water != 0)
        if shore.any():
            depth = np.where(shore, floor, 0.0)
            fills.append(Fill(depth, 0 * one, one * (sign * water * shore), -depth, False))
    return fills


@dataclass(frozen=True, eq=False)
class Relief:
    """The top of the rock as patches, each of one rock and either wet or dry below sea level.

    Attributes:
        ground: Heights in metres.
        density: Each patch's rock at height 0, in kg/m³.
        wet: The patches in which a negative height is sea floor.
        compressed: The form in which the sea is compressed into rock, or None.
    """

    ground: Patches
    density: FloatArray
    wet: BoolArray
    compressed: str | None = None

    @classmethod
    def of(cls, dem: Raster, ground: str, density: FloatArray, wet: BoolArray) -> "Relief":
        """Shape a DEM. Its patches are cut at the cells' edges only where those matter."""
        surface = shaped(dem.grid, dem.values, ground, dem.covered)
        grid = surface.grid.cut_at(*changes(dem.grid, density, wet, dem.covered))
        cells = cls(Patches.level(dem.grid, 0.0), density, wet).on(grid)
        return replace(cells, ground=surface.on(grid)).only(dem.grid, dem.covered)

    @property
    def grid(self) -> Grid:
        """The patches."""
        return self.ground.grid

    def on(self, grid: Grid) -> "Relief":
        """The same on smaller patches. Outside the old ones the height is 0."""
        density = np.nan_to_num(Raster(self.grid, self.density).on(grid), nan=self.density.flat[0])
        wet = Raster(self.grid, self.wet).on(grid) != 0
        return Relief(self.ground.on(grid), density, wet, self.compressed)

    def only(self, grid: Grid, kept: BoolArray | None) -> "Relief":
        """The ground in some cells of a grid, and height 0 in the others."""
        if kept is None:
            return self
        cut = self.on(self.grid.cut_at(*changes(grid, kept)))
        inside = Raster(grid, kept).on(cut.grid) == 1
        return replace(cut, ground=Patches(cut.grid, np.where(inside, cut.ground.control, 0.0)))

    def between(
        self, start: Patches, end: Patches, earth: Earth, water: float, name: str
    ) -> list[VolumeLayer]:
        """The layers that are added when the rock's top goes from one surface to another."""
        grid = self.grid.cut_by(start.grid).cut_by(end.grid)
        cut, faces = self.on(grid), (start.on(grid).control, end.on(grid).control)
        return [
            VolumeLayer.sloping(
                Slopes(*(Patches(grid, control) for control in fill[:4])),
                name if fill.is_rock else "water by the shore",
                density_gradient=earth.density_gradient if fill.is_rock else (),
                ellipsoid=earth.figure,
            )
            for fill in fills_between(*faces, cut.density, np.where(cut.wet, water, 0.0))
        ]


def changes(grid: Grid, *arrays: "FloatArray | BoolArray | None") -> tuple[FloatArray, FloatArray]:
    """The meridians and parallels of a grid's border, and those across which an array changes."""
    lon, lat = np.zeros(grid.lon_edges.size, bool), np.zeros(grid.lat_edges.size, bool)
    lon[[0, -1]] = lat[[0, -1]] = True
    for array in arrays:
        if array is not None:
            lon[1:-1] |= (array[:, 1:] != array[:, :-1]).any(axis=0)
            lat[1:-1] |= (array[1:] != array[:-1]).any(axis=1)
    return grid.lon_edges[lon], grid.lat_edges[lat]
