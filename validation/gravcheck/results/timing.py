"""Samples of run time and memory, and what they support.

A shared machine's speed wanders by tens of percent. So each time is divided by that of a fixed
kernel that ran just before and after it, and a change counts only if a rank test supports it.
"""

import statistics
from collections.abc import Sequence
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from gravcheck.scoring.outcome import Record

CALIBRATION = 1
"""The version of the fixed kernel. Ratios to different versions cannot be compared."""

FACTOR = 1.1
"""A smaller change is not reported, however sure it is. This is asv's default."""

_CHANCE = 0.002  # asv's threshold for the same test

Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]


class Estimate(NamedTuple):
    """A median with its 95 % interval, whose ends are NaN for fewer than six samples."""

    middle: float
    low: float
    high: float


class Timing(Record):
    """Repeated runs of one piece of work.

    Attributes:
        seconds: The CPU time of each.
        calibration: That of the fixed kernel, in turn with each.
        memory: The peak of each in MB, where the system tells it.
    """

    seconds: list[Positive] = Field(min_length=1)
    calibration: list[Positive]
    memory: list[float] = []

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.seconds) != len(self.calibration):
            raise ValueError("each time needs one of the calibration kernel")
        return self

    @property
    def ratios(self) -> list[float]:
        """Each time in units of the fixed kernel's."""
        return [own / fixed for own, fixed in zip(self.seconds, self.calibration, strict=True)]


def estimate(samples: Sequence[float]) -> Estimate:
    """The median, and asv's interval for it, which assumes no distribution."""
    from asv_runner.statistics import quantile_ci

    middle, ends = quantile_ci(samples, 0.5, alpha_min=0.05)
    return Estimate(middle, *(end if abs(end) < float("inf") else float("nan") for end in ends))


def differ(old: Sequence[float], new: Sequence[float]) -> bool:
    """Whether samples from two occasions differ, by asv's rule: Mann and Whitney, and a factor."""
    from scipy.stats import mannwhitneyu

    low, high = sorted(map(statistics.median, (old, new)))
    return bool(high > FACTOR * low and mannwhitneyu(old, new).pvalue < _CHANCE)
