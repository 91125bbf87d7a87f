"""Finding the points that lie on an edge of the masses, where a field is unbounded.

An edge is a property of all layers together: between equal cells there is none.
"""

from collections.abc import Sequence

import numpy as np

from topograv.core.arrays import BoolArray, FloatArray, IntArray
from topograv.core.fields import V_E, V_N, V_NN
from topograv.core.grid import ON_EDGE, Grid
from topograv.core.layers import Layer, SurfaceLayer
from topograv.core.points import Points

_SAME = 1e-12  # the relative difference below which two densities are one


def mark_unbounded(results: FloatArray, layers: Sequence[Layer], points: Points) -> None:
    """Put NaN for the tensor on an edge, and for the pull across a step in a single layer."""
    on_line = np.zeros(len(points), bool)
    for grid in {id(layer.grid): layer.grid for layer in layers}.values():
        on_line |= _on_grid_line(grid, points)
    at_pole = np.abs(points.lat) >= 90 - ON_EDGE
    chosen = np.flatnonzero(on_line & ~at_pole)
    if chosen.size:
        _mark(results, chosen, *_edges_off_poles(layers, points[chosen]))
    for index in np.flatnonzero(at_pole):
        pole = points[index : index + 1]
        _mark(results, np.array([index]), *_edges_at_pole(layers, pole))


def _mark(
    results: FloatArray, chosen: IntArray, tensor: BoolArray, north: BoolArray, east: BoolArray
) -> None:
    results[chosen[tensor | north | east], V_NN:] = np.nan
    results[chosen[north], V_N] = np.nan
    results[chosen[east], V_E] = np.nan


def _on_grid_line(grid: Grid, points: Points) -> BoolArray:
    def place(east: bool, north: bool) -> IntArray:
        return np.stack(grid.locate(points.lon, points.lat, east=east, north=north))

    rising, falling = (
        place(False, False) != place(True, True),
        place(True, False) != place(False, True),
    )
    return (rising | falling).any(axis=0)


def _densities(layers: Sequence[Layer], points: Points, east: bool, north: bool) -> FloatArray:
    """The density just above and just below some points, and the surface density at them."""
    total = np.zeros((3, len(points)))
    height = points.height
    for layer in layers:
        cell = layer.grid.locate(points.lon, points.lat, east=east, north=north)
        density = np.where(cell[0] >= 0, layer.density[cell], 0)
        if isinstance(layer, SurfaceLayer):
            total[2] += density * (height == layer.height)
        else:
            bottom, top = layer.bottom[cell], layer.top[cell]
            total[0] += density * ((bottom <= height) & (height < top))
            total[1] += density * ((bottom < height) & (height <= top))
    return total


def _edges_off_poles(
    layers: Sequence[Layer], points: Points
) -> tuple[BoolArray, BoolArray, BoolArray]:
    """An edge is where a jump of the density across one face changes across another."""
    sides = (False, True)
    around = np.array([[_densities(layers, points, e, n) for e in sides] for n in sides])
    volume, surface = around[:, :, :2], around[:, :, 2]
    edge = np.zeros(len(points), bool)
    for one, other in ((0, 1), (0, 2), (1, 2)):
        twist = np.abs(np.diff(np.diff(volume, axis=one), axis=other)).max(axis=(0, 1, 2))
        edge |= twist > _SAME * np.abs(volume).max(axis=(0, 1, 2))
    noise = _SAME * np.abs(surface).max(axis=(0, 1))
    north, east = (np.diff(surface, axis=axis) for axis in (0, 1))
    edge |= np.maximum(np.abs(north).max(axis=(0, 1)), np.abs(east).max(axis=(0, 1))) > noise
    return edge, np.abs(north.sum(axis=(0, 1))) > noise, np.abs(east.sum(axis=(0, 1))) > noise


def _edges_at_pole(layers: Sequence[Layer], pole: Points) -> tuple[BoolArray, BoolArray, BoolArray]:
    """At a pole all columns of a row meet, and any difference between them is an edge."""
    lon = np.concatenate([layer.grid.lon_edges for layer in layers])
    around = _densities(layers, Points(lon, pole.lat, pole.height), east=True, north=True)
    varies = np.ptp(around, axis=1) > _SAME * np.abs(around).max(axis=1)
    return np.array([varies.any()]), varies[2:], varies[2:]
