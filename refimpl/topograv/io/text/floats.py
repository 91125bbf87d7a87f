"""Many floats to and from text, with every digit.

A list of numbers is JSON, which pydantic's core reads and writes several times faster than
``float`` and ``repr`` do one at a time. Both ways are correctly rounded.
"""

import numpy as np
from pydantic_core import from_json, to_json

from topograv.core.arrays import FloatArray

_IN_A_NUMBER = b"0123456789+-.eE"


def from_text(text: str, rows: int, width: int, delimiter: str = ",") -> FloatArray | None:
    """The table in so many lines, or None unless all cells are numbers as JSON has them.

    Those have no space around them, and are not written like .5, +1 or 01.
    """
    raw, mark = text.encode(errors="replace"), delimiter.encode()
    if raw.translate(None, _IN_A_NUMBER) + b"\n" != (mark * (width - 1) + b"\n") * rows:
        return None
    listed = raw.translate(bytes.maketrans(mark + b"\n", b",,"))
    try:
        return np.array(from_json(b"[" + listed + b"]"), float).reshape(rows, width)
    except (ValueError, OverflowError):
        return None


def to_text(table: FloatArray) -> str:
    """Lines of values between commas, each as the shortest text that reads back the same."""
    text = to_json(table.tolist(), inf_nan_mode="constants")[2:-2].replace(b"],[", b"\n").decode()
    if np.isfinite(table).all():
        return text
    return text.replace("NaN", "nan").replace("Infinity", "inf")
