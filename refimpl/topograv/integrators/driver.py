"""What the rigorous integrators share: going through the layers, and finishing the results."""

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.fields import FIELDS
from topograv.core.layers import Layer, SurfaceLayer, band_of, common_ellipsoid
from topograv.core.method import Settings
from topograv.core.points import Points
from topograv.integrators.normals import edges
from topograv.integrators.tesseroids.cells import Block, Cells, Job, check_depths, make_job, pack
from topograv.integrators.tesseroids.edges import mark_unbounded

AddLayer: TypeAlias = Callable[
    [FloatArray, Cells, Block, Points, Job, int, Callable[[int], None]], None
]

_MOST_SLOPED_CELLS = 2**22  # in one band; their records take 200 bytes a cell


def integrate(
    add_layer: AddLayer, layers: Sequence[Layer], points: Points, settings: Settings
) -> FloatArray:
    """Sum the layers' fields, one layer in memory at a time."""
    common_ellipsoid(layers)
    check_depths(layers, points, settings.constants.radius)
    results = np.zeros((len(points), len(FIELDS)))
    if not layers or not len(points):
        return results
    bands = [band for layer in layers for band in _bands_of(layer)]
    finished = 0  # points times bands

    def advance(count: int) -> None:
        nonlocal finished
        settings.advance((finished + count) // len(bands) - finished // len(bands))
        finished += count

    for layer in bands:
        if layer.traits:
            # Imported only here, so that plain layers neither load nor compile its kernels.
            from topograv.integrators.normals.summation import add_shaped

            add_shaped(add_layer, results, layer, points, settings, len(layers), advance)
        elif (packed := pack(layer)) is None:
            advance(len(points))
        else:
            cells, block = packed
            job = make_job(settings, cells, len(layers))
            add_layer(results, cells, block, points, job, settings.threads, advance)
    results *= settings.constants.G
    if settings.tensor or any(isinstance(layer, SurfaceLayer) for layer in layers):
        plain = not any(layer.traits for layer in layers)
        (mark_unbounded if plain else edges.mark_unbounded)(results, layers, points)
    return results


def _bands_of(layer: Layer) -> list[Layer]:
    """A large sloping layer in bands of rows, which share its tolerance as a tree's blocks do."""
    if layer.slopes is None or layer.grid.size <= _MOST_SLOPED_CELLS:
        return [layer]
    rows = layer.grid.shape[0]
    step = math.ceil(rows / math.ceil(layer.grid.size / _MOST_SLOPED_CELLS))
    return [band_of(layer, slice(first, first + step)) for first in range(0, rows, step)]
