"""The classical terrain correction of a whole grid, by three convolutions."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from topograv.bodies.cap import cap_field
from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.core.fields import FIELDS, V_U
from topograv.core.grid import Grid
from topograv.core.layers import Layer, VolumeLayer, require_plain
from topograv.core.method import Settings
from topograv.core.points import Points

_UNEVEN = 1e-3  # of a step
_OFF_THE_GROUND = 300.0  # metres, the most that stations are ever allowed by default


@dataclass(frozen=True)
class FFT:
    """Gravity on the ground as a Bouguer cap less the linear terrain correction.

    That correction is (G/2) Σ ρ (H − h)² ΔS/l³, over the cells within the cap but for the point's
    own (Forsberg 1985; Sideris 1985). H is a cell's height, h the point's, and l the distance
    between the cells' centres on a plane that has the DEM's spacing at its middle latitude. The
    sum is three convolutions, so one point costs as much as the whole grid.

    It takes every slope as small and the Earth as flat, and promises no accuracy. The sea is
    compressed into rock. It needs a cap, one evenly spaced DEM with no compensation, and points
    on the ground, and it gives only ``gravity``.

    Examples:
        >>> from topograv import io
        >>> from topograv.reductions import terrain_correction
        >>> dem = io.load_dataset("sangre-de-cristo", window=(-105.6, -105.4, 37.5, 37.7))
        >>> slope = {"lon": [-105.52], "lat": [37.62], "height": [3683]}
        >>> found = terrain_correction(dem, slope, cap=0.05, method="fft")
        >>> round(found["terrain_correction"].item(), 1)
        14.3
    """

    def __call__(self, layers: Sequence[Layer], points: Points, settings: Settings) -> FloatArray:
        """The upward pull, in the layout of :class:`topograv.core.method.Method`.

        Raises:
            InputError: If the job is not one that the class describes.
        """
        require_plain(layers, "the method fft")
        if settings.potential or settings.horizontal or settings.tensor:
            raise InputError("the method fft gives only the vertical pull; ask for gravity alone")
        if settings.cap is None:
            raise InputError("the method fft needs a cap")
        results, constants = np.zeros((len(points), len(FIELDS))), settings.constants
        if layers and len(points):
            grid, heights, density = _as_one_rock(layers, constants.crust_density)
            cell = grid.locate(points.lon, points.lat)
            rise = heights[cell] - points.height
            if (off := (cell[0] < 0) | (np.abs(rise) > _OFF_THE_GROUND)).any():
                raise InputError(
                    f"the method fft is for points on the dry ground of the DEM, within "
                    f"{_OFF_THE_GROUND:g} m of their cells, and not for {points.describe(off)}"
                )
            scale = math.radians(constants.radius) * np.array(
                [math.cos(math.radians(grid.lat.mean())), 1.0]
            )
            level = heights.mean()  # taken off, or the three sums would cancel to few digits
            sums = _convolved(grid, heights - level, density, scale, settings)
            h, own = points.height - level, density[cell]
            terrain = sum(factor * next(sums)[cell] for factor in (h * h / 2, -h, 0.5))
            terrain += own * _own_cell(grid, cell, points, rise, scale)
            body = cap_field(
                points.height, 0, points.height, settings.cap, density=own, constants=constants
            )
            results[:, V_U] = body.v_u + constants.G * terrain
        settings.advance(len(points))
        return results


def _as_one_rock(layers: Sequence[Layer], usual: float) -> tuple[Grid, FloatArray, FloatArray]:
    """The grid, the height of the rock that has the same mass, and that rock's density."""
    layer, grid = layers[0], layers[0].grid
    steps = np.diff(grid.lon_edges), np.diff(grid.lat_edges)
    even = all(np.ptp(step) <= _UNEVEN * step.mean() for step in steps)
    if not even or grid.wraps or any(other.grid != grid for other in layers):
        raise InputError("the method fft needs one regional DEM, evenly spaced and not nested")
    if len(layers) > 1 or not isinstance(layer, VolumeLayer) or (layer.bottom * layer.top).any():
        raise InputError("the method fft takes the topography and the sea alone, with no model")
    land = layer.bottom == 0
    usual = np.median(layer.density[land]) if land.any() else usual
    heights = np.where(land, layer.top, (layer.top - layer.bottom) * layer.density / (usual or 1))
    return grid, heights, np.where(land, layer.density, usual)


def _convolved(
    grid: Grid, heights: FloatArray, density: FloatArray, scale: FloatArray, settings: Settings
) -> Iterator[FloatArray]:
    """Σ ρ Hᵏ ΔS/l³ at every cell, for k = 0, 1 and 2. ``scale`` has the metres in a degree."""
    from scipy import fft

    assert settings.cap is not None
    sides = np.diff(grid.lat_edges).mean() * scale[1], np.diff(grid.lon_edges).mean() * scale[0]
    radius, shape, offsets = settings.cap * scale[1], [], []
    for count, side in zip(grid.shape, sides, strict=True):
        reach = min(int(radius / side), count - 1)
        size = fft.next_fast_len(count + reach, real=True)  # so that nothing wraps around
        apart = np.minimum(np.arange(size), size - np.arange(size))
        shape.append(size)
        offsets.append(np.where(apart <= reach, apart * side, np.inf))
    distance = np.hypot.outer(*offsets)
    distance[(distance == 0) | (distance > radius)] = np.inf
    spectrum = fft.rfft2(sides[0] * sides[1] / distance**3).real
    del distance
    for power in range(3):
        product = fft.rfft2(density * heights**power, shape, workers=settings.threads) * spectrum
        yield fft.irfft2(product, shape, workers=settings.threads)


def _own_cell(
    grid: Grid, cell: tuple, points: Points, rise: FloatArray, scale: FloatArray
) -> FloatArray:
    """The upward pull, over Gρ, of the prism by which a point's own cell rises above it.

    ``--stations cell`` takes this rock away again, which leaves the classical sum.
    """
    total, some = np.zeros(len(points)), np.flatnonzero(rise)
    for east, north in np.ndindex(2, 2):
        x = ((grid.lon_edges[cell[1][some] + east] - points.lon[some] + 180) % 360 - 180) * scale[0]
        y = (grid.lat_edges[cell[0][some] + north] - points.lat[some]) * scale[1]
        for z, sign in ((1e-9, 1), (np.abs(rise[some]), -1)):
            corner = x * np.arcsinh(y / np.hypot(x, z)) + y * np.arcsinh(x / np.hypot(y, z))
            corner -= z * np.arctan(x * y / (z * np.sqrt(x * x + y * y + z * z)))
            total[some] += sign * (-1) ** (east + north) * corner
    return total
