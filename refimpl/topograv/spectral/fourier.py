"""Fourier transforms in SciPy's conventions, by ducc0 where it is installed.

The sizes of grids are seldom smooth numbers, and on those ducc0 is four times as fast.
"""

from functools import partial

import numpy as np
from scipy import fft

from topograv.core.arrays import FloatArray
from topograv.spectral.rings import ComplexArray, uses_ducc

_INVERSE_TYPE = {1: 1, 2: 3}


def rfft(values: FloatArray, threads: int) -> ComplexArray:
    """The spectrum of each row."""
    if not uses_ducc():
        return fft.rfft(values, workers=threads)
    from ducc0.fft import r2c

    return r2c(values, axes=(1,), nthreads=threads)


def _trigonometric(
    name: str, inverse: bool, values: np.ndarray, axis: int, kind: int = 2
) -> FloatArray:
    """A cosine or sine transform of type 1 or 2, or its inverse."""
    if not uses_ducc():
        return getattr(fft, f"i{name}" if inverse else name)(values, kind, axis=axis)
    import ducc0.fft

    kind, norm = (_INVERSE_TYPE[kind], 2) if inverse else (kind, 0)
    return getattr(ducc0.fft, name)(values, kind, axes=(axis,), inorm=norm)


dct, idct = partial(_trigonometric, "dct", False), partial(_trigonometric, "dct", True)
dst, idst = partial(_trigonometric, "dst", False), partial(_trigonometric, "dst", True)
