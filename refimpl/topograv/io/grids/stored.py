"""A grid as its file holds it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import BoolArray, FloatArray, IntArray, as_floats
from topograv.core.axes import Arrangement, cells_from_bounds, cells_from_centres
from topograv.core.errors import InputError
from topograv.core.rounding import header_origin, header_step
from topograv.io.crs import Frame
from topograv.io.doubts import option
from topograv.io.limits import check_shape
from topograv.io.voids import find_voids

BEYOND = -np.inf
"""The value of a cell that the data do not reach, as against a void within them."""

DEGREES = "degrees"


@dataclass(frozen=True, eq=False)
class StoredGrid:
    """Coordinates in the file's order, and a way to read values.

    Attributes:
        x: The centres of the columns.
        y: The centres of the rows.
        read: Returns a block of rows and columns, scaled, and masked where the file says so.
        units: The unit of the values, if the file names one.
        void: The value that marks a void, if the file names one that ``read`` does not mask.
        bounds: Both edges of each column and of each row, if the centres do not imply them.
        frame: The reference system that the file states.
        axis_unit: The unit of ``x`` and ``y``, if the file states one: :data:`DEGREES` or another.
        shear: In a rotated grid, the change of x from row to row and of y from column to column.
            ``x`` then belongs to the first row and ``y`` to the first column.
        down: Whether the file says that its values are depths.
        partial: Whether ``read`` may give :data:`BEYOND`.
    """

    x: FloatArray
    y: FloatArray
    read: Callable[[slice, slice], ArrayLike]
    name: str = "value"
    units: str | None = None
    void: float | None = None
    bounds: tuple[FloatArray, FloatArray] | None = None
    frame: Frame = field(default_factory=Frame)
    axis_unit: str | None = None
    shear: tuple[float, float] = (0.0, 0.0)
    down: bool = False
    partial: bool = False

    @classmethod
    def regular(cls, x: "Axis", y: "Axis", read: Callable, **others: Any) -> Self:
        """A grid whose header gives its origin and its steps."""
        check_shape(y.count, x.count)
        bounds = (x.bounds(), y.bounds()) if min(x.count, y.count) == 1 else None
        return cls(x.centres(), y.centres(), read, bounds=bounds, **others)

    def is_void(self, values: FloatArray) -> BoolArray:
        """Which of the values that were read mark a void."""
        void = find_voids(values)
        return void if self.void is None else void | (values == self.void)

    @property
    def fits_degrees(self) -> bool:
        """Whether the coordinates are small enough to be degrees."""
        return not ((np.abs(self.x) > 720).any() or (np.abs(self.y) > 360).any())

    def cells(self) -> Arrangement:
        """The cells, if the coordinates are longitudes and latitudes."""
        if self.bounds:
            return cells_from_bounds(*self.bounds)
        return cells_from_centres(self.x, self.y)

    def take(self, rows: IntArray, columns: IntArray) -> FloatArray:
        """Read any rows and columns, in one block for each run of the file's columns."""
        values = np.empty((rows.size, columns.size))
        runs = np.split(columns, np.flatnonzero(np.abs(np.diff(columns)) > 1) + 1)
        down, done = slice(int(rows.min()), int(rows.max()) + 1), 0
        for run in runs if len(runs) <= 3 else [columns]:
            across = slice(int(run.min()), int(run.max()) + 1)
            block = as_floats(self.read(down, across), "the grid's values")
            values[:, done : done + run.size] = block[_compact(rows)][:, _compact(run)]
            done += run.size
        return values


def _compact(indices: IntArray) -> IntArray | slice:
    """Indices into the block that they span: a slice if they run through it, to spare a copy."""
    for step in (1, -1):
        if (np.diff(indices) == step).all():
            return slice(None, None, step)
    return indices - indices.min()


@dataclass(frozen=True)
class Axis:
    """Evenly spaced cells, from a header whose numbers may be rounded.

    Attributes:
        origin: The centre of the first cell, or with ``from_edge`` its outer edge.
        step: Negative if the coordinate descends.
    """

    origin: float
    step: float
    count: int
    from_edge: bool = False

    def centres(self) -> FloatArray:
        """The coordinates of the cells."""
        if not (abs(self.origin) < 1e9 and 1e-9 < abs(self.step) < 1e9):
            raise InputError(f"the header's origin {self.origin:g} or step {self.step:g} is wrong")
        step = header_step(abs(self.step))
        steps = np.arange(self.count) + self.from_edge / 2
        return header_origin(self.origin, step) + math.copysign(step, self.step) * steps

    def bounds(self) -> FloatArray:
        """Both edges of each cell."""
        return self.centres()[:, None] + header_step(abs(self.step)) * np.array([-0.5, 0.5])


def from_array(values: np.ndarray) -> Callable[[slice, slice], ArrayLike]:
    """The ``read`` of values that are in memory, or mapped into it."""
    return lambda rows, columns: values[rows, columns]


def choose_variable(names: Sequence[str], variable: str | None, usual: Sequence[str] = ()) -> int:
    """The index of the grid that was asked for, of the only one, or of the only usual one."""
    listed = ", ".join(names[:8]) + ", …" * (len(names) > 8)
    if variable is not None:
        if variable not in names:
            raise InputError(f"it has no grid named {variable!r}, only {listed}")
        return names.index(variable)
    likely = [name for name in names if name in usual] if len(names) > 1 else names
    if len(likely) != 1:
        example = option("variable", names[0])
        raise InputError(f"it holds the grids {listed}; choose one, as in {example}")
    return names.index(likely[0])
