"""Spreading a load over its surroundings on the sphere, with none of it lost."""

import math

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.grid import Grid
from topograv.core.raster import Raster

_MOST_SAMPLES = 8  # along each side of a cell that is wide against the resolution


def spread(load: Raster, distances: FloatArray, weights: FloatArray, resolution: float) -> Raster:
    """Convolve a load per steradian with an isotropic kernel.

    Args:
        load: The load; none lies outside its grid.
        distances: Ascending spherical distances in radians. The kernel ends at the last.
        weights: The kernel at those distances, on any scale.
        resolution: The step in radians that resolves the kernel. Finer cells are merged.

    Returns:
        The load per steradian on an even grid that reaches as far as the kernel does.
    """
    from scipy import fft

    reach = math.degrees(distances[-1])
    grid = _padded_grid(load.grid, reach, math.degrees(resolution))
    amounts = _rebin(load, grid)
    columns = grid.shape[1]
    length = columns if grid.wraps else fft.next_fast_len(columns, real=True)
    step = math.radians(grid.lon_edges[1] - grid.lon_edges[0])
    areas = grid.solid_angles()[:, :1]
    spectrum = np.zeros((grid.shape[0], length // 2 + 1), complex)
    for row in np.flatnonzero(amounts.any(axis=1)):
        lat = grid.lat[row]
        near = np.flatnonzero(np.abs(grid.lat - lat) <= reach + np.diff(grid.lat_edges).max())
        side = min(_half_width(reach, abs(lat)) / math.degrees(step) + 2, length)
        offsets = np.arange(-int(min(side, (length - 1) // 2)), int(min(side, length // 2)) + 1)
        kernel = _mean_kernel(grid, row, near, offsets, step, distances, weights, resolution)
        shares = np.zeros((near.size, length))
        shares[:, offsets] = kernel * areas[near]
        spectrum[near] += fft.rfft(shares / shares.sum()) * fft.rfft(amounts[row], length)
    return Raster(grid, fft.irfft(spectrum, length)[:, :columns] / areas)


def _mean_kernel(
    grid: Grid,
    row: int,
    near: np.ndarray,
    offsets: np.ndarray,
    step: float,
    distances: FloatArray,
    weights: FloatArray,
    resolution: float,
) -> FloatArray:
    """The kernel from one cell to those around it, averaged over both where they are wide.

    The offset between two random points of equal cells has a triangular distribution.
    """
    heights = np.radians(np.diff(grid.lat_edges))
    source, target = math.radians(grid.lat[row]), np.radians(grid.lat[near])[:, None]

    def triangle(width: float) -> list[tuple[float, float]]:
        count = min(_MOST_SAMPLES, math.ceil(width / (3 * resolution)))
        return [(k / count, (count - abs(k)) / count**2) for k in range(1 - count, count)]

    cosines = math.cos(source) * np.cos(target)
    mean = np.zeros((near.size, offsets.size))
    for north, north_weight in triangle(heights[row]):
        across = np.sin((target - source + north * heights[row]) / 2) ** 2
        for east, east_weight in triangle(step * math.cos(source)):
            haversine = across + cosines * np.sin((offsets + east) * step / 2) ** 2
            psi = 2 * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
            mean += north_weight * east_weight * np.interp(psi, distances, weights, right=0)
    return mean


def _half_width(reach: float, lat: float) -> float:
    """Half the span in longitude of a cap, all in degrees."""
    if lat + reach >= 90:
        return 180.0
    return math.degrees(math.asin(math.sin(math.radians(reach)) / math.cos(math.radians(lat))))


def _padded_grid(grid: Grid, reach: float, resolution: float) -> Grid:
    """An even grid aligned with another's corner, with a margin of ``reach`` degrees."""
    west, east, south, north = grid.bounds
    steps = []
    for span, count in ((east - west, grid.shape[1]), (north - south, grid.shape[0])):
        steps.append(span / count * max(1, int(resolution * count / span)))
    lon_step, lat_step = steps

    def edges(start: float, end: float, step: float, margin: float) -> FloatArray:
        pad = math.ceil(margin / step) + 2
        return start + step * np.arange(-pad, math.ceil((end - start) / step) + pad + 1)

    lat_edges = edges(south, north, lat_step, reach)
    lat_edges = np.unique(
        np.where(np.abs(lat_edges) > 90 - 1e-6, np.sign(lat_edges) * 90, lat_edges)
    )
    polemost = min(90, max(-south, north) + lat_step)
    lon_edges = edges(west, east, lon_step, _half_width(reach, polemost))
    if lon_edges[-1] - lon_edges[0] >= 360:
        lon_edges = np.linspace(west, west + 360, max(1, round(360 / lon_step)) + 1)
    return Grid(lon_edges, lat_edges)


def _rebin(load: Raster, grid: Grid) -> FloatArray:
    """The amount of a load in each cell of a grid that covers it."""
    amounts = load.values * load.grid.solid_angles()
    for old, new in (
        (np.sin(np.radians(load.grid.lat_edges)), np.sin(np.radians(grid.lat_edges))),
        (load.grid.lon_edges, grid.lon_edges),
    ):
        cuts = np.union1d(old, new[(new > old[0]) & (new < old[-1])])
        source = np.searchsorted(old, cuts[:-1], side="right") - 1
        target = np.clip(np.searchsorted(new, cuts[:-1], side="right") - 1, 0, new.size - 2)
        pieces = amounts[source] * (np.diff(cuts) / np.diff(old)[source])[:, None]
        targets, starts = np.unique(target, return_index=True)
        merged = np.zeros((new.size - 1, amounts.shape[1]))
        merged[targets] = np.add.reduceat(pieces, starts)
        amounts = merged.T
    return amounts
