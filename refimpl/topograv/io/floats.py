"""Many floats to and from text, with every digit.

A list of numbers is JSON, which pydantic's core reads and writes several times faster than
``float`` and ``repr`` do one at a time. Both ways are correctly rounded.
"""

from collections.abc import Sequence

import numpy as np
from pydantic_core import from_json, to_json

from topograv.core.arrays import FloatArray

_IN_A_NUMBER = b"0123456789+-.eE"


def to_floats(cells: Sequence[str]) -> FloatArray:
    """What ``float`` makes of each cell, and its ValueError if one is no number."""
    text = ",".join(cells).encode(errors="replace")
    if text.translate(None, _IN_A_NUMBER) == b"," * (len(cells) - 1) and all(cells):
        try:
            return np.array(from_json(b"[" + text + b"]"), float)
        except (ValueError, OverflowError):
            pass  # such as .5 or +1, which JSON does not allow
    return np.array(list(map(float, cells)))


def to_texts(values: FloatArray) -> list[str]:
    """The shortest text that reads back as each value."""
    text = to_json(values.tolist(), inf_nan_mode="constants").decode()[1:-1]
    return text.replace("NaN", "nan").replace("Infinity", "inf").split(",") if text else []
