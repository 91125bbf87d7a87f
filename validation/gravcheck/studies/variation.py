"""Varying one factor of a job, and measuring what changes."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from gravcheck.scoring.quantities import Values
from topograv.core.arrays import FloatArray, IntArray

Run: TypeAlias = Callable[[], Any]
"""Something that computes values by field, such as a ``Setup``. Equal runs are done once.

A field may have a row of values for each of some random draws.
"""


class Variant(NamedTuple):
    """A run with one factor changed, and the better one that it is held against.

    Attributes:
        setting: What the factor is, in a few words.
        at: Its place on the factor's axis, if the settings form a sequence.
        curve: The name of that sequence.
        among: The points at which ``ours`` computes, if not all. ``against`` does either.
        usual: Whether it is what people often do, and so stands for its factor.
    """

    setting: str
    ours: Run
    against: Run
    at: float | None = None
    curve: str = ""
    among: IntArray | None = None
    usual: bool = False


class Statistics(NamedTuple):
    """Of some errors. ``worst`` is the largest in size, without its sign."""

    mean: float
    rms: float
    worst: float

    @classmethod
    def of(cls, errors: FloatArray) -> "Statistics":
        """All are NaN if any error is."""
        return cls(float(np.mean(errors)), rms(errors), float(np.max(np.abs(errors))))


@dataclass(frozen=True, eq=False)
class Change:
    """What a variant gave.

    Attributes:
        errors: Its values less those that it is held against.
        seconds: The CPU time of its own run.
    """

    variant: Variant
    values: Values
    errors: Values
    seconds: float

    @property
    def setting(self) -> str:
        """The variant's."""
        return self.variant.setting

    def placed(self, at: float, curve: str) -> "Change":
        """The same change at another place, on another curve."""
        return replace(self, variant=self.variant._replace(at=at, curve=curve))

    def statistics(self, name: str) -> Statistics:
        """Of one field's errors."""
        return Statistics.of(self.errors[name])


@dataclass
class Bench:
    """Does runs, and remembers what each gave and how many CPU seconds it took."""

    values: dict[Run, Values] = field(default_factory=dict)
    seconds: dict[Run, float] = field(default_factory=dict)

    def run(self, run: Run) -> Values:
        """A run's values."""
        if run not in self.values:
            start = time.process_time()
            found = run()
            self.values[run] = {name: np.asarray(found[name]) for name in found}
            self.seconds[run] = time.process_time() - start
        return self.values[run]

    def measure(self, variant: Variant) -> Change:
        """A variant's errors, in the fields that both of its runs give."""
        truth, ours = self.run(variant.against), self.run(variant.ours)
        errors = {}
        for name in (name for name in truth if name in ours):
            fewer = variant.among is not None and ours[name].size < truth[name].size
            errors[name] = ours[name] - (truth[name][variant.among] if fewer else truth[name])
        return Change(variant, ours, errors, self.seconds[variant.ours])


def rms(values: FloatArray) -> float:
    """The root mean square."""
    return float(np.sqrt(np.mean(np.square(values))))
