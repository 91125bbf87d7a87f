"""Cells without a value."""

import numpy as np

from topograv.core.arrays import BoolArray, FloatArray
from topograv.core.errors import InputError
from topograv.io.doubts import option

VOID_CODES = (-32768, -32767, 32767, -99999, 99999, -999999, -2147483648)
"""What files usually hold for "no data"."""

_LARGEST = 1e29


def find_voids(values: FloatArray) -> BoolArray:
    """The cells that hold NaN or a usual code for "no data".

    ±9999 is a real depth or a synthetic height where other values come near it.
    """
    void = ~(np.abs(values) < _LARGEST)
    low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    for code in VOID_CODES:
        if low <= code <= high:
            void |= values == code
    for code in (-9999, 9999):
        if low <= code <= high and (coded := values == code).any():
            others = values[~(coded | void)] * np.sign(code)
            if others.size and others.max() < 9000:
                void |= coded
    return void


def fill_voids(values: FloatArray, voids: float | str) -> FloatArray:
    """Replace NaN by a number, or by the value of the ``nearest`` cell that has one."""
    void = np.isnan(values)
    if voids != "nearest":
        try:
            return np.where(void, float(voids), values)
        except ValueError:
            raise InputError(
                f"voids are filled with a number or with {option('voids', 'nearest')}, "
                f"not {voids!r}"
            ) from None
    if void.all():
        raise InputError("every cell is a void")
    if not void.any():
        return values
    from scipy.ndimage import distance_transform_edt

    nearest = distance_transform_edt(void, return_distances=False, return_indices=True)
    return values[tuple(nearest)]
