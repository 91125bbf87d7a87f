"""What harmonic methods need of a layer: its extent in height, and powers of that height."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from topograv.core.arrays import BoolArray, FloatArray
from topograv.core.compiled.jit import inner_kernel
from topograv.core.layers import Layer, SurfaceLayer, VolumeLayer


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
    """The part of a layer of level cells between two heights."""
    bottom, top = np.clip(layer.bottom, low, high), np.clip(layer.top, low, high)
    return replace(layer, bottom=bottom, top=top)


def height_moments(
    bottom: FloatArray, top: FloatArray, density: FloatArray, centre: float, scale: float
) -> Iterator[FloatArray]:
    """ρ ∫ xᵏ dh over each column, with x = (h − centre)/scale, for k = 0, 1, 2, …

    Columns with mass must lie within |x| ≤ 1. Each result is overwritten by the next, because
    on a large grid fresh memory costs more than the arithmetic.
    """
    shape = np.broadcast_shapes(bottom.shape, top.shape, density.shape)
    columns = [np.broadcast_to(values, shape) for values in (bottom, top, density)]
    moment, tail = np.empty(shape), np.empty(shape)
    for power in count():
        _next_moment(columns[0], columns[1], columns[2], centre, scale, power, moment, tail)
        yield moment


@inner_kernel
def _next_moment(
    bottom: FloatArray,
    top: FloatArray,
    density: FloatArray,
    centre: float,
    scale: float,
    power: int,
    moment: FloatArray,
    tail: FloatArray,
) -> None:
    """Dₖ = ρ (highᵏ − lowᵏ) obeys Dₖ₊₁ = high Dₖ + lowᵏ D₁, where thin columns lose no digits."""
    per_metre, share = 1 / scale, 1 / (power + 1)
    for i in range(moment.shape[0]):
        for j in range(moment.shape[1]):
            low = min(max((bottom[i, j] - centre) * per_metre, -1.0), 1.0)
            high = min(max((top[i, j] - centre) * per_metre, -1.0), 1.0)
            if power == 0:
                moment[i, j] = tail[i, j] = (high - low) * scale * density[i, j]
            else:
                tail[i, j] *= low
                moment[i, j] = (moment[i, j] * high * power + tail[i, j]) * share
