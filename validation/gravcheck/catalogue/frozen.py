"""Truths that are slow to compute, stored beside their case with a fingerprint of the inputs."""

import hashlib
import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gravcheck.catalogue.case import OWN_DEM, Context
from gravcheck.formats import VERSION, read_json, sha256, write_text
from topograv import __version__
from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError


def frozen(
    context: Context,
    compute: Callable[[], Mapping[str, ArrayLike]],
    inputs: Mapping[str, Any],
    name: str = "truth",
) -> dict[str, FloatArray]:
    """What ``compute`` gave when ``gravcheck freeze`` last ran the case.

    With the user's own DEM nothing frozen applies, and ``compute`` is called instead. With the
    user's own constants it is called once, and its values are kept in the user's cache.

    Args:
        context: The case's.
        compute: Gives arrays by name.
        inputs: All that the values depend on: texts, numbers, arrays or None. If any has
            changed by more than rounding, the stored values are refused.
        name: Tells the frozen files of one case apart: ``<case>.<name>.json``.

    Returns:
        The arrays by name.

    Raises:
        InputError: The stored file is missing, or was made from other inputs.
    """
    if OWN_DEM in context.inputs:
        return {key: np.asarray(values, float) for key, values in compute().items()}
    path = context.path.with_suffix(f".{name}.json")
    prints = {key: _fingerprint(value) for key, value in inputs.items()}
    if context.constants:
        path = _in_cache(context, name, prints)
        if not path.is_file():
            values = {key: np.asarray(array, float) for key, array in compute().items()}
            with suppress(OSError, InputError):
                _store(path, prints, values)
            return values
    elif context.freezing:
        _store(path, prints, compute())
    remedy = "make it with: gravcheck freeze CASE"
    if not path.is_file():
        raise InputError(f"the frozen truth {path.name} is missing; {remedy}")
    stored = read_json(path)
    for key in sorted(prints.keys() | stored["inputs"].keys()):
        if not _same(prints.get(key), stored["inputs"].get(key)):
            raise InputError(f"{key} has changed since {path.name} was frozen; {remedy}")
    return {key: np.array(values, float) for key, values in stored["values"].items()}


def _in_cache(context: Context, name: str, prints: dict[str, Any]) -> Path:
    """A name that changes with the case, its inputs, and the code that computes truths."""
    import pooch

    code = sorted(Path(__file__).parents[1].glob("truth/**/*.py"))
    sources = [sha256(path) for path in (context.path, *code)]
    key = json.dumps([__version__, name, prints, sources, sorted(context.constants.items())])
    return (
        pooch.os_cache("gravcheck") / "truths" / f"{hashlib.sha256(key.encode()).hexdigest()}.json"
    )


def _store(path: Path, prints: dict[str, Any], values: Mapping[str, ArrayLike]) -> None:
    def section(items: Mapping[str, Any]) -> str:
        lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in items.items())
        return "{\n" + ",\n".join(lines) + "\n }"

    arrays = {key: np.asarray(array, float) for key, array in values.items()}
    plain = {key: np.where(np.isnan(a), None, a).tolist() for key, a in arrays.items()}  # type: ignore[call-overload]
    write_text(
        path,
        f'{{\n "schema_version": {VERSION},\n "made_by": "gravcheck freeze",\n'
        f' "inputs": {section(prints)},\n "values": {section(plain)}\n}}\n',
    )


def _fingerprint(value: Any) -> Any:
    """An array's size and two weighted sums. Unlike a hash, they survive a change of last bits."""
    if value is None or isinstance(value, str):
        return value
    array = np.nan_to_num(np.asarray(value, float).ravel())
    weights = 1 + (np.arange(array.size) * 40503 % 65521) / 65521
    return [array.size, float(np.sum(np.abs(array) * weights)), float(np.sum(array * weights))]


def _same(now: Any, then: Any) -> bool:
    if not (isinstance(now, list) and isinstance(then, list)):
        return bool(now == then)
    return bool(np.allclose(now, then, rtol=0, atol=1e-13 * now[1])) and now[0] == then[0]
