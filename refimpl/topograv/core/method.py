"""What a method is: a function from layers and points to the ten fields."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from topograv.core.arrays import FloatArray
from topograv.core.choices import require_choice
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError
from topograv.core.fields import EOTVOS, MGAL
from topograv.core.layers import Layer
from topograv.core.points import Points


class Tolerance(NamedTuple):
    """The largest error allowed, in SI units."""

    potential: float
    vector: float
    tensor: float


TOLERANCES = {
    "standard": Tolerance(1e-4, 1e-3 * MGAL, 1e-3 * EOTVOS),
    "reference": Tolerance(1e-6, 1e-5 * MGAL, 1e-5 * EOTVOS),
}


def available_threads() -> int:
    """The number of processors that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def ignore_progress(points: int) -> None:
    """The progress callback of a job that nobody watches."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Everything a method needs besides the masses and the points.

    Attributes:
        constants: G and the sphere's radius, among others.
        accuracy: A key of ``TOLERANCES``. Approximate rules ignore it.
        cap: Only masses within this many degrees of a point count. None takes all.
        potential: Whether the potential is wanted. Its tolerance costs more than the vector's.
        horizontal: Whether the pull to the north and to the east is wanted.
        tensor: Whether the second derivatives are wanted.
        threads: How many threads to use. It never changes the result.
        advance: Called with the number of points that were just finished.
    """

    constants: Constants = DEFAULT_CONSTANTS
    accuracy: str = "standard"
    cap: float | None = None
    potential: bool = True
    horizontal: bool = True
    tensor: bool = True
    threads: int = field(default_factory=available_threads)
    advance: Callable[[int], None] = ignore_progress

    def __post_init__(self) -> None:
        require_choice(self.accuracy, TOLERANCES, "accuracy")
        if self.cap is not None and not 0 < self.cap <= 180:
            raise InputError(f"the cap must be above 0° and at most 180°, not {self.cap:g}°")
        if self.threads < 1:
            raise InputError(f"the number of threads must be at least 1, not {self.threads}")

    @property
    def tolerance(self) -> Tolerance:
        """The largest error that the accuracy allows."""
        return TOLERANCES[self.accuracy]


class Method(Protocol):
    """A way to compute the field of layers. Each is a frozen dataclass of its own options.

    One that takes more than even blocks on a sphere lists those of ``TRAITS`` in an attribute
    ``accepts``. Layers with any other trait are refused before they reach it.
    """

    def __call__(self, layers: Sequence[Layer], points: Points, settings: Settings) -> FloatArray:
        """Return one row a point and one column for each of ``FIELDS``, in SI units.

        A column may hold anything if the settings spare it.
        """
        ...


def accepted_by(method: Method) -> frozenset[str]:
    """The traits of layers that a method says it can take."""
    return frozenset(getattr(method, "accepts", ()))
