"""From a plain list of tesseroids to layers."""

from collections.abc import Iterator

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.core.grid import Grid
from topograv.core.layers import Layer, SurfaceLayer, VolumeLayer

COLUMNS = ("west", "east", "south", "north", "bottom", "top", "density")

_SPARSEST = 16  # cells of a shared grid for each body on it


def layers_of(bodies: FloatArray) -> list[Layer]:
    """Few layers that hold some bodies, which may overlap and need share no edges.

    Args:
        bodies: One row each, in the order of ``COLUMNS``: degrees, metres and kg/m³. One whose
            top equals its bottom is a single layer, in kg/m².
    """
    west, east, south, north, bottom, top, _ = bodies.T
    for wrong, fault in (
        (~np.isfinite(bodies).all(axis=1), "has a value that is no number"),
        ((east <= west) | (east > west + 360), "needs west < east, at most 360° apart"),
        ((north <= south) | (south < -90) | (north > 90), "needs -90 <= south < north <= 90"),
        (top < bottom, "has its top below its bottom"),
    ):
        if wrong.any():
            raise InputError(f"body {np.argmax(wrong) + 1} {fault}")
    sheets = [(top == bottom) & (top == height) for height in np.unique(top[top == bottom])]
    return [layer for sort in (top > bottom, *sheets) for layer in _gathered(bodies[sort])]


def _gathered(bodies: FloatArray) -> Iterator[Layer]:
    """Bodies that are cells of the grid of all their edges share it; others are parted in two."""
    if not len(bodies):
        return
    lon, columns = np.unique(bodies[:, :2], return_inverse=True)
    lat, rows = np.unique(bodies[:, 2:4], return_inverse=True)
    whole = (np.diff(columns) == 1).all() and (np.diff(rows) == 1).all()
    if not whole or np.ptp(lon) > 360 or lon.size * lat.size > _SPARSEST * len(bodies):
        sizes = np.round(bodies[:, [1, 3]] - bodies[:, [0, 2]], 9)
        order = np.lexsort((bodies[:, 2], bodies[:, 0], *sizes.T))
        for half in np.array_split(order, 2):
            yield from _gathered(bodies[half])
        return
    grid = Grid(lon, lat)
    cells = rows[:, 0] * grid.shape[1] + columns[:, 0]
    while len(bodies):
        taken, first = np.unique(cells, return_index=True)
        values = np.zeros((3, grid.size))
        values[:, taken] = bodies[first, 4:].T
        bottom, top, density = values.reshape(3, *grid.shape)
        if bodies[0, 4] == bodies[0, 5]:
            yield SurfaceLayer(grid, bodies[0, 5], density, "bodies")
        else:
            yield VolumeLayer(grid, bottom, top, density, "bodies")
        bodies, cells = np.delete(bodies, first, axis=0), np.delete(cells, first)
