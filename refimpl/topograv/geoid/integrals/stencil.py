"""Quadrature weights on a grid's nodes, for a kernel that is singular at its centre.

A smooth fade splits the kernel in two. The outer part is smooth, so its values at the nodes
integrate it to high order. The inner part is integrated in polar coordinates, where it is
bounded, against the functions that interpolate the nodes.
"""

from collections.abc import Callable
from functools import cache, cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.special import gammainc, i0

from topograv.core.arrays import FloatArray
from topograv.geoid.lattice import cap_width, haversine

Radial: TypeAlias = Callable[[FloatArray], FloatArray]
"""A function of the spherical distance in radians."""

_FADE = 1.8  # the fade's scale, in cells
_INNER = 4.0 * _FADE  # cells after which the inner part has died out
_TAPS = 6  # the interpolation takes this many nodes to either side
_FRACTIONS = 8192  # of a cell, at which the interpolation is tabulated
_PANELS = np.array([0, 0.01, 0.04, 0.14, 0.4, 0.7, 1.0])
_RINGS, _RING_WEIGHTS = np.polynomial.legendre.leggauss(7)
_SPOKES = 40  # over the eastern half


class _Polar(NamedTuple):
    """Nodes of the inner part, ring by ring, and each one's share in the rows and columns."""

    distance: FloatArray
    weight: FloatArray
    rows: FloatArray
    columns: FloatArray


def reach_of(lat: float, steps: tuple[float, float], cap: float) -> tuple[int, int]:
    """How many rows and columns a stencil spans to either side. Angles are in radians."""
    inner = min(cap, _INNER * _cell(lat, steps))
    reach = []
    for step, extent, near in zip(steps, _extent(lat, cap), _extent(lat, inner), strict=True):
        reach.append(int(max(extent / step + 1.5, near / step + _TAPS + 1)))
    return reach[0], reach[1]


class Stencil:
    """The nodes about a point at one latitude. Angles are in radians.

    Args:
        lat: The point's latitude.
        steps: The spacing of the rows and of the columns.
        cap: The radius within which the kernel counts.
        reach: At least what :func:`reach_of` gives.
    """

    def __init__(
        self, lat: float, steps: tuple[float, float], cap: float, reach: tuple[int, int]
    ) -> None:
        self.lat, self.steps, self.cap, self.reach = lat, steps, cap, reach
        self._rows = lat + steps[0] * np.arange(-reach[0], reach[0] + 1)[:, None]
        self._across = steps[1] * np.arange(reach[1] + 1, dtype=np.float64)
        spread = np.clip(haversine(lat, self._rows, self._across), 0, 1)
        self._distance = 2 * np.arcsin(np.sqrt(spread))
        self._area = np.maximum(np.cos(self._rows), 0) * steps[0] * steps[1]

    def weights(self, kernel: Radial, total: float) -> FloatArray:
        """Weights in steradians that hold for any field that the grid resolves.

        The centre's weight makes them add up to ``total``, the kernel's integral over the cap.
        """
        east = self._at_nodes(kernel, self._outer_share)
        polar = self._polar
        strength = np.repeat(kernel(polar.distance) * polar.weight, _SPOKES)
        inner = (polar.rows * strength[:, None]).T @ polar.columns
        rows, columns = inner.shape[0] // 2, inner.shape[1] // 2
        middle = slice(self.reach[0] - rows, self.reach[0] + rows + 1)
        east[middle, : columns + 1] += inner[:, columns:] + inner[:, columns::-1]
        return self._completed(east, total)

    def midpoint_weights(self, kernel: Radial, total: float) -> FloatArray:
        """The kernel at the centres of the cells in the cap (Novák 2000, eq. 6.24)."""
        inside = (self._distance <= self.cap).astype(float)
        return self._completed(self._at_nodes(kernel, inside), total)

    def _at_nodes(self, kernel: Radial, share: FloatArray) -> FloatArray:
        used = (share > 0) & (self._distance > 0)
        values = np.zeros(used.shape)
        values[used] = kernel(self._distance[used])
        return values * share * self._area

    def _completed(self, east: FloatArray, total: float) -> FloatArray:
        """Mirror the eastern half, and add the epicentre term (Novák 2000, eq. 6.9)."""
        weights = np.concatenate([east[:, :0:-1], east], axis=1)
        weights[self.reach] = 0
        weights[self.reach] = total - weights.sum()
        return weights

    def _faded_in(self, distance: FloatArray) -> FloatArray:
        if self.cap < _INNER * _cell(self.lat, self.steps):  # the cap is all inner part
            return np.zeros(distance.shape)
        scaled = distance / (_FADE * _cell(self.lat, self.steps))
        share = np.ones(distance.shape)
        share[scaled < 6] = gammainc(3.5, scaled[scaled < 6] ** 2)
        return share

    @cached_property
    def _outer_share(self) -> FloatArray:
        """Each node's share of the outer part. The rim cuts the cells that it crosses."""
        east = np.cos(self.lat) * np.sin(self._across) * np.cos(self._rows) * self.steps[1]
        north = np.sin(self._rows - self.lat) - np.sin(self._rows) * np.cos(self.lat) * (
            1 - np.cos(self._across)
        )
        depth = np.hypot(east, north * self.steps[0])  # a cell's extent along ψ, times sin ψ
        beyond = (self._distance - self.cap) * np.sin(self._distance)
        ratio = np.divide(beyond, depth, out=np.zeros(depth.shape), where=depth > 0)
        return np.clip(0.5 - ratio, 0, 1) * self._faded_in(self._distance)

    @cached_property
    def _polar(self) -> _Polar:
        radius = min(self.cap, _INNER * _cell(self.lat, self.steps))
        half = np.diff(_PANELS)[:, None] * radius / 2
        distance = (_PANELS[:-1, None] * radius + half * (1 + _RINGS)).ravel()
        weight = (half * _RING_WEIGHTS).ravel() * np.sin(distance) * np.pi / _SPOKES
        azimuth = (np.arange(_SPOKES) + 0.5) * np.pi / _SPOKES
        up, out = np.cos(distance)[:, None], np.sin(distance)[:, None]
        z = np.sin(self.lat) * up + np.cos(self.lat) * out * np.cos(azimuth)
        x = np.cos(self.lat) * up - np.sin(self.lat) * out * np.cos(azimuth)
        y = out * np.sin(azimuth)
        return _Polar(
            distance,
            weight * (1 - self._faded_in(distance)),
            _interpolating((np.arctan2(z, np.hypot(x, y)) - self.lat).ravel() / self.steps[0]),
            _interpolating(np.arctan2(y, x).ravel() / self.steps[1]),
        )


def _interpolating(position: FloatArray) -> FloatArray:
    """Each position's weights on the whole numbers about 0."""
    extent = int(np.abs(position).max()) + _TAPS
    whole = np.trunc(position).astype(np.int64)
    taps = _tabulated_taps()[np.rint((position - whole + 1) * _FRACTIONS).astype(np.int64)]
    weights = np.zeros((position.size, 2 * extent + 1))
    np.put_along_axis(weights, whole[:, None] + extent + np.arange(-_TAPS, _TAPS + 1), taps, axis=1)
    return weights


@cache
def _tabulated_taps() -> FloatArray:
    """A sinc under a Kaiser window, for positions from −1 to 1."""
    offset = np.linspace(-1, 1, 2 * _FRACTIONS + 1)[:, None] - np.arange(-_TAPS, _TAPS + 1)
    taps = np.sinc(offset) * (i0(8 * np.sqrt(np.maximum(1 - (offset / _TAPS) ** 2, 0))) - 1)
    return taps / taps.sum(axis=1, keepdims=True)


def _cell(lat: float, steps: tuple[float, float]) -> float:
    """The longer side of a cell."""
    return float(max(steps[0], steps[1] * np.cos(lat)))


def _extent(lat: float, cap: float) -> tuple[float, float]:
    return cap, float(np.radians(cap_width(np.degrees(lat), np.degrees(cap))))
