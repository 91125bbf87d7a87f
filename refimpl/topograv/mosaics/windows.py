"""The masses inside one box, read from the DEMs' files."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.constants import Constants
from topograv.core.earth import Earth
from topograv.core.grid import Grid
from topograv.core.layers import Layer, SurfaceLayer, VolumeLayer
from topograv.core.patches import Patches, Slopes
from topograv.core.raster import Raster
from topograv.io.grids.mosaic import Mosaic, read_nest
from topograv.masses.model import Model
from topograv.masses.nested import Nest, as_nest
from topograv.mosaics.blocks import Box, steps_of

# The cells beyond a box that shape the ground inside it. A spline's reach falls by 0.27 a cell.
_RIMS = {"smooth": 20}
_RIM = 3
_SLIVER = 1e-9  # degrees
_PROBES = 128  # along a box's side, at which gaps in the data are looked for


@dataclass(frozen=True, eq=False)
class Window:
    """The grids in a box and a little beyond.

    Attributes:
        grids: The keywords ``density`` and ``land``, with what is needed of any mosaic.
    """

    box: Box
    dems: list[Raster]
    grids: dict[str, Any]

    def gaps(self) -> FloatArray:
        """The longitudes and the latitudes of a sample of the places that no DEM has data for."""
        west, east, south, north = self.box
        probes = Grid.regular(west, east, south, north, (_PROBES, _PROBES))
        places = [np.reshape(np.meshgrid(probes.lon, probes.lat), (2, -1))]
        for dem in self.dems:
            if dem.covered is not None:
                bare = np.flatnonzero(~dem.covered)
                rows, columns = np.divmod(bare[:: 1 + bare.size // _PROBES**2], dem.grid.shape[1])
                places.append(np.array([dem.grid.lon[columns], dem.grid.lat[rows]]))
        lon, lat = np.concatenate(places, axis=1)
        empty = probes.locate(lon, lat)[0] >= 0
        for dem in self.dems:
            row, column = dem.grid.locate(lon, lat)
            empty &= (row < 0) | (dem.covered is not None and ~dem.covered[row, column])
        return np.array([lon[empty], lat[empty]])


@dataclass(frozen=True, eq=False)
class Terrain:
    """DEMs in their files, and what turns them into masses."""

    dems: Sequence[Mosaic]
    density: Any
    land: Any
    model: Model
    rock_equivalent: bool
    earth: Earth
    constants: Constants

    @cached_property
    def _rims(self) -> dict[Mosaic, FloatArray]:
        cells = _RIMS.get(self.earth.ground, _RIM)
        return {dem: cells * np.array(steps_of(dem.grid)) for dem in self.dems}

    def count(self, box: Box) -> int:
        """The cells of all DEMs in a box."""
        return sum(dem.count(box) for dem in self.dems)

    def read(self, box: Box, *, check: bool = False) -> Window:
        """The grids that the masses in a box are made of."""
        dems = read_nest(self.dems, lambda d: d.part(box.widened(*self._rims[d]), check=check), box)
        bare = Grid(box[:2], box[2:])
        wider = box.widened(*2 * np.max(list(self._rims.values()), axis=0))
        grids = {
            name: grid.part(wider) or Raster(bare, np.nan) if isinstance(grid, Mosaic) else grid
            for name, grid in (("density", self.density), ("land", self.land))
        }
        return Window(box, dems or [Raster(bare, 0.0, [[False]])], grids)

    def nest(self, window: Window) -> Nest:
        """The topography of a window, its rim included."""
        density, land = window.grids.values()
        return as_nest(window.dems, density, land, self.rock_equivalent, self.constants, self.earth)

    def layers(self, window: Window) -> list[Layer]:
        """The masses and their compensation inside a window's box."""
        if all(dem.covered is not None and not dem.covered.any() for dem in window.dems):
            return []
        return clipped(self.nest(window).layers(self.model), window.box)


def clipped(layers: Sequence[Layer], box: Box) -> list[Layer]:
    """The parts of some layers that lie in a box, in its longitudes. Cells are cut at its sides."""
    parts = []
    for layer in layers:
        old = layer.grid
        lon = _within(box.west + (old.lon_edges - box.west) % 360, box.west, box.east)
        lat = _within(old.lat_edges, box.south, box.north)
        lon, columns = _trimmed(lon, old.locate((lon[:-1] + lon[1:]) / 2, old.lat[0])[1])
        lat, rows = _trimmed(lat, old.locate(old.lon[0], (lat[:-1] + lat[1:]) / 2)[0])
        if rows.size and columns.size:
            parts.append(_taken(layer, Grid(lon, lat), rows, columns))
    return parts


def _within(edges: FloatArray, low: float, high: float) -> FloatArray:
    inner = np.sort(edges[(edges > low + _SLIVER) & (edges < high - _SLIVER)])
    return np.concatenate([[low], inner[np.diff(inner, prepend=low) > _SLIVER / 10], [high]])


def _trimmed(edges: FloatArray, cells: IntArray) -> tuple[FloatArray, IntArray]:
    """Without the cells at both ends that lie outside the old grid."""
    if (inside := np.flatnonzero(cells >= 0)).size == 0:
        return edges[:1], cells[:0]
    return edges[inside[0] : inside[-1] + 2], cells[inside[0] : inside[-1] + 1]


def _taken(layer: Layer, grid: Grid, rows: IntArray, columns: IntArray) -> Layer:
    """A layer on other cells, each of which lies in a given one of its own, or with −1 in none."""

    def take(values: FloatArray) -> FloatArray:
        if (np.diff(rows) == 1).all() and (np.diff(columns) == 1).all():
            return values[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        return values[np.ix_(rows, columns)] * (columns >= 0)

    more: dict[str, Any] = {"ellipsoid": layer.ellipsoid}
    if isinstance(layer, VolumeLayer):
        more["density_gradient"] = [take(term) for term in layer.density_gradient]
    if layer.slopes is not None:
        slopes = Slopes(*(part.on(grid) for part in layer.slopes))
        if isinstance(layer, SurfaceLayer):
            level = Patches.level(grid, layer.height)
            slopes = slopes._replace(bottom=level, top=level)
        return layer.sloping(slopes, layer.name, **more)
    if isinstance(layer, SurfaceLayer):
        return SurfaceLayer(grid, layer.height, take(layer.density), layer.name, **more)
    bottom, top, density = map(take, (layer.bottom, layer.top, layer.density))
    return VolumeLayer(grid, bottom, top, density, layer.name, **more)
