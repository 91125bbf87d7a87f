"""Gravity models in GeographicLib's binary format, which is how EGM2008 is distributed."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.io.harmonics.gfc import checked_degree

POTENTIAL, ZETA_TO_N = 0, 1


@dataclass(frozen=True)
class EgmFile:
    """A text file of constants, ``NAME.egm``, beside the coefficients in ``NAME.egm.cof``."""

    path: Path

    def constant(self, key: str, default: float | None = None) -> float:
        """A number from the text file."""
        for words in map(str.split, self.path.read_text(encoding="ascii").splitlines()):
            if words[:1] == [key]:
                return float(words[1])
        if default is None:
            raise InputError(f"{self.path} does not give {key}")
        return default

    def coefficients(self, which: int, max_degree: int | None = None) -> FloatArray:
        """One of the two sets as ``[C or S, n, m]``.

        After an 8-byte name, each set is its degree and order as two 32-bit integers, C by
        order, and S by order from 1, all little-endian.
        """
        content = np.memmap(f"{self.path}.cof", "<f8", "r")
        position = 1
        for _ in range(which + 1):
            degree, order = map(int, content[position : position + 1].view("<i4"))
            lengths = degree + 1 - np.arange(order + 1)
            starts = position + 1 + np.cumsum([0, *lengths, *lengths[1:]])
            position = int(starts[-1])
        if position > content.size:
            raise InputError(f"{self.path}.cof is cut short")
        size = checked_degree(max_degree, degree) + 1
        values = np.zeros((2, size, size))
        for m in range(min(order + 1, size)):
            values[0, m:, m] = content[starts[m] :][: size - m]
            if m:
                values[1, m:, m] = content[starts[order + m] :][: size - m]
        return values
