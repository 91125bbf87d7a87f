"""Blocks on the plane: upright prisms over a grid's cells on the equal-area map about the point.

That map has the chord ℓ₀ for its radius, which is the planar approximation of the papers. For a
kernel that depends on ℓ₀ alone, Green's theorem turns a cell's area integral into ∮ F(ℓ₀) dα
along its edges, where F is the kernel's integral over ℓ₀ dℓ₀ from 0, and α is the azimuth.
"""

from collections.abc import Callable

import numpy as np

from gravcheck.truth.bodies import Array, Blocks

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_PIECES = 24  # into which an edge is cut if it is near the point or crosses the cap's rim


def pull(
    blocks: Blocks, lon: float, lat: float, height: float, cap: float, *, G: float, R: float
) -> float:
    """The downward attraction in m/s² of the blocks within ``cap`` degrees."""

    def primitive(chord: Array, face: Array) -> Array:
        return np.hypot(chord, face - height) - np.abs(face - height)

    return G * _around_cells(blocks, lon, lat, cap, R, primitive)


def condensation_potential(
    blocks: Blocks, lon: float, lat: float, cap: float, *, G: float, R: float
) -> float:
    """δV in m²/s² at height 0: the potential of the blocks less that of a layer of ρh there."""

    def primitive(chord: Array, face: Array) -> Array:
        discs = chord**2 * np.arcsinh(face / chord) + face * (np.hypot(chord, face) - np.abs(face))
        return discs / 2 - face * chord

    return G * _around_cells(blocks, lon, lat, cap, R, primitive)


def _around_cells(
    blocks: Blocks,
    lon: float,
    lat: float,
    cap: float,
    radius: float,
    primitive: Callable[[Array, Array], Array],
) -> float:
    """Σ ρ ∮ (F(ℓ₀, top) − F(ℓ₀, bottom)) dα. The point must not lie near an edge."""
    lons, lats = np.radians(np.subtract(blocks.lon_edges, lon)), np.radians(blocks.lat_edges)
    shape, phi, rim = (lats.size - 1, lons.size - 1), np.radians(lat), np.radians(cap)
    row, column = (index.ravel() for index in np.indices(shape))
    west, east, south, north = lons[column], lons[column + 1], lats[row], lats[row + 1]
    bottom, top, density = (
        np.broadcast_to(values, shape).ravel()
        for values in (blocks.bottom, blocks.top, blocks.density)
    )
    distance = _seen((west + east) / 2, (south + north) / 2, 0.0, 0.0, phi)[0]
    size = np.hypot(east - west, north - south)
    awkward = (distance < 4 * size) | (np.abs(distance - rim) < size)
    total = 0.0
    for chosen, pieces in ((awkward, _PIECES), (~awkward & (distance < rim), 1)):
        along = ((np.arange(pieces)[:, None] + (_NODES + 1) / 2) / pieces).reshape(-1, 1)
        weights = np.tile(_WEIGHTS, pieces) / (2 * pieces)
        corners = np.array([(west, south), (east, south), (east, north), (west, north)])[
            ..., chosen
        ]
        for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
            step = end - start
            on_edge = start[0] + along * step[0], start[1] + along * step[1]
            psi, turn = _seen(*on_edge, step[0], step[1], phi)
            chord = 2 * radius * np.sin(np.minimum(psi, rim) / 2)
            faces = primitive(chord, top[chosen]) - primitive(chord, bottom[chosen])
            total += float(weights @ (faces * turn) @ density[chosen])
    return total


def _seen(
    lon: Array, lat: Array, d_lon: Array | float, d_lat: Array | float, phi: float
) -> tuple[Array, Array]:
    """The distance of some places from the point, and how fast their azimuth turns on a path."""
    cos, sin = np.cos(lat), np.sin(lat)
    x, dx = cos * np.sin(lon), cos * np.cos(lon) * d_lon - sin * np.sin(lon) * d_lat
    y = np.cos(phi) * sin - np.sin(phi) * cos * np.cos(lon)
    dy = (np.cos(phi) * cos + np.sin(phi) * sin * np.cos(lon)) * d_lat + np.sin(phi) * x * d_lon
    z = np.sin(phi) * sin + np.cos(phi) * cos * np.cos(lon)
    return np.arctan2(np.hypot(x, y), z), (x * dy - y * dx) / np.maximum(x**2 + y**2, 1e-300)
