"""The reference accuracy at every cell of a tile, without a rim for each, which would take hours.

The masses in and around the tile lie inside every point's cap, and are computed at every point.
All the others, the rim among them, are computed on a lattice and interpolated. That shares no
node, and none of the standard accuracy's shortcuts, with the method ``dense`` that it checks.
"""

import warnings

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebval, chebvander
from scipy.interpolate import RectBivariateSpline

import topograv
from topograv.core.arrays import FloatArray
from topograv.core.layers import Layer

_AROUND = 0.18  # degrees of arc; the corners of a 1° tile then see them within 166.7 km at 50° N
_NODES, _LEVELS = 41, 5  # along a side of the tile, and in height


def _gravity(layers: list[Layer], points: tuple, cap: float | None) -> FloatArray:
    options = {"method": "fast", "accuracy": "reference", "cap": cap, "threads": 1}
    with warnings.catch_warnings(action="ignore", category=topograv.TopogravWarning):
        found = topograv.field(layers, tuple(map(np.ravel, points)), "gravity", **options)
    return found["gravity"].to_numpy().reshape(points[0].shape)


def reference_gravity(
    layers: list[Layer], lon: FloatArray, lat: FloatArray, height: FloatArray, cap: float
) -> FloatArray:
    """Gravity in mGal within a cap in degrees, at heights that are indexed ``[lat, lon]``."""
    reach = _AROUND / np.cos(np.radians(lat.mean())) + np.ptp(lon) / 2, _AROUND + np.ptp(lat) / 2
    near, far = [], []
    for layer in layers:
        east, north = (layer.grid.lon - lon.mean() + 180) % 360 - 180, layer.grid.lat - lat.mean()
        inside = np.outer(np.abs(north) < reach[1], np.abs(east) < reach[0])
        near.append(layer.scaled(inside))
        far.append(layer.scaled(~inside))
    levels, middle, half = chebpts1(_LEVELS), (height.max() + height.min()) / 2, np.ptp(height) / 2
    rows, columns = (np.linspace(axis[0], axis[-1], _NODES) for axis in (lat, lon))
    nodes = np.meshgrid(middle + half * levels, rows, columns, indexing="ij")
    planes = _gravity(far, nodes[::-1], cap)
    terms = np.tensordot(np.linalg.inv(chebvander(levels, _LEVELS - 1)), planes, 1)
    terms = np.array([RectBivariateSpline(rows, columns, t, kx=5, ky=5)(lat, lon) for t in terms])
    shared = chebval((height - middle) / half, terms, tensor=False)
    return shared + _gravity(near, (*np.meshgrid(lon, lat), height), None)
