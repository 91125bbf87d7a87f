"""Small, sharp comparisons of a function with its own definition, evaluated by the judge."""

import pkgutil
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field, field_validator

from gravcheck.catalogue.case import BrunsCase, Context, Staged, Tolerance
from gravcheck.scoring.outcome import Check
from topograv import Constants
from topograv.core.errors import InputError


class Pair(NamedTuple):
    """topograv's signed values, and the true ones.

    Attributes:
        grade: The name of the share that the case allows.
        size: What that is a share of. The default is the largest true value.
    """

    name: str
    ours: Any
    truth: Any
    unit: str = ""
    grade: str = "exact"
    size: float | None = None


Pairs = Iterator[Pair]


class Shares(Tolerance):
    """For each grade of comparison, the error allowed as a share of the largest true value."""

    shares: dict[str, float] = Field(min_length=1)


class Definition(BrunsCase, Staged[list[Pair]]):
    """The ``subject`` names a function of ``selfchecks.subjects``, as in ``masses:models``."""

    subject: str = Field(pattern=r"^[a-z_]+:[a-z][a-z_]*$")
    tolerance: Shares

    @field_validator("subject")
    @classmethod
    def _known(cls, subject: str) -> str:
        try:
            _resolved(subject)
        except (ImportError, AttributeError):
            raise ValueError(f"there is no subject {subject}") from None
        return subject

    def measure(self, context: Context) -> list[Pair]:
        return list(_resolved(self.subject)(self.physics))

    def check(self, found: list[Pair]) -> list[Check]:
        return [self._check(pair) for pair in found]

    def _check(self, pair: Pair) -> Check:
        if pair.grade not in self.tolerance.shares:
            raise InputError(f"the tolerance needs a share for the grade {pair.grade}")
        ours, truth = np.asarray(pair.ours, float), np.asarray(pair.truth, float)
        size = np.abs(truth).max() if pair.size is None else pair.size
        limit = self.tolerance.shares[pair.grade] * size
        return Check.against(pair.name, ours, truth, limit, pair.unit, margin=limit / 2)


def _resolved(subject: str) -> Callable[[Constants], Pairs]:
    return pkgutil.resolve_name(f"gravcheck.selfchecks.subjects.{subject}")


KIND = Definition
