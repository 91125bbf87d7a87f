"""Many floats to and from text, with every digit.

A list of numbers is JSON, which pydantic's core reads and writes several times faster than
``float`` and ``repr`` do one at a time. Both ways are correctly rounded.
"""

from collections.abc import Sequence

import numpy as np
from pydantic_core import from_json, to_json

from topograv.core.arrays import FloatArray

_IN_A_NUMBER = b"0123456789+-.eE"


def plain_floats(cells: Sequence[str]) -> FloatArray | None:
    """The cells' numbers, or None unless all are written as JSON has them: not as .5, +1 or 01."""
    text = ",".join(cells).encode(errors="replace")
    if not text or text.translate(None, _IN_A_NUMBER) != b"," * (len(cells) - 1):
        return None
    try:
        return np.array(from_json(b"[" + text + b"]"), float)
    except (ValueError, OverflowError):
        return None


def to_texts(values: FloatArray) -> list[str]:
    """The shortest text that reads back as each value."""
    text = to_json(values.tolist(), inf_nan_mode="constants").decode()[1:-1]
    return text.replace("NaN", "nan").replace("Infinity", "inf").split(",") if text else []
