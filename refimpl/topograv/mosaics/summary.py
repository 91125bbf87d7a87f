"""The proxies of all blocks, made once, and the choice among them for a unit of work."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.mosaics.blocks import UNIT_BLOCKS, Blocks, Box, Span
from topograv.mosaics.far_field import clearance
from topograv.mosaics.proxies import Proxy, Space, joined, proxy_of
from topograv.mosaics.windows import Terrain, clipped

_WIDEST = math.radians(30)  # side of a node that has a proxy


class Far(NamedTuple):
    """What lies outside a unit's window and within its points' caps.

    Attributes:
        proxies: For the nodes that are far enough, and wholly inside every cap.
        gaps: Longitudes and latitudes of places in those that have no data.
        pieces: The rest, which must be read: the caps' rims, and masses that are deep and near.
    """

    proxies: list[Proxy]
    gaps: FloatArray
    pieces: list[Box]


def summarise(
    terrain: Terrain, group: Box, leaves: list[Box], accuracy: str
) -> dict[str, np.ndarray]:
    """Read a group of leaves, and give each one's proxy and a place where it has no data."""
    window = terrain.read(group)
    layers, (lon, lat), arrays = terrain.layers(window), window.gaps(), dict[str, Any]()
    for number, box in enumerate(leaves):
        proxy = proxy_of(clipped(layers, box), box, accuracy, terrain.constants.radius)
        if proxy is not None:
            arrays[f"heights{number}"], arrays[f"weights{number}"] = proxy.space[1:], proxy.weights
        along = (lon - box.west) % 360
        inside = (along <= box.east - box.west) & (lat >= box.south) & (lat <= box.north)
        if inside.any():
            arrays[f"gap{number}"] = lon[inside][0], lat[inside][0]
    return {name: np.asarray(values) for name, values in arrays.items()}


class _Node(NamedTuple):
    proxy: Proxy | None
    gap: FloatArray | None


@dataclass(eq=False)
class Summary:
    """A quadtree of proxies. Those above the leaves are joined when they are first asked for.

    Attributes:
        cap: In radians, or infinite.
    """

    blocks: Blocks
    cap: float
    accuracy: str
    radius: float
    _nodes: dict[Span, _Node] = field(default_factory=dict)

    def leaves(self, group: Span) -> list[Span]:
        """The nodes whose proxies are made from cells."""
        return list(self.blocks.nodes(group, 1))

    def groups(self, needed: set[Span]) -> list[Span]:
        """The groups of leaves, each read at once, that hold some nodes."""
        if not needed:
            return []
        wanted = np.zeros(self.blocks.grid.shape, bool)
        for span in needed:
            wanted[span.south : span.north, span.west : span.east] = True
        every = self.blocks.nodes(self.blocks.whole, UNIT_BLOCKS)
        return [s for s in every if wanted[s.south : s.north, s.west : s.east].any()]

    def add(self, group: Span, arrays: Mapping[str, np.ndarray]) -> None:
        """Take in what :func:`summarise` gave."""
        for number, leaf in enumerate(self.leaves(group)):
            proxy = None
            if (weights := arrays.get(f"weights{number}")) is not None:
                proxy = Proxy(Space(self.blocks.box(leaf), *arrays[f"heights{number}"]), weights)
            self._nodes[leaf] = _Node(proxy, arrays.get(f"gap{number}"))

    def needs(self, points: Box, window: Span) -> list[Span]:
        """The nodes whose proxies a unit would use if their masses were thin."""
        return self._walk(points, window, by_heights=False)[0]

    def far_from(self, points: Box, window: Span, most_cells: int) -> Far:
        """Everything but a window, for points in a box. A piece has at most so many cells."""
        served, rest = self._walk(points, window, by_heights=True)
        nodes = list(map(self._node, served))
        gaps = np.reshape([node.gap for node in nodes if node.gap is not None], (-1, 2)).T
        pieces = list(map(self.blocks.box, self.blocks.merged(rest, most_cells)))
        return Far([node.proxy for node in nodes if node.proxy is not None], gaps, pieces)

    def _walk(self, points: Box, window: Span, by_heights: bool) -> tuple[list[Span], list[Span]]:
        served, rest, pending = [], [], [self.blocks.whole]
        while pending:
            box = self.blocks.box(span := pending.pop())
            least, most = points.angles_to(box)
            if least > self.cap or not (outside := span.without(window)):
                continue
            serves = outside == [span] and most <= self.cap and box.side <= _WIDEST
            serves = serves and self._is_far(points, Space(box, 0, 0))
            if serves and by_heights and (proxy := self._node(span).proxy) is not None:
                serves = self._is_far(points, proxy.space)
            if serves:
                served.append(span)
            elif self.blocks.fits(span, 1):
                rest += outside
            else:
                pending += span.quarters()
        return served, rest

    def _is_far(self, points: Box, space: Space) -> bool:
        return clearance(points, space, self.radius) >= space.reach(self.radius)

    def _node(self, span: Span) -> _Node:
        if span not in self._nodes:
            below = [self._node(quarter) for quarter in span.quarters()]
            proxies = [node.proxy for node in below if node.proxy is not None]
            box, gaps = self.blocks.box(span), (n.gap for n in below if n.gap is not None)
            proxy = joined(proxies, box, self.accuracy, self.radius) if proxies else None
            self._nodes[span] = _Node(proxy, next(gaps, None))
        return self._nodes[span]
