"""Surfaces that are biquadratic in longitude and latitude across each cell of a grid."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from topograv.core.arrays import FloatArray, IntArray, Numbers
from topograv.core.errors import InputError
from topograv.core.grid import Grid
from topograv.core.volumes import polynomial_at

ON_FACE = 1e-7
"""Metres within which a point counts as lying on a sloping face."""


@dataclass(frozen=True, eq=False)
class Patches:
    """A function on a grid: in each cell a constant, or a polynomial of degree 2 in each axis.

    Args:
        grid: The cells.
        control: Bernstein's coefficients, indexed ``[northward, eastward, row, column]``. The
            first two axes have length 3, or 1 for constants. The corner ones are the values at
            the cell's corners, and all values lie between the least and the largest.
        outer: None, or a polynomial for each cell, indexed ``[power, row, column]``, that the
            values go through last. This is how a root's depth follows the ground's height.

    Raises:
        InputError: If the coefficients do not fit the grid, or are not finite.
    """

    grid: Grid
    control: FloatArray
    outer: FloatArray | None = None

    def __post_init__(self) -> None:
        if self.control.shape not in ((1, 1, *self.grid.shape), (3, 3, *self.grid.shape)):
            raise InputError(f"patches of shape {self.control.shape} do not fit {self.grid.shape}")
        if not np.isfinite(self.control).all():
            raise InputError("patches must be finite")

    @classmethod
    def level(cls, grid: Grid, values: Numbers, name: str = "a surface") -> Self:
        """Constants, from a number or an array of the grid's shape."""
        return cls(grid, grid.per_cell(values, name)[None, None])

    @property
    def is_level(self) -> bool:
        """Whether each cell is stored as a constant."""
        return len(self.control) == 1

    def bounds(self) -> tuple[FloatArray, FloatArray]:
        """For each cell, a lower and an upper bound of the values."""
        low, high = self.control.min(axis=(0, 1)), self.control.max(axis=(0, 1))
        if self.outer is None:
            return low, high
        ends, reach = [polynomial_at(self.outer, x) for x in (low, high)], np.maximum(-low, high)
        bends = [k * (k - 1) * np.abs(term) for k, term in enumerate(self.outer)][2:]
        sag = polynomial_at(bends or [0.0], reach) * (high - low) ** 2 / 8
        return np.minimum(*ends) - sag, np.maximum(*ends) + sag

    def scaled(self, factor: Numbers) -> "Patches":
        """The values times a number, or times one for each cell."""
        if self.outer is None:
            return Patches(self.grid, np.multiply(self.control, factor))
        return Patches(self.grid, self.control, np.multiply(self.outer, factor))

    def within(self, row: Numbers, column: Numbers, v: Numbers, u: Numbers) -> FloatArray:
        """The values in some cells, ``v`` of the way north and ``u`` of the way east."""
        values = evaluate(self.control[:, :, row, column], v, u)
        return values if self.outer is None else polynomial_at(self.outer[:, row, column], values)

    def at(
        self, lon: Numbers, lat: Numbers, *, east: bool = True, north: bool = True
    ) -> FloatArray:
        """The values at places in degrees, NaN outside; see :meth:`Grid.locate`."""
        row, column = self.grid.locate(lon, lat, east=east, north=north)
        values = self.within(row, column, *fractions(self.grid, row, column, lon, lat))
        return np.where(row >= 0, values, np.nan)

    def on(self, grid: Grid) -> "Patches":
        """The same function on a grid whose cells each lie in one of these; 0 outside them."""
        if grid == self.grid:
            return Patches(grid, self.control, self.outer)
        row = self.grid.locate(self.grid.lon[0], grid.lat)[0][:, None]
        column = self.grid.locate(grid.lon, self.grid.lat[0])[1][None]
        lon, lat = grid.lon_edges[None], grid.lat_edges[:, None]
        start = fractions(self.grid, row, column, lon[:, :-1], lat[:-1])
        end = fractions(self.grid, row, column, lon[:, 1:], lat[1:], east=False)
        control = restricted(self.control[:, :, row, column], *zip(start, end, strict=True))
        inside = (row >= 0) & (column >= 0)
        outer = None if self.outer is None else self.outer[:, row, column] * inside
        return Patches(grid, np.where(inside, control, 0.0), outer)


class Slopes(NamedTuple):
    """What varies across the cells of a layer.

    The masses lie from ``bottom`` to ``top``, and count negative where that is downward.

    Attributes:
        bottom: Heights in metres.
        top: Likewise. In a single layer both are its height.
        density: The density's constant term, in the layer's unit.
        where: There are masses only where this is positive.
    """

    bottom: Patches
    top: Patches
    density: Patches
    where: Patches


def fractions(
    grid: Grid, row: IntArray, column: IntArray, lon: Numbers, lat: Numbers, east: bool = True
) -> tuple[FloatArray, FloatArray]:
    """How far north and east in given cells some places lie, from 0 to 1.

    In a cell that spans the whole circle, ``east`` says whether its seam counts as 0 or as 1.
    """
    width, length = np.diff(grid.lon_edges)[column], np.diff(grid.lat_edges)[row]
    along = lon - grid.lon_edges[:-1][column]
    along = along - 360 * np.round((along - width * (0.499 if east else 0.501)) / 360)
    return np.clip((lat - grid.lat_edges[:-1][row]) / length, 0, 1), np.clip(along / width, 0, 1)


def _blossom(control: FloatArray, s: Numbers, t: Numbers) -> FloatArray:
    """De Casteljau's two steps along the first axis, which keep a constant to the last bit."""
    one = control[0] + s * (control[1] - control[0])
    other = control[1] + s * (control[2] - control[1])
    return one + t * (other - one)


def evaluate(control: FloatArray, v: Numbers, u: Numbers) -> FloatArray:
    """The values of patches, ``v`` of the way north and ``u`` of the way east."""
    if len(control) == 1:
        return control[0, 0] + np.zeros(np.broadcast(v, u).shape)
    return _blossom(np.array([_blossom(line, u, u) for line in control]), v, v)


def restricted(
    control: FloatArray, v: tuple[Numbers, Numbers], u: tuple[Numbers, Numbers]
) -> FloatArray:
    """The coefficients of the parts of patches between two fractions along each axis."""
    if len(control) == 1:
        return control
    for start, end in (v, u):
        pairs = ((start, start), (start, end), (end, end))
        control = np.array([_blossom(control, *pair) for pair in pairs]).swapaxes(0, 1)
    return control


def control_of(nodes: FloatArray) -> FloatArray:
    """The coefficients of patches, from their values at the fractions 0, ½ and 1 of each axis."""
    control = nodes.copy()
    for along in (control, control.swapaxes(0, 1)):
        along[1] -= ((along[0] - along[1]) + (along[2] - along[1])) / 2
    return control
