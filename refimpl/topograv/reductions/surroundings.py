"""The terrain around some points, as the classical formulas see it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.compiled.jit import in_threads
from topograv.core.constants import Constants
from topograv.core.grid import Grid
from topograv.core.method import Settings
from topograv.core.points import Points
from topograv.reductions.quadrature import (
    OUTSIDE,
    centre_nodes,
    joined_nodes,
    patches_near,
    refined_nodes,
)


class Column(NamedTuple):
    """The height in metres and the density in kg/m³ of the terrain at some places."""

    height: FloatArray
    density: FloatArray


Kernel: TypeAlias = Callable[[FloatArray, Column, Column, float], FloatArray]
"""A function of the chord ℓ₀ in metres, the column there, the point's column and its height.

It must vanish where the two columns are alike, or both of height 0; such cells are not visited.
"""


@dataclass(frozen=True, eq=False)
class Surroundings:
    """Columns on a grid, and points that each have a column of their own.

    Attributes:
        terrain: One column for each cell. Off the grid the height is 0.
        own: One column for each point.
    """

    grid: Grid
    terrain: Column
    points: Points
    own: Column
    settings: Settings

    @classmethod
    def of(cls, grid: Grid, terrain: Column, points: Points, settings: Settings) -> "Surroundings":
        """Give each point the column under it, or off the grid one of height 0."""
        row, column = cell_under(grid, terrain.height, points)
        height = np.where(row >= 0, terrain.height[row, column], 0)
        return cls(grid, terrain, points, Column(height, terrain.density[row, column]), settings)

    @property
    def constants(self) -> Constants:
        """G and the sphere's radius."""
        return self.settings.constants

    @property
    def cap(self) -> float:
        """The radius in degrees that the integrals reach."""
        return self.settings.cap or 180.0

    def integrate(self, kernel: Kernel) -> FloatArray:
        """G times the kernel's integral over the cap's area, for each point."""
        return self._total(kernel, by_blocks=False)

    def sum_blocks(self, kernel: Kernel) -> FloatArray:
        """The same as a sum over the cells' centres, seen from the centre of the point's own."""
        return self._total(kernel, by_blocks=True)

    def _total(self, kernel: Kernel, by_blocks: bool) -> FloatArray:
        grid, radius, totals = self.grid, self.constants.radius, np.zeros(len(self.points))
        lon, lat, home = self.points.lon, self.points.lat, np.full(totals.size, OUTSIDE)
        if by_blocks:
            row, column = cell_under(grid, self.terrain.height, self.points)
            lon = np.where(row >= 0, grid.lon[column], lon)
            lat = np.where(row >= 0, grid.lat[row], lat)
            home = np.where(row >= 0, row * grid.shape[1] + column, OUTSIDE)

        def work(part: slice) -> None:
            for index in range(part.start, part.stop):
                own = Column(self.own.height[index], self.own.density[index])
                patches = patches_near(grid, lon[index], lat[index], self.cap)
                there = self._columns(patches.cell, own)
                unlike = (there.density != own.density) & (own.height != 0)
                differs = (there.height != own.height) | unlike
                blocks = (patches.cell != OUTSIDE) & by_blocks
                others = patches.take(differs & blocks & (patches.cell != home[index]))
                nodes = joined_nodes(
                    centre_nodes(others, lat[index], self.cap),
                    refined_nodes(patches.take(differs & ~blocks), lat[index], self.cap),
                )
                there, level = self._columns(nodes.cell, own), self.points.height[index]
                values = kernel(radius * nodes.chord, there, own, level)
                totals[index] = np.sum(values * nodes.weight)

        in_threads(work, totals.size, 8, self.settings.threads, self.settings.advance)
        return self.constants.G * radius**2 * totals

    def _columns(self, cell: IntArray, own: Column) -> Column:
        where, bare = np.divmod(cell, self.grid.shape[1]), cell == OUTSIDE
        return Column(
            np.where(bare, 0, self.terrain.height[where]),
            np.where(bare, own.density, self.terrain.density[where]),
        )


def cell_under(grid: Grid, height: FloatArray, points: Points) -> tuple[IntArray, IntArray]:
    """Row and column under each point: on an edge the highest cell's, and −1 off the grid."""
    sides = [(east, north) for east in (True, False) for north in (True, False)]
    found = np.array([grid.locate(points.lon, points.lat, east=e, north=n) for e, n in sides])
    rows, columns = found[:, 0], found[:, 1]
    best = np.argmax(np.where(rows >= 0, height[rows, columns], -np.inf), axis=0)
    each = np.arange(len(points))
    return rows[best, each], columns[best, each]
