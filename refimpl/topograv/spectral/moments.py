"""What harmonic methods need of a layer: its extent in height, and powers of that height."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from topograv.core.arrays import BoolArray, FloatArray
from topograv.core.layers import Layer, SurfaceLayer, VolumeLayer

_CHUNK = 16_000  # cells at a time, so that they stay in the cache


def occupied(layer: Layer) -> BoolArray:
    """The cells that hold any mass."""
    if isinstance(layer, SurfaceLayer):
        return layer.density != 0
    return (layer.density != 0) & (layer.top > layer.bottom)


def extent(layer: Layer) -> tuple[float, float] | None:
    """The lowest and highest height of a layer's masses, or None if it has none."""
    cells = occupied(layer)
    if not cells.any():
        return None
    if isinstance(layer, SurfaceLayer):
        return layer.height, layer.height
    low = np.min(layer.bottom, where=cells, initial=np.inf)
    return float(low), float(np.max(layer.top, where=cells, initial=-np.inf))


def clipped(layer: VolumeLayer, low: float, high: float) -> VolumeLayer:
    """The part of a layer between two heights."""
    bottom, top = np.clip(layer.bottom, low, high), np.clip(layer.top, low, high)
    return VolumeLayer(layer.grid, bottom, top, layer.density, layer.name)


def height_moments(
    bottom: FloatArray, top: FloatArray, density: FloatArray, centre: float, scale: float
) -> Iterator[FloatArray]:
    """ρ ∫ xᵏ dh over each column, with x = (h − centre)/scale, for k = 0, 1, 2, …

    Columns with mass must lie within |x| ≤ 1. Each result is overwritten by the next, because
    on a large grid fresh memory costs more than the arithmetic.
    """
    bottom, top, density = np.broadcast_arrays(bottom, top, density)
    moment, tail = np.empty(density.shape), np.empty(density.shape)
    step = max(_CHUNK // density.shape[1], 1)
    # Dₖ = ρ (highᵏ − lowᵏ) obeys Dₖ₊₁ = high Dₖ + lowᵏ D₁, which cancels nothing in thin columns.
    for power in count():
        for start in range(0, len(density), step):
            rows = slice(start, start + step)
            low, high = (np.clip((side[rows] - centre) / scale, -1, 1) for side in (bottom, top))
            if power == 0:
                moment[rows] = tail[rows] = (high - low) * scale * density[rows]
            else:
                tail[rows] *= low
                moment[rows] = (moment[rows] * high * power + tail[rows]) / (power + 1)
        yield moment
