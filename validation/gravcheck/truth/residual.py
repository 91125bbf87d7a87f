"""Residual terrain, stated as one Earth less another."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from gravcheck.truth import closed_forms
from gravcheck.truth.bodies import Array, Blocks, Body
from gravcheck.truth.models import bodies_of


def residual_bodies(
    lon_edges: ArrayLike, lat_edges: ArrayLike, heights: Array, mean: Array, constants: dict
) -> list[Body]:
    """The whole topography of a DEM, and that of its mean surface with the sign reversed."""
    (real,), (smooth,) = (
        bodies_of("topography", lon_edges, lat_edges, surface, constants=constants)
        for surface in (heights, mean)
    )
    assert isinstance(smooth, Blocks)
    return [real, replace(smooth, density=np.negative(smooth.density))]


def continuation(
    variant: str, height: ArrayLike, mean: ArrayLike, density: float, G: float, radius: float
) -> Array:
    """The true field of a level mean Earth less its outer field continued down to some heights.

    Only the rock between the point and the mean surface tells the two apart. As a shell its
    outer field is that of a point mass. As an infinite plate of thickness d it pulls by 2πGρd,
    upward in truth and downward when continued.
    """
    heights, means = np.broadcast_arrays(np.ravel(height), np.ravel(mean))
    rows = np.zeros((heights.size, 10))
    for row, h, top in zip(rows, heights, means, strict=True):
        if variant == "newton" or h >= top:
            continue
        if variant == "harmonic-shell":
            r, d = radius + h, top - h
            v = 4 * np.pi * G * density * d * (r**2 + r * d + d**2 / 3) / r
            row[:] = closed_forms.shell(h, h, top, density, G=G, radius=radius)[0]
            row[[0, 3, 4, 5, 6]] -= v, -v / r, -v / r**2, -v / r**2, 2 * v / r**2
        else:
            row[3] = 4 * np.pi * G * density * (top - h)
            if variant != "harmonic-gravity":
                row[[0, 6]] = -row[3] * (top - h) / 2, -4 * np.pi * G * density
    return rows
