"""Nodes for spherical splines."""

from itertools import combinations

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.core.points import Points
from topograv.spectral.analysis import gauss_grid, sample_latitudes
from topograv.spectral.legendre import checked_degree


def icosahedral_nodes(frequency: int) -> Points:
    """The 10 f² + 2 corners of an icosahedron whose edges are cut into f parts, on the sphere.

    They are about 70°/f apart, so f = 0.4 N or more carries degree N.

    Args:
        frequency: f, 1 or more.

    Returns:
        The nodes, at height 0.

    Raises:
        InputError: If the frequency is below 1.
    """
    if frequency < 1:
        raise InputError(f"the frequency must be at least 1, not {frequency}")
    ring = np.degrees(np.arctan(0.5)) * (-1.0) ** np.arange(10)
    corners = unit_vectors(np.r_[0, 0, 36.0 * np.arange(10)], np.r_[90, -90, ring])
    adjacent = corners @ corners.T > 0.4
    steps = np.arange(1, frequency)
    i, j = (axis.ravel() for axis in np.meshgrid(steps, steps))
    shares = {
        2: np.column_stack([steps, frequency - steps]),
        3: np.column_stack([i, j, frequency - i - j])[i + j < frequency],
    }
    vectors = [corners]
    for size, weights in shares.items():  # inside the edges, then inside the faces
        for members in map(list, combinations(range(12), size)):
            if adjacent[np.ix_(members, members)].all():
                vectors.append(weights @ corners[members])
    x, y, z = np.vstack(vectors).T
    return Points(np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y))), 0.0)


def gauss_nodes(degree: int) -> Points:
    """The Gauss-Legendre grid of a degree: N + 1 parallels by 2 N + 2 meridians.

    Args:
        degree: N, from 0.

    Returns:
        The nodes, at height 0.

    Raises:
        InputError: If the degree is out of range.
    """
    grid = gauss_grid(checked_degree(degree) + 1)
    return Points(grid.lon, sample_latitudes(grid)[:, None], 0.0)


def unit_vectors(lon: FloatArray, lat: FloatArray) -> FloatArray:
    """One row (x, y, z) for each longitude and latitude in degrees."""
    lon, lat = np.radians(lon), np.radians(lat)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
