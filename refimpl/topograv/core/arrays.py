"""Array types, and the conversion of user input to them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from topograv.core.errors import InputError

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]

Numbers: TypeAlias = Any
"""A number or an array, where a function only does arithmetic or indexing with it."""


def as_floats(values: ArrayLike, name: str) -> FloatArray:
    """Convert to float64, with NaN where a masked array is masked."""
    try:
        if isinstance(values, np.ma.MaskedArray):
            return np.ma.filled(values.astype(np.float64), np.nan)
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers: {error}") from error
