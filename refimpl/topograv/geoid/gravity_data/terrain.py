"""The field of a DEM's masses where gravity is observed: on real ground, or in the air."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from topograv.core.arrays import BoolArray, FloatArray, IntArray
from topograv.core.errors import InputError
from topograv.core.fields import V_U, V
from topograv.core.grid import Grid
from topograv.core.layers import Layer
from topograv.core.method import Settings
from topograv.core.points import Points
from topograv.core.volumes import planar_mass
from topograv.geoid.lattice import describe_bounds
from topograv.integrators import Auto
from topograv.masses import Nest
from topograv.reductions.columns import Underfoot

_AT_CENTRE = 1e-4  # the share of a cell by which a point may miss its centre and be on it


class Effect(NamedTuple):
    """δV and ∂δV/∂r at some points, in SI units."""

    potential: FloatArray
    gradient: FloatArray


class _Nodes(NamedTuple):
    """Places on the ground, and for each of some points those that it lies between."""

    lon: FloatArray
    lat: FloatArray
    under: Underfoot
    nearest: IntArray
    shares: FloatArray

    def between(self, values: FloatArray) -> FloatArray:
        """Interpolate values at the places to the points."""
        return np.sum(self.shares * values[self.nearest], axis=0)


@dataclass(frozen=True)
class Terrain:
    """Masses made from a DEM, or from a nest of them.

    Real ground has no steps, so the field of flat-topped cells stands for it only at their
    centres. Between those it is interpolated, less the plate under the point, which is put
    back for the point's own height. Sloping ground needs only that plate.
    """

    masses: Nest
    layers: Sequence[Layer]
    settings: Settings

    @property
    def grids(self) -> Sequence[Grid]:
        """The DEMs' cells, finest first."""
        return self.masses.sources or [part.grid for part in self.masses.parts]

    @property
    def extent(self) -> str:
        """The DEMs' bounds, for a message."""
        return " and ".join(describe_bounds(grid.bounds) for grid in self.grids)

    def ground(self, lon: FloatArray, lat: FloatArray) -> FloatArray:
        """The height of the surface; that of blocks is interpolated between their centres."""
        nodes = self._nodes(Points(lon, lat, 0.0))
        return nodes.between(nodes.under.surface).reshape(np.shape(lon))

    def at(self, points: Points) -> Effect:
        """The field just where the points are."""
        fields = Auto()(self.layers, points, self.settings)
        return Effect(fields[:, V], fields[:, V_U])

    def on_ground(self, points: Points) -> Effect:
        """The field at points that stand on the real ground, whatever the DEM's height there.

        Ground below the geoid counts as lying on it, with nothing above.
        """
        nodes = self._nodes(points)
        height = np.maximum(nodes.under.surface, 0)
        potential, gradient = self.at(Points(nodes.lon, nodes.lat, height))
        factor, terms = 2 * np.pi * self.settings.constants.G, self.masses.earth.density_gradient
        plates = factor * planar_mass(0.0, height, (nodes.under.density, *terms))
        own_rock: tuple[Any, ...] = (nodes.between(nodes.under.density), *terms)
        own_plate = factor * planar_mass(0.0, np.maximum(points.height, 0), own_rock)
        return Effect(nodes.between(potential), nodes.between(gradient + plates) - own_plate)

    def _nodes(self, points: Points) -> _Nodes:
        under = Underfoot.of(self.masses, points.lon, points.lat)
        if (outside := np.isnan(under.surface)).any():
            raise InputError(
                f"the DEM covers {self.extent}, which leaves out "
                f"{points.describe(outside)}; extend it, or shrink the region or the cap"
            )
        if self.masses.earth.ground != "blocks":
            each = np.arange(len(points))[None]
            return _Nodes(points.lon, points.lat, under, each, np.ones(each.shape))
        index, shares = np.zeros((4, len(points)), int), np.zeros((4, len(points)))
        centres: list[tuple[FloatArray, FloatArray]] = []
        for level, grid in enumerate(self.grids):
            own = np.flatnonzero(under.level == level)
            cells, shares[:, own] = _corners(grid, points[own])
            cells = np.where(shares[:, own] > 0, cells, cells[0])
            used, among = np.unique(cells, return_inverse=True)
            index[:, own] = among.reshape(cells.shape) + sum(len(found[0]) for found in centres)
            row, column = np.unravel_index(used, grid.shape)
            centres.append((grid.lon[column], grid.lat[row]))
        lon, lat = np.concatenate(centres, axis=1)
        under = Underfoot.of(self.masses, lon, lat)
        shares *= ~np.isnan(under.surface[index])  # a neighbour that no DEM has data for
        under = under._replace(surface=np.nan_to_num(under.surface))
        return _Nodes(lon, lat, under, index, shares / shares.sum(axis=0))


def covers(masses: Nest, lon: FloatArray, lat: FloatArray) -> BoolArray:
    """Which places a DEM has data for."""
    return ~np.isnan(Underfoot.of(masses, lon.ravel(), lat.ravel()).surface).reshape(lon.shape)


def _corners(grid: Grid, points: Points) -> tuple[IntArray, FloatArray]:
    """The four cells about each point, and their bilinear weights."""
    middle = 0.5 * (grid.lon_edges[0] + grid.lon_edges[-1])
    lon = points.lon - 360 * np.round((points.lon - middle) / 360)
    rows, up = _pair(grid.lat, points.lat)
    if grid.wraps:
        columns, across = _pair(np.r_[grid.lon[-1] - 360, grid.lon, grid.lon[0] + 360], lon)
        columns = (columns - 1) % grid.shape[1]
    else:
        columns, across = _pair(grid.lon, lon)
    cells = rows[:, None] * grid.shape[1] + columns
    return cells.reshape(4, -1), (up[:, None] * across).reshape(4, -1)


def _pair(centres: FloatArray, at: FloatArray) -> tuple[IntArray, FloatArray]:
    position = np.interp(at, centres, np.arange(centres.size))
    nearest = np.round(position)
    position = np.where(np.abs(position - nearest) < _AT_CENTRE, nearest, position)
    first = position.astype(np.int64)
    share = position - first
    return np.array([first, np.minimum(first + 1, centres.size - 1)]), np.array([1 - share, share])
