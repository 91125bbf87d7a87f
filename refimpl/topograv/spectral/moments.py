"""What harmonic methods need of a layer: its extent in height, and powers of that height."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from topograv.core.arrays import BoolArray, FloatArray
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
    """The part of a layer between two heights."""
    bottom, top = np.clip(layer.bottom, low, high), np.clip(layer.top, low, high)
    return VolumeLayer(layer.grid, bottom, top, layer.density, layer.name)


def height_moments(
    bottom: FloatArray, top: FloatArray, density: FloatArray, centre: float, scale: float
) -> Iterator[FloatArray]:
    """ρ ∫ xᵏ dh over each column, with x = (h − centre)/scale, for k = 0, 1, 2, …"""
    low, high = (bottom - centre) / scale, (top - centre) / scale
    low_power, high_power = low * density, high * density
    for power in count(1):
        moment = high_power - low_power
        moment *= scale / power
        yield moment
        low_power *= low
        high_power *= high
