"""One form for every kind of result, from which each writer takes what it needs."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from topograv.core.errors import InputError
from topograv.core.raster import EDGE_NAMES, LAT_ATTRS, LON_ATTRS
from topograv.io.table import Table

_PLACE = ("lon", "lat", "height")
_STANDARD = {"lon": LON_ATTRS, "lat": LAT_ATTRS}
_EDGES = [name for pair in EDGE_NAMES for name in pair]


class Variable(NamedTuple):
    """An array, the names of its dimensions, and its attributes."""

    dims: tuple[str, ...]
    values: np.ndarray
    attrs: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Labelled:
    """Variables in the order of a table's columns.

    Attributes:
        coordinates: The names of the variables that only say where the others are.
        settings: How the result was made.
    """

    variables: dict[str, Variable]
    coordinates: list[str]
    settings: dict[str, Any]

    @property
    def sizes(self) -> dict[str, int]:
        """The length of each dimension, slowest first."""
        ordered = sorted(self.variables.values(), key=lambda variable: -len(variable.dims))
        return {d: n for v in ordered for d, n in zip(v.dims, v.values.shape, strict=True)}

    @property
    def fields(self) -> dict[str, Variable]:
        """The variables of floating-point numbers that are not coordinates."""
        return {
            name: variable
            for name, variable in self.variables.items()
            if name not in self.coordinates and variable.values.dtype.kind == "f"
        }

    @property
    def grids(self) -> dict[str, Variable]:
        """The fields on latitude and longitude."""
        return {name: field for name, field in self.fields.items() if field.dims == ("lat", "lon")}

    def columns(self) -> dict[str, np.ndarray]:
        """Each variable spread over all dimensions and flattened."""
        sizes, columns = self.sizes, {}
        for name, (dims, values, _) in self.variables.items():
            if name in _EDGES and name in self.coordinates:
                continue
            ordered = values.transpose([dims.index(dim) for dim in sizes if dim in dims])
            spread = ordered.reshape([size if dim in dims else 1 for dim, size in sizes.items()])
            columns[name] = np.broadcast_to(spread, tuple(sizes.values())).ravel()
        return columns


def labelled(result: Any) -> Labelled:
    """Accept a :class:`Table`, a DataFrame, a Dataset or a DataArray."""
    if isinstance(result, Table):
        return _from_table(result)
    if hasattr(result, "coords"):
        return _from_xarray(result)
    if not hasattr(result, "iloc"):
        raise InputError(f"cannot write a {type(result).__name__}; pass pandas or xarray data")
    settings = dict(result.attrs)
    frame = result.reset_index() if any(result.index.names) else result
    columns = {str(name): np.asarray(frame[name]) for name in frame.columns}
    return _from_table(Table(columns, dict(settings.pop("units", {})), settings))


def plain(value: Any) -> Any:
    """A setting as a number or a text, which every format can hold."""
    value = value.tolist() if isinstance(value, np.generic | np.ndarray) else value
    if isinstance(value, bool | Mapping | list | tuple) or value is None:
        return json.dumps(value, default=plain, ensure_ascii=False)
    return value if isinstance(value, int | float) else str(value)


def _from_table(table: Table) -> Labelled:
    variables = {}
    for name, values in table.columns.items():
        attrs = {"units": table.units[name]} if name in table.units else {}
        attrs["long_name"] = table.long_names.get(name, name)
        dims: tuple[str, ...] = ("point",)
        if table.shape is not None:
            dims, values = ("lat", "lon"), np.reshape(values, table.shape)
            if name in dims:
                dims, values = (name,), values[0] if name == "lon" else values[:, 0]
        variables[name] = _variable(name, dims, values, attrs)
    coordinates = [name for name in _PLACE if name in variables]
    if len(coordinates) == len(variables):
        coordinates = [name for name in coordinates if name != "height"]
    return Labelled(variables, coordinates, dict(table.attrs))


def _from_xarray(data: Any) -> Labelled:
    if not hasattr(data, "data_vars"):
        own = {key: data.attrs[key] for key in ("units", "long_name") if key in data.attrs}
        settings = {key: value for key, value in data.attrs.items() if key not in own}
        array = data.copy(deep=False)
        array.attrs = own
        data = array.to_dataset(name=data.name or "value").assign_attrs(settings)
    if {"lat", "lon"} <= set(data.dims):
        data = data.transpose(..., "lat", "lon")
    names = dict.fromkeys([*(n for n in _PLACE if n in data.coords), *data.coords, *data.data_vars])
    variables = {
        str(name): _variable(name, data[name].dims, data[name].values, data[name].attrs)
        for name in names
    }
    return Labelled(variables, list(map(str, data.coords)), dict(data.attrs))


def _variable(name: str, dims: tuple, values: Any, attrs: Mapping[str, Any]) -> Variable:
    values = np.asarray(values)
    if values.dtype.kind == "M":
        values = np.datetime_as_string(values)
    return Variable(tuple(map(str, dims)), values, {**attrs, **_STANDARD.get(name, {})})
