"""Nested DEMs: fine near, coarse far, with no mass lost or counted twice."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import BoolArray, FloatArray
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.coverage import distance_to_gap
from topograv.core.earth import PLAIN, Earth
from topograv.core.errors import InputError, warn
from topograv.core.grid import Grid, with_cuts
from topograv.core.layers import Layer, VolumeLayer
from topograv.core.patches import Patches
from topograv.core.raster import Raster, RasterLike
from topograv.masses.columns import CellValues, Topography, as_topography
from topograv.masses.model import Model
from topograv.masses.relief import Relief, changes
from topograv.masses.vening_meinesz import VeningMeinesz

Dems: TypeAlias = "RasterLike | Topography | Nest | Sequence[RasterLike | Topography]"
"""One DEM or several, each as heights or as masses."""


@dataclass(frozen=True, eq=False)
class Nest:
    """Several topographies, each emptied wherever a finer one lies; see :func:`nest`.

    Attributes:
        parts: The levels, finest first. A cell that a finer level's border crosses is cut there.
        kept: For each level, the cells that have data and that no finer one covers.
        sources: For each level, its cells before they were cut.
    """

    parts: tuple[Topography, ...]
    kept: tuple[BoolArray, ...]
    sources: tuple[Grid, ...] = ()

    @property
    def constants(self) -> Constants:
        """The constants that all levels share."""
        return self.parts[0].constants

    @property
    def earth(self) -> Earth:
        """The figure, the shape of the ground and the density's gradient, which all share."""
        return self.parts[0].earth

    def layers(self, model: Model) -> list[Layer]:
        """The masses of all levels together with their compensation."""
        if isinstance(model, VeningMeinesz) and len(self.parts) > 1:
            # One plate bends under the whole load. Roots made level by level would overlap.
            own = [layer for part in self.parts for layer in part.layers]
            return [*own, *model.compensation(self.merged())]
        return [layer for part in self.parts for layer in model.layers(part)]

    def ground(self, lon: ArrayLike, lat: ArrayLike) -> FloatArray:
        """The surface's height in metres at places in degrees; on a wall, the higher side's."""
        height = np.fmax.reduce(np.concatenate([part.heights(lon, lat)[0] for part in self.parts]))
        if outside := int(np.isnan(height).sum()):
            warn(f"{outside} of the surface points lie outside all DEMs and were put at height 0")
        return np.nan_to_num(height)

    def distance_to_border(self, lon: ArrayLike, lat: ArrayLike) -> FloatArray:
        """The radius of the largest cap about each place that the levels cover, all in degrees."""
        if len(self.parts) == 1:
            return distance_to_gap(self.parts[0].grid, self.parts[0].covered, lon, lat)
        union = _joint_grid([Grid(*changes(p.grid, p.covered)) for p in reversed(self.parts)])
        covered = np.any([_covers(part, union) for part in self.parts], axis=0)
        return distance_to_gap(union, covered, lon, lat)

    def merged(self) -> Topography:
        """The same masses on one uneven grid, which has more cells than the levels together.

        Where no level lies, the height is 0 and there is no mass.
        """
        parts, crust = self.parts, self.constants.crust_density
        grid = _joint_grid([part.grid for part in reversed(parts)])
        covers = [_covers(part, grid) for part in parts]

        def mosaic(values: Sequence[ArrayLike], elsewhere: float = 0.0) -> FloatArray:
            sampled = [Raster(p.grid, own).on(grid) for p, own in zip(parts, values, strict=True)]
            return np.select(covers, sampled, elsewhere)

        covered = np.any(covers, axis=0)
        whole = replace(
            parts[0],
            grid=grid,
            surface=mosaic([part.surface for part in parts]),
            bedrock=mosaic([part.bedrock for part in parts]),
            density=mosaic([part.density for part in parts], crust),
            covered=None if covered.all() else covered,
            wet=mosaic([part.wet for part in parts], 1.0) != 0,
        )
        if reliefs := [part.relief for part in parts if part.relief is not None]:
            fine = grid
            for relief in reliefs:
                fine = fine.cut_by(relief.grid)
            cells = Relief(Patches.level(grid, 0.0), whole.density, np.asarray(whole.wet)).on(fine)
            ground = Patches(fine, np.sum([r.ground.on(fine).control for r in reliefs], axis=0))
            return whole.under(replace(cells, ground=ground, compressed=reliefs[0].compressed))
        stacks = zip_longest(*(part.layers for part in parts))
        return replace(whole, layers=tuple(_joined(grid, stack, mosaic) for stack in stacks))


def nest(topographies: Sequence[Topography]) -> Nest:
    """Join topographies, so that at each place only the finest one that has data counts.

    Args:
        topographies: One or more, in any order and in either convention of longitude. They need
            not be aligned or lie inside each other. Of levels with equal cells, the one given
            first counts. Sloping ground keeps the shape that it has on its own DEM.

    Returns:
        The nest.

    Raises:
        InputError: If there is none, or they differ in their constants or their ``earth``.
    """
    if not topographies:
        raise InputError("nesting needs at least one DEM")
    if any(level.constants != topographies[0].constants for level in topographies):
        raise InputError("nested DEMs must all be built with the same constants")
    if any(level.earth != topographies[0].earth for level in topographies):
        raise InputError("nested DEMs must all have the same geometry, ground and density gradient")
    levels = sorted(topographies, key=lambda level: _cell_area(level.grid))
    parts = [levels[0], *(_emptied(level, levels[:k]) for k, level in enumerate(levels) if k)]
    kept = tuple(np.ones(p.grid.shape, bool) if p.covered is None else p.covered for p in parts)
    return Nest(tuple(parts), kept, tuple(level.grid for level in levels))


def as_nest(
    dem: Dems,
    density: "CellValues | None" = None,
    land: "CellValues | None" = None,
    rock_equivalent: bool = False,
    constants: Constants = DEFAULT_CONSTANTS,
    earth: Earth = PLAIN,
) -> Nest:
    """The masses of one DEM or of several. The arguments are those of :func:`topograv.effect`."""
    options = density, land, rock_equivalent, constants, earth
    if isinstance(dem, Nest):
        return replace(dem, parts=tuple(as_topography(part, *options) for part in dem.parts))
    levels: Sequence[Any] = dem if isinstance(dem, list | tuple) else [dem]
    return nest([as_topography(level, *options) for level in levels])


def _cell_area(grid: Grid) -> float:
    """The usual cell in square degrees, rounded so that equal steps compare as equal."""
    area = np.median(np.diff(grid.lon_edges)) * np.median(np.diff(grid.lat_edges))
    return float(f"{area:.3e}")


def _covers(level: Topography, grid: Grid) -> BoolArray:
    """The cells of a grid whose centres a level has data for."""
    return Raster(level.grid, True if level.covered is None else level.covered).on(grid) == 1


def _emptied(level: Topography, finer: Sequence[Topography]) -> Topography:
    """A topography cut along the outlines of some others, with no mass inside them."""
    grid = level.grid
    for other in finer:
        lon, lat = changes(other.grid, other.covered)
        grid = grid.cut_at(lon[1:-1] if other.grid.wraps and other.covered is None else lon, lat)
    keep = _covers(level, grid) & ~np.any([_covers(other, grid) for other in finer], axis=0)

    def cut(values: ArrayLike) -> FloatArray:
        return Raster(level.grid, values).on(grid)

    def kept(heights: ArrayLike) -> FloatArray:
        return np.where(keep, cut(heights), 0.0)

    part = replace(
        level,
        grid=grid,
        surface=kept(level.surface),
        bedrock=kept(level.bedrock),
        density=cut(level.density),
        covered=keep,
        wet=cut(level.wet) != 0,
    )
    if level.relief is not None:
        return part.under(level.relief.only(grid, keep))
    layers = tuple(
        VolumeLayer(
            grid,
            kept(layer.bottom),
            kept(layer.top),
            cut(layer.density),
            layer.name,
            density_gradient=[cut(term) for term in layer.density_gradient],
            ellipsoid=layer.ellipsoid,
        )
        for layer in level.layers
    )
    return replace(part, layers=layers)


def _joined(
    grid: Grid, stack: Sequence[VolumeLayer | None], mosaic: Callable[..., FloatArray]
) -> VolumeLayer:
    """One layer from each level's, where it has one."""
    first = next(layer for layer in stack if layer is not None)
    arrays = [[s.bottom, s.top, s.density, *s.density_gradient] if s else [] for s in stack]
    bottom, top, density, *rest = map(mosaic, zip_longest(*arrays, fillvalue=0.0))
    figure = first.ellipsoid
    return VolumeLayer(
        grid, bottom, top, density, first.name, density_gradient=rest, ellipsoid=figure
    )


def _joint_grid(grids: Sequence[Grid]) -> Grid:
    """The smallest grid with all the edges of several, in the longitudes of the first."""
    lat = np.concatenate([grid.lat_edges for grid in grids])
    west = grids[0].lon_edges[0]
    lon = np.concatenate([west + (grid.lon_edges - west) % 360 for grid in grids])
    circle = with_cuts(np.array([west, west + 360]), lon)
    middles = (circle[:-1] + circle[1:]) / 2
    covered = np.any([grid.locate(middles, grid.lat[0])[1] >= 0 for grid in grids], axis=0)
    if not covered.all():
        gap = int(np.argmax(np.where(covered, 0, np.diff(circle))))
        circle = np.concatenate([circle[gap + 1 : -1] - 360, circle[: gap + 1]])
    return Grid(circle, with_cuts(np.array([lat.min(), lat.max()]), lat))
