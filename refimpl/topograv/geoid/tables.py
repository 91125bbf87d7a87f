"""Columns of the tables that users give."""

from typing import Any

import numpy as np

from topograv.core.arrays import FloatArray, as_floats
from topograv.core.errors import InputError


def column(table: Any, name: str) -> FloatArray:
    """A column of finite numbers."""
    if name not in table:
        have = ", ".join(map(str, table))
        raise InputError(f"the points need a column named {name}, but have {have}")
    values = as_floats(table[name], f"the column {name}")
    if not np.isfinite(values).all():
        raise InputError(f"point {np.argmin(np.isfinite(values)) + 1} has no {name}")
    return values
