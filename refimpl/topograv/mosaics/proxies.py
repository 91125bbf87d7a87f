"""A box's masses as a small lattice of point masses that has their field far from the box.

Far away, Newton's kernel is close to the polynomial that interpolates it on the box's
Gauss-Legendre nodes in latitude, longitude and height. So each node gets the integral of the
density times its Lagrange polynomial (Fong and Darve 2009). Along an axis the error falls with
each further node by c + √(c² + 1), where c is the distance over the box's half-width.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from topograv.core.arrays import FloatArray
from topograv.core.columns import sample_columns
from topograv.core.layers import Layer, SurfaceLayer
from topograv.mosaics.blocks import Box

SEPARATION = 0.8
"""The least distance from which a box's proxy serves, over its longest side."""

_MOST_NODES = 200


class Space(NamedTuple):
    """A box between two heights in metres."""

    box: Box
    low: float
    high: float

    @property
    def ranges(self) -> list[tuple[float, float]]:
        """Of latitude, longitude and height."""
        return [self.box[2:], self.box[:2], (self.low, self.high)]

    def reach(self, radius: float) -> float:
        """The metres from which its proxy serves."""
        return SEPARATION * max(self.box.side * radius, self.high - self.low)

    def orders(self, distance: float, gain: float, radius: float) -> list[int]:
        """The nodes along each axis that shrink a field's error by ``gain``, from so far away."""
        clearances = [math.log1p(distance / (radius * c)) for c in (1, self.box.cosines[1] + 1e-9)]
        found = []
        for (low, high), room in zip(self.ranges, [*np.degrees(clearances), distance], strict=True):
            decay = math.asinh(2 * room / (high - low)) if high > low else math.inf
            nodes = math.log(max(gain, 2)) / max(decay, 1e-6)
            found.append(min(math.ceil(nodes) + (high > low), _MOST_NODES) or 1)
        return found

    def nodes(self, orders: Sequence[int]) -> list[FloatArray]:
        """The lattice's latitudes, longitudes and heights."""
        pairs = zip(self.ranges, orders, strict=True)
        return [(low + high + (high - low) * _gauss(n)[0]) / 2 for (low, high), n in pairs]

    def lagrange(self, axis: int, order: int, at: FloatArray) -> FloatArray:
        """``[place, node]``: the Lagrange polynomials of one axis."""
        return legendre.legvander(self.scaled(axis, at), order - 1) @ _gauss(order)[1]

    def scaled(self, axis: int, at: FloatArray) -> FloatArray:
        """Coordinates along an axis as −1 to 1."""
        low, high = self.ranges[axis]
        return (at - (low + high) / 2) * (2 / (high - low) if high > low else 0.0)


@cache
def _gauss(order: int) -> tuple[FloatArray, FloatArray]:
    """The nodes, and ``[degree, node]``: the Legendre series of their Lagrange polynomials."""
    nodes, weights = legendre.leggauss(order)
    return nodes, (legendre.legvander(nodes, order - 1) * (np.arange(order) + 0.5)).T * weights


class Proxy(NamedTuple):
    """Weights on a space's nodes: the density times radians of latitude and longitude, and metres.

    A node's mass is its weight times the area that a square radian has there.
    """

    space: Space
    weights: FloatArray

    def moved(self, space: Space, orders: Sequence[int]) -> "Proxy":
        """On another lattice, whose space holds this one's."""
        weights = self.weights
        for axis, at in enumerate(self.space.nodes(weights.shape)):
            weights = np.tensordot(weights, space.lagrange(axis, orders[axis], at), (0, 0))
        return Proxy(space, weights)


def _stored_orders(space: Space, accuracy: str, radius: float) -> list[int]:
    """Enough for any field. The potential of a wide box is large, and asks for more."""
    gain = (1e8 if accuracy == "reference" else 1e6) * max(1, space.box.side * radius / 1e5)
    return space.orders(space.reach(radius), gain, radius)


def joined(proxies: Sequence[Proxy], box: Box, accuracy: str, radius: float) -> Proxy:
    """One proxy for several that lie in a box."""
    space = Space(box, min(p.space.low for p in proxies), max(p.space.high for p in proxies))
    orders = _stored_orders(space, accuracy, radius)
    return Proxy(space, np.sum([proxy.moved(space, orders).weights for proxy in proxies], axis=0))


def proxy_of(layers: Sequence[Layer], box: Box, accuracy: str, radius: float) -> Proxy | None:
    """The proxy of some layers that lie in a box; None if they have no mass."""
    found = []
    for layer in layers:
        if isinstance(layer, SurfaceLayer):
            space = Space(box, layer.height, layer.height)
        else:
            space = Space(box, float(layer.bottom.min()), float(layer.top.max()))
        if space.high > space.low or isinstance(layer, SurfaceLayer):
            orders = _stored_orders(space, accuracy, radius)
            moments = (_level if layer.slopes is None else _sloping)(layer, space, orders)
            powers = np.vander(_gauss(orders[2])[0], increasing=True)
            found.append(Proxy(space, moments @ np.linalg.inv(powers)))
    found = [proxy for proxy in found if proxy.weights.any()]
    return joined(found, box, accuracy, radius) if found else None


def _level(layer: Layer, space: Space, orders: list[int]) -> FloatArray:
    """``[row of nodes, column of nodes, power of the scaled height]``, for cells with flat tops."""
    across, along = (
        _cell_integrals(space, axis, orders[axis], edges)
        for axis, edges in enumerate((layer.grid.lat_edges, layer.grid.lon_edges))
    )
    if isinstance(layer, SurfaceLayer):
        return (across.T @ layer.density @ along)[..., None]
    moments, step = np.zeros(orders), 1 + 2**13 // layer.grid.shape[1]
    for start in range(0, layer.grid.shape[0], step):  # in parts that stay in the cache
        rows = slice(start, start + step)
        density = [term[rows] for term in (layer.density, *layer.density_gradient)]
        powers = _powers(space, orders[2], layer.bottom[rows], layer.top[rows], density)
        for power, columns in enumerate(powers):
            moments[..., power] += across[rows].T @ (columns @ along)
    return moments


def _sloping(layer: Layer, space: Space, orders: list[int]) -> FloatArray:
    """The same by quadrature."""
    moments = np.zeros(orders)
    coarseness = math.radians(layer.grid.largest_step) / space.box.side
    for lines in sample_columns(layer, 3 + int(8 * coarseness)):
        across = space.lagrange(0, orders[0], lines.lat).T
        across *= lines.weight / np.cos(np.radians(lines.lat))
        along = space.lagrange(1, orders[1], lines.lon)
        single = isinstance(layer, SurfaceLayer)
        powers = _powers(space, orders[2], lines.bottom, lines.top, lines.density)
        for power, columns in enumerate(lines.density if single else powers):
            moments[..., power] += (across * columns) @ along
    return moments


def _cell_integrals(space: Space, axis: int, order: int, edges: FloatArray) -> FloatArray:
    """``[cell, node]``: the Lagrange polynomials' integrals, in radians."""
    low, high = space.ranges[axis]
    primitives = legendre.legvander(space.scaled(axis, edges), order) @ legendre.legint(
        _gauss(order)[1]
    )
    return np.diff(primitives, axis=0) * math.radians(high - low) / 2


def _powers(
    space: Space, count: int, bottom: FloatArray, top: FloatArray, density: Sequence[FloatArray]
) -> Iterator[FloatArray]:
    """∫ ρ zᵏ dh of each column for k = 0, 1, ..., where z is the scaled height."""
    middle, half = (space.high + space.low) / 2, (space.high - space.low) / 2
    in_z = [
        half ** (k + 1)
        * sum(math.comb(n, k) * middle ** (n - k) * density[n] for n in range(k, len(density)))
        for k in range(len(density))
    ]
    start, end = space.scaled(2, bottom), space.scaled(2, top)
    lower, upper, integrals = start, end, []
    for power in range(1, count + len(in_z)):
        integrals.append((upper - lower) / power)
        lower, upper = lower * start, upper * end
        if len(integrals) == len(in_z):
            yield np.add.reduce([term * part for term, part in zip(in_z, integrals, strict=True)])
            integrals.pop(0)
