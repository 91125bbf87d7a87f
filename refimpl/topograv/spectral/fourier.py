"""Fourier transforms in SciPy's conventions, by ducc0 where it is installed.

The sizes of grids are seldom smooth numbers, and on those ducc0 is four times as fast.
"""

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


def idct(values: FloatArray, axis: int, kind: int = 2) -> FloatArray:
    """The inverse of the cosine transform of type 1 or 2."""
    if not uses_ducc():
        return fft.idct(values, kind, axis=axis)
    from ducc0.fft import dct

    return dct(values, _INVERSE_TYPE[kind], axes=(axis,), inorm=2)


def idst(values: FloatArray, axis: int, kind: int = 2) -> FloatArray:
    """The inverse of the sine transform of type 1 or 2."""
    if not uses_ducc():
        return fft.idst(values, kind, axis=axis)
    from ducc0.fft import dst

    return dst(values, _INVERSE_TYPE[kind], axes=(axis,), inorm=2)
