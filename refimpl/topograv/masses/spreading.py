"""Spreading a load over its surroundings on the sphere, with none of it lost."""

import math

import numpy as np

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.grid import Grid
from topograv.core.raster import Raster

_MOST_SAMPLES = 12  # along each side of a cell that is wide against the resolution


def spread(load: Raster, distances: FloatArray, weights: FloatArray, resolution: float) -> Raster:
    """Convolve a load per steradian with an isotropic kernel.

    Two cells exchange equal parts of an equal load, and each keeps what it does not give away.
    So the total is conserved and a uniform load stays uniform, however coarse the cells are.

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
    amounts, areas = _rebin(load, grid), grid.solid_angles()[:, :1]
    columns = grid.shape[1]
    length = columns if grid.wraps else fft.next_fast_len(columns, real=True)
    kernel = _MeanKernel(grid, distances, weights, resolution)
    spectrum = np.zeros((grid.shape[0], length // 2 + 1), complex)
    for row in np.flatnonzero(amounts.any(axis=1)).tolist():
        lat = grid.lat[row]
        near = np.flatnonzero(np.abs(grid.lat - lat) <= reach + kernel.lat_step)
        side = _half_width(reach, abs(lat) + kernel.lat_step) / kernel.lon_step + 2
        offsets = np.arange(int(min(side, length // 2)) + 1)
        shares = np.zeros((near.size, length))
        shares[:, offsets] = shares[:, -offsets] = kernel(row, near, offsets) * areas[near]
        shares[row - near[0], 0] += 1 - shares.sum()
        spectrum[near] += fft.rfft(shares).real * fft.rfft(amounts[row], length)
    return Raster(grid, fft.irfft(spectrum, length)[:, :columns] / areas)


class _MeanKernel:
    """A kernel of unit integral between two cells, averaged over both where they are wide."""

    def __init__(
        self, grid: Grid, distances: FloatArray, weights: FloatArray, resolution: float
    ) -> None:
        self.lon_step = float(grid.lon_edges[1] - grid.lon_edges[0])
        self.lat_step = float(np.diff(grid.lat_edges).max())
        self._lat = np.radians(grid.lat)
        self._half_chords = np.sin(np.minimum(distances, np.pi) / 2)
        # Simpson's rule over each straight piece; any error here would pile up in the own cell.
        ends = np.trapezoid(weights * np.sin(distances), distances)
        middles = (weights[1:] + weights[:-1]) / 2 * np.sin((distances[1:] + distances[:-1]) / 2)
        self._weights = weights / (2 * np.pi * (ends + 2 * middles @ np.diff(distances)) / 3)
        self._north = _separations(math.radians(self.lat_step), resolution)
        self._east = _separations(math.radians(self.lon_step), resolution)

    def __call__(self, row: int, near: IntArray, offsets: IntArray) -> FloatArray:
        """From a cell of one row to those of other rows, so many columns to its east."""
        source, target = self._lat[row], self._lat[near, None, None]
        east = offsets[:, None] * math.radians(self.lon_step) + self._east[0]
        along = math.cos(source) * np.cos(target) * np.sin(east / 2) ** 2
        mean = np.zeros((near.size, offsets.size))
        for north, share in zip(*self._north, strict=True):
            half_chord = np.sqrt(np.sin((target - source + north) / 2) ** 2 + along)
            values = np.interp(half_chord, self._half_chords, self._weights, right=0)
            mean += share * (values * self._east[1]).sum(axis=-1)
        return mean


def _separations(step: float, resolution: float) -> tuple[FloatArray, FloatArray]:
    """The triangular distribution of the offset between two random places in equal cells."""
    count = min(_MOST_SAMPLES, math.ceil(step / (3 * resolution)))
    places = np.arange(1 - count, count)
    return places * step / count, (count - np.abs(places)) / count**2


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
    polemost = min(90, max(-south, north) + 2 * lat_step)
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
