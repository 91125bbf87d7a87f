"""The judge's own description of masses and fields."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]

NEWTON = 6.6743e-11
"""The default G."""

RADIUS = 6_371_000.0
"""The default radius of the sphere that heights are measured from."""

FIELDS = ("v", "v_n", "v_e", "v_u", "v_nn", "v_ee", "v_uu", "v_ne", "v_nu", "v_eu")
"""The columns of every truth: the potential and its derivatives to the north, east and up."""

UNIT_IN_SI = np.array([1.0] + 3 * [1e-5] + 6 * [1e-9])
"""Divide a truth by this to get m²/s², mGal and Eötvös."""


@dataclass(frozen=True, eq=False)
class Blocks:
    """One tesseroid for each cell between ascending edges in degrees.

    Heights (m) and density (kg/m³) are numbers or arrays ``[row, column]``, south row first.
    """

    lon_edges: ArrayLike
    lat_edges: ArrayLike
    bottom: ArrayLike
    top: ArrayLike
    density: ArrayLike


@dataclass(frozen=True, eq=False)
class Sheet:
    """A single layer at one height (m), with a surface density (kg/m²) for each cell."""

    lon_edges: ArrayLike
    lat_edges: ArrayLike
    height: float
    density: ArrayLike


Body: TypeAlias = Blocks | Sheet


def copy_of(layers: Iterable[Any]) -> list[Body]:
    """The bodies that topograv's layers describe, for judging an integrator alone.

    Raises:
        ValueError: If a layer is more than even blocks on a sphere, which a body cannot say.
    """
    layers = list(layers)
    if traits := sorted({trait for layer in layers for trait in getattr(layer, "traits", ())}):
        raise ValueError(f"a body cannot copy a layer with the traits {', '.join(traits)}")
    return [
        Blocks(layer.grid.lon_edges, layer.grid.lat_edges, layer.bottom, layer.top, layer.density)
        if hasattr(layer, "top")
        else Sheet(layer.grid.lon_edges, layer.grid.lat_edges, layer.height, layer.density)
        for layer in layers
    ]


def densities_at(
    bodies: Iterable[Body], lon: Array, lat: Array, height: Array
) -> tuple[Array, Array]:
    """The volume density just above points that lie on no wall, and the surface density at them."""
    volume, surface = np.zeros((2, height.size))
    for body in bodies:
        lon_edges, lat_edges = np.asarray(body.lon_edges), np.asarray(body.lat_edges)
        shape = (lat_edges.size - 1, lon_edges.size - 1)
        row = np.searchsorted(lat_edges, lat) - 1
        column = np.searchsorted(lon_edges, lon_edges[0] + (lon - lon_edges[0]) % 360) - 1
        covered = (row >= 0) & (row < shape[0]) & (column >= 0) & (column < shape[1])
        cell = row * covered, column * covered
        density = np.broadcast_to(body.density, shape)[cell] * covered
        if isinstance(body, Sheet):
            surface += density * (height == body.height)
        else:
            bottom, top = (np.broadcast_to(h, shape)[cell] for h in (body.bottom, body.top))
            volume += density * ((bottom <= height) & (height < top))
    return volume, surface
