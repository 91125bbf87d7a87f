"""The rock that brings the ground to a station's height: its own cell, or a bend of the slope."""

from typing import Any, NamedTuple

import numpy as np

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.earth import PLAIN, Earth
from topograv.core.grid import ON_EDGE, Grid
from topograv.core.layers import VolumeLayer
from topograv.core.patches import Patches, Slopes, control_of, fractions, restricted
from topograv.core.points import Points
from topograv.core.raster import Raster
from topograv.masses.relief import fills_between
from topograv.masses.terrain import SIDES, Topography

BEND_REACH = 0.5
"""How many cells to each side of a station sloping ground is bent."""

_CREST = 0.2  # the part of the reach over which the bend is convex


class OwnCells(NamedTuple):
    """The rock that is added under stations, one entry a station and rectangle.

    Each counts for its own station only, so a result never depends on the other stations.
    It is not compensated, and it is negative where the ground is lowered.

    Attributes:
        station: The index of each entry's station.
        lon_edges: Degrees, ``[entry, west or east]``.
        lat_edges: Degrees, ``[entry, south or north]``.
        bottom: Metres. Under sloping ground the coefficients of patches, ``[3, 3, entry]``.
        top: Likewise.
        density: In kg/m³, at height 0.
        gradient: The density's further terms, ``[term, entry]``.
        where: None, or under sloping ground patches that are positive where there is mass.
        earth: The figure that they lie on.
    """

    station: IntArray
    lon_edges: FloatArray
    lat_edges: FloatArray
    bottom: FloatArray
    top: FloatArray
    density: FloatArray
    gradient: FloatArray
    where: FloatArray | None = None
    earth: Earth = PLAIN

    def layer(self, entry: int) -> VolumeLayer:
        """One entry as a layer of one cell."""
        grid = Grid(self.lon_edges[entry], self.lat_edges[entry])
        more = {"density_gradient": self.gradient[:, entry], "ellipsoid": self.earth.figure}
        if self.where is None:
            own = self.bottom[entry], self.top[entry], self.density[entry]
            return VolumeLayer(grid, *own, "own cell", **more)  # type: ignore[arg-type]
        bottom, top, where = (
            Patches(grid, control[:, :, entry, None, None])
            for control in (self.bottom, self.top, self.where)
        )
        density = Patches.level(grid, self.density[entry])
        return VolumeLayer.sloping(Slopes(bottom, top, density, where), "bend", **more)


def joined(parts: list[OwnCells]) -> OwnCells:
    """Several sets of entries as one, in the order of the stations."""
    order = np.argsort(np.concatenate([part.station for part in parts]), kind="stable")
    arrays: list[Any] = []
    for index, name in enumerate(OwnCells._fields[:-1]):
        axis, values = 0 if name.endswith("_edges") else -1, [part[index] for part in parts]
        arrays.append(None if values[0] is None else np.concatenate(values, axis).take(order, axis))  # type: ignore[arg-type]
    return OwnCells(*arrays, parts[0].earth)  # type: ignore[arg-type, call-arg]


def raised_cells(level: Topography, source: Grid, points: Points, chosen: IntArray) -> OwnCells:
    """Set every cell of ``source`` that a chosen station touches to its height, but not the sea."""
    lon, lat = points.lon[chosen], points.lat[chosen]
    touched = np.array([[chosen, *source.locate(lon, lat, east=e, north=n)] for e, n in SIDES])
    known = ~np.isnan(level.heights(lon, lat)[0])
    station, row, column = np.unique(touched.swapaxes(0, 1)[:, known], axis=1)
    boxes = source.lon_edges[np.add.outer(column, [0, 1])]
    box, row, column, lon, lat = _overlaps(
        level.grid, boxes, source.lat_edges[np.add.outer(row, [0, 1])]
    )
    start, end = level.surface[row, column], points.height[station[box]]
    kept = (start != end) & ~((start == 0) & (level.bedrock[row, column] < 0))
    if level.covered is not None:
        kept &= level.covered[row, column]
    start, end, sign = start[kept], end[kept], np.sign(end - start)[kept]
    return OwnCells(
        station[box[kept]],
        lon[kept],
        lat[kept],
        np.minimum(start, end),
        np.maximum(start, end),
        sign * level.density[row[kept], column[kept]],
        np.outer(level.earth.density_gradient, sign),
        None,
        level.earth,
    )


def bends(
    level: Topography, points: Points, chosen: IntArray, rise: FloatArray, size: FloatArray
) -> list[OwnCells]:
    """Bend sloping ground about some stations, with no crease.

    Args:
        level: The masses.
        points: All stations.
        chosen: Those to bend the ground through.
        rise: For each of those, its height in metres above the ground.
        size: Their cells' widths and lengths in degrees, in two rows.

    Returns:
        The rock, and the water that it displaces or makes room for by a shore.
    """
    relief, reach = level.relief, BEND_REACH * size
    assert relief is not None
    grid, knots = relief.grid, np.array([[-1, -_CREST], [-_CREST, _CREST], [_CREST, 1]])
    own = np.repeat(np.arange(chosen.size), 9)
    centre, reach = np.array([points.lon[chosen], points.lat[chosen]])[:, own], reach[:, own]
    spans = np.tile([np.tile(knots, (3, 1)), np.repeat(knots, 3, axis=0)], (1, chosen.size, 1))
    box, row, column, lon, lat = _overlaps(grid, *(centre[..., None] + reach[..., None] * spans))
    if level.covered is not None:
        kept = Raster(level.grid, level.covered).sample(lon.mean(axis=1), lat.mean(axis=1)) == 1
        box, row, column, lon, lat = (array[kept] for array in (box, row, column, lon, lat))
    first = fractions(grid, row, column, lon[:, 0], lat[:, 0])
    last = fractions(grid, row, column, lon[:, 1], lat[:, 1], east=False)
    start = restricted(relief.ground.control[:, :, row, column], *zip(first, last, strict=True))
    bells = []
    for edges, middle, extent in zip((lon, lat), centre[:, box], reach[:, box], strict=True):
        middle = middle + 360 * np.round((edges[:, 0] - middle) / 360)
        x = np.abs(np.linspace(edges[:, 0] - middle, edges[:, 1] - middle, 3) / extent)
        bells.append(np.where(x < _CREST, 1 - x**2 / _CREST, (1 - x) ** 2 / (1 - _CREST)))
    end = start + control_of(rise[own[box]] * bells[1][:, None] * bells[0])
    water = np.where(relief.wet[row, column], level.constants.water_density, 0.0)
    found = []
    for fill in fills_between(start, end, relief.density[row, column], water):
        kept = fill.density[0, 0] != 0
        bottom, top, where = (
            np.broadcast_to(control, end.shape)[:, :, kept]
            for control in (fill.bottom, fill.top, fill.where)
        )
        gradient = np.outer(level.earth.density_gradient, np.full(kept.sum(), fill.is_rock))
        place = chosen[own[box[kept]]], lon[kept], lat[kept]
        density = fill.density[0, 0, kept]
        found.append(OwnCells(*place, bottom, top, density, gradient, where, level.earth))
    return found


def _overlaps(
    grid: Grid, lon: FloatArray, lat: FloatArray
) -> tuple[IntArray, IntArray, IntArray, FloatArray, FloatArray]:
    """The rectangles that boxes share with a grid's cells: box, row, column and the edges."""
    lon = lon - 360 * np.floor((lon[:, :1] + ON_EDGE - grid.lon_edges[0]) / 360)
    lon, lat = np.concatenate([lon, lon - 360]), np.concatenate([lat, lat])
    ranges = []
    for edges, sides in ((grid.lat_edges, lat), (grid.lon_edges, lon)):
        first = np.searchsorted(edges[1:], sides[:, 0] + ON_EDGE / 2)
        end = np.searchsorted(edges[:-1], sides[:, 1] - ON_EDGE / 2)
        ranges.append((first, np.maximum(end - first, 0)))
    (south, rows), (west, columns) = ranges
    counts = rows * columns
    box = np.repeat(np.arange(counts.size), counts)
    row, column = np.divmod(np.arange(box.size) - (np.cumsum(counts) - counts)[box], columns[box])
    row, column = row + south[box], column + west[box]
    lon = np.clip(lon[box], grid.lon_edges[column, None], grid.lon_edges[column + 1, None])
    lat = np.clip(lat[box], grid.lat_edges[row, None], grid.lat_edges[row + 1, None])
    return box % max(counts.size // 2, 1), row, column, lon, lat
