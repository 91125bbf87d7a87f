"""Grids as text with one cell a line, in any order."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.errors import InputError
from topograv.io.grids.stored import DEGREES, StoredGrid, choose_variable, from_array
from topograv.io.limits import check_cells
from topograv.io.text.angles import in_degrees
from topograv.io.text.columns import (
    apply_names,
    coordinate_order,
    order_unknown,
    require_column,
)
from topograv.io.text.delimited import open_sheet
from topograv.io.text.headings import Heading, find_column, heading
from topograv.io.text.opening import TextFile

# By how many degrees the labels of one row or column may differ; the least that works is taken.
_JITTERS = (1e-11, 2e-9, 2e-7, 2e-6, 2e-5, 1.1e-4)


def read(
    file: TextFile, variable: str | None, columns: str | Sequence[str] | None, *, heights: bool
) -> StoredGrid:
    """Read longitude, latitude and one value."""
    sheet = open_sheet(file)
    if sheet.width < 3:
        raise InputError("a grid as text needs three columns: two coordinates and a value")
    if columns is not None:
        names, assigned = apply_names(sheet.header, sheet.width, columns)
    elif sheet.header is not None:
        names, assigned = sheet.header, {}
    elif sheet.width == 3:
        first, second, value = sheet.numbers({f"column {i + 1}": i for i in range(3)}).values()
        order = coordinate_order(first, second, ",height")
        return gridded(**dict(zip(order, (first, second), strict=True)), value=value)
    else:
        raise order_unknown(",height")

    indices = {role: require_column(names, assigned, role) for role in ("lon", "lat")}
    others = [index for index in range(sheet.width) if index not in indices.values()]
    candidates = [names[index] for index in others]
    if heights and variable is None and "height" in assigned:
        indices["value"] = assigned["height"]
    else:
        height = find_column(candidates, "height") if heights and variable is None else None
        usual = ["value"] if height is None else [candidates[height]]
        indices["value"] = others[choose_variable(candidates, variable, usual)]
    numbers = sheet.numbers(indices)
    headings = {role: heading(names[index]) for role, index in indices.items()}
    axis_units = []
    for role in ("lon", "lat"):
        numbers[role], unit = axis_labels(numbers[role], headings[role], role)
        axis_units.append(unit)
    unit = headings["value"].unit or None
    return replace(
        gridded(**numbers), name=names[indices["value"]], units=unit, axis_unit=axis_units[0]
    )


def axis_labels(values: FloatArray, named: Heading, role: str) -> tuple[FloatArray, str | None]:
    """Coordinates, in degrees if their unit is an angle, and their unit if the heading tells it."""
    if (degrees := in_degrees(values, named.unit, role)) is None:
        return values, named.unit
    return degrees, DEGREES if named.unit or named.is_geographic else None


def gridded(lon: FloatArray, lat: FloatArray, value: FloatArray) -> StoredGrid:
    """Arrange a list of cells in rows and columns. Cells that the list lacks are voids."""
    if (lost := ~(np.isfinite(lon) & np.isfinite(lat))).any():
        raise InputError(f"row {np.argmax(lost) + 1} of the table has no coordinate")
    distinct = np.unique(lon), np.unique(lat)
    trials = [[_merged(labels, jitter) for labels in distinct] for jitter in _JITTERS]
    x, y = next((t for t in trials if t[0].size * t[1].size == value.size), trials[0])
    if x.size * y.size > 20 * value.size or (value.size > 3 and min(x.size, y.size) == value.size):
        raise InputError(
            f"its {value.size:,} points lie on no grid: they have {x.size:,} longitudes "
            f"and {y.size:,} latitudes"
        )
    check_cells(y.size, x.size)
    cell = _index(y, lat) * x.size + _index(x, lon)
    values = np.full(y.size * x.size, np.nan)
    values[cell] = value
    if (clash := (values[cell] != value) & ~np.isnan(value)).any():
        row = int(np.argmax(clash))
        raise InputError(f"the cell at lon {lon[row]:.7g}°, lat {lat[row]:.7g}° has two values")
    return StoredGrid(x, y, from_array(values.reshape(y.size, x.size)))


def _merged(labels: FloatArray, jitter: float) -> FloatArray:
    """The first of each run of ascending labels that lie within ``jitter`` of each other."""
    return labels[np.diff(labels, prepend=-np.inf) > jitter]


def _index(labels: FloatArray, coordinates: FloatArray) -> IntArray:
    return np.searchsorted(labels, coordinates, side="right") - 1
