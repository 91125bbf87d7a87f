"""Cutting and coarsening DEMs, adding errors to them, and reading their relief."""

from collections.abc import Sequence

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.core.grid import Grid
from topograv.core.points import Points
from topograv.core.raster import Raster

_FEWEST = 3  # cells along a side of a coarsened DEM
_RIM = 12  # cells, over which smooth ground forgets where its DEM was cut
_NEAR = 24  # cells to each side, before a telescoped DEM's become four times as wide


def step(dem: Raster) -> float:
    """The usual side of a cell from south to north, in degrees."""
    return float(np.median(np.diff(dem.grid.lat_edges)))


def sizes(dems: Sequence[Raster]) -> str:
    """The cells of a nest in words, such as ``3″ in 5′``."""
    seconds = (3600 * step(dem) for dem in dems)
    return " in ".join(f"{s:.3g}″" if s < 119 else f"{s / 60:.3g}′" for s in seconds)


def coarsened(dem: Raster, factor: int) -> Raster:
    """The area means of blocks of ``factor`` by ``factor`` cells; the last may be smaller.

    Raises:
        InputError: Hardly any cells would be left.
    """
    grid = dem.grid
    if min(grid.shape) < _FEWEST * factor:
        shape = " × ".join(map(str, grid.shape))
        raise InputError(f"{shape} cells are too few to be made {factor} times as wide")
    rows, columns = (np.arange(0, count, factor) for count in grid.shape)

    def summed(values: FloatArray) -> FloatArray:
        return np.add.reduceat(np.add.reduceat(values, rows, axis=0), columns, axis=1)

    areas = grid.solid_angles()
    lon, lat = grid.lon_edges, grid.lat_edges
    coarse = Grid(np.append(lon[columns], lon[-1]), np.append(lat[rows], lat[-1]))
    covered = None if dem.covered is None else summed((~dem.covered).astype(float)) == 0
    means = summed(dem.values * areas) / summed(areas)
    return Raster(coarse, means if covered is None else means * covered, covered)


def about_as_coarse(dem: Raster, factor: float) -> Raster:
    """The same with the nearest whole factor that leaves enough cells."""
    whole = min(round(factor), min(dem.grid.shape) // _FEWEST)
    return coarsened(dem, whole) if whole > 1 else dem


def in_reach(dems: Sequence[Raster], points: Points, reach: float) -> list[Raster]:
    """The parts of a nest within ``reach`` degrees of some points, with a rim of some cells."""
    kept = []
    for dem in dems:
        if (part := _around(dem, points, reach + _RIM * dem.grid.largest_step)) is not None:
            kept.append(part)
        if (
            dem.covered is None
            and dem.grid.distance_to_border(points.lon, points.lat).min() > reach
        ):
            break
    return kept or list(dems)


def telescoped(dems: Sequence[Raster], point: Points, reach: float) -> list[Raster]:
    """A nest about one point, in which a cell is a 24th to a 6th of its distance wide."""
    levels, hidden = [], 0.0
    for dem in in_reach(dems, point, reach):
        for factor in (4**level for level in range(8)):
            span = _NEAR * factor * step(dem)
            if span > hidden and (part := _around(dem, point, span)) is not None:
                levels.append(about_as_coarse(part, factor))
                if part.grid.shape == dem.grid.shape:
                    break
        if dem.covered is None:
            hidden = float(dem.grid.distance_to_border(point.lon, point.lat)[0])
    return levels or list(dems)


def _around(dem: Raster, points: Points, reach: float) -> Raster | None:
    grid, south, north = dem.grid, points.lat.min() - reach, points.lat.max() + reach
    rows = np.flatnonzero((grid.lat_edges[1:] > south) & (grid.lat_edges[:-1] < north))
    columns = np.arange(grid.shape[1])
    if max(-south, north) < 89:
        turns = (points.lon - points.lon[0] + 180) % 360 - 180
        wide = reach / np.cos(np.radians(max(-south, north))) + np.diff(grid.lon_edges)
        east = (grid.lon - points.lon[0] - turns.min() + wide) % 360
        columns = np.flatnonzero(east <= np.ptp(turns) + 2 * wide)
    if not (rows.size and columns.size):
        return None
    return dem.window(slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1))


def noisy(dem: Raster, size: float, length: float, random: np.random.Generator) -> Raster:
    """A DEM with Gaussian errors on its land, which stays land.

    Args:
        size: Their standard deviation in metres.
        length: The distance in degrees at which their correlation exp(−d²/L²) falls to 1/e.
    """
    from scipy import fft

    grid = dem.grid
    width = np.median(np.diff(grid.lon_edges)) * np.cos(np.radians(np.median(grid.lat)))
    noise = random.standard_normal(grid.shape)
    for axis, side in enumerate((step(dem), width)):
        count = fft.next_fast_len(grid.shape[axis], real=True)
        gain = np.exp(-0.5 * (np.pi * length * fft.fftfreq(count, side)) ** 2)
        gain = (gain / np.sqrt(np.mean(gain**2)))[: count // 2 + 1]
        along = np.moveaxis(noise, axis, -1)
        padding = random.standard_normal((along.shape[0], count - along.shape[1]))
        filtered = fft.irfft(fft.rfft(np.hstack([along, padding])) * gain, count)
        noise = np.moveaxis(filtered[:, : along.shape[1]], -1, axis)
    heights = np.where(dem.values > 0, np.maximum(dem.values + size * noise, 0), dem.values)
    return Raster(grid, heights, dem.covered)


def with_heights_of(dem: Raster, other: Raster) -> Raster:
    """A DEM with another's heights wherever that reaches, averaged or interpolated to its cells."""
    from topograv.reductions.rtm.surfaces import interpolated

    other = about_as_coarse(other, step(dem) / step(other))
    heights = interpolated(Raster(other.grid, other.values), dem.grid, "linear")
    if other.covered is not None:
        whole = interpolated(Raster(other.grid, 1.0 * other.covered), dem.grid, "linear")
        heights = np.where(whole > 1 - 1e-9, heights, np.nan)
    return Raster(dem.grid, np.where(np.isnan(heights), dem.values, heights), dem.covered)


def relief(dems: Sequence[Raster], points: Points) -> tuple[FloatArray, FloatArray]:
    """The height under each point and the RMS step to the cells around it, in metres.

    Both are from the finest DEM that lies there, and NaN where none does.
    """
    height, roughness = np.full((2, len(points)), np.nan)
    for dem in reversed(dems):
        row, column = dem.grid.locate(points.lon, points.lat)
        inside = (row >= 0) & (True if dem.covered is None else dem.covered[row, column])
        row, column, (rows, columns) = row[inside], column[inside], dem.grid.shape
        height[inside] = own = dem.values[row, column]
        squares = sum(
            (dem.values[(row + i).clip(0, rows - 1), (column + j).clip(0, columns - 1)] - own) ** 2
            for i in (-1, 0, 1)
            for j in (-1, 0, 1)
        )
        roughness[inside] = np.sqrt(squares / 8)
    return height, roughness


def across_the_relief(dems: Sequence[Raster], points: Points, count: int, seed: int) -> np.ndarray:
    """The indices, ascending, of a sample in which every point is about as likely as any other.

    The points are put into bands by the ground's height, and sorted by its roughness in each.
    One is drawn from each of ``count`` equal runs of that order.
    """
    if len(points) <= count:
        return np.arange(len(points))
    height, roughness = np.nan_to_num(relief(dems, points))
    rank = np.argsort(np.argsort(height, kind="stable"), kind="stable")
    order = np.lexsort((roughness, rank * round(count**0.5) // rank.size))
    starts = np.arange(count + 1) * order.size // count
    return np.sort(order[np.random.default_rng(seed).integers(starts[:-1], starts[1:])])
