"""Nested DEMs: fine near, coarse far, with no mass lost or counted twice."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import BoolArray, FloatArray
from topograv.core.constants import Constants
from topograv.core.errors import InputError, warn
from topograv.core.grid import ON_EDGE, Grid
from topograv.core.layers import Layer, VolumeLayer
from topograv.core.raster import Raster
from topograv.masses.columns import Topography
from topograv.masses.model import Model
from topograv.masses.vening_meinesz import VeningMeinesz


@dataclass(frozen=True, eq=False)
class Nest:
    """Several topographies, each emptied wherever a finer one lies; see :func:`nest`.

    Attributes:
        parts: The levels, finest first. A cell that a finer level's border crosses is cut there.
        kept: For each level, the cells that no finer one covers.
    """

    parts: tuple[Topography, ...]
    kept: tuple[BoolArray, ...]

    @property
    def constants(self) -> Constants:
        """The constants that all levels share."""
        return self.parts[0].constants

    def layers(self, model: Model) -> list[Layer]:
        """The masses of all levels together with their compensation."""
        if isinstance(model, VeningMeinesz) and len(self.parts) > 1:
            # One plate bends under the whole load. Roots made level by level would overlap.
            own = [layer for part in self.parts for layer in part.layers]
            return [*own, *model.compensation(self.merged())]
        return [layer for part in self.parts for layer in model.layers(part)]

    def ground(self, lon: ArrayLike, lat: ArrayLike) -> FloatArray:
        """The height of the surface at some places; on a cell's edge, the higher side's."""
        levels = [
            Raster(part.grid, np.where(kept, part.surface, np.nan)).highest(lon, lat)
            for part, kept in zip(self.parts, self.kept, strict=True)
        ]
        height = np.fmax.reduce(levels)
        if outside := int(np.isnan(height).sum()):
            warn(f"{outside} of the surface points lie outside all DEMs and were put at height 0")
        return np.nan_to_num(height)

    def distance_to_border(self, lon: ArrayLike, lat: ArrayLike) -> FloatArray:
        """Radius in degrees of the largest cap about each point that one of the levels covers."""
        return np.max([part.grid.distance_to_border(lon, lat) for part in self.parts], axis=0)

    def merged(self) -> Topography:
        """The same masses on one uneven grid, which has more cells than the levels together.

        Where no level lies, the height is 0 and there is no mass.
        """
        grid = _joint_grid([part.grid for part in reversed(self.parts)])

        def mosaic(values: Sequence[ArrayLike], elsewhere: float = 0.0) -> FloatArray:
            joint = np.full(grid.shape, elsewhere)
            for part, own in zip(reversed(self.parts), reversed(values), strict=True):
                sampled = Raster(part.grid, own).on(grid)
                np.copyto(joint, sampled, where=~np.isnan(sampled))
            return joint

        layers = []
        for index in range(max(len(part.layers) for part in self.parts)):
            stack = [
                part.layers[index] if index < len(part.layers) else None for part in self.parts
            ]
            bottom, top, density = (
                mosaic([getattr(layer, key, 0.0) for layer in stack])
                for key in ("bottom", "top", "density")
            )
            name = next(layer.name for layer in stack if layer is not None)
            layers.append(VolumeLayer(grid, bottom, top, density, name))
        return Topography(
            grid,
            tuple(layers),
            mosaic([part.surface for part in self.parts]),
            mosaic([part.bedrock for part in self.parts]),
            mosaic([part.density for part in self.parts], self.constants.crust_density),
            self.constants,
        )


def nest(topographies: Sequence[Topography]) -> Nest:
    """Join any number of topographies, so that at each place only the finest one counts.

    They may come in any order, in either convention of longitude, and need not be aligned or
    lie inside each other. Among levels with equal cells, the one given first counts.
    """
    if not topographies:
        raise InputError("nesting needs at least one DEM")
    if any(level.constants != topographies[0].constants for level in topographies):
        raise InputError("nested DEMs must all be built with the same constants")
    levels = sorted(topographies, key=lambda level: _cell_area(level.grid))
    parts, kept = [levels[0]], [np.ones(levels[0].grid.shape, bool)]
    for index, level in enumerate(levels[1:], start=1):
        finer = [other.grid for other in levels[:index]]
        grid = _cut_grid(level.grid, finer)
        keep = np.logical_and.reduce([np.isnan(Raster(other, 0.0).on(grid)) for other in finer])
        parts.append(_emptied(level, grid, keep))
        kept.append(keep)
    return Nest(tuple(parts), tuple(kept))


def _cell_area(grid: Grid) -> float:
    """The usual cell in square degrees, rounded so that equal steps compare as equal."""
    area = np.median(np.diff(grid.lon_edges)) * np.median(np.diff(grid.lat_edges))
    return float(f"{area:.3e}")


def _cut_grid(grid: Grid, finer: Sequence[Grid]) -> Grid:
    """A grid with the borders of some others among its edges."""
    west = grid.lon_edges[0]
    meridians = [west + (lon - west) % 360 for g in finer if not g.wraps for lon in g.bounds[:2]]
    parallels = [lat for other in finer for lat in other.bounds[2:]]
    return Grid(_with_cuts(grid.lon_edges, meridians), _with_cuts(grid.lat_edges, parallels))


def _with_cuts(edges: FloatArray, cuts: ArrayLike) -> FloatArray:
    """Edges with the cuts that fall between them, except those that are there already."""
    cuts = np.unique(cuts)
    cuts = cuts[(cuts > edges[0]) & (cuts < edges[-1])]
    cuts = cuts[np.diff(cuts, prepend=-np.inf) > 4 * ON_EDGE]
    place = np.searchsorted(edges, cuts)
    new = np.minimum(cuts - edges[place - 1], edges[place] - cuts) > 4 * ON_EDGE
    return np.insert(edges, place[new], cuts[new])


def _emptied(level: Topography, grid: Grid, keep: BoolArray) -> Topography:
    """A topography on a cut grid, with a bare sphere in the cells that are not kept."""

    def cut(values: FloatArray) -> FloatArray:
        return Raster(level.grid, values).on(grid)

    def kept(heights: FloatArray) -> FloatArray:
        return np.where(keep, cut(heights), 0.0)

    layers = tuple(
        VolumeLayer(grid, kept(layer.bottom), kept(layer.top), cut(layer.density), layer.name)
        for layer in level.layers
    )
    surface, bedrock = kept(level.surface), kept(level.bedrock)
    return Topography(grid, layers, surface, bedrock, cut(level.density), level.constants)


def _joint_grid(grids: Sequence[Grid]) -> Grid:
    """The smallest grid with all the edges of several, in the longitudes of the first."""
    lat = np.concatenate([grid.lat_edges for grid in grids])
    west = grids[0].lon_edges[0]
    lon = np.concatenate([west + (grid.lon_edges - west) % 360 for grid in grids])
    circle = _with_cuts(np.array([west, west + 360]), lon)
    middles = (circle[:-1] + circle[1:]) / 2
    covered = np.any([grid.locate(middles, grid.lat[0])[1] >= 0 for grid in grids], axis=0)
    if not covered.all():
        gap = int(np.argmax(np.where(covered, 0, np.diff(circle))))
        circle = np.concatenate([circle[gap + 1 : -1] - 360, circle[: gap + 1]])
    return Grid(circle, _with_cuts(np.array([lat.min(), lat.max()]), lat))
