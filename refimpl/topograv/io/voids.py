"""Cells without a value."""

import numpy as np

from topograv.core.arrays import BoolArray, FloatArray
from topograv.core.errors import InputError
from topograv.io.doubts import option

VOID_CODES = (-32768, -32767, 32767, -99999, 99999, -999999, -2147483648)
"""What files usually hold for "no data"."""

_NINES = (-999, -999.25, -999.9, -999.99, -9999, -9999.9, -9999.99, 9999, 9999.9, 9999.99, 9999.999)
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


def missing_values(values: FloatArray, *, is_height: bool) -> BoolArray:
    """The rows of a table's column that hold a code for "unknown".

    A code that is a possible value counts only if there are others and none comes near it.
    Positive ones are heights of flight, except for GRAVSOFT's 9999 among stations on the ground.
    """
    codes = np.array([code for code in (*VOID_CODES, *_NINES) if code < 0 or not is_height])
    coded = np.isin(values, [*codes, *_NINES])
    others, void = values[~coded], np.zeros(values.shape, bool)
    for code in np.unique(values[coded]):
        alone = not (np.abs(others - code) < 0.3 * abs(code)).any()
        sure = code in VOID_CODES or (alone and (others.size or code <= -9999 or code % 1))
        void |= (values == code) & bool(sure)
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
