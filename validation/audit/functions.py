"""topograv's public computing functions, and a probe on each that can also negate its result."""

import copy
import functools
import importlib
import inspect
import pkgutil
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from audit.switch import GAIN, REAL, SEEN, TABLE

_NO_COMPUTING = ("topograv.cli", "topograv.io", "read_", "load_", "write_", "as_")
_METHODS = ("__call__", "layers", "compensation", "fields", "filtered", "equivalent_height")
"""A class computes if it has one of these. The first that it defines or inherits is probed."""

_PLACES = {"lon", "lat", "height", "time"}
_PAYLOADS = ("series", "amplitudes", "layers", "parts", "columns", "values", "density", "lat")


def computing_functions() -> dict[Any, list[str]]:
    """Each public function or class that computes, with its full public names."""
    import topograv

    found: dict[Any, list[str]] = {}
    modules = [module.name for module in pkgutil.walk_packages(topograv.__path__, "topograv.")]
    for module in ["topograv", *modules]:
        if module.startswith(_NO_COMPUTING) or module.endswith("cluster"):
            continue
        package = importlib.import_module(module)
        for name in getattr(package, "__all__", []) if hasattr(package, "__path__") else []:
            value = getattr(package, name)
            computes = _method(value) if inspect.isclass(value) else inspect.isroutine(value)
            if computes and not name.startswith(_NO_COMPUTING):
                found.setdefault(value, []).append(f"{module}.{name}")
    return found


def probe(first: int) -> dict[int, list[str]]:
    """Wire every computing function to a switch, from this number on. Return their names."""
    functions = computing_functions()
    methods = {value: getattr(value, _method(value)) for value in functions if _method(value)}
    probes = {}
    for number, value in enumerate(functions, first):
        if value in methods:
            setattr(value, _method(value), _probed(methods[value], number))
        else:
            probes[id(value)] = _probed(value, number)
    for name, module in list(sys.modules.items()):
        if name.startswith(("topograv", "gravcheck")):
            registries = [value for value in vars(module).values() if isinstance(value, dict)]
            for names in (vars(module), *registries):
                names.update({k: probes[id(v)] for k, v in names.items() if id(v) in probes})
    return dict(enumerate(functions.values(), first))


def negated(result: Any) -> Any:
    """A result with the opposite sign. Coordinates and labels stay as they are."""
    match result:
        case pd.DataFrame():
            values = result.select_dtypes(float).columns.difference(list(_PLACES))
            return result.assign(**{name: -result[name] for name in values})
        case xr.Dataset():
            return result.assign({name: negated(values) for name, values in result.items()})
        case xr.DataArray():
            return result.copy(data=negated(result.values))
        case float() | np.ndarray() if np.asarray(result).dtype.kind in "fc":
            return -result
        case dict():
            return {k: values if k in _PLACES else negated(values) for k, values in result.items()}
        case list() | tuple():
            items = [negated(item) for item in result]
            return getattr(result, "_make", type(result))(items)
    if name := next((key for key in _PAYLOADS if key in getattr(result, "__dict__", ())), None):
        result = copy.copy(result)
        vars(result)[name] = negated(vars(result)[name])
    elif hasattr(result, "lon_edges"):  # a grid has no sign, so it is shrunk
        result = type(result)(result.lon_edges, result.lat_edges / 2)
    return result


def _method(value: Any) -> str:
    parents = value.__mro__[:-1] if inspect.isclass(value) else ()
    own = (
        name for kind in parents for name in _METHODS if inspect.isfunction(vars(kind).get(name))
    )
    return next(own, "")


def _probed(function: Callable[..., Any], number: int) -> Callable[..., Any]:
    @functools.wraps(function)
    def probed(*arguments: Any, **options: Any) -> Any:
        result = function(*arguments, **options)
        TABLE[number, SEEN] |= REAL
        return result if TABLE[number, GAIN] == 1 else negated(result)

    return probed
