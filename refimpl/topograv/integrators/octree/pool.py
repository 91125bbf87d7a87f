"""Room for the numbers of a tree's lattices, which bounds the fast method's memory."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.compiled.simd import aligned

CAPACITY = 100_000_000
"""Numbers, so 800 MB. The system provides only the pages that are written to."""


class Pool:
    """One array that threads append to. Reusing it spares the cost of fresh pages."""

    def __init__(self) -> None:
        self.numbers = aligned(CAPACITY)
        self.used = 0
        self._lock = threading.Lock()
        self._spare: list[FloatArray] = []

    @property
    def fullness(self) -> float:
        """The part that has been asked for; above 1, some numbers were not kept."""
        return self.used / self.numbers.size

    def append(self, values: FloatArray) -> int:
        """Keep some numbers, if there is room, and return where they start."""
        with self._lock:
            start, self.used = self.used, self.used + values.size
        if start + values.size <= self.numbers.size:
            self.numbers[start : start + values.size] = values
        return start

    @contextmanager
    def scratch(self, size: int) -> Iterator[FloatArray]:
        """Lend an array to one thread. Every call must ask for the same size."""
        with self._lock:
            lent = self._spare.pop() if self._spare else np.empty(size)
        yield lent
        self._spare.append(lent)
