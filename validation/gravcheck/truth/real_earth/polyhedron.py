"""The field of a DEM's masses as a polyhedron, from the program polyhedral-gravity.

That program evaluates the closed form of Tsoulis (2012). It is optional, and under the GPL.
"""

import numpy as np

from gravcheck.truth.bodies import Array
from gravcheck.truth.real_earth.figure import Figure, local_fields
from gravcheck.truth.real_earth.ground import Ground

_SYMMETRIC = [[0, 3, 4], [3, 1, 5], [4, 5, 2]]  # from xx, yy, zz, xy, xz and yz


def polyhedron_fields(
    ground: Ground, place: tuple[Array, Array, Array], figure: Figure, parts: int
) -> Array:
    """The ten fields over Gρ, in SI units, of what lies between height 0 and a continuous ground.

    Args:
        ground: It must lie above height 0 everywhere.
        place: The points' longitudes and latitudes in degrees, and their heights in metres.
        figure: The vertices are put where they truly lie on it.
        parts: How many facets each patch gets along each side, so that they follow the curvature.
    """
    import polyhedral_gravity as peer

    lon, lat = (
        np.interp(np.arange((edges.size - 1) * parts + 1) / parts, np.arange(edges.size), edges)
        for edges in (ground.lon_edges, ground.lat_edges)
    )
    top = ground.height(ground.spots(lon, lat[:, None]))
    vertices = figure.cartesian(lon, lat[:, None], np.array([0 * top, top]))
    low, high = np.arange(2 * top.size).reshape(2, *top.shape)
    rim = [np.r_[s[0, :-1], s[:-1, -1], s[-1, :0:-1], s[::-1, 0]] for s in (low, high)]
    faces = np.concatenate([_triangles(sheet) for sheet in (high, low[::-1], np.array(rim))])
    origin = vertices.mean(axis=(0, 1, 2))  # the peer's closed form loses digits far from it
    body = peer.Polyhedron(
        ((vertices - origin).reshape(-1, 3), faces),
        1.0,
        integrity_check=peer.PolyhedronIntegrity.DISABLE,
        metric_unit=peer.MetricUnit.UNITLESS,
    )
    answers = peer.evaluate(body, figure.cartesian(*place) - origin, parallel=False)
    v, pull, tensor = map(np.array, zip(*answers, strict=True))
    return local_fields(place[0], place[1], v, pull, tensor[:, _SYMMETRIC])


def _triangles(sheet: np.ndarray) -> np.ndarray:
    """Two to each mesh of a lattice of vertices, anticlockwise where its rows run upward."""
    a, b, c, d = sheet[:-1, :-1], sheet[:-1, 1:], sheet[1:, 1:], sheet[1:, :-1]
    return np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)
