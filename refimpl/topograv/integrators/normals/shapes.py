"""Layers with traits in the plain form that compiled kernels take."""

import math
from collections import namedtuple
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from numpy.polynomial.polynomial import polyder

from topograv.core.arrays import FloatArray
from topograv.core.compiled.simd import WIDTH
from topograv.core.ellipsoid import Ellipsoid
from topograv.core.errors import InputError
from topograv.core.grid import Grid
from topograv.core.layers import Layer, SurfaceLayer, VolumeLayer
from topograv.core.patches import Patches
from topograv.core.volumes import polynomial_at
from topograv.integrators.tesseroids.cells import Block, Cells, Job, pack

MOST_TERMS = 24
"""Of a polynomial in height."""

BOTTOM, TOP, DENSITY, WHERE, CAP = range(5)
"""The parts of a cell, in the order of :class:`Slopes`, and the rim of a cap."""

ROUGHNESS, CHANGES, _HEAD = 4, 5, 11


class Shapes(NamedTuple):
    """What varies within the cells of a layer, one record a cell.

    A record is a column of ``records``, so that one load takes the same number of eight cells.
    It begins with the lowest and the highest height of the bottom and of the top. At
    ``ROUGHNESS`` it says by how many kg/m² the load varies, which is infinite in a cell with a
    shore, and at ``CHANGES`` it has the cell's :class:`Changes`. Then each part has its 1 or 9
    coefficients and its outer polynomial, and the density's gradient follows.
    """

    records: FloatArray
    starts: tuple[int, ...]  # where each part begins, and the gradient
    sizes: tuple[int, ...]  # each part's coefficients
    outers: tuple[int, ...]  # the terms of each part's outer polynomial
    outer_terms: int  # the most of those, and at least 2
    terms: int  # of the density
    scale: float  # metres over which the density's gradient changes it by as much as it is
    e2: float
    single: bool
    even: bool  # whether the cells are level and of one density each, and none is upside down
    reach: float = 0.0  # metres within which the quick lines serve


if TYPE_CHECKING:

    class ShapedCells(Cells):
        """A layer's bounds, for the tree, with its shapes and its settings."""

        shapes: Shapes
        job: Job
        strict_job: Job

        def __new__(cls, *fields: Any) -> Self:
            """From all the fields in turn."""

else:  # a named tuple cannot inherit fields
    ShapedCells = namedtuple("ShapedCells", [*Cells._fields, "shapes", "job", "strict_job"])


def pack_shapes(layer: Layer) -> tuple[Cells, Block, Shapes] | None:
    """A layer's bounds, the block that holds them all, and its shapes; None if it has no mass."""
    grid, terms = layer.grid, (layer.density, *layer.density_gradient)
    envelope: Layer
    if isinstance(layer, SurfaceLayer):
        envelope, scale = layer, math.inf
    else:
        densest, scale = gauge_density(layer.bottom, layer.top, terms)
        densest = np.where(layer.patches().where.bounds()[1] > 0, densest, 0.0)
        envelope = VolumeLayer(grid, layer.bottom, layer.top, np.copysign(densest, layer.density))
    if (packed := pack(envelope)) is None:
        return None
    cells, block = packed
    fine = Grid(cells.lon_edges[: block.end_column + 1], cells.lat_edges[: block.end_row + 1])
    parts = [part.on(fine) for part in layer.patches()]
    gradient = [Patches.level(grid, term).on(fine).control[0, 0] for term in terms[1:]]
    numbers = [(part.control, part.outer) for part in parts]
    faces = [*parts[BOTTOM].bounds(), *parts[TOP].bounds()]
    return cells, block, as_shapes(faces, numbers, gradient, scale, layer.ellipsoid, cells.single)


def as_shapes(
    faces: Sequence[FloatArray],
    parts: Sequence[tuple[FloatArray, FloatArray | None]],
    gradient: Sequence[FloatArray],
    scale: float,
    ellipsoid: Ellipsoid | None,
    single: bool,
) -> Shapes:
    """The records of any array of cells, from the faces' bounds and each part's two arrays."""
    if len(gradient) >= MOST_TERMS:
        raise InputError(f"a density's degree may be {MOST_TERMS - 1} at most, not {len(gradient)}")
    columns = [*faces, *[np.zeros(())] * (_HEAD - ROUGHNESS)]
    starts, sizes, outers = [], [], []
    for control, outer in parts:
        starts.append(len(columns))
        sizes.append(len(control) ** 2)
        outers.append(0 if outer is None else len(outer))
        columns += [values for line in control for values in line]
        columns += [] if outer is None else list(outer)
    starts.append(len(columns))
    columns += gradient
    # An odd number of cache lines keeps a record's numbers from evicting each other.
    count = faces[0].size
    records = np.zeros((len(columns), WIDTH * (count // WIDTH + 2 | 1)))
    for numbers, values in zip(records, columns, strict=True):
        if values.any():  # zeros take no memory until they are written
            numbers[:count].reshape(faces[0].shape)[...] = values
    layout = tuple(starts), tuple(sizes), tuple(outers), max(2, *outers), 1 + len(gradient)
    even = max(sizes) == 1 and not gradient and bool((faces[0] <= faces[2]).all())
    e2 = 0.0 if ellipsoid is None else float(ellipsoid.e2)
    return Shapes(records, *layout, float(scale), e2, single, even)


def gauge_density(
    low: FloatArray, high: FloatArray, terms: Sequence[FloatArray]
) -> tuple[FloatArray, float]:
    """A bound of each cell's density between two heights, and the ``scale`` of its gradient."""
    if len(terms) == 1:
        return np.abs(terms[0]), math.inf
    middle, half = (low + high) / 2, (high - low) / 2
    stacked = np.array(np.broadcast_arrays(*terms))
    taylor = [
        np.abs(polynomial_at(polyder(stacked, k), middle)) / math.factorial(k)
        for k in range(len(terms))
    ]
    bound = polynomial_at(taylor, half)
    most = max(bound.max(), 1e-300)
    steepest = max((term.max() / most) ** (1 / k) for k, term in enumerate(taylor) if k)
    return bound, 1 / max(steepest, 1e-300)
