"""The field of proxies at many points, through a lattice over the points' box."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.ellipsoid import Ellipsoid
from topograv.core.fields import FIELDS, VECTOR
from topograv.core.method import Settings
from topograv.core.points import Points
from topograv.core.volumes import Taper
from topograv.mosaics.blocks import Box
from topograv.mosaics.proxies import Proxy, Space

_AT_ONCE = 120  # points, and as many masses: their pairs stay in the cache
_INTERPOLATED_AT_ONCE = 2048
_TENSOR = ((0, 1, 2, 0, 0, 1), (0, 1, 2, 1, 2, 2))


def clearance(points: Box, space: Space, radius: float) -> float:
    """The least distance in metres from a space to any point, at any height, over a box."""
    angle = min(points.angles_to(space.box)[0], math.pi / 2)
    return 0.99 * (radius + min(space.low, 0)) * math.sin(angle)


def far_field(
    proxies: Sequence[Proxy], points: Points, settings: Settings, ellipsoid: Ellipsoid | None
) -> FloatArray:
    """The ten fields in SI units, at far points whose longitudes do not jump."""
    radius, box = settings.constants.radius, Box.around(points.lon, points.lat)
    figure = ellipsoid or Ellipsoid("the sphere", radius, 0.0)
    space = Space(box, float(points.height.min()), float(points.height.max()))
    # The farther a band of proxies is, the fewer nodes its field needs over the points.
    bands, needs = defaultdict(list), defaultdict(list)
    for proxy in proxies:
        distance = clearance(box, proxy.space, radius)
        gain = _gain(_masses(proxy, figure)[1], distance, settings)
        orders = np.minimum(proxy.space.orders(distance, gain, radius), proxy.weights.shape)
        band = math.floor(math.log2(distance))
        bands[band].append(_masses(proxy.moved(proxy.space, orders.tolist()), figure))
        needs[band].append(space.orders(distance, gain, radius))
    fields = np.zeros((len(points), len(FIELDS) if settings.tensor else 1 + len(VECTOR)))
    for band, members in bands.items():
        places, masses = (np.concatenate(part) for part in zip(*members, strict=True))
        orders = np.max(needs[band], axis=0)
        if orders.prod() >= len(points) or orders.max() > 100:
            fields += _summed(places, masses, points, figure, settings.tensor)
            continue
        lat, lon, height = np.meshgrid(*space.nodes(orders), indexing="ij")
        on_nodes = _summed(places, masses, Points(lon, lat, height), figure, settings.tensor)
        _add_interpolated(fields, on_nodes.reshape(*orders, -1), space, points)
    return np.pad(settings.constants.G * fields, ((0, 0), (0, len(FIELDS) - fields.shape[1])))


def _gain(masses: FloatArray, distance: float, settings: Settings) -> float:
    """By how much a proxy's field exceeds the tolerance. Each derivative costs more accuracy."""
    potential, allowed = settings.constants.G * np.abs(masses).sum() / distance, settings.tolerance
    return potential * max(
        settings.potential / allowed.potential,
        10 / distance / allowed.vector,
        settings.tensor * 100 / distance**2 / allowed.tensor,
    )


def _masses(proxy: Proxy, figure: Ellipsoid) -> tuple[FloatArray, FloatArray]:
    """The nodes' Cartesian places in metres, and their masses in kg."""
    lat, lon, height = np.ix_(*proxy.space.nodes(proxy.weights.shape))
    area = Taper.at(lat, figure, figure.a).area(height) * np.cos(np.radians(lat))
    return figure.cartesian(lon, lat, height).reshape(-1, 3), (proxy.weights * area).ravel()


def _summed(
    places: FloatArray, masses: FloatArray, points: Points, figure: Ellipsoid, tensor: bool
) -> FloatArray:
    """The fields over G, as products of matrices.

    The powers of the offset s − t between mass and point are multiplied out, which loses few
    digits since the origin is put among the points and every mass is far from them.
    """
    at = figure.cartesian(points.lon, points.lat, points.height)
    origin = at.mean(axis=0)
    t, s = at - origin, places - origin
    left = np.column_stack([-2 * t, np.sum(t * t, axis=1), np.ones(len(t))])
    right = np.column_stack([s, np.ones(len(s)), np.sum(s * s, axis=1)])
    squares = (s[:, :, None] * s[:, None]).reshape(-1, 9)
    moments = masses[:, None] * np.column_stack([np.ones(len(s)), s, squares])
    first, third, fifth = (np.zeros((len(t), count)) for count in (1, 4, 13))
    for j in range(0, len(s), _AT_ONCE):
        sources, own = right[j : j + _AT_ONCE].T.copy(), moments[j : j + _AT_ONCE]
        for i in range(0, len(t), _AT_ONCE):
            rows = slice(i, i + _AT_ONCE)
            inverse_square = np.reciprocal(left[rows] @ sources)
            kernel = np.sqrt(inverse_square)
            for total in (first, third, fifth)[: 2 + tensor]:
                total[rows] += kernel @ own[:, : total.shape[1]]
                kernel *= inverse_square
    frames = _frames(points)
    vector = np.einsum("pij,pj->pi", frames, third[:, 1:] - t * third[:, :1])
    if not tensor:
        return np.column_stack([first, vector])
    mixed = t[:, :, None] * (fifth[:, 1:4] - t * fifth[:, :1] / 2)[:, None]
    second = 3 * (fifth[:, 4:].reshape(-1, 3, 3) - mixed - mixed.transpose(0, 2, 1))
    second = frames @ (second - third[:, 0, None, None] * np.eye(3)) @ frames.transpose(0, 2, 1)
    return np.column_stack([first, vector, second[:, *_TENSOR]])


def _frames(points: Points) -> FloatArray:
    """``[point, north or east or up, Cartesian axis]``."""
    lon, lat = np.radians(points.lon), np.radians(points.lat)
    up = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    east = np.column_stack([-np.sin(lon), np.cos(lon), 0 * lon])
    return np.stack([np.cross(up, east), east, up], axis=1)


def _add_interpolated(fields: FloatArray, nodes: FloatArray, space: Space, points: Points) -> None:
    """From ``nodes[row, column, height, field]``."""
    for start in range(0, len(points), _INTERPOLATED_AT_ONCE):
        part = slice(start, start + _INTERPOLATED_AT_ONCE)
        coordinates = points.lat[part], points.lon[part], points.height[part]
        rows, *others = (space.lagrange(k, nodes.shape[k], at) for k, at in enumerate(coordinates))
        values = rows @ nodes.reshape(len(nodes), -1)
        for basis in others:
            values = (basis[:, None] @ values.reshape(*basis.shape, -1))[:, 0]
        fields[part] += values
