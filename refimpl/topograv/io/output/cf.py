"""Writing netCDF by the CF conventions, with the attributes that GMT looks for."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from topograv.io.output.labelled import Labelled, Variable, plain


def write_netcdf(path: Path, data: Labelled) -> None:
    """Write every variable, and the settings as global attributes."""
    import netCDF4

    sizes = data.sizes
    attached = [name for name in data.coordinates if name not in sizes]
    with netCDF4.Dataset(path.absolute(), "w") as dataset:
        dataset.Conventions = "CF-1.8"
        if set(sizes) == {"point"} and {"lon", "lat"} <= set(attached):
            dataset.featureType = "point"
        dataset.setncatts(_attributes(data.settings))
        for name, size in sizes.items():
            dataset.createDimension(name, size)
        # GMT shows the first grid it finds, which should be a result and not its heights.
        for name in sorted(data.variables, key=lambda name: name in attached):
            variable = data.variables[name]
            stored = _store(dataset, name, variable, is_axis=name in sizes)
            where = [c for c in attached if set(data.variables[c].dims) <= set(variable.dims)]
            if where and name not in data.coordinates:
                stored.coordinates = " ".join(where)


def _store(dataset: Any, name: str, variable: Variable, *, is_axis: bool) -> Any:
    dims, values, attrs = variable
    attrs = {"long_name": name} | {k: v for k, v in attrs.items() if k != "actual_range"}
    legal = _legal(name)
    while legal in dataset.variables or (legal in dataset.dimensions and not is_axis):
        legal += "_"
    if values.dtype.kind not in "fiub":
        stored = dataset.createVariable(legal, str, dims)
        stored[...] = values.astype(str).astype(object)
    else:
        values = values.astype(np.int8) if values.dtype.kind == "b" else values
        fill = np.nan if values.dtype.kind == "f" and not is_axis else False
        stored = dataset.createVariable(legal, values.dtype, dims, fill_value=fill)
        stored[...] = values
        if (finite := values[np.isfinite(values)]).size:
            stored.actual_range = np.array([finite.min(), finite.max()])
    stored.setncatts(_attributes(attrs))
    return stored


def _attributes(attrs: dict[str, Any]) -> dict[str, Any]:
    return {_legal(key): plain(value) for key, value in attrs.items() if value is not None}


def _legal(name: str) -> str:
    return re.sub(r"^[\W_]+|[/\x00-\x1f]", "_", str(name).strip()).lstrip("_")[:200] or "unnamed"
