"""Masses that are stated normal by normal, so that they can slope and be graded in any way."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gravcheck.truth.bodies import Array, Body, Sheet

Indices: TypeAlias = NDArray[np.intp]


class Spots(NamedTuple):
    """Places in the patches of a solid. The arrays broadcast against each other.

    Attributes:
        east: From 0 on the patch's western side to 1 on its eastern.
        north: Likewise, from south to north.
        lat: In degrees.
    """

    row: Indices
    column: Indices
    east: Array
    north: Array
    lat: Array

    def through(self, lattice: Array) -> Array:
        """The biquadratic function with given values on all the patches' edges and middles."""
        row, column = 2 * self.row, 2 * self.column
        along = [
            _parabola([lattice[row + i, column + j] for j in range(3)], self.east) for i in range(3)
        ]
        return _parabola(along, self.north)


class Column(NamedTuple):
    """What lies on some normals, between two heights in metres.

    Attributes:
        density: The coefficients of 1, h, h², … in kg/m³. It counts as negative where ``end``
            is below ``start``. A single layer has one, in kg/m², and lies at ``start``.
    """

    start: ArrayLike
    end: ArrayLike
    density: Sequence[ArrayLike]


@dataclass(frozen=True, eq=False)
class Solid:
    """Masses on patches between ascending edges in degrees.

    Attributes:
        column: The masses at any spots. Within a patch they must vary smoothly, and about as
            slowly as a parabola does, except across the shore.
        shore: A lattice for :meth:`Spots.through`, along whose zeros the masses have a kink.
        is_sheet: Whether this is a single layer.
    """

    lon_edges: Array
    lat_edges: Array
    column: Callable[[Spots], Column]
    shore: Array | None = None
    is_sheet: bool = False

    def at(self, spots: Spots) -> Array:
        """The rows start, end and the density's coefficients, each with the spots' shape."""
        start, end, density = self.column(spots)
        return np.array(np.broadcast_arrays(spots.east, spots.north, start, end, *density)[2:])


def solid_of(body: Body) -> Solid:
    """Flat-topped blocks of even density, or a single layer, as a solid."""
    lon, lat = np.asarray(body.lon_edges, float), np.asarray(body.lat_edges, float)
    faces = (body.height,) * 2 if isinstance(body, Sheet) else (body.bottom, body.top)
    cells = [np.broadcast_to(a, (lat.size - 1, lon.size - 1)) for a in (*faces, body.density)]

    def column(spots: Spots) -> Column:
        start, end, density = (values[spots.row, spots.column] for values in cells)
        return Column(start, end, [density])

    return Solid(lon, lat, column, is_sheet=isinstance(body, Sheet))


def power_form(values: Sequence[Array] | Array) -> Array:
    """The coefficients of 1, x and x² of the parabola with three values at 0, ½ and 1."""
    first, second = values[1] - values[0], values[2] - values[1]
    return np.array([values[0], 3 * first - second, 2 * (second - first)])


def _parabola(values: Sequence[Array], x: Array) -> Array:
    c, b, a = power_form(values)
    return c + x * (b + x * a)
