"""Nodes for integrating a function of distance over the cells of a grid within a cap.

The classical formulas are surface integrals whose kernels peak, or are singular, at the point.
Cells are halved until they are small for their distance, and then take a Gauss-Legendre rule.
The result is good to about 1e-5 of the integral of the kernel's magnitude.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.grid import Grid

OUTSIDE = -1
"""The cell index of the parts of the sphere that the grid leaves bare."""

_SPLIT = 1 / 3  # a patch is halved while its reach exceeds this share of its distance
_ORDERS = ((4, 1 / 16), (2, 1 / 200), (1, 0.0))  # nodes a side, above each such share
_RULES = {order: leggauss(order) for order, _ in _ORDERS}
_SMALLEST, _LARGEST = 1e-11, 0.2  # reach of a patch in radians
_RIM = 1 / 300  # reach, as a share of the cap, of a patch across which the rim counts as straight


class Patches(NamedTuple):
    """Rectangles in radians: their centres east and north of the point, and their half sides."""

    east: FloatArray
    north: FloatArray
    half_width: FloatArray
    half_height: FloatArray
    cell: IntArray

    def take(self, chosen: np.ndarray) -> "Patches":
        """Some of the patches."""
        return Patches(*(values[chosen] for values in self))  # type: ignore[arg-type]


class Nodes(NamedTuple):
    """Chords from the point on the unit sphere, solid angles, and indices of flattened cells."""

    chord: FloatArray
    weight: FloatArray
    cell: IntArray


def patches_near(grid: Grid, lon: float, lat: float, cap: float) -> Patches:
    """The cells that may reach into the cap, and rectangles for all that lies off the grid."""
    half_width, half_height = np.diff(grid.lon_edges) / 2, np.diff(grid.lat_edges) / 2
    east, north = (grid.lon - lon + 180) % 360 - 180, grid.lat - lat
    across = 180.0
    if abs(lat) + cap < 90:
        across = np.degrees(np.arcsin(np.sin(np.radians(cap)) / np.cos(np.radians(lat))))
    rows = np.flatnonzero(np.abs(north) - half_height <= cap)
    columns = np.flatnonzero(np.abs(east) - half_width <= across)
    row, column = np.repeat(rows, columns.size), np.tile(columns, rows.size)
    inside = np.array([east[column], north[row], half_width[column], half_height[row]])

    w, e, s, n = grid.bounds
    bare = [
        [((west + to) / 2 - lon + 180) % 360 - 180, (low + high) / 2 - lat, to - west, high - low]
        for west, to, low, high in ((0, 360, -90, s), (0, 360, n, 90), (e, w + 360, s, n))
        if to > west and high > low
    ]
    outside = (np.reshape(bare, (-1, 4)) * [1, 1, 0.5, 0.5]).T
    cell = np.append(row * grid.shape[1] + column, np.full(len(bare), OUTSIDE))
    east, north, half_width, half_height = np.radians(np.hstack([inside, outside]))
    return Patches(east, north, half_width, half_height, cell)


def centre_nodes(patches: Patches, lat: float, cap: float) -> Nodes:
    """One node for each patch whose centre lies in the cap, with the patch's whole area."""
    phi = np.radians(lat)
    chord = _chord(patches.east, patches.north, phi)
    area = 4 * patches.half_width * np.cos(phi + patches.north) * np.sin(patches.half_height)
    # A centre on the rim, as on a regular grid, counts whatever the rounding.
    within = chord <= 2 * np.sin(np.radians(cap) / 2) * (1 + 1e-9)
    return Nodes(chord[within], area[within], patches.cell[within])


def refined_nodes(patches: Patches, lat: float, cap: float) -> Nodes:
    """Nodes that integrate over the parts of the patches that lie in the cap."""
    phi, rim = np.radians(lat), np.radians(cap) if cap < 180 else np.inf
    none = patches.take(np.zeros(0, int))
    whole, cut, shares = [none], [none], [np.zeros(0)]
    while patches.cell.size:
        distance = _angle(_chord(patches.east, patches.north, phi))
        widest = np.cos(np.maximum(np.abs(phi + patches.north) - patches.half_height, 0))
        across = patches.half_width * widest
        reach = across + patches.half_height
        share = np.maximum(reach / np.maximum(distance, _SMALLEST), reach)
        inside, on_rim = distance + reach <= rim, np.abs(distance - rim) < reach
        coarse = (share > _SPLIT) | (reach > _LARGEST) | (on_rim & (reach > _RIM * rim))
        split = coarse & (reach > _SMALLEST) & (inside | on_rim)
        whole.append(patches.take(inside & ~split))
        shares.append(share[inside & ~split])
        cut.append(patches.take(on_rim & ~split))
        patches = _halved(patches.take(split), across[split] / patches.half_height[split])

    patches, share, above = _joined(whole), np.concatenate(shares), np.inf
    parts = [_cut_by_rim(_joined(cut), phi, rim)]
    for order, least in _ORDERS:
        parts.append(_gauss(patches.take((share > least) & (share <= above)), order, phi))
        above = least
    return joined_nodes(*parts)


def joined_nodes(*parts: Nodes) -> Nodes:
    """Several sets of nodes as one, without those that have no weight or lie on the point."""
    chord = np.concatenate([part.chord for part in parts])
    weight = np.concatenate([part.weight for part in parts])
    cell = np.concatenate([part.cell for part in parts])
    kept = (weight > 0) & (chord > 0)
    return Nodes(chord[kept], weight[kept], cell[kept])


def _joined(parts: list[Patches]) -> Patches:
    return Patches(*map(np.concatenate, zip(*parts, strict=True)))


def _cut_by_rim(patches: Patches, phi: float, rim: float) -> Nodes:
    """One node a patch, with the share of its area that lies inside a straight rim."""
    east, north, half_width, half_height, _ = patches
    centre = _gauss(patches, 1, phi)

    def slope(to_east: FloatArray | int, to_north: FloatArray | int) -> FloatArray:
        ends = [_angle(_chord(east + k * to_east, north + k * to_north, phi)) for k in (1, -1)]
        return np.maximum(np.abs(ends[0] - ends[1]) / 2, _SMALLEST)

    # Over the patch the distance is its centre's plus two uniform variables, of half widths a ≥ b.
    b, a = np.sort([slope(half_width, 0), slope(0, half_height)], axis=0)
    margin = rim - _angle(centre.chord)
    corner = np.clip(a + b - np.abs(margin), 0, None) ** 2 / (8 * a * b)
    smaller = np.where(np.abs(margin) < a - b, (1 - np.abs(margin) / a) / 2, corner)
    return centre._replace(weight=centre.weight * np.where(margin > 0, 1 - smaller, smaller))


def _halved(patches: Patches, aspect: FloatArray) -> Patches:
    """Cut each patch across its longer side, or across both where they are alike."""
    for axis in (0, 1):
        cut = aspect > 0.7 if axis == 0 else aspect < 1 / 0.7
        copies = np.repeat(np.arange(cut.size), 1 + cut)
        patches, aspect, cut = patches.take(copies), aspect[copies], cut[copies]
        centre, half = patches[axis], patches[axis + 2]
        half[cut] /= 2
        centre[cut] += half[cut] * np.resize([-1, 1], np.count_nonzero(cut))
    return patches


def _gauss(patches: Patches, order: int, phi: float) -> Nodes:
    nodes, weights = _RULES[order]
    east = patches.east + patches.half_width * nodes[:, None, None]
    north = patches.north + patches.half_height * nodes[None, :, None]
    area = patches.half_width * patches.half_height * np.cos(phi + north)
    weight = np.outer(weights, weights)[:, :, None] * area
    return Nodes(_chord(east, north, phi).ravel(), weight.ravel(), np.tile(patches.cell, order**2))


def _chord(east: FloatArray, north: FloatArray, phi: float) -> FloatArray:
    narrowing = np.abs(np.cos(phi) * np.cos(phi + north))
    return 2 * np.sqrt(np.sin(north / 2) ** 2 + narrowing * np.sin(east / 2) ** 2)


def _angle(chord: FloatArray) -> FloatArray:
    return 2 * np.arcsin(np.minimum(chord / 2, 1))
